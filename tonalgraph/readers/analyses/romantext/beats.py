"""The beats of a time signature, as RomanText counts them."""

import re
from itertools import accumulate
from typing import NamedTuple

from tonalgraph.model import Metre
from tonalgraph.model.time import snap

_NAMED = {"c": "4/4", "𝄴": "4/4", "common": "4/4", "c|": "2/2", "¢": "2/2", "𝄵": "2/2", "cut": "2/2"}
_NAMED |= {"alla breve": "2/2"}
_TERM = r"\d{1,4}(?:\+\d{1,4}){0,20}/[1-9]\d{0,3}"
_SIGNATURE = re.compile(rf"(slow|fast)? ?({_TERM}(?:\+{_TERM}){{0,20}})")


class Counting(NamedTuple):
    """A metre, and the quarter notes in each of its beats."""

    metre: Metre
    beats: tuple[float, ...]

    @classmethod
    def of(cls, metre: Metre, beat: float | None = None) -> "Counting":
        beat = beat or metre.beat
        return cls(metre, (beat,) * round(metre.length / beat))

    @classmethod
    def parse(cls, text: str) -> "Counting":
        """Each group of an additive metre is one beat, and so is a bar of plain 3/8.

        >>> [Counting.parse(text).beats for text in ("2+3/8", "2/4+3/8", "3/8", "slow 6/8")]
        [(1.0, 1.5), (2.0, 1.5), (1.5,), (0.5, 0.5, 0.5, 0.5, 0.5, 0.5)]
        """
        text = re.sub(r" ?([+/]) ?", r"\1", re.sub(r"[()]", "", text.lower()))
        if not (found := _SIGNATURE.match(_NAMED.get(text.removesuffix(" time"), text))):
            raise ValueError(f"{text[:40]!r} is not a time signature")
        groups = [
            Metre(int(count), int(unit))
            for counts, unit in re.findall(r"([\d+]+)/(\d+)\+?", found[2])
            for count in counts.split("+")
        ]
        unit = max(group.denominator for group in groups)
        metre = Metre(round(sum(group.numerator * unit / group.denominator for group in groups)), unit)
        if len(groups) > 1:
            return cls(metre, tuple(group.length for group in groups))
        if found[1] == "slow":
            return cls.of(metre, 4 / unit)
        in_one = metre.numerator == 3 and (found[1] == "fast" or unit >= 8)
        return cls.of(metre, metre.length if in_one else None)

    def offset(self, beat: float) -> float:
        """The quarter notes from the barline to a beat, which counts from 1 and may lie past the bar."""
        whole = max(0, min(int(beat) - 1, len(self.beats) - 1))
        return snap(sum(self.beats[:whole]) + (beat - 1 - whole) * self.beats[whole])

    def spread(self, count: int, start: float, end: float) -> list[float]:
        """The offsets of ``count`` chords that each take as many whole beats of a stretch, if they can."""
        if count == 1:
            return [start]
        edges = [snap(edge) for edge in accumulate(self.beats, initial=0.0)]
        if start not in edges or end not in edges:
            return []
        within = edges[edges.index(start) : edges.index(end)]
        return [] if len(within) % count else within[:: len(within) // count]
