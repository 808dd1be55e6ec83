"""Mark the default method on textbook exercises, and see how sure it is of the labels that it gets right.

    python benchmarks/analysis/exam.py [FOLDER] [--weights FILE]

FOLDER has ``answers.json`` and a MusicXML file for each exercise. An exercise is right if every label in it has the
key, root, tones and bass of an answer accepted for that time. The topic "pop, jazz" is heard in the popular style.
"""

import argparse
import json
from collections import Counter
from pathlib import Path

import tonalgraph
from tonalgraph.model import Reading

SURE = 0.7


def meaning(label, any_bass):
    key, numeral = Reading(*label.split(": ")).parsed()
    return (
        key,
        numeral.root,
        {numeral.root + tone for tone in numeral.quality.tones},
        any_bass or numeral.bass,
    )


def marked(exercise, analysis):
    """Each chord with the answers for each stretch that it overlaps, and whether it is among them."""
    expected, any_bass = exercise["expected"], exercise.get("any_bass", False)
    ends = [start for start, _ in expected[1:]] + [float("inf")]
    for (start, answers), end in zip(expected, ends, strict=True):
        accepted = [meaning(answer, any_bass) for answer in answers]
        for chord in analysis.chords:
            if chord.start < end and chord.end > start:
                yield chord, answers, meaning(chord.label, any_bass) in accepted


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", default="../shared/cases/exam", type=Path)
    parser.add_argument("--weights", help="for the classical style")
    arguments = parser.parse_args()

    counts = {"classical": Counter(), "popular": Counter()}
    for exercise in json.loads((arguments.folder / "answers.json").read_text("utf-8")):
        style = "popular" if exercise["topic"] == "pop, jazz" else "classical"
        weights = arguments.weights if style == "classical" else None
        path = arguments.folder / f"{exercise['name']}.musicxml"
        marks = list(marked(exercise, tonalgraph.analyze(path, style=style, weights=weights)))
        confidences = [chord.confidence for chord, _, right in marks if right]
        counts[style].update(
            exercises=1,
            perfect=int(len(confidences) == len(marks)),
            right=len(confidences),
            sure=sum(confidence >= SURE for confidence in confidences),
        )
        for chord, answers, right in marks:
            if not right:
                print(f"{exercise['name']} at {chord.start:g}: {chord.label}, not {' or '.join(answers)}")
    for style, count in counts.items():
        sure = f"{count['sure']} of {count['right']} right labels have a confidence of {SURE} or more"
        print(f"{style}: {count['perfect']} of {count['exercises']} exercises wholly right; {sure}")


if __name__ == "__main__":
    main()
