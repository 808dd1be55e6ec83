"""Count the faults that the strict check finds in Bach's chorales, and show a sample of each beside its notes.

    python benchmarks/marking/part_writing.py [SCORE ...] [--split dev] [--sample N]

With no SCORE it takes the chorales of ../shared/corpus. A sample shows the chords around the fault, bass first;
* marks the fault's own moment, and ^ a fermata.
"""

import argparse
import random
import warnings
from collections import defaultdict
from pathlib import Path

from tonalgraph import read_score
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.learning.corpus import pieces
from tonalgraph.marking.proofreading import proofread
from tonalgraph.theory.pitch import note_name

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"


def chords_around(score, time):
    """The notes as written, at the moment before ``time``, at it, and at the two after."""
    notes = score.notes
    times = sorted(set(notes["onset"].tolist()))
    place = sum(other <= time for other in times) - 1
    for at in times[max(place - 1, 0) : place + 3]:
        sounding = notes[(notes["onset"] <= at) & (notes["end"] > at)]
        upwards = sorted(sounding, key=lambda note: (-note["part"], -note["voice"], note["pitch"]))
        names = " ".join(note_name(int(note["pitch"]), int(note["fifths"])) for note in upwards)
        yield "*" * (at == times[place]) + names + "^" * bool(sounding["fermata"].any())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scores", nargs="*", type=Path)
    parser.add_argument("--split", default="dev")
    parser.add_argument("--sample", type=int, default=0, help="how many of each type to show")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    paths = arguments.scores or [
        piece.score for piece in pieces(CORPUS, split=arguments.split) if "chorale" in piece.collection
    ]
    pipeline, by_type, in_four = Pipeline(respell=True), defaultdict(list), 0
    for path in paths:
        written = read_score(path)
        corrected = pipeline.prepare(written)
        found = proofread(written, corrected, pipeline.find_chords(corrected).analysis, strict=True)
        in_four += len(found.voices) == 4
        for fault in found.voice_leading:
            by_type[fault.type].append((path, written, fault))
    print(f"{len(paths)} scores, {in_four} of them in four voices")
    for kind, faults in sorted(by_type.items()):
        print(f"{kind:<24} {len(faults):5}")
        for path, score, fault in random.Random(0).sample(faults, min(arguments.sample, len(faults))):
            print(f"    {path.stem} m{fault.measure} b{fault.beat:g}: {fault.reason}")
            print(f"        {' | '.join(chords_around(score, fault.time))}")


if __name__ == "__main__":
    main()
