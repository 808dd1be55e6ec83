"""RomanText, as music21 reads it.

A pickup is ``m0`` at its true beat, 3/8 is ``slow 3/8``, and repeat signs are ``||:`` and ``:||``. A cadenza gets a
time signature that is long enough. A bar that must be listed but starts no chord may repeat the held one, as in
``m8b ( V )``, or music21 would stretch the bar before. Ninths and altered dominants are ``V9``, ``Vb9``,
``V65[add9]``, ``V+7`` and ``V43[b5]``, so a ninth that is suspended over a dominant seventh is ``V7[add2]``.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord, Metre, Reading
from tonalgraph.model.brackets import NOTE, bracketed, split
from tonalgraph.model.placing import completes
from tonalgraph.support.text import decimal, one_line
from tonalgraph.writers import cautions
from tonalgraph.writers.segments import segments

_LAST_LETTER = "h"  # music21 would read m8i as the chord i in bar 8


class _Measure(NamedTuple):
    number: str
    metre: Metre
    chords: list[tuple[float, Chord]]  # with their offsets from the barline
    repeat_starts: list[float]
    repeat_ends: list[float]  # infinity at the end of the bar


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


def _lasting(length: float, metre: Metre) -> Metre:
    """A time signature of that many quarter notes, with the denominator of ``metre`` or one that is finer."""
    for unit in (metre.denominator * finer for finer in (1, 2, 4, 8)):
        if (length * unit / 4).is_integer() and max(unit, length * unit / 4) <= 128:
            return Metre(round(length * unit / 4), unit)
    return metre


def _beat(beat: float) -> str:
    """Thirds and sixths have two decimals by convention; other beats keep enough to be exact."""
    return "b" + decimal(beat, 2 if abs(beat * 6 - round(beat * 6)) < 1e-5 else 7)


def _follows(first: str, second: str) -> bool:
    return first.isdecimal() and second.isdecimal() and int(second) == int(first) + 1


def _measures(analysis: Analysis) -> list[_Measure]:
    """Each printed bar from the first chord on, with the chords that start in it."""
    starting: dict[int, list[Chord]] = {}
    numeral = ""
    for chord, continues, changes in segments(analysis):
        before = numeral
        numeral = bracketed(Reading(chord.key, chord.numeral), changes) if changes else chord.numeral
        if continues and numeral == before == chord.numeral:
            continue  # a suspension that the numeral itself names, as the ninth of V9
        written = replace(chord, numeral=numeral) if changes else chord
        starting.setdefault(analysis.bars.index_at(chord.start), []).append(written)
    measures: list[_Measure] = []
    barline = 0.0
    for index, bar in enumerate(analysis.bars):
        number = bar.number[:-1] + min(bar.number[-1:], _LAST_LETTER)
        upbeat = bool(index and measures[-1].chords) and completes(analysis.bars[index - 1], bar)
        if upbeat:
            measures[-1] = measures[-1]._replace(metre=_lasting(bar.end - barline, measures[-1].metre))
        if not measures or not (upbeat or measures[-1].number == number):
            silent = measures.pop() if len(measures) == 1 and not measures[0].chords else None
            measures.append(
                _Measure(number, bar.metre, [], [0.0] * bool(silent and silent.repeat_starts), [])
            )
            barline = bar.start - bar.offset
        elif math.inf in measures[-1].repeat_ends:  # the bar goes on after the sign
            measures[-1].repeat_ends[-1] = round(bar.start - barline, 9)
        if bar.repeat_start:
            measures[-1].repeat_starts.append(round(bar.start - barline, 9) if index else 0.0)
        if bar.repeat_end:
            measures[-1].repeat_ends.append(math.inf)
        measures[-1].chords.extend((round(c.start - barline, 9), c) for c in starting.get(index, ()))
    return measures


def _tokens(measure: _Measure, offsets: list[float], held: Reading) -> tuple[list[str], Reading]:
    """A bar's line, and the reading that it leaves. music21 needs a chord at the last beat that a line names."""
    tokens, chords = [f"m{measure.number}"], dict(measure.chords)
    for offset in offsets:
        tokens += [":||"] * (offset in measure.repeat_ends)
        tokens += [_beat(1 + offset / measure.metre.beat)] * bool(offset)
        tokens += ["||:"] * (offset in measure.repeat_starts)
        if chord := chords.get(offset):
            for reading in filter(None, (chord.pivot, chord)):
                tokens.append(reading.numeral if reading.key == held.key else reading.label)
                held = reading
        elif offset == offsets[-1] and held.numeral:
            tokens.append(f"( {held.numeral} )")
    return tokens + [":||"] * (math.inf in measure.repeat_ends), held


def places(analysis: Analysis) -> list[tuple[str, str, str]]:
    """The time signature, bar and beat of each chord, as they are written: ``("4/4", "m3", "b2.5")``."""
    return [
        (
            _signature(measure.metre, measure.chords[-1][0]),
            f"m{measure.number}",
            _beat(1 + offset / measure.metre.beat),
        )
        for measure in _measures(replace(analysis, suspensions=()))
        for offset, _ in measure.chords
    ]


def render(analysis: Analysis) -> bytes:
    analyst = f"tonalgraph, method {analysis.method}" if analysis.method else ""
    headers = {"Composer": analysis.composer, "Title": analysis.title, "Analyst": analyst}
    suspended = (analysis.chord_at(suspension.start) for suspension in analysis.suspensions)
    headers["Note"] = NOTE * any(not split(Reading(chord.key, chord.numeral))[1] for chord in suspended)
    lines = [f"{name}: {one_line(value)}" for name, value in headers.items() if one_line(value)]
    lines += [f"Note: {text}" for text in cautions(analysis)]
    lines += [""] if lines else []
    measures = _measures(analysis)
    numbers = ["", *(measure.number for measure in measures), ""]
    signature = ""
    held, last_offset = Reading("", ""), 0.0
    for index, measure in enumerate(measures):
        number, signs = measure.number, measure.repeat_starts + measure.repeat_ends
        offsets = sorted({*(offset for offset, _ in measure.chords), *filter(math.isfinite, signs)})
        offset_before, last_offset = last_offset, max(offsets, default=0.0)
        needed = _signature(measure.metre, last_offset)
        within_run = _follows(numbers[index], number) and _follows(number, numbers[index + 2])
        if needed != signature:
            lines.append(f"Time Signature: {needed}")
        elif within_run and not (measure.chords or signs):
            continue
        if not offsets and (offset_before or needed != signature or signs):
            offsets = [0.0]  # after a bare line, music21 would stretch the bar before
        tokens, held = _tokens(measure, offsets, held)
        signature = needed
        lines.append(" ".join(tokens))
    return "\n".join([*lines, ""]).encode()
