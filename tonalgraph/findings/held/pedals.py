"""Pedal points: the stretches of a run that an analyst would bracket, with the harmony above them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from tonalgraph.findings.held.facts import pedal_facts
from tonalgraph.findings.held.weights import Judge
from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.model.stretches import Pedal
from tonalgraph.support.lists import joined
from tonalgraph.surface.ornaments.pedals import Runs
from tonalgraph.theory import Key, Numeral, Pitch
from tonalgraph.theory.quality import MAJOR, MINOR

_MOST_NAMED = 8  # chords in a reason


def _stretches(runs: Runs, chosen: np.ndarray) -> Iterator[np.ndarray]:
    """The entries of each unbroken stretch that is chosen, from the first to the last in which the note is heard.

    The note must be heard under two roots, and under three chords unless one of them lacks it.
    """
    entries = np.flatnonzero(chosen)
    breaks = (np.diff(entries) > 1) | (np.diff(runs.run[entries]) > 0)
    for stretch in np.split(entries, np.flatnonzero(breaks) + 1):
        heard = stretch[runs.is_heard[stretch]]
        roots = set(runs.harmony.root[runs.chord[heard]].tolist())
        if len(roots) > 1 and (len(heard) > 2 or runs.is_foreign[heard].any()):
            yield np.arange(heard[0], heard[-1] + 1)


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 2], f"{len(names) - _MOST_NAMED + 2} more chords"]
    return joined(names)


def _degree(fifths: int, key: Key) -> str:
    """A note as the numeral of the triad that the key has on it. The dominant's is major."""
    root = fifths - key.tonic
    minor = root != 1 and Key(0, key.minor).above(root, 3) - root < 0
    return Reading.of(key, Numeral(root, MINOR if minor else MAJOR)).numeral


def _key(chords: Sequence[Chord], pitch_class: int) -> Key:
    """The key that lasts longest, of those that have the note for tonic or dominant if any has."""
    lengths: dict[Key, float] = defaultdict(float)
    for chord in chords:
        lengths[chord.parsed()[0]] += chord.end - chord.start
    return max(lengths, key=lambda key: ((pitch_class - key.pitch_class) % 12 in (0, 7), lengths[key]))


def _pedal(analysis: Analysis, runs: Runs, entries: np.ndarray, confidence: float) -> Pedal:
    chords = [analysis.chords[index] for index in runs.chord[entries].tolist()]
    pitch_class = int(runs.pitch[entries[0]])
    key = _key(chords, pitch_class)
    fifths = key.tonic + (7 * pitch_class - key.tonic + 5) % 12 - 5  # as the key spells it
    note, degree = Pitch(fifths).name, {0: "tonic", 1: "dominant"}.get(fifths - key.tonic)
    names = [chord.numeral if chord.key == key.name else chord.label for chord in chords]
    above = tuple(name for name, _ in groupby(names))
    against = runs.is_foreign[entries] & (runs.in_bass[entries] > 0)
    foreign = list(dict.fromkeys(name for name, clashes in zip(names, against, strict=True) if clashes))
    stays = "stays on" if runs.is_steady[entries].all() else "keeps returning to"
    reason = f"The bass {stays} {note}" + f", the {degree} of {key.full_name}," * bool(degree)
    reason += f" while the harmony above it moves through {_listed(above)}."
    reason += f" {note} is not in {_listed(foreign).replace(' and ', ' or ')}." if foreign else ""
    place = chords[0].start, chords[-1].end, chords[0].measure, chords[0].offset
    return Pedal(*place, note, key.name, _degree(fifths, key), above, round(confidence, 3), reason)


def pedals(analysis: Analysis, runs: Runs, judge: Judge) -> tuple[tuple[Pedal, ...], np.ndarray]:
    """The pedal points in order, and the pitch class of the one under each chord, or -1.

    Where two overlap, the likelier keeps the chords that they share.
    """
    chances, chosen = judge.weigh(pedal_facts(runs))
    # One doubtful chord does not cut a pedal in two.
    chosen[1:-1] |= chosen[:-2] & chosen[2:] & (runs.run[:-2] == runs.run[2:])
    owner = np.full(len(analysis.chords), -1)
    for entries in sorted(_stretches(runs, chosen), key=lambda entries: chances[entries].mean()):
        owner[runs.chord[entries]] = entries
    kept = list(_stretches(runs, owner[runs.chord] == np.arange(len(chosen))))
    found = [_pedal(analysis, runs, entries, float(chances[entries].mean())) for entries in kept]
    under = runs.by_chord(np.concatenate(kept) if kept else np.zeros(0, int))
    return tuple(sorted(found, key=lambda pedal: pedal.start)), under
