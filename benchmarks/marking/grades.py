"""Measure the grades that a teacher's key and the default rubric give.

    python benchmarks/marking/grades.py [-v]

First come the answers in ../shared/cases/homework. Then the key of each exercise in ../shared/cases/exam and
coursework is written without beats in the three ways of answers.py, and graded against itself:

- full marks: it gets 100%.
- one left out: each label is left out in turn, and at most one point is lost.
"""

import argparse
import json
import warnings
from collections import Counter

from answers import CASES, WAYS, written

import tonalgraph
from tonalgraph.marking.answers.reading import read_answer
from tonalgraph.marking.grades import grading
from tonalgraph.marking.grades.answer_key import AnswerKey
from tonalgraph.marking.grades.rubric import parse_rubric
from tonalgraph.model import Analysis, Reading, Span


def outcomes(score, spans):
    """Each trial's measure, whether it went well, and the answer."""
    ours, key = tonalgraph.analyze(score), AnswerKey(Analysis.build(spans, score, merge=False), score)
    scheme = grading.Scheme(key, parse_rubric())

    def lost(text):
        theirs, unread = read_answer(text, score, key.analysis)
        grade = grading.mark(theirs, ours, score, scheme, unread=unread).grade
        return grade.out_of - grade.points

    for way in WAYS:
        text = written(spans, score, way)
        yield "full marks", lost(text) == 0, text
        for index in range(len(spans)):
            text = written(spans[:index] + spans[index + 1 :], score, way)
            yield "one left out", lost(text) <= 1, text


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("-v", "--verbose", action="store_true")
    verbose, hits, tries = parser.parse_args().verbose, Counter(), Counter()
    warnings.simplefilter("ignore")
    homework = CASES / "homework"
    for answer in sorted(homework.glob("*.txt")):
        grade = tonalgraph.mark(homework / "hymn.musicxml", answer, key=homework / "key.rntxt").grade
        print(f"{answer.name:<30} {grade.percent:5.1f}%")
    for folder in (CASES / "exam", CASES / "coursework"):
        for exercise in json.loads((folder / "answers.json").read_text("utf-8")):
            score = tonalgraph.read_score(folder / f"{exercise['name']}.musicxml")
            spans = [
                Span(start, Reading(*accepted[0].split(": "))) for start, accepted in exercise["expected"]
            ]
            for measure, is_good, text in outcomes(score, spans):
                tries[measure] += 1
                hits[measure] += is_good
                if verbose and not is_good:
                    print(f"{measure}: {exercise['name']}: {text!r}")
    for measure, count in tries.items():
        print(f"{measure:<14} {hits[measure]:5} of {count:5} {100 * hits[measure] / count:6.1f}%")


if __name__ == "__main__":
    main()
