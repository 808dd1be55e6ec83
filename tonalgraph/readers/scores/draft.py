"""A score while it is being read, bar by bar and one part after another. Readers of notation fill it in."""

import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Bar, BarMap, Metre, Part, Score, WrittenBar, WrittenNote
from tonalgraph.model.printed import Figure, Figures, Printed, successive_figures
from tonalgraph.model.score import Text, written_notes
from tonalgraph.model.time import snap
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores import heads, jumps, tempos, typed
from tonalgraph.readers.scores.fitting import OWN_BARS, PartStaff, fit, on_line
from tonalgraph.readers.scores.printed import settle_figures, settle_symbols
from tonalgraph.support import limits
from tonalgraph.theory import glyphs
from tonalgraph.theory.symbols import ChordSymbol

# Semitones and fifths above C.
STEPS = {"C": (0, 0), "D": (2, 2), "E": (4, 4), "F": (5, -1), "G": (7, 1), "A": (9, 3), "B": (11, 5)}
# Quarter notes in each note value, under the names that MusicXML and MuseScore share.
NOTE_VALUES = {"maxima": 32.0, "long": 16.0, "breve": 8.0, "whole": 4.0, "half": 2.0, "quarter": 1.0}
NOTE_VALUES |= {"eighth": 0.5, "32nd": 0.125} | {f"{n}th": 4 / n for n in (16, 64, 128, 256, 512, 1024)}
_MOST_RUNS = 256  # of successive figures in one bar
_LONGEST_REPEAT = 64  # bars that one sign may stand for


def dotted(value: float, dots: int) -> float:
    """The length of a note value with dots.

    >>> dotted(2, 2)
    3.5
    """
    return value * (2 - 0.5**dots)


def whole_semitones(alter: float) -> int:
    """An alteration without its microtones. A quarter tone goes towards the natural."""
    if alter != int(alter):
        warn(assumptions.MICROTONES)
    return round(alter * 0.999)


def transposition(semitones: int, steps: int | None) -> tuple[int, int]:
    """Semitones and fifths from written to sounding pitch: a clarinet in B flat has (-2, -2).

    >>> transposition(-2, -1), transposition(-14, -1), transposition(-9, None)
    ((-2, -2), (-14, -2), (-9, -3))
    """
    fifths = 7 * semitones - 12 * (steps or 0)
    if steps is not None and abs(fifths := (fifths + 42) % 84 - 42) <= 11:
        return semitones, fifths
    return semitones, (fifths + 6) % 12 - 6


def capo_interval(fret: int, signature: int) -> tuple[int, int]:
    """Semitones and fifths by which a capo raises a staff, spelled to give the simpler key.

    >>> capo_interval(2, 0), capo_interval(1, 4), capo_interval(1, -3)
    ((2, 2), (1, -5), (1, 7))
    """
    return fret, (signature + 7 * fret + 5) % 12 - 5 - signature if fret % 12 else 0


def metre_of(numerator: int, denominator: int) -> Metre | None:
    """A time signature, or None for figures that are not one."""
    try:
        return Metre(numerator, denominator)
    except InputError:
        return None


def _tidy(text: str | None) -> str:
    return unicodedata.normalize("NFC", text or "").replace("\xa0", " ").replace("\0", "").strip()


