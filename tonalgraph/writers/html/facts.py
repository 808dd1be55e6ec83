"""What ``app.js`` knows beyond the engraving: each chord's explanation, where it lies, and the notes to play."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tonalgraph.explain import briefs
from tonalgraph.explain.rivals import worth_raising
from tonalgraph.model import Analysis, Reading, Score
from tonalgraph.notation.labels import is_doubtful
from tonalgraph.notation.page import numerals
from tonalgraph.notation.page.drawing import Drawing, picture, shapes, signs_of
from tonalgraph.notation.page.lettering import Box, words
from tonalgraph.notation.page.system import System
from tonalgraph.writers.html.document import data, systems

_USUAL_TEMPO = 88.0
_SIZE = 400  # of a reading's letters
_LEAD = 90  # a chord's band begins this far before its notes


def tempos(score: Score, start: float, end: float) -> list[tuple[float, float]]:
    """The quarters a minute at ``start``, and at each change before ``end``."""
    marked = [
        (t.time, min(max(t.quarters_per_minute, 20.0), 300.0)) for t in score.tempos if t.quarters_per_minute
    ]
    opening = [mark for mark in marked if mark[0] <= start] or marked[:1] or [(start, _USUAL_TEMPO)]
    return [(start, opening[-1][1]), *(mark for mark in marked if start < mark[0] < end)]


def chords_on(analysis: Analysis, start: float, end: float) -> range:
    """The indices of the chords that sound between two times."""
    if not analysis.chords or analysis.chords[0].start >= end:
        return range(0)
    return analysis.indices_between(start, end)


def _engraved(reading: Reading) -> str:
    key = words(numerals.note_name(reading.key), _SIZE)
    set_ = numerals.with_key(key, numerals.numeral(reading.numeral, _SIZE), _SIZE)
    frame = Box(set_.box.left - 10, -1.05 * _SIZE, set_.box.right + 10, 0.45 * _SIZE)
    return picture(
        shapes(set_), signs_of([set_]), frame, class_="reading", role="img", aria_label=reading.label
    )


def _bands(analysis: Analysis, system: System) -> dict[str, Any]:
    """The top and bottom of a line's staves, and the left and right of each chord on it."""
    edges = []
    for index in chords_on(analysis, system.start, system.end):
        chord = analysis.chords[index]
        right = system.x_at(chord.end, closing=True) - _LEAD * (chord.end < system.end)
        edges.append((index, round(system.x_at(chord.start) - _LEAD), round(right)))
    return {"top": system.staves[0].top, "bottom": system.staves[-1].bottom, "chords": edges}


def _chords(analysis: Analysis, shown: range) -> dict[int, dict[str, Any]]:
    chords = {}
    for index, brief in zip(shown, briefs(analysis, shown), strict=True):
        chord = analysis.chords[index]
        chords[index] = {
            "start": chord.start,
            "end": chord.end,
            "place": f"Bar {chord.measure}, beat {round(chord.beat, 2):g}",
            "label": chord.label,
            "symbol": numerals.note_name(chord.symbol),
            "confidence": chord.confidence,
            "pinned": chord.pinned,
            "doubtful": is_doubtful(chord),
            "summary": brief.summary,
            "rivals": [
                (rival.label, rival.confidence, " ".join(sentences)) for rival, sentences in brief.rivals
            ],
        }
    return chords


def facts(analysis: Analysis, score: Score, lines: Sequence[Drawing], narrow: Sequence[Drawing]) -> str:
    """A ``<script>`` of JSON. ``narrow`` are the lines for a phone."""
    start, end = lines[0].system.start, lines[-1].system.end
    shown = chords_on(analysis, start, end)
    readings = {one.label: one for i in shown for one in (analysis.chords[i], *worth_raising(analysis, i))}
    rows = np.flatnonzero((score.notes["onset"] < end) & (score.notes["end"] > start))
    notes = zip(rows.tolist(), score.notes[rows][["onset", "end", "pitch"]].tolist(), strict=True)
    known = {
        "window": (start, end),
        "tempos": tempos(score, start, end),
        "first": shown.start,
        "last": shown.stop - 1,
        "chords": _chords(analysis, shown),
        "readings": {label: _engraved(reading) for label, reading in readings.items()},
        "notes": [(row, round(onset, 4), round(release, 4), pitch) for row, (onset, release, pitch) in notes],
        "outside": [
            (t.note, t.start, t.end) for t in analysis.non_chord_tones if t.start < end and t.end > start
        ],
        "bands": [_bands(analysis, line.system) for line in lines],
        "narrow": {
            "lines": systems(narrow),
            "bands": [_bands(analysis, line.system) for line in narrow],
        },
    }
    return data("facts", known)
