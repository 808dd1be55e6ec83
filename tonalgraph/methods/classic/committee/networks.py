"""The networks, what they see, how they vote, and their file.

The file is a NumPy ``.npz`` archive, read without pickles. It has a ``format_version``, and for each committee
its three networks' weights, stacked: ``key2.hidden``, ``key2.hidden_bias``, ``key2.output`` and so on.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.methods.classic.keys import KEYS
from tonalgraph.support import limits, stored
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key
from tonalgraph.theory import quality as q

FLATTEST, LETTERS = -10, 26  # the inputs for one sonority run from E double flat to G double sharp
MEMBERS = 3
KEY_REACHES = (2, 3, 4, 5, 6)  # sonorities seen on each side
ROOT_REACH, QUALITY_REACH = 2, 1
QUALITIES = tuple(quality for quality in q.QUALITIES if quality not in q.AUGMENTED_SIXTHS)
# I, II, III, IV, V, flat VI, sharp VI, flat VII and sharp VII, in fifths from the tonic, by mode.
ROOTS = ((0, 2, 4, -1, 1, -4, 3, -2, 5), (0, 2, -3, -1, 1, -4, 3, -2, 5))
# Each committee's number of inputs and of outputs.
SHAPES = {f"key{reach}": ((2 * reach + 1) * LETTERS, KEYS) for reach in KEY_REACHES}
SHAPES["root"] = ((2 * ROOT_REACH + 1) * LETTERS + 1, len(ROOTS[0]))
SHAPES["quality"] = ((2 * QUALITY_REACH + 1) * LETTERS, len(QUALITIES))
_MOST_UNITS = 1024
_BLOCK = 4096
_STORED = {"hidden": "hidden", "hidden_bias": "bias", "output": "output", "output_bias": "prior"}

Committee = Sequence[Network]


def votes(committee: Committee, inputs: np.ndarray) -> np.ndarray:
    """[sonorities, outputs]: how many members choose each, plus under half a vote to settle ties."""
    blocks = (inputs[first : first + _BLOCK].astype(np.float32) for first in range(0, len(inputs), _BLOCK))
    return np.concatenate([tally([member.probability(block) for member in committee]) for block in blocks])


def tally(opinions: Sequence[np.ndarray]) -> np.ndarray:
    """Each member votes for the output that it rates highest. Their mean share of the ratings settles ties."""
    ratings = np.asarray(opinions)
    chosen = ratings.argmax(axis=2)[:, :, None] == np.arange(ratings.shape[2])
    return chosen.sum(axis=0) + (ratings / ratings.sum(axis=2, keepdims=True)).mean(axis=0) / 2


def letters(slices: Slices, shift: int = 0) -> np.ndarray:
    """[sonorities, ``LETTERS``]: which spelled notes sound, once moved by ``shift`` fifths.

    A note beyond either end takes its enharmonic name.
    """
    present = np.zeros((len(slices), LETTERS), bool)
    for column, sounds in enumerate(slices.spelled.T > 0):
        place = column + slices.flattest + shift - FLATTEST
        present[:, place % 12 if place < 0 else min(place, LETTERS - 12 + (place - LETTERS) % 12)] |= sounds
    return present


def windows(present: np.ndarray, reach: int) -> np.ndarray:
    """Each row beside the ``reach`` rows before and after it. Past the ends there is silence."""
    padded = np.pad(present, ((reach, reach), (0, 0)))
    return np.hstack([padded[first : first + len(present)] for first in range(2 * reach + 1)])


def chord_inputs(slices: Slices, keys: Sequence[Key]) -> tuple[np.ndarray, np.ndarray]:
    """What the root and the quality networks see: each window moved to C major or A minor."""
    signatures = np.array([key.signature for key in keys])
    around = np.zeros((len(slices), SHAPES["root"][0] - 1), bool)
    for signature in set(signatures.tolist()):
        here = signatures == signature
        around[here] = windows(letters(slices, -signature), ROOT_REACH)[here]
    margin = (ROOT_REACH - QUALITY_REACH) * LETTERS
    return np.column_stack((around, [key.minor for key in keys])), around[:, margin:-margin]


def to_bytes(committees: dict[str, Committee]) -> bytes:
    arrays = {
        f"{name}.{field}": np.array([getattr(member, part) for member in committee], np.float16)
        for name, committee in committees.items()
        for field, part in _STORED.items()
    }
    return stored.dump_arrays({"format_version": 1, **arrays})


def _committee(arrays: dict[str, np.ndarray], name: str) -> Committee:
    inputs, outputs = SHAPES[name]
    found = [arrays.get(f"{name}.{field}", np.zeros(0)) for field in _STORED]
    units = found[1].size // MEMBERS
    limits.check(units, _MOST_UNITS, "hidden units")
    for array, shape in zip(found, ((inputs, units), (units,), (units, outputs), (outputs,)), strict=True):
        well_formed = units and array.shape == (MEMBERS, *shape) and array.dtype.kind == "f"
        if not (well_formed and np.abs(array).max() <= stored.LARGEST):
            raise InputError("not a weights file for method 'committee', or a damaged one")
    return [Network(*member) for member in zip(*(array.astype(np.float32) for array in found), strict=True)]


@lru_cache(maxsize=2)
def parse(data: bytes) -> dict[str, Committee]:
    """The inverse of :func:`to_bytes`."""
    arrays = stored.read_arrays(data)
    stored.check_version(arrays.get("format_version", np.array(1)).tolist(), 1)
    return {name: _committee(arrays, name) for name in SHAPES}


def load(weights: FilePath | None = None) -> dict[str, Committee]:
    return stored.load(weights, dict, parse, shipped="committee.npz")
