"""The engraved bars on screen, with what ``assets/sheet.js`` needs to mark and to play them."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tonalgraph.model import Analysis, Chord, Score, editing
from tonalgraph.notation.labels import is_doubtful
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.marks import NumeralMark, PageMarks, marks_of
from tonalgraph.notation.sheet import score_of
from tonalgraph.writers.html.facts import chords_on, tempos
from tonalgraph.writers.levels import brackets

from .engraver import Pages
from .state import State

_SERVER = secrets.token_hex(4)  # so that no page from before a restart is taken for one of ours


def sounding(score: Score, start: float, end: float) -> np.ndarray:
    """The rows of the notes that sound between two times."""
    return np.flatnonzero((score.notes["onset"] < end) & (score.notes["end"] > start))


def _layers(state: State, analysis: Analysis) -> dict[str, Any]:
    """What is switched on beside the chords, as the keywords of ``marks_of``."""
    shown: dict[str, Any] = {"non_chord_tones": state.tones, "findings": state.findings}
    if (level := state.above) != "chords":
        shown["spans"] = state.study.memo.get("brackets", lambda: brackets(analysis, level), level)
    return shown


def _described(chord: Chord, confirmed: bool) -> dict[str, Any]:
    likely = "" if chord.confidence is None else f", {chord.confidence:.0%} likely"
    return {
        "start": chord.start,
        "end": chord.end,
        "title": f"{chord.label} ({chord.symbol}){likely}. {chord.modulation}".strip(),
        "pinned": confirmed,
        "held": chord.pinned and not confirmed,
        "doubtful": not confirmed and is_doubtful(replace(chord, pinned=False)),
    }


def _labelled(labels: Sequence[NumeralMark], end: float) -> list[dict[str, Any]]:
    """Someone else's labels, each of which holds until the next."""
    ends = [*(label.time for label in labels[1:]), end]
    return [
        {"start": label.time, "end": until, "title": label.title, "index": label.chord}
        for label, until in zip(labels, ends, strict=False)
    ]


def sheet(
    state: State,
    analysis: Analysis,
    *,
    layers: bool = False,
    zoom: float = 1.0,
    instead: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The bars on screen of ``analysis``, which is the state's own or one placed on a reduction.

    ``layers`` adds the findings and the level that are switched on, and ``instead`` has fields of other ``PageMarks``.
    The answer has each line both whole, in ``pages``, and as its marks alone, for a browser that has the notes.
    """
    score, (start, end) = analysis.score or state.score, state.window
    units = min(2.0 + 0.2 * len(score.parts), 3.0) / zoom  # of the engraving, to a pixel
    width = int(min(max(state.width * units, 1100), 6000))

    def marks(bars: range) -> PageMarks:
        shown = _layers(state, analysis) if layers else {}
        return replace(marks_of(analysis, bars=bars, labels=state.labels, **shown), **instead or {})

    name = "pages" if score is state.score else "pages of the reduction"
    pages, on_it = state.piece.memo.get(name, lambda: Pages(score_of(analysis)), score), marks(state.bars)
    page = pages.get(state.bars, width, on_it)
    if end < state.score.end:
        following = replace(state, time=end).bars
        pages.prepare(following, width, lambda: marks(following))
    drawings, rows = [Drawing(system, on_it) for system in page.systems], sounding(score, start, end)
    if instead and "labels" in instead:
        chords = [one for one in _labelled(on_it.labels, score.end) if start <= one["start"] < end]
    else:
        done = editing.confirmed(analysis, state.study.pins)
        chords = [
            _described(analysis.chords[i], i in done) | {"index": i} for i in chords_on(analysis, start, end)
        ]
    return {
        "engraving": f"{_SERVER}-{page.serial}",
        "pages": [drawing.svg for drawing in drawings],
        "marks": [{"layer": drawing.layer, "viewBox": drawing.frame.view_box} for drawing in drawings],
        "tones": layers and state.tones,
        "window": [start, end],
        "tempos": tempos(score, start, end),
        "chords": chords,
        "notes": [
            [row, *note]
            for row, note in zip(
                rows.tolist(), score.notes[["onset", "end", "pitch"]][rows].tolist(), strict=True
            )
        ],
    }
