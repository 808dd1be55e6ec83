"""The fields and directives of ABC that govern pitch and time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tonalgraph.model import Metre
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.abc.symbols import alter_of, multiple, natural
from tonalgraph.readers.scores.draft import STEPS, metre_of, transposition

_MODES = {"maj": 0, "ion": 0, "dur": 0, "m": -3, "mi": -3, "min": -3, "mol": -3, "aeo": -3}
_MODES |= {"dor": -2, "phr": -4, "lyd": 1, "mix": -1, "loc": -5}
_MODE = r"(?:maj|ion|dur|min|mol|aeo|dor|phr|lyd|mix|loc)[a-z]*|mi?"
_KEY = re.compile(
    rf"(?:key of |in )?(?P<tonic>[A-H])(?P<sign>[ -]?(?:sharp|flat|natural|[#♯♭♮]|b)|is|e?s|n)?"
    rf"(?:[ ,-]*(?:(?:natural|harmonic|melodic) )?\(?(?P<mode>{_MODE})\)?)?(?=$|[\s,.;]|[_^=]+[a-g]|exp)",
    re.IGNORECASE,
)
_SIGNS = dict.fromkeys(("sharp", "#", "♯", "is"), 7) | dict.fromkeys(("flat", "b", "♭", "es", "s"), -7)
_OPTION = re.compile(r'([A-Za-z]{2,20}|[mt]) ?= ?("[^"]*"|\S*)|(\S+)')
_CLEF = re.compile(
    r"(treble|bass|baritone|tenor|alto|mezzo|soprano|perc|drum|none|auto|[GFCP])[a-z]*\d??([-+^_]?(?:8|15))?\d?(?:v[ab])?",
    re.IGNORECASE,
)
_PITCH = r"([_^=]{0,2})([A-Ga-g])([,']{0,8})"
_MIDDLES = {
    "treble": ("B", 4),
    "g": ("B", 4),
    "bass": ("D", 3),
    "f": ("D", 3),
    "alto": ("C", 4),
    "tenor": ("A", 3),
}
_TEXTS = ("text", "center")
_UNREAD = ("transpose", "capo", "voicemap", "percmap", "abc-include")


@dataclass
class Settings:
    """What has been set, in the header for every voice and afterwards for one. Each step yields its warnings."""

    metre: Metre | None = None
    unit: float | None = None  # quarter notes in a note with no length
    signature: int = 0
    extra: dict[str, int] = field(default_factory=dict)  # accidentals that the key field adds
    reach: str = (
        "octave"  # of an accidental: "not", "octave" or "pitch", or "standard" where that is the default
    )
    clef: str = ""
    moves: dict[str, tuple[int, int]] = field(
        default_factory=dict
    )  # semitones and fifths, by what moves them
    shift: tuple[int, int] = (0, 0)  # all of those together
    drums: frozenset[str] = frozenset()  # what makes the voice unpitched
    style: str = "normal"  # of the heads
    cue: bool = False
    program: int | None = None

    def take(self, letter: str, value: str) -> Iterator[str]:
        if letter == "M":
            yield from self._metre(value)
        elif letter == "L":
            if not (unit := re.match(r"\d+(/\d+)?", value.replace(" ", ""))) or not multiple(unit[0]):
                raise ValueError(value)
            self.unit = 4 * multiple(unit[0])
        elif letter == "K":
            yield from self._key(value)
        elif letter == "V":
            yield from self._options(value.partition(" ")[2], strict=False)
        elif letter == "I" and (words := value.replace("=", " ").split()):
            yield from self._directive(words[0].lower(), words[1:])

    def _move(self, cause: str, semitones: int, fifths: int = 0) -> None:
        self.moves = self.moves | {cause: (semitones, fifths)}
        # Playback is often told again of the octave that the clef shows.
        twice = self.moves.get("midi") in (self.moves.get("clef"), self.moves.get("middle"))
        ups, arounds = zip(
            *(move for name, move in self.moves.items() if not (twice and name == "midi")),
            (0, 0),
            strict=True,
        )
        self.shift = sum(ups), sum(arounds)

    def _transpose(self, cause: str, semitones: int) -> None:
        """Semitones give no spelling, so the key that sounds is kept to one that exists."""
        fifths = transposition(semitones, None)[1]
        sharps = self.signature + fifths
        self._move(cause, semitones, fifths - 12 * (sharps > 7) + 12 * (sharps < -7))

    def _drum(self, cause: str, on: bool) -> None:
        self.drums = self.drums | {cause} if on else self.drums - {cause}

    def _metre(self, value: str) -> Iterator[str]:
        text = value.lower()
        if figures := re.search(r"(\d[\d+ ]{0,40})\)? ?/ ?(\d+)", text):
            self.metre = metre_of(sum(map(int, re.findall(r"\d+", figures[1]))), int(figures[2]))
        elif text.replace(" ", "") in ("c|", "¢", "𝄵", "cut", "cuttime", "allabreve"):
            self.metre = Metre(2, 2)
        else:
            self.metre = Metre() if text in ("c", "𝄴", "common", "common time") else None
        if not self.metre and text not in ("", "none", "free"):
            yield f"the time signature {value[:20]!r} in {{bars}} is not read"

    def _key(self, value: str) -> Iterator[str]:
        if key := re.match(r"H[Pp]\b|(?i:none)\b", value):  # Highland pipes have two sharps
            self.signature, self.extra = 2 * (key[0][0] == "H"), {}
        elif key := _KEY.match(value):
            tonic, sign, mode = key["tonic"], (key["sign"] or "").strip(" -").lower(), key["mode"] or ""
            self.signature = STEPS[tonic.upper().replace("H", "B")][1] + _SIGNS.get(sign, 0)
            self.signature, self.extra = self.signature + _MODES[mode.lower()[:3] or "maj"], {}
            if (tonic.islower() and not mode) or mode == "M":
                yield f"the key {key[0]!r} in {{bars}} was taken as {'minor' if mode else 'major'}"
        rest = value[key.end() :] if key else value
        if re.search(r"(?<![A-Za-z])exp", rest):
            self.signature, rest = 0, rest.replace("exp", " ", 1)
        yield from self._options(rest, strict=True)

    def _options(self, text: str, *, strict: bool) -> Iterator[str]:
        """With ``strict``, a word that is not known may be part of a key, and gets a warning."""
        options = {}
        for name, value, word in _OPTION.findall(text):
            if name:
                options[name.lower()] = value.strip('"')
            elif strict and re.fullmatch(r"(?:[_^=]{1,2}(?:\d?/\d?)?[A-Ga-g][,']*)+", word):
                signs = re.findall(r"([_^=][^A-Ga-g]*)([A-Ga-g])", word)
                self.extra = self.extra | {step.upper(): alter_of(sign) for sign, step in signs}
            elif re.fullmatch(r"[+-]8(v[ab])?", word):
                options["clef"] = options.get("clef", "treble") + word
            elif (clef := _CLEF.fullmatch(word)) and len(clef[1]) > 1:
                options["clef"] = word
            elif strict and word.strip(",.;"):
                yield f"{word[:20]!r} in the key field of {{bars}} is not read"
        if "clef" in options:
            yield from self._clef(options["clef"])
        yield from self._transpositions(options)
        self.style = options.get("style", self.style)
        self.cue = options.get("cue", "on" * self.cue) in ("on", "1", "true")

    def _clef(self, name: str) -> Iterator[str]:
        """A clef with -8 sounds an octave below what is typed, and one with _8 is only drawn so."""
        clef = _CLEF.fullmatch(name)
        self.clef, octave = (clef[1].lower(), clef[2] or "") if clef else (name, "")
        self._move("clef", 12 * int(int(octave) / 7) if octave.startswith(("+", "-")) else 0)
        self._move("middle", 0)
        self._drum("clef", self.clef in ("perc", "drum", "p") or "tab" in name)
        if not clef:
            yield f"the clef {name[:20]!r} in {{bars}} is not read" + ", so its notes are left out" * (
                "tab" in name
            )

    def _transpositions(self, options: dict[str, str]) -> Iterator[str]:
        if "octave" in options:
            self._move("octave", 12 * int(options["octave"]))
        if semitones := options.get("transpose") or options.get("t"):
            self._transpose("transpose", int(semitones.rstrip("#b")))
        for cause in ("sound", "shift"):
            if cause in options:
                start, end = map(_pitch, [*re.findall(_PITCH, options[cause]), ("", "c", "")][:2])
                self._move(cause, end[0] - start[0], end[1] - start[1])
        for unread in ("instrument", "capo"):
            if unread in options:
                yield f"the transposition {unread}= in {{bars}} is not read"
        middle = re.fullmatch(_PITCH, options.get("middle") or options.get("m") or "")
        if middle and not self.shift[0] and (usual := _MIDDLES.get(self.clef)):
            step, octave = natural(middle[2], middle[3])
            if (
                step == usual[0] and octave != usual[1]
            ):  # the notes are typed octaves from where they are drawn
                self._move("middle", 12 * (usual[1] - octave))
                yield "notes under middle= from {bars} were taken at the octave where they are drawn"

    def _directive(self, name: str, words: list[str]) -> Iterator[str]:
        if name == "propagate-accidentals" and words and words[0] in ("not", "octave", "pitch"):
            self.reach = words[0]
        elif name in _TEXTS or (name == "midi" and words[:1] == ["capo"]):
            if typed.pitch_direction(" ".join(words)) == typed.CAPO:
                yield f"{typed.CAPO} in {{bars}} is not read"
        elif name == "midi" and words:
            self._playback(
                words[0].lower(), [int(word) for word in words if re.fullmatch(r"[+-]?\d+", word)], words
            )
        elif name == "octave" and words:
            self._move("octave", 12 * int(words[0]))
        elif name == "clef" and words:
            yield from self._options(" ".join(["clef=" + words[0], *words[1:]]), strict=False)
        elif name in _UNREAD and words != ["0"]:
            yield f"%%{name} in {{bars}} is not read"

    def _playback(self, command: str, numbers: list[int], words: list[str]) -> None:
        if command == "voice" and "instrument" in words[:-1]:
            command, numbers = "program", [int(words[words.index("instrument") + 1]) - 1]
        if command == "nobarlines":
            self.reach = "not"
        if not numbers:
            return
        if command == "channel":
            self._drum("channel", numbers[0] == 10)
        elif command == "drummap":
            self._drum("channel", on=True)
        elif command == "program":
            self.program = numbers[-1] % 128
        elif command == "control" and numbers[0] == 0:
            self._drum("bank", numbers[-1] in (120, 126, 127))
        elif command in ("transpose", "rtranspose"):
            self._transpose("midi", numbers[0] + self.moves.get("midi", (0,))[0] * (command == "rtranspose"))


def _pitch(note: tuple[str, ...]) -> tuple[int, int]:
    """Semitones and fifths from C0."""
    (step, octave), alter = natural(*note[1:]), alter_of(note[0]) if note[0] else 0
    return 12 * octave + STEPS[step][0] + alter, STEPS[step][1] + 7 * alter
