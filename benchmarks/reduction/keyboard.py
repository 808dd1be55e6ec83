"""How much of a piano piece its reduction leaves alone.

    python benchmarks/reduction/keyboard.py [DATA] [--level full]

Gives the percentage of notes that are struck at their own pitch in their own hand: for the exposition of
Mozart's K. 545/i in music21's corpus, and for each dev movement of Mozart's and Beethoven's sonatas.
Exits with 1 if K. 545 is below its floor at full, or if a hand breaks its limits.
"""

import argparse
import csv
import sys
from importlib.util import find_spec
from pathlib import Path

from benchmarks.reduction.playability import demands, share_in_hand
from tonalgraph import readers, reduce
from tonalgraph.reduction import LEVELS
from tonalgraph.reduction.levels import SPAN

FLOOR = 98


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    parser.add_argument("--level", choices=list(LEVELS), default="full")
    options = parser.parse_args()
    paths = [Path(find_spec("music21").origin).parent / "corpus/mozart/k545/movement1_exposition.mxl"]
    with (options.data / "corpus" / "index.tsv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            if row["split"] == "dev" and row["collection"].endswith("sonatas"):
                paths.append(options.data / "corpus" / row["score"])
    shares, failures = [], 0
    for path in paths:
        reduction = reduce(path, level=options.level)
        piano = readers.parse_score(reduction.render())
        keys, span, voices, crossed = demands(piano)
        broken = keys > LEVELS[options.level].keys or span > SPAN or voices > 2 or crossed
        failures += bool(broken)
        shares.append(share_in_hand(reduction.original.score, piano))
        print(f"{path.stem:35}{shares[-1]:6.1f}", "BREAKS A LIMIT" if broken else "", flush=True)
    sonatas = shares[1:]
    print(f"{len(sonatas)} dev movements: mean {sum(sonatas) / len(sonatas):.1f}, least {min(sonatas):.1f}")
    return int(failures > 0 or (options.level == "full" and shares[0] < FLOOR))


if __name__ == "__main__":
    sys.exit(main())
