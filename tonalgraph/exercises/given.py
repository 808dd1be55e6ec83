"""The one line that a student is given to harmonise, on two staves with room for the other voices."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tonalgraph.model import Part, Score
from tonalgraph.model.printed import Figure, Figures, Printed
from tonalgraph.model.time import TICKS
from tonalgraph.notation import musicxml
from tonalgraph.notation.musicxml.marks import Marks, StaffMark
from tonalgraph.notation.musicxml.staves import BASS, TREBLE
from tonalgraph.surface.slices import Slices

_UPPER, _LOWER = 0, 1
_LOWEST_SUNG = 40  # E2
_DOUBLED = 0.7  # the share of a line's notes


def _line(notes: np.ndarray, chosen: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Single notes. ``chosen`` has a row of ``notes`` for each of ``starts``, which sounds until the next."""
    changes = np.diff(chosen, prepend=-1) != 0
    line = notes[chosen[changes]]
    line["onset"] = starts[changes]
    line["end"] = np.minimum(line["end"], np.append(line["onset"][1:], np.inf))
    return line


def _on_two_staves(passage: Score, line: np.ndarray, part: int, marks: Iterable[StaffMark] = ()) -> Score:
    line["part"], line["staff"], line["voice"] = part, 1, 1
    alone = replace(passage.with_notes(line), parts=(Part(), Part()))
    clefs = {(_UPPER, 0): {0: TREBLE}, (_LOWER, 0): {0: BASS}}
    unprinted = {tempo.time for tempo in passage.tempos}
    return musicxml.notated(alone, Marks(list(marks), clefs=clefs, unprinted=unprinted))


def melody(passage: Score) -> Score:
    """The top line of the staff that is highest for longest. An inner note that a rest uncovers is left out."""
    notes = passage.notes
    slices = Slices.at_onsets(notes)
    staves = np.unique(notes[["part", "staff"]], return_inverse=True)[1]
    notes = notes[staves == np.bincount(staves[slices.top], np.diff(slices.times)).argmax()]
    slices = Slices.at_onsets(notes)
    struck = notes["onset"][slices.top] == slices.starts
    return _on_two_staves(passage, _line(notes, slices.top[struck], slices.starts[struck]), _UPPER)


def _typed(figure: Figure) -> str:
    """An accidental alone is the third's."""
    return figure.sign if figure.number == 3 and figure.sign else f"{figure.sign}{figure.number}"


def _is_an_octave_down(line: np.ndarray, notes: np.ndarray) -> bool:
    """Whether a line is too low to sing, and doubles one that is an octave higher, as a double bass does."""
    struck = set(notes[["onset", "pitch"]].tolist())
    doubled = [(onset, pitch + 12) in struck for onset, pitch in line[["onset", "pitch"]].tolist()]
    return bool(line["pitch"].min() < _LOWEST_SUNG and np.mean(doubled) >= _DOUBLED)


def figured_bass(passage: Score, figures: Iterable[Figures]) -> Score:
    """The lowest note at every moment, over ``figures``."""
    slices = Slices.at_onsets(passage.notes)
    line = _line(passage.notes, slices.bass, slices.starts)
    line["pitch"] += 12 * _is_an_octave_down(line, passage.notes)
    figures = tuple(replace(one, part=_LOWER, staff=0) for one in figures)
    marks = (
        StaffMark(round(one.time * TICKS), 0, "figures", " ".join(map(_typed, one.stack)), part=_LOWER)
        for one in figures
    )
    return replace(_on_two_staves(passage, line, _LOWER, marks), printed=Printed(figures=figures))
