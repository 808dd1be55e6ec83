"""Comparing stored analyses of a score with those that the methods make."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from tonalgraph.api.options import Options
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import UsageError
from tonalgraph.learning.agreement.comparison import Comparison, Entry
from tonalgraph.methods import DEFAULT
from tonalgraph.model import Analysis, Score
from tonalgraph.readers import ScoreSource
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath


def _names(analyses: Sequence[FilePath | Analysis]) -> list[str]:
    """Files go by their names, or by their whole paths where two share one."""
    given = [f"analysis {n}" if isinstance(a, Analysis) else str(a) for n, a in enumerate(analyses, 1)]
    short = [Path(name).name for name in given]
    return [name if short.count(name) == 1 else path for name, path in zip(short, given, strict=True)]


def _entry(name: str, given: FilePath | Analysis, score: Score) -> Entry:
    if isinstance(given, Analysis):
        return Entry.of(name, given, score)
    return Entry.parse(name, stored.read(given, bytes), score)


def compare(
    source: ScoreSource,
    analyses: Sequence[FilePath | Analysis],
    methods: Sequence[str],
    pins: Iterable[str],
    options: Options,
) -> Comparison:
    if isinstance(analyses, str | Path | Analysis) or isinstance(methods, str):
        raise UsageError("give the analyses and the methods as lists")
    names = list(methods) or [options.get("method") or DEFAULT]
    if len(names) == 1 and not analyses:
        names.append("thesis" if names == [DEFAULT] else DEFAULT)
    first = Pipeline(**options | {"method": names[0]})
    others = [first.under(name) for name in names[1:]]
    score = first.read(source)
    entries = [_entry(name, given, score) for name, given in zip(_names(analyses), analyses, strict=True)]
    entries.append(Entry.of(first.method, first.run(score, pins).analysis, score))
    entries += [Entry.of(other.method, other.run(score).analysis, score) for other in others]
    if names[0] in names[1:]:  # the same method twice, to see what the weights or pins change
        entries[len(analyses)] = replace(entries[len(analyses)], name=f"{names[0]} (yours)")
    return Comparison.of(entries[0], entries[1:])
