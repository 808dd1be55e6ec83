"""The time that a piano reduction takes, beside the time that music21 takes to parse the same file.

    python benchmarks/timing/reduction.py [DATA]

Ours is the whole command in a new process: start-up, reading, analysis, reduction and writing. music21's is
the parse alone, once imported and without its cache. The movements are the three nearest 10,000 notes.
Times are CPU seconds.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import music21

import tonalgraph


def command_seconds(path):
    before = os.times()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tonalgraph", "reduce", path, "-o", Path(folder, "piano.musicxml")]
        subprocess.run(command, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    paths = (parser.parse_args().data / "orchestra").glob("*.mxl")
    sizes = {path: len(tonalgraph.read_score(path).notes) for path in paths}
    print(f"{'':24}  notes  reduce  music21  ratio")
    for path in sorted(sizes, key=lambda path: abs(sizes[path] - 10_000))[:3]:
        ours, start = command_seconds(path), time.process_time()
        music21.converter.parse(path, forceSource=True, storePickle=False)
        theirs = time.process_time() - start
        print(f"{path.stem:24} {sizes[path]:6} {ours:7.2f} {theirs:8.2f} {ours / theirs:6.2f}")


if __name__ == "__main__":
    main()
