"""One voice of an ABC tune: its symbols, and the fields that govern them."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from music21 import abcFormat, pitch

from tonalgraph.model import Metre, WrittenNote
from tonalgraph.readers.scores.draft import STEPS, Draft, DraftBar, metre_of, transposition, whole_semitones

_NOTE = r"(?P<signs>[_^]{1,2}(?:\d?/\d?)?|=)?(?P<name>[A-Ga-gxz][,']{0,8})(?P<length>[\d/]*)(?P<tie>\)*\.?-)?"
SYMBOLS = re.compile(
    r"""(?P<fermata>H|[!+](?:inverted)?fermata[!+])
    | "[^"]*" | ![^!|\s]{1,40}! | \+[^+|\s]{1,40}\+ | \{[^{}]*\}
    | \[(?P<field>[A-Za-z]:[^][]*)\]
    | (?P<barline>:*\[?\|[|\]:]*|::+)(?P<volta>\d[\d,-]*)? | \[(?P<bracket>\d[\d,-]*)
    | \[(?P<chord>[^][|]*)\](?P<scale>[\d/]*)(?P<ties>\)*\.?-)?
    | (?P<tuplet>\([2-9](?::\d?){0,2}) | (?P<broken>>{1,3}|<{1,3}) | (?P<overlay>&) | (?P<late_tie>-)
    | [ZX](?P<rests>\d*) |"""
    + _NOTE,
    re.VERBOSE,
)
_ACCIDENTALS = {"^": 1, "_": -1, "=": 0}


@dataclass
class Settings:
    """What fields have set, in the header for every voice and afterwards for one."""

    metre: Metre | None = None
    unit: float | None = None  # quarter notes in a note with no length
    signature: int = 0
    extra: dict[str, int] = field(default_factory=dict)  # accidentals that the key field adds
    octaves: int = 0
    shift: tuple[int, int] = (0, 0)
    pitched: bool = True

    def take(self, letter: str, value: str) -> None:
        if letter == "M":
            figures = re.fullmatch(r"\(?([\d+]+)\)?/(\d+)", value)
            text = f"{sum(map(int, figures[1].split('+')))}/{figures[2]}" if figures else value
            numbers = _field("M", text).getTimeSignatureParameters() if value else None
            self.metre = metre_of(*numbers[:2]) if numbers else None
        elif letter == "L":
            self.unit = float(_field("L", value).getDefaultQuarterLength())
        elif letter == "K" and (key := re.match(r"([A-G][#b]?) *([A-Za-z]*)(?![=\w])|H[Pp]|none", value)):
            mode = (key[2] or "").lower()[:3]
            mode = mode if mode in ("m", "min", "dor", "phr", "lyd", "mix", "aeo", "loc") else ""
            tonic = key[1] or ("C" if key[0] == "none" else "D")
            self.signature = 0 if " exp" in value else _sharps(tonic, mode)
            signs = re.findall(r"(?<!\w)([_^=]{1,2})([A-Ga-g])", value)
            self.extra = {step.upper(): _alter(sign) for sign, step in signs}
        if letter in "KV":
            options = dict(re.findall(r"\b(octave|transpose)=([+-]?\d+)", value))
            clef = re.search(r"(?:treble|bass|alto|tenor)([+-]8)", value)
            if "octave" in options or clef:
                self.octaves = int(options.get("octave", 0)) + (int(clef[1]) // 8 if clef else 0)
            if "transpose" in options:
                self.shift = transposition(int(options["transpose"]), None)
            self.pitched &= not re.search(r"(^|[ =])perc\b", value)


def _field(letter: str, value: str) -> Any:
    token = abcFormat.ABCMetadata(f"{letter}:{value}")
    token.preParse()
    return token


def _sharps(tonic: str, mode: str) -> int:
    """The key signature of a mode: that of the same mode on C, moved to the tonic."""
    on_c = {"aeo": -3, "loc": -5}.get(mode) or _field("K", f"C{mode}").getKeySignatureParameters()[0]
    return on_c + STEPS[tonic[0]][1] + 7 * (tonic[1:] == "#") - 7 * (tonic[1:] == "b")


def _alter(signs: str) -> int:
    return whole_semitones(_ACCIDENTALS[signs[0]] * (0.5 if "/" in signs else len(signs)))


@lru_cache(maxsize=256)
def _natural(name: str) -> tuple[str, int]:
    """The step and octave of a note name such as ``c'``."""
    found = pitch.Pitch(abcFormat.ABCNote().getPitchName(name)[0])
    return found.step, found.implicitOctave


@lru_cache(maxsize=256)
def _multiple(length: str) -> float:
    """The units in a length such as ``3/2``."""
    return float(abcFormat.ABCNote().getQuarterLength(length, 1.0)) if length else 1.0


class Voice:
    """Reads one voice's symbols in order."""

    def __init__(self, part: int, settings: Settings, draft: Draft) -> None:
        self.part, self.settings, self.draft = part, replace(settings), draft
        self.name, self.ending = "", ""
        self.index, self.layer = 0, 1
        self.time = self.last_onset = 0.0
        self.opens_repeat = self.fermata = False
        self.tuplet, self.broken = (
            (1.0, 0),
            1.0,
        )  # a ratio with the notes left under it, and the next note's share
        self.in_force: dict[str, int] = {}  # accidentals in this bar
        self.held: dict[str, int] = {}  # and those that ties carry
        self.last: list[
            tuple[str, int, int]
        ] = []  # the last chord: name, alteration, place in the bar's notes

    @property
    def bar(self) -> DraftBar:
        return self.draft.bar(self.index)

    def take(self, symbol: re.Match[str]) -> None:
        if symbol["name"]:
            self._sound([symbol], 1.0, tied=False)
        elif symbol["chord"] is not None:
            heads = [head for head in SYMBOLS.finditer(symbol["chord"]) if head["name"]]
            if heads:
                self._sound(heads, _multiple(symbol["scale"]), tied=bool(symbol["ties"]))
        elif symbol["barline"] or symbol["bracket"]:
            self.barline(symbol["barline"] or "|", symbol["volta"] or symbol["bracket"])
        elif symbol["rests"] is not None:
            for _ in range(int(symbol["rests"] or 1)):
                self.time = (self.settings.metre or Metre()).length
                self.barline("|")
        elif symbol["tuplet"]:
            tuplet, metre = abcFormat.ABCTuplet(symbol["tuplet"]), self.settings.metre
            tuplet.updateRatio(
                _field("M", "6/8").getTimeSignatureObject() if metre and metre.compound else None
            )
            tuplet.updateNoteCount()
            self.tuplet = (tuplet.numberNotesNormal / tuplet.numberNotesActual, tuplet.noteCount)
        elif symbol["broken"] and self.time:
            short = 0.5 ** len(symbol["broken"])
            first, self.broken = (2 - short, short) if ">" in symbol["broken"] else (short, 2 - short)
            self.time = self.last_onset + (self.time - self.last_onset) * first
            self._amend(end=self.time)
        elif symbol["late_tie"]:
            self.held |= {name: alter for name, alter, _ in self.last}
            self._amend(tied=True)
        elif symbol["overlay"]:
            self.bar.reach(self.time)
            self.time, self.layer = 0.0, self.layer + 1
        elif symbol["fermata"]:
            self.fermata = True

    def _amend(self, **changes: Any) -> None:
        for *_, place in self.last:
            self.bar.notes[place] = WrittenNote(*self.bar.notes[place])._replace(**changes)

    def _sound(self, heads: list[re.Match[str]], scale: float, *, tied: bool) -> None:
        """A note, a rest or a chord. The first head's length moves the time on."""
        settings, (ratio, left) = self.settings, self.tuplet
        scale *= (settings.unit or 0.5) * self.broken * (ratio if left > 0 else 1)
        held, self.held, self.last = self.held, {}, []
        for head in heads:
            if head["name"][0] in "xz" or not settings.pitched:
                continue
            step, octave = _natural(head["name"])
            name = f"{step}{octave}"
            semitones, fifths = STEPS[step]
            if head["signs"]:
                alter = self.in_force[name] = _alter(head["signs"])
            else:
                signed = settings.extra.get(step, (settings.signature - fifths + 5) // 7)
                alter = held.get(name, self.in_force.get(name, signed))
            if tied or head["tie"]:
                self.held[name] = alter
            midi = 12 * (octave + 1 + settings.octaves) + semitones + alter + settings.shift[0]
            span = (self.time, self.time + scale * _multiple(head["length"]))
            place = (self.part, 1, self.layer, self.fermata, 0, -1, name in self.held)
            self.last.append((name, alter, len(self.bar.notes)))
            self.bar.notes.append((*span, midi, fifths + 7 * alter + settings.shift[1], *place))
        self.last_onset, self.time = self.time, self.time + scale * _multiple(heads[0]["length"])
        self.tuplet, self.broken, self.fermata = (ratio, left - 1), 1.0, False

    def barline(self, line: str, volta: str | None = None) -> None:
        if self.time or self.layer > 1:
            draft = self.bar
            draft.reach(self.time)
            draft.metre = draft.metre or self.settings.metre
            draft.sign(self.settings.signature, self.settings.shift[1])
            draft.bar.ending = draft.bar.ending or self.ending
            draft.bar.repeat_start |= self.opens_repeat
            self.index, self.time, self.layer, self.opens_repeat = self.index + 1, 0.0, 1, False
            self.in_force, self.last = {}, []
        if line.startswith(":") and self.index:
            self.draft.bars[self.index - 1].bar.repeat_end = True
        self.opens_repeat |= line.endswith(":")
        self.ending = volta or (self.ending if line == "|" else "")
