"""RomanText, as music21 reads it."""

import math
from itertools import groupby

from tonalgraph.model import Analysis, Bar, Chord, Metre


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _signature(metre: Metre, last_offset: float) -> str:
    """The time signature, lengthened if an overfull bar has a chord past its last beat."""
    if last_offset >= metre.length:
        beats = math.floor(last_offset / metre.beat + 1e-9) + 1
        if metre.compound:
            beats *= 3
        elif beats > 3 and beats % 3 == 0:
            beats += 1  # a multiple of three would be read as compound
        metre = Metre(beats, metre.denominator)
    return f"slow {metre}" if metre.numerator == 3 and metre.denominator >= 8 else str(metre)


def _beat(beat: float) -> str:
    """Thirds and sixths have two decimals by convention; other beats keep all of theirs."""
    return f"b{round(beat, 2 if abs(beat * 6 - round(beat * 6)) < 1e-4 else 5):.10g}"


def _follows(first: str, second: str) -> bool:
    return first.isdecimal() and second.isdecimal() and int(second) == int(first) + 1


def _measures(analysis: Analysis) -> list[tuple[Bar, list[Chord]]]:
    """Each printed bar, with the chords that start in it."""
    starting: dict[int, list[Chord]] = {}
    for chord in analysis.chords:
        starting.setdefault(analysis.bars.index_at(chord.start), []).append(chord)
    measures: list[tuple[Bar, list[Chord]]] = []
    for _, pieces in groupby(range(len(analysis.bars)), key=lambda index: analysis.bars[index].number):
        indices = list(pieces)
        chords = [chord for index in indices for chord in starting.get(index, [])]
        if chords or measures:
            measures.append((analysis.bars[indices[0]], chords))
    return measures


def render(analysis: Analysis) -> bytes:
    analyst = f"tonalgraph, method {analysis.method}" if analysis.method else ""
    headers = {"Composer": analysis.composer, "Title": analysis.title, "Analyst": analyst}
    lines = [f"{name}: {_one_line(value)}" for name, value in headers.items() if _one_line(value)]
    lines += [""] if lines else []
    measures = _measures(analysis)
    numbers = ["", *(bar.number for bar, _ in measures), ""]
    signature = key = ""
    for index, (bar, chords) in enumerate(measures):
        needed = _signature(bar.metre, chords[-1].offset if chords else 0)
        implied = _follows(numbers[index], bar.number) and _follows(bar.number, numbers[index + 2])
        if needed != signature:
            signature = needed
            lines.append(f"Time Signature: {signature}")
        elif implied and not chords:
            continue
        tokens = [f"m{bar.number}"]
        for chord in chords:
            if chord.offset:
                tokens.append(_beat(chord.beat))
            for reading in filter(None, (chord.pivot, chord)):
                tokens.append(reading.numeral if reading.key == key else reading.label)
                key = reading.key
        lines.append(" ".join(tokens))
    return "\n".join([*lines, ""]).encode()
