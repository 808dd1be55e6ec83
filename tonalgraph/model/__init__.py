"""The two values that everything passes: a :class:`Score` and its :class:`Analysis`.
It may import ``errors``, ``support`` and ``theory``; ``writers`` only inside the calls that write.

Times are quarter notes from the start of the score as written, with repeats not played out.
"""

from tonalgraph.model.analysis import Alternative, Analysis, Chord, Reading, Span
from tonalgraph.model.bars import Bar, BarMap, Metre, WrittenBar
from tonalgraph.model.findings import Cadence, NonChordTone
from tonalgraph.model.pin import Pin
from tonalgraph.model.score import NOTE, Part, Score, Tempo, WrittenNote

__all__ = [
    "NOTE",
    "Alternative",
    "Analysis",
    "Bar",
    "BarMap",
    "Cadence",
    "Chord",
    "Metre",
    "NonChordTone",
    "Part",
    "Pin",
    "Reading",
    "Score",
    "Span",
    "Tempo",
    "WrittenBar",
    "WrittenNote",
]
