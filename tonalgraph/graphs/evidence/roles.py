"""What each note does: whether it behaves as a chord tone, a root or the true bass, and as which degree.

These are learned first, by one small network, and are then facts like any other. The network sees one pitch of one
leaf at a time, with the other facts counted from that pitch, so it hears every transposition alike.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonalgraph.graphs.evidence.facts import (
    BOUNDARY,
    CONTEXT,
    FROM_ROLES,
    OF_HABIT,
    OPENING_PITCH,
    SEGMENT,
    SEGMENT_PITCH,
)
from tonalgraph.support import kernel
from tonalgraph.support.network import Network, softmax

if TYPE_CHECKING:
    from tonalgraph.graphs.evidence import Evidence

# The questions, and how many answers each has. A degree is 12 * mode + the tonic's place above the pitch.
QUESTIONS = {"member": 5, "bass": 2, "begins": 2, "degree": 24}
ROOT, SEVENTH, ORNAMENT = 0, 3, 4
ANSWERS = sum(QUESTIONS.values())
_SURE = 5.0  # the furthest log odds
_AT_ONCE = 256  # leaves, whose inputs then stay in the processor's cache
_FILLED_AT_ONCE = 16 * _AT_ONCE
_ACTS_AS = ("tone", "root", "seventh", "bass")


def _columns(facts: dict, names: str = "") -> list[int]:
    return [list(facts).index(name) for name in names.split() or facts if name not in FROM_ROLES | OF_HABIT]


# A stored network takes its inputs in this order, so a change here needs a new format of the weights.
_HERE = _columns(
    SEGMENT_PITCH,
    "share first_bass lowest_so_far implied_bass structural before after in_bar in_beat standing_bass in_figure",
)
_BESIDE, _ABOVE = _columns(SEGMENT_PITCH, "share first_bass"), _columns(SEGMENT_PITCH, "share lowest accent")
_OPENING = _columns(
    OPENING_PITCH, "held_over first_beat first_two_beats opening_low bass_before next_bass opening_top"
)
_CONTEXT = _columns(
    CONTEXT,
    "signature soon earlier nearby_bass in_force coming last_arrival next_arrival likely_major likely_minor home_major "
    "home_minor dominants resting lately shortly closes_major closes_minor phrase_end final_bass piece",
)
_OWN, _SEGMENT, _BOUNDARY = _columns(SEGMENT_PITCH), _columns(SEGMENT), _columns(BOUNDARY)
_TURNED = len(_HERE) + 2 * len(_BESIDE) + len(_ABOVE) + len(_OPENING) + len(_CONTEXT)
INPUTS = 12 * _TURNED + 4 * len(_OWN) + len(_SEGMENT) + 2 * len(_BOUNDARY)
_SINCE_VERSION_3 = (
    "standing_bass in_figure afterbeat_bass final_bass piece afterbeat afterbeat_chord usual_afterbeat new_figure "
    "early accompanied tense grounded slow_bass long_piece"
)


def older_inputs() -> np.ndarray:
    """[input]: whether a network that was stored in version 2 has it."""

    def had(facts: dict, columns: list[int]) -> list[bool]:
        return [list(facts)[column] not in _SINCE_VERSION_3.split() for column in columns]

    turned = (
        had(SEGMENT_PITCH, _HERE + _ABOVE + 2 * _BESIDE)
        + had(OPENING_PITCH, _OPENING)
        + had(CONTEXT, _CONTEXT)
    )
    return np.array(
        12 * turned + 4 * had(SEGMENT_PITCH, _OWN) + had(SEGMENT, _SEGMENT) + 2 * had(BOUNDARY, _BOUNDARY)
    )


class _Asked(NamedTuple):
    """The pitches that sound in some leaves. ``row`` says which of those leaves each is in."""

    row: np.ndarray
    place: np.ndarray
    around: np.ndarray  # [leaf, place * fact], which each pitch sees counted from its own place
    own: np.ndarray  # [pitch, fact]
    whole: np.ndarray  # [leaf, fact]

    def turned(self) -> np.ndarray:
        views = sliding_window_view(np.tile(self.around, 2), 12 * _TURNED, axis=1)
        return views[self.row, self.place * _TURNED]


def _asked(evidence: "Evidence", leaves: np.ndarray) -> _Asked:
    tree, pitches = evidence.tree, evidence.segment_pitches
    earlier, later = np.maximum(leaves - 1, 0), np.minimum(leaves + 1, tree.leaves - 1)
    node = tree.of_leaf[leaves]
    parent = np.where(tree.parent[node] < 0, node, tree.parent[node])
    nodes = np.stack((node, parent, tree.of_leaf[earlier], tree.of_leaf[later]), axis=1)
    near = pitches[nodes]  # [leaf, here/above/before/after, place, fact]
    row, place = np.nonzero(near[:, 0, :, _HERE[0]] > 1e-4)
    about = (near[:, at][..., columns] for at, columns in enumerate((_HERE, _ABOVE, _BESIDE, _BESIDE)))
    around = (evidence.opening_pitches[leaves][..., _OPENING], evidence.context[leaves][..., _CONTEXT])
    turnable = np.concatenate((*about, *around), axis=2).reshape(len(leaves), -1)
    own = near[row, :, place].take(_OWN, axis=2).reshape(len(row), 4 * len(_OWN))
    edges = (evidence.boundaries[at][:, _BOUNDARY] for at in (leaves, later))
    whole = np.concatenate((evidence.segments[node][:, _SEGMENT], *edges), axis=1)
    return _Asked(row, place, turnable, own, whole)


def inputs(evidence: "Evidence", leaves: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each pitch that sounds in some leaves: the leaf, the pitch's place, and a row of ``INPUTS`` numbers."""
    asked = _asked(evidence, leaves)
    rows = np.concatenate((asked.turned(), asked.own, asked.whole[asked.row]), axis=1)
    return leaves[asked.row], asked.place, rows


