"""What each note does: whether it behaves as a chord tone, a root or the true bass, and as which degree.

These are learned first, by one small network, and are then facts like any other. The network sees one pitch of one
leaf at a time, with the other facts counted from that pitch, so it hears every transposition alike.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonalgraph.graphs.evidence.facts import (
    BOUNDARY,
    CONTEXT,
    FROM_ROLES,
    OPENING_PITCH,
    SEGMENT,
    SEGMENT_PITCH,
)
from tonalgraph.support.network import Network

if TYPE_CHECKING:
    from tonalgraph.graphs.evidence import Evidence

# The questions, and how many answers each has. A degree is 12 * mode + the tonic's place above the pitch.
QUESTIONS = {"member": 5, "bass": 2, "begins": 2, "degree": 24}
ROOT, SEVENTH, ORNAMENT = 0, 3, 4
ANSWERS = sum(QUESTIONS.values())
_SURE = 5.0  # the furthest log odds
_AT_ONCE = 1024  # leaves


def _columns(facts: dict, names: str = "") -> list[int]:
    return [list(facts).index(name) for name in names.split() or facts if name not in FROM_ROLES]


# A stored network takes its inputs in this order, so a change here needs a new format of the weights.
_HERE = _columns(
    SEGMENT_PITCH, "share first_bass lowest_so_far implied_bass structural before after in_bar in_beat"
)
_BESIDE, _ABOVE = _columns(SEGMENT_PITCH, "share first_bass"), _columns(SEGMENT_PITCH, "share lowest accent")
_OPENING = _columns(
    OPENING_PITCH, "held_over first_beat first_two_beats opening_low bass_before next_bass opening_top"
)
_CONTEXT = _columns(
    CONTEXT,
    "signature soon earlier nearby_bass in_force coming last_arrival next_arrival likely_major likely_minor home_major "
    "home_minor dominants resting lately shortly closes_major closes_minor phrase_end",
)
_OWN, _SEGMENT, _BOUNDARY = _columns(SEGMENT_PITCH), _columns(SEGMENT), _columns(BOUNDARY)
_TURNED = len(_HERE) + 2 * len(_BESIDE) + len(_ABOVE) + len(_OPENING) + len(_CONTEXT)
INPUTS = 12 * _TURNED + 4 * len(_OWN) + len(_SEGMENT) + 2 * len(_BOUNDARY)


def inputs(evidence: "Evidence", leaves: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pitch that sounds in some leaves: the leaf, the pitch's place, and a row of ``INPUTS`` numbers."""
    tree, pitches = evidence.tree, evidence.segment_pitches
    of_leaf = np.flatnonzero(tree.last - tree.first == 1)
    earlier, later = np.maximum(leaves - 1, 0), np.minimum(leaves + 1, tree.leaves - 1)
    node = of_leaf[leaves]
    parent = np.where(tree.parent[node] < 0, node, tree.parent[node])
    here, above, before, after = (pitches[at] for at in (node, parent, of_leaf[earlier], of_leaf[later]))
    row, place = np.nonzero(here[:, :, _HERE[0]] > 1e-4)
    about = (here[..., _HERE], above[..., _ABOVE], before[..., _BESIDE], after[..., _BESIDE])
    around = (evidence.opening_pitches[leaves][..., _OPENING], evidence.context[leaves][..., _CONTEXT])
    twice = np.tile(np.concatenate((*about, *around), axis=2).reshape(len(leaves), -1), 2)
    turned = sliding_window_view(twice, 12 * _TURNED, axis=1)[row, place * _TURNED]
    own = [facts[row, place][:, _OWN] for facts in (here, above, before, after)]
    edges = (evidence.boundaries[at][:, _BOUNDARY] for at in (leaves, later))
    whole = np.concatenate((evidence.segments[node][:, _SEGMENT], *edges), axis=1)
    return leaves[row], place, np.concatenate((turned, *own, whole[row]), axis=1)


def _chances(odds: np.ndarray) -> np.ndarray:
    chances = np.exp(odds - odds.max(axis=1, keepdims=True))
    return chances / chances.sum(axis=1, keepdims=True)


def answers(odds: np.ndarray) -> list[np.ndarray]:
    """From the network's log odds, the chances of each question's answers."""
    return [_chances(part) for part in np.split(odds, np.cumsum(list(QUESTIONS.values()))[:-1], axis=1)]


def _strength(chance: np.ndarray) -> np.ndarray:
    """Log odds, from -1 to 1."""
    return np.log((chance + 1e-6) / (1 - chance + 1e-6)).clip(-_SURE, _SURE) / _SURE


def fill_in(evidence: "Evidence", network: Network) -> np.ndarray:
    """Set the facts of ``FROM_ROLES``. Returns [bar, mode, tonic]: the keys that the notes' degrees point to."""
    tree, parts = evidence.tree, []
    for start in range(0, tree.leaves, _AT_ONCE):
        leaf, place, rows = inputs(evidence, np.arange(start, min(start + _AT_ONCE, tree.leaves)))
        parts.append((leaf, place, network.log_odds(rows)))
    leaf, place, odds = map(np.concatenate, zip(*parts, strict=True))
    member, bass, begins, degree = answers(odds)

    roles = {
        "tone": 1 - member[:, ORNAMENT],
        "root": member[:, ROOT],
        "seventh": member[:, SEVENTH],
        "bass": bass[:, 1],
    }
    sums = np.zeros((tree.leaves + 1, 12, len(roles)))
    sums[leaf + 1, place] = _strength(np.stack(list(roles.values()), axis=1)) * np.minimum(
        evidence.beats[leaf, None], 2
    )
    np.cumsum(sums, axis=0, out=sums)
    columns = [list(SEGMENT_PITCH).index(f"acts_as_{role}") for role in roles]
    evidence.segment_pitches[..., columns] = sums[tree.last] - sums[tree.first]
    for role in ("root", "bass"):
        evidence.opening_pitches[leaf, place, list(OPENING_PITCH).index(f"opens_as_{role}")] = roles[role]

    count = np.maximum(np.bincount(leaf, minlength=tree.leaves), 1)
    change = np.bincount(leaf, _strength(begins[:, 1]), tree.leaves) / count
    evidence.boundaries[:, list(BOUNDARY).index("acts_as_change")] = 2 * change
    votes = np.zeros((len(evidence.likely_keys) + 2, 2, 12))
    tonic = (place[:, None] + np.arange(12)) % 12
    for mode, name in enumerate(("major", "minor")):
        cells, chances = (12 * leaf[:, None] + tonic).ravel(), degree[:, 12 * mode : 12 * mode + 12].ravel()
        key = np.bincount(cells, chances, 12 * tree.leaves).reshape(-1, 12) / count[:, None]
        evidence.context[..., list(CONTEXT).index(f"acts_in_{name}")] = key
        evidence.context[..., list(CONTEXT).index(f"fits_{name}")] = np.log1p(100 * key) / 4
        np.add.at(votes[:, mode], tree.bar + 1, key)
    votes /= np.maximum(votes.sum(axis=(1, 2), keepdims=True), 1e-9)
    return (votes[1:-1] + 0.5 * (votes[:-2] + votes[2:])) / 2
