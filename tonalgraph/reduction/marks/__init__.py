"""Carrying the original's marks over to the piano score, and writing that as MusicXML.
It may import ``reduction.choosing``, what ``reduction`` shares, and what that may.

- Tempo marks, words such as "rit.", jumps and fermatas come from any part.
- Dynamics, hairpins and words such as "dolce" are the melody's, or else the commonest if half the parts that play
  have one. One that repeats what is in force is left out. MIDI output plays them.
- Slurs, articulations, ornaments and grace notes stay on each hand's outer line, and on both its voices in music for
  one player, except at ``plain``.
- A staff changes clef where that saves enough ledger lines, and gets an octave line from G6 up or from E1 down.
"""

from dataclasses import replace

import numpy as np

from tonalgraph.model import NOTE, Score
from tonalgraph.notation.musicxml import notated
from tonalgraph.notation.musicxml.marks import Marks
from tonalgraph.notation.musicxml.written import Placer
from tonalgraph.readers.scores.markings import markings_of
from tonalgraph.readers.scores.musicxml.expression import expression_of
from tonalgraph.reduction.marks import directions, lines
from tonalgraph.reduction.marks.octaves import octave_lines


def _with_markings(source: Score) -> tuple[Score, set[float]]:
    """A score from another format as MusicXML, and the times of the tempos that it does not print."""
    if source.source is None:
        return source, set()
    markings = markings_of(source)
    shown = {round(marking.time, 3) for marking in markings if marking.kind == "tempo"}
    hidden = {tempo.time for tempo in source.tempos if round(tempo.time, 3) not in shown}
    tempos = tuple(replace(tempo, text="") if tempo.time in hidden else tempo for tempo in source.tempos)
    return notated(replace(source, tempos=tempos), Placer(source, markings).marks), hidden


def marked(piano: Score, source: Score, melody: np.ndarray, *, plain: bool) -> Score:
    """The piano score with its document. Each of its notes comes with its row in ``source`` as its ``element``.

    ``melody`` says which of the source's notes lead. A ``plain`` score has no lines to bear slurs and signs.
    """
    source, hidden = _with_markings(source)
    expression = expression_of(source)
    blanks = np.zeros(2, NOTE)  # a note of no length keeps the staff of a hand that never plays
    blanks["staff"], blanks["pitch"] = (1, 2), (72, 48)
    piano = piano.with_notes(np.append(piano.notes, blanks[~np.isin(blanks["staff"], piano.notes["staff"])]))
    notes = piano.notes.copy()
    dynamics = directions.dynamics(source, expression, melody)
    if not source.notes["velocity"].any():
        notes["velocity"] = directions.velocities(notes, dynamics)
    notes["fermata"], pauses = directions.fermatas(notes, source, expression)
    marks = Marks(dynamics + directions.jumps(expression), pauses=pauses)
    piano = replace(piano.with_notes(notes), tempos=directions.tempos(source, expression))
    marks.unprinted = hidden & {tempo.time for tempo in piano.tempos if not tempo.text}
    if not plain:
        marks.on_staves += octave_lines(piano)
        lines.carry(marks, piano.notes, source.notes, expression, melody)
    page = notated(piano, marks)
    return page.with_notes(page.notes[page.notes["end"] > 0])