@dataclass
class DraftBar:
    """What all the parts together say of one bar. Times count from its start.

    ``notes`` are tuples with the fields of ``WrittenNote``, and may end after the bar does. ``metre`` is set
    where it changes. A ``line`` is a part and one of its staves, or a part and 0 for all its staves.
    """

    bar: WrittenBar
    metre: Metre | None = None
    notes: list[tuple] = field(default_factory=list)
    hidden: list[tuple] = field(default_factory=list)  # notes that are not printed
    touched: list[tuple] = field(default_factory=list)  # the diamond heads of harmonics
    signatures: dict[int, int] = field(default_factory=dict)
    rest_length: float = 0.0  # of whole-bar rests, which count only where nothing else does
    tempos: dict[float, tuple[float, str]] = field(default_factory=dict)
    tempo_words: dict[float, list[str]] = field(default_factory=dict)  # that come with no speed
    ends: dict[PartStaff, float] = field(default_factory=dict)
    silences: list[float] = field(default_factory=list)
    parts: set[int] = field(default_factory=set)  # those that have this bar, as far as they have said so
    metres: dict[PartStaff, Metre] = field(default_factory=dict)
    repeats: dict[PartStaff, int] = field(default_factory=dict)
    symbols: list[tuple[float, int, ChordSymbol]] = field(default_factory=list)  # time, part, and the mark
    figures: list[tuple[float, int, Figures]] = field(default_factory=list)
    # Until the whole score is read: symbols as written, with the fifths to sounding pitch, and figures such as 4-3.
    gathered: list[tuple[float, int, ChordSymbol | str, int]] = field(default_factory=list)
    figure_runs: list[tuple[float, list[Figures]]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    signs: dict[str, int] = field(default_factory=dict)  # the kinds and times of :class:`Sign`
    segno_time: float = 0.0
    warnings: dict[str, None] = field(default_factory=dict)

    def reach(self, time: float, line: PartStaff | None = None) -> None:
        """A bar lasts as long as its longest part, so pickups and cadenzas keep their written length.

        With ``line``, a note across the barline and a metre of the line's own do not stretch the bar.
        """
        if line is None:
            self.bar.duration = max(self.bar.duration, time)
        else:
            self.ends[line] = max(self.ends.get(line, 0.0), time)
            self.parts.add(line[0])

    def rest(self, length: float, line: PartStaff, *, whole: bool = False) -> None:
        """In place of :meth:`reach`, for a line that has only rests. ``whole`` is the sign for a bar's rest."""
        self.parts.add(line[0])
        if whole:
            self.rest_length = max(self.rest_length, length)
        elif length > 0:
            self.silences.append(length)

    def set_metre(self, metre: Metre | None, line: PartStaff) -> None:
        """A line's time signature. The first in a bar is the bar's."""
        if metre:
            self.metre, self.metres[line] = self.metre or metre, metre

    def repeat(self, back: int, line: PartStaff) -> None:
        """A repeat sign: unless the line has notes here, it plays what it had ``back`` bars before."""
        self.repeats[line] = back
        self.parts.add(line[0])

    def repeat_beats(self, span: tuple[float, float], beat: float, line: PartStaff) -> None:
        """Fill ``span`` with what the line had just before it: a ``beat`` of that length, or else a span's."""
        start, end = span
        beat = beat or end - start
        if not (end - start) / _LONGEST_REPEAT <= beat <= start + 1e-6:
            self.unread("a beat repeat with no beat before it in its bar")
            return
        recent = self.notes[-256:]
        model = [n for n in recent if on_line(n, line) and start - beat - 1e-6 < n[0] < start - 1e-6]
        for count in range(1, round((end - start) / beat) + 1):
            self.notes += [(n[0] + count * beat, n[1] + count * beat, *n[2:9], -1, n[10]) for n in model]
        limits.check(len(self.notes), limits.MAX_NOTES, "notes")

    def add_symbol(
        self, time: float, symbol: ChordSymbol | str | None, part: int = 0, fifths: int = 0
    ) -> None:
        """A chord symbol in a part that sounds ``fifths`` from where it is written. Text is read at the end."""
        if mark := symbol.strip() if isinstance(symbol, str) else symbol:
            self.gathered.append((time, part, mark, fifths))

    def add_figures(
        self, time: float, stack: Sequence[Figure] | str, line: PartStaff, fifths: int = 0, held: float = 0.0
    ) -> None:
        """A stack of figures, such as ``"6 #4"``, under the line's lowest note. See :class:`Figures`."""
        stacks = successive_figures(stack) if isinstance(stack, str) else [tuple(stack)]
        run = [Figures(0.0, found, *line, fifths, held) for found in stacks if found]
        if len(run) > 1 and len(self.figure_runs) < _MOST_RUNS:
            self.figure_runs.append((time, run))
        elif run:
            self.figures.append((time, line[0], run[0]))

    def add_text(self, time: float, text: str, line: str) -> None:
        """Words that may be someone's numerals. See :class:`Text`."""
        if text := text.strip():
            self.texts.append(Text(time, glyphs.as_text(text), line))

    def warn(self, *messages: str) -> None:
        """Each is one warning for the whole score, in which ``{bars}`` names the bars that gave it."""
        self.warnings |= dict.fromkeys(messages)

    def unread(self, what: str, outcome: str = "") -> None:
        """Warn of something that changes pitch or time and is not read, such as ``"a bend"``."""
        self.warn(f"{what} in {{bars}} is not read" + (f", so {outcome}" if outcome else ""))

    def read_words(self, time: float, words: str, *, known: Container[str] = ()) -> None:
        """Text over a staff, for its jumps and its tempo. See :meth:`doubt_pitch` for ``known``."""
        self.doubt_pitch(words, known)
        self.direct(words, time)
        self.mark_tempo(time, 0.0, words)

    def doubt_pitch(self, words: str, known: Container[str] = ()) -> None:
        """Text that would change the pitch of a staff is not obeyed, so the user hears of it.

        ``known`` are the directions that the part also gives in a form that is read.
        """
        if (direction := typed.pitch_direction(words[:500])) and direction not in known:
            self.unread(direction, "the notes sound as written")

    def direct(self, words: str, time: float = 0.0) -> None:
        """Note any sign in these words, such as a da capo."""
        if found := jumps.in_words(words):
            if "segno" in found:
                self.segno_time = min(time, self.segno_time) if "segno" in self.signs else time
            self.signs = found | self.signs

    def begin_movement(self) -> None:
        self.signs["movement"] = 0

    def count_repeat(self, times: str | None) -> None:
        """Note how often the passage that ends here is played, if that is said."""
        if times and len(times := times.strip()) < 3 and times.isdecimal():
            self.signs["repeat"] = int(times)

    def sign(self, written: int | None, fifths: int = 0) -> None:
        """Count one part's key signature. The part sounds ``fifths`` from where it is written."""
        if written is not None:
            # Horns and timpani are often written with no signature, so parts at pitch count for more.
            sounding = written + fifths
            self.signatures[sounding] = self.signatures.get(sounding, 0) + (1 if fifths else 3)

    def mark_tempo(self, time: float, quarters_per_minute: float, text: str = "") -> None:
        """A tempo mark. With a speed of 0, its text may give one."""
        if 0 < quarters_per_minute < tempos.FASTEST:
            self.tempos.setdefault(time, (quarters_per_minute, text))
        elif tempos.bears_on_tempo(text):
            self.tempo_words.setdefault(time, []).append(text)


def _printed(placed: Sequence[tuple[Bar, DraftBar]]) -> Printed:
    """Of the symbols at one time the first counts, since several parts may print the same."""
    symbols: dict[float, ChordSymbol] = {}
    figures = []
    for bar, draft in placed:
        for time, _, symbol in draft.symbols:
            start = snap(max(0.0, bar.start + time))
            symbols.setdefault(start, replace(symbol, time=start))
        figures += [replace(stack, time=snap(max(0.0, bar.start + time))) for time, _, stack in draft.figures]
    limits.check(len(symbols) + len(figures), limits.MAX_NOTES, "chord symbols and figures")
    return Printed(
        tuple(symbols[time] for time in sorted(symbols)), tuple(sorted(figures, key=lambda stack: stack.time))
    )


def _chart_bass(symbols: Sequence[ChordSymbol], end: float) -> list[tuple]:
    """A chord chart has slashes or rests and no notes, so the basses of its symbols stand for them."""
    ends = [*(symbol.time for symbol in symbols[1:]), end]
    notes: list[tuple] = [
        WrittenNote(symbol.time, until, 40 + (7 * symbol.bass - 4) % 12, symbol.bass)
        for symbol, until in zip(symbols, ends, strict=False)
        if symbol.bass is not None
    ]
    if notes:
        warn("there are chord symbols but no notes, so the bass of each symbol stands for them")
    return notes


class Draft:
    """The bars read so far."""

    def __init__(self) -> None:
        self.bars: list[DraftBar] = []
        self.copies: dict[
            PartStaff, bool
        ] = {}  # staves that may show another's notes, and whether as tablature
        self.uneven = False  # whether the parts differ in their number of bars

    def bar(self, index: int, number: str = "") -> DraftBar:
        """The bar at ``index``, which may be one past the last. The first part to reach it numbers it."""
        if index == len(self.bars):
            limits.check(index + 1, limits.MAX_BARS, "bars")
            self.bars.append(DraftBar(WrittenBar(number)))
        return self.bars[index]

    def read_heading(self, texts: Iterable[str]) -> None:
        """A capo that is asked for above the music is not obeyed, so the user hears of it."""
        for words in texts if self.bars else ():
            self.bars[0].doubt_pitch(words, known=(typed.OCTAVE, typed.REPEAT))

    def read_opening_tempo(self, texts: Iterable[str]) -> None:
        """A metronome mark among the titles over the first bar."""
        for words in filter(tempos.in_words, texts) if self.bars else ():
            self.bars[0].mark_tempo(0.0, 0.0, words)

    def score(
        self, parts: Sequence[Part], *, titles: Sequence[str | None] = (), composer: str | None = None
    ) -> Score:
        """The finished score. ``titles`` are those of the work and of the movement."""
        limits.check(len(parts), limits.MAX_PARTS, "parts")
        settle_symbols(self.bars)
        heads.drop_diamond_slashes(self.bars)
        parts = heads.settle_noises(self.bars, parts)
        for draft in self.bars:
            if draft.figure_runs:
                settle_figures(draft)
            if draft.touched:
                heads.sound_harmonics(draft)
        heads.settle_hidden(self.bars)
        self._fill_repeats()
        if self.copies:
            heads.drop_copies(self.bars, self.copies)
        metre = self._first_metre()
        for draft in self.bars:
            bar = draft.bar
            bar.metre = metre = draft.metre or metre
            if draft.signatures:
                sharps = max(draft.signatures, key=draft.signatures.__getitem__)
                bar.key_signature = sharps if abs(sharps) <= 14 else None
            if draft.hidden:
                heads.take_back_hidden_time(draft, pickup=draft is self.bars[0])
        fit(self.bars)
        if self.uneven and OWN_BARS not in self.bars[0].warnings:
            warn(assumptions.UNEVEN_PARTS)
        bars = BarMap.build([draft.bar for draft in self.bars])
        placed = list(zip(bars, self.bars, strict=True))
        notes: Any = written_notes([note for draft in self.bars for note in draft.notes])
        starts = np.repeat(bars.starts, [len(draft.notes) for draft in self.bars])
        notes["onset"] += starts
        notes["end"] += starts
        signs = jumps.signs(self.bars)
        speeds = tempos.settled(placed, {sign.bar for sign in signs if sign.kind == "movement"})
        title = ": ".join(dict.fromkeys(filter(None, (_tidy(title) for title in titles))))
        assumptions.tell_of_bars((bar.number, draft.warnings) for bar, draft in placed)
        printed = _printed(placed)
        notes = notes if len(notes) or not placed else _chart_bass(printed.symbols, bars.end)
        score = Score.build(notes, bars, parts=parts, title=title, composer=_tidy(composer), tempos=speeds)
        texts = (
            Text(snap(max(0.0, bar.start + time)), text, line)
            for bar, draft in placed
            for time, text, line in draft.texts
        )
        return replace(score, printed=printed, texts=tuple(texts), signs=signs)

    def _fill_repeats(self) -> None:
        count = sum(len(draft.notes) for draft in self.bars)
        limits.check(count, limits.MAX_NOTES, "notes")
        for index, draft in enumerate(self.bars):
            if not draft.repeats:
                continue
            written = {line for note in draft.notes for line in (note[4:6], (note[4], 0))}
            signs = {line: back for line, back in draft.repeats.items() if line not in written}
            for back in set(signs.values()):
                if not 0 < back <= min(index, _LONGEST_REPEAT):
                    draft.unread("a repeat sign with no bars to repeat")
                    continue
                source, lines = self.bars[index - back], {line for line in signs if signs[line] == back}
                copies = [n for n in source.notes if n[4:6] in lines or (n[4], 0) in lines]
                draft.notes += [(*note[:9], -1, *note[10:]) for note in copies]
                draft.ends |= {at: end for at, end in source.ends.items() if {at, (at[0], 0)} & lines}
                parts = {part for part, _ in lines}
                draft.symbols = draft.symbols or [mark for mark in source.symbols if mark[1] in parts]
                draft.figures = draft.figures or [mark for mark in source.figures if mark[1] in parts]
                count += len(copies) + len(draft.symbols) + len(draft.figures)
                limits.check(count, limits.MAX_NOTES, "notes")

    def _first_metre(self) -> Metre:
        """Before any time signature, the metre is guessed from the commonest length of a bar."""
        unmarked = next((i for i, draft in enumerate(self.bars) if draft.metre), len(self.bars))
        if unmarked < min(2, len(self.bars)):
            return self.bars[unmarked].metre or Metre()
        lengths = Counter(
            round(2 * max((draft.bar.duration, *draft.ends.values())), 2) for draft in self.bars[:unmarked]
        )
        eighths, count = lengths.most_common(1)[0] if lengths else (8, 0)
        metre = Metre()
        if count > 1 and eighths in range(3, 13):
            metre = Metre(int(eighths), 8) if eighths % 2 else Metre(int(eighths) // 2, 4)
        warn(assumptions.NO_METRE.format(metre))
        return metre
