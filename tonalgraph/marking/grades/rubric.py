"""What each part of a label is worth, and which notations a course accepts. ``weights/rubric.toml`` explains each."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from tonalgraph.errors import InputError
from tonalgraph.support import stored
from tonalgraph.support.files import decode
from tonalgraph.support.resources import WEIGHTS

FORMAT_VERSION = 1
SHIPPED = WEIGHTS / "rubric.toml"
CHORD_PARTS = ("key", "degree", "quality", "inversion")
PARTS = (*CHORD_PARTS, "pivots", "cadences")
SIX_FOURS = ("Cad64", "I64", "V64", "V")


@dataclass(frozen=True)
class Rubric:
    """``points`` has each of :data:`PARTS`, and ``extra``."""

    points: Mapping[str, float]
    six_four: tuple[str, ...]
    inversion_letters: bool
    applied_by_root: bool
    modulation_for_applied: bool
    capitals: bool
    credit_flagged: bool
    found_cadences: bool

    @property
    def chord(self) -> float:
        """What one chord is worth."""
        return sum(self.points[part] for part in CHORD_PARTS)


def _tables(data: bytes) -> dict[str, Any]:
    try:
        tables = tomllib.loads(decode(data))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not a rubric in TOML: {error}") from None
    stored.check_version(tables.pop("format_version", 1), newest=FORMAT_VERSION)
    return tables


@cache
def _defaults() -> dict[str, Any]:
    return stored.read(SHIPPED, _tables)


def _choices(tables: Mapping[str, Any], section: str) -> dict[str, Any]:
    defaults, table = _defaults()[section], tables.get(section, {})
    if not isinstance(table, Mapping):
        raise InputError(f"[{section}] must be a table")
    for name, value in table.items():
        if name not in defaults:
            raise InputError(f"[{section}] has no setting {name[:40]!r}; it has {', '.join(defaults)}")
        if name == "six_four":
            if not (isinstance(value, list) and value and all(form in SIX_FOURS for form in value)):
                raise InputError(
                    f"[{section}] {name} must be a list of one or more of {', '.join(SIX_FOURS)}"
                )
        elif not isinstance(value, bool):
            raise InputError(f"[{section}] {name} must be true or false")
    return {**defaults, **table}


def parse_rubric(data: bytes = b"") -> Rubric:
    """A rubric file's settings, with the default for each that it leaves out."""
    tables, defaults = _tables(data), _defaults()
    if unknown := [name for name in tables if name not in defaults]:
        sections = ", ".join(f"[{name}]" for name in defaults)
        raise InputError(f"a rubric has no {unknown[0][:40]!r}; its settings stand under {sections}")
    points = defaults["points"] | stored.numbers(tables.get("points", {}), "points", names=defaults["points"])
    choices = _choices(tables, "notation") | _choices(tables, "marking")
    rubric = Rubric(points, six_four=tuple(choices.pop("six_four")), **choices)
    if not rubric.chord:
        raise InputError(f"[points] gives a chord no credit; one of {', '.join(CHORD_PARTS)} must be above 0")
    return rubric
