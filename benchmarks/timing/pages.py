"""The time and memory that engraved pages take, as a Markdown table.

    python benchmarks/timing/pages.py [DATA] [--repeats N]

Each figure is the median for the whole command: start-up, analysis, engraving and writing. Verovio works in
processes of its own, two at a time, so run this on two quiet cores. Processor time and memory are summed over all
the processes, and memory is sampled twenty times a second.
"""

import argparse
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.speed import SONATA, SYMPHONY

WORK = {
    "Mozart's K. 279, first movement, as PDF": (SONATA, "x.pdf"),
    "The same as HTML": (SONATA, "x.html"),
    "The finale of Beethoven's Ninth as HTML": (SYMPHONY, "x.html"),
}


def resident(process):
    """The bytes that a process and its children hold. A child that has only just forked shares its parent's."""
    with suppress(psutil.Error):
        workers = [child for child in process.children() if child.cmdline() != process.cmdline()]
        return sum(each.memory_info().rss for each in (process, *workers))
    return 0


def cost(score, output):
    """Seconds, processor seconds, peak MiB, and the MB written."""
    before, start, peak = os.times(), time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "tonalgraph", "analyze", score, "-o", output])
    while process.poll() is None:
        peak = max(peak, resident(process))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{score} could not be engraved")
    processor = sum(os.times()[2:4]) - sum(before[2:4])
    return time.perf_counter() - start, processor, peak / 2**20, output.stat().st_size / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print("| Page | Time | Processor time | Peak memory | File |\n|---|--:|--:|--:|--:|")
    with TemporaryDirectory() as folder:
        for work, (score, name) in WORK.items():
            runs = [cost(options.data / score, Path(folder, name)) for _ in range(options.repeats)]
            figures = map(median, zip(*runs, strict=True))
            print("| {} | {:.1f} s | {:.1f} s | {:.0f} MiB | {:.1f} MB |".format(work, *figures), flush=True)


if __name__ == "__main__":
    main()
