"""An analysis as a music21 ``Score``."""

from fractions import Fraction
from typing import Any

from tonalgraph.model import Analysis, Reading
from tonalgraph.model.time import TICKS
from tonalgraph.writers.labels import numeral_labels


def _exact(quarters: float) -> Fraction:
    return Fraction(round(quarters * TICKS), TICKS)


def _numeral(reading: Reading) -> Any:
    from music21 import key, roman

    cautionary = roman.Minor67Default.CAUTIONARY
    tonality = key.Key(reading.key[0] + reading.key[1:].replace("b", "-"))
    numeral = roman.RomanNumeral(reading.numeral, tonality, sixthMinor=cautionary, seventhMinor=cautionary)
    numeral.writeAsChord = True
    return numeral


def to_stream(analysis: Analysis) -> Any:
    """One part in the score's own bars, with a ``RomanNumeral`` for each chord, as long as the chord is."""
    from music21 import metadata, meter, stream

    part, measures, metre = stream.Part(), [], None
    for bar in analysis.bars:
        measure = stream.Measure(number=bar.number)
        measure.paddingLeft = _exact(bar.offset)
        measure.paddingRight = _exact(max(0.0, bar.metre.length - bar.offset - bar.duration))
        if bar.metre != metre:
            metre = bar.metre
            measure.timeSignature = meter.TimeSignature(f"{'slow ' * (metre.numerator == 3)}{metre}")
        measures.append(measure)
    for chord, label in zip(analysis.chords, numeral_labels(analysis), strict=True):
        numeral, index = _numeral(chord), analysis.bars.index_at(chord.start)
        numeral.quarterLength, numeral.lyric = _exact(chord.end - chord.start), label
        measures[index].insert(_exact(chord.start - analysis.bars[index].start), numeral)
    for bar, measure in zip(analysis.bars, measures, strict=True):
        part.insert(_exact(bar.start), measure)
    score = stream.Score()
    score.insert(0, metadata.Metadata(title=analysis.title or None, composer=analysis.composer or None))
    score.insert(0, part)
    return score
