"""The verdict counts and the log of wrong events, as ``compare`` and ``evaluate`` print them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

from tonalgraph.writers.table import aligned

HINT = "--log lists the events that are not exact."
log_option = click.option(
    "--log", is_flag=True, help="Also list each event whose chord is not exactly the reference's."
)


def _cells(figures: Mapping[str, Any]) -> dict[str, str]:
    def counted(count: int, total: int) -> str:
        return f"{count} ({100 * count / (total or 1):.1f}%)"

    recognised = figures["recognised"]
    cells = {"events": str(figures["events"]), "recognised": counted(recognised, figures["events"])}
    cells |= {name.replace("_", " "): counted(count, recognised) for name, count in figures["counts"].items()}
    for level, count in figures["correct"].items():
        cells[f"correct, {level}"] = counted(count, recognised)
    for level, count in figures["correct"].items():
        cells[f"overall, {level}"] = counted(count, figures["events"])
    return cells


def count_lines(columns: Sequence[tuple[str, Mapping[str, Any]]]) -> Iterator[str]:
    """A table with a column for each name and its figures."""
    cells = [_cells(figures) for _, figures in columns]
    yield "Verdicts at each onset. Shares are of the recognised events, or of all in the rows 'overall':"
    rows = ([row, *(column[row] for column in cells)] for row in cells[0])
    yield from aligned([["Verdict", *(name for name, _ in columns)], *rows])


def _chord(chord: Mapping[str, Any] | None) -> list[str]:
    return [" ".join(chord["notes"]), f"{chord['key']}: {chord['numeral']}"] if chord else ["-", ""]


def log_lines(name: str, entries: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """A row for each entry, with the bass first in each chord."""
    yield from aligned([[f"Events of {name} that are not exact:{'' if entries else ' none'}"]])
    rows = [
        [
            str(entry["event"]),
            f"m{entry['measure']} b{round(entry['beat'], 3):g}",
            *_chord(entry["other"]),
            *_chord(entry["reference"]),
            entry["verdict"],
        ]
        for entry in entries
    ]
    if rows:
        yield from aligned([["Event", "Place", "Recognised", "", "Correct", "", "Reason"], *rows])
