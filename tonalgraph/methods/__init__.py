"""One module for each way of analysing.
It may import ``graphs``, ``readers`` and what they may.

Each has ``analyze(score, *, weights=None, pins=()) -> Analysis``. ``weights`` is a path, the method's own
loaded weights, or None for the shipped ones.
"""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from tonalgraph.errors import UsageError, one_of

if TYPE_CHECKING:
    from tonalgraph.graphs.tonal.weights import GraphWeights
    from tonalgraph.methods.thesis.weights import ThesisWeights
    from tonalgraph.model import Analysis
    from tonalgraph.support.files import FilePath

Weights: TypeAlias = "FilePath | GraphWeights | ThesisWeights | None"
_CLASSIC = ("erosion", "events", "hmm", "ashes", "temperley", "committee")
METHODS = ("graph", "thesis", *_CLASSIC)
DEFAULT = "graph"
STYLES = ("classical", "popular")  # each has its own shipped weights for the method graph
TIME_UNITS = ("cutoff", "onset", "division", "beat", "bar")
CORRECTIONS = ("key", "root", "quality")
# What each setting is called in a message, and the methods that take it.
_SETTINGS = {
    "harmonic_rhythm": ("a harmonic rhythm", ("erosion",)),
    "time_unit": ("a time unit", ("hmm", "ashes", "temperley")),
    "corrections": ("a choice of corrections", ("committee",)),
}


def method(name: str) -> Callable[..., "Analysis"]:
    """The ``analyze`` function of a method."""
    one_of("method", name, METHODS)
    return import_module(f"{__name__}.{'classic.' * (name in _CLASSIC)}{name}").analyze


def _corrections(given: str | Iterable[str]) -> frozenset[str]:
    names = given.replace(",", " ").split() if isinstance(given, str) else list(given)
    for name in names:
        one_of("correction", name, (*CORRECTIONS, "all", "none"))
    if "none" in names and len(set(names)) > 1:
        raise UsageError("the correction 'none' goes with no other")
    return frozenset(name for name in CORRECTIONS if name in names or "all" in names)


def settings(name: str, **given: Any) -> dict[str, Any]:
    """Further keywords for a method's ``analyze``: those that are not None, once checked.

    >>> settings("committee", time_unit=None, corrections="key")
    {'corrections': frozenset({'key'})}
    """
    chosen = {setting: value for setting, value in given.items() if value is not None}
    for words, takers in (_SETTINGS[setting] for setting in chosen):
        if name not in takers:
            plural = "s" * (len(takers) > 1)
            raise UsageError(
                f"{words} is for the method{plural} {', '.join(map(repr, takers))} only, not {name!r}"
            )
    if "time_unit" in chosen:
        one_of("time unit", chosen["time_unit"], TIME_UNITS)
    if "corrections" in chosen:
        chosen["corrections"] = _corrections(chosen["corrections"])
    return chosen
