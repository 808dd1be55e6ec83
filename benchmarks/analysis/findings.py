"""Measure suspensions, pedal points, phrase ends and cadences against DCML tables, and the time that findings add.

    python benchmarks/analysis/findings.py [../shared/dcml] [--split dev] [--weights FILE]

The F1 figures come from the independent scorer ``tools/agree_dcml.py`` beside the corpus, which reads our JSON and
the tables' own columns. A piece that is the ``same_as`` one in another corpus is left out. Times are CPU seconds
in one warm process. The findings are pivots, non-chord tones, cadences, phrases, suspensions and pedal points;
levels are found only when they are asked for.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections import Counter
from importlib import import_module
from pathlib import Path

import tonalgraph
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.findings.enrich import enrich
from tonalgraph.learning.corpus import pieces

ROWS = {
    "suspension": "Suspension",
    "pedal": "Pedal point",
    "phrase": "Phrase end",
    "PAC": "Perfect authentic cadence",
    "HC": "Half cadence",
}


def analyse(arguments, folder):
    """Write each piece's analysis into ``folder``, and give the seconds of each step."""
    seconds, pipeline = Counter(), Pipeline(weights=arguments.weights)
    own = {name: getattr(arguments, name) for name in ("cadence_weights", "suspension_weights")}

    def timed(step, function, *given, **options):
        started = time.process_time()
        result = function(*given, **options)
        seconds[step] += time.process_time() - started
        return result

    tonalgraph.analyze(tonalgraph.example(), weights=arguments.weights, **own)
    for piece in pieces(arguments.corpus, split=arguments.split):
        if not piece.same_as:
            score = timed("reading", tonalgraph.read_score, piece.score)
            chords = timed("chords", pipeline.find_chords, score).analysis
            analysis = timed("findings", enrich, chords, **own)
            analysis.write(folder / piece.score.relative_to(arguments.corpus).with_suffix(".json"))
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", type=Path, default=Path("../shared/dcml"))
    parser.add_argument("--split", default="dev")
    for flag in ("--weights", "--cadence-weights", "--suspension-weights"):
        parser.add_argument(flag)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    sys.path.append(str(arguments.corpus.parent / "tools"))
    scorer = import_module("agree_dcml")
    with tempfile.TemporaryDirectory() as folder:
        seconds = analyse(arguments, Path(folder))
        figures = scorer.measure(arguments.corpus, Path(folder), arguments.split)["all"]

    print("| Finding | F1 |\n|---|--:|")
    for key, name in ROWS.items():
        print(f"| {name} | {figures[key]:.3f} |")
    print(f"\n{figures['pieces']} pieces, numerals {figures['numeral']}%")
    print(", ".join(f"{step} {amount:.2f} s" for step, amount in seconds.items()))
    print(
        f"The findings add {seconds['findings'] / (seconds['reading'] + seconds['chords']):.1%} to the time"
    )


if __name__ == "__main__":
    main()
