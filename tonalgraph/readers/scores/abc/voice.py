"""One voice of an ABC tune, symbol by symbol."""

import re
from dataclasses import replace
from typing import Any

from tonalgraph.model import Metre, WrittenNote
from tonalgraph.readers.scores import heads, jumps, typed
from tonalgraph.readers.scores.abc.fields import Settings
from tonalgraph.readers.scores.abc.symbols import SYMBOLS, alter_of, multiple, natural
from tonalgraph.readers.scores.draft import STEPS, Draft, DraftBar

_NEAR = 1e-6
_IN_THE_TIME_OF = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}  # other tuplets depend on the metre
_FIGURES = re.compile(r"(?!b$)(?:(?:[#bn♯♭♮]?[2-9][#bn♯♭♮+\\]?|[#bn♯♭♮])(?:[ /]|-(?=.))?){1,6}")
_SHORTHANDS = dict.fromkeys("~IJKLMNOPQRSTUVWkuv", "") | {"H": "fermata", "S": "segno", "O": "coda"}


class VoiceReader:
    """With ``splits_rests``, one long rest between two barlines stands for as many bars as it would fill.

    With ``counts_bars``, the metre ends each bar.
    """

    def __init__(
        self, part: int, settings: Settings, draft: Draft, *, splits_rests: bool, counts_bars: bool
    ) -> None:
        self.part, self.settings, self.draft = part, replace(settings), draft
        self.name, self.shorthands = "", _SHORTHANDS
        self.left_out = ""  # the warning, if its name shows that it does not count
        self.index, self.time = 0, 0.0
        self.last_barline = ""
        self.overlong = 0  # bars that its long rests would add
        self.warnings: list[str] = []  # for the bar being read
        self.only_bass_clef = True
        self.figures: list[tuple[DraftBar, float, str, int]] = []  # a bar, a time, a stack, and its fifths
        self._splits_rests, self._counts_bars = splits_rests, counts_bars
        self._layer, self._onset, self._ending, self._opens_repeat = 1, 0.0, "", False
        self._metre: Metre | None = None  # as the draft last heard
        self._dots = 0  # of the sign that opened the repeat: |:: is three times through
        self._played = False  # whether this bar has more than rests
        self._decorations: set[str] = set()  # for the next note, as is the symbol
        self._symbols: list[str] = []
        self._stack: list[str] = []  # annotations that look like figures
        self._tuplets: list[tuple[float, int]] = []  # a ratio, and the notes left under it
        self._broken = 1.0  # the next note's share of a dotted pair
        self._signs: dict[
            str, list[tuple[float, int, int]]
        ] = {}  # in this bar, by step: time, octave, alteration
        self._held: dict[tuple[str, int], int] = {}  # alterations that ties carry
        self._last: list[
            tuple[tuple[str, int], int, list, int]
        ] = []  # the last chord, and where its notes are

    @property
    def bar(self) -> DraftBar:
        return self.draft.bar(self.index)

    def field(self, letter: str, value: str) -> None:
        signature = self.settings.signature
        self.warnings += self.settings.take(letter, value)
        if self.settings.signature != signature:
            self._signs = {}

    def take(self, symbol: re.Match[str]) -> None:
        kind, text = symbol.lastgroup, symbol[0]
        if kind == "note":
            self._sound([symbol], 1.0, tied=False)
        elif kind == "barline" or kind == "bracket":
            self.barline(symbol["line"] or "|", symbol["volta"] or symbol["bracket"])
        elif kind == "chord":
            if notes := self._notes(symbol["heads"] or symbol["older"] or ""):
                self._sound(notes, multiple(symbol["scale"]), tied=bool(symbol["ties"]))
        elif kind == "grace":  # it takes no time, but its accidental holds
            for note in self._notes(text[1:-1], decorated=False):
                self._alter(note, natural(note["name"], note["marks"]), {})
        elif kind == "quoted":
            self._quoted(text[1:-1])
        elif kind == "decoration" or (kind == "shorthand" and text in self.shorthands):
            self._decorate(text[1:-1] if kind == "decoration" else self.shorthands[text])
        elif kind == "spacer":
            if self._symbols and re.match(r"[\sy]*:?\|", symbol.string[symbol.end() : symbol.end() + 20]):
                self._symbols = []
                self.warnings.append("a chord symbol over no note in {bars} is not read")
        else:
            self._rhythm(kind, text)

    def _rhythm(self, kind: str | None, text: str) -> None:
        if kind == "tuplet" and (figures := [int(n or 0) for n in f"{text[1:]}::".split(":")])[0] > 1:
            count, time, notes = figures[:3]
            usual = _IN_THE_TIME_OF.get(
                count, 3 if self.settings.metre and self.settings.metre.compound else 2
            )
            outer = [tuplet for tuplet in self._tuplets[-3:] if tuplet[1] >= (notes or count)]
            self._tuplets = [*outer, ((time or usual) / count, notes or count)]
        elif kind == "broken" and self.time:
            short = 0.5 ** len(text)
            first, self._broken = (2 - short, short) if ">" in text else (short, 2 - short)
            self.time = self._onset + (self.time - self._onset) * first
            self._amend(end=self.time)
        elif kind == "late_tie":
            self._held |= {place: alter for place, alter, *_ in self._last}
            self._amend(tied=True)
        elif kind == "overlay":
            self._measure()
            self.time, self._layer = 0.0, self._layer + 1
        elif kind == "rests" and _NEAR < self.time < (self.settings.metre or Metre()).length - _NEAR:
            self.warnings.append("a Z inside {bars} was taken for the rest z")
            self._sound(self._notes(f"z{text[1:]}"), 1.0, tied=False)
        elif kind == "rests":
            self._whole_bars(int(text[1:] or 1), back=0)
        elif kind == "simile" and not self.time:
            count = 2 if text in ("//", "𝄏") else 1
            self._whole_bars(count, back=count)
        elif kind == "long_overlay":
            self.warnings.append("an overlay of several bars in {bars} is not read")
        else:
            stray = "letter" if text.isalpha() else "figure" if text.isdigit() else repr(text)
            self.warnings.append(f"a stray {stray} in {{bars}} is not read")

    def _notes(self, text: str, *, decorated: bool = True) -> list[re.Match[str]]:
        inner = list(SYMBOLS.finditer(text))
        for symbol in inner if decorated else ():
            if symbol.lastgroup in ("quoted", "decoration", "shorthand", "stray"):
                self.take(symbol)
        return [symbol for symbol in inner if symbol.lastgroup == "note"]

    def _quoted(self, text: str) -> None:
        """A chord symbol, unless it begins with a sign that places it as an annotation."""
        words = typed.unescaped(re.sub(r"^(?:@[-\d.]+,[-\d.]+|[_^<>@])", "", text))
        self.bar.direct(words, self.time)
        self.bar.mark_tempo(self.time, 0.0, words)
        on_b = text.startswith("b") and self.settings.clef not in ("bass", "f")  # b7 is then B minor seventh
        if direction := typed.pitch_direction(text):
            self.warnings.append(f"{direction} in {{bars}} is not read")
        elif not on_b and _FIGURES.fullmatch(
            stack := re.sub(r";|\\n", " ", text.lstrip("_^")).replace("=", "n")
        ):
            self._stack.append(stack)
        elif not text.startswith(tuple("^_<>@")):
            first = typed.unescaped(re.split(r";|\\n", text)[0].replace("\\=", "n"))
            self._symbols.append(first.replace("\\", ""))

    def direct(self, words: str) -> None:
        """Words between the notes, such as the name of a part. After a barline, a jump ends the bar before."""
        self.bar.direct(words, self.time)
        self._hand_back_signs()

    def _hand_back_signs(self) -> None:
        """Signs that close a bar, and that stand over no note of this one, belong to the last."""
        if (
            not self.time
            and self._layer == 1
            and 0 < self.index < len(self.draft.bars)
            and not self.bar.parts
        ):
            for kind in self.bar.signs.keys() & jumps.AT_THE_END:
                self.draft.bars[self.index - 1].signs[kind] = self.bar.signs.pop(kind)

    def _decorate(self, name: str) -> None:
        self._decorations.add(name.removeprefix("inverted"))
        self.bar.direct(name, self.time)
        if re.match(r"(8v|15m)[ab](?!\))", name):
            self.warnings.append("the octave line in {bars} moves no note: they were taken to sound as typed")

    def _amend(self, **changes: Any) -> None:
        for *_, notes, index in self._last:
            if index < len(notes):
                notes[index] = WrittenNote(*notes[index])._replace(**changes)

    def _alter(self, note: re.Match[str], place: tuple[str, int], held: dict[tuple[str, int], int]) -> int:
        settings, (step, octave) = self.settings, place
        if sign := note["signs"] or note["after"]:
            if sign == "#" or (note["after"] and note.string[note.end("after") :][:1].isalpha()):
                self.warnings.append("an accidental after a letter in {bars} was given to that note")
            alter = alter_of(sign)
            self._signs[step] = [*self._signs.get(step, [])[-16:], (self.time, octave, alter)]
            return alter
        if place in held:
            return held[place]
        alter = settings.extra.get(step, (settings.signature - STEPS[step][1] + 5) // 7)
        if step not in self._signs or settings.reach == "not":
            return alter
        earlier = sorted(
            (sign for sign in self._signs[step] if sign[0] <= self.time + _NEAR), key=lambda sign: sign[0]
        )
        own = next((sign[2] for sign in reversed(earlier) if sign[1] == octave), alter)
        if settings.reach == "octave" or not earlier:
            return own
        if earlier[-1][2] != own and settings.reach == "standard":
            self.warnings.append("an accidental in {bars} was carried to another octave, as ABC 2 has it")
        return earlier[-1][2]

    def _begin(self) -> DraftBar:
        """The bar, which takes the signatures that hold at its first note."""
        bar, settings = self.bar, self.settings
        if not self.time and self._layer == 1:
            if settings.metre != self._metre:
                bar.set_metre(settings.metre, (self.part, 0))
                self._metre = settings.metre
            if not settings.drums:
                bar.sign(settings.signature, settings.shift[1])
        for text in self._symbols:
            bar.add_symbol(self.time, text, self.part, settings.shift[1])
        if self._stack and settings.clef in ("bass", "f"):
            self.figures.append((bar, self.time, " ".join(self._stack), settings.shift[1]))
        self._symbols, self._stack = [], []
        return bar

    def _destination(self, bar: DraftBar) -> list[tuple]:
        """Where the next notes go, which is nowhere if they do not sound."""
        settings, style = self.settings, self.settings.style
        for decoration in self._decorations:
            style = decoration.removeprefix("style=") if decoration.startswith("style=") else style
        if settings.drums or settings.cue or style == "rhythm":
            return []
        if self.left_out or style == "x":
            bar.warn(self.left_out or heads.CROSSED)
            return []
        if style == "harmonic":
            heads.unread_harmonic(bar)
        self.only_bass_clef &= settings.clef in ("bass", "f") and not settings.shift[0]
        return bar.hidden if "invisible" in self._decorations else bar.notes

    def _sound(self, notes: list[re.Match[str]], scale: float, *, tied: bool) -> None:
        """A note, a rest or a chord. The first head's length moves the time on."""
        if self._counts_bars:
            self._count_bars(self.time + _NEAR)
        bar, (up, around) = self._begin(), self.settings.shift
        scale *= (self.settings.unit or 0.5) * self._broken
        if self._tuplets:
            for ratio, _ in self._tuplets:
                scale *= ratio
            self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        held, self._held, self._last = self._held, {}, []
        for note in notes:
            if note["name"] in "xz":
                continue
            place = natural(note["name"], note["marks"])
            (semitones, fifths), alter = STEPS[place[0]], self._alter(note, place, held)
            if tied or note["tie"]:
                self._held[place] = alter
            span = (self.time, self.time + scale * multiple(note["length"]))
            pitch = (12 * place[1] + 12 + semitones + alter + up, fifths + 7 * alter + around)
            into, fermata, self._played = self._destination(bar), "fermata" in self._decorations, True
            self._last.append((place, alter, into, len(into)))
            into.append((*span, *pitch, self.part, 1, self._layer, fermata, 0, -1, place in self._held))
        self._onset, self.time = self.time, self.time + scale * multiple(notes[0]["length"])
        self._broken = 1.0
        self._decorations.clear()

    def _count_bars(self, until: float) -> None:
        """End the bars that are full by a time in this one. A note may sound on into the next."""
        length, time = (self.settings.metre or Metre()).length, self.time
        for _ in range(int(until / length)):
            self.bar.reach(length, (self.part, 0))
            self._next_bar()
            time -= length
            if time > _NEAR:
                self._begin().reach(min(time, length), (self.part, 0))
        self.time = time if time > _NEAR else 0.0

    def _whole_bars(self, count: int, *, back: int) -> None:
        """Bars of rest, or bars that repeat the one ``back`` before."""
        self.barline("")
        for _ in range(count):
            bar = self._begin()
            bar.rest((self.settings.metre or Metre()).length, (self.part, 0), whole=True)
            if back:
                bar.repeat(back, (self.part, 0))
            self._next_bar()

    def _measure(self) -> None:
        if self._played:
            self.bar.reach(self.time, (self.part, 0))
        else:
            self.bar.rest(self.time, (self.part, 0))

    def _next_bar(self) -> None:
        bar = self.bar
        bar.bar.ending = bar.bar.ending or self._ending
        bar.bar.repeat_start |= self._opens_repeat
        bar.warn(*self.warnings)
        self.index, self.time, self._layer, self._opens_repeat = self.index + 1, 0.0, 1, False
        self._signs, self._last, self._played, self.warnings = {}, [], False, []

    def barline(self, line: str, volta: str | None = None) -> None:
        """End the bar, if it has begun. An empty ``line`` does nothing more."""
        if self._counts_bars:
            self._count_bars(self.time - _NEAR)
        bars = self.time / (self.settings.metre or Metre()).length
        if not self._played and self._layer == 1 and bars > 1.5 and abs(bars - round(bars)) < _NEAR:
            self.overlong += round(bars) - 1
            if self._splits_rests:
                self.time = 0.0
                self._whole_bars(round(bars), back=0)
        self._hand_back_signs()
        if self.time or self._layer > 1:
            self._measure()
            self._next_bar()
        if line.startswith(":") and self.index:
            self.draft.bars[self.index - 1].bar.repeat_end = True
            if "|" in line and (dots := max(len(line) - len(line.lstrip(":")), self._dots)) > 1:
                self.draft.bars[self.index - 1].count_repeat(str(dots + 1))
            self._dots = 0
        if "|" in line and line.endswith(":"):
            self._dots = len(line) - len(line.rstrip(":"))
        self._opens_repeat |= line.endswith(":")
        self._ending = volta or (self._ending if line in ("|", "", "[|]") else "")
        self.last_barline = line or self.last_barline
