"""Where pinned chords begin and end, under any method.

A pinned reading makes itself likelier all around, and so would spread into its neighbours. A pin therefore gets an
edge wherever the *draft*, which is the analysis without such pins, has another chord beside it.
"""

from collections.abc import Sequence
from dataclasses import replace

from tonalgraph.model import Analysis, Chord, Pin, Reading, Span
from tonalgraph.model.editing import confirmed

_ROUNDED = 0.02  # quarter notes by which a printed beat, such as b1.14, may miss its time


def _goes_on(pin: Pin, neighbour: Chord, edge: float) -> bool:
    """Whether the draft already has the pinned chord beyond an edge, be it under another key's name."""
    key, numeral = neighbour.parsed()
    assert pin.numeral is not None
    ours, theirs = ((n.pitch_classes(k), n.inversion) for k, n in ((pin.key, pin.numeral), (key, numeral)))
    return ours == theirs and (key.sounds_like(pin.key) or neighbour.start < edge < neighbour.end)


def _with_edges(pin: Pin, others: Sequence[Pin], draft: Analysis) -> Pin:
    chord = draft.chord_at(pin.start + _ROUNDED)
    if len(pin.boundaries) == 1 and abs(chord.start - pin.start) < _ROUNDED:
        alone = not any(other.start < chord.end and chord.start < other.end for other in others)
        if alone and chord.parsed() == (pin.key, pin.numeral):
            return replace(pin, start=chord.start, end=chord.end, edges=(chord.start, chord.end))
    beside = draft.chord_at(pin.start - 1e-6), draft.chord_at(pin.end)
    edges = (
        edge
        for edge, neighbour in zip(pin.boundaries, beside, strict=False)
        if not _goes_on(pin, neighbour, edge)
        and not any(o.numeral == pin.numeral and o.start < edge < o.end for o in others)
    )
    return replace(pin, edges=tuple(edges))


def with_edges(pins: Sequence[Pin], draft: Analysis) -> tuple[Pin, ...]:
    """The pins, with edges for each loose one. A moment that confirms a chord of the draft holds all of it."""
    named = [pin for pin in pins if pin.numeral]
    return tuple(
        _with_edges(pin, [other for other in named if other is not pin], draft)
        if pin.is_loose and draft.chords
        else pin
        for pin in pins
    )


def cut_at_edges(analysis: Analysis, pins: Sequence[Pin]) -> Analysis:
    """Where a method has run one chord across an edge, it becomes two with the same reading."""
    if not analysis.chords:
        return analysis
    starts = {chord.start for chord in analysis.chords}
    edges = {
        edge for pin in pins for edge in pin.edges if analysis.chords[0].start < edge < analysis.bars.end
    }
    if edges <= starts:
        return analysis
    times = sorted(starts | edges)
    whole = [analysis.chord_at(time) for time in times]
    typed = {pin.start: Reading.of(pin.key, pin.numeral) for pin in pins if pin.numeral and pin.edges}
    spans = (
        Span(
            time,
            typed.get(time, c),
            c.confidence,
            c.alternatives,
            c.pivot if time == c.start else None,
            c.pinned,
        )
        for time, c in zip(times, whole, strict=True)
    )
    cut = Analysis.build(spans, analysis.score or analysis.bars, merge=False)
    named, keys = confirmed(cut, pins), [pin for pin in pins if not pin.numeral]
    chords = (
        replace(c, pinned=index in named or any(p.start < c.end and c.start < p.end for p in keys))
        for index, c in enumerate(cut.chords)
    )
    return replace(analysis, chords=tuple(chords))
