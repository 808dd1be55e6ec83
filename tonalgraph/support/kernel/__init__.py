"""The compiled kernel: inner loops in C, each the twin of a slower one in NumPy or lxml.
It may import nothing else of ours. There is none without a compiler, or with ``TONALGRAPH_KERNEL=0``.
"""

import ctypes
import os
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from tonalgraph.support.kernel.building import HOME, library_name

_WHOLE, _FLOAT, _DOUBLE, _BYTE = np.int64, np.float32, np.float64, np.uint8


class _Array(NamedTuple):
    """What a loop expects of an array: its type and size and, if it holds indices, the number that they are below."""

    dtype: type
    size: int
    below: int | None = None
    written: bool = False


def _out(dtype: type, size: int) -> _Array:
    return _Array(dtype, size, written=True)


def _sums(nodes: int, leaves: int, slots: int, numerals: int, *, rows: tuple[int, int]) -> list[_Array]:
    """Forward and backward take the same arrays, and fill two that have a row for each leaf, or one more."""
    states = 2 * slots * numerals
    edges = (leaves * states, 2 * numerals**2, leaves * (2 * slots) ** 2, 2 * numerals, 2 * numerals)
    return [
        *(
            _Array(_WHOLE, nodes, nodes),
            _Array(_WHOLE, leaves + 2, nodes + 1),
            _Array(_WHOLE, nodes, leaves + 1),
        ),
        *(_Array(_FLOAT, nodes * states), _Array(_FLOAT, nodes), _Array(_WHOLE, leaves * 2 * slots)),
        *(_Array(_FLOAT, size) for size in edges),
        *(_out(_FLOAT, (leaves + more) * states) for more in rows),
        _out(_DOUBLE, leaves + 1),
    ]


# A loop takes some numbers and then some arrays. Here those numbers say what the arrays must be.
_LOOPS: dict[str, Callable[..., Sequence[_Array]]] = {
    "pitch_merits": lambda rows, size, slots, numerals: (
        *(_Array(_FLOAT, rows * size), _Array(_WHOLE, rows * 2 * slots, 12)),
        *(_Array(_FLOAT, 4 * size * numerals), _out(_FLOAT, rows * 2 * slots * numerals)),
    ),
    "forward": partial(_sums, rows=(1, 0)),
    "backward": partial(_sums, rows=(0, 1)),
    "leaf_chances": lambda nodes, leaves, size: (
        *(_Array(_WHOLE, nodes, leaves), _Array(_WHOLE, nodes, leaves + 1)),
        *(_Array(_FLOAT, count) for count in (nodes * size, nodes, leaves * size, (leaves + 1) * size)),
        _out(_FLOAT, leaves * size),
    ),
    "pointers": lambda layers, size: (
        _Array(_DOUBLE, layers * size**2),
        _out(_DOUBLE, size),
        _out(_WHOLE, layers * size),
    ),
    "between": lambda slices, width, count: (
        *(_Array(_DOUBLE, slices + 1), _Array(_DOUBLE, (slices + 1) * width), _Array(_FLOAT, slices * width)),
        *(_Array(_DOUBLE, count), _Array(_DOUBLE, count), _out(_FLOAT, count * width)),
    ),
    "add_rows": lambda cells, count, width: (
        *(_Array(_WHOLE, cells, count + 1), _Array(_FLOAT, count * width)),
        _out(_FLOAT, cells * width),
    ),
    "transposed": lambda rows, columns: (_Array(_FLOAT, rows * columns), _out(_FLOAT, rows * columns)),
    "turned_rows": lambda rows, leaves, size, units: (
        *(_Array(_FLOAT, leaves * size), _Array(_WHOLE, rows, leaves), _Array(_WHOLE, rows, 12)),
        *(_Array(_FLOAT, size * units), _out(_FLOAT, rows * units)),
    ),
    "nearest": lambda notes, reach: (
        *(
            _Array(_WHOLE, notes + 1),
            _Array(_WHOLE, notes, notes),
            _Array(_WHOLE, notes),
            _Array(_WHOLE, notes),
        ),
        _out(_WHOLE, notes),
    ),
    "beliefs": lambda bars, keys: (
        _Array(_DOUBLE, bars * keys),
        _Array(_DOUBLE, keys**2),
        _out(_DOUBLE, bars * keys),
    ),
    "plain_notes": lambda size: (
        *(_Array(_BYTE, size), _out(_BYTE, size)),
        *(_out(_WHOLE, (size // SHORTEST_NOTE + 1) * NOTE_COLUMNS), _out(_WHOLE, 2)),
    ),
}
SHORTEST_NOTE: int = 48  # as in notes.c
NOTE_COLUMNS: int = 14
_WIDEST = 20_000  # a row of states or facts, which the loops keep on the stack


@cache
def _library() -> ctypes.CDLL | None:
    try:
        return None if os.environ.get("TONALGRAPH_KERNEL") == "0" else ctypes.CDLL(str(HOME / library_name()))
    except OSError:
        return None


def is_there() -> bool:
    return _library() is not None


def takes(table: np.ndarray, dtype: type = np.float32) -> bool:
    """Whether there is a kernel, and it can work on the rows of this table."""
    return table.dtype == dtype and 0 < table[:1].size <= _WIDEST and is_there()


def _address(array: np.ndarray) -> object:
    """NumPy's own way is the slower, but also takes an array that is empty or read-only."""
    try:
        return ctypes.byref(ctypes.c_char.from_buffer(array.data))
    except (TypeError, ValueError):
        return ctypes.c_void_p(array.ctypes.data)


def run(loop: str, *arguments: int | bytes | np.ndarray) -> None:
    """Run a loop, once :func:`takes` or :func:`is_there` has said yes. C checks nothing, so this checks the arrays."""
    numbers = [number for number in arguments if isinstance(number, int)]
    arrays = []
    for wanted, given in zip(_LOOPS[loop](*numbers), arguments[len(numbers) :], strict=True):
        array = (
            np.frombuffer(given, _BYTE)
            if isinstance(given, bytes)
            else np.ascontiguousarray(given, wanted.dtype)
        )
        if wanted.written and (array is not given or not array.flags.writeable):
            raise TypeError(f"{loop} cannot write to an array of this type or layout")
        if array.size != wanted.size:
            raise ValueError(f"{loop} needs an array of {wanted.size} numbers, not {array.size}")
        if wanted.below is not None and array.view(np.uint64).max(initial=0) >= max(wanted.below, 1):
            raise IndexError(
                f"{loop} needs indices from 0 to {wanted.below - 1}"
            )  # unsigned, -1 is the largest
        arrays.append(array)
    getattr(_library(), loop)(*map(ctypes.c_int64, numbers), *map(_address, arrays))
