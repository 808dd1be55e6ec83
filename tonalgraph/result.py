"""The analysis that users hold."""

from dataclasses import fields

from tonalgraph import writers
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
