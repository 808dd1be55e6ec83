"""The harmony that a score prints: chord symbols, and figures under a bass. Roman numerals are not among them."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from tonalgraph.theory import Pitch

USES = ("auto", "use", "ignore")  # as evidence: where the notes are thin, everywhere, or nowhere
# Fifths from a root to each degree of its major scale.
_MAJOR_SCALE = {1: 0, 2: 2, 3: 4, 4: -1, 5: 1, 6: 3, 7: 5}
_SIGNS = str.maketrans(
    {"♭": "b", "♯": "#", "♮": "n", "𝄪": "##", "𝄫": "bb", "−": "-", "–": "-", "∆": "Δ", "△": "Δ", "^": "Δ"}
    | {"°": "o", "º": "o", "Ø": "ø", "⌀": "ø"}
    | {raised: str(digit) for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
_NOTE = r"[A-G](?:##?|bb?|n)?"
_SYMBOL = re.compile(rf"({_NOTE})(.*?)(?:/((?i:{_NOTE})))?")
_NO_CHORD = re.compile(r"n\.?/?c\.?|nochord|tacet", re.IGNORECASE)
_WORD = re.compile(
    r"""(?P<major>(?i:major|maj)|[Mm][Aa](?!dd)|M(?![Ii])|Δ|[jt](?=\d))
    |(?P<minor>(?i:minor|min|moll|mi)|m|^-)
    |(?P<diminished>(?i:dim)|o(?!mit)|^0(?=7?$)) |(?P<half>ø|^h(?=\d|$))
    |(?P<augmented>(?i:aug)|^\+|\+(?!\d)) |(?P<altered>alt) |dom|dur|[(),/.]
    |(?P<verb>(?i:sus|add|omit|no))?(?P<sign>[-+#b]?)(?P<degree>1[13]|[2-79])(?P<after>[-+](?!\d))?(?:rd|th)?
    |(?P<suspended>(?i:sus))""",
    re.VERBOSE,
)
_FIGURE = re.compile(r"(##|bb|[#bnx+]?)(1[0-4]|[1-9])((?:##|bb|[#bn])(?!\d)|[+\\/|']?)|(##|bb|[#bnx+_-])")


@dataclass(frozen=True)
class ChordSymbol:
    """A chord that holds until the next. Its ``tones`` and ``bass`` are on the line of fifths, at sounding pitch.

    The root is the first tone. With no tones it is "no chord", or the ``unread`` text of a symbol that we do not know.
    """

    time: float
    tones: tuple[int, ...] = ()
    bass: int | None = None
    unread: str = ""

    def transposed(self, fifths: int) -> "ChordSymbol":
        bass = None if self.bass is None else self.bass + fifths
        return replace(self, tones=tuple(tone + fifths for tone in self.tones), bass=bass)


class Figure(NamedTuple):
    """An interval above the bass. ``sign`` is an accidental, ``+`` for a stroke, or ``_`` for a line that holds on."""

    number: int
    sign: str = ""


@dataclass(frozen=True)
class Figures:
    """One stack of figures, under the lowest note that a staff has at ``time``.

    A ``staff`` of 0 is any of the part's. The part sounds ``fifths`` from where it is written. ``held`` is the
    length of a line that keeps the chord over later bass notes.
    """

    time: float
    stack: tuple[Figure, ...]
    part: int = 0
    staff: int = 0
    fifths: int = 0
    held: float = 0.0


@dataclass(frozen=True)
class Printed:
    """All the symbols and figures of a score, each in order of time."""

    symbols: tuple[ChordSymbol, ...] = ()
    figures: tuple[Figures, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.symbols or self.figures)

    def transposed(self, fifths: int) -> "Printed":
        return Printed(
            tuple(symbol.transposed(fifths) for symbol in self.symbols),
            tuple(replace(figures, fifths=figures.fifths + fifths) for figures in self.figures),
        )


def above_root(degree: int, alter: int = 0) -> int:
    """Fifths from a root to a degree of its major scale, raised by ``alter`` semitones."""
    return _MAJOR_SCALE[(degree - 1) % 7 + 1] + 7 * alter


def degrees_of(kind: str) -> dict[int, int] | None:
    """The degrees that follow from the text after a root, each with its semitones from the major scale.

    >>> degrees_of("m7b5")
    {1: 0, 3: -1, 5: -1, 7: -1}
    """
    degrees, seventh, place, sized = {1: 0, 3: 0, 5: 0}, -1, 0, False
    while place < len(kind):
        if not (word := _WORD.match(kind, place)):
            return None
        place = word.end()
        if word["major"]:
            seventh = 0
            if word["major"] == "Δ" or 7 in degrees:
                degrees[7] = 0
        elif word["minor"]:
            degrees[3] = -1
        elif word["diminished"]:
            degrees[3], degrees[5], seventh = -1, -1, -2
        elif word["half"]:
            degrees |= {3: -1, 5: -1, 7: -1}
        elif word["augmented"]:
            degrees[5] = 1
        elif word["altered"]:
            degrees |= {5: 1, 7: -1, 9: 1}
        elif word["suspended"]:
            degrees.pop(3, None)
            degrees[4] = 0
        elif word["degree"]:
            _take_degree(word, degrees, seventh, first=not sized)
            sized = sized or not (word["verb"] or word["sign"])
    return degrees


def _take_degree(word: re.Match[str], degrees: dict[int, int], seventh: int, *, first: bool) -> None:
    """The ``first`` plain number gives the size of a chord, so that C9 has a seventh and C6/9 has none."""
    verb, degree, sign = (word["verb"] or "").lower(), int(word["degree"]), word["sign"] or word["after"]
    if word["after"] == "+" and degree in (7, 9) and first and not verb:  # C7+ has a raised fifth
        degrees[5], sign = 1, ""
    alter = {"#": 1, "+": 1, "b": -1, "-": -1}.get(sign, 0)
    if verb in ("no", "omit"):
        degrees.pop(degree, None)
    elif degree == 7:
        degrees[7] = seventh if not alter else min(alter, 0)
    elif verb == "sus" or (degree == 4 and not (verb or alter)):
        degrees.pop(3, None)
        degrees[degree] = alter
    elif degree == 5 and word.string == "5":
        del degrees[3]
    else:
        if degree > 7 and first and not (verb or alter or word.string[: word.start()].endswith("(")):
            degrees |= {7: degrees.get(7, seventh), 9: 0}
        degrees[degree] = alter


def parse_symbol(text: str, time: float = 0.0) -> ChordSymbol | None:
    """A chord symbol as people type it, or None for other text.

    >>> [Pitch(tone).name for tone in parse_symbol("B♭m7/F").tones]
    ['Bb', 'Db', 'F', 'Ab']
    """
    text = "".join(text[:60].translate(_SIGNS).split())
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    if _NO_CHORD.fullmatch(text):
        return ChordSymbol(time)
    text = re.sub(rf"\({_NOTE}[^()]*\)$", "", text)  # an alternative, as in G(Em)
    if not (found := _SYMBOL.fullmatch(text)) or found[2] == "o.":
        return None
    root, bass = (
        Pitch.parse(name[0] + name[1:].lower().strip("n")).fifths for name in (found[1], found[3] or found[1])
    )
    symbol = replace(symbol_on(root, found[2], bass), time=time)
    return symbol if symbol.tones or re.match(r"[^\d.]{0,4}\d", found[2]) else None


def symbol_on(root: int, kind: str, bass: int | None = None) -> ChordSymbol:
    """The symbol with this text after its root, for formats that store the root and the bass apart."""
    if (degrees := degrees_of("".join(kind[:60].translate(_SIGNS).split()))) is None:
        return ChordSymbol(0.0, unread=f"{Pitch(root)}{kind[:60]}")
    tones = (root, *(root + above_root(*degree) for degree in sorted(degrees.items()) if degree[0] > 1))
    return ChordSymbol(0.0, tones, root if bass is None else bass)


def parse_figures(text: str) -> tuple[Figure, ...]:
    r"""A stack of figures as people type it. An accidental alone is the third's.

    >>> parse_figures("6\\ 4 ♭")
    (Figure(number=6, sign='+'), Figure(number=4, sign=''), Figure(number=3, sign='b'))
    """
    stack = []
    for before, number, after, alone in _FIGURE.findall(
        re.sub(r"/(?=[\d#bn])", " ", text[:60].translate(_SIGNS))
    ):
        sign = (before or after or alone).replace("x", "##").replace("-", "_")
        if sign in (
            "\\",
            "/",
            "|",
            "'",
        ):  # a stroke raises, except that it marks a fifth or a seventh as diminished
            sign = "b" if sign == "/" and number in ("5", "7") else "+"
        stack.append(Figure(int(number or (0 if sign == "_" else 3)), sign))
    return tuple(stack)
