"""Analysis as a task, and whole folders analysed in one call."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from tonalgraph import methods, readers, writers
from tonalgraph.api import pipeline
from tonalgraph.corpora.running import runner
from tonalgraph.corpora.running.planning import Sources
from tonalgraph.corpora.running.tasks import Tabled
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.model import Analysis, BarMap, Score, WrittenBar, WrittenNote
from tonalgraph.support import deadline, stored
from tonalgraph.support.files import FilePath, read_bytes

if TYPE_CHECKING:
    from tonalgraph.corpora.converting import Summary


@contextmanager
def _copy(path: FilePath, content: bytes) -> Iterator[Path]:
    """A local file with ``content``, which errors call ``path``."""
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="tonalgraph-") as folder:
        copy = Path(folder, Path(path).name)
        copy.write_bytes(content)
        try:
            yield copy
        except InputError as error:
            raise InputError(str(error).replace(str(copy), str(path))) from None


def _with_its_base(gains: bytes, folder: Path) -> bytes:
    """A gains file that stands alone: if it names an archive as its ``base``, the two as one archive."""
    from tonalgraph.graphs.tonal import weights

    has_base = "base" in stored.parse_toml(gains, method="graph")
    return weights.parse(gains, folder=folder).to_bytes() if has_base else gains


@dataclass(frozen=True)
class Analyser:
    """A task that gives a file's analysis. ``options`` are the keywords of :func:`tonalgraph.analyze`."""

    options: dict[str, Any] = field(default_factory=dict)
    contents: Mapping[str, bytes] = field(default_factory=dict)  # of the files that workers cannot open

    @property
    def files(self) -> dict[str, FilePath | None]:
        """The options that name files."""
        return {
            keyword: self.options.get(keyword)
            for keyword in ("weights", "cadence_weights", "suspension_weights")
        }

    def __call__(self, name: str, data: bytes) -> Analysis:
        return self.analyze(readers.parse_score(data, name=name))

    def analyze(self, score: Score) -> Analysis:
        with ExitStack() as stack:
            copies: dict[str, Any] = {
                k: stack.enter_context(_copy(self.options[k], data)) for k, data in self.contents.items()
            }
            return pipeline.analyze(score, **self.options | copies)

    def prepared(self, *, remote: bool = False) -> Self:
        """This analyser, holding the files that are to travel or that come from a pipe."""
        contents, method = dict(self.contents), self.options.get("method", methods.DEFAULT)
        for keyword, path in self.files.items():
            if path is not None and not isinstance(path, str | os.PathLike):
                raise UsageError(f"{keyword} for a corpus must be the path of a file")
            if path and keyword not in contents and (remote or not os.path.isfile(path)):  # noqa: PTH113
                with naming(path):
                    content = read_bytes(path)
                    if (method, keyword) == ("graph", "weights") and not content.startswith(b"PK"):
                        content = _with_its_base(content, Path(path).parent)
                contents[keyword] = content
        return replace(self, contents=contents)

    def recipe(self, *more: object) -> str:
        """A digest of all that a result depends on but its score. Weights count by content, and not by name."""
        from tonalgraph.corpora.running import ledger

        contents = self.prepared(remote=True).contents
        options = {name: value for name, value in self.options.items() if name not in self.files}
        return ledger.recipe(
            [options, sorted(contents), *more], (contents[name] for name in sorted(contents))
        )

    def rehearse(self) -> Analysis:
        """Analyse one chord, without pins.

        Bad weights or options then fail once, before any score is blamed for them. It also loads the modules
        and weights that forked workers inherit.
        """
        triad = [WrittenNote(0, 4, pitch, fifths) for pitch, fifths in ((48, 0), (64, 4), (67, 1), (72, 0))]
        score = Score.build(triad, BarMap.build([WrittenBar()]))
        return replace(self, options=self.options | {"pins": ()}).analyze(score)


