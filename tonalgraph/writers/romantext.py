"""RomanText, as music21 reads it."""

import math
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord, Metre
from tonalgraph.support.text import decimal, one_line

_LAST_LETTER = "h"  # music21 would read m8i as the chord i in bar 8


class _Measure(NamedTuple):
    number: str
    metre: Metre
    chords: list[tuple[float, Chord]]  # with their offsets from the barline


def _signature(metre: Metre, last_offset: float) -> str:
    """The time signature, lengthened if an overfull bar has a chord past its last beat."""
    count = metre.numerator
    if last_offset >= metre.length:
        count = math.floor(last_offset / metre.beat + 1e-9) + 1
        if metre.compound:
            count *= 3
        elif count > 3 and count % 3 == 0:
            count += 1  # a multiple of three would be read as compound
    return f"{'slow ' * (count == 3 and metre.denominator >= 8)}{count}/{metre.denominator}"


def _beat(beat: float) -> str:
    """Thirds and sixths have two decimals by convention; other beats keep enough to be exact."""
    return "b" + decimal(beat, 2 if abs(beat * 6 - round(beat * 6)) < 1e-5 else 7)


def _follows(first: str, second: str) -> bool:
    return first.isdecimal() and second.isdecimal() and int(second) == int(first) + 1


def _measures(analysis: Analysis) -> list[_Measure]:
    """Each printed bar from the first chord on, with the chords that start in it."""
    starting: dict[int, list[Chord]] = {}
    for chord in analysis.chords:
        starting.setdefault(analysis.bars.index_at(chord.start), []).append(chord)
    measures: list[_Measure] = []
    barline = 0.0
    for index, bar in enumerate(analysis.bars):
        number = bar.number[:-1] + min(bar.number[-1:], _LAST_LETTER)
        if not measures or measures[-1].number != number:
            if len(measures) == 1 and not measures[0].chords:
                measures.clear()
            measures.append(_Measure(number, bar.metre, []))
            barline = bar.start - bar.offset
        measures[-1].chords.extend((round(c.start - barline, 9), c) for c in starting.get(index, ()))
    return measures


def render(analysis: Analysis) -> bytes:
    analyst = f"tonalgraph, method {analysis.method}" if analysis.method else ""
    headers = {"Composer": analysis.composer, "Title": analysis.title, "Analyst": analyst}
    lines = [f"{name}: {one_line(value)}" for name, value in headers.items() if one_line(value)]
    lines += [""] if lines else []
    measures = _measures(analysis)
    numbers = ["", *(measure.number for measure in measures), ""]
    signature = key = numeral = ""
    last_offset = 0.0
    for index, (number, metre, chords) in enumerate(measures):
        offset_before, last_offset = last_offset, chords[-1][0] if chords else 0.0
        needed = _signature(metre, last_offset)
        tokens = [f"m{number}"]
        if needed != signature:
            lines.append(f"Time Signature: {needed}")
        elif not chords and _follows(numbers[index], number) and _follows(number, numbers[index + 2]):
            continue
        if not chords and (offset_before or needed != signature):
            tokens.append(f"( {numeral} )")  # after a bare line, music21 would stretch the bar before
        for offset, chord in chords:
            if offset:
                tokens.append(_beat(1 + offset / metre.beat))
            for reading in filter(None, (chord.pivot, chord)):
                tokens.append(reading.numeral if reading.key == key else reading.label)
                key, numeral = reading.key, reading.numeral
        signature = needed
        lines.append(" ".join(tokens))
    return "\n".join([*lines, ""]).encode()
