"""How much work it takes to correct a draft, and whether a confirmed chord stays where it is.

    python benchmarks/analysis/corrections.py [CORPUS] [--split dev] [--chords N] [--every N] [--no-accepting]
    python benchmarks/analysis/corrections.py --confirming
    python benchmarks/analysis/corrections.py --learning [--every N]

A simulated user reads from the start, accepts the chords that are right, and pins the first that is wrong as the
reference has it. The rest is solved again, and so on to the end. A reference chord is right if the analysis meets the
``numeral`` measure throughout it. Without solving around the pins, each wrong chord of the draft would take one
correction. With --no-accepting only corrections are pinned, so a later one may spoil a chord that was right.

--confirming pins every third chord of two sonata movements as it stands, each by itself, as ``--pin`` would.
--learning confirms the first half of each piece, and counts the wrong chords in the second before and after the
weights are adapted.
"""

import argparse
import os
import warnings
from collections import defaultdict
from itertools import groupby
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does

from tonalgraph import read_score
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.learning.graph.habits import adapted
from tonalgraph.model import editing
from tonalgraph.model.pins import parse_pins
from tonalgraph.model.sound import sound

SONATAS = ("mozart-sonatas/mozart-k330-3.mxl", "beethoven-sonatas/beethoven-sonata-20-1.mxl")


def reference_chords(piece, score):
    """The start, end and reading of each, with a repeated label taken as one chord."""
    placed = read_reference(piece.analysis).placed_on(score)
    runs = (list(run) for _, run in groupby(placed.chords, lambda chord: sound(chord).numeral))
    return [(run[0].start, run[-1].end, run[0]) for run in runs]


def wrong(analysis, wanted):
    return [
        (start, end, reading)
        for start, end, reading in wanted
        if any(sound(c).numeral != sound(reading).numeral for c in analysis.chords_between(start, end))
    ]


def play(score, wanted, accepting):
    """The number of chords, of the wrong ones in the draft, and of the corrections that make all of them right."""
    pipeline, pins, count, accepted = Pipeline(), (), 0, 0
    found = pipeline.solve(score)
    draft = left = wrong(found.analysis, wanted)
    while left:
        reached = wanted.index(left[0]) + 1
        for start, end, reading in wanted[accepted:reached] if accepting else left[:1]:
            pins += (editing.exact_pin(score.bars, start, end, *reading.parsed()),)
        found, count, accepted = pipeline.solve(score, pins, found.graph), count + 1, reached
        fixed, left = left[0], wrong(found.analysis, wanted)
        if fixed in left:
            raise SystemExit(f"{score.path}: the pin {pins[-1].text} was not kept")
    return len(wanted), len(draft), count


def learn(score, wanted):
    """The number of chords in the second half, and of the wrong ones before and after learning from the first."""
    seen, rest = wanted[: len(wanted) // 2], wanted[len(wanted) // 2 :]
    pins = [editing.exact_pin(score.bars, start, end, *reading.parsed()) for start, end, reading in seen]
    before = Pipeline().solve(score, pins)
    after = Pipeline(weights=adapted(before.graph)).solve(score, pins, before.graph)
    return len(rest), len(wrong(before.analysis, rest)), len(wrong(after.analysis, rest))


def confirming(corpus):
    print("| Piece | Pinned | Start moved | End moved | Label before it repeated |\n|---|--:|--:|--:|--:|")
    for name in SONATAS:
        score, pipeline = read_score(Path(corpus, name)), Pipeline()
        draft, rows = pipeline.solve(score), []
        for chord in draft.analysis.chords[::3]:
            pins = parse_pins([f"{score.bars.place(chord.start)} {chord.label}"], score.bars)
            found = pipeline.solve(score, pins, draft.graph).analysis
            now, before = found.chord_at(chord.start), found.chord_at(chord.start - 1e-3)
            repeated = before is not now and before.label == now.label
            rows.append((1, now.start != chord.start, now.end != chord.end, repeated))
        print(
            f"| {Path(name).stem} | "
            + " | ".join(str(sum(column)) for column in zip(*rows, strict=True))
            + " |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default="../shared/corpus")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--chords", type=int, help="correct only so many chords of each piece")
    parser.add_argument("--every", type=int, default=1, help="take every Nth piece")
    parser.add_argument("--no-accepting", action="store_true")
    parser.add_argument("--learning", action="store_true")
    parser.add_argument("--confirming", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.confirming:
        return confirming(arguments.corpus)

    groups = defaultdict(list)
    for piece in pieces(arguments.corpus, split=arguments.split)[:: arguments.every]:
        score = read_score(piece.score)
        wanted = reference_chords(piece, score)[: arguments.chords]
        row = learn(score, wanted) if arguments.learning else play(score, wanted, not arguments.no_accepting)
        groups[piece.collection].append(row)
    after = "Wrong after learning" if arguments.learning else "Corrections, for 100"
    print(f"| Collection | Pieces | Chords | Wrong in the draft, of 100 | {after} | Saved |")
    print("|---" + "|--:" * 5 + "|")
    for name, rows in [*sorted(groups.items()), ("all", [row for group in groups.values() for row in group])]:
        chords, draft, needed = map(sum, zip(*rows, strict=True))
        figures = (
            f"{100 * draft / chords:.1f} | {100 * needed / chords:.1f} | {1 - needed / max(draft, 1):.0%}"
        )
        print(f"| {name} | {len(rows)} | {chords:,} | {figures} |")


if __name__ == "__main__":
    main()
