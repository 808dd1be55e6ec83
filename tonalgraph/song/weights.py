"""The files of learned numbers: NumPy archives whose arrays are named after what they serve.

A user's file may hold any of melody, form, chords and Jiang's melody. What it lacks comes from the shipped files.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

from tonalgraph.errors import InputError, naming
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath, read_bytes
from tonalgraph.support.resources import WEIGHTS
from tonalgraph.support.stored import Arrays

T = TypeVar("T")
FORMAT_VERSION = 1
TASKS = ("melody", "form", "chords", "jiang")


def dump(arrays: Arrays) -> bytes:
    """The content of a weights file."""
    return stored.dump_arrays({"format_version": FORMAT_VERSION, **arrays})


def _parse(data: bytes) -> Arrays:
    arrays = stored.read_arrays(data)
    stored.check_version(arrays.get("format_version", np.array(None)).tolist(), FORMAT_VERSION)
    if not any(name.partition(".")[0] in TASKS for name in arrays):
        raise InputError(
            "these weights are not for songs; make some with 'tonalgraph train' on a folder of songs"
        )
    return arrays


@cache
def _shipped(task: str, build: Callable[[Arrays], T]) -> T:
    return stored.read(WEIGHTS / f"song-{task}.npz", lambda data: build(_parse(data)))


def load(task: str, build: Callable[[Arrays], T], path: FilePath | None) -> T:
    """The model for one of ``TASKS``, built from the file at ``path`` if that has one."""
    if path is not None:
        with naming(path):
            arrays = _parse(read_bytes(path))
            if any(name.startswith(f"{task}.") for name in arrays):
                return build(arrays)
    return _shipped(task, build)
