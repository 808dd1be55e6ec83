"""The facts that speak of a break in the music after each chord: long notes, rests, sections and fresh starts."""

import numpy as np

from tonalgraph.findings.cadences.arrivals import KINDS, Arrivals
from tonalgraph.findings.cadences.facts import Category, banded, interval, named, whether
from tonalgraph.surface.metre import LEVELS

_RATIOS = (0.3, 0.5, 0.7, 0.95, 1.1, 1.5, 2.2)
_BARS = (0.2, 0.3, 0.45, 0.6, 0.9, 1.1, 1.6, 2.1, 4.1)
_MULTIPLES = (0.9, 1.1, 1.9, 2.9, 3.9, 5.9, 9)


def _lines(at: Arrivals) -> dict[str, Category]:
    """How the melody and the bass slow down and breathe."""
    surface, time, bar, notes = at.surface, at.time, at.bar_length, at.surface.score.notes
    found: dict[str, Category] = {}
    for name, line in (("melody", at.tune), ("bass", at.bass_line)):
        onset, pitch = notes["onset"][line], surface.pitch[line]
        gap = np.diff(onset, append=notes["end"].max())
        rest = gap - (notes["end"][line] - onset)
        here = np.maximum(onset.searchsorted(time + 1e-6) - 1, 0)
        edges = onset.searchsorted(time + bar * np.array([[-1], [0], [1]]) - 1e-6)
        before, after = edges[1] - edges[0] + 0.5, edges[2] - edges[1] + 0.5
        longest, breath = np.maximum.reduceat(gap, here), np.maximum.reduceat(rest, here)
        near = np.clip(here + np.arange(-3, 3)[:, None], 0, len(line) - 1)
        steps = np.clip(np.diff(pitch[near], axis=0), -13, 13)
        moves = [banded(step, -7, -4, -2, 0, 1, 3, 6) for step in steps]
        found |= {
            f"{name}: this note, against its usual length": banded(
                gap[here] * len(gap) / gap.sum(), *_MULTIPLES
            ),
            f"{name}: this note, against the one before": banded(gap[here] / gap[near[2]], *_MULTIPLES),
            f"{name}: longest note, against the last bar's pace": banded(longest * before / bar, *_MULTIPLES),
            f"{name}: bars of the longest note": banded(longest / bar, *_BARS),
            f"{name}: beats of rest; in the next chord": banded(breath / at.beat, 0.01, 0.6, 1.1)
            & whether(breath[at.next] > 0.01),
            f"{name}: rests in the chord before; is held over": whether(breath[at.previous] > 0.01)
            & whether(onset[here] < time),
            f"{name}: notes of the next bar, against the last": banded(after / before, *_RATIOS),
            f"{name}: notes of the last bar, against the usual": banded(before / before.mean(), *_RATIOS),
            f"{name}: last two moves": moves[1] & moves[2],
            f"{name}: next move": moves[3],
            f"{name}: move after that": moves[4],
            f"{name}: height": banded(pitch[here] - pitch.mean(), -9, -6, -3, 0, 3, 6),
            f"{name}: leap to the next harmony": banded(
                pitch[here[at.next[at.last]]] - pitch[here], -7, -2, 0, 1, 3, 6, 10
            ),
        }
    return found


def _sections(at: Arrivals) -> dict[str, Category]:
    """Where the harmony lies between the repeat signs, and in the metre."""
    time, bar, bars = at.time, at.bar_length, at.surface.score.bars
    section = at.sections.searchsorted(time + 1e-6) - 1
    start, end, over = at.sections[section], at.sections[section + 1], at.harmony.end[at.last]
    downbeat = bars.starts[at.bar] - np.array([each.offset for each in bars])[at.bar]
    gone = np.floor((downbeat - start) / bar + 0.01) % 4
    left = np.floor((end - downbeat) / bar - 0.51) % 4
    levels = at.surface.levels[at.moment]
    return {
        "bars left in the section": banded((end - time) / bar, 0.55, 1.05, 1.55, 2.05, 3.05, 4.05, 6, 8.05),
        "harmony ends the section; opens with this chord; ends the piece": whether(over > end - 0.01)
        & whether(at.first == at.index)
        & whether(at.last == at.index[-1]),
        "bar of four, from the section's start; from its end": named(gone, *"1234") & named(left, *"4321"),
        "bars gone in the section": banded((time - start) / bar, 1, 2, 3, 4, 5, 7, 8.5, 12),
        "beats in a bar; place in it": banded(bar / at.beat, 3, 4)
        & banded((time - downbeat) / at.beat, 0.1, 1, 1.1, 2, 2.1, 3),
        "place in the bar of the next harmony": named(levels[at.next[at.last]], *LEVELS),
        "place in the bar of the harmony before": named(levels[at.first[at.approach]], *LEVELS),
        "chords in a bar of this piece": banded(len(time) * bar / bars.end, 1, 1.5, 2, 3, 4),
        "notes in a bar of this piece": banded(len(at.surface.pitch) * bar / bars.end, 6, 9, 13, 18, 26),
    }


