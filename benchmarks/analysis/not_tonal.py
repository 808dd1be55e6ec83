"""Count the pieces that get the warning "not tonal", among tonal music and among music with no key.

    python benchmarks/analysis/not_tonal.py [../shared] [--split dev]

Every piece of the research data is taken to be tonal, and one that is the ``same_as`` another is left out. The music
with no key is that of music21's corpus and of ``cases/atonal``, and 16 bars of each kind that ``keyless_music`` makes,
alone and inside the example chorale. A passage is found if no edge is over two bars out. The time is that of the test
on a new surface, as a share of the whole analysis, for every twentieth piece.
"""

import argparse
import csv
import random
import time
import warnings
from importlib.util import find_spec
from pathlib import Path

import tonalgraph
from benchmarks.analysis import keyless_music
from tonalgraph.model.stretches import not_tonal_bars
from tonalgraph.surface import Surface
from tonalgraph.surface.tonality import not_tonal

SEEDS = range(1000, 1020)


def tonal_sets(shared, split):
    for name in ("corpus", "dcml", "dcml-more"):
        with (shared / name / "index.tsv").open(encoding="utf-8") as index:
            rows = [row for row in csv.DictReader(index, delimiter="\t") if not row.get("same_as")]
        yield name, [shared / name / row["score"] for row in rows if split in ("all", row["split"])]
    yield "songs", sorted(shared.glob("songs/*.mid"))
    yield "lead-sheets", sorted(shared.glob("lead-sheets/*.mxl"))
    yield "orchestra", sorted(shared.glob("orchestra/*.mxl"))
    yield (
        "exercises",
        sorted(path for name in ("exam", "coursework") for path in shared.glob(f"cases/{name}/*.musicxml")),
    )


def real_keyless(shared):
    corpus = Path(find_spec("music21").origin).parent / "corpus"
    return [*corpus.glob("schoenberg/*/*.mxl"), *corpus.glob("webern/*.mxl"), *shared.glob("cases/atonal/*")]


def seconds(job, score):
    started = time.process_time()
    job(score)
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--split", default="all")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    chorale, testing, analysing = tonalgraph.read_score(tonalgraph.example("chorale")), 0.0, 0.0
    tonalgraph.analyze(chorale)
    for name, paths in (*tonal_sets(args.shared, args.split), ("no key", real_keyless(args.shared))):
        warned = []
        for index, path in enumerate(paths):
            score = tonalgraph.read_score(path)
            if index % 20 == 0:
                testing += seconds(lambda score: not_tonal(Surface(score)), score)
                analysing += seconds(tonalgraph.analyze, score)
            if found := not_tonal(Surface(score)):
                warned.append(f"  {path.stem}: {not_tonal_bars(found, score.bars)}")
        print(f"{name}: {len(warned)} of {len(paths)}", *warned, sep="\n")
    print(f"\n{f'of {len(SEEDS)}':<26}{'pieces':>8}{'passages':>10}")
    for kind in keyless_music.KINDS:
        pieces = sum(
            bool(not_tonal(Surface(keyless_music.piece(kind, random.Random(seed))))) for seed in SEEDS
        )
        passages = 0
        for seed in SEEDS:
            score, start, end = keyless_music.passage(kind, random.Random(seed), chorale)
            found = not_tonal(Surface(score))
            passages += len(found) == 1 and max(abs(found[0].start - start), abs(found[0].end - end)) <= 8
        print(f"{kind:<26}{pieces:8}{passages:10}")
    print(f"\nThe test takes {testing / analysing:.1%} of the time of analysis.")


if __name__ == "__main__":
    main()
