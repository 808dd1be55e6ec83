"""Accuracy and speed of every method on a corpus, as a Markdown table of docs/results.md.

    python benchmarks/analysis/methods.py [CORPUS] [--split dev] [--method M]... [--no-music21]

Accuracy is averaged over pieces. Times are CPU seconds for the whole split, on scores that are already read.
The last column is the time for a piece laid end to end eight times, over that for the piece once, so 8 is
linear. The command fails if a method fails on a piece or is slower than music21 parsing the scores.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np
from threadpoolctl import threadpool_limits

from tonalgraph import methods
from tonalgraph.learning.agreement.correctness import LEVELS, correctness
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.model import BarMap, Score, WrittenBar
from tonalgraph.readers import read_score
from tonalgraph.support.progress import track

COLUMNS = ("key", "root", "degree", "numeral", *LEVELS)


def timed(job: Callable, *arguments, **options):
    """What a call returns, and its CPU seconds."""
    start = time.process_time()
    return job(*arguments, **options), time.process_time() - start


def repeated(score: Score, times: int) -> Score:
    bars = BarMap.build(
        [WrittenBar("", bar.duration, bar.metre, bar.key_signature) for bar in score.bars] * times
    )
    notes = np.tile(score.notes, times)
    for field in ("onset", "end"):
        notes[field] += np.repeat(np.arange(times) * score.end, len(score.notes))
    return Score.build([(*note, False) for note in notes.tolist()], bars, parts=score.parts)


def growth(analyze: Callable, score: Score) -> float:
    once, eight = (min(timed(analyze, music)[1] for _ in range(3)) for music in (score, repeated(score, 8)))
    return eight / once


def music21_seconds(paths: list[Path]) -> float:
    from music21 import converter

    with warnings.catch_warnings(action="ignore"):
        return sum(timed(converter.parse, path, forceSource=True)[1] for path in track(paths, "music21"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default=Path(__file__).resolve().parents[3] / "shared/corpus")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--method", action="append", choices=methods.METHODS)
    parser.add_argument(
        "--no-music21", action="store_true", help="skip music21, which takes most of the time"
    )
    options = parser.parse_args()

    listed = pieces(options.corpus, split=options.split)
    scores, reading = timed(lambda: [read_score(piece.score) for piece in listed])
    references = [read_reference(piece.analysis) for piece in listed]
    long_one = sorted(scores, key=lambda score: len(score.notes))[len(scores) * 3 // 4]
    print(f"| method | {' | '.join(COLUMNS)} | root, chorales | seconds | 8 × longer |")
    print(f"|---|{'--:|' * (len(COLUMNS) + 3)}")
    slowest = 0.0
    for name in options.method or methods.METHODS:
        analyze, rows, seconds = methods.method(name), [], 0.0
        for score, reference in track(list(zip(scores, references, strict=True)), name):
            analysis, spent = timed(analyze, score)
            rows.append(agreement(reference, analysis) | correctness(reference, analysis))
            seconds += spent
        chorales = [
            row["root"] for row, piece in zip(rows, listed, strict=True) if "chorale" in piece.collection
        ]
        cells = [f"`{name}`", *(f"{fmean(row[column] for row in rows):.1f}" for column in COLUMNS)]
        cells += [f"{fmean(chorales):.1f}" if chorales else ""]
        print(f"| {' | '.join(cells)} | {seconds:.1f} | {growth(analyze, long_one):.1f} |", flush=True)
        slowest = max(slowest, seconds)

    notes = sum(len(score.notes) for score in scores)
    print(f"\nReading the {len(scores)} scores ({notes:,} notes) takes a further {reading:.1f} s.")
    if not options.no_music21:
        parsing = music21_seconds([piece.score for piece in listed])
        print(f"music21 takes {parsing:.0f} s to parse them.")
        if reading + slowest > parsing:
            sys.exit("a method is slower than music21 parsing the scores")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
