"""The rows of a table as a spreadsheet may have saved it: any separator, a title above, decimal commas."""

import csv
import io
import re
from collections.abc import Iterator, Mapping

from tonalgraph.errors import InputError
from tonalgraph.support import limits
from tonalgraph.theory.typed import FULL_WIDTH

Row = dict[str, str]
_BLANKS = ("", "NA", "<NA>", "nan", "NaN", "N/A", "n/a", "NULL", "null", "None", "#N/A", "-", "–", "—", "\\N")
_SEPARATORS = "\t;,|"
_HEADER_LINES = 20  # within which the header must come


def column_name(text: str) -> str:
    """A heading as we spell it: ``Local Key`` is ``local_key``."""
    return "_".join(re.findall(r"[^\W_]+", text.lower()))


def headings(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each line that may be a header, with its index, its separator and the names of its columns."""
    for index, line in enumerate(text.split("\n", _HEADER_LINES)[:_HEADER_LINES]):
        separator = max(_SEPARATORS, key=line.count)
        if separator in line:
            yield index, separator, [column_name(name) for name in line[:10_000].split(separator)]


def header(text: str, *kinds: tuple[str, ...]) -> tuple[int, str, set[str]]:
    """The index, separator and names of the first line that has a column of each of these kinds."""
    lacking = list(kinds)
    for index, separator, names in headings(text):
        if not (missing := [kind for kind in kinds if not set(kind).intersection(names)]):
            return index, separator, set(names)
        lacking = min(lacking, missing, key=len)
    raise InputError(f"the table needs a column {lacking[0][0]!r}")


def rows(text: str, *, header: int, separator: str, names: Mapping[str, str]) -> Iterator[tuple[int, Row]]:
    """The filled cells of each row under line ``header``, with its line number. ``names`` renames columns."""
    table = csv.reader(io.StringIO(text.split("\n", header)[-1]), delimiter=separator, skipinitialspace=True)
    try:
        stated = [column_name(name) for name in next(table)]
        columns = [name if names.get(name) in stated else names.get(name, name) for name in stated]
        for cells in table:
            limits.check(table.line_num, limits.MAX_NOTES, "rows")
            cleaned = (
                (cell if cell.isascii() else cell.translate(FULL_WIDTH)).strip().removeprefix("'")
                for cell in cells
            )
            row = {name: cell for name, cell in zip(columns, cleaned, strict=False) if cell not in _BLANKS}
            repeated = [column_name(cell) for cell in cells[:3]] == stated[:3]
            if repeated or not re.search(r"\w", "".join(row.values())) or cells[0].startswith("# "):
                continue
            if any(cell.strip() for cell in cells[len(columns) :]):
                cause = f"has {len(cells)} cells under {len(columns)} headings; quote any that holds a {separator!r}"
                raise InputError(f"line {header + table.line_num}: {cause}")
            yield header + table.line_num, row
    except csv.Error as error:
        raise InputError(f"line {header + table.line_num}: the table is damaged: {error}") from None


def amount(row: Row, name: str) -> float | None:
    """A cell such as ``3/4``, ``1 1/2``, ``0.75`` or ``0,75``."""
    if name not in row:
        return None
    decimal = r"(?:\d{1,9}(?:[.,]\d{0,24})?|[.,]\d{1,24})(?:[eE](?:-\d{1,3}|\+?0?\d))?"
    if not (
        found := re.fullmatch(rf"\+?(?:(\d{{1,9}}) (?=\d+/))?({decimal})(?:/([1-9]\d{{0,8}}))?", row[name])
    ):
        raise ValueError(f"{name} is {row[name][:20]!r}, not a number or a fraction such as 3/4")
    return int(found[1] or 0) + float(found[2].replace(",", ".")) / int(found[3] or 1)


def share(row: Row, name: str) -> float | None:
    """A cell such as ``0.9`` or ``90%``."""
    if not row.get(name, "").endswith("%"):
        return amount(row, name)
    return (amount({name: row[name][:-1].strip()}, name) or 0) / 100


def measure(row: Row, name: str) -> str:
    """A bar number, which a spreadsheet may have given decimals or leading zeros."""
    if name not in row:
        raise ValueError(f"{name} is missing")
    found = re.fullmatch(r"(?:[mM]\.? ?)?0*(\d{1,9})(?:[.,]0*|([a-zA-Z]))?", row[name])
    if not found:
        raise ValueError(f'{name} is {row[name][:20]!r}, not a bar number such as "12" or "8a"')
    return found[1] + (found[2] or "").lower()
