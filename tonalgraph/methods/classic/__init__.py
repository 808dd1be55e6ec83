"""What the six classic methods share: slicing, the plain key finder, and turning chords into an analysis.
It may import what ``methods`` may, but neither the graph method nor the thesis's."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from tonalgraph.errors import UsageError, naming
from tonalgraph.support.files import FilePath, read_bytes

T = TypeVar("T")


def refuse_weights(weights: object, method: str) -> None:
    """Raise if a weights file is given to a method that has nothing to load."""
    if weights is not None:
        raise UsageError(f"the method {method!r} has no weights to load")


def load_weights(path: FilePath, parse: Callable[[bytes], T]) -> T:
    """A weights file, parsed. The same content is parsed only once."""
    with naming(path):
        return _parsed(parse, read_bytes(path))


@lru_cache(maxsize=8)
def _parsed(parse: Callable[[bytes], Any], data: bytes) -> Any:
    return parse(data)
