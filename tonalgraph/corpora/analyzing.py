"""Analysis as a task, and whole folders analysed in one call."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from tonalgraph import api, methods, readers, settings, writers
from tonalgraph.corpora import runner
from tonalgraph.corpora.planning import Sources
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.files import FilePath, read_bytes
from tonalgraph.model import Analysis, BarMap, Score, WrittenBar, WrittenNote


def _with_its_base(gains: bytes, folder: Path) -> bytes:
    """A gains file that stands alone: if it names an archive as its ``base``, the two as one archive."""
    from tonalgraph.graphs.tonal import weights

    has_base = "base" in settings.parse_toml(gains, method="graph")
    return weights.parse(gains, folder=folder).to_bytes() if has_base else gains


@dataclass(frozen=True)
class Analyser:
    """A task that gives a file's analysis. ``options`` are further keywords of :func:`tonalgraph.analyze`."""

    method: str = methods.DEFAULT
    weights: FilePath | None = None
    options: dict[str, Any] = field(default_factory=dict)
    weights_content: bytes | None = None  # for workers that cannot open the file

    def __call__(self, name: str, data: bytes) -> Analysis:
        return self.analyze(readers.parse_score(data, name=name))

    def analyze(self, score: Score) -> Analysis:
        with self._weights_file() as weights:
            return api.analyze(score, method=self.method, weights=weights, **self.options)

    @contextmanager
    def _weights_file(self) -> Iterator[FilePath | None]:
        if self.weights is None or self.weights_content is None:
            yield self.weights
            return
        from tempfile import TemporaryDirectory

        with TemporaryDirectory(prefix="tonalgraph-") as folder:
            copy = Path(folder, Path(self.weights).name)
            copy.write_bytes(self.weights_content)
            try:
                yield copy
            except InputError as error:
                raise InputError(str(error).replace(str(copy), str(self.weights))) from None

    def prepared(self, *, remote: bool = False) -> Self:
        """This analyser, holding its weights if it is to travel or if they come from a pipe."""
        if self.weights is None or (os.path.isfile(self.weights) and not remote):  # noqa: PTH113
            return self
        with naming(self.weights):
            content = read_bytes(self.weights)
            if self.method == "graph" and not content.startswith(b"PK"):
                content = _with_its_base(content, Path(self.weights).parent)
        return replace(self, weights_content=content)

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

    def __call__(self, name: str, data: bytes) -> bytes:
        return self._render(self.analyser(name, data))

    def _render(self, analysis: Analysis) -> bytes:
        return writers.render(analysis, self.format, labels=self.labels, non_chord_tones=self.non_chord_tones)

    def checked(self, *, remote: bool = False) -> Self:
        """This converter, ready for many files. Raises what would go wrong with every one of them."""
        ready = replace(self, analyser=self.analyser.prepared(remote=remote))
        ready._render(ready.analyser.rehearse())
        return ready


def analyze_corpus(
    sources: Sources,
    out_dir: FilePath,
    *,
    format: str = "romantext",
    method: str = methods.DEFAULT,
    weights: FilePath | None = None,
    pins: Iterable[str] = (),
    respell: bool = False,
    harmonic_rhythm: float | None = None,
    labels: str = "numerals",
    non_chord_tones: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
) -> runner.Summary:
    """Analyse scores and folders of scores into ``out_dir``, which mirrors each folder's tree.

    The work is done in ``jobs`` processes (0 for one on each core), or on the Dask cluster at ``scheduler``.
    With ``resume``, results that are no older than their scores are kept. A file that fails is listed in
    the summary's ``failures`` and costs no other.
    """
    if weights is not None and not isinstance(weights, str | os.PathLike):
        raise UsageError("weights for a corpus must be the path of a file")
    pinned = (pins,) if isinstance(pins, str) else tuple(pins)
    options = {"pins": pinned, "respell": respell, "harmonic_rhythm": harmonic_rhythm}
    task = Converter(Analyser(method, weights, options), format, labels, non_chord_tones)
    return runner.convert(
        task.checked(remote=bool(scheduler)),
        sources,
        out_dir,
        suffixes=readers.SCORE_SUFFIXES,
        extension=writers.FORMATS[writers.format_named(format)].extension,
        jobs=jobs,
        scheduler=scheduler,
        resume=resume,
        also_read=[weights],
    )
