"""The corpora's own progressions, set in textures that their composers did not use."""

from tonalgraph.learning.textbook.dice import Dice, PlannedChord
from tonalgraph.model import Analysis, BarMap, WrittenBar
from tonalgraph.theory import quality as q

_BARS = (12, 32)
_TRIES = 4


def _chords(reference: Analysis, start: float, end: float, beat: float) -> list[PlannedChord]:
    """The chord on each beat, so that every one has room for a figure. Times count from ``start``."""
    chords: list[PlannedChord] = []
    for count in range(round((end - start) / beat)):
        time = count * beat
        key, numeral = reference.chords[reference.index_at(start + time + 1e-6)].parsed()
        if chords and chords[-1][:2] == (key, numeral):
            chords[-1] = chords[-1]._replace(end=time + beat)
        else:
            chords.append(PlannedChord(key, numeral, start=time, end=time + beat))
    return chords


def passage(dice: Dice, reference: Analysis) -> tuple[list[PlannedChord], BarMap] | None:
    """The chords of some full bars in one metre, with their own rhythm. None if no such run is found."""
    for _ in range(_TRIES):
        count = dice.randint(*_BARS)
        first = dice.choice((1, dice.randrange(len(reference.bars)), max(1, len(reference.bars) - count)))
        bars = list(reference.bars)[first : first + count]
        bars = bars[: next((i for i, bar in enumerate(bars) if bar.metre != bars[0].metre), len(bars))]
        while bars and bars[-1].duration != bars[-1].metre.length:
            bars.pop()
        if len(bars) < _BARS[0] // 2 or any(bar.duration != bar.metre.length for bar in bars):
            continue
        metre = bars[0].metre
        if bars[0].start < reference.chords[0].start or metre.beats not in (2, 3, 4):
            continue
        chords = _chords(reference, bars[0].start, bars[-1].end, metre.beat)
        if len(chords) > 3 and not any(chord.numeral.quality in q.SUSPENDED for chord in chords):
            chords[-1] = chords[-1]._replace(closes=True)
            return chords, BarMap.build([WrittenBar("", 0.0, metre, bar.key_signature) for bar in bars])
    return None
