"""A report on a corpus: a table of every chord, and a page that compares its folders."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from tonalgraph.corpora import chord_table, page, pieces
from tonalgraph.corpora.analyzing import AnalysisTask
from tonalgraph.corpora.gathering import gather
from tonalgraph.corpora.pieces import PieceSummary
from tonalgraph.corpora.running import planning, runner, tunes
from tonalgraph.errors import UsageError, require
from tonalgraph.support.files import FilePath, by_extension, write_atomically

if TYPE_CHECKING:
    import pandas

FORMATS = (*chord_table.FORMATS, "html")
EXTENSIONS = {f".{format}": format for format in FORMATS}


@dataclass(frozen=True)
class Report:
    """The pieces of a corpus, and one line for each file that failed. ``inputs`` are the files that were read."""

    title: str
    pieces: tuple[PieceSummary, ...] = field(repr=False)
    failures: list[str]
    warnings: tuple[str, ...] = field(default=(), repr=False)
    inputs: tuple[FilePath | None, ...] = field(default=(), repr=False)

    def render(self, format: str = "csv") -> bytes:
        """The table of every chord as ``csv``, ``tsv`` or ``parquet``, or the page as ``html``."""
        if format not in FORMATS:
            raise UsageError(f"a report has no format named {format!r}; there are: {', '.join(FORMATS)}")
        if format == "html":
            return page.render(self.title, self.pieces, self.failures, self.warnings)
        return chord_table.render(self.pieces, format)

    def write(self, path: FilePath, *, format: str | None = None) -> None:
        """Write a file, in the format of its extension unless ``format`` names one."""
        write_atomically(path, self.render(format or by_extension(path, EXTENSIONS)), inputs=self.inputs)

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of every chord."""
        frame = require("pandas", extra="tables").DataFrame
        return frame(chord_table.rows(self.pieces), columns=list(chord_table.COLUMNS))


def _title(sources: Iterable[Path]) -> str:
    names = [planning.absolute(source).name for source in sources]
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def report(sources: planning.Sources, analyser: AnalysisTask, use: str, crew: runner.Crew) -> Report:
    """The report on scores, stored analyses, and folders of either."""
    sources = planning.listed(sources)
    found, failures, warnings = gather(sources, analyser, use, crew)
    placed = zip(found.values(), pieces.folders(list(found)), strict=True)
    gathered = tuple(replace(piece, folder=folder) for piece, folder in placed if piece)
    files = (planning.absolute(tunes.split(path)[0]) for path in found)
    return Report(_title(sources), gathered, failures, tuple(warnings), (*files, *analyser.files.values()))
