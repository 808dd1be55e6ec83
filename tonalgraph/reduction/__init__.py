"""Piano reduction: mark the notes, choose among them, and put those under two hands."""

from tonalgraph.reduction.learning import learn_reduction
from tonalgraph.reduction.levels import LEVELS
from tonalgraph.reduction.markings import MARKINGS
from tonalgraph.reduction.model import ReductionModel
from tonalgraph.reduction.output import Reduction
from tonalgraph.reduction.reducing import reduce

__all__ = ["LEVELS", "MARKINGS", "Reduction", "ReductionModel", "learn_reduction", "reduce"]
