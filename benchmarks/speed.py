"""Time tonalgraph beside music21, on the same files in the same run, and print a Markdown table.

    python benchmarks/speed.py [DATA] [--only ROW]... [--pieces N] [--repeats N] [--method M]

music21 only parses, with its cache off. tonalgraph reads, analyses and writes RomanText. Every figure but the
slider's is the wall time of a whole process, start-up included, so run this on a quiet machine.

=======  ==========================================================================================
sonata   one sonata movement
dev      the ``dev`` split, in one process each
workers  the ``dev`` split with ``--jobs 2``, against ``--jobs 1``
scaling  4,000 bars against 400: the sonata movement's bars, over and over
slider   a new analysis of the sonata movement after a gain changes, in a running process
stages   the share of each stage in the processor time of ``dev``, in a running process
memory   peak resident memory for the sonata movement, and for the finale of Beethoven's Ninth
million  processor time and bytes for each score of ``dev``, and so for a million like them
cluster  the ``dev`` split on the Dask cluster that ``--scheduler`` names; left out without one
=======  ==========================================================================================
"""

import argparse
import csv
import os
import subprocess
import sys
import time
import warnings
from collections import Counter
from functools import cached_property, partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from threadpoolctl import threadpool_limits

SONATA = "corpus/mozart-sonatas/mozart-k279-1.mxl"
SYMPHONY = "orchestra/beethoven-op-125-4.mxl"
MUSIC21 = """import sys, warnings, music21
warnings.simplefilter("ignore")
for path in sys.argv[1:]:
    music21.converter.parse(path, forceSource=True, storePickle=False)"""
# A child's peak memory is never below its parent's at the fork, so a small process stands between.
TIMER = """import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(wall, used.ru_utime + used.ru_stime, used.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10))
sys.exit(code)"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float


def measure(*arguments):
    """The cost of one Python process, with its children."""
    command = [sys.executable, "-c", TIMER, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"a timed command failed:\n{done.stderr[-2000:]}")
    return Cost(*map(float, done.stdout.split()))


def repeated_bars(path, count):
    """The MusicXML of a score's bars over and over, until there are ``count``."""
    from copy import deepcopy

    from lxml import etree

    from tonalgraph import read_score
    from tonalgraph.readers.scores import xml

    root = xml.parse(read_score(path).musicxml)
    for part in root.iterfind("part"):
        part[:] = [deepcopy(bar) for bar in islice(cycle(part.findall("measure")), count)]
        for number, bar in enumerate(part, start=1):
            bar.set("number", str(number))
    return etree.tostring(root)


