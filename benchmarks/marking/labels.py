"""Measure how many planted slips marking contradicts, and how many right labels.

    python benchmarks/marking/labels.py exam|textbook|sonatas [--split dev] [-v]

- exam: the four-part exercises of ../shared/cases/exam, marked strictly. Each accepted answer is a right label. A slip
  changes one label's inversion, quality, seventh or kind of augmented sixth, to a label that is not accepted.
  Each label that changes the chord is also left out in turn, and should then be reported.
- textbook: the same, on 40 four-part exercises that are written by rule. Their answers sometimes name a root
  that a pedal has replaced, so right labels have no floor here.
- sonatas: the reference analyses of the corpus's sonatas, not marked strictly. Every I becomes vi, and every V65
  becomes V7, a third of them at a time, so that no two neighbours are changed together.

Exits with 1 if a figure misses its floor.
"""

import argparse
import json
import sys
import warnings
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import tonalgraph
from tonalgraph.learning import textbook
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.marking.verdicts import mark
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.theory import quality as q

SHARED = Path(__file__).resolve().parents[3] / "shared"
TRIADS = (q.MAJOR, q.MINOR, q.DIMINISHED, q.AUGMENTED)
SEVENTHS = (q.MAJOR_SEVENTH, q.MINOR_SEVENTH, q.DOMINANT_SEVENTH, q.DIMINISHED_SEVENTH, q.HALF_DIMINISHED)
FLOORS = {"slips": 97, "I as vi": 85, "V65 as V7": 85}


def meaning(reading):
    key, numeral = reading.parsed()
    return set(numeral.tones(key)), key.tonic + numeral.bass


def slips(reading):
    """Each label that differs in one respect, with the name of that respect."""
    key, numeral = reading.parsed()
    numeral, quality = replace(numeral, cadential=False), numeral.quality
    changed = [("inversion", replace(numeral, inversion=other)) for other in quality.inversions]
    if quality in q.AUGMENTED_SIXTHS:
        for name in ("It6", "Fr43", "Ger65"):
            yield "augmented sixth", Reading(reading.key, name)
    else:
        for other in (*TRIADS, *SEVENTHS):
            size = len(other.tones) - len(quality.tones)
            if size == 0:
                changed.append(("quality", replace(numeral, quality=other)))
            elif abs(size) == 1 and all(a == b for a, b in zip(other.tones, quality.tones, strict=False)):
                inversion = numeral.inversion if numeral.inversion in other.inversions else 0
                changed.append(("seventh", replace(numeral, quality=other, inversion=inversion)))
    yield from ((kind, Reading.of(key, slip)) for kind, slip in changed)


class Tally:
    def __init__(self, verbose):
        self.hits, self.tries, self.verbose = Counter(), Counter(), verbose

    def add(self, kinds, hit, story, *, wanted=True):
        self.tries.update(kinds)
        self.hits.update(kinds if hit else ())
        if self.verbose and hit != wanted:
            print(kinds[-1], story)

    def report(self, most_right):
        missed = False
        for kind, tries in self.tries.items():
            share = 100 * self.hits[kind] / tries
            miss = share < FLOORS.get(kind, 0) or (kind == "right labels" and share > most_right)
            print(f"{kind:<24} {self.hits[kind]:5} of {tries:5} flagged {share:6.1f}%{'  MISSED' * miss}")
            missed |= miss
        return int(missed)


def measure_exercise(name, score, answers, tally):
    """``answers`` has a start and the accepted readings for each chord."""
    ours, key = tonalgraph.analyze(score), [Span(start, accepted[0]) for start, accepted in answers]

    def marked(spans):
        return mark(Analysis.build(spans, score, merge=False), ours, score, strict=True)

    def judge(kinds, index, reading, wanted):
        one = marked([*key[:index], Span(key[index].start, reading), *key[index + 1 :]]).marks[index]
        story = f"{name} at {one.time:g}: {reading.label} for {key[index].reading.label}. {one.reason}"
        tally.add(kinds, one.verdict == "contradicted", story, wanted=wanted)

    extra = marked(key).unlabelled
    tally.add(["whole keys, as lacking"], bool(extra), f"{name}: {extra}", wanted=False)
    for index, (start, accepted) in enumerate(answers):
        for reading in accepted:
            judge(["right labels"], index, reading, False)
        for kind, slip in slips(accepted[0]):
            if meaning(slip) not in map(meaning, accepted):
                judge(["slips", f"  {kind}"], index, slip, True)
        if len(key) > 1 and not (index and meaning(key[index - 1].reading) in map(meaning, accepted)):
            found = marked(key[:index] + key[index + 1 :]).unlabelled
            story = f"{name} at {start:g}: {accepted[0].label} after {key[index - 1].reading.label}"
            tally.add(["labels left out"], any(gap.time == start for gap in found), story)


def exam(folder):
    for exercise in json.loads((folder / "answers.json").read_text("utf-8")):
        if exercise["voices"] == 4:
            answers = [
                (start, [Reading(*label.split(": ")) for label in labels])
                for start, labels in exercise["expected"]
            ]
            yield exercise["name"], tonalgraph.read_score(folder / f"{exercise['name']}.musicxml"), answers


def by_rule():
    for number, (score, answer) in enumerate(textbook.exercises(1000, seed=16)):
        if len(set(score.notes["voice"].tolist())) == 4:
            yield f"exercise {number}", score, [(c.start, [Reading(c.key, c.numeral)]) for c in answer.chords]


def measure_sonata(name, reference, ours, tally):
    def judge(kind, chords, indices, wanted):
        marks = mark(replace(reference, chords=tuple(chords)), ours, ours.score).marks
        for one in (marks[index] for index in indices):
            story = f"{name} m{one.measure} b{one.beat:g}: {one.key}: {one.numeral}. {one.reason}"
            tally.add([kind], one.verdict == "contradicted", story, wanted=wanted)

    judge("right labels", reference.chords, range(len(reference.chords)), False)
    for right, wrong in (("I", "vi"), ("V65", "V7")):
        places = [
            index
            for index, chord in enumerate(reference.chords)
            if chord.parsed()[1] == Reading(chord.key, right).parsed()[1]
            and not chord.parsed()[0].minor * (right == "I")
        ]
        for chosen in (set(places[turn::3]) for turn in range(3)):
            chords = (
                replace(chord, numeral=wrong, pivot=None) if index in chosen else chord
                for index, chord in enumerate(reference.chords)
            )
            judge(f"{right} as {wrong}", chords, sorted(chosen), True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("exam", "textbook", "sonatas"))
    parser.add_argument("--split", default="dev")
    parser.add_argument("-v", "--verbose", action="store_true", help="list each wrong verdict")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    tally = Tally(arguments.verbose)
    if arguments.what == "sonatas":
        for piece in pieces(SHARED / "corpus", split=arguments.split):
            if "sonatas" in piece.collection:
                ours = tonalgraph.analyze(piece.score)
                measure_sonata(piece.name, read_reference(piece.analysis).placed_on(ours.score), ours, tally)
        return tally.report(most_right=4)
    for exercise in exam(SHARED / "cases/exam") if arguments.what == "exam" else islice(by_rule(), 40):
        measure_exercise(*exercise, tally)
    return tally.report(most_right=1 if arguments.what == "exam" else 100)


if __name__ == "__main__":
    sys.exit(main())
