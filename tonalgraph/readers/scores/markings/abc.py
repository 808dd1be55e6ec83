"""The markings of an ABC tune."""

import re
from collections.abc import Iterator
from typing import Any, cast

from tonalgraph.model import Score
from tonalgraph.readers.scores import jumps, typed
from tonalgraph.readers.scores.abc import tune_of
from tonalgraph.readers.scores.abc.symbols import multiple, natural
from tonalgraph.readers.scores.abc.tune import Tune
from tonalgraph.readers.scores.abc.voice import VoiceReader
from tonalgraph.readers.scores.draft import STEPS
from tonalgraph.readers.scores.markings.marking import (
    BEATS,
    TRILL_LINES,
    Marking,
    dynamic,
    syllable,
    unshown,
    value_name,
)

_SIGNS = {"trill": "trill-mark", "trill(": "trill-mark", "turn": "turn", "roll": "turn", "tenuto": "tenuto"}
_SIGNS |= {
    "invertedturn": "inverted-turn",
    "wedge": "staccatissimo",
    "upbow": "up-bow",
    "downbow": "down-bow",
}
_SIGNS |= {
    "arpeggio": "arpeggiate",
    "breath": "breath-mark",
    "marcato": "strong-accent",
    "^": "strong-accent",
}
_SIGNS |= {"staccato": "staccato", "dot": "staccato", "open": "harmonic"}
_SIGNS |= dict.fromkeys(("accent", "emphasis", ">"), "accent") | dict.fromkeys(
    ("mordent", "lowermordent"), "mordent"
)
_SIGNS |= dict.fromkeys(("pralltriller", "uppermordent"), "inverted-mordent")
_SHORTHANDS = {"~": "roll", "L": "accent", "M": "mordent", "O": "coda", "P": "pralltriller", "S": "segno"}
_SHORTHANDS |= {"T": "trill", "u": "upbow", "v": "downbow"}
_HAIRPINS = {"<": "crescendo", "crescendo": "crescendo", ">": "diminuendo", "diminuendo": "diminuendo"}
_CLEFS = {"treble": "G2", "g": "G2", "bass": "F4", "f": "F4", "alto": "C3", "c": "C3", "tenor": "C4"}
_CLEFS |= {"baritone": "F3", "mezzo": "C2", "soprano": "C1"}
_WORDS = re.compile(r"D\.[CS]\..*|da(capo|coda)|fine|[pf]+|m[pf]|sfz?|fp|fz|rfz")
_BAR = 2.0**20  # quarter notes, which is longer than any bar
_SYLLABLE = re.compile(r"((?:\\.|[^\s_*|-])+)(-?)|([-_*|])")


