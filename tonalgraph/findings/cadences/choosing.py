"""From the chances at each chord to one consistent reading: its cadences, and where its phrases arrive."""

from collections.abc import Sequence

import numpy as np

from tonalgraph.findings.cadences.arrivals import AUGMENTED_SIXTH, DC, EC, HC, IAC, PAC, PC, Arrivals
from tonalgraph.findings.cadences.weights import PHRASE

CLOSING = (PAC, IAC, HC, PC)  # these end a phrase. A deceptive cadence may, and an evaded one never does
SHORTEST = 1.0  # a phrase lasts more than this many bars, unless a fermata ends it
EASED = 0.75  # at the end of a phrase, a cadence needs only this share of its threshold
LONGEST_DETOUR = 1.0  # bars away from the dominant, after which coming back is a new arrival
PRESENTATION = 3.0  # bars of nothing but tonic and dominant
FIRST_SHARE = 0.5  # of the best chance among a dominant's repeats, that is enough for an earlier one


def _certain_ends(at: Arrivals, allowed: np.ndarray) -> list[int]:
    """Where the harmony under each fermata arrives, and the last one: on its first chord with a cadence's shape."""
    ends = at.fermata & (at.harmony.inversion <= 1)
    ends[-1] = True
    fitness = (2 * allowed.any(axis=1) + 1) * ~at.six_four
    return [int(at.first[end] + fitness[at.first[end] : end + 1].argmax()) for end in np.flatnonzero(ends)]


def _only_prolongs(at: Arrivals) -> np.ndarray:
    """An inverted dominant only prolongs the tonic while no other harmony has been heard, as when a sentence opens."""
    others = np.append(0, (~np.isin(at.degree, (0, 7, 11)) | at.applied).cumsum())
    since = at.time.searchsorted(at.time[at.first] - PRESENTATION * at.bar_length)
    inverted = (at.harmony.inversion > 0) | (at.degree == 11)
    return (at.degree == 0) & inverted[at.approach] & (others[at.first] == others[since])


def _first_dominants(at: Arrivals, allowed: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """The chance of a half cadence at each chord, with that of a dominant's repeats given to its arrival.

    In V I V I V the music stands on the dominant: it comes back at once, by way of the tonic or its own dominant.
    """
    harmony, chance = at.harmony, chance.copy()
    away = (~np.isin(at.degree, (0, 7)) & ~at.applied & (at.kind != AUGMENTED_SIXTH) | at.fermata).cumsum()
    stands: list[list[int]] = []
    for chord in np.flatnonzero(allowed & (chance > 0.02)).tolist():
        last = stands[-1][-1] if stands else chord
        detour = (at.time[chord] - harmony.end[at.last[last]]) / at.bar_length[chord]
        same = last < chord and harmony.root[last] == harmony.root[chord] and away[last] == away[chord]
        if same and detour <= LONGEST_DETOUR:
            stands[-1].append(chord)
        else:
            stands.append([chord])
    for stand in (stand for stand in stands if len(stand) > 1):
        best = chance[stand].max()
        first = stand[(chance[stand] >= FIRST_SHARE * best).argmax()]
        chance[stand], chance[first] = 0, best
    return chance


def _textbook_type(at: Arrivals, allowed: np.ndarray, chord: int) -> int:
    order = (HC, PAC, IAC, DC, PC) if at.degree[chord] else (PAC, IAC, PC)
    return next(kind for kind in (*order, HC, DC, EC) if allowed[chord, kind])


def choose(
    at: Arrivals, allowed: np.ndarray, chance: np.ndarray, thresholds: Sequence[float]
) -> tuple[dict[int, int], list[int]]:
    """The type at each chord that has a cadence, and the chords on which phrases arrive.

    A harmony has at most one of each. Weights that know no phrases end one at each closing cadence.
    """
    chance = chance * ~_only_prolongs(at)[:, None]
    merit = chance[:, :PHRASE] / thresholds[:PHRASE]
    merit[:, HC] = _first_dominants(at, allowed[:, HC], chance[:, HC]) / thresholds[HC]
    best, kinds = merit.max(axis=1), merit.argmax(axis=1)
    likely = np.flatnonzero(best > EASED)
    likeliest = {at.first[chord]: chord for chord in likely[best[likely].argsort(kind="stable")].tolist()}
    cadences = {chord: int(kinds[chord]) for chord in likeliest.values() if best[chord] > 1}

    ends: dict[int, int] = {}  # by harmony
    for chord in _certain_ends(at, allowed):
        learned = likeliest.get(at.first[chord], -1)
        if cadences.get(learned, EC) != EC:
            chord = learned
        elif allowed[chord].any():
            cadences.pop(learned, None)
            cadences[chord] = _textbook_type(at, allowed, chord)
        ends[at.first[chord]] = chord
    ends |= {at.first[chord]: chord for chord, kind in cadences.items() if kind in CLOSING}

    if len(thresholds) > PHRASE:
        firsts = np.flatnonzero(at.first == at.index)
        pooled = 1 - np.multiply.reduceat(1 - chance[:, PHRASE], firsts)
        taken = [at.time[0], *at.time[list(ends.values())]]
        for run in np.argsort(-pooled, kind="stable")[: (pooled > thresholds[PHRASE]).sum()]:
            first = firsts[run]
            chord = likeliest.get(first, int(first + chance[first : at.last[first] + 1, PHRASE].argmax()))
            near = np.abs(at.time[chord] - taken).min() <= SHORTEST * at.bar_length[chord]
            if first in ends or near or cadences.get(chord) == EC:
                continue
            ends[first] = chord
            taken.append(at.time[chord])
            if first in likeliest and kinds[chord] != EC:
                cadences[chord] = int(kinds[chord])
    return dict(sorted(cadences.items())), sorted(ends.values())
