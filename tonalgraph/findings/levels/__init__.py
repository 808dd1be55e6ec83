"""The levels above the chords: what each chord does in its phrase, and the plan of keys.
It may import the rest of ``findings``, and what that may.

They follow by rule from an analysis's chords, cadences and phrases, and are made only when asked for.
"""

from tonalgraph.findings.levels.functions import functions
from tonalgraph.findings.levels.keys import home_key, plan
from tonalgraph.findings.levels.phrases import phrase_spans, phrases
from tonalgraph.findings.levels.piece import FunctionalReading
from tonalgraph.findings.levels.sequences import sequences
from tonalgraph.model import Analysis
from tonalgraph.model.levels import Levels


def levels(analysis: Analysis) -> Levels:
    """Every level of an analysis. Without its score, nothing is said that needs the melody."""
    if not analysis.chords:
        return Levels()
    piece = FunctionalReading(analysis)
    units, patterns = phrases(piece), sequences(piece)
    spans, prolongations = functions(piece, units, patterns)
    home, why = home_key(piece)
    return Levels(
        home.name,
        keys=tuple(plan(piece, home, why)),
        phrases=tuple(phrase_spans(piece, units)),
        functions=tuple(spans),
        sequences=tuple(pattern.span for pattern in patterns),
        prolongations=tuple(prolongations),
    )
