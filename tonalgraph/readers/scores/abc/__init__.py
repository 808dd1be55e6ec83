"""ABC to :class:`Score`, through music21.
It may import what ``readers.scores`` shares, and what that may.

music21 reads the keys, metres, pitches, lengths and tuplets. Its own scan of a tune drops notes under a
fermata and invisible rests, and knows nothing of interleaved voices or inline fields, so the tune is cut into
its symbols here. A file of several tunes gives the first.
"""

import re

from music21 import exceptions21

from tonalgraph.errors import InputError
from tonalgraph.model import Part, Score
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores.abc.voice import SYMBOLS, Settings, Voice
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.support import limits
from tonalgraph.support.files import decode


class _Tune:
    """Sends each line to the voice that it belongs to."""

    def __init__(self) -> None:
        self.draft, self.header = Draft(), Settings()
        self.voices: dict[str, Voice] = {}
        self.declared: list[str] = []  # the header's voice fields
        self.credits: dict[str, str] = {}
        self.voice: Voice | None = None
        self.in_body = False

    def field(self, letter: str, value: str) -> None:
        if letter in "TC":
            self.credits.setdefault(letter, value)
        elif letter == "Q" and (tempo := re.search(r"(\d+)/(\d+) *= *(\d+)", value)):
            bar, time = (self.voice.bar, self.voice.time) if self.voice else (self.draft.bar(0), 0.0)
            words = "".join(re.findall('"([^"]*)"', value))
            bar.mark_tempo(time, 4 * int(tempo[1]) / int(tempo[2]) * int(tempo[3]), words)
        elif letter == "V" and value:
            (self._switch if self.in_body else self.declared.append)(value)
        elif letter in "MLK":
            (self.voice.settings if self.voice else self.header).take(letter, value)
            if letter == "K" and not self.in_body:
                self.in_body, metre = True, self.header.metre
                self.header.unit = self.header.unit or (0.25 if metre and metre.length < 3 else 0.5)
                for declared in self.declared:
                    self._switch(declared)
                self.voice = next(iter(self.voices.values()), None)

    def _switch(self, value: str) -> Voice:
        label = value.split()[0]
        if label not in self.voices:
            limits.check(len(self.voices) + 1, limits.MAX_PARTS, "voices")
            self.voices[label] = Voice(len(self.voices), self.header, self.draft)
        self.voice = self.voices[label]
        self.voice.settings.take("V", value)
        if name := re.search(r'\b(?:name|nm)=(?:"([^"]*)"|(\S+))', value):
            self.voice.name = name[1] or name[2] or ""
        return self.voice

    def music(self, line: str) -> None:
        for symbol in SYMBOLS.finditer(line):
            if symbol["field"]:
                self.field(symbol["field"][0], symbol["field"][2:].strip())
            elif symbol.lastgroup:
                (self.voice or self._switch("1")).take(symbol)


def read(data: bytes) -> Score:
    """Read the first tune of an ABC file."""
    limits.check(len(data), limits.MAX_ABC_BYTES, "bytes in an ABC file")
    lines = [line.strip() for line in decode(data).split("\n")]
    starts = [number for number, line in enumerate(lines) if line.startswith("X:")] or [0]
    if len(starts) > 1:
        assumptions.tell(f"the file holds {len(starts)} tunes, and only the first was read")
    lines = lines[: [*starts, len(lines)][1]]
    letters = sum(len(re.findall("[A-Ga-gxz]", line)) for line in lines if line[1:2] != ":")
    limits.check(letters, limits.MAX_NOTES, "notes")
    tune, in_text = _Tune(), False
    for number, line in enumerate(lines, start=1):
        in_text = line.startswith("%%begin") or (in_text and not line.startswith("%%end"))
        music = re.sub(r"(?<!\\)%.*", "", line).strip()
        try:
            if re.match(r"[A-Za-z+]:(?![|:])", music) and not in_text:
                tune.field(music[0], music[2:].strip())
            elif tune.in_body and not in_text:
                if music and "|" not in music and tune.voices and not lines[number - 2]:
                    break  # a blank line ends the tune, unless more bars follow it
                tune.music(music)
        except InputError:
            raise
        except (ValueError, ArithmeticError, LookupError, exceptions21.Music21Exception):
            raise InputError(f"the ABC is damaged: cannot read line {number}, {line[:40]!r}") from None
    for voice in tune.voices.values():
        voice.barline("|")
    if len({voice.index for voice in tune.voices.values()} - {0}) > 1:
        assumptions.tell(assumptions.UNEVEN_PARTS)
    parts = [Part(voice.name) for voice in tune.voices.values()]
    return tune.draft.score(parts, titles=[tune.credits.get("T")], composer=tune.credits.get("C"))
