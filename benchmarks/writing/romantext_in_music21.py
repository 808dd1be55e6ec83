"""Does music21 open the RomanText of every score, with the same chords at the same places?

    python benchmarks/writing/romantext_in_music21.py [CORPUS] [--split all] [--slice 1/10] [--method M]

A chord is its key, its spelled root, bass and tones, and for a pivot both readings. A place is the printed
bar number and the offset from the barline. music21 must have each of our chords and no other, and none of its
bars may be overfull. Our own reader must give the chords back too.
"""

import gc
import warnings

import music21

import tonalgraph
from benchmarks.common import chosen_pieces, sliced_parser
from tonalgraph import writers
from tonalgraph.readers.analyses import romantext
from tonalgraph.theory import Pitch


def ours(reading):
    key, numeral = reading.parsed()
    return key.tonic, key.minor, key.tonic + numeral.root, key.tonic + numeral.bass, set(numeral.tones(key))


def theirs(numeral):
    tonic, root, bass, *tones = (
        Pitch.parse(pitch.name).fifths
        for pitch in (numeral.key.tonic, numeral.root(), numeral.bass(), *numeral.pitches)
    )
    return tonic, numeral.key.mode == "minor", root, bass, set(tones)


def changes(placed):
    """Chords at their places, without those that only continue the one before."""
    kept = []
    for measure, offset, readings in placed:
        if not kept or readings != kept[-1][2][-1:]:
            kept.append((measure, round(offset, 4), readings))
    return kept


def listed(analysis):
    return changes((c.measure, c.offset, [ours(r) for r in (c.pivot, c) if r]) for c in analysis.chords)


def in_music21(text):
    placed, length = [], 4.0
    for bar in music21.converter.parseData(text, format="romantext").parts[0].getElementsByClass("Measure"):
        length = bar.timeSignature.barDuration.quarterLength if bar.timeSignature else length
        for numeral in bar.getElementsByClass("RomanNumeral"):
            offset = float(numeral.offset + bar.paddingLeft)
            if offset + numeral.quarterLength > length + 1e-4:
                raise ValueError(f"bar {bar.number} is overfull")
            readings = [theirs(reading) for reading in (numeral, numeral.pivotChord) if reading is not None]
            if not (numeral.tie and numeral.tie.type != "start"):
                placed.append((bar.measureNumberWithSuffix(), offset, readings))
    return changes(placed)


def difference(analysis):
    """The first way in which the RomanText is read wrongly, or nothing."""
    text, expected = writers.render(analysis, "romantext").decode(), listed(analysis)
    for reader, found in (("music21", in_music21(text)), ("tonalgraph", listed(romantext.read(text)))):
        for wanted, got in zip([*expected, None], [*found, None], strict=False):
            if wanted != got:
                return f"{reader} reads {got} for {wanted}"
    return ""


def main():
    parser = sliced_parser(__doc__, split="all")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    gc.set_threshold(500_000)  # music21 would spend half of its time collecting
    chosen, same, chords = chosen_pieces(args), 0, 0
    for piece in chosen:
        try:
            analysis = tonalgraph.analyze(piece.score, method=args.method)
            chords += len(analysis.chords)
            cause = difference(analysis)
        except Exception as error:  # music21 raises many unrelated types
            cause = repr(error)[-300:]
        same += not cause
        if cause:
            print(f"{piece.name}: {cause}", flush=True)
    print(
        f"{same} of {len(chosen)} scores are read with the same chords at the same places ({chords} chords)"
    )
    raise SystemExit(same < len(chosen))


if __name__ == "__main__":
    main()
