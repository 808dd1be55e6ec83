"""Spelling MIDI pitches.

A shortest path gives each bar a key, and each note first takes the spelling that is commonest in that key.
Then each note weighs that against its company: the intervals it makes with the notes that sound in its beat,
and the semitone by which it leaves, since F sharp rises to G where G flat falls to F.
"""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.support.paths import cheapest_states

_TONICS = np.concatenate((np.arange(-7, 8), np.arange(-4, 11)))  # in fifths: the major keys, then the minor
_MINOR = np.repeat([0, 1], 15)
_SHARPS = _TONICS - 3 * _MINOR
# About how many of a thousand notes in the training scores have each degree, in major and in minor:
# from 8 fifths below the tonic to 11 above.
_USE = np.array(
    [
        [0.1, 0.3, 0.6, 2, 9, 9, 12, 107, 185, 204, 118, 78, 138, 89, 21, 10, 8, 6, 1.6, 0.5],
        [0.5, 1, 2, 14, 75, 129, 36, 100, 190, 210, 116, 16, 15, 72, 19, 2, 0.2, 0.1, 0.1, 0.02],
    ]
)
_DEGREES = np.arange(-8, 12)
# The cost of sounding with a note that is 0, 1, 2... fifths away. Ten is an augmented sixth.
_CLASH = np.array([0, 0, 0, 0, 0, 0.3, 0.2, 2.0, 1.3, 0.8, 1.4, 2.5, 4.0, *[3.0] * 80])
_KEY_CHANGE, _KEY_DISTANCE = 2.0, 1.0
_ACCIDENTALS, _AGAINST_SIGNATURE = 0.02, 0.5
_COMPANY, _SEMITONE = 2.0, 3.5
_LINE = np.arange(-24, 30)  # every spelling that can arise


def _likelihoods() -> np.ndarray:
    """[key, place on the line]: how common each spelling is in each key."""
    table = np.full((len(_TONICS), len(_LINE)), 0.002)
    table[np.arange(len(_TONICS))[:, None], _TONICS[:, None] + _DEGREES - _LINE[0]] = _USE[_MINOR]
    return table / table.sum(axis=1, keepdims=True)


def _keys(pitches: np.ndarray, bar: np.ndarray, bars: BarMap, likelihoods: np.ndarray) -> np.ndarray:
    """Each bar's key. A key signature only chooses between keys that sound alike, such as F sharp and G flat."""
    heard = np.bincount(bar * 12 + pitches % 12, minlength=12 * len(bars)).reshape(-1, 12) ** 0.7
    by_class = likelihoods @ (7 * _LINE[:, None] % 12 == np.arange(12))
    signatures = np.array([written.key_signature or 0 for written in bars])[:, None]
    costs = -heard @ np.log(by_class).T + _ACCIDENTALS * (abs(_SHARPS) + 0.1 * _SHARPS)
    costs += _AGAINST_SIGNATURE * (abs(_SHARPS - signatures) > 6) * (signatures != 0)
    change = _KEY_CHANGE * (1 - np.eye(len(_SHARPS))) + _KEY_DISTANCE * abs(_SHARPS[:, None] - _SHARPS)
    return cheapest_states(costs, change)


def _next_at(
    pitches: np.ndarray, onsets: np.ndarray, ends: np.ndarray, parts: np.ndarray, step: int
) -> np.ndarray:
    """The note of the same part, ``step`` semitones away, that follows each note within a beat; or -1."""
    places = (parts * 256 + pitches) * 2.0**18 + onsets
    order = np.argsort(places)
    found = order[np.searchsorted(places[order], places + step * 2.0**18 + 0.01).clip(max=len(order) - 1)]
    wait = places[found] - step * 2.0**18 - places
    return np.where((wait > 0) & (wait < ends - onsets + 1), found, -1)


def spelled(
    pitches: np.ndarray, onsets: np.ndarray, ends: np.ndarray, parts: np.ndarray, bars: BarMap
) -> np.ndarray:
    """Each note's place on the line of fifths."""
    likelihoods, bar, each = _likelihoods(), bars.indices_at(onsets), np.arange(len(pitches))
    key = _keys(pitches, bar, bars, likelihoods)[bar]
    lowest = _TONICS[key] - 10
    choices = (lowest + (7 * pitches - lowest) % 12)[:, None] + np.array([0, 12]) - _LINE[0]
    in_key = -np.log(likelihoods[key[:, None], choices])
    _, beat = np.unique(np.floor(onsets + 0.05), return_inverse=True)
    clash = _CLASH[abs(_LINE[:, None] - _LINE)].astype(np.float32)
    rises, falls, again = (_next_at(pitches, onsets, ends, parts, step) for step in (1, -1, 0))
    chosen = choices[each, in_key.argmin(axis=1)]
    for _ in range(3):
        present = np.zeros((beat.max() + 1, len(_LINE)), np.float32)
        present[beat, chosen] = 1
        own = clash[chosen[:, None], choices]
        company = ((present @ clash)[beat[:, None], choices] - own) / np.sqrt(present.sum(axis=1))[beat, None]
        leads = sum(
            (goal >= 0)[:, None] & (choices == chosen[goal, None] + fifths)
            for goal, fifths in ((rises, 5), (falls, -5))
        )
        # A note that is struck again before it moves takes the spelling by which it then leaves.
        then_moves = (again >= 0) & (np.maximum(rises, falls)[again] >= 0)
        leads = leads + then_moves[:, None] * (choices == chosen[again, None])
        chosen = choices[each, (in_key + _COMPANY * company - _SEMITONE * leads).argmin(axis=1)]
    return _LINE[chosen]
