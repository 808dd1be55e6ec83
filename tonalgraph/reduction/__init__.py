"""Piano reduction: mark the notes, choose among them, and put those under two hands.
It may import ``song`` and what that may."""

from tonalgraph.reduction.choosing.markings import MARKINGS
from tonalgraph.reduction.choosing.model import ReductionModel
from tonalgraph.reduction.levels import LEVELS
from tonalgraph.reduction.output import Reduction

__all__ = ["LEVELS", "MARKINGS", "Reduction", "ReductionModel"]
