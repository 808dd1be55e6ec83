"""A music21 ``Stream`` to :class:`Score`."""

from typing import Any

from tonalgraph.model import BarMap, Metre, Part, Score, WrittenBar, WrittenNote
from tonalgraph.theory import Pitch


def read(stream: Any) -> Score:
    """Read a stream whose parts are in measures."""
    parts = list(stream.parts)
    measures = [list(part.getElementsByClass("Measure")) for part in parts]
    written: list[WrittenBar] = []
    metre, signature = Metre(), None
    for column in zip(*measures, strict=False):
        first = column[0]
        if first.timeSignature:
            metre = Metre(first.timeSignature.numerator, first.timeSignature.denominator)
        if first.keySignature:
            signature = first.keySignature.sharps
        length = max(float(measure.highestTime) for measure in column)
        number = first.measureNumberWithSuffix() if first.number or not written else ""
        written.append(WrittenBar(number, length, metre, signature))
    bars = BarMap.build(written)
    notes = []
    for index, row in enumerate(measures):
        for bar, measure in zip(bars, row, strict=False):
            for element in measure.flatten().notes:
                onset = bar.start + float(element.offset)
                for note in getattr(element, "notes", [element]):
                    tie = note.tie or element.tie
                    spelled = Pitch.parse(note.pitch.name).fifths
                    end = onset + float(element.quarterLength)
                    tied = bool(tie and tie.type != "stop")
                    notes.append(WrittenNote(onset, end, note.pitch.midi, spelled, index, tied=tied))
    return Score.build(notes, bars, parts=[Part(part.partName or "") for part in parts])
