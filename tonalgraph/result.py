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

    def write(self, path: FilePath, *, format: str | None = None) -> None:
        """Write a file, in the format of its extension unless ``format`` names one."""
        writers.write(self, path, format=format)
