"""Seeded random damage to valid files of each format: every copy must give an analysis or a clear error.

    python benchmarks/reading/damaged_scores.py [SHARED] [--copies 100] [--seed 0] [--only FORMAT]

Damage is to bytes, to lines and to numbers. Archives are damaged both from outside and within. The exit code
is 1 if any copy raises something other than an InputError, or takes more than 20 seconds.
"""

import argparse
import io
import random
import re
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import InputError
from tonalgraph.notation.midi import score_bytes
from tonalgraph.readers import parse_analysis, parse_score, read_score
from tonalgraph.readers.scores import xml

PROJECT = Path(__file__).resolve().parents[2]
SECONDS = 20
ODD_NUMBERS = (b"0", b"-1", b"", b"999999999999", b"1e308", b"nan", b"inf", b"0.001", b"97", b"1/0", b"x")
ANALYSES = ("romantext", "json", "dcml")


def damaged(data: bytes, chance: random.Random) -> bytes:
    """A copy with one kind of damage."""
    if data.startswith(b"PK") and chance.random() < 0.5:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("score.xml", damaged(xml.unpack(data), chance))
        return content.getvalue()
    kind = chance.choice(("cut", "bytes", "gap", "lines", "lines", "numbers", "numbers", "letters"))
    place, copy, lines = chance.randrange(len(data)), bytearray(data), data.split(b"\n")
    if kind == "cut":
        return data[:place]
    if kind == "gap":
        return data[:place] + data[place + chance.randint(1, 200) :]
    for _ in range(chance.randint(1, 6)):
        if kind == "lines":
            first, second = chance.randrange(len(lines)), chance.randrange(len(lines))
            lines[first] = chance.choice((b"", lines[second], lines[first] + b"\n" + lines[first]))
        elif kind == "numbers" and (numbers := list(re.finditer(rb"\d+", bytes(copy)))):
            found = chance.choice(numbers)
            copy[found.start() : found.end()] = chance.choice(ODD_NUMBERS)
        else:
            copy[chance.randrange(len(copy))] = chance.choice(data if kind == "letters" else range(256))
    return b"\n".join(lines) if kind == "lines" else bytes(copy)


def samples(shared: Path) -> dict[str, bytes]:
    chorale, other = PROJECT / "corpus/chorale.musicxml", shared / "formats/other"
    paths = {
        "musicxml": chorale,
        "mxl": shared / "corpus/bach-chorales/bach-chorale-001.mxl",
        "mscx": other / "corelli-op01n01a.mscx",
        "mscz": other / "bach-bwv-1049-2.mscz",
        "mei": other / "mozart-k279-2.mei",
        "kern": other / "bach-chorale-001.krn",
        "abc": PROJECT / "tests/readers/scores/minuet.abc",
        "song": shared / "songs/001.mid",
    }
    analysis = tonalgraph.analyze(chorale)
    return (
        {name: path.read_bytes() for name, path in paths.items()}
        | {"midi": score_bytes(read_score(chorale))}
        | {name: writers.render(analysis, name) for name in ANALYSES}
    )


def outcome(name: str, data: bytes) -> str:
    started = time.monotonic()
    try:
        writers.render(parse_analysis(data) if name in ANALYSES else tonalgraph.analyze(parse_score(data)))
        result = "read"
    except InputError:
        result = "refused"
    except Exception:
        print(name, traceback.format_exc(limit=-2), file=sys.stderr)
        return "traceback"
    return result if time.monotonic() - started < SECONDS else "slow"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--copies", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    columns, faults = ("read", "refused", "traceback", "slow"), 0
    print(f"{'':10}", *(f"{column:>10}" for column in columns))
    for name, data in samples(options.shared).items():
        if name in (options.only or [name]):
            chance = random.Random(f"{name} {options.seed}")
            counts = Counter(outcome(name, damaged(data, chance)) for _ in range(options.copies))
            print(f"{name:10}", *(f"{counts[column]:10}" for column in columns), flush=True)
            faults += counts["traceback"] + counts["slow"]
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
