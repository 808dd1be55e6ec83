"""The compiled kernel: the tonal graph's inner loops in C, each the twin of a slower one in NumPy.
It may import nothing else of ours. There is none without a compiler, or with ``TONALGRAPH_KERNEL=0``.
"""

import ctypes
import os
from functools import cache

import numpy as np

from tonalgraph.graphs.kernel.building import SOURCE, library_name

# Each loop's arguments: a number, or an array of whole numbers, floats or doubles. A capital is written to.
_ARGUMENTS = {
    "pitch_merits": "nnnnfwfF",
    "forward": "nnnwwwffwfffffFFD",
    "backward": "nnnwwwffwfffffFFD",
    "leaf_chances": "nnwwffffF",
    "pointers": "nndDW",
}
_TYPES = {"w": np.int64, "f": np.float32, "d": np.float64}
_WIDEST = 20_000  # a row of states or facts, which the loops keep on the stack


@cache
def _library() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(str(SOURCE.with_name(library_name())))
    except OSError:
        return None


def takes(table: np.ndarray, dtype: type = np.float32) -> bool:
    """Whether there is a kernel, and it can work on the rows of this table."""
    wanted = os.environ.get("TONALGRAPH_KERNEL") != "0"
    return wanted and table.dtype == dtype and 0 < table[:1].size <= _WIDEST and _library() is not None


def run(loop: str, *arguments: int | np.ndarray) -> None:
    """Run a loop of ``loops.c``, once :func:`takes` has said yes."""
    passed: list[object] = []
    arrays = []  # kept alive until the loop returns
    for kind, argument in zip(_ARGUMENTS[loop], arguments, strict=True):
        if kind == "n":
            passed.append(ctypes.c_int64(int(argument)))
            continue
        arrays.append(np.ascontiguousarray(argument, _TYPES[kind.lower()]))
        if kind.isupper() and arrays[-1] is not argument:
            raise TypeError(f"{loop} cannot write to an array of this type or layout")
        passed.append(ctypes.c_void_p(arrays[-1].ctypes.data))
    getattr(_library(), loop)(*passed)
