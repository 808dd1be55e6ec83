"""Chord symbols as people print them. One parser serves every format.

- A root is a letter, a German or Dutch name (`H`, `Fis`, `Es`, `Bes`), or do-re-mi as Italian, French, Spanish and
  Portuguese spell it (`Sib`, `Ré`, `SOL7`, `Fa diesis`). Accidentals may be typed, or be signs or SMuFL glyphs.
- The kind may have `m`, `-`, `Δ`, `ø`, `°`, `+`, `+5`, `-5`, `6/9`, `sus`, `add`, `no3`, `omit5` and `alt`. `N.C.` is
  no chord, and `/G` is the chord before over a new bass. Of `G(Em)` the first chord is read. A polychord, `D|Cm7`,
  has the notes of both chords and the root of the lower.
- A piece's symbols together tell how it names notes. `B` is B flat if there is an `H`, or if there are German names and
  flats in the key signature. Among do-re-mi names `Do` is C and `7+` is a major seventh; among letters `Do` is D
  diminished. Beside capitals, a root in lower case is minor.
- A symbol is read whole or not at all. One that is not understood is named in a warning, and ends the chord before it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.theory.pitch import Pitch
from tonalgraph.theory.symbol_kinds import degrees_of, in_plain_signs, tones_on

LONGEST = 60  # characters
_LETTERS = {"f": -1, "c": 0, "g": 1, "d": 2, "a": 3, "e": 4, "b": 5, "h": 5}
_SYLLABLES = {"fa": -1, "do": 0, "ut": 0, "sol": 1, "re": 2, "la": 3, "mi": 4, "si": 5, "ti": 5}
_SIGNS = {"": 0, "n": 0, "#": 1, "##": 2, "x": 2, "b": -1, "bb": -2}
_ENDINGS = {"is": 1, "isis": 2, "iss": 1, "es": -1, "eses": -2, "ess": -1}
_SIGN_WORDS = dict.fromkeys(("bemol", "bemolle", "flat"), -1)
_SIGN_WORDS |= dict.fromkeys(("diesis", "diese", "sostenido", "sustenido", "sharp"), 1)
# The place of each name on the line of fifths.
_BY_LETTER, _BY_SYLLABLE = (
    {name + sign: place + 7 * alter for name, place in names.items() for sign, alter in signs.items()}
    for names, signs in ((_LETTERS, _SIGNS | _SIGN_WORDS | _ENDINGS), (_SYLLABLES, _SIGNS | _SIGN_WORDS))
)
_BY_LETTER |= {"as": -4, "ass": -4, "ases": -11, "asas": -11, "es": -3, "ess": -3, "eses": -10}
_UNACCENTED = str.maketrans("éÉèóÓáÁ", "eEeoOaA")
_NO_CHORD = re.compile(r"n\.?/?c\.?|nochord|tacet", re.IGNORECASE)
_CHORD_LIKE = re.compile(r"[A-H](?:[^\d.]{0,8}\d|[#b]?(?:maj|min|dim|aug|sus|add|[-+#øΔ(/|]))")
_B_FLAT = -2


@dataclass(frozen=True)
class ChordSymbol:
    """A chord that holds from ``time`` until the next. Its ``tones`` and ``bass`` are on the line of fifths.

    The root is the first tone. With no tones it is "no chord", or the ``unread`` text of a symbol that we do not know.
    ``text`` is as printed, even when the tones have been transposed to sounding pitch.
    """

    time: float
    tones: tuple[int, ...] = ()
    bass: int | None = None
    unread: str = ""
    text: str = field(default="", compare=False)

    def transposed(self, fifths: int) -> "ChordSymbol":
        if not fifths:
            return self
        bass = None if self.bass is None else self.bass + fifths
        return replace(self, tones=tuple(tone + fifths for tone in self.tones), bass=bass)

    def over(self, lower: "ChordSymbol") -> "ChordSymbol":
        """The polychord of this chord above another."""
        text = f"{self.text}|{lower.text}"
        if not (self.tones and lower.tones):
            return unknown(text)
        return replace(lower, tones=tuple(dict.fromkeys(lower.tones + self.tones)), text=text)


class Naming(NamedTuple):
    """How a piece names notes. ``lower_case`` says what such a root is: "minor", "plain", or "" for no chord."""

    do_re_mi: bool = False
    b_is_flat: bool = False
    lower_case: str = "minor"


LETTERS = Naming()


def unknown(text: str) -> ChordSymbol:
    """A symbol that is not understood."""
    return ChordSymbol(0.0, unread=text[:LONGEST], text=text[:LONGEST])


def _compact(text: str) -> str:
    text = "".join(in_plain_signs(text).translate(_UNACCENTED).split())
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text


def _note(name: str, naming: Naming) -> int | None:
    if naming.do_re_mi:
        return _BY_SYLLABLE.get(name.lower())
    if name[1:] != name[1:].lower():
        return None
    return _B_FLAT if naming.b_is_flat and name in ("B", "b") else _BY_LETTER.get(name.lower())


def _root_and_kind(text: str, naming: Naming) -> tuple[str, int, dict[int, int]] | None:
    """The longest name of a note that leaves a kind, so that ``Es7`` is on E flat and ``Esus`` on E."""
    for length in range(min(len(text), 12), 0, -1):
        name, kind = text[:length], text[length:]
        if (root := _note(name, naming)) is None or (name[-1] == "n" and kind.startswith("o")):
            continue
        if naming.do_re_mi:
            kind = re.sub(r"7\+(?!\d)", "M7", kind)
        if (degrees := degrees_of(kind)) is None or (name[0].islower() and not naming.lower_case):
            continue
        says_major = re.match(r"(?i:-?dur|aug|\+|(?:major|majeur|maggiore|mayor)$)", kind)
        if name[0].islower() and naming.lower_case == "minor" and 3 in degrees and not says_major:
            degrees[3] = -1
        return name, root, degrees
    return None


@lru_cache(maxsize=4096)
def _chord(text: str, naming: Naming) -> tuple[str, ChordSymbol] | None:
    """The name of the root and the chord, if all of a compact text is understood."""
    above, slash, below = text.rpartition("/")
    bass = _note(below, naming) if slash else None
    if not (found := _root_and_kind(text if bass is None else above, naming)):
        return None
    name, root, degrees = found
    return name, ChordSymbol(0.0, tones_on(root, degrees), root if bass is None else bass)


def _chords(text: str, naming: Naming) -> list[tuple[str, ChordSymbol] | None]:
    """Those of a polychord from the top, or else the one. An alternative in brackets is left out."""
    text = _compact(text)
    if (pair := re.fullmatch(r"(.+)\(([A-Z][^()]*)\)", text)) and _chord(pair[2], naming):
        text = pair[1]
    return [_chord(part, naming) for part in text.split("|")]


def parse_symbol(text: str, time: float = 0.0, naming: Naming | None = None) -> ChordSymbol | None:
    """A chord symbol as people type it, or None for text that does not look like one.

    Give the :func:`naming_of` its piece, or the symbol is judged alone and letters come before do-re-mi.

    >>> [[Pitch(tone).name for tone in parse_symbol(text).tones] for text in ("B♭m7/F", "Fis", "Lam")]
    [['Bb', 'Db', 'F', 'Ab'], ['F#', 'A#', 'C#'], ['A', 'C', 'E']]
    """
    text = text.strip()
    if len(text) > LONGEST:
        return None
    if _NO_CHORD.fullmatch(_compact(text)):
        return ChordSymbol(time, text=text)
    for way in [naming] if naming else [LETTERS, Naming(do_re_mi=True)]:
        stack = _chords(text, way)
        if len(read := [found[1] for found in stack if found]) == len(stack):
            symbol = read.pop()
            while read:
                symbol = read.pop().over(symbol)
            return replace(symbol, time=time, text=text)
    return replace(unknown(text), time=time) if _CHORD_LIKE.match(_compact(text)) else None


def bass_alone(text: str, naming: Naming) -> int | None:
    """The note of a symbol such as ``/G``."""
    text = _compact(text[:LONGEST])
    return _note(text[1:], naming) if text.startswith("/") else None


def naming_of(texts: Iterable[str], *, signature: int = 0) -> Naming:
    """How a piece with these symbols, and this many sharps, names its notes.

    >>> naming_of(["Do", "Sol7"]).do_re_mi, naming_of(["Do", "G7"]).do_re_mi, naming_of(["B", "H7"]).b_is_flat
    (True, False, True)
    """
    texts = [text for text in dict.fromkeys(texts) if len(text) <= LONGEST]
    letters, syllables = (
        [(*found, text) for text in texts for found in _chords(text, way) if found]
        for way in (Naming(lower_case="plain"), Naming(do_re_mi=True, lower_case="plain"))
    )
    do_re_mi = bool(syllables) and len(syllables) >= len(letters)
    chords = syllables if do_re_mi else letters
    names = {name.lower() for name, _, _ in letters}
    names |= {text.rpartition("/")[2].strip().lower() for _, _, text in letters if "/" in text}
    german = signature < 0 and any(name.endswith("s") for name in names) and not names & {"bes", "bb"}
    if any(name[0].isupper() for name, _, _ in chords):
        lower_case = "minor"
    else:  # single letters may as well be fingers, strings or sections
        spelled_out = do_re_mi or any(symbol.tones[0] - 3 in symbol.tones for _, symbol, _ in chords)
        lower_case = "plain" if spelled_out else ""
    return Naming(do_re_mi, not do_re_mi and ("h" in names or german), lower_case)


def symbol_on(root: int, kind: str, bass: int | None = None) -> ChordSymbol:
    """The symbol with this text after its root, for formats that store the root and the bass apart."""
    text = spelled(root, kind, bass)
    if len(kind) > LONGEST or (degrees := degrees_of("".join(in_plain_signs(kind).split()))) is None:
        return unknown(text)
    return ChordSymbol(0.0, tones_on(root, degrees), root if bass is None else bass, text=text)


def spelled(root: int, kind: str, bass: int | None = None) -> str:
    """The text of a symbol that is stored in pieces. Brackets keep an accidental of the kind from the root.

    >>> spelled(0, "b5"), spelled(-2, "m7", -1)
    ('C(b5)', 'Bbm7/F')
    """
    kind = f"({kind})" if kind.startswith(("b", "#")) else kind
    return f"{Pitch(root)}{kind}{'' if bass in (None, root) else f'/{Pitch(bass or 0)}'}"[:LONGEST]
