"""An analysis: which key and numeral holds at every moment."""

import reprlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from tonalgraph.errors import require
from tonalgraph.model.bars import BarMap
from tonalgraph.model.findings import Cadence, NonChordTone, on_notes
from tonalgraph.model.placing import times_in
from tonalgraph.model.score import Score
from tonalgraph.model.stretches import NotTonal, Pedal, Phrase, Suspension, moved
from tonalgraph.model.time import snap
from tonalgraph.support.files import FilePath, write_atomically
from tonalgraph.theory import Key, Numeral

if TYPE_CHECKING:
    import music21.stream
    import pandas


@lru_cache(maxsize=16384)
def _understand(key: str, numeral: str) -> tuple[Key, Numeral, str]:
    parsed_key = Key.parse(key)
    parsed = Numeral.parse(numeral, minor=parsed_key.minor)
    return parsed_key, parsed, parsed.symbol(parsed_key)


@dataclass(frozen=True)
class Reading:
    """A key and a numeral, spelled as in RomanText."""

    key: str
    numeral: str

    @staticmethod
    def of(key: Key, numeral: Numeral) -> "Reading":
        return Reading(key.name, numeral.figure(minor=key.minor))

    def parsed(self) -> tuple[Key, Numeral]:
        """The two as values of :mod:`tonalgraph.theory`."""
        return _understand(self.key, self.numeral)[:2]

    @property
    def symbol(self) -> str:
        """The chord symbol, such as ``F7/A``."""
        return _understand(self.key, self.numeral)[2]

    @property
    def label(self) -> str:
        return f"{self.key}: {self.numeral}"


@dataclass(frozen=True)
class Alternative(Reading):
    """A rival reading of a chord, with its probability."""

    confidence: float


@dataclass(frozen=True)
class Chord(Reading):
    """A reading that holds from ``start`` to ``end``.

    ``measure`` is the printed bar number. ``offset`` is in quarter notes from the barline of a full bar, and
    ``beat`` counts from 1. ``confidence`` is None for a method without probabilities. A pivot chord has the
    new key's reading, and the old key's in ``pivot``. ``modulation`` says how a new key is reached.
    """

    start: float
    end: float
    measure: str
    offset: float
    beat: float
    confidence: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    pivot: Reading | None = None
    modulation: str = ""
    pinned: bool = False


class Span(NamedTuple):
    """A reading and where it starts: what a method or a reader hands to :meth:`Analysis.build`."""

    start: float
    reading: Reading
    confidence: float | None = None
    alternatives: tuple[Alternative, ...] = ()
    pivot: Reading | None = None
    pinned: bool = False
    modulation: str = ""


