"""A cheap first guess at the keys. It decides which are worth a close look, and is itself a fact."""

import numpy as np

from tonalgraph.graphs.evidence.circle import RELATIVE_MINOR, TURNS, place_of, profile
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.support import kernel

# How often each place above the tonic, in fifths, sounds in a bar of a major and of a minor key.
# The values approximate Temperley's Kostka-Payne key profiles.
_PROFILES = np.array(
    [
        [0.75, 0.72, 0.49, 0.37, 0.67, 0.40, 0.10, 0.06, 0.10, 0.08, 0.06, 0.46],
        [0.71, 0.75, 0.47, 0.07, 0.05, 0.33, 0.11, 0.08, 0.40, 0.62, 0.13, 0.46],
    ]
)
_TRUST, _CHANGE = 0.35, 0.005  # the weight of a bar's pitches, and the odds of a new key
_FRAME, _SURENESS = 4, 6  # for the home key: the bars at each end that count again, and the weight of a vote
_BROKEN_CHORD = 0.75  # beats before a last note that may still hold its bass
_NEARBY = (0.1, 0.4, 1, 0.4, 0.1)  # what each bar around counts for the spelling


def _beliefs(fit: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """[bar, key]: what the bars before each one lead us to expect."""
    beliefs, belief = np.empty(fit.shape), np.ones(len(moves))
    if kernel.is_there():
        kernel.run("beliefs", *fit.shape, fit, moves, beliefs)
        return beliefs
    for bar, own in enumerate(fit):
        beliefs[bar] = belief @ moves
        belief = beliefs[bar] * own
        belief /= belief.sum()
    return beliefs


def likely_keys(t: Texture) -> np.ndarray:
    """[bar, mode, tonic]: the posteriors of a hidden Markov model of the bars' pitches, kept vague on purpose."""
    heard = profile(t.sounding.over(t.of_bar[:-1], t.of_bar[1:])).astype(float)
    profiles = _PROFILES[:, TURNS].reshape(24, 12)
    fit = np.exp(_TRUST * (heard @ np.log(profiles / (1 - profiles)).T + np.log(1 - profiles).sum(axis=1)))
    signature = np.concatenate((np.arange(12), np.arange(12) - RELATIVE_MINOR))
    apart = abs((signature[:, None] - signature + 6) % 12 - 6)  # the shorter way round the circle
    moves = np.eye(24) + _CHANGE * np.exp(-apart / 2) / 2
    keys = _beliefs(fit, moves) * fit * _beliefs(fit[::-1], moves)[::-1]
    keys /= keys.sum(axis=1, keepdims=True)
    padded = np.pad(keys, ((1, 1), (0, 0)))  # an analyst may turn a bar sooner or later than the notes do
    return (keys + (padded[:-2] + padded[2:]) / 2).reshape(-1, 2, 12) / 2


def final_bass(t: Texture) -> np.ndarray:
    """[1, 12]: the bass of the last chord, which may be broken."""
    last = t.first[-1:]
    return place_of(t.lowest_between(t.clock[last] - _BROKEN_CHORD * (t.voices[last] < 3), t.clock[-1:]))


def home_key(t: Texture, likely: np.ndarray) -> np.ndarray:
    """[mode, tonic]: a guess at the key of the whole piece, from its first bars, its last bars and the rest."""
    likely = likely[t.tree.bar[0] :]
    opening, closing = likely[:_FRAME].mean(axis=0), likely[-_FRAME:].mean(axis=0)
    votes = np.exp(_SURENESS * (likely.mean(axis=0) + opening / 2 + closing / 2 + final_bass(t) / 2))
    return votes / votes.sum()


def spelling_centres(t: Texture) -> np.ndarray:
    """[bar]: the mean place on the line of fifths of the notes in and around it, or else of all notes."""
    bar, bars = np.searchsorted(t.of_bar, t.first, "right") - 1, len(t.beats_in_bar)
    fifths = t.score.notes["fifths"]
    total, count = (np.convolve(np.bincount(bar, values, bars), _NEARBY)[2:-2] for values in (fifths, None))
    return (total + 0.01 * fifths.mean()) / (count + 0.01)
