"""The one way from a score to its analysis: prepare the notes, find the chords, then add the findings.

An option of analysis is a field of :class:`Pipeline`, and takes effect in one of those three steps.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from tonalgraph import methods
from tonalgraph.errors import UsageError, one_of
from tonalgraph.findings.enrich import enrich
from tonalgraph.methods import Weights
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.model.printed import USES
from tonalgraph.readers import ScoreSource, assumptions, read_score
from tonalgraph.support.files import FilePath

if TYPE_CHECKING:
    from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
    from tonalgraph.methods.printed import Realisation


class Solution(NamedTuple):
    """An analysis and, under the method ``graph`` alone, what it was decoded from."""

    analysis: Analysis
    graph: "TonalGraph | None" = None
    candidates: "Candidates | None" = None


@dataclass(frozen=True)
class Pipeline:
    """How to analyse. The fields are the keywords of :func:`analyze`, but for the pins, which name a score's bars."""

    method: str = methods.DEFAULT
    weights: Weights = None
    respell: bool = False
    harmonic_rhythm: float | None = None
    cadence_weights: FilePath | None = None
    printed: str = "auto"
    style: str = "classical"
    suspension_weights: FilePath | None = None
    time_unit: str | None = None
    corrections: str | Collection[str] | None = None

    def __post_init__(self) -> None:
        methods.method(self.method)
        one_of("use of printed harmony", self.printed, USES)
        one_of("style", self.style, methods.STYLES)
        if self.style != "classical" and self.method != "graph":
            raise UsageError(f"the style {self.style!r} is for the method 'graph' only, not {self.method!r}")
        self._settings()

    def _settings(self) -> dict[str, Any]:
        names = ("harmonic_rhythm", "time_unit", "corrections")
        return methods.settings(self.method, **{name: getattr(self, name) for name in names})

    def run(self, source: ScoreSource, pins: Iterable[str] = ()) -> Solution:
        """Every step, from a file and pins as they are typed."""
        from tonalgraph.model.pins import parse_pins

        score = self.prepare(read_score(source))
        return self.solve(score, parse_pins(pins, score.bars))

    def prepare(self, score: Score) -> Score:
        """The notes as the method is to see them."""
        if self.respell:
            from tonalgraph.marking.spelling import respelled

            score = respelled(score)
        return score

    def realise(self, score: Score) -> "Realisation | None":
        """The score with its chord symbols and figures played, as far as they are to count."""
        if not score.printed or self.printed == "ignore":
            return None
        from tonalgraph.methods.printed import realise

        return realise(score, everywhere=self.printed == "use")

    def heard(self, score: Score) -> Score:
        """The notes that are evidence: the written ones, and those that :meth:`realise` adds."""
        played = self.realise(score)
        return played.notes if played and played.notes else score

    def find_chords(
        self, score: Score, pins: Sequence[Pin] = (), earlier: "TonalGraph | None" = None
    ) -> Solution:
        """The method's own reading of a prepared score. An ``earlier`` graph of it lends its evidence."""
        found = self._with_print(score, pins, earlier)
        played = self.realise(score)
        for remark in played.remarks(chosen=self.printed == "use") if played else ():
            assumptions.tell(f"{score.path.name}: {remark}" if score.path else remark)
        return found

    def _with_print(self, score: Score, pins: Sequence[Pin], earlier: "TonalGraph | None") -> Solution:
        if (played := self.realise(score)) is None:
            return self._run_method(score, pins, earlier)
        found = self._run_method(played.notes or score, pins, earlier)
        return found._replace(analysis=played.on(score, found.analysis, pins))

    def _run_method(self, score: Score, pins: Sequence[Pin], earlier: "TonalGraph | None") -> Solution:
        if self.method != "graph":
            method = methods.method(self.method)
            return Solution(method(score, weights=self.weights, pins=pins, **self._settings()))
        from tonalgraph.graphs.tonal.decoding import decode
        from tonalgraph.graphs.tonal.weights import load
        from tonalgraph.methods.graph import build

        evidence = earlier.evidence if earlier else None
        weights = load(self.weights, style=self.style)  # type: ignore[arg-type]
        graph = build(score, weights=weights, pins=pins, evidence=evidence)
        candidates = graph.candidates()
        return Solution(decode(graph, candidates), graph, candidates)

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
            analysis, pins, cadence_weights=self.cadence_weights, suspension_weights=self.suspension_weights
        )

    def analyze(self, source: ScoreSource, pins: Iterable[str] = ()) -> Analysis:
        """The analysis of :meth:`run` alone. Without pins the graph is let go early: it takes most of the memory."""
        if pins:
            return self.run(source, pins).analysis
        return self._enriched(self.find_chords(self.prepare(read_score(source))).analysis)


def analyze(
    source: ScoreSource,
    *,
    method: str = methods.DEFAULT,
    weights: Weights = None,
    pins: Iterable[str] = (),
    respell: bool = False,
    harmonic_rhythm: float | None = None,
    cadence_weights: FilePath | None = None,
    printed: str = "auto",
    style: str = "classical",
    suspension_weights: FilePath | None = None,
    time_unit: str | None = None,
    corrections: str | Collection[str] | None = None,
) -> Analysis:
    """Find the key and numeral at every moment of a score, with its pivots, cadences and non-chord tones.

    ``source`` is a path or a :class:`Score`. ``weights`` is the path of a weights file for ``method``.
    ``pins`` are readings to keep, such as ``"m12 b3 G: V7"`` or ``"m5-8 G:"``. With ``respell``, notes that
    are probably misspelled are corrected first. ``harmonic_rhythm`` is the length of a chord in quarter
    notes, for the method ``erosion``. ``cadence_weights`` is a file from ``train --method cadences``, and
    ``suspension_weights``, which also serve pedal points, one from ``train --method suspensions``.
    ``printed`` says where chord symbols and figured bass count as evidence: ``"auto"`` where the notes are
    thin, ``"use"`` everywhere, and ``"ignore"`` nowhere. The ``style`` ``"popular"`` hears blues and modal songs
    around their own tonic, and sevenths as plain chords. ``time_unit`` is where ``hmm``, ``ashes`` and
    ``temperley`` may change chord: ``"cutoff"``, ``"onset"``, ``"division"``, ``"beat"`` or ``"bar"``.
    ``corrections`` are those that ``committee`` applies as published: ``"all"``, ``"none"``, or some of
    ``"key"``, ``"root"`` and ``"quality"``.

    >>> import tonalgraph
    >>> analysis = tonalgraph.analyze(tonalgraph.example("chorale"))
    >>> analysis.chords[-1].label, analysis.cadences[-1].type
    ('G: I', 'PAC')
    """
    pipeline = Pipeline(
        method,
        weights,
        respell,
        harmonic_rhythm,
        cadence_weights,
        printed,
        style,
        suspension_weights,
        time_unit,
        corrections,
    )
    return pipeline.analyze(source, pins)
