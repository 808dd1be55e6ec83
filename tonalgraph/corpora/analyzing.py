"""Analysis as a task, and whole folders analysed in one call."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from tonalgraph import methods, readers, writers
from tonalgraph.corpora.running import runner, tunes
from tonalgraph.corpora.running.planning import Sources
from tonalgraph.corpora.running.tasks import Tabled
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.model import Analysis, BarMap, Score, WrittenBar, WrittenNote
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath, read_bytes

if TYPE_CHECKING:
    from tonalgraph.corpora.converting import Summary


class CarriedFile(NamedTuple):
    """A file of weights that cannot be opened where it is needed, or that came from a pipe."""

    name: str
    content: bytes


@contextmanager
def unpacked(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """``options``, with the path of a local copy for each :class:`CarriedFile`."""
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(_copy(*value)) if isinstance(value, CarriedFile) else value
            for name, value in options.items()
        }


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
class AnalysisTask:
    """A task that gives a file's analysis, as ``function(score, **options)``. ``files`` has its weights' paths."""

    function: Callable[..., Analysis]
    options: dict[str, Any]
    files: Mapping[str, FilePath]
    tune: int | None = None  # to be read from each file

    def __call__(self, name: str, data: bytes) -> Analysis:
        tune = tunes.split(name)[1] if self.tune is None else self.tune
        return self.analyze(readers.parse_score(data, name=name, tune=tune))

    def analyze(self, score: Score) -> Analysis:
        with unpacked(self.options) as options:
            return self.function(score, **options)

    def prepared(self, *, remote: bool = False) -> Self:
        """This task, holding the files that are to travel or that come from a pipe."""
        options, method = dict(self.options), self.options.get("method", methods.DEFAULT)
        for keyword, path in self.files.items():
            if not isinstance(path, str | os.PathLike):
                raise UsageError(f"{keyword} for a corpus must be the path of a file")
            if not isinstance(options[keyword], CarriedFile) and (remote or not os.path.isfile(path)):  # noqa: PTH113
                with naming(path):
                    content = read_bytes(path)
                    if (method, keyword) == ("graph", "weights") and not content.startswith(b"PK"):
                        content = _with_its_base(content, Path(path).parent)
                options[keyword] = CarriedFile(str(path), content)
        return replace(self, options=options)

    def recipe(self, *more: object) -> str:
        """A digest of all that a result depends on but its score. Weights count by content, and not by name."""
        from tonalgraph.corpora.running import ledger

        options = self.prepared(remote=True).options
        contents = [options.pop(name).content for name in self.files]
        return ledger.recipe([options, list(self.files), *more], contents)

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

    analyser: AnalysisTask
    format: str = "romantext"
    labels: str = "numerals"
    non_chord_tones: bool = False
    page: dict[str, Any] = field(default_factory=dict)  # the options of an engraved page, or of a .lab file
    level: str = "chords"

    def __post_init__(self) -> None:
        writers.check_options(
            self.format, self.level, labels=self.labels, non_chord_tones=self.non_chord_tones
        )

    def __call__(self, name: str, data: bytes) -> bytes:
        return self.render(self.analyser(name, data), name)

    def render(self, analysis: Analysis, name: str = "") -> bytes:
        analysis = writers.titled(analysis, self.format, name)
        shown: dict[str, Any] = self.page | {"labels": self.labels, "non_chord_tones": self.non_chord_tones}
        return writers.render(analysis, self.format, level=self.level, **shown)

    def checked(self, *, remote: bool = False) -> Self:
        """This converter, ready for many files. Raises what would go wrong with every one of them."""
        ready = replace(self, analyser=self.analyser.prepared(remote=remote))
        rehearsed = ready.analyser.rehearse()
        if self.format not in writers.ORIGINALS:  # the rehearsal's score has no file to give back
            replace(ready, page=self.page | {"bars": None}).render(rehearsed)
        return ready


@dataclass(frozen=True)
class Several:
    """A task that analyses a file once, and gives what each of the ``converters`` makes of that."""

    converters: tuple[Converter, ...]

    def __call__(self, name: str, data: bytes) -> list[bytes]:
        analysis = self.converters[0].analyser(name, data)
        return [converter.render(analysis, name) for converter in self.converters]


def _tabled(converter: Converter, name: str, data: bytes) -> Tabled:
    from tonalgraph.corpora import chord_table, pieces

    analysis = converter.analyser(name, data)
    if converter.level == "chords":
        rows = list(chord_table.rows([pieces.piece_of(name, analysis)]))
    else:
        rows = chord_table.level_rows(name, analysis, converter.level)
    return Tabled(converter.render(analysis, name), rows)


def convert_all(
    task: Converter,
    sources: Sources,
    out_dir: FilePath | None,
    crew: runner.Crew,
    *,
    table: FilePath | None,
    resume: bool,
) -> "Summary":
    """Write what ``task`` makes of each score into ``out_dir``, and every chord or span of its level into ``table``."""
    from tonalgraph.corpora import chord_table
    from tonalgraph.corpora.converting import convert

    task = task.checked(remote=bool(crew.scheduler))
    return convert(
        partial(_tabled, task) if table else task,
        sources,
        out_dir,
        crew,
        extension=".worksheet" * bool(task.page.get("blank")) + writers.FORMATS[task.format].extension,
        recipe=task.analyser.recipe(task.format, task.labels, task.non_chord_tones, task.page, task.level),
        table=table,
        columns=chord_table.COLUMNS if task.level == "chords" else chord_table.level_columns(),
        resume=resume,
        tune=task.analyser.tune,
        also_read=task.analyser.files.values(),
    )
