"""Aligned text for the terminal: a line for each chord, and under them the findings with their reasons."""

from collections.abc import Sequence

from tonalgraph.model import Analysis
from tonalgraph.notation.labels import by_chord, findings, stretch_cells
from tonalgraph.support.text import decimal, one_line
from tonalgraph.writers import cautions

TextTable = tuple[list[str], list[list[str]]]


def chord_table(analysis: Analysis) -> TextTable:
    """Headings and rows. A bar or key is named where it changes, and an empty column is left out."""
    headings = ["Bar", "Beat", "Key", "Numeral", "Chord", "Confidence", "Pivot from", "Suspension", "Pedal"]
    headings += ["Phrase", "Cadence"]
    stretches = stretch_cells(analysis.chords, analysis.suspensions, analysis.pedals, analysis.phrases)
    rows, before = [], None
    for (chord, cadences, _), (figures, pedal, edges) in zip(by_chord(analysis), stretches, strict=True):
        rows.append(
            [
                "" if before and before.measure == chord.measure else chord.measure,
                decimal(chord.beat, 2),
                "" if before and before.key == chord.key else chord.key,
                chord.numeral,
                chord.symbol,
                "pinned" if chord.pinned else "" if chord.confidence is None else f"{chord.confidence:.0%}",
                chord.pivot.label if chord.pivot else "",
                *(figures, pedal, edges.replace(" ", ", ")),
                " ".join(cadence.type for cadence in cadences),
            ]
        )
        before = chord
    used = [index for index in range(len(headings)) if any(row[index] for row in rows)]
    return [headings[index] for index in used], [[row[index] for index in used] for row in rows]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of text with the cells of each column under one another."""
    cells = [[one_line(text) for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def titled(analysis: Analysis, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table, under the composer and title and over any warnings."""
    heading = ": ".join(filter(None, map(one_line, (analysis.composer, analysis.title))))
    table, told = aligned([headings, ["-" * len(name) for name in headings], *rows]), cautions(analysis)
    return [heading, ""] * bool(heading) + table + ["", *told] * bool(told)


def render(analysis: Analysis, *, non_chord_tones: bool = False) -> bytes:
    lines = titled(analysis, *chord_table(analysis))
    for name, found in findings(analysis, non_chord_tones=non_chord_tones).items():
        lines += ["", name, *aligned([(item.place, item.name, item.reason) for item in found])]
    return "\n".join([*lines, ""]).encode()
