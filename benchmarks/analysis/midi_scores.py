"""How much is lost when a score arrives as loosely played MIDI.

    python benchmarks/analysis/midi_scores.py [CORPUS] [--split dev] [--only COLLECTION] [--every N]
        [--jitter MS] [--signatures]

Each score is rendered at 100 quarter notes a minute, with a track for each part, its metre, its pickup padded
and no key signature. Each onset and release moves at random by up to 20 ms. The analysis of that file is laid
on the score's bars by time, and measured against the reference. Also given: the share of notes whose onset,
end and spelling come back (spelling up to an enharmonic change of the whole piece), and how many chorales
get their score's own analysis, and how many of their fermatas are inferred as pauses.
"""

import argparse
import io
import random
import warnings
from collections import Counter
from dataclasses import replace
from statistics import fmean

import mido

import tonalgraph
from tonalgraph.errors import ScoreWarning
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.model import Analysis, Reading, Score, Span, Tempo
from tonalgraph.notation.midi import score_bytes
from tonalgraph.readers import parse_score, read_score
from tonalgraph.surface import Surface

TEMPO = 100


def played(score: Score, jitter: float, seed: str, *, signatures: bool = False) -> bytes:
    """The score as MIDI, each note's onset and release moved by up to ``jitter`` milliseconds."""
    file = mido.MidiFile(file=io.BytesIO(score_bytes(replace(score, tempos=(Tempo(0, TEMPO),)))))
    reach, chance = round(jitter / 1000 * TEMPO / 60 * file.ticks_per_beat), random.Random(seed)
    for track in file.tracks:
        tick, timed = 0, []
        for message in track:
            tick += message.time
            if message.type != "end_of_track" and (signatures or message.type != "key_signature"):
                moved = chance.randint(-reach, reach) if message.type.startswith("note") else 0
                timed.append((max(0, tick + moved), message))
        timed.sort(key=lambda pair: pair[0])
        for (tick, message), (before, _) in zip(timed, [(0, None), *timed], strict=False):
            message.time = tick - before
        track[:] = [message for _, message in timed]
    content = io.BytesIO()
    file.save(file=content)
    return content.getvalue()


def recovered(score: Score, heard: Score) -> dict[str, float]:
    """The percentage of the score's notes that come back with the right onset, end and spelling."""
    padding = score.bars[0].offset
    fields = ["onset", "end", "pitch", "fifths"]
    theirs: dict[tuple, list[tuple]] = {}
    for onset, end, pitch, fifths in heard.notes[fields].tolist():
        theirs.setdefault((round(onset - padding, 3), pitch), []).append((round(end - padding, 3), fifths))
    ends, respellings = 0, Counter()
    for onset, end, pitch, fifths in score.notes[fields].tolist():
        if found := theirs.get((round(onset, 3), pitch)):
            ends += any(other == round(end, 3) for other, _ in found)
            respellings[found[0][1] - fifths] += 1
    placed = respellings.total()
    shares = (placed / len(score.notes), ends / placed, max(respellings.values()) / placed)
    return {name: 100 * share for name, share in zip(("onset", "end", "spelling"), shares, strict=True)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default="../shared/corpus")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--only", default="", help="a part of the collections' names, such as chorale")
    parser.add_argument("--every", type=int, default=1, help="take every Nth piece")
    parser.add_argument("--jitter", type=float, default=20, help="milliseconds")
    parser.add_argument("--signatures", action="store_true", help="keep the key signatures")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ScoreWarning)
    rows, pauses = [], Counter()
    chosen = [
        piece for piece in pieces(options.corpus, split=options.split) if options.only in piece.collection
    ]
    for piece in chosen[:: options.every]:
        score, reference = read_score(piece.score), read_reference(piece.analysis)
        heard = parse_score(played(score, options.jitter, piece.name, signatures=options.signatures))
        padding = score.bars[0].offset
        spans = [Span(c.start - padding, Reading(c.key, c.numeral)) for c in tonalgraph.analyze(heard).chords]
        from_midi, from_score = Analysis.build(spans, score), tonalgraph.analyze(score)
        row = {"score": agreement(reference, from_score)["numeral"]}
        row["MIDI"] = agreement(reference, from_midi)["numeral"]
        row["alike"] = agreement(from_score, from_midi)["numeral"]
        rows.append((piece.collection, row | recovered(score, heard)))
        if "chorale" in piece.collection:
            written = set(score.notes["end"][score.notes["fermata"]].round(3))
            inferred = set((heard.notes["end"][Surface.of(heard).pauses] - padding).round(3))
            pauses.update(written=len(written), inferred=len(inferred), right=len(written & inferred))
    print(f"{'':20}{'pieces':>7}", *(f"{name:>9}" for name in rows[0][1]))
    for name in [*sorted({collection for collection, _ in rows}), "all"]:
        own = [row for collection, row in rows if name in (collection, "all")]
        print(f"{name:20}{len(own):7}", *(f"{fmean(row[key] for row in own):9.1f}" for key in own[0]))
    chorales = [row["alike"] > 99.999 for collection, row in rows if "chorale" in collection]
    print(f"{sum(chorales)} of {len(chorales)} chorales get exactly their score's analysis")
    print(
        f"Of their {pauses['written']} fermatas {pauses['right']} are among {pauses['inferred']} inferred pauses"
    )


if __name__ == "__main__":
    main()
