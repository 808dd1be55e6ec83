"""The sentence that says where a chord's passage came before, and how it is read there."""

from collections.abc import Iterator

import numpy as np

from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.model.stretches import holding
from tonalgraph.model.time import ticks
from tonalgraph.support.lists import joined
from tonalgraph.surface.repeats.returns import Return

_INTERVALS = (
    "", "a semitone", "a tone", "a minor third", "a major third", "a fourth", "a tritone", "a fifth",
    "a minor sixth", "a major sixth", "a minor seventh", "a major seventh", "an octave",
)  # fmt: skip
_TRIED = 8  # earlier bars, so that the time stays linear
_MOST_READINGS = 3
_TRITONE = 6  # in fifths: a wider interval is not spelled as its name above says


def _notes(piece: IndexedAnalysis, start: float, end: float) -> np.ndarray:
    """Those that sound between two times."""
    found = {note for index in piece.analysis.indices_between(start, end) for note in piece.sounding[index]}
    notes = piece.notes[sorted(found)]
    return notes[(notes["onset"] < end) & (notes["end"] > start)]


def _struck(notes: np.ndarray, start: float, semitones: int = 0) -> set[tuple[int, ...]]:
    """Each note as its time, its pitch and the last attack through which it is held."""
    times = ticks(np.maximum(notes["onset"] - start, 0))
    held = np.unique(times).searchsorted(ticks(notes["end"] - start))
    return set(zip(times.tolist(), (notes["pitch"] + semitones).tolist(), held.tolist(), strict=True))


def _likeness(at: ChordInScore, to: Return) -> tuple[list[str], int] | None:
    """What sets the earlier notes apart, and the semitones by which they lie higher. None if they are others."""
    start, end = at.chord.start, at.chord.end
    here, there = _notes(at.piece, start, end), _notes(at.piece, to.time(start), to.time(end))
    if not len(here) or set((here["pitch"] + to.semitones) % 12) != set(there["pitch"] % 12):
        return None
    octaves = round((there["pitch"].mean() - here["pitch"].mean() - to.semitones) / 12)
    higher, apart = to.semitones + 12 * octaves, []
    if abs(higher) > 12 or _struck(here, start, higher) != _struck(there, to.time(start)):
        apart, higher = ["octaves", "doublings"], int(np.fmod(higher, 12))
    if abs(to.fifths) > _TRITONE or set(here["fifths"] + to.fifths) != set(there["fifths"]):
        apart.append("spelling")
    return apart, higher


def _reading(at: ChordInScore, to: Return) -> str:
    key, numeral = at.chord.parsed()
    chords = at.piece.analysis.chords_between(to.time(at.chord.start), to.time(at.chord.end))
    keys = {chord.parsed()[0] for chord in chords}
    if all(c.parsed()[1] == numeral for c in chords) and all(k.sounds_like(to.key(key)) for k in keys):
        return "and are read the same way" + f" in {chords[0].parsed()[0].full_name}" * (keys != {key})
    if len(chords) > _MOST_READINGS:
        return f"where they are read as {len(chords)} chords"
    if len(keys) > 1:
        return "where they are read as " + joined(f"{c.numeral} in {c.parsed()[0].full_name}" for c in chords)
    return f"where they are read as {joined(c.numeral for c in chords)} in {keys.pop().full_name}"


def as_before(at: ChordInScore) -> Iterator[str]:
    """One sentence on the first place at which the chord's passage stood, if that is before this one."""
    analysis, chord = at.piece.analysis, at.chord
    for to in at.piece.surface.returns.of(chord.start, chord.end, among=_TRIED):
        start, end = to.time(chord.start), to.time(chord.end) - 1e-6
        if to.later > 0 or any(holding(analysis.not_tonal, time) for time in (start, end)):
            continue
        if likeness := _likeness(at, to):
            apart, higher = likeness
            first, last = (analysis.bars.locate(time)[0].number for time in (start, end))
            opening = f"Apart from {joined(apart)}, the" if apart else "The"
            place = f"bar {first}" if first == last else f"bars {first} to {last}"
            interval = f", {_INTERVALS[abs(higher)]} {'higher' if higher > 0 else 'lower'}" * bool(higher)
            yield f"{opening} same notes came in {place}{interval}, {_reading(at, to)}."
            return