def _pace(at: Arrivals) -> dict[str, Category]:
    """The harmonic rhythm, and the chords on either side."""
    harmony, time, bar, root = at.harmony, at.time, at.bar_length, at.harmony.root
    over, after = harmony.end[at.last], at.next[at.last]
    length, later = over - time[at.first], at.next[at.last[after]]
    second = at.approach[at.approach]
    third = at.approach[second]
    edges = time.searchsorted(time + bar * np.array([[-2], [0], [2]]) - 1e-6)
    key = harmony.tonic * 2 + harmony.minor
    return {
        "bars left in this harmony": banded((over - time) / bar, *_BARS),
        "bars gone in this harmony": banded((time - time[at.first]) / bar, 0.01, 0.3, 0.6, 1.1, 2.1),
        "this harmony, against the one before": banded(length / length[at.approach], *_MULTIPLES),
        "this harmony, against the usual": banded(length / length.mean(), *_RATIOS),
        "bars of the harmony before": banded(length[at.approach] / bar, *_BARS),
        "bars of the next harmony": banded(length[after] / bar, *_BARS),
        "chords of the next two bars, against the last": banded(
            (edges[2] - edges[1]) / (edges[1] - edges[0] + 0.01), *_RATIOS
        ),
        "root returns: from two harmonies ago; from four; in two": whether(root[second] == root)
        & whether(root[at.approach[third]] == root)
        & whether(root[later] == root),
        "root three harmonies ago": interval(root[third] - root),
        "root two harmonies on": interval(root[later] - root),
        "next chord": named(at.kind[at.next], *KINDS) & interval(root[at.next] - root),
        "next bass": interval(at.lowest[at.next] - root),
        "bass of the next harmony": interval(at.lowest[after] - root),
        "bass two chords ago": interval(at.lowest[at.previous[at.previous]] - root),
        "minor key; key of the next harmony": whether(harmony.minor)
        & interval(harmony.tonic[after] - harmony.tonic),
        "key holds two harmonies on; is the last key": whether(key[later] == key) & whether(key == key[-1]),
    }


def _returns(at: Arrivals) -> dict[str, Category]:
    """A figure that returns after other music starts something, and one that goes on repeating does not."""
    time, bar, notes = at.time, at.bar_length, at.surface.score.notes
    onset, letter = notes["onset"][at.tune], at.surface.letter[at.tune].astype(np.int64)
    rhythm = np.rint(np.diff(onset, append=onset[-1]) * 48).astype(np.int64)
    contour = np.diff(letter, append=letter[-1])
    edges = onset.searchsorted(time + bar * np.array([[-1], [0], [1], [2]]) - 1e-6)
    edges[1:] = onset.searchsorted(time + bar * np.array([[0], [1], [2]]) + 1e-6)
    found = {}
    for name, steps, size in (("rhythm", rhythm, 4), ("figure", rhythm * 64 + contour, 4)):
        figure = np.convolve(steps, 1009 ** np.arange(size))[size - 1 :]
        order = figure.argsort(kind="stable")
        again = figure[order[1:]] == figure[order[:-1]]
        since = np.full(len(figure), np.inf)
        since[order[1:][again]] = np.diff(onset[order])[again]
        since /= bar.mean()
        kinds = {
            "is new": since == np.inf,
            "repeats": since < 2.1,
            "returns": (since > 3.5) & (since < np.inf),
        }
        for text, holds in kinds.items():
            counts = np.diff(np.concatenate(([0], holds.cumsum()))[edges], axis=0)
            last, coming, later = (
                banded(share, 0.1, 0.6) for share in counts / (np.diff(edges, axis=0) + 0.01)
            )
            found[f"{name} {text}: in the last bar; the next; the one after"] = last & coming & later
        opens = np.isin(figure, figure[np.minimum(onset.searchsorted(at.sections[:-1]), len(figure) - 1)])
        openings = np.append(onset[opens], np.inf)
        wait = openings[openings.searchsorted(time - 1e-6)] - time
        found[f"bars until a section's opening {name}"] = banded(wait / bar, 0.01, 0.55, 1.05, 1.55, 2.05, 4)
    return found


def breaks(at: Arrivals) -> dict[str, Category]:
    return _lines(at) | _sections(at) | _pace(at) | _returns(at)