class Benchmark:
    """Each method named in ROWS yields rows of: the work, our figure, what it is set against, the ratio."""

    def __init__(self, options, scratch):
        self.options, self.scratch = options, scratch
        self.movement = options.data / SONATA

    def ours(self, *arguments):
        method = ["--method", self.options.method] if self.options.method else []
        return measure("-m", "tonalgraph", "analyze", *arguments, *method)

    def one_file(self, path):
        return self.ours(path, "-o", self.scratch / "one.rntxt")

    def medians(self, *jobs):
        """The median cost of each job. They take turns, so that a busy moment falls on all alike."""
        turns = [[job() for job in jobs] for _ in range(self.options.repeats)]
        return [sorted(costs)[len(costs) // 2] for costs in zip(*turns, strict=True)]

    @cached_property
    def dev_scores(self):
        with (self.options.data / "corpus/index.tsv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file, delimiter="\t") if row["split"] == "dev"]
        count = min(self.options.pieces or len(rows), len(rows))
        return [self.options.data / "corpus" / rows[i * len(rows) // count]["score"] for i in range(count)]

    def all_of_dev(self, *arguments):
        return self.ours(*self.dev_scores, "--out-dir", self.scratch / "dev", *arguments)

    @cached_property
    def one_worker(self):
        return self.all_of_dev("--jobs", 1)

    def sonata(self):
        ours, theirs = self.medians(
            lambda: self.one_file(self.movement), lambda: measure("-c", MUSIC21, self.movement)
        )
        yield faster("One sonata movement, whole process", ours, "music21", theirs)

    def dev(self):
        ours, theirs = self.medians(
            lambda: self.all_of_dev("--jobs", 1), lambda: measure("-c", MUSIC21, *self.dev_scores)
        )
        yield faster(f"{len(self.dev_scores)} scores of `dev`, one core", ours, "music21", theirs)

    def workers(self):
        one, two = self.medians(lambda: self.all_of_dev("--jobs", 1), lambda: self.all_of_dev("--jobs", 2))
        yield faster(f"{len(self.dev_scores)} scores of `dev`, two workers", two, "one worker", one)

    def cluster(self):
        if not self.options.scheduler:
            return
        address, count = ("--scheduler", self.options.scheduler), len(self.dev_scores)
        start_up = self.ours(self.movement, "--out-dir", self.scratch / "one", *address)
        remote = self.all_of_dev(*address)
        yield faster(f"{count} scores of `dev`, on Dask", remote, "one worker", self.one_worker)
        each = (remote.cpu_seconds - start_up.cpu_seconds) / max(1, count - 1)
        yield "Sending a score to Dask and storing its result", f"{1000 * each:.1f} ms of one core", "", ""

    def scaling(self):
        paths = [self.scratch / f"{bars}.musicxml" for bars in (1, 400, 4000)]
        for path in paths:
            path.write_bytes(repeated_bars(self.movement, int(path.stem)))
        start_up, few, many = self.medians(*(partial(self.one_file, path) for path in paths))
        net = (many.seconds - start_up.seconds) / (few.seconds - start_up.seconds)
        yield (
            "4,000 bars, whole process",
            f"{many.seconds:.2f} s, {many.mebibytes:.0f} MiB",
            f"400 bars: {few.seconds:.2f} s, {few.mebibytes:.0f} MiB",
            f"{many.seconds / few.seconds:.1f}x the time; {net:.1f}x without start-up",
        )

    def slider(self):
        from tonalgraph import read_score
        from tonalgraph.findings.enrich import enrich
        from tonalgraph.graphs.tonal import decoding, weights
        from tonalgraph.methods import graph

        score = read_score(self.movement)
        evidence, times = graph.build(score).evidence, []
        for gain in weights.GAINS:
            start = time.perf_counter()
            moved = graph.build(score, weights=weights.load().with_gains({gain: 1.5}), evidence=evidence)
            enrich(decoding.decode(moved, moved.candidates()))
            times.append(time.perf_counter() - start)
        work = f"A new analysis after a slider moves, {len(score.notes):,} notes"
        yield work, f"{median(times):.3f} s", "", f"slowest of {len(times)} sliders: {max(times):.3f} s"

    def stages(self):
        from tonalgraph import ScoreWarning, read_score, writers
        from tonalgraph.findings.enrich import enrich
        from tonalgraph.graphs.tonal.decoding import decode
        from tonalgraph.methods.graph import build

        steps = {"reading": read_score, "evidence": build, "the path": lambda g: decode(g, g.candidates())}
        steps, seconds = steps | {"findings": enrich, "writing": writers.render}, Counter()
        with warnings.catch_warnings(action="ignore", category=ScoreWarning), threadpool_limits(1):
            for count, value in enumerate([self.movement, *self.dev_scores]):
                for name, step in steps.items():
                    start, value = time.process_time(), step(value)
                    seconds[name] += bool(count) * (time.process_time() - start)  # the first only warms up
        shares = ", ".join(f"{name} {part / seconds.total():.0%}" for name, part in seconds.items())
        yield "The stages of `dev`, without start-up", f"{seconds.total():.2f} s", "", shares

    def memory(self):
        for name, path in (("one sonata movement", SONATA), ("the finale of Beethoven's Ninth", SYMPHONY)):
            cost = self.one_file(self.options.data / path)
            yield f"Peak memory, {name}", f"{cost.mebibytes:.0f} MiB, in {cost.seconds:.2f} s", "", ""

    def million(self):
        count, seconds = len(self.dev_scores), self.one_worker.cpu_seconds
        read, written = (
            sum(path.stat().st_size for path in paths) / count / 1000
            for paths in (self.dev_scores, (self.scratch / "dev").rglob("*.rntxt"))
        )
        yield (
            "One score of `dev`, on average",
            f"{seconds / count:.3f} s of one core; {read:.0f} kB in, {written:.1f} kB out",
            "",
            f"a million: {seconds / count * 1e6 / 3600:.0f} core-hours",
        )


ROWS = ("sonata", "dev", "workers", "scaling", "slider", "stages", "memory", "million", "cluster")


def faster(work, ours, rival, theirs):
    ratio = theirs.seconds / ours.seconds
    return work, f"{ours.seconds:.2f} s", f"{rival}: {theirs.seconds:.2f} s", f"{ratio:.2f}x as fast"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--only", action="append", choices=ROWS, help="a row to run; may be repeated")
    parser.add_argument("--pieces", type=int, help="use only so many scores, spread over dev")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (default: 3)")
    parser.add_argument("--method", help="a method other than the default; the slider is always graph's")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler, for the row 'cluster'")
    options = parser.parse_args()
    if not (options.data / SONATA).is_file():
        parser.error(f"{options.data} does not hold the research data; see corpus/README.md")
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    with TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, Path(scratch))
        benchmark.one_file(benchmark.movement)  # untimed: it compiles the modules and fills the disk cache
        print("| Work | tonalgraph | Against | Result |\n|---|---|---|---|")
        for name in options.only or ROWS:
            for row in getattr(benchmark, name)():
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
