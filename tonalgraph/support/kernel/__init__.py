"""The compiled kernel: inner loops in C, each the twin of a slower one in NumPy or lxml.
It may import nothing else of ours. There is none without a compiler, or with ``TONALGRAPH_KERNEL=0``.
"""

import ctypes
import os
from functools import cache

import numpy as np

from tonalgraph.support.kernel.building import HOME, library_name

# Each loop's arguments: a number, a text, or an array of bytes, whole numbers, floats or doubles.
# A capital is written to.
_ARGUMENTS = {
    "pitch_merits": "nnnnfwfF",
    "forward": "nnnwwwffwfffffFFD",
    "backward": "nnnwwwffwfffffFFD",
    "leaf_chances": "nnwwffffF",
    "pointers": "nndDW",
    "between": "nnnddfddF",
    "add_rows": "nnnwfF",
    "transposed": "nnfF",
    "turned_rows": "nnnfwwfF",
    "nearest": "nnwwwwW",
    "beliefs": "nnddD",
    "plain_notes": "ntBWW",
}
_TYPES = {"b": np.uint8, "w": np.int64, "f": np.float32, "d": np.float64}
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
    """Run a loop, once :func:`takes` or :func:`is_there` has said yes."""
    passed: list[object] = []
    arrays = []  # kept alive until the loop returns
    for kind, argument in zip(_ARGUMENTS[loop], arguments, strict=True):
        if kind in "nt":
            passed.append(ctypes.c_int64(int(argument)) if kind == "n" else ctypes.c_char_p(bytes(argument)))
            continue
        arrays.append(np.ascontiguousarray(argument, _TYPES[kind.lower()]))
        if kind.isupper() and arrays[-1] is not argument:
            raise TypeError(f"{loop} cannot write to an array of this type or layout")
        passed.append(_address(arrays[-1]))
    getattr(_library(), loop)(*passed)
