"""A score while it is being read, bar by bar and one part after another. Readers of notation fill it in."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from tonalgraph.errors import InputError
from tonalgraph.model import BarMap, Metre, Part, Score, Tempo, WrittenBar
from tonalgraph.readers import assumptions
from tonalgraph.support import limits

# Semitones and fifths above C.
STEPS = {"C": (0, 0), "D": (2, 2), "E": (4, 4), "F": (5, -1), "G": (7, 1), "A": (9, 3), "B": (11, 5)}
# Quarter notes in each note value, under the names that MusicXML and MuseScore share.
NOTE_VALUES = {"maxima": 32.0, "long": 16.0, "breve": 8.0, "whole": 4.0, "half": 2.0, "quarter": 1.0}
NOTE_VALUES |= {"eighth": 0.5, "32nd": 0.125} | {f"{n}th": 4 / n for n in (16, 64, 128, 256, 512, 1024)}


def dotted(value: float, dots: int) -> float:
    """The length of a note value with dots.

    >>> dotted(2, 2)
    3.5
    """
    return value * (2 - 0.5**dots)


def whole_semitones(alter: float) -> int:
    """An alteration without its microtones. A quarter tone goes towards the natural."""
    if alter != int(alter):
        assumptions.tell(assumptions.MICROTONES)
    return round(alter * 0.999)


def transposition(semitones: int, steps: int | None) -> tuple[int, int]:
    """Semitones and fifths from written to sounding pitch: a clarinet in B flat has (-2, -2).

    >>> transposition(-2, -1), transposition(-14, -1), transposition(-9, None)
    ((-2, -2), (-14, -2), (-9, -3))
    """
    fifths = 7 * semitones - 12 * (steps or 0)
    if steps is not None and abs(fifths := (fifths + 42) % 84 - 42) <= 11:
        return semitones, fifths
    return semitones, (fifths + 6) % 12 - 6


def metre_of(numerator: int, denominator: int) -> Metre | None:
    """A time signature, or None for figures that are not one."""
    try:
        return Metre(numerator, denominator)
    except InputError:
        return None


def _tidy(text: str | None) -> str:
    return unicodedata.normalize("NFC", text or "").replace("\xa0", " ").replace("\0", "").strip()


def _tempo_words(text: str) -> str:
    """A tempo mark without its metronome figure, which is set in a music font, or the brackets around that."""
    text = re.sub(r"[\ue000-\uf8ff♩♪\U0001d100-\U0001d1ff][^])]*", "", text[:500])
    return " ".join(re.sub(r"[\[(][\s=.\dca-]*[\])]|^\s*=.*", "", text).split())


@dataclass
class DraftBar:
    """What all the parts together say of one bar. Times count from its start.

    ``notes`` are tuples with the fields of ``WrittenNote``. ``metre`` is set where it changes.
    """

    bar: WrittenBar
    metre: Metre | None = None
    notes: list[tuple] = field(default_factory=list)
    signatures: dict[int, int] = field(default_factory=dict)
    rest_length: float = 0.0  # of whole-bar rests, which count only where nothing else does
    tempos: dict[float, tuple[float, str]] = field(default_factory=dict)

    def reach(self, time: float) -> None:
        """A bar lasts as long as its longest part, so pickups and cadenzas keep their written length."""
        if time > self.bar.duration:
            self.bar.duration = time

    def sign(self, written: int | None, fifths: int = 0) -> None:
        """Count one part's key signature. The part sounds ``fifths`` from where it is written."""
        if written is not None:
            # Horns and timpani are often written with no signature, so parts at pitch count for more.
            sounding = written + fifths
            self.signatures[sounding] = self.signatures.get(sounding, 0) + (1 if fifths else 3)

    def mark_tempo(self, time: float, quarters_per_minute: float, text: str = "") -> None:
        if 0 < quarters_per_minute < 10_000:
            self.tempos.setdefault(time, (quarters_per_minute, _tempo_words(text)))


class Draft:
    """The bars read so far."""

    def __init__(self) -> None:
        self.bars: list[DraftBar] = []

    def bar(self, index: int, number: str = "") -> DraftBar:
        """The bar at ``index``, which may be one past the last. The first part to reach it numbers it."""
        if index == len(self.bars):
            limits.check(index + 1, limits.MAX_BARS, "bars")
            self.bars.append(DraftBar(WrittenBar(number)))
        return self.bars[index]

    def score(
        self, parts: Sequence[Part], *, titles: Sequence[str | None] = (), composer: str | None = None
    ) -> Score:
        """The finished score. ``titles`` are those of the work and of the movement."""
        limits.check(len(parts), limits.MAX_PARTS, "parts")
        limits.check(sum(len(draft.notes) for draft in self.bars), limits.MAX_NOTES, "notes")
        metre = self._first_metre()
        for draft in self.bars:
            bar = draft.bar
            bar.metre = metre = draft.metre or metre
            if not bar.duration and draft.rest_length < metre.length:
                bar.duration = draft.rest_length
            if draft.signatures:
                sharps = max(draft.signatures, key=draft.signatures.__getitem__)
                bar.key_signature = sharps if abs(sharps) <= 14 else None
        bars = BarMap.build([draft.bar for draft in self.bars])
        placed = list(zip(bars, self.bars, strict=True))
        notes = [
            (bar.start + note[0], bar.start + note[1], *note[2:])
            for bar, draft in placed
            for note in draft.notes
        ]
        tempos = [
            Tempo(min(bar.start + time, bar.end), *mark)
            for bar, draft in placed
            for time, mark in sorted(draft.tempos.items())
        ]
        title = ": ".join(dict.fromkeys(filter(None, (_tidy(title) for title in titles))))
        return Score.build(notes, bars, parts=parts, title=title, composer=_tidy(composer), tempos=tempos)

    def _first_metre(self) -> Metre:
        """Before any time signature, the metre is guessed from the commonest length of a bar."""
        unmarked = next((i for i, draft in enumerate(self.bars) if draft.metre), len(self.bars))
        if unmarked < min(2, len(self.bars)):
            return self.bars[unmarked].metre or Metre()
        lengths = Counter(round(draft.bar.duration * 2, 2) for draft in self.bars[:unmarked])
        eighths, count = lengths.most_common(1)[0] if lengths else (8, 0)
        metre = Metre()
        if count > 1 and eighths in range(3, 13):
            metre = Metre(int(eighths), 8) if eighths % 2 else Metre(int(eighths) // 2, 4)
        assumptions.tell(assumptions.NO_METRE.format(metre))
        return metre
