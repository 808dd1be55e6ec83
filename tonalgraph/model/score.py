"""A score: an array of sounding notes, and a map of bars."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.model.bars import BarMap
from tonalgraph.model.printed import Printed
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.support import limits


class WrittenNote(NamedTuple):
    """A note head at sounding pitch: what a reader hands to :meth:`Score.build`."""

    onset: float
    end: float
    pitch: int  # MIDI number
    fifths: int  # the spelling, on the line of fifths
    part: int = 0
    staff: int = 1  # within the part
    voice: int = 1  # within the part
    fermata: bool = False
    velocity: int = 0  # 0 where the file gives none
    element: int = -1  # which <note> of Score.musicxml it is, counted from 0
    tied: bool = False  # to the next note of this pitch


_TYPES = ("f8", "f8", "i2", "i2", "i2", "i2", "i2", "?", "u1", "i4", "?")
_WRITTEN = np.dtype(list(zip(WrittenNote._fields, _TYPES, strict=True)))
NOTE = np.dtype(_WRITTEN.descr[:-1])
_LARGEST_ALTERATION = 27  # in fifths from C: a triple sharp


def written_notes(written: Sequence[tuple] | np.ndarray) -> np.ndarray:
    """A new array with the fields of :class:`WrittenNote`."""
    limits.check(len(written), limits.MAX_NOTES, "notes")
    try:
        return np.array(written, dtype=_WRITTEN)
    except OverflowError:
        raise InputError("a note has an impossible pitch, staff or voice") from None


@dataclass(frozen=True)
class Part:
    """An instrument or a MIDI track and channel. Its General MIDI ``program`` and ``channel`` count from 0."""

    name: str = ""
    program: int | None = None
    channel: int | None = None


@dataclass(frozen=True)
class Tempo:
    """A tempo mark, with its words if it has any."""

    time: float
    quarters_per_minute: float | None
    text: str = ""


class Text(NamedTuple):
    """Words in a score. Their ``line`` is ``numerals``, ``our numerals``, ``symbols``, ``words`` or a verse."""

    time: float
    text: str
    line: str


class Sign(NamedTuple):
    """A direction in the bar of this index: ``segno``, ``coda``, ``to coda``, ``fine``, ``da capo``, ``dal segno``,
    or ``repeat`` for a repeat sign that says how many ``times`` its passage is played. Beside a jump may stand
    ``al fine``, ``al coda``, ``al segno`` and ``with repeats``. A later movement begins at ``movement``."""

    bar: int
    kind: str
    times: int = 0


class Source(NamedTuple):
    """The file that a score was read from. Its ``format`` names its reader, such as ``musescore`` or ``kern``.

    ``content`` is as it was given, so it may be an archive. ``tune`` is the one that was chosen from an ABC file.
    """

    format: str
    content: bytes
    tune: int | str | None = None


@dataclass(frozen=True, eq=False)
class Score:
    """The notes that make harmony, in order of onset and then of pitch.

    ``notes`` is a read-only array with the fields of :class:`WrittenNote` but ``tied``: tied notes are one.
    Grace notes, cue notes and unpitched notes are left out. ``musicxml`` is the document that the score
    came from, if it came from one, and ``path`` is its file. ``printed`` holds its chord symbols and figures.
    ``texts`` may hold someone's numerals, so they are never evidence.
    ``warnings`` are what its reader assumed or left out. ``source`` is kept for a MuseScore, kern, MEI or ABC file.
    """

    notes: np.ndarray
    bars: BarMap
    parts: tuple[Part, ...] = (Part(),)
    title: str = ""
    composer: str = ""
    tempos: tuple[Tempo, ...] = ()
    musicxml: bytes | None = field(default=None, repr=False)
    path: Path | None = None
    printed: Printed = field(default_factory=Printed, repr=False)
    texts: tuple[Text, ...] = field(default=(), repr=False)
    signs: tuple[Sign, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    source: Source | None = field(default=None, repr=False)

    @classmethod
    def build(
        cls,
        written: Sequence[tuple] | np.ndarray,
        bars: BarMap,
        *,
        parts: Sequence[Part] = (),
        title: str = "",
        composer: str = "",
        tempos: Sequence[Tempo] = (),
    ) -> "Score":
        """Check the notes, join their ties and sort them. Each is a :class:`WrittenNote` or its tuple."""
        notes = written_notes(written)
        for name in ("onset", "end"):
            limits.check(np.abs(notes[name]).max(initial=0), limits.MAX_QUARTERS, "quarter notes")
            notes[name] = ticks(notes[name].clip(0, bars.end if len(bars) else 0)) / TICKS
        notes = notes[notes["end"] > notes["onset"]]
        if not len(notes):
            raise InputError("the score has no pitched notes")
        if not -24 <= notes["pitch"].min() <= notes["pitch"].max() < 160:
            raise InputError("a note lies far outside the range of any instrument")
        if np.abs(notes["fifths"]).max() > _LARGEST_ALTERATION:
            notes["fifths"] -= 12 * np.trunc(notes["fifths"] / 12).astype("i2") * (abs(notes["fifths"]) > 19)
        joined = _join_ties(notes[np.lexsort((notes["part"], notes["pitch"], notes["onset"]))])
        limits.check(_overlaps(joined, bars), limits.MAX_OVERLAPS, "pairs of notes that sound together")
        joined.flags.writeable = False
        named = (*parts, *[Part()] * (int(joined["part"].max()) + 1 - len(parts)))
        return cls(joined, bars, named, title, composer, tuple(tempos))

    @property
    def end(self) -> float:
        return self.bars.end

    def with_notes(self, notes: np.ndarray) -> "Score":
        """The same bars and parts with other notes, in any order."""
        notes = notes[np.lexsort((notes["part"], notes["pitch"], notes["onset"]))]
        notes.flags.writeable = False
        return replace(self, notes=notes)

    def transposed(self, *, fifths: int, semitones: int) -> "Score":
        """The score moved by an interval: a major second up is 2 fifths and 2 semitones."""
        notes = self.notes.copy()
        notes["fifths"] += fifths
        notes["pitch"] += semitones
        bars = tuple(
            bar if bar.key_signature is None else replace(bar, key_signature=bar.key_signature + fifths)
            for bar in self.bars
        )
        printed = self.printed.transposed(fifths)
        moved = replace(self.with_notes(notes), bars=BarMap(bars), printed=printed, texts=())
        return replace(moved, musicxml=None, source=None)

    def __repr__(self) -> str:
        return f"<Score {reprlib.repr(self.title)}: {len(self.notes)} notes in {len(self.bars)} bars>"


def _overlaps(notes: np.ndarray, bars: BarMap) -> int:
    """How many later notes and barlines the notes sound through. The graphs grow with this."""
    later = np.searchsorted(notes["onset"], notes["end"]) - np.arange(len(notes)) - 1
    return int(
        (later + np.searchsorted(bars.starts, notes["end"]) - bars.indices_at(notes["onset"]) - 1).sum()
    )


def _join_ties(notes: np.ndarray) -> np.ndarray:
    """Make each chain of tied notes one note. A tie goes to the same voice if it can."""
    keep = np.ones(len(notes), bool)
    tied = np.flatnonzero(notes["tied"])
    if len(tied):

        def place(time: str) -> np.ndarray:
            return (ticks(notes[time]) * 256 + notes["pitch"] + 24) * 2**16 + notes["part"]

        onsets, ends, voices = place("onset"), place("end")[tied], notes["voice"]
        firsts, lasts = np.searchsorted(onsets, ends), np.searchsorted(onsets, ends, side="right")
        end, fermata = notes["end"], notes["fermata"]
        # Latest first, so that a note's continuation already has its full length.
        for note, first, last in zip(*(a[::-1].tolist() for a in (tied, firsts, lasts)), strict=True):
            if free := [other for other in range(first, min(last, first + 16)) if keep[other]]:
                other = next((other for other in free if voices[other] == voices[note]), free[0])
                keep[other], end[note] = False, end[other]
                fermata[note] |= fermata[other]
    return notes[list(WrittenNote._fields[:-1])][keep].astype(NOTE)
