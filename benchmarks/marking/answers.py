"""Measure how answers without beats are marked.

    python benchmarks/marking/answers.py [--whole] [-v]

The answer key of each exercise in ../shared/cases/exam and coursework is written in three ways: with bars between
strokes, with a line for each bar, and as a plain row. Each is marked strictly, with our own analysis as its guide.

- full marks: nothing is contradicted, unlabelled or unread. The key with its beats is given for comparison.
- on their beats: each label that is placed lies where the key has it.
- one left out, one added: each label is left out in turn, or followed by a chord that is not there. No other label
  may move or change its verdict, and at most one mark may be lost. "Noticed" says that one was.

Exits with 1 if a figure misses its floor.
"""

import argparse
import json
import sys
import warnings
from collections import Counter
from pathlib import Path

import tonalgraph
from tonalgraph.marking.answers.reading import read_answer
from tonalgraph.marking.verdicts import mark
from tonalgraph.model import Analysis, Reading, Span

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
WAYS = ("strokes", "lines", "row")
FLOORS = {"full marks": 98}
STRANGER = "#iv+"


def written(spans, score, way):
    key = spans[0].reading.key
    heading, bars = f"Homework 4\nKey: {spans[0].reading.parsed()[0].full_name}\n", [[] for _ in score.bars]
    for span in spans:
        change, key = f"{span.reading.key}: " * (span.reading.key != key), span.reading.key
        bars[score.bars.index_at(span.start)].append(change + span.reading.numeral)
    if way == "strokes":
        return heading + " | ".join(map(" ".join, bars))
    if way == "lines":
        lines = (
            f"Bar {bar.number}: {', '.join(labels)}" for bar, labels in zip(score.bars, bars, strict=True)
        )
        return heading + "\n".join(lines)
    return heading + " ".join(label for labels in bars for label in labels)


def placed(one):
    """One chord twice in a row, in two keys, may be read as a pivot. It then lies where the first does."""
    return one.time, one.pivot.partition(": ")[2] or one.numeral


def outcomes(name, score, key, *, slips):
    """Each trial's measure, whether it went well, and its story."""
    ours = tonalgraph.analyze(score)

    def marked(spans, way):
        theirs, unread = read_answer(written(spans, score, way), score, ours)
        return mark(theirs, ours, score, unread=unread, strict=True)

    def lost(marking):
        return marking.out_of - marking.right

    def faults(marking):
        wrong = [one for one in marking.marks if one.verdict == "contradicted"]
        found = [f"{one.time:g} {one.reason}" for one in (*wrong, *marking.unlabelled)]
        return " ".join(found + [one.text for one in marking.unmarked])

    def standing(marking):
        return {placed(one) for one in marking.marks if one.verdict != "contradicted"}

    with_beats = mark(Analysis.build(key, score, merge=False), ours, score, strict=True)
    yield "full marks with beats", not lost(with_beats), f"{name}: {faults(with_beats)}"
    for way in WAYS:
        whole = marked(key, way)
        yield "full marks", not faults(whole), f"{name}, {way}: {faults(whole)}"
        moved = set(map(placed, whole.marks)) - {(s.start, s.reading.numeral) for s in key}
        yield "on their beats", not moved, f"{name}, {way}: {sorted(moved)}"
        for index, span in enumerate(key if slips else ()):
            where = f"{name}, {way}, {span.reading.numeral} at {span.start:g}"
            short = marked(key[:index] + key[index + 1 :], way)
            gone = standing(whole) - standing(short)
            alone = len(gone) <= 1 and lost(short) <= lost(whole) + 1
            yield "one left out: no other lost", alone, f"{where}: {sorted(gone)} {faults(short)}"
            yield "one left out: noticed", lost(short) > lost(whole), where
            extra = Span(span.start, Reading(span.reading.key, STRANGER))
            long = marked([*key[: index + 1], extra, *key[index + 1 :]], way)
            alone = standing(whole) <= standing(long) and lost(long) <= lost(whole) + 1
            yield "one added: no other lost", alone, f"{where}: {faults(long)}"
            yield "one added: noticed", lost(long) > lost(whole), where


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("-v", "--verbose", action="store_true")
    parser.add_argument("--whole", action="store_true", help="only the whole keys, which is quick")
    options, hits, tries = parser.parse_args(), Counter(), Counter()
    warnings.simplefilter("ignore")
    for folder in (CASES / "exam", CASES / "coursework"):
        for exercise in json.loads((folder / "answers.json").read_text("utf-8")):
            score = tonalgraph.read_score(folder / f"{exercise['name']}.musicxml")
            key = [Span(start, Reading(*accepted[0].split(": "))) for start, accepted in exercise["expected"]]
            for measure, is_good, story in outcomes(exercise["name"], score, key, slips=not options.whole):
                tries[measure] += 1
                hits[measure] += is_good
                if options.verbose and not is_good:
                    print(f"{measure}: {story}")
    missed = False
    for measure, count in tries.items():
        share = 100 * hits[measure] / count
        miss = share < FLOORS.get(measure, 0)
        print(f"{measure:<28} {hits[measure]:5} of {count:5} {share:6.1f}%{'  MISSED' * miss}")
        missed |= miss
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
