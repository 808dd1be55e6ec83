"""Reading chord labels in Harte's syntax, such as ``Bb:min7/b3``, and tables of them."""

import re
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.errors import InputError, naming
from tonalgraph.learning.corpus import number_in, read_table
from tonalgraph.song.chords.numerals import Sonority
from tonalgraph.support.files import FilePath
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import alteration

_SHORTHANDS = {
    "maj": "1,3,5", "min": "1,b3,5", "dim": "1,b3,b5", "aug": "1,3,#5", "sus2": "1,2,5", "sus4": "1,4,5",
    "maj6": "1,3,5,6", "min6": "1,b3,5,6", "dim7": "1,b3,b5,bb7", "hdim7": "1,b3,b5,b7", "1": "1", "5": "1,5",
    "minmaj7": "1,b3,5,7", "": "1",
    **{f"{kind}{top}": tones for top in (7, 9, 11, 13)
       for kind, tones in (("", "1,3,5,b7"), ("maj", "1,3,5,7"), ("min", "1,b3,5,b7"))},
}  # fmt: skip
_DEGREE = r"[#b]{0,2}(?:1[0-3]|[1-9])"
_LABEL = re.compile(
    rf"([A-G][#b]{{0,3}})(?::(\w*)(?:\((\*?{_DEGREE}(?:,\*?{_DEGREE})*)\))?)?(?:/({_DEGREE}))?"
)
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)


NO_CHORD = Sonority(-1, frozenset(), 0)


class LabelledChord(NamedTuple):
    """``sonority`` is None for ``X``, a chord that the labels cannot name."""

    start: float
    end: float
    sonority: Sonority | None


def _semitones(degree: str) -> int:
    number = degree.lstrip("#b")
    octave, step = divmod(int(number) - 1, 7)
    return 12 * octave + _MAJOR_SCALE[step] + alteration(degree.removesuffix(number))


@lru_cache(maxsize=4096)
def parse_label(label: str) -> Sonority | None:
    """A label's sound. As in mir_eval, ninths and above are dropped and the bass is one of the tones.

    >>> root, tones, bass = parse_label("Bb:min7/b3")
    >>> root, sorted(tones), bass
    (10, [0, 3, 7, 10], 3)
    """
    if label in ("N", "X"):
        return NO_CHORD if label == "N" else None
    found = _LABEL.fullmatch(label)
    if not found or (shorthand := "maj" if found[2] is None else found[2]) not in _SHORTHANDS:
        raise InputError(f"{label[:40]!r} is not a Harte label such as C:maj or Bb:min7/b3")
    degrees = [*_SHORTHANDS[shorthand].split(","), *(found[3].split(",") if found[3] else ())]
    tones = {_semitones(degree) for degree in degrees if degree[0] != "*"}
    tones -= {_semitones(degree[1:]) for degree in degrees if degree[0] == "*"}
    bass = _semitones(found[4] or "1") % 12
    return Sonority(
        Pitch.parse(found[1]).chromatic, frozenset({t % 12 for t in tones if t < 12} | {bass}), bass
    )


def read_chords(path: FilePath) -> list[LabelledChord]:
    """A table with the columns ``start``, ``end`` and ``chord``, in order of time."""
    with naming(path):
        rows = read_table(path, "start", "end", "chord")
        chords = [
            LabelledChord(number_in(r, "start"), number_in(r, "end"), parse_label(r["chord"])) for r in rows
        ]
        if not (chords := [chord for chord in chords if chord.end > chord.start]):
            raise InputError("has no chords")
    return sorted(chords, key=lambda chord: chord.start)
