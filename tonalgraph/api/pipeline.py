"""The one way from a score to its analysis: prepare the notes, find the chords, then add the findings.

These are the inner steps of :class:`~tonalgraph.Analyzer`. Each option of analysis takes effect in one of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from tonalgraph import methods
from tonalgraph.api.options import OPTIONS, Options, chosen
from tonalgraph.errors import overheard_warnings, warn
from tonalgraph.findings.enrich import enrich
from tonalgraph.findings.renaming import renamed
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.model.stretches import not_tonal_warning
from tonalgraph.readers import ScoreSource, read_score
from tonalgraph.support import host
from tonalgraph.support.text import sentence
from tonalgraph.surface import Surface
from tonalgraph.surface.tonality import not_tonal

if TYPE_CHECKING:
    from tonalgraph.corpora.analyzing import AnalysisTask
    from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
    from tonalgraph.methods.printed import Realisation


class Solution(NamedTuple):
    """An analysis and, under the method ``graph`` alone, what it was decoded from."""

    analysis: Analysis
    graph: "TonalGraph | None" = None
    candidates: "Candidates | None" = None


class Pipeline:
    """``options`` has the value of every option, and ``chosen`` those that differ from their defaults."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self.chosen = chosen(options)
        self.options = {name: option.default for name, option in OPTIONS.items()} | self.chosen
        self.method: str = self.options["method"]

    def under(self, method: str) -> "Pipeline":
        """Another method in this one's place, without the options that belong to a method."""
        shared = {name: value for name, value in self.chosen.items() if not OPTIONS[name].methods}
        shared.pop("method", None)
        return Pipeline(method=method, **shared)

    def task(self, pins: Iterable[str] = ()) -> "AnalysisTask":
        """:meth:`analyze` in a form that can be sent to other processes and machines."""
        from tonalgraph.corpora.analyzing import AnalysisTask

        pinned = (pins,) if isinstance(pins, str) else tuple(pins)
        files = {name: value for name, value in self.chosen.items() if OPTIONS[name].is_file}
        return AnalysisTask(_analyze, self.chosen | {"pins": pinned}, files, self.options["tune"])

    def read(self, source: ScoreSource) -> Score:
        """The score that the options choose. The later steps take any score as it is."""
        return read_score(source, tune=self.options["tune"])

    def run(self, source: ScoreSource, pins: Iterable[str] = ()) -> Solution:
        """Every step, from a file and pins as they are typed."""
        from tonalgraph.model.pins import parse_pins

        score = self.prepare(read_score(source))
        with overheard_warnings() as told:
            parsed = parse_pins(pins, score.bars)
        found = self.solve(score, parsed)
        return found._replace(analysis=_warned(found.analysis, told))

    def prepare(self, score: Score) -> Score:
        """The notes as the method is to see them."""
        if self.options["respell"]:
            from tonalgraph.marking.spelling import respelled

            score = respelled(score)
        return score

    def realise(self, score: Score) -> "Realisation | None":
        """The score with its chord symbols and figures played, as far as they are to count."""
        if not score.printed or self.options["printed"] == "ignore":
            return None
        from tonalgraph.methods.printed import realise

        return realise(score, everywhere=self.options["printed"] == "use")

    def heard(self, score: Score) -> Score:
        """The notes that are evidence: the written ones, and those that :meth:`realise` adds."""
        played = self.realise(score)
        return played.notes if played and played.notes else score

    def find_chords(
        self, score: Score, pins: Sequence[Pin] = (), earlier: "TonalGraph | None" = None
    ) -> Solution:
        """The method's own reading of a prepared score. An ``earlier`` graph of it lends its evidence."""
        with overheard_warnings() as told:
            found = self._with_print(score, pins, earlier)
        played = self.realise(score)
        remarks = list(played.remarks(chosen=self.options["printed"] == "use") if played else ())
        if keyless := not_tonal(Surface.of(score)):
            remarks.append(not_tonal_warning(keyless, score.bars))
        for remark in remarks:
            warn(f"{score.path.name}: {remark}" if score.path else remark)
        analysis = replace(found.analysis, not_tonal=keyless)
        return found._replace(analysis=_warned(analysis, [*score.warnings, *told, *remarks]))

    def _with_print(self, score: Score, pins: Sequence[Pin], earlier: "TonalGraph | None") -> Solution:
        if (played := self.realise(score)) is None:
            return self._run_method(score, pins, earlier)
        found = self._run_method(played.notes or score, pins, earlier)
        return found._replace(analysis=played.on(score, found.analysis, pins))

    def _run_method(self, score: Score, pins: Sequence[Pin], earlier: "TonalGraph | None") -> Solution:
        if self.method != "graph":
            own = {name: value for name, value in self.chosen.items() if OPTIONS[name].methods}
            return Solution(methods.method(self.method)(score, pins=pins, **own))
        from tonalgraph.graphs.tonal.decoding import decode
        from tonalgraph.graphs.tonal.weights import load
        from tonalgraph.methods.graph import build

        evidence = earlier.evidence if earlier else None
        weights = load(self.options["weights"], style=self.options["style"])
        if (style := self.chosen.get("style")) and weights.tables is not load(style=style).tables:
            warn(f"the style {style!r} is not used, because the weights that are given replace it")
        if (habit := methods.HABITS[self.options["modulations"]]) != weights.habit:
            weights = replace(weights, habit=habit)
        graph = build(score, weights=weights, pins=pins, evidence=evidence)
        candidates = graph.candidates()
        return Solution(decode(graph, candidates), graph, candidates)

    @host.one_blas_thread()
    def solve(self, score: Score, pins: Sequence[Pin] = (), earlier: "TonalGraph | None" = None) -> Solution:
        """:meth:`find_chords`, with their pivots, cadences and non-chord tones."""
        if any(pin.is_loose for pin in pins):
            from tonalgraph.methods.edges import with_edges

            firm = [pin for pin in pins if not pin.is_loose]
            draft = self._finished(self._with_print(score, firm, earlier), firm)
            pins, earlier = with_edges(pins, draft.analysis), draft.graph
        return self._finished(self.find_chords(score, pins, earlier), pins)

    def _finished(self, found: Solution, pins: Sequence[Pin]) -> Solution:
        analysis = found.analysis
        if pins:
            from tonalgraph.methods.edges import cut_at_edges

            analysis = cut_at_edges(analysis, pins)
        return found._replace(analysis=self._enriched(analysis, pins))

    def _enriched(self, analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
        return enrich(
            renamed(analysis, pins),
            pins,
            cadence_weights=self.options["cadence_weights"],
            suspension_weights=self.options["suspension_weights"],
        )

    def analyze(self, source: ScoreSource, pins: Iterable[str] = ()) -> Analysis:
        """The analysis of :meth:`run` alone."""
        return self.run(source, pins).analysis if pins else self.analyze_around(read_score(source))

    @host.one_blas_thread()
    def analyze_around(self, score: Score, pins: Sequence[Pin] = ()) -> Analysis:
        """:meth:`analyze`, with parsed pins. Without any the graph is let go early: it takes most of the memory."""
        score = self.prepare(score)
        return self.solve(score, pins).analysis if pins else self._enriched(self.find_chords(score).analysis)


def _warned(analysis: Analysis, messages: Iterable[str]) -> Analysis:
    return replace(analysis, warnings=tuple(dict.fromkeys([*analysis.warnings, *map(sentence, messages)])))


def _analyze(score: Score, pins: Iterable[str], **options: Any) -> Analysis:
    return Pipeline(**options).analyze(score, pins)
