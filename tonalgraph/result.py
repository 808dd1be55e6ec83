"""The analysis that users hold."""

from dataclasses import fields
from typing import Any

from tonalgraph import writers
from tonalgraph.errors import require
from tonalgraph.files import FilePath
from tonalgraph.model import Analysis


class Result(Analysis):
    """An :class:`Analysis` that can also write itself. The model itself knows nothing of formats."""

    @classmethod
    def of(cls, analysis: Analysis) -> "Result":
        return cls(**{field.name: getattr(analysis, field.name) for field in fields(Analysis)})

    def write(
        self,
        path: FilePath,
        *,
        format: str | None = None,
        labels: str = "numerals",
        non_chord_tones: bool = False,
    ) -> None:
        """Write a file, in the format of its extension unless ``format`` names one.

        A score is labelled with ``"numerals"``, ``"lyrics"`` or ``"symbols"``. ``non_chord_tones`` colours
        and names those notes.
        """
        writers.write(self, path, format=format, labels=labels, non_chord_tones=non_chord_tones)

    def to_pandas(self) -> Any:
        """A pandas ``DataFrame`` with a row for each chord, and the columns of the CSV."""
        from tonalgraph.writers import delimited

        table = require("pandas", extra="tables").DataFrame(delimited.rows(self), columns=delimited.COLUMNS)
        return table.astype({"confidence": float})

    def to_music21(self) -> Any:
        """A music21 ``Score`` with one ``RomanNumeral`` for each chord, at its place in the bars."""
        from tonalgraph.writers import music21_stream

        return music21_stream.to_stream(self)

    def _repr_html_(self) -> str:
        """How a notebook shows the analysis."""
        from tonalgraph.writers import html

        return html.fragment(self)
