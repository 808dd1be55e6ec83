"""Check every sentence that tonalgraph writes against the score.

    python -m benchmarks.claims [SCORE_OR_FOLDER ...] [--cache FOLDER]

With no score it reads the dev split of ../shared/corpus. The notes come from music21, and the checker shares no
code with tonalgraph. Prints each false sentence, and the counts by kind of claim. A sentence in words that the checker
does not know counts as false. Exits with 1 if any is false.
"""

import argparse
import csv
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.claims import notes, written
from benchmarks.claims.judging import verdicts

_CORPUS = Path("../shared/corpus")
_SCORES = (".mxl", ".musicxml", ".xml", ".krn", ".abc")


def _paths(given):
    if not given:
        with (_CORPUS / "index.tsv").open(encoding="utf-8") as index:
            return [
                _CORPUS / row["score"]
                for row in csv.DictReader(index, delimiter="\t")
                if row["split"] == "dev"
            ]
    found = (sorted(path.rglob("*")) if path.is_dir() else [path] for path in given)
    return [path for paths in found for path in paths if path.suffix in _SCORES]


def _table(title, total, false):
    print(f"\n{title:<30}{'all':>9}{'false':>7}")
    for name, count in total.most_common():
        print(f"{name:<30}{count:>9,}{false[name]:>7,}")
    print(f"{'total':<30}{total.total():>9,}{false.total():>7,}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scores", nargs="*", type=Path)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "tonalgraph-claims",
                        help="where music21's reading of each score is kept")  # fmt: skip
    arguments = parser.parse_args()
    if not (paths := _paths(arguments.scores)):
        parser.error("there is no score to check")
    said, false_said, claims, false_claims, opinions = Counter(), Counter(), Counter(), Counter(), 0
    for path in paths:
        for verdict in verdicts(notes.read(path, arguments.cache), written.text_of(path)):
            said[verdict.source] += 1
            checked = [(kind, truth) for kind, truth in verdict.claims if truth is not None]
            opinions += not checked
            claims.update(kind for kind, _ in checked)
            false_claims.update(kind for kind, truth in checked if not truth)
            if verdict.false:
                false_said[verdict.source] += 1
                print(
                    f"{path.stem} {verdict.place} [{verdict.source}: {', '.join(verdict.false)}] {verdict.sentence}"
                )
    _table("claims", claims, false_claims)
    _table("sentences", said, false_said)
    print(
        f"\nPieces: {len(paths)}. Sentences that give only the model's view, which no score can show: {opinions:,}."
    )
    return int(bool(false_said))


if __name__ == "__main__":
    sys.exit(main())
