"""The lines of a kern file in time. Kern holds every note as it sounds, whatever its clef, key or instrument."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from tonalgraph.errors import InputError
from tonalgraph.model import Metre, Part
from tonalgraph.readers.scores import heads, tempos, typed
from tonalgraph.readers.scores.kern import harm, instruments, tokens
from tonalgraph.readers.scores.kern.spines import Spine
from tonalgraph.support import limits
from tonalgraph.theory import Key

NEAR = 1e-6
_JUST_BEFORE = 1e-3
_TIMED = ("**kern", "**recip")
_LABELS = re.compile(r'\*(?:part(?P<part>\d+)|staff(?P<staff>\d+)|I"(?P<name>.*)|I(?P<code>[a-z]\w*))')
_DIAMONDS = ("diamond", "odiamond")
_SIGNS = {"*met(c)": Metre(), "*met(c|)": Metre(2, 2)}


@dataclass
class Barline:
    """It stands after the notes that begin at ``struck``, and no later than ``time``, when the first of them ends."""

    time: float
    struck: float
    token: str
    metre: Metre | None = None  # of the bar that it ends


class Music:
    """Notes, barlines and marks, with times from the start of the file."""

    def __init__(self) -> None:
        self.notes: list[tuple] = []
        self.hidden: list[tuple] = []
        self.touched: list[tuple] = []  # the diamond heads of harmonics
        self.barlines: list[Barline] = []
        self.marks: list[tuple[float, str, Any]] = []  # a time, a kind of mark, and its value
        self.parts: list[Part] = []
        self.now, self.struck = 0.0, -1.0  # the times of the next line of notes and of the last
        self.metre: Metre | None = None
        self.altered = False  # whether any note has an accidental
        self._key: Key | None = None  # the latest that the notes are said to be in
        self._bar_start, self._placed = 0.0, False
        self._words: list[int] = []  # the places in ``marks`` of the texts since the last line of notes
        self._between: list[list[tuple]] = []  # the harmonies of each line since the last line of notes

    def take(self, number: int, line: list[str], spines: list[Spine]) -> None:
        try:
            if line[0][0] == "*":
                self._interpret(line, spines)
            elif line[0][0] == "=":
                self._barline(line, spines)
            elif line[0][0] == "!":
                for token, spine in zip(line, spines, strict=True) if line[0] != harm.TEXT else ():
                    self._lay_out(token, spine)
            else:
                self._data(line, spines)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"the kern is damaged: {str(error)[:100]} on line {number}") from None

    def _mark(self, kind: str, value: Any) -> None:
        self.marks.append((self.now, kind, value))

    def _lay_out(self, comment: str, spine: Spine) -> None:
        """Keep what a layout comment says of the spine's next note or chord."""
        said = dict(re.findall(r":(\w+)=([^:]*)", comment))
        if comment == harm.OURS or spine.ours:
            spine.ours = True
            spine.pivot = comment.removeprefix(harm.PIVOT) if comment.startswith(harm.PIVOT) else spine.pivot
        elif comment.startswith("!LO:SIC"):
            spine.correction = said.get("s", "")
        elif comment.startswith("!LO:TX"):
            self._mark("tempo words", words := typed.without_entities(said.get("t", "")))
            self._words.append(len(self.marks))
            self._mark("words", words)
        elif comment.startswith("!!OMD"):
            self._mark("tempo words", comment.partition(":")[2])
        elif comment.startswith("!LO:N") and "head" in said:
            spine.next_heads = spine.next_heads | {int(said.get("n") or 0): said["head"]}

    def _interpret(self, line: list[str], spines: list[Spine]) -> None:
        metres, signatures, readings = list[Metre](), Counter[int](), set()
        for token, spine in zip(line, spines, strict=True):
            staff = spine.staff
            if token == "**mens":
                self._mark("warning", "a spine of mensural notation in {bars} is not read")
            if token in ("*^", "*v", "*x", "*-") or token.startswith("**"):
                self._placed = False
            if token[-1] == ":" and (key := harm.key_of(token)):
                spine.key = key
                self._key = key if spine.kind == "**kern" else self._key
            if spine.kind != "**kern" or token == "*":
                continue
            if label := _LABELS.match(token):
                staff.labels[label.lastgroup or ""] = label[label.lastgroup or 0]
                if label["code"]:
                    staff.drum = label["code"] in instruments.DRUMS
                if label["name"]:
                    spine.ossia |= label["name"].lower().startswith("ossia")
                    staff.named_drums = typed.names_drums(label["name"])
            elif token.startswith("*clef"):
                staff.drum_clef = token.startswith("*clefX")
            elif token.startswith(("*k[", "*K[")):
                signatures[tokens.sharps(token)] += not (staff.drum or staff.drum_clef)
            elif token.startswith("*MM"):
                self._mark("tempo", tempos.figure(token[3:]))
            elif metre := tokens.metre(token):
                metres.append(metre)
            elif token in _SIGNS:
                self._mark("sign", _SIGNS[token])
            elif token.startswith("*>") and "[" not in token:
                self._mark("section", token[2:])
            elif token in ("*S/fin", "*S-", "*Xstrophe", "*ossia", "*Xossia"):
                spine.ossia = token == "*ossia"
            elif token.startswith("*S/"):  # of a staff's readings the first is taken
                spine.ossia = token == "*S/ossia" or staff in readings
                readings |= set() if spine.ossia else {staff}
            elif token.startswith(("*head:", "*Xhead")):
                spine.head = token.partition("*head:")[2]
        if +signatures:
            self._mark("signature", signatures.most_common(1)[0][0])
        if metres:
            self.metre = Counter(reversed(metres)).most_common(1)[0][0]
            self._mark("metre", self.metre)
            if len({metre.length for metre in metres}) > 1:
                self._mark("warning", f"the spines have different metres in {{bars}}; {self.metre} was taken")
        if all(token == "*-" for token in line):
            self._barline(["="], spines[:0])
            self.now = self.barlines[-1].time = max(self.now, *(spine.until or 0.0 for spine in spines))
            self._mark("movement", None)

    def _barline(self, line: list[str], spines: list[Spine]) -> None:
        timed = [spine for spine in spines if spine.kind in _TIMED]
        silent = timed and all(spine.rested == len(self.barlines) for spine in timed)
        if silent and self.metre and abs(self.now - self._bar_start - 4) < NEAR:  # a whole rest fills any bar
            self.now = self._bar_start + self.metre.length
            for spine in timed:
                spine.until = self.now
        self._spread()
        for place in (
            self._words if self.now > self._bar_start + NEAR else ()
        ):  # they stand at the end of this bar
            self.marks[place] = (self.now - _JUST_BEFORE, *self.marks[place][1:])
        self._words = []
        own = [token for token, spine in zip(line, spines, strict=False) if spine.kind == "**kern"]
        self.barlines.append(Barline(self.now, self.struck, max(own or line, key=len), self.metre))
        limits.check(len(self.barlines), 2 * limits.MAX_BARS, "barlines")
        self._bar_start = self.now

    def _place(self, spines: list[Spine]) -> None:
        kerns = [spine for spine in spines if spine.kind == "**kern"]
        instruments.place([spine.staff for spine in kerns if not spine.ossia or spine.staff.line], self.parts)
        limits.check(len(self.parts), limits.MAX_PARTS, "parts")
        layers = Counter[tuple[int, int]]()
        for spine in kerns:
            if line := spine.staff.line:
                layers[line] += 1
                spine.voice = 4 * line[1] - 4 + layers[line]
        self._placed = True

    def _data(self, line: list[str], spines: list[Spine]) -> None:
        if not self._placed:
            self._place(spines)
        events, harmonies, given, bass = [], list[tuple](), None, None
        for token, spine in zip(line, spines, strict=True):
            if spine.kind == "**kern":
                bass = spine.staff.line
                if token != ".":
                    events.append(
                        (spine, self._corrected(token, spine) if spine.correction else tokens.event(token))
                    )
            elif token == ".":
                continue
            elif spine.kind in tokens.SYMBOLS or spine.kind in tokens.FIGURES:
                harmonies.append((spine.kind, token, bass or (len(self.parts) - 1, 0)))
            elif spine.kind == "**harm":
                harmonies.append((spine.kind, *self._numeral(token, spine)))
            elif spine.kind == "**recip":
                given = 0.0 if "q" in token else tokens.length_of(token)
                events.append((spine, tokens.Event(given, (), False, "")))
        if not events:
            self._between.append(harmonies)
            return
        self._spread()
        self._between, self._words = [harmonies], []
        now, bar, graces = self.now, len(self.barlines), False
        for spine, event in events:
            length = given if event.length is None else event.length
            if length is None:
                length = 1.0 if all(other.length is None for _, other in events) else 0.0
                self._mark(
                    "warning",
                    "a note with no length in {bars} was "
                    + ("taken for a quarter note" if length else "left out"),
                )
            # A bar's rest may be too long, as a whole rest is in a pickup.
            if spine.until is not None and spine.until > now + NEAR and not 0 <= spine.rested < bar:
                raise ValueError("the rhythms of the spines do not agree")
            graces |= not length
            spine.until = now + length
            spine.rested = bar if not event.heads and now < self._bar_start + NEAR else -1
            if event.heads and length:
                self._sound(spine, event, length)
            if spine.next_heads:
                spine.next_heads = {}
            if event.doubt:
                self._mark("warning", event.doubt)
        self.struck = now
        self.now = min(spine.until for spine in spines if spine.until is not None)
        if self.now < now + NEAR and not graces:
            raise ValueError("the rhythms of the spines do not agree")
        count = len(self.notes) + len(self.hidden) + len(self.touched) + len(self.marks)
        limits.check(count, limits.MAX_NOTES, "notes")

    def _numeral(self, token: str, spine: Spine) -> tuple[str, str]:
        """A token of ``**harm`` with its key and any pivot, as someone would type it, and its line of text."""
        key, pivot, spine.pivot = spine.key or self._key, spine.pivot, ""
        figure = harm.figure(token, minor=bool(key and key.minor), ours=spine.ours)
        text = f"{pivot} {key.name}: {figure}" if key and figure else figure
        return text, "our numerals" if spine.ours else "numerals"

    def _corrected(self, token: str, spine: Spine) -> tokens.Event:
        """The editor's reading of a token marked *sic*, if it leaves the rhythm as it is."""
        source, correction, spine.correction = tokens.event(token), tokens.event(spine.correction), ""
        if correction.length in (None, source.length) and not correction.doubt:
            return correction._replace(length=source.length)
        self._mark("warning", "a correction of the rhythm in {bars} is not read")
        return source

    def _sound(self, spine: Spine, event: tokens.Event, length: float) -> None:
        staff, shapes = spine.staff, spine.next_heads
        if staff.drum or staff.drum_clef:
            return
        if spine.ossia or staff.named_drums:
            return self._mark("warning", heads.OSSIA if spine.ossia else heads.NAMED_DRUMS)
        if not staff.line:
            return
        for place, (own, pitch, fifths, tied, hidden) in enumerate(event.heads, start=1):
            shape = shapes.get(place) or shapes.get(0, spine.head) if shapes else spine.head
            if shape == "x":
                self._mark("warning", heads.CROSSED)
            elif shape != "slash":
                note = (self.now, self.now + (own or length), pitch, fifths, *staff.line, spine.voice)
                notes = self.hidden if hidden else self.touched if shape in _DIAMONDS else self.notes
                notes.append((*note, event.fermata, 0, -1, tied))
                self.altered |= not -1 <= fifths <= 5

    def _spread(self) -> None:
        """Lines with no note share the time between those that have one, unless a chord gives its own length."""
        lines, self._between = self._between, []
        if not any(lines):
            return
        time = max(self.struck, self._bar_start)
        for index, harmonies in enumerate(lines):
            step = (self.now - time) / (len(lines) - index)
            for kind, token, line in harmonies:
                if kind == "**harm":
                    self.marks.append((time, "text", (token, line)))
                    continue
                if kind in tokens.FIGURES:
                    stacks = token.split(":")
                    for count, stack in enumerate(stacks):
                        self.marks.append(
                            (time + step * count / len(stacks), "figures", (tokens.figures(stack), line))
                        )
                    continue
                self.marks.append((time, "symbol", tokens.symbol(kind, token)))
                if value := re.match(r"[\d%]+\.*", token):
                    own = tokens.length_of(value[0]) or math.inf
                    step = own if own < self.now - time else step
            time += step
