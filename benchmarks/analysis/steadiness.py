"""How steady the default method is: how often it changes key, and whether it hears a repeated passage alike.

    python benchmarks/analysis/steadiness.py [CORPUS ...] [--split dev] [--weights FILE] [--modulations few|usual|many]

Changes of key are counted in all pieces together, and held against the analysts'. A bar is repeated if it and both
its neighbours have the notes of an earlier three, at some transposition. That is found here note by note, and not
by the product's own finder. It is labelled differently if at any moment its chord, its bass or its numeral is not
that of the earliest such bar, once transposed.
"""

import argparse
from collections import Counter
from itertools import pairwise

import tonalgraph
from tonalgraph.learning.corpus import distinct_pieces, read_reference
from tonalgraph.model.sound import sound


def key_changes(analysis):
    return sum(sound(a).key != sound(b).key for a, b in pairwise(analysis.chords))


def repeated_bars(score):
    """Each repeated bar, the earliest that it repeats, and the semitones that it lies above that one."""
    bars, inside = score.bars, [set() for _ in score.bars]
    for onset, end, pitch in score.notes[["onset", "end", "pitch"]].tolist():
        inside[bars.index_at(onset)].add((onset, end, pitch))
    seen = {}
    for index in range(1, len(bars) - 1):
        if inside[index]:
            notes, start = set().union(*inside[index - 1 : index + 2]), bars[index].start
            low = min(pitch for _, _, pitch in notes)
            shape = frozenset((round(a - start, 4), round(b - start, 4), p - low) for a, b, p in notes)
            first, first_low = seen.setdefault(shape, (index, low))
            if first != index:
                yield bars[index], bars[first], low - first_low


def heard(chord, semitones):
    """A chord and its numeral, transposed."""
    found = sound(chord)
    tones = frozenset((tone + semitones) % 12 for tone in found.chord[1])
    notes = ((found.root + semitones) % 12, tones, (found.bass + semitones) % 12)
    return {
        "chord": notes,
        "numeral": (notes, (found.key[0] + semitones) % 12, found.key[1], found.degree[1]),
    }


def differences(analysis, repeats):
    """How many of the repeated bars differ anywhere, and for what share of their time, by chord and by numeral."""
    counts = Counter()
    for bar, first, semitones in repeats:
        cuts = {0.0, bar.duration}
        for each in (bar, first):
            cuts |= {round(c.start - each.start, 4) for c in analysis.chords_between(each.start, each.end)}
        shares = Counter()
        for start, end in pairwise(sorted(cut for cut in cuts if 0 <= cut <= bar.duration)):
            later, earlier = (
                heard(analysis.chords[analysis.index_at(each.start + (start + end) / 2)], shift)
                for each, shift in ((bar, 0), (first, semitones))
            )
            shares.update(
                {name: (end - start) / bar.duration for name in later if later[name] != earlier[name]}
            )
        counts.update({f"{name} anywhere": 1 for name in shares} | {"bars": 1})
        counts.update({f"{name} by time": share for name, share in shares.items()})
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpora", nargs="*", default=["../shared/corpus", "../shared/dcml"])
    parser.add_argument("--split", default="dev")
    parser.add_argument("--weights")
    parser.add_argument("--modulations")
    arguments = parser.parse_args()

    counts = {"ours": Counter(), "analysts": Counter()}
    for piece in distinct_pieces(*arguments.corpora, split=arguments.split):
        ours = tonalgraph.analyze(piece.score, weights=arguments.weights, modulations=arguments.modulations)
        theirs, repeats = (
            read_reference(piece.analysis).placed_on(ours.score),
            list(repeated_bars(ours.score)),
        )
        for name, analysis in (("ours", ours), ("analysts", theirs)):
            counts[name].update(differences(analysis, repeats) + Counter(changes=key_changes(analysis)))
    ours, theirs = (count["changes"] for count in counts.values())
    print(
        f"Changes of key: {ours} against the analysts' {theirs}, which is {ours / theirs:.2f} times as many"
    )
    for name, count in counts.items():
        shares = (f"{k} {100 * count[k] / count['bars']:.1f}%" for k in sorted(count) if " " in k)
        print(f"Of {count['bars']} repeated bars, {name} differ: {', '.join(shares)}")


if __name__ == "__main__":
    main()
