"""The levels above the chords: what each chord does in its phrase, and the plan of keys.
It may import the rest of ``findings``, and what that may.

They follow by rule from an analysis's chords, cadences and phrases, and are made only when asked for.
"""

from collections import defaultdict

from tonalgraph.findings.levels.functions import functions
from tonalgraph.findings.levels.keys import home_key, keyless_spans, plan
from tonalgraph.findings.levels.phrases import phrase_spans, phrases
from tonalgraph.findings.levels.piece import FunctionalReading
from tonalgraph.findings.levels.sequences import sequences
from tonalgraph.findings.not_tonal import tonal_parts
from tonalgraph.model import Analysis
from tonalgraph.model.levels import Levels, LevelSpan


def levels(analysis: Analysis) -> Levels:
    """Every level of an analysis. Without its score, nothing is said that needs the melody.

    Music that is not tonal has its place in the plan of keys, and no other. If all of it is so, there is no home key.
    """
    if not analysis.chords:
        return Levels()
    parts, keys = tonal_parts(analysis), list(keyless_spans(analysis))
    if not parts:
        return Levels(keys=tuple(keys))
    pieces = [FunctionalReading(part) for part in parts]
    home, why = home_key(pieces)
    rows: dict[str, list[LevelSpan]] = defaultdict(list, keys=keys)
    for piece in pieces:
        units, patterns = phrases(piece), sequences(piece)
        spans, prolongations = functions(piece, units, patterns)
        rows["keys"] += plan(piece, home, why)
        rows["phrases"] += phrase_spans(piece, units)
        rows["functions"] += spans
        rows["sequences"] += (pattern.span for pattern in patterns)
        rows["prolongations"] += prolongations
    keys.sort(key=lambda span: span.start)
    return Levels(home.name, **{name: tuple(row) for name, row in rows.items()})
