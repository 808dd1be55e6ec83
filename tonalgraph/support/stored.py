"""Stored files of weights and models: the one way to open them, check their version and write them.

Numbers that users set are TOML, and a user's file need name only what it changes. Learned arrays are NumPy
``.npz`` archives, written repeatably, and read with no pickles and within limits.
"""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.support import limits
from tonalgraph.support.files import FilePath, decode, read_bytes
from tonalgraph.support.resources import WEIGHTS

T = TypeVar("T")
Arrays = Mapping[str, np.ndarray]
LARGEST = 1000.0
_PLAIN_ARRAY = re.compile(
    rb"\x93NUMPY\x01\0..{'descr': '([<|][fiu]\d)', 'fortran_order': False, 'shape': \(([\d, ]*)\), } *\n",
    re.DOTALL,
)


def read(path: FilePath, parse: Callable[[bytes], T]) -> T:
    """A file, parsed. Any error names it."""
    with naming(path):
        return parse(read_bytes(path))


@cache
def _shipped(name: str, parse: Callable[[bytes], Any]) -> Any:
    return read(WEIGHTS / name, parse)


def load(given: object, kind: type[T], parse: Callable[[bytes], T], *, shipped: str) -> T:
    """The weights that a caller means: those in a file, those already loaded, or for None the ``shipped`` file's."""
    if given is None:
        return _shipped(shipped, parse)
    if isinstance(given, str | os.PathLike):
        return read(given, parse)
    if not isinstance(given, kind):
        raise UsageError(f"weights are the path of a file, not {type(given).__name__}")
    return given


@contextmanager
def damaged(message: str) -> Iterator[None]:
    """Blame the file for whatever goes wrong in taking it apart. ``message`` may hold ``{kind}`` and ``{error}``."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, json and NumPy raise many unrelated types
        raise InputError(message.format(kind=type(error).__name__, error=error)) from None


def check_version(found: object, newest: int) -> None:
    """Refuse a stored file whose ``format_version`` this release cannot open."""
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise InputError("format_version is missing or is not a whole number")
    if found > newest:
        raise InputError(f"format_version {found} is newer than this tonalgraph reads ({newest}); upgrade")


def check_method(found: object, method: str) -> None:
    if found != method:
        raise InputError(f"these weights are for method {found!r}, not {method!r}")


def parse_toml(data: bytes, *, method: str) -> dict[str, Any]:
    """The tables of a settings file for ``method``, without its ``format_version`` and ``method``."""
    import tomllib

    try:
        tables = tomllib.loads(decode(data))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not a TOML weights file for method '{method}': {error}") from None
    check_version(tables.pop("format_version", 1), newest=1)
    check_method(tables.pop("method", method), method)
    return tables


def dump_toml(tables: Mapping[str, Any], *, method: str) -> bytes:
    """The inverse of :func:`parse_toml`."""
    import tomli_w

    return tomli_w.dumps({"format_version": 1, "method": method, **tables}).encode()


def read_arrays(data: bytes) -> dict[str, np.ndarray]:
    """Every array of an archive, by name."""
    with damaged("not a weights archive, or a damaged one"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(item.file_size for item in archive.infolist())
        limits.check(unpacked, limits.MAX_BYTES, "bytes when unpacked")
        return {name.removesuffix(".npy"): _array(archive.read(name)) for name in archive.namelist()}


def _array(data: bytes) -> np.ndarray:
    """A ``.npy`` file. NumPy is slow to parse a header, so the usual kind is matched here."""
    if not (plain := _PLAIN_ARRAY.match(data)):
        return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    shape = [int(length) for length in plain[2].split(b",") if length.strip()]
    return np.frombuffer(data, plain[1].decode(), offset=plain.end()).reshape(shape).copy()


def dump_arrays(arrays: Mapping[str, object]) -> bytes:
    """The same arrays always give the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return file.getvalue()


def checked(arrays: Arrays, name: str, shape: tuple[int, ...]) -> np.ndarray:
    """An array of a weights file, which must hold numbers of moderate size in the given shape."""
    array = arrays.get(name)
    if array is None or array.shape != shape or array.dtype.kind != "f" or not (np.abs(array) < 1e4).all():
        raise InputError(f"the weights are damaged: {name} is missing or is not {shape} numbers")
    return array.astype(np.float32)


def numbers(
    table: object, where: str, *, names: Mapping[str, Any] | None = None, largest: float = LARGEST
) -> dict[str, float]:
    """A table of numbers from 0 to ``largest``, whose keys are among ``names`` if those are given."""
    if not isinstance(table, Mapping):
        raise InputError(f"[{where}] must be a table of numbers")
    for name, value in table.items():
        if names is not None and name not in names:
            raise InputError(f"[{where}] has no setting {name!r}; it has {', '.join(names)}")
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= largest:
            raise InputError(f"[{where}] {name} must be a number from 0 to {largest:g}, not {value!r}")
    return {name: float(value) for name, value in table.items()}
