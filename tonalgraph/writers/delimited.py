"""CSV and TSV, with a row for each chord and the findings that fall within it."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tonalgraph.model import Analysis
from tonalgraph.notation.labels import STRETCH_COLUMNS, by_chord, stretch_cells, tone_name
from tonalgraph.support.text import cell, decimal
from tonalgraph.writers.json import CHORD_FIELDS
from tonalgraph.writers.segments import segments

COLUMNS = (
    *CHORD_FIELDS,
    *("pivot", "modulation", "cadence", "cadence_reason", "non_chord_tones"),
    *(*STRETCH_COLUMNS, "suspension_times"),
)


def _suspension_times(analysis: Analysis) -> dict[float, list[str]]:
    """By the start of each chord, its suspensions as ``(4) 8 to 9.5``: DCML's changes, the start and the end."""
    found: dict[float, list[str]] = {}
    for part, _, changes in segments(analysis):
        if changes:
            words = f"({changes}) {decimal(part.start)} to {decimal(part.end)}"
            found.setdefault(analysis.chord_at(part.start).start, []).append(words)
    return found


def rows(analysis: Analysis) -> list[dict[str, Any]]:
    """The value of each of :data:`COLUMNS` for each chord."""
    stretches = stretch_cells(analysis.chords, analysis.suspensions, analysis.pedals, analysis.phrases)
    times = _suspension_times(analysis)
    return [
        {name: getattr(chord, name) for name in CHORD_FIELDS}
        | {
            "pivot": chord.pivot.label if chord.pivot else "",
            "modulation": chord.modulation,
            "cadence": " ".join(cadence.type for cadence in cadences),
            "cadence_reason": " ".join(cadence.reason for cadence in cadences),
            "non_chord_tones": "; ".join(map(tone_name, tones)),
            "suspension_times": "; ".join(times.get(chord.start, ())),
        }
        | dict(zip(STRETCH_COLUMNS, cells, strict=True))
        for (chord, cadences, tones), cells in zip(by_chord(analysis), stretches, strict=True)
    ]


def dump(
    columns: Sequence[str],
    records: Iterable[Mapping[str, Any]],
    *,
    separator: str,
    verbatim: Sequence[str] = (),
) -> bytes:
    """A table in UTF-8 in which no text can be taken for a formula, but for that of the ``verbatim`` columns."""
    text = io.StringIO()
    table = csv.writer(text, delimiter=separator, lineterminator="\n")
    table.writerow(columns)
    for record in records:
        values = ((name, record.get(name)) for name in columns)
        table.writerow(cell(v) if isinstance(v, str) and name not in verbatim else v for name, v in values)
    return text.getvalue().encode()


def render(analysis: Analysis, format: str) -> bytes:
    return dump(COLUMNS, rows(analysis), separator="," if format == "csv" else "\t")
