"""The published methods under each of their settings, by their reports' own measures: tables of docs/results.md.

    python benchmarks/analysis/papers.py [CORPUS] [--split dev] [--slice K/N] [--method M]

Each row is what `tonalgraph evaluate` measures with those flags, but without added pivots. Exits with 1 if
`hmm` with beats as units is below its floor for the roots of chorales.
"""

import sys
from statistics import fmean

from benchmarks.common import chosen_pieces, sliced_parser
from tonalgraph import methods
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.learning.agreement import events, published
from tonalgraph.learning.agreement.comparison import end_on
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.corpus import read_reference
from tonalgraph.learning.evaluation import key_pins
from tonalgraph.readers import read_score

FLOOR = 78
TRIALS = {
    "thesis": [{}],
    "events": [{}],
    "hmm": [
        *({"time_unit": unit} for unit in methods.TIME_UNITS),
        *({"time_unit": unit, "given_keys": True} for unit in ("cutoff", "beat")),
    ],
    "ashes": [{"time_unit": "onset"}, {"time_unit": "beat"}, {"time_unit": "onset", "given_keys": True}],
    "temperley": [{"time_unit": "division"}, {"time_unit": "beat"}],
    "committee": [
        *({"corrections": names} for names in ("none", "key", "root", "quality", "root,quality", "all")),
        {},
        {"given_keys": True},
    ],
}


def measure(music, method, *, given_keys=False, **settings):
    """The figures of one trial. ``music`` has each piece's score, its reference, and whether it is a chorale."""
    pipeline = Pipeline(method=method, **settings)
    rows, tallies = [], []
    for score, reference, _ in music:
        placed = reference.placed_on(score)
        found = pipeline.find_chords(score, key_pins(placed) if given_keys else ()).analysis
        rows.append(agreement(reference, found))
        judged = events.judge(placed, found, score, end=end_on(score, reference, placed))
        tallies.append(published.tally(placed, found, judged))
    figures = {name: fmean(row[name] for row in rows) for name in ("key", "root", "numeral")}
    if method == "thesis":
        figures |= {name: fmean(row[name] for row in rows) for name in ("degree", "degree_quality")}
    if chorales := [row["root"] for row, (*_, chorale) in zip(rows, music, strict=True) if chorale]:
        figures["root, chorales"] = fmean(chorales)
    figures |= published.pool(tallies)
    if 0 < len(chorales) < len(music):
        plain = published.pool(tally for tally, (*_, chorale) in zip(tallies, music, strict=True) if chorale)
        figures |= {f"{name}, chorales": figure for name, figure in plain.items()}
    return figures


def main():
    parser = sliced_parser(__doc__, split="dev")
    parser.set_defaults(method=None)
    options = parser.parse_args()
    music = [
        (read_score(piece.score), read_reference(piece.analysis), "chorale" in piece.collection)
        for piece in chosen_pieces(options)
    ]
    failed = False
    for method in [options.method] if options.method else TRIALS:
        own = [piece for piece in music if piece[2] and method == "committee"] or music
        print(f"\n{method}, {len(own)} pieces")
        for index, trial in enumerate(TRIALS[method]):
            figures = measure(own, method, **trial)
            if not index:
                print(f"| flags | {' | '.join(figures)} |")
            flags = " ".join(f"--{k.replace('_', '-')} {v}".removesuffix(" True") for k, v in trial.items())
            print(f"| {flags} | {' | '.join(f'{x:.1f}' for x in figures.values())} |", flush=True)
            if (method, trial) == ("hmm", {"time_unit": "beat"}):
                failed = figures.get("root, chorales", FLOOR) < FLOOR
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