def _turned_product(asked: _Asked, weights: np.ndarray) -> np.ndarray:
    """Most facts are 0, which the kernel makes use of."""
    if not kernel.takes(weights):
        return asked.turned() @ weights
    product = np.empty((len(asked.row), weights.shape[1]), np.float32)
    kernel.run(
        "turned_rows",
        len(product),
        len(asked.around),
        *weights.shape,
        asked.around,
        asked.row,
        asked.place,
        weights,
        product,
    )
    return product


def _log_odds(evidence: "Evidence", leaves: np.ndarray, network: Network) -> tuple[np.ndarray, ...]:
    """:func:`inputs` with the network's answers to its rows, which are never put together."""
    asked, turned, whole = _asked(evidence, leaves), 12 * _TURNED, 12 * _TURNED + 4 * len(_OWN)
    hidden = _turned_product(asked, network.hidden[:turned])
    hidden += asked.own @ network.hidden[turned:whole]
    hidden += (asked.whole @ network.hidden[whole:] + network.bias)[asked.row]
    return leaves[asked.row], asked.place, network.activation(hidden) @ network.output + network.prior


def answers(odds: np.ndarray) -> list[np.ndarray]:
    """From the network's log odds, the chances of each question's answers."""
    return [softmax(part) for part in np.split(odds, np.cumsum(list(QUESTIONS.values()))[:-1], axis=1)]


def _strength(chance: np.ndarray) -> np.ndarray:
    """Log odds, from -1 to 1."""
    return np.log((chance + 1e-6) / (1 - chance + 1e-6)).clip(-_SURE, _SURE) / _SURE


def fill_in(evidence: "Evidence", network: Network) -> np.ndarray:
    """Set the facts of ``FROM_ROLES``. Returns [bar, mode, tonic]: the keys that the notes' degrees point to."""
    tree, votes = evidence.tree, np.zeros((len(evidence.likely_keys) + 2, 2, 12))
    sums = np.zeros((tree.leaves + 1, 12, len(_ACTS_AS)))
    for start in range(0, tree.leaves, _FILLED_AT_ONCE):
        stop = min(start + _FILLED_AT_ONCE, tree.leaves)
        parts = np.split(np.arange(start, stop), range(_AT_ONCE, stop - start, _AT_ONCE))
        leaf, place, odds = map(
            np.concatenate, zip(*(_log_odds(evidence, p, network) for p in parts), strict=True)
        )
        leaves = slice(start, stop)
        sums[1:][leaves], keys = _fill_leaves(evidence, leaves, leaf - start, place, odds)
        np.add.at(votes, tree.bar[leaves] + 1, keys)
    np.cumsum(sums, axis=0, out=sums)
    for role, name in enumerate(_ACTS_AS):
        column = list(SEGMENT_PITCH).index(f"acts_as_{name}")
        evidence.segment_pitches[..., column] = sums[tree.last, :, role] - sums[tree.first, :, role]
    votes /= np.maximum(votes.sum(axis=(1, 2), keepdims=True), 1e-9)
    return (votes[1:-1] + 0.5 * (votes[:-2] + votes[2:])) / 2


def _fill_leaves(
    evidence: "Evidence", leaves: slice, leaf: np.ndarray, place: np.ndarray, odds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Set the facts of some leaves. Returns their [leaf, place, role] and their votes as [leaf, mode, tonic]."""
    (member, bass, begins, degree), size = answers(odds), leaves.stop - leaves.start
    roles = np.stack((1 - member[:, ORNAMENT], member[:, ROOT], member[:, SEVENTH], bass[:, 1]), axis=1)
    strengths = np.zeros((size, 12, len(_ACTS_AS)))
    strengths[leaf, place] = _strength(roles) * np.minimum(evidence.beats[leaves][leaf, None], 2)
    for name in ("root", "bass"):
        column = list(OPENING_PITCH).index(f"opens_as_{name}")
        evidence.opening_pitches[leaves][leaf, place, column] = roles[:, _ACTS_AS.index(name)]

    count = np.maximum(np.bincount(leaf, minlength=size), 1)
    change = np.bincount(leaf, _strength(begins[:, 1]), size) / count
    evidence.boundaries[leaves, list(BOUNDARY).index("acts_as_change")] = 2 * change
    cells, keys = (12 * leaf[:, None] + (place[:, None] + np.arange(12)) % 12).ravel(), []
    for mode, name in enumerate(("major", "minor")):
        chances = degree[:, 12 * mode : 12 * mode + 12].ravel()
        keys.append(key := np.bincount(cells, chances, 12 * size).reshape(-1, 12) / count[:, None])
        evidence.context[leaves, :, list(CONTEXT).index(f"acts_in_{name}")] = key
        evidence.context[leaves, :, list(CONTEXT).index(f"fits_{name}")] = np.log1p(100 * key) / 4
    return strengths, np.stack(keys, axis=1)
