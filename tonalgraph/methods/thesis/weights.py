"""The numbers of the thesis method, and their TOML file. ``weights/thesis.toml`` says what each means."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tonalgraph.errors import InputError
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath
from tonalgraph.theory import QUALITIES, Numeral

_OPEN_TABLES = ("major", "minor", "transitions")  # users may add rows to these


@dataclass(frozen=True, eq=False)
class ThesisWeights:
    """``tables[section][name]``, as in the file."""

    tables: Mapping[str, Mapping[str, float]]

    def updated(self, changes: Mapping[str, Any]) -> "ThesisWeights":
        """These weights with some entries changed or added. Raises InputError for a bad entry."""
        tables = dict(self.tables)
        for section, table in changes.items():
            if section not in tables:
                raise InputError(f"there is no section [{section}]; there are: {', '.join(tables)}")
            names = None if section in _OPEN_TABLES else tables[section]
            tables[section] = {**tables[section], **stored.numbers(table, section, names=names)}
        for mode in ("major", "minor"):
            if not any(tables[mode].values()):
                raise InputError(f"[{mode}] needs a numeral with a weight above 0")
            for figure in tables[mode]:
                if _numeral(figure, mode).quality not in QUALITIES:
                    raise InputError(f"[{mode}] {figure} has none of the twelve chord qualities")
        for pair in tables["transitions"]:
            if len([_numeral(figure, "transitions") for figure in pair.split()]) != 2:
                raise InputError(f"[transitions] {pair!r} must be two numerals, as in 'V7 I'")
        return ThesisWeights(tables)

    def to_bytes(self) -> bytes:
        """The content of a file that :func:`load` reads."""
        return stored.dump_toml(self.tables, method="thesis")


def _numeral(figure: str, section: str) -> Numeral:
    try:
        return Numeral.parse(figure, minor=section == "minor")
    except ValueError as error:
        raise InputError(f"[{section}] {error}") from None


def _whole(data: bytes) -> ThesisWeights:
    return ThesisWeights(stored.parse_toml(data, method="thesis"))


def parse(data: bytes) -> ThesisWeights:
    """The shipped weights, with the changes that a file's content names."""
    return load().updated(_whole(data).tables)


def load(weights: FilePath | ThesisWeights | None = None) -> ThesisWeights:
    return stored.load(weights, ThesisWeights, _whole if weights is None else parse, shipped="thesis.toml")
