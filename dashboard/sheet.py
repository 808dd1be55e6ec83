"""The engraved bars on screen, with what ``assets/sheet.js`` needs to mark and to play them."""

from typing import Any

import numpy as np

from tonalgraph.model import Analysis, Score
from tonalgraph.writers.engraving import engrave

from .state import State

DOUBTFUL = 0.5  # a chord is marked if it is less likely than this
_DEFAULT_TEMPO = 88.0


def sounding(score: Score, start: float, end: float) -> np.ndarray:
    """The rows of the notes that sound between two times."""
    return np.flatnonzero((score.notes["onset"] < end) & (score.notes["end"] > start))


def _tempo(score: Score, time: float) -> float:
    marked = [(mark.time, mark.quarters_per_minute) for mark in score.tempos if mark.quarters_per_minute]
    holding = [speed for start, speed in marked if start <= time] or [speed for _, speed in marked[:1]]
    return min(max(holding[-1], 20.0), 300.0) if holding else _DEFAULT_TEMPO


def sheet(state: State, analysis: Analysis, *, tones: bool = False, zoom: float = 1.0) -> dict[str, Any]:
    """The bars on screen of ``analysis``, which is the state's own or one placed on a reduction."""
    score, (start, end) = analysis.score or state.score, state.window
    units = min(2.0 + 0.2 * len(score.parts), 3.0) / zoom  # of the engraving, to a pixel
    width = int(min(max(state.width * units, 1000), 6000))
    pages = engrave(analysis, bars=state.bars, labels=state.labels, non_chord_tones=tones, width=width)
    shown = range(analysis.index_at(start), analysis.index_at(end - 1e-6) + 1) if analysis.chords else ()
    rows = sounding(score, start, end)
    return {
        "pages": pages,
        "tones": tones,
        "window": [start, end],
        "tempo": _tempo(score, start),
        "chords": [
            {
                "index": index,
                "start": (chord := analysis.chords[index]).start,
                "end": chord.end,
                "pinned": chord.pinned,
                "doubtful": chord.confidence is not None and chord.confidence < DOUBTFUL,
            }
            for index in shown
        ],
        "notes": [
            [row, *note]
            for row, note in zip(
                rows.tolist(), score.notes[["onset", "end", "pitch"]][rows].tolist(), strict=True
            )
        ],
    }
