"""The slurs, articulations, ornaments and grace notes of the lines that the piano plays."""

import numpy as np

from tonalgraph.model.time import TICKS, ticks
from tonalgraph.notation.musicxml.marks import Marks
from tonalgraph.readers.scores.musicxml.expression import ARTICULATIONS, Expression, Slur
from tonalgraph.support.ranges import groups, highest


def carry(
    marks: Marks, notes: np.ndarray, sources: np.ndarray, expression: Expression, melody: np.ndarray
) -> None:
    """Give each hand's outer line its marks, and both of its voices where the source is one player's.

    ``notes["element"]`` holds each note's row in ``sources``.
    """
    source, chord = notes["element"], groups(notes["voice"], notes["onset"])
    outward = np.where(notes["staff"] == 1, 1, -1) * notes["pitch"]
    own = (notes["end"] > 0) & (notes["onset"] == sources["onset"][source])
    solo = sources["part"].min() == sources["part"].max()
    leads = np.flatnonzero(own & (outward == highest(outward, chord)) & (solo | (notes["voice"] % 2 == 1)))
    played = dict(zip(source[leads].tolist(), leads.tolist(), strict=True))
    longer = (notes["end"] > sources["end"][source]).tolist()
    for origin, row in played.items():
        signs = expression.signs.get(origin, ())
        marks.signs[row] = tuple(sign for sign in signs if not (longer[row] and sign in ARTICULATIONS[:2]))
        if origin in expression.graces:
            marks.graces[row] = expression.graces[origin]
    for row in np.flatnonzero(
        np.isin(chord, [chord[r] for r, s in marks.signs.items() if "arpeggiate" in s])
    ).tolist():
        marks.signs.setdefault(row, ("arpeggiate",))

    free: dict[int, int] = {}  # for each voice, the time at which its last slur stopped
    for slur in sorted(expression.slurs, key=lambda slur: (slur.start, -slur.stop)):
        rows = sorted({played[origin] for origin in slur.rows.tolist() if origin in played})
        for run in _runs(rows, notes, chord):
            whole = len(run) == len(set(sources["onset"][slur.rows].tolist()))
            if whole or melody[source[run]].all():
                _add_slur(marks, slur, notes, run, free)


def _runs(rows: list[int], notes: np.ndarray, chord: np.ndarray) -> list[list[int]]:
    """``rows``, cut wherever their voice plays something else in between."""
    runs: list[list[int]] = []
    for row in rows:
        if (
            runs
            and chord[row] == chord[runs[-1][-1]] + 1
            and notes["voice"][row] == notes["voice"][runs[-1][-1]]
        ):
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs


def _add_slur(marks: Marks, slur: Slur, notes: np.ndarray, run: list[int], free: dict[int, int]) -> None:
    ends = notes[[run[0], run[-1]]]
    times = np.rint(np.array([slur.start, slur.stop]) * TICKS).astype(np.int64)
    start, stop = times.clip(ticks(ends["onset"]), ticks(ends["end"]) - 1).tolist()
    if len(run) > 1 and start >= free.get(voice := int(ends["voice"][0]), 0):
        free[voice] = stop
        marks.slurs.setdefault(run[0], []).append((start, "start", voice))
        marks.slurs.setdefault(run[-1], []).append((stop, "stop", voice))
