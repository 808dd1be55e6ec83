"""The engraved bars on screen, with what ``assets/sheet.js`` needs to mark and to play them."""

from typing import Any

import numpy as np

from tonalgraph.model import Analysis, Chord, Score
from tonalgraph.notation.engraving import engrave
from tonalgraph.notation.labels import is_doubtful
from tonalgraph.writers.html.facts import chords_on, tempos

from .state import State


def sounding(score: Score, start: float, end: float) -> np.ndarray:
    """The rows of the notes that sound between two times."""
    return np.flatnonzero((score.notes["onset"] < end) & (score.notes["end"] > start))


def _engraved(
    state: State, analysis: Analysis, shown: range, tones: bool, width: int
) -> tuple[list[str], int]:
    """The pages, and the index that their ids give to the first chord on screen.

    Most changes of the weights leave most pages as they were, and such a page is not engraved again.
    """
    start, end = state.window
    chords = [analysis.chords[index] for index in shown]
    marks: tuple[list[Any], ...] = (
        [(chord.start, chord.label, chord.pivot) for chord in chords],
        [(c.time, c.type, c.reason) for c in analysis.cadences if start <= c.time < end],
        [tone for tone in analysis.non_chord_tones if tone.start < end and tone.end > start] if tones else [],
    )
    options: dict[str, Any] = {
        "bars": state.bars,
        "labels": state.labels,
        "non_chord_tones": tones,
        "width": width,
    }
    key = (analysis.score, *options.values(), *(tuple(kind) for kind in marks))
    return state.piece.memo.get("pages", lambda: (engrave(analysis, **options), shown.start), *key)


def _described(chord: Chord) -> dict[str, Any]:
    likely = "" if chord.confidence is None else f", {chord.confidence:.0%} likely"
    return {
        "start": chord.start,
        "end": chord.end,
        "title": f"{chord.label} ({chord.symbol}){likely}. {chord.modulation}".strip(),
        "pinned": chord.pinned,
        "doubtful": is_doubtful(chord),
    }


def sheet(state: State, analysis: Analysis, *, tones: bool = False, zoom: float = 1.0) -> dict[str, Any]:
    """The bars on screen of ``analysis``, which is the state's own or one placed on a reduction."""
    score, (start, end) = analysis.score or state.score, state.window
    units = min(2.0 + 0.2 * len(score.parts), 3.0) / zoom  # of the engraving, to a pixel
    width = int(min(max(state.width * units, 1000), 6000))
    shown = chords_on(analysis, start, end)
    pages, first = _engraved(state, analysis, shown, tones, width)
    rows = sounding(score, start, end)
    return {
        "pages": pages,
        "tones": tones,
        "window": [start, end],
        "tempos": tempos(score, start, end),
        "chords": [
            _described(analysis.chords[index]) | {"index": first + n} for n, index in enumerate(shown)
        ],
        "notes": [
            [row, *note]
            for row, note in zip(
                rows.tolist(), score.notes[["onset", "end", "pitch"]][rows].tolist(), strict=True
            )
        ],
    }
