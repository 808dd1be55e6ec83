"""Measure cadences, non-chord tones, pivots, the spelling check and marking on a corpus.

    python benchmarks/analysis/teaching.py [CORPUS] [--split dev]

Each piece is read and analysed once. Exits with 1 if a figure misses its floor.

- Cadences match by bar and type, pooled over the pieces that have labels.
- Non-chord tones are those of the reference chords.
- Spelling: 2% of each score's notes are respelled, drawn from those that have another name with at most one
  sharp or flat (D, G and A have none). A note is found if its first spelling is proposed.
- Marking: each reference is marked as it is, and again with one label in ten moved a scale step up or down.
- Time is CPU time for the findings, against that of reading and analysing without them.
"""

import argparse
import random
import sys
import time
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tonalgraph import methods, read_score
from tonalgraph.findings.enrich import enrich
from tonalgraph.findings.held import with_ornaments
from tonalgraph.findings.renaming import renamed
from tonalgraph.learning import cadences
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.marking.spelling import spellings
from tonalgraph.marking.verdicts import mark
from tonalgraph.model import Reading
from tonalgraph.support.progress import track
from tonalgraph.surface import Surface
from tonalgraph.theory import QUALITIES, Key, Numeral

SHARED = Path(__file__).resolve().parents[3] / "shared"


def spelling_counts(score, rng):
    right = score.notes["fifths"]
    other = np.where(right > 2, right - 12, right + 12)
    possible = np.flatnonzero((other >= -8) & (other <= 12)).tolist()  # from Fb to B#
    chosen = rng.sample(possible, min(len(possible), round(0.02 * len(right))))
    notes = score.notes.copy()
    notes["fifths"][chosen] = other[chosen]
    found = spellings(score.with_notes(notes))[chosen] == right[chosen]
    flagged = spellings(score) != right
    return {"respelled": len(chosen), "found": found.sum(), "notes": len(right), "flagged": flagged.sum()}


def a_step_away(chord, rng):
    """The chord of the same size and inversion that the scale has on a neighbouring degree."""
    key, numeral = chord.parsed()
    scale, degree = Key(0, key.minor).scale, 4 * numeral.root + rng.choice((-1, 1))
    tones = [scale[(degree + 2 * member) % 7] for member in numeral.quality.inversions]
    quality = next(q for q in QUALITIES if q.tones == tuple(tone - tones[0] for tone in tones))
    moved = Reading.of(key, Numeral(tones[0], quality, numeral.inversion))
    return replace(chord, numeral=moved.numeral, pivot=None)


def marking_counts(reference, ours, rng):
    chords = reference.chords
    chosen = set(rng.sample(range(len(chords)), round(len(chords) / 10)))
    spoiled = tuple(a_step_away(chord, rng) if i in chosen else chord for i, chord in enumerate(chords))
    marks = mark(replace(reference, chords=spoiled), ours, ours.score).marks
    caught = sum(marks[i].verdict == "contradicted" for i in chosen)
    return {"labels": len(chords), "moved": len(chosen), "caught": caught} | mark(
        reference, ours, ours.score
    ).counts


def measure(piece, total):
    """Add one piece's counts to ``total``, and return its cadence counts."""
    started = time.process_time()
    score = read_score(piece.score)
    plain = renamed(methods.method(methods.DEFAULT)(score))
    analysed = time.process_time()
    ours = enrich(plain)
    total.update({"analysing": analysed - started, "enriching": time.process_time() - analysed, "pieces": 1})

    written = read_reference(piece.analysis)
    reference, rng = written.placed_on(score), random.Random(piece.name)
    total["lost"] += agreement(written, plain)["numeral"] - agreement(written, ours)["numeral"]
    total.update("Pivot" if chord.pivot else "Direct" for chord in ours.chords if chord.modulation)
    tones = with_ornaments(reference, Surface(score)).non_chord_tones
    style = "chorale" if "chorale" in piece.collection else "other"
    total[style, "tones"] += len(tones)
    total[style, "classed"] += sum(tone.type != "unexplained" for tone in tones)
    total.update(spelling_counts(score, rng) | marking_counts(reference, ours, rng))
    return cadences.count(piece, ours)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", nargs="?", default=SHARED / "corpus")
    parser.add_argument("--split", default="dev")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    total = Counter()
    with threadpool_limits(1):
        counts = [
            measure(p, total) for p in track(pieces(arguments.corpus, split=arguments.split), "Measuring")
        ]
    by_type = cadences.pool(counts)

    def percent(part, whole):
        return 100 * total[part] / (total[whole] or float("nan"))

    print("cadence  precision  recall     F1  labelled")
    for kind, row in by_type.items():
        print(
            f"{kind:<7} {row['precision']:10.3f} {row['recall']:7.3f} {row['f1']:6.3f} {row['reference']:9}"
        )
    figures = [  # name, value, and the least and the most that it may be
        *((f"{k} F1", by_type[k]["f1"], least, None) for k, least in (("PAC", 0.65), ("HC", 0.4)) if by_type),
        (
            "non-chord tones classed in chorales, %",
            percent(("chorale", "classed"), ("chorale", "tones")),
            90,
            None,
        ),
        (
            "non-chord tones classed elsewhere, %",
            percent(("other", "classed"), ("other", "tones")),
            None,
            None,
        ),
        ("respelled notes found, %", percent("found", "respelled"), 85, None),
        ("untouched notes flagged, %", percent("flagged", "notes"), None, 0.5),
        ("reference labels that agree, %", percent("agrees", "labels"), None, None),
        ("reference labels contradicted, %", percent("contradicted", "labels"), None, 5),
        ("moved labels contradicted, %", percent("caught", "moved"), 80, None),
        (
            "modulations by pivot, %",
            100 * total["Pivot"] / max(1, total["Pivot"] + total["Direct"]),
            None,
            None,
        ),
        ("numeral accuracy lost to pivots", total["lost"] / total["pieces"], None, 0.3),
        ("time added by the findings, %", percent("enriching", "analysing"), None, 20),
    ]
    print()
    missed = False
    for name, value, least, most in figures:
        miss = (least is not None and value < least) or (most is not None and value > most)
        bound = f"at least {least}" if least else f"at most {most}" if most else ""
        print(f"{name:<40} {value:6.2f}  {bound}{'  MISSED' * bool(miss)}".rstrip())
        missed |= miss
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
