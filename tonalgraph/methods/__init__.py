"""One module for each way of analysing.
It may import ``graphs``, ``readers`` and what they may.

Each has ``analyze(score, *, weights=None, pins=()) -> Analysis``. ``weights`` is a path, the method's own
loaded weights, or None for the shipped ones.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias

from tonalgraph.errors import one_of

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
HABITS = {"few": -3.0, "usual": 0.0, "many": 3.0}  # how readily the analyst whom graph follows modulates
TIME_UNITS = ("cutoff", "onset", "division", "beat", "bar")
CORRECTIONS = ("key", "root", "quality")


def method(name: str) -> Callable[..., "Analysis"]:
    """The ``analyze`` function of a method."""
    one_of("method", name, METHODS)
    return import_module(f"{__name__}.{'classic.' * (name in _CLASSIC)}{name}").analyze