@dataclass(frozen=True)
class Analysis:
    """Chords that follow one another with no gap, from the first note to the final barline.

    ``score`` is the music analysed. An analysis read from a file has none until it is :meth:`placed_on` one.
    In the stretches that are ``not_tonal``, chords are only the nearest labels, with no confidence and no findings.
    ``warnings`` are all that were raised while the score was read and analysed, as sentences.
    """

    chords: tuple[Chord, ...]
    bars: BarMap = field(repr=False)
    title: str = ""
    composer: str = ""
    method: str = ""
    cadences: tuple[Cadence, ...] = ()
    non_chord_tones: tuple[NonChordTone, ...] = field(default=(), repr=False)
    score: Score | None = field(default=None, repr=False, compare=False)
    assumes_metre: bool = field(default=False, repr=False, compare=False)  # its file gave beats, but no metre
    suspensions: tuple[Suspension, ...] = ()
    pedals: tuple[Pedal, ...] = ()
    phrases: tuple[Phrase, ...] = ()
    # Those of the three kinds on which its file is silent, so that an empty list does not mean that there are none.
    unstated: frozenset[str] = field(default=frozenset(), repr=False, compare=False)
    # Makes the tonal graph that it was decoded from again, so that a page can give the real reasons.
    build_graph: Callable[[], Any] | None = field(default=None, repr=False, compare=False)
    not_tonal: tuple[NotTonal, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def build(
        cls, spans: Iterable[Span], music: Score | BarMap, *, method: str = "", merge: bool = True
    ) -> Self:
        """Make chords of ``spans``, which are in order of time; each lasts until the next.

        Of two that start together the later stands. With ``merge``, a repeated reading continues its chord.
        """
        score, bars = (music, music.bars) if isinstance(music, Score) else (None, music)
        first = float(score.notes["onset"][0]) if score else 0.0
        kept: list[Span] = []
        starts: list[float] = []
        for span in spans:
            start = max(snap(span.start), first, *starts[-1:])
            if start >= bars.end:
                break
            if starts and starts[-1] == start:
                del kept[-1], starts[-1]
            if not (merge and kept and kept[-1].reading == span.reading):
                kept.append(span)
                starts.append(start)
        chords = []
        for span, start, end in zip(kept, starts, [*starts[1:], bars.end], strict=False):
            bar, offset = bars.locate(start)
            place = (start, end, bar.number, offset, bar.beat_at(offset))
            doubt = (span.confidence, span.alternatives, span.pivot, span.modulation)
            chords.append(Chord(span.reading.key, span.reading.numeral, *place, *doubt, span.pinned))
        title, composer = (score.title, score.composer) if score else ("", "")
        return cls(tuple(chords), bars, title, composer, method, score=score)

    def index_at(self, time: float) -> int:
        """The index of the chord that holds at ``time``; before the first chord, 0."""
        return max(0, bisect_right(self.chords, time + 1e-9, key=lambda chord: chord.start) - 1)

    def chord_at(self, time: float) -> Chord:
        return self.chords[self.index_at(time)]

    def indices_between(self, start: float, end: float) -> range:
        """From the chord that holds at ``start`` to the one that holds just before ``end``."""
        return range(self.index_at(start), self.index_at(end - 1e-6) + 1)

    def chords_between(self, start: float, end: float) -> Sequence[Chord]:
        indices = self.indices_between(start, end)
        return self.chords[indices.start : indices.stop]

    def times_on(self, score: Score, times: Sequence[float]) -> list[float | None]:
        """Where ``score`` has the places at these times of ours; None for one that it lacks."""
        starts = [chord.start for chord in self.chords]  # all of them decide how the bars are matched
        return times_in(score.bars, self.bars, [*times, *starts], by_beat=self.assumes_metre)[: len(times)]

    def placed_on(self, score: Score) -> Self:
        """The same readings and findings at the same printed places of ``score``, with that score's times.

        What lies in a bar that the score lacks is dropped, and so is a non-chord tone whose note it lacks.
        """
        starts = self.times_on(score, [chord.start for chord in self.chords])
        spans = [
            Span(
                start,
                Reading(c.key, c.numeral),
                c.confidence,
                c.alternatives,
                c.pivot,
                c.pinned,
                c.modulation,
            )
            for c, start in zip(self.chords, starts, strict=True)
            if start is not None
        ]
        spans.sort(key=lambda span: span.start)
        placed = self.build(spans, score, method=self.method, merge=False)
        arrivals = self.times_on(score, [cadence.time for cadence in self.cadences])
        cadences = tuple(
            replace(cadence, time=time, measure=bar.number, offset=offset)
            for cadence, time in zip(self.cadences, arrivals, strict=True)
            if time is not None
            for bar, offset in [score.bars.locate(time)]
        )
        onsets = self.times_on(score, [tone.start for tone in self.non_chord_tones])
        tones = on_notes(self.non_chord_tones, onsets, score)
        title, composer = score.title or self.title, score.composer or self.composer
        times_of = partial(self.times_on, score)
        return replace(
            placed,
            title=title,
            composer=composer,
            cadences=cadences,
            non_chord_tones=tones,
            suspensions=moved(self.suspensions, times_of, score.bars),
            pedals=moved(self.pedals, times_of, score.bars),
            phrases=moved(self.phrases, times_of, score.bars),
            unstated=self.unstated,
            not_tonal=moved(self.not_tonal, times_of, score.bars),
            warnings=self.warnings,
        )

    # These hand the analysis to a writer: the one import against the flow, made only when it is called.

    def write(
        self,
        path: FilePath,
        *,
        format: str | None = None,
        labels: str = "numerals",
        non_chord_tones: bool = False,
        findings: bool = False,
        blank: bool = False,
        bars: str | None = None,
        paper: str = "a4",
        level: str = "chords",
        seconds: bool = False,
        play_repeats: bool = False,
    ) -> None:
        """Write a file, in the format of its extension unless ``format`` names one.

        A score is labelled with ``"numerals"``, ``"lyrics"`` or ``"symbols"``. ``non_chord_tones`` marks
        and names those notes. On an engraved page, ``findings`` adds suspensions, pedals and phrases, ``blank``
        makes a worksheet, and ``bars`` such as ``"9-16"`` an excerpt. ``paper`` is ``"a4"`` or ``"letter"``.
        The ``level`` ``"functions"`` or ``"keys"`` is written in place of the chords, or engraved with them.
        A ``.lab`` file can have its times in ``seconds``, and can ``play_repeats`` and jumps as a performer does.
        """
        from tonalgraph import writers

        format = writers.format_for(level, format, path)
        page: dict[str, Any] = {"findings": findings, "blank": blank, "bars": bars, "paper": paper}
        page |= {"seconds": seconds, "play_repeats": play_repeats}
        data = writers.render(
            self, format, labels=labels, non_chord_tones=non_chord_tones, level=level, **page
        )
        write_atomically(path, data, inputs=[self.score.path if self.score else None])

    def to_pandas(self) -> "pandas.DataFrame":
        """A pandas ``DataFrame`` with a row for each chord, and the columns of the CSV."""
        from tonalgraph.writers import delimited

        table = require("pandas", extra="tables").DataFrame(delimited.rows(self), columns=delimited.COLUMNS)
        return table.astype({"confidence": float})

    def to_music21(self) -> "music21.stream.Score":
        """A music21 ``Score`` with one ``RomanNumeral`` for each chord, at its place in the bars."""
        from tonalgraph.writers import music21_stream

        return music21_stream.to_stream(self)

    def __repr__(self) -> str:
        opening = f", from {self.chords[0].label}" if self.chords else ""
        return f"<Analysis {reprlib.repr(self.title)}: {len(self.chords)} chords{opening}>"

    def _repr_html_(self) -> str:
        """How a notebook shows the analysis."""
        from tonalgraph.writers import html

        return html.fragment(self)
