"""The one way in: every job that analyses a score is a method of :class:`Analyzer`.

A method imports what it needs when it is called, so that :meth:`Analyzer.analyze` starts quickly.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, cast

from tonalgraph.api.options import OPTIONS, TYPES, Options, chosen, described
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis
from tonalgraph.readers import ScoreSource
from tonalgraph.support import deadline, host
from tonalgraph.support.files import FilePath

if TYPE_CHECKING:
    from tonalgraph.corpora.converting import Summary
    from tonalgraph.corpora.progressions import Matches
    from tonalgraph.corpora.reporting import Report
    from tonalgraph.corpora.running.planning import Sources
    from tonalgraph.exercises.exercise import Exercise
    from tonalgraph.explain import Explanation
    from tonalgraph.learning.agreement.comparison import Comparison
    from tonalgraph.marking.proofreading import ScoreCheck
    from tonalgraph.marking.verdicts import Marking
    from tonalgraph.model.levels import Levels
    from tonalgraph.reduction import Reduction, ReductionModel

Method = TypeVar("Method", bound=Callable[..., Any])


def _naming_options(method: Method) -> Method:
    """Show each option in place of ``**options`` to ``help`` and to whatever else reads a signature."""
    signature = inspect.signature(method)
    *own, _ = signature.parameters.values()
    options = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=TYPES[name]
        )
        for name, option in OPTIONS.items()
        if method.__name__ not in option.not_for
    ]
    vars(method)["__signature__"] = signature.replace(parameters=[*own, *options])
    return method


def _job(method: Method) -> Method:
    """A public method. It runs in one BLAS thread, and refuses a keyword that cannot change its result."""

    @wraps(method)
    def job(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() & OPTIONS.keys():
            if method.__name__ in OPTIONS[name].not_for and keywords[name] != OPTIONS[name].default:
                raise UsageError(f"{name} would change nothing that {method.__name__} finds")
        with host.one_blas_thread():
            return method(*arguments, **keywords)

    return cast(Method, _naming_options(job))


class Analyzer:
    """Holds the options of analysis, for any number of scores and jobs. It never changes, so threads can share it.

    Each method also takes the options, which then hold for that call alone. The functions of the same names,
    such as :func:`tonalgraph.analyze`, are the methods of an analyzer with no options.

    >>> import tonalgraph
    >>> analyzer = tonalgraph.Analyzer(respell=True)
    >>> analyzer.analyze(tonalgraph.example()).chords[0].label
    'G: I'
    >>> analyzer.explain(tonalgraph.example(), at="m1").chord.label
    'G: I'

    The options are:
    """

    @_naming_options
    def __init__(self, **options: Unpack[Options]) -> None:
        # A method that is named counts even if it is the default one: report then analyses the scores.
        named: dict[str, Any] = {"method": options["method"]} if options.get("method") else {}
        self._given = named | chosen(options)

    @property
    def options(self) -> Mapping[str, Any]:
        """The value of every option."""
        return MappingProxyType(Pipeline(**self._given).options)

    def __repr__(self) -> str:
        return f"Analyzer({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"

    def _with(self, options: Options) -> Options:
        return cast(Options, self._given | {name: v for name, v in options.items() if v is not None})

    def _pipeline(self, options: Options) -> Pipeline:
        return Pipeline(**self._with(options))

    def _analysis(self, source: "Analysis | ScoreSource", options: Options) -> Analysis:
        if not isinstance(source, Analysis):
            pipeline = self._pipeline(options)
            return pipeline.analyze(pipeline.read(source))
        if names := list(chosen(options)):
            raise UsageError(f"{names[0]} is for a score, not for an analysis that is already made")
        return source

    @_job
    def analyze(
        self, source: ScoreSource, *, pins: Iterable[str] = (), **options: Unpack[Options]
    ) -> Analysis:
        """Find the key and numeral at every moment of a score, with its pivots, cadences and non-chord tones.

        ``source`` is a path or a :class:`Score`. ``pins`` are readings to keep, such as ``"m12 b3 G: V7"`` or
        ``"m5-8 G:"``. The other keywords are the options of :class:`Analyzer`.

        >>> import tonalgraph
        >>> analysis = tonalgraph.analyze(tonalgraph.example("chorale"))
        >>> analysis.chords[-1].label, analysis.cadences[-1].type
        ('G: I', 'PAC')
        """
        pipeline = self._pipeline(options)
        return pipeline.analyze(pipeline.read(source), pins)

    @_job
    def explain(
        self,
        source: ScoreSource,
        *,
        at: str,
        instead: str | None = None,
        pins: Iterable[str] = (),
        **options: Unpack[Options],
    ) -> "Explanation":
        """Why the method ``graph`` reads the chord at a place such as ``"m12 b3"`` so, or why not as ``instead``.

        The ``summary`` describes the chord. Each rival has the ``odds`` of our reading against it, split exactly
        among the families of facts, and ``sentences`` that come from those shares:

        >>> import tonalgraph
        >>> why = tonalgraph.explain(tonalgraph.example("chorale"), at="m1 b1", instead="G: IV")
        >>> why.chord.label, why.instead.odds.log > 0
        ('G: I', True)
        """
        from tonalgraph.explain import explain_chord
        from tonalgraph.model.pins import parse_place

        pipeline = self._pipeline(options)
        if pipeline.method != "graph":
            raise UsageError(f"explain is for the method 'graph' only, not {pipeline.method!r}")
        score = pipeline.read(source)
        time = parse_place(at, score.bars)
        analysis, graph, candidates = pipeline.run(score, pins)
        assert graph is not None and candidates is not None
        return explain_chord(graph, candidates, analysis, analysis.chord_at(time), instead=instead)

    @_job
    def check(
        self,
        source: ScoreSource,
        *,
        strict: bool = False,
        given: "ScoreSource | None" = None,
        **options: Unpack[Options],
    ) -> "ScoreCheck":
        """Find a score's misspelled notes and passages and, in separate voices, its faults of voice leading.

        The faults are always looked for in the corrected notes, as with ``respell``. ``strict`` adds the rules of an
        exercise. ``given`` is the score that was set, whose bass or melody must be kept, and whose figures count.

        >>> import tonalgraph
        >>> found = tonalgraph.check(tonalgraph.example("chorale"))
        >>> len(found.voices), found.misspellings
        (4, ())
        """
        from tonalgraph.api import checking

        pipeline = self._pipeline(options)
        return checking.check(pipeline, pipeline.read(source), strict=strict, given=given)

    @_job
    def mark(
        self,
        source: ScoreSource,
        analysis: FilePath | Analysis | None = None,
        *,
        strict: bool = False,
        key: FilePath | Analysis | None = None,
        rubric: FilePath | None = None,
        **options: Unpack[Options],
    ) -> "Marking":
        """Say of each label of ``analysis`` whether it agrees with ours, is defensible or is contradicted.

        Without ``analysis``, the numerals that are typed into the score are marked. ``strict`` is for exercises: a
        label must have the quality, seventh and inversion of its notes, and a chord with no label is reported.
        With a teacher's ``key``, the labels are marked against it and get a ``grade``, by the TOML file ``rubric``.

        >>> import tonalgraph
        >>> chorale = tonalgraph.example("chorale")
        >>> last = tonalgraph.mark(chorale, chorale.with_suffix(".rntxt")).marks[-1]
        >>> last.numeral, last.verdict
        ('I', 'agrees')
        >>> key = chorale.with_suffix(".rntxt")
        >>> tonalgraph.mark(chorale, key, key=key).grade.percent
        100.0
        """
        from tonalgraph.api import checking

        pipeline = self._pipeline(options)
        return checking.mark(pipeline, pipeline.read(source), analysis, strict=strict, key=key, rubric=rubric)

    @_job
    def levels(self, source: "Analysis | ScoreSource", **options: Unpack[Options]) -> "Levels":
        """The functions within each phrase, the chords that only prolong another, the sequences and the plan of keys.

        ``source`` is an analysis, whoever made it, or a score to analyse.

        >>> import tonalgraph
        >>> found = tonalgraph.levels(tonalgraph.example("chorale"))
        >>> found.home, [span.name for span in found.functions[-3:]]
        ('G', ['predominant', 'dominant', 'tonic'])
        """
        from tonalgraph.findings.levels import levels

        return levels(self._analysis(source, options))

    @_job
    def compare(
        self,
        source: ScoreSource,
        analyses: Sequence[FilePath | Analysis] = (),
        *,
        methods: Sequence[str] = (),
        pins: Iterable[str] = (),
        **options: Unpack[Options],
    ) -> "Comparison":
        """Compare stored analyses of a score, and those that ``methods`` make of it.

        The first analysis is the reference, or with none the first method. Without ``methods``, the option
        ``method`` is used. A single method with nothing to be held against is compared with the default, or if it
        is the default, with ``thesis``. ``pins``, and the options that belong to a method, such as ``weights`` and
        ``style``, are for the first of ``methods``.

        >>> import tonalgraph
        >>> chorale = tonalgraph.example("chorale")
        >>> found = tonalgraph.compare(chorale, [chorale.with_suffix(".rntxt")], methods=["thesis"])
        >>> found.reference.name, [other.entry.name for other in found.others]
        ('chorale.rntxt', ['thesis'])
        """
        from tonalgraph.api.comparing import compare

        if methods and options.get("method"):
            raise UsageError("give either a method or a list of methods")
        return compare(source, analyses, methods, pins, self._with(options))

    @_job
    def evaluate(
        self,
        corpus: FilePath,
        *,
        split: str = "dev",
        given_keys: bool = False,
        log: bool = False,
        **options: Unpack[Options],
    ) -> dict[str, Any]:
        """The seven measures of agreement and the three of correctness, in percent and averaged over pieces.

        Each piece is analysed just as :func:`analyze` would. With ``given_keys`` the reference's keys are pinned,
        and only the chords are left to find.

        The result has ``overall``, ``collections`` and ``pieces``. ``cadences`` and ``findings`` (suspensions, pedals
        and phrases) pool the pieces that have such labels. A piece that cannot be read scores zero and is listed
        under ``failures``. ``published`` has the measures of the method's own report, over the pieces that were read.
        ``verdicts`` counts Lin's verdicts at each onset, in all and for each piece. With ``log``, each piece also
        lists the onsets whose chord is not exactly the reference's.

        >>> import tonalgraph
        >>> tonalgraph.evaluate(tonalgraph.example().parent)["overall"]["root"] > 80
        True
        """
        from tonalgraph.learning.evaluation import evaluate

        pipeline = self._pipeline(options)
        figures = evaluate(corpus, pipeline.analyze_around, split=split, given_keys=given_keys, log=log)
        return {"method": pipeline.method, **figures}

    @_job
    def exercise(
        self,
        source: "ScoreSource | Analysis",
        *,
        kind: str = "numerals",
        bars: str | None = None,
        pins: Iterable[str] = (),
        **options: Unpack[Options],
    ) -> "Exercise":
        """Cut an exercise from a score, with its answer key.

        The student is given all the notes for ``numerals``, the bass and its figures for ``figured-bass``, or the
        top line for ``melody``. ``bars`` are printed numbers, such as ``"9-16"``. The key is the analysis of the
        whole piece under any ``pins``, or else ``source``, if that is an analysis with its score.

        >>> import tonalgraph
        >>> exercise = tonalgraph.exercise(tonalgraph.example("chorale"), kind="melody", bars="1-2")
        >>> exercise.key.chords[0].label, exercise.score.bars[-1].number
        ('G: I', '2')
        """
        from tonalgraph.exercises.exercise import set_exercise

        if not isinstance(source, Analysis):
            analysis = self.analyze(source, pins=pins, **options)
        elif pins:
            raise UsageError("pins are for a score, not for an analysis that is already made")
        else:
            analysis = self._analysis(source, options)
        played = self._pipeline(options).realise(analysis.score) if analysis.score else None
        return set_exercise(analysis, played.notes if played else None, kind, bars)

    @_job
    def reduce(
        self,
        source: "ScoreSource | Analysis",
        *,
        level: str = "medium",
        without: Iterable[str] = (),
        threshold: float | None = None,
        division: float | None = None,
        model: "ReductionModel | FilePath | None" = None,
        window: tuple[int, int] | None = None,
        **options: Unpack[Options],
    ) -> "Reduction":
        """Reduce a score for the piano.

        ``source`` is anything that :func:`analyze` takes, or an analysis that it returned. ``level``
        is ``easy``, ``medium`` or ``full``; or ``plain``, which only keeps or drops each note. Notes are chosen by
        the markings but those in ``without``, with a ``threshold`` (1), StrongBeats' ``division`` (1) and
        PitchClassStatistics' ``window`` (0 bars before, 0 after); or by a ``model`` or its file, which has its own.

        >>> import tonalgraph
        >>> easy = tonalgraph.reduce(tonalgraph.example("chorale"), level="easy")
        >>> sorted(set(easy.score.notes["staff"].tolist()))
        [1, 2]
        """
        from tonalgraph.reduction.reducing import chosen_model, reduced

        model = chosen_model(model, without, threshold=threshold, division=division, window=window)
        return reduced(self._analysis(source, options), level, model)

    @_job
    def learn_reduction(
        self,
        pairs: Iterable[tuple[ScoreSource, ScoreSource]],
        *,
        without: Iterable[str] = (),
        division: float | None = None,
        window: tuple[int, int] | None = None,
        epochs: int | None = None,
        **options: Unpack[Options],
    ) -> "ReductionModel":
        """Learn a model from pairs of a score and a reduction of it, each a path or a :class:`Score`.

        A reduction has its score's bars and key, or only the first of those bars. The network learns for
        ``epochs`` at most. The other keywords are those of :func:`reduce`.

        >>> import tonalgraph
        >>> chorale = tonalgraph.example("chorale")
        >>> model = tonalgraph.learn_reduction([(chorale, tonalgraph.reduce(chorale, level="easy").score)])
        >>> tonalgraph.reduce(tonalgraph.example("sonatina"), model=model).score.parts[0].name
        'Piano'
        """
        from tonalgraph.learning.reduction import learn
        from tonalgraph.reduction import ReductionModel

        settings = ReductionModel.of(without=without, division=division, window=window)
        return learn(pairs, self._pipeline(options).analyze, settings, epochs)

    @_job
    def analyze_corpus(
        self,
        sources: "Sources",
        out_dir: FilePath | None = None,
        *,
        format: str | None = None,
        level: str = "chords",
        pins: Iterable[str] = (),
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
        **options: Unpack[Options],
    ) -> "Summary":
        """Analyse scores and folders of scores into ``out_dir``, which mirrors each folder's tree.

        The work is done in this process, or in ``jobs`` others if that is not 1 (0 for one on each core), or on
        the Dask cluster at ``scheduler``. With ``resume``, results that were made from the same scores in the same
        way are kept. A file that fails, or takes more than ``time_limit`` seconds, is listed in the summary's
        ``failures`` and costs no other. ``format`` is RomanText unless another is named, or a table for a ``level``
        above the chords. ``table`` names one CSV, TSV or Parquet file for every chord of every score, or every span
        of the ``level``, and needs no ``out_dir``. Each tune of an ABC file is a piece, unless ``tune`` chooses one. A
        file in the way of a result is set aside with a warning, unless it is just as tonalgraph wrote it.

        >>> import tempfile, tonalgraph
        >>> with tempfile.TemporaryDirectory() as out_dir:
        ...     [path.name for path in tonalgraph.analyze_corpus(tonalgraph.example().parent, out_dir).written]
        ['chorale.rntxt', 'sonatina.rntxt']
        """
        from tonalgraph import writers
        from tonalgraph.corpora.analyzing import Converter, convert_all
        from tonalgraph.corpora.running.runner import Crew

        if out_dir is None and (table is None or resume or format):
            raise UsageError("without an output folder, only a table can be written, and nothing resumed")
        if out_dir is None and (labels != "numerals" or non_chord_tones):
            raise UsageError(
                "labels and non-chord tones are for the files of an output folder, not for the table"
            )
        format = writers.format_for(level, format)
        page = writers.page_options(format, findings=findings, blank=blank, bars=bars, paper=paper)
        page |= writers.timing_options(format, seconds=seconds, play_repeats=play_repeats)
        task = Converter(self._pipeline(options).task(pins), format, labels, non_chord_tones, page, level)
        return convert_all(
            task, sources, out_dir, Crew(jobs, scheduler, time_limit), table=table, resume=resume
        )

    @_job
    def report(
        self,
        sources: "Sources",
        *,
        use: str = "auto",
        jobs: int = 1,
        scheduler: str | None = None,
        time_limit: float = deadline.SECONDS,
        **options: Unpack[Options],
    ) -> "Report":
        """Gather the chords of scores, stored analyses, and folders of either.

        In a folder, ``use="auto"`` takes a piece's stored analysis if it has one, and otherwise analyses its
        score; ``"scores"`` and ``"analyses"`` take only those. Naming any ``method``, or changing another option
        of analysis, implies ``"scores"``.

        >>> import tonalgraph
        >>> [piece.chords[-1].label for piece in tonalgraph.report(tonalgraph.example().parent).pieces]
        ['G: I', 'd: i']
        """
        from tonalgraph.corpora.reporting import report
        from tonalgraph.corpora.running.runner import Crew

        task = self._pipeline(options).task()
        return report(sources, task, self._use(use, options), Crew(jobs, scheduler, time_limit))

    @_job
    def search(
        self,
        progression: str,
        sources: "Sources",
        *,
        across_keys: bool = False,
        use: str = "auto",
        jobs: int = 1,
        scheduler: str | None = None,
        time_limit: float = deadline.SECONDS,
        **options: Unpack[Options],
    ) -> "Matches":
        """Each piece and bar where ``progression``, such as ``"ii6 V7 I"`` or ``"V(4-3) I(end)"``, occurs.

        With ``across_keys`` a match may span a change of key, and each chord is read in its own key. ``sources`` and
        the other keywords are those of :func:`report`.

        >>> import tonalgraph
        >>> found = tonalgraph.search("ii65 V* I", tonalgraph.example("chorale").with_suffix(".rntxt"))
        >>> [(match.measure, match.key, match.numerals) for match in found]
        [('3', 'D', 'ii65 V V7 I'), ('7', 'G', 'ii65 V V7 I')]
        """
        from tonalgraph.corpora.progressions import search
        from tonalgraph.corpora.running.runner import Crew

        task = self._pipeline(options).task()
        return search(
            progression,
            sources,
            task,
            self._use(use, options),
            Crew(jobs, scheduler, time_limit),
            across_keys=across_keys,
        )

    def _use(self, use: str, options: Options) -> str:
        """Which files of a corpus to read: an option could change nothing in a stored analysis."""
        given = Analyzer(**self._with(options))._given
        if given and use == "analyses":
            raise UsageError(
                f"options of analysis ({', '.join(given)}) are for scores, not for stored analyses"
            )
        return "scores" if given and use == "auto" else use


Analyzer.__doc__ = inspect.cleandoc(Analyzer.__doc__ or "") + "\n"
Analyzer.__doc__ += "".join(f"\n- ``{name}``: {described(name)}" for name in OPTIONS)

_PLAIN = Analyzer()
analyze = _PLAIN.analyze
explain = _PLAIN.explain
check = _PLAIN.check
mark = _PLAIN.mark
levels = _PLAIN.levels
compare = _PLAIN.compare
evaluate = _PLAIN.evaluate
exercise = _PLAIN.exercise
reduce = _PLAIN.reduce
learn_reduction = _PLAIN.learn_reduction
analyze_corpus = _PLAIN.analyze_corpus
report = _PLAIN.report
search = _PLAIN.search
