"""What the six classic methods share: slicing, time units, the key finder, and turning chords into an analysis.
It may import what ``methods`` may, but neither the graph method nor the thesis's."""

from tonalgraph.errors import UsageError


def refuse_weights(weights: object, method: str) -> None:
    """Raise if a weights file is given to a method that has nothing to load."""
    if weights is not None:
        raise UsageError(f"the method {method!r} has no weights to load")
