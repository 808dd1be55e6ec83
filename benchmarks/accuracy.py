"""Measure the default method on a split: its accuracy by collection, and how true its confidences come.

    python benchmarks/accuracy.py [CORPUS] [--split dev] [--weights FILE]

A chord is right if it meets the ``numeral`` measure at its start. The calibration error is the mean gap between
confidence and share right over ten equal-width bins, weighted by their counts. The area under the ROC curve is
the chance that a right chord has a higher confidence than a wrong one. A piece that is the ``same_as`` one in
another corpus is left out.
"""

import argparse
from collections import defaultdict

import numpy as np
from scipy.stats import rankdata

import tonalgraph
from tonalgraph.learning.agreement.numerals import MEASURES, agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.model.sound import sound


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default="../shared/corpus")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--weights")
    arguments = parser.parse_args()

    groups, chords = defaultdict(list), []
    for piece in pieces(arguments.corpus, split=arguments.split):
        if piece.same_as:
            continue
        analysis, reference = (
            tonalgraph.analyze(piece.score, weights=arguments.weights),
            read_reference(piece.analysis),
        )
        figures = agreement(reference, analysis)
        groups[piece.collection].append([figures[name] for name in MEASURES])
        placed = reference.placed_on(analysis.score)
        chords += [
            (c.confidence, sound(c).numeral == sound(placed.chord_at(c.start)).numeral)
            for c in analysis.chords
        ]

    print("| Collection | Pieces | " + " | ".join(MEASURES) + " |\n|---" + "|--:" * (1 + len(MEASURES)) + "|")
    everything = [row for group in groups.values() for row in group]
    for name, rows in [*sorted(groups.items()), ("all", everything)]:
        print(
            f"| {name} | {len(rows)} | " + " | ".join(f"{mean:.1f}" for mean in np.mean(rows, axis=0)) + " |"
        )
    confidence, right = np.array(chords).T
    bins = np.minimum(10 * confidence, 9).astype(int)
    error = np.abs(np.bincount(bins, confidence - right)).sum() / len(chords)
    hits = right.sum()
    area = (rankdata(confidence)[right > 0].sum() - hits * (hits + 1) / 2) / (hits * (len(chords) - hits))
    print(f"\n{len(chords):,} chords: calibration error {error:.3f}, area under the ROC curve {area:.3f}")


if __name__ == "__main__":
    main()
