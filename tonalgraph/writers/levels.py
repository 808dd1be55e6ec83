"""A level above the chords, as aligned text, JSON, CSV or TSV, or as the brackets of an engraved page."""

from typing import Any

from tonalgraph.findings.levels import levels
from tonalgraph.model import Analysis
from tonalgraph.model.levels import LevelSpan
from tonalgraph.notation.page.marks import Bracket
from tonalgraph.notation.page.numerals import note_name
from tonalgraph.writers import delimited, json, table

FORMAT_VERSION = 1
COLUMNS = ("start", "end", "measure", "offset", "row", "text", "name", "key", "numerals", "reason")
_INDENTS = {"phrase": "", "key": "", "function": "  ", "sequence": "    ", "prolongation": "    "}


def bars_of(analysis: Analysis, span: LevelSpan) -> str:
    """Such as ``5–8``."""
    last = analysis.bars.locate(span.end - 1e-6)[0].number
    return span.measure if last == span.measure else f"{span.measure}–{last}"


def _text(analysis: Analysis, spans: list[LevelSpan], level: str) -> bytes:
    if level == "keys":
        headings = ["Bars", "Key", "Relation", "Why"]
        rows = [[bars_of(analysis, span), span.text, span.name, span.reason] for span in spans]
    else:
        headings, rows = ["Bars", "Beat", "What", "Why"], []
        for span in spans:
            beat = analysis.bars.place(span.start).rpartition(" b")[2]
            name = span.text if span.row == "phrase" else _INDENTS[span.row].replace("  ", "· ") + span.name
            rows.append([bars_of(analysis, span), beat, name, span.reason])
    return "\n".join([*table.titled(analysis, headings, rows), ""]).encode()


def brackets(analysis: Analysis, level: str) -> list[Bracket]:
    """Phrases go above the staff, and the smallest spans nearest to the numerals. Each is named for its row."""
    rows = levels(analysis).rows(level)
    above, below = rows.pop("phrases", ()), [row for row in reversed(rows.values()) if row]
    return [
        Bracket(
            span.start,
            span.end,
            note_name(span.text),
            place,
            span.reason,
            f"{span.row}-{index}",
            meaning=span.name,
        )
        for place, row in enumerate((above, *below), start=-1)
        for index, span in enumerate(row)
    ]


def _in_order(analysis: Analysis, level: str) -> list[LevelSpan]:
    """By time, each after the larger ones that begin with it."""
    rows = levels(analysis).rows(level).values()
    return sorted((span for row in rows for span in row), key=lambda span: span.start)


def records(analysis: Analysis, level: str) -> list[dict[str, Any]]:
    """The values of :data:`COLUMNS` for each span."""
    return [vars(span) | {"numerals": " ".join(span.numerals)} for span in _in_order(analysis, level)]


def render(analysis: Analysis, format: str, level: str) -> bytes:
    if format == "json":
        found = levels(analysis)
        document: dict[str, Any] = {"format_version": FORMAT_VERSION, "level": level, "title": analysis.title}
        document |= {"composer": analysis.composer, "home": found.home, "warnings": list(analysis.warnings)}
        return json.dump(document | {name: list(map(vars, row)) for name, row in found.rows(level).items()})
    if format == "table":
        return _text(analysis, _in_order(analysis, level), level)
    return delimited.dump(COLUMNS, records(analysis, level), separator="," if format == "csv" else "\t")
