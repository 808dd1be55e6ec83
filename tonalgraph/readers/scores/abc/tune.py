"""The lines of one ABC tune, each sent to the voice that it belongs to."""

import re
from statistics import median

from tonalgraph.errors import InputError, warn
from tonalgraph.readers.scores import heads, typed
from tonalgraph.readers.scores.abc.fields import Settings
from tonalgraph.readers.scores.abc.symbols import SYMBOLS, is_prose, tempo_of
from tonalgraph.readers.scores.abc.voice import VoiceReader
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.support import limits

_FIELD = re.compile(r"([A-Za-z+]|[H-Z] +):(?![|:])(.*)")
_COMMENT = re.compile(r'("[^"|]{0,60}")|(?<!\\)%.*')
_SIMILE = re.compile(r"(?<=[|:]) *% *(?=:?\|)")
_HIGH_FOR_A_BASS = 65, 72  # F4 and C5: the lowest and the middle note of one that is typed two octaves up


class Tune:
    """``splitting`` names the voices whose long rests stand for several bars. See :class:`VoiceReader`."""

    voice_reader = VoiceReader

    def __init__(self, splitting: frozenset[str] = frozenset(), *, counts_bars: bool = False) -> None:
        self.draft, self.header = Draft(), Settings()
        self.voices: dict[str, VoiceReader] = {}
        self.credits: dict[str, str] = {}
        self._splitting, self._counts_bars = splitting, counts_bars
        self._declared: list[tuple[str, str]] = []  # the header's fields for single voices
        self._tempos: list[str] = []  # that wait for the end of the header, which gives the unit
        self._shorthands: dict[str, str] = {}
        self._warnings: list[str] = []  # of the header
        self._voice: VoiceReader | None = None
        self._in_body = False
        self._unbarred = 0  # the line of the latest notes, if no barline is among or after them

    def read(self, lines: list[str], numbers: list[int]) -> None:
        """``numbers`` are those of the lines in their file."""
        numbered = dict(zip(numbers, lines, strict=True))
        last_barred = max(
            (n for n, line in numbered.items() if "|" in line and not _FIELD.match(line)), default=0
        )
        in_text, parted, letter = False, False, ""
        for number, line in numbered.items():
            if in_text or line.startswith("%%begin"):
                in_text = not line.startswith("%%end")
                continue
            text = self._uncommented(line)
            try:
                if found := _FIELD.match(text):
                    letter = letter if found[1] == "+" else found[1].strip()
                    if found[1] != "+" or letter in "KV":
                        self._field("K" if found[1] == "+" else letter, found[2].strip())
                elif text and letter == "w" and re.match(r"w:.*\\$", numbered.get(number - 1, "")):
                    continue
                elif text and self._in_body:
                    # A blank line ends the tune, unless more bars follow it.
                    self._music(text, number, ended=parted and number > last_barred)
                    parted &= number > last_barred
                elif text.count("|") > 1:
                    warn(f"line {number} has bars before the key field, and was not read")
            except InputError:
                raise
            except (ValueError, ArithmeticError, LookupError):
                raise InputError(f"the ABC is damaged: cannot read line {number}, {line[:40]!r}") from None
            parted |= not line and self._in_body and bool(self.draft.bars)
        self._finish()

    def _uncommented(self, line: str) -> str:
        """A line without its comment. A directive becomes the field that it stands for."""
        if line.startswith("%abc-2") and self.header.reach == "octave":
            self.header.reach = "standard"
        if line.startswith("%%"):
            line = "I:" + line[2:].lstrip(":|")
        elif (
            "%" in line
            and self._in_body
            and not _FIELD.match(line)
            and _SIMILE.search(line[: line.index("%") + 20])
        ):
            warn("a % alone between barlines was taken for a bar repeat, not for a comment")
            line = _SIMILE.sub("/", line)
        return _COMMENT.sub(r"\1", line).strip() if "%" in line else line

    def _field(self, letter: str, value: str) -> None:
        voice, value = self._voice, value.replace("\t", " ")
        if letter in "TCNP":  # any of them may ask for a capo
            self._set("I", f"text {value[:500]}")
        if letter in "TC":
            self.credits.setdefault(letter, typed.unescaped(value))
        elif letter == "Q":
            self._tempos.append(value[:500])
            self._mark_tempos()
        elif letter == "P" and voice:
            voice.direct(typed.unescaped(value))
        elif letter == "U" and (defined := re.match(r"([~H-Wh-w]) *= *[!+]?([^!+]*)", value)):
            self._shorthands[defined[1]] = defined[2]
        elif (letter == "m" and not re.match("[~H-W]", value)) or (
            letter == "s" and re.search('"[A-G]', value)
        ):
            what = "a macro" if letter == "m" else "a line of chord symbols (s:)"
            (voice.warnings if voice else self._warnings).append(f"{what} at {{bars}} is not read")
        elif not self._in_body and (
            letter == "V" or (self._declared and letter == "I" and value[:4] == "MIDI")
        ):
            self._declared.append((letter, value))
        elif letter == "V" and value:
            self._switch(value)
        elif letter in "MLKI":
            self._set(letter, value)

    def _mark_tempos(self) -> None:
        voice = self._voice
        while self._tempos and self._in_body:
            bar, time = (voice.bar, voice.time) if voice else (self.draft.bar(0), 0.0)
            bar.mark_tempo(
                time, *tempo_of(self._tempos.pop(0), (voice.settings if voice else self.header).unit or 0.5)
            )

    def _set(self, letter: str, value: str) -> None:
        """Until a voice is chosen, what is set holds for all. MIDI is set up for the voice that would play."""
        voice = self._voice or (next(iter(self.voices.values()), None) if value[:4] == "MIDI" else None)
        if (named := re.match(r"MIDI voice (\w+) ", value)) and named[1] in self.voices:
            voice = self.voices[named[1]]
        if voice:
            return voice.field(letter, value)
        self._warnings += self.header.take(letter, value)
        for voice in self.voices.values():
            list(voice.settings.take(letter, value))
        if letter == "K" and not self._in_body:
            self._in_body, metre = True, self.header.metre
            if (semitones := self.header.moves.get("midi", (0, 0))[0]) % 12:
                warn(f"%%MIDI transpose moves the whole tune by {semitones} semitones from its written key")
            self.header.unit = self.header.unit or (0.25 if metre and metre.length < 3 else 0.5)
            self._mark_tempos()
            for declared in self._declared:
                self._field(*declared)
            self._voice = None

    def _switch(self, value: str) -> VoiceReader:
        label = value.split()[0]
        if label not in self.voices:
            limits.check(len(self.voices) + 1, limits.MAX_PARTS, "voices")
            self.voices[label] = self.voice_reader(
                len(self.voices),
                self.header,
                self.draft,
                splits_rests=label in self._splitting,
                counts_bars=self._counts_bars,
            )
        voice = self._voice = self.voices[label]
        voice.field("V", value)
        if name := re.search(r'\b(?:name|nm) ?= ?(?:"([^"]*)"|(\S+))', value):
            voice.name = typed.unescaped(name[1] or name[2] or "")
        voice.left_out = heads.left_out_by_name(voice.name or label)
        return voice

    def _music(self, line: str, number: int, *, ended: bool) -> None:
        bars, barline, tail = line.rpartition("|")
        voice = self._voice
        closed = bool(voice and not voice.time and voice.last_barline not in ("", "|"))
        likely = (tail.startswith("]") or bars.endswith((":", "|"))) if barline else (closed or ended)
        if tail and tail.count('"') % 2 == 0 and is_prose(tail, self._shorthands, likely=likely):
            if not ended:
                warn(f"the words on line {number}, {tail.strip(':] ')[:40]!r}, were not read as music")
            line = bars + barline + tail[: len(tail) - len(tail.lstrip(":]"))]
        elif ended:
            return warn(f"line {number}, {line[:40]!r}, follows a blank line and was not read")
        elif barline or re.search("[A-Ga-g]", tail):
            self._unbarred = number if re.search("[A-Ga-g]", tail) and (tail[0] == "]" or not barline) else 0
        for symbol in SYMBOLS.finditer(line):
            if (kind := symbol.lastgroup) == "field":
                self._field(symbol[0][1], symbol[0][3:-1].strip())
            elif kind:
                voice = self._voice or self._switch(next(iter(self.voices), "1"))
                if kind == "shorthand" and self._shorthands:
                    voice.shorthands = voice.shorthands | self._shorthands
                voice.take(symbol)

    def _finish(self) -> None:
        if (last := self._voice) and last.time and last.last_barline and self._unbarred:
            overfull = last.settings.metre and last.time > last.settings.metre.length + 1e-6
            if overfull or last.last_barline != "|":
                warn(f"line {self._unbarred} goes on after the final barline, and was read as notes")
        for voice in self.voices.values():
            voice.barline("")
            if any(re.search("[679]", stack) for _, _, stack, _ in voice.figures):  # or they may be fingers
                for bar, time, stack, fifths in voice.figures:
                    bar.add_figures(time, stack, (voice.part, 1), fifths)
            for message in voice.warnings if self.draft.bars else ():
                self.draft.bars[max(0, voice.index - 1)].warn(message)
        while self.draft.bars and not self.draft.bars[-1].parts:
            self.draft.bars.pop()
        for message in self._warnings if self.draft.bars else ():
            self.draft.bars[0].warn(message)
        if basses := {voice.part for voice in self.voices.values() if voice.only_bass_clef}:
            self._lower_high_basses(basses)

    def _lower_high_basses(self, basses: set[int]) -> None:
        """Older programs drew the bass clef two octaves down, and tunes were typed for them."""
        pitches: dict[int, list[int]] = {}
        for note in (note for bar in self.draft.bars for note in bar.notes if note[4] in basses):
            pitches.setdefault(note[4], []).append(note[2])
        lowest, middle = _HIGH_FOR_A_BASS
        if high := {part for part, own in pitches.items() if min(own) >= lowest and median(own) >= middle}:
            warn("a voice in the bass clef lies far above its staff, and was read two octaves lower")
            for bar in self.draft.bars:
                bar.notes = [(*n[:2], n[2] - 24, *n[3:]) if n[4] in high else n for n in bar.notes]
