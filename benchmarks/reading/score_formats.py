"""Read the MusicXML test suite, and compare each sample of another format with its MusicXML twin.

    python benchmarks/reading/score_formats.py [SHARED]

A twin is the file of the same name in corpus/ or orchestra/. The figure is the share of its duration on which
the two analyses have the same numeral. Beside it are the notes that only one of the two has.
"""

import argparse
import warnings
from collections import defaultdict
from pathlib import Path

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import InputError
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.model import Score
from tonalgraph.readers import SCORE_SUFFIXES, read_score


def scores(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in SCORE_SUFFIXES)


def suite(folder: Path) -> None:
    outcomes = defaultdict(list)
    for path in scores(folder):
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            try:
                writers.render(tonalgraph.analyze(path))
                said = [
                    "analysed",
                    *(f"warned: {str(one.message).removeprefix(f'{path}: ')}" for one in told),
                ]
            except InputError as error:
                said = [f"refused: {str(error).removeprefix(f'{path}: ')}"]
        for outcome in said:
            outcomes[outcome].append(path.name.partition("-")[0])
    print(f"{len(scores(folder))} files in the suite")
    for outcome, names in sorted(outcomes.items()):
        print(f"{len(names):4} {outcome}", "" if outcome == "analysed" else f"({' '.join(names)})")


def notes(score: Score) -> set[tuple]:
    rows = score.notes[["onset", "end", "pitch", "fifths"]].tolist()
    return {(score.bars.place(onset), round(end - onset, 3), *pitch) for onset, end, *pitch in rows}


def twins(shared: Path) -> None:
    print(f"\n{'':36}{'numeral':>8}{'notes':>7}{'only here':>11}{'only in twin':>14}")
    for path in scores(shared / "formats/other"):
        found = [*shared.glob(f"corpus/*/{path.stem}.mxl"), *shared.glob(f"orchestra/{path.stem}.mxl")]
        score, twin = read_score(path), read_score(found[0])
        share = agreement(tonalgraph.analyze(twin), tonalgraph.analyze(score))["numeral"]
        extra, missing = notes(score) - notes(twin), notes(twin) - notes(score)
        print(f"{path.name:36}{share:8.1f}{len(score.notes):7}{len(extra):11}{len(missing):14}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    shared = parser.parse_args().shared
    suite(shared / "formats/musicxml-suite")
    twins(shared)
