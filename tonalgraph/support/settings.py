"""The small TOML files in which users set a method's numbers.

A user's file need name only what it changes: the rest comes from the shipped file.
"""

import tomllib
from collections.abc import Mapping
from typing import Any

from tonalgraph.errors import InputError, naming
from tonalgraph.support.files import FilePath, decode, read_bytes

LARGEST = 1000.0


def check_version(found: object, newest: int) -> None:
    """Refuse a stored file whose ``format_version`` this release cannot open."""
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise InputError("format_version is missing or is not a whole number")
    if found > newest:
        raise InputError(f"format_version {found} is newer than this tonalgraph reads ({newest}); upgrade")


def parse_toml(data: bytes, *, method: str, newest: int = 1) -> dict[str, Any]:
    """The tables of a settings file for ``method``, without its ``format_version`` and ``method``."""
    try:
        tables = tomllib.loads(decode(data))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not a TOML weights file for method '{method}': {error}") from None
    check_version(tables.pop("format_version", 1), newest)
    if (found := tables.pop("method", method)) != method:
        raise InputError(f"these weights are for method {found!r}, not {method!r}")
    return tables


def read_toml(path: FilePath, *, method: str, newest: int = 1) -> dict[str, Any]:
    """:func:`parse_toml` on a file."""
    with naming(path):
        return parse_toml(read_bytes(path), method=method, newest=newest)


def dump_toml(tables: Mapping[str, Any], *, method: str, version: int = 1) -> bytes:
    """The inverse of :func:`parse_toml`."""
    import tomli_w

    return tomli_w.dumps({"format_version": version, "method": method, **tables}).encode()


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