def read(data: bytes, score: Score) -> Iterator[Marking]:
    tune, starts = (
        tune_of(data, score.source and score.source.tune, _MarkedTune),
        [*score.bars.starts.tolist(), score.end],
    )

    def time(place: float) -> float:
        bar, offset = divmod(place, _BAR)
        return starts[min(int(bar), len(starts) - 1)] + offset

    voices = (marking for voice in tune.voices.values() for marking in cast(_MarkedVoice, voice).found)
    for marking in (*cast(_MarkedTune, tune).found, *voices):
        index, start = int(marking.time // _BAR), time(marking.time)
        if marking.kind == "words" and index + 1 < len(starts) and start > starts[index + 1] - 1e-6:
            closes = jumps.in_words(marking.text).keys() & jumps.AT_THE_END
            start = max(starts[index], start - 0.25) if closes else start  # a jump stays before its barline
        yield marking._replace(time=start, end=time(marking.end))


def _tempo(field: str) -> str:
    """The words of a ``Q:`` field, and its metronome mark."""
    text = typed.unescaped(" ".join(re.findall('"([^"]*)"', field)))
    if mark := re.fullmatch(r"\s*([13])/([1-9]\d?) *= *(.+)", re.sub('"[^"]*"', "", field)):
        dotted = mark[1] == "3"
        if beat := BEATS.get(value_name(4 * (1 + dotted) / int(mark[2]))):
            return f"{text} {beat}{'.' * dotted} = {mark[3]}"
    return text


class _MarkedVoice(VoiceReader):
    """The bars have no lengths yet, so the times that are ``found`` give each of them a length of ``_BAR``."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.found: list[Marking] = []
        self._line, self._read, self._inside = "", 0, False
        self._slurs: list[Marking] = []
        self._hairpin: Marking | None = None
        self._drawn, self._has_clef, self._has_notes = ("G2", 0), False, False
        self._sung: list[Marking] = []  # the notes of the latest line of music
        self._verse = 0

    @property
    def here(self) -> Marking:
        return Marking("", self.index * _BAR + self.time, self.part, 1, self._layer)

    def take(self, symbol: re.Match[str]) -> None:
        kind, at, line = symbol.lastgroup, self.here, symbol.string
        if self._inside:  # a sign within a chord
            self.found += self._marks(kind, symbol[0], at)
            return super().take(symbol)
        if line is not self._line:
            if self._verse or not self._line.endswith("\\"):
                self._sung, self._verse = [], 0
            self._line, self._read = line, 0
        between = re.sub(r"\[[^]]*\]", "", line[self._read : symbol.start()])
        self._read, self._inside = symbol.end(), True
        for _ in range(min(between.count("("), 4)):
            self._slurs = [*self._slurs[-7:], at.but("slur", "grace" * (kind == "grace"))]
        self.found += self._marks(kind, symbol[0], at)
        super().take(symbol)
        self._inside = False
        if kind in ("note", "chord") and not re.match("[xz]", symbol[0]):
            self._sung.append(at)
            self.found += [
                *self._clef(at),
                *[at.but("sign", "staccato")] * ("." in between.replace(".(", "")),
            ]
        after = re.match(r"[\s)]*", line[symbol.end() : symbol.end() + 20])
        closed = (symbol[0] * (kind in ("note", "chord")) + (after[0] if after else "")).count(")")
        for _ in range(min(closed, len(self._slurs))):
            last = self._sung[-1] if self._sung else at
            self.found.append(self._slurs.pop()._replace(end=last.time, number=last.voice))

    def _clef(self, at: Marking) -> Iterator[Marking]:
        """A voice that names no clef is given the one that suits it."""
        clef = _CLEFS.get(self.settings.clef, ""), self.settings.moves.get("clef", (0, 0))[0] // 12
        if self.settings.drums:
            yield unshown(at, "percussion staves")
        elif clef[0] and (clef != self._drawn or not self._has_clef):
            yield from [at.but("clef", "G2", time=0.0)] * (not self._has_clef and self._has_notes)
            yield at.but("clef", clef[0], number=clef[1])
            self._drawn, self._has_clef = clef, True
        self._has_notes = True

    def _marks(self, kind: str | None, text: str, at: Marking) -> Iterator[Marking]:
        if kind == "quoted":
            words = typed.unescaped(
                re.sub(r"^(?:@[-\d.]+,[-\d.]+|[_^<>@])", "", text[1:-1]).replace("\\n", " ")
            )
            side = "below" if text[1] == "_" else "above"
            yield at.but("words" if text[1] in "^_<>@" else "symbol", words, place=side)
        elif kind == "decoration":
            yield from self._decoration(text[1:-1], at)
        elif kind == "shorthand":
            yield from self._decoration(self.shorthands.get(text) or _SHORTHANDS.get(text, ""), at)
        elif kind == "barline" and text.startswith("||") and ":" not in text:
            yield at.but("barline", "light-light", time=(self.index + bool(self.time)) * _BAR)
        elif kind == "grace":
            notes, (up, around) = self._notes(text[1:-1], decorated=False), self.settings.shift
            for note in (note for note in notes if note["name"] not in "xz"):
                step, octave = place = natural(note["name"], note["marks"])
                (semitones, fifths), alter = STEPS[step], self._alter(note, place, {})
                pitch = (12 * octave + 12 + semitones + alter + up, fifths + 7 * alter + around)
                value = value_name(multiple(note["length"]) / (2 if len(notes) == 1 else 4))
                yield at.but("grace", value, pitch=pitch, place="slash" * text.startswith("{/"))

    def _decoration(self, name: str, at: Marking) -> Iterator[Marking]:
        if name in _SIGNS:
            yield at.but("sign", _SIGNS[name])
            yield from [unshown(at, TRILL_LINES)] * (name == "trill(")
        elif name in ("segno", "coda") or "fermata" in name:
            yield at.but("pause" if "fermata" in name else name)
        elif name[:-1] in _HAIRPINS and name[-1] in "()":
            yield from [self._hairpin._replace(end=at.time)] if self._hairpin else ()
            self._hairpin = at.but(_HAIRPINS[name[:-1]]) if name[-1] == "(" else None
        elif name in tuple("012345"):
            yield at.but("fingering", name)
        elif name in ("/", "//", "///"):
            yield at.but("sign", "tremolo", number=len(name))
        elif _WORDS.fullmatch(name):
            words = {"dacapo": "Da Capo", "dacoda": "Da Coda", "fine": "Fine"}.get(name, name)
            yield at.but("words", words, place="above") if words[0].isupper() else dynamic(at, name)
        elif name not in ("", "invisible", "trill)"):
            yield unshown(at, "rare signs on notes")

    def sing(self, words: str) -> None:
        """Put a ``w:`` line under the notes of the line before it."""
        self._verse += 1
        place, follows, notes, latest = 0, False, self._sung, None
        for text, hyphen, sign in _SYLLABLE.findall(words.removesuffix("\\")):
            if sign == "|":
                while 0 < place < len(notes) and notes[place].time // _BAR == notes[place - 1].time // _BAR:
                    place += 1
                continue
            if text and place < len(notes):
                text, latest = typed.unescaped(text.replace("~", " ").replace("\\-", "-")), len(self.found)
                self.found.append(
                    syllable(notes[place], text, self._verse, follows=follows, leads=bool(hyphen))
                )
                follows = bool(hyphen)
            elif sign == "_" and latest is not None and not follows and place < len(notes):
                self.found[latest] = self.found[latest]._replace(end=notes[place].time)
            place += 1


class _MarkedTune(Tune):
    voice_reader = _MarkedVoice

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.found: list[Marking] = []

    def _field(self, letter: str, value: str) -> None:
        super()._field(letter, value)
        voice = self._voice or next(iter(self.voices.values()), None)
        at = voice.here if isinstance(voice, _MarkedVoice) else Marking("")
        if letter == "w" and isinstance(voice, _MarkedVoice):
            voice.sing(value)
        elif letter == "Q":
            self.found.append(at.but("tempo", _tempo(value[:500])))
        elif letter == "P" and self._in_body:
            self.found.append(at.but("rehearsal", typed.unescaped(value)))
        elif letter in "Ws" and value:
            self.found.append(unshown(at, "verses after the music" if letter == "W" else "lines of symbols"))