@dataclass(frozen=True)
class Converter:
    """A task that gives a file's analysis as the content of a file in ``format``."""

    analyser: Analyser
    format: str = "romantext"
    labels: str = "numerals"
    non_chord_tones: bool = False
    page: dict[str, Any] = field(default_factory=dict)  # the options of an engraved page, or of a .lab file
    level: str = "chords"

    def __call__(self, name: str, data: bytes) -> bytes:
        return self.render(self.analyser(name, data), name)

    def render(self, analysis: Analysis, name: str = "") -> bytes:
        analysis = writers.titled(analysis, self.format, name)
        shown: dict[str, Any] = self.page | {"labels": self.labels, "non_chord_tones": self.non_chord_tones}
        return writers.render(analysis, self.format, level=self.level, **shown)

    def checked(self, *, remote: bool = False) -> Self:
        """This converter, ready for many files. Raises what would go wrong with every one of them."""
        ready = replace(self, analyser=self.analyser.prepared(remote=remote))
        replace(ready, page=self.page | {"bars": None}).render(ready.analyser.rehearse())
        return ready


def _tabled(converter: Converter, name: str, data: bytes) -> Tabled:
    from tonalgraph.corpora import chord_table, pieces

    analysis = converter.analyser(name, data)
    return Tabled(converter.render(analysis, name), list(chord_table.rows([pieces.piece_of(name, analysis)])))


def analyze_corpus(
    sources: Sources,
    out_dir: FilePath | None = None,
    *,
    format: str | None = None,
    level: str = "chords",
    method: str = methods.DEFAULT,
    weights: FilePath | None = None,
    cadence_weights: FilePath | None = None,
    suspension_weights: FilePath | None = None,
    pins: Iterable[str] = (),
    respell: bool = False,
    harmonic_rhythm: float | None = None,
    time_unit: str | None = None,
    corrections: str | Collection[str] | None = None,
    printed: str = "auto",
    style: str = "classical",
    labels: str = "numerals",
    non_chord_tones: bool = False,
    findings: bool = False,
    blank: bool = False,
    bars: str | None = None,
    paper: str = "a4",
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    time_limit: float = deadline.SECONDS,
    table: FilePath | None = None,
    seconds: bool = False,
    play_repeats: bool = False,
) -> "Summary":
    """Analyse scores and folders of scores into ``out_dir``, which mirrors each folder's tree.

    The work is done in ``jobs`` processes (0 for one on each core), or on the Dask cluster at ``scheduler``.
    With ``resume``, results that were made from the same scores in the same way are kept. A file that fails, or
    takes more than ``time_limit`` seconds, is listed in the summary's ``failures`` and costs no other.
    ``format`` is RomanText unless another is named, or a table for a ``level`` above the chords. ``table``
    names one CSV, TSV or Parquet file for every chord of every score, and needs no ``out_dir``.

    >>> import tempfile, tonalgraph
    >>> with tempfile.TemporaryDirectory() as out_dir:
    ...     [path.name for path in tonalgraph.analyze_corpus(tonalgraph.example().parent, out_dir).written]
    ['chorale.rntxt', 'sonatina.rntxt']
    """
    from tonalgraph.corpora.converting import convert

    if out_dir is None and (table is None or resume or format):
        raise UsageError("without an output folder, only a table can be written, and nothing resumed")
    pinned = (pins,) if isinstance(pins, str) else tuple(pins)
    options: dict[str, Any] = {
        "method": method,
        "weights": weights,
        "cadence_weights": cadence_weights,
        "pins": pinned,
    }
    options |= {"suspension_weights": suspension_weights, "time_unit": time_unit, "corrections": corrections}
    analyser = Analyser(
        options | {"respell": respell, "harmonic_rhythm": harmonic_rhythm, "printed": printed, "style": style}
    )
    format = writers.format_for(level, format)
    page = writers.page_options(format, findings=findings, blank=blank, bars=bars, paper=paper)
    page |= writers.timing_options(format, seconds=seconds, play_repeats=play_repeats)
    task = Converter(analyser, format, labels, non_chord_tones, page, level).checked(remote=bool(scheduler))
    return convert(
        partial(_tabled, task) if table else task,
        sources,
        out_dir,
        runner.Crew(jobs, scheduler, time_limit),
        extension=writers.FORMATS[format].extension,
        recipe=task.analyser.recipe(format, labels, non_chord_tones, page, level),
        table=table,
        resume=resume,
        also_read=analyser.files.values(),
    )
