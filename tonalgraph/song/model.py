"""What the analysis of a song finds."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.model import Analysis, Score
from tonalgraph.notation import harte
from tonalgraph.song.form import Section
from tonalgraph.song.melody.lines import NONE, OuterLines
from tonalgraph.surface.repeats.likeness import Profiles

MOST_SIMILAR_BARS = 1200


@dataclass(frozen=True)
class SongChord:
    """A chord as a Harte label (``B:maj7/3``), a symbol (``Bmaj7/D#``), and a numeral in a key."""

    start: float
    end: float
    chord: str
    symbol: str
    key: str
    numeral: str
    confidence: float | None


@dataclass(frozen=True)
class SongBar:
    """A bar by its printed number, which is 0 for a pickup, and the names of the parts with its melody and its bass."""

    bar: int
    melody: str | None
    bass: str | None
    start: float
    end: float


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Melody, bass, chords and form. Times are quarter notes."""

    score: Score
    analysis: Analysis
    sections: tuple[Section, ...]
    _lines: OuterLines

    @property
    def title(self) -> str:
        """The score's title, or else its file's name."""
        return self.score.title or (self.score.path.stem if self.score.path else "")

    @property
    def melody(self) -> np.ndarray:
        """The melody's notes, as indices into ``score.notes``."""
        return self._lines.melody

    @property
    def bass(self) -> np.ndarray:
        """The bass's notes, as indices into ``score.notes``."""
        return self._lines.bass

    @cached_property
    def chords(self) -> tuple[SongChord, ...]:
        return tuple(
            SongChord(c.start, c.end, harte.label(c), c.symbol, c.key, c.numeral, c.confidence)
            for c in self.analysis.chords
        )

    @cached_property
    def bars(self) -> tuple[SongBar, ...]:
        names: dict[int, str | None] = {NONE: None}
        names |= {index: part.name or f"Part {index + 1}" for index, part in enumerate(self.score.parts)}
        rows = zip(self.score.bars, self._lines.melody_parts, self._lines.bass_parts, strict=True)
        return tuple(
            SongBar(bar.count, names[melody], names[bass], bar.start, bar.end) for bar, melody, bass in rows
        )

    @property
    def _spans(self) -> list[tuple[int, int, str]]:
        """Each section as the index of its first bar, that of the bar after it, and its label."""
        held = (section.indices(self.score.bars) for section in self.sections)
        return [
            (own.start, own.stop, section.label) for own, section in zip(held, self.sections, strict=True)
        ]

    @cached_property
    def key(self) -> str:
        """The key that holds longest, spelled as in RomanText: ``Eb`` is major and ``f#`` minor."""
        held: Counter[str] = Counter()
        for chord in self.analysis.chords:
            held[chord.key] += round(48 * (chord.end - chord.start))
        return held.most_common(1)[0][0]

    @cached_property
    def similarity(self) -> np.ndarray:
        """How alike each two of the first 1,200 bars are, from 0 to 1, whatever their keys."""
        return Profiles.of(self.score, self.melody).matrix(min(len(self.score.bars), MOST_SIMILAR_BARS))

    def __repr__(self) -> str:
        form = " ".join(f"{each.label}{each.length}" for each in self.sections[:16])
        return f"<Song in {self.key}: {form}{' ...' * (len(self.sections) > 16)}>"
