"""What one token means: a note or a chord of kern, a signature, or a printed harmony."""

import re
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.model import Metre
from tonalgraph.readers.scores.draft import STEPS, dotted, metre_of
from tonalgraph.theory import Pitch
from tonalgraph.theory.symbol_kinds import above_root, degrees_of
from tonalgraph.theory.symbols import ChordSymbol, parse_symbol, unknown

_VALUE = re.compile(r"(\d+)(?:%(\d+))?")
_LETTERS = re.compile("[A-Ga-g]+")
_TOO_LONG = re.compile(r"%\d{4}|0{5}|\d{6}")
_HARTE = re.compile(r"([A-G][#b-]{0,2})(?::([a-z\d]*)(?:\(([^()]*)\))?)?(?:/([#b]{0,2}\d{1,2}))?")
_DEGREE = re.compile(r"(\*?)([#b]*)(\d{1,2})")
# The words of which MusicXML's kinds of chord are made, longest first.
_KIND_WORDS = {"half-diminished": "ø", "major-minor": "mM7", "minor-major": "mM7", "major-sixth": "6"}
_KIND_WORDS |= {"suspended-second": "sus2", "suspended-fourth": "sus4", "dominant-": "", "dominant": "7"}
_KIND_WORDS |= {"augmented": "aug", "diminished": "dim", "power": "5", "sixth": "6", "seventh": "7"}
_KIND_WORDS |= {"ninth": "9", "11th": "11", "13th": "13", "-": ""}
_KIND_WORD = re.compile("|".join(_KIND_WORDS))


class Head(NamedTuple):
    length: float | None
    pitch: int
    fifths: int
    tied: bool
    hidden: bool


class Event(NamedTuple):
    """A note, a chord or a rest. A grace note has the length 0, and a token with no figure has none."""

    length: float | None
    heads: tuple[Head, ...]
    fermata: bool
    doubt: str  # a warning


def length_of(token: str) -> float | None:
    """Quarter notes in a value such as ``4.``, ``0`` for a breve, or ``3%2``."""
    if not (value := _VALUE.search(token)):
        return None
    if _TOO_LONG.search(token):
        raise ValueError("a note of an impossible length")
    plain = 4 * int(value[2] or 1) / int(value[1]) if int(value[1]) else 4.0 * 2 ** len(value[1])
    return dotted(plain, token.count("."))


@lru_cache(maxsize=4096)
def event(token: str) -> Event:
    """The first note of a chord gives the length by which time moves on."""
    if "q" in token or "Q" in token:
        return Event(0.0, (), False, "")
    heads, doubt = [], ""
    lengths = [length_of(note) for note in token.split()]
    first = next((length for length in lengths if length is not None), None)
    for note, length in zip(token.split(), lengths, strict=True):
        if "r" in note or "R" in note:
            continue
        letters = "".join(_LETTERS.findall(note))
        if not letters:
            doubt = "a token with neither a pitch nor a rest in {bars} is not read"
            continue
        alter = note.count("#") - note.count("-")
        if flats := letters.lstrip(letters[0]):
            if flats not in ("b", "bb"):
                raise ValueError(f"{note[:20]!r}, which is not one pitch")
            letters, alter = letters.removesuffix(flats), -len(flats)
            doubt = "a b after a note's letter in {bars} was taken for a flat, which kern writes as -"
        semitones, fifths = STEPS[letters[0].upper()]
        octave = 3 + len(letters) if letters.islower() else 4 - len(letters)
        pitch = 12 * octave + 12 + semitones + alter
        hidden = "yy" in note
        heads.append(Head(length or first, pitch, fifths + 7 * alter, "[" in note or "_" in note, hidden))
    return Event(first, tuple(heads), ";" in token, doubt)


def metre(token: str) -> Metre | None:
    """A time signature such as ``*M3/4``, ``*M3+2/8``, or ``*M2/0`` for two breves."""
    if not (found := re.match(r"\*M\(?(\d{1,4}(?:\+\d{1,4})*)\)?/(\d{1,3}(?:%\d{1,3})?)(\.?)", token)):
        return None
    count = sum(map(int, found[1].split("+")))
    if found[2].isdecimal() and int(found[2]) and not found[3]:
        return metre_of(count, int(found[2]))
    wholes = count * (length_of(found[2] + found[3]) or 0) / 4
    unit = next((unit for unit in (1, 2, 4, 8, 16) if abs(wholes * unit - round(wholes * unit)) < 1e-6), 0)
    return metre_of(round(wholes * unit), unit)


def sharps(token: str) -> int:
    """A key signature such as ``*k[b-e-]``."""
    signs = re.findall("[a-gA-G]([#b-]?)", token[3:])
    return signs.count("#") - signs.count("-") - signs.count("b")


def figures(token: str) -> str:
    """A stack of ``**fb`` as people type it. Most of its letters only say how to draw it."""
    return re.sub("[ac-mo-zA-Z]", "", token).replace("-", "b")


def symbol(kind: str, token: str) -> ChordSymbol | str:
    """A chord in one of the spines of ``SYMBOLS``, or its text if that is as a lead sheet has it.

    >>> [Pitch(tone).name for tone in symbol("**mxhm", "B- minor-seventh/F").tones]
    ['Bb', 'Db', 'F', 'Ab']
    """
    token = token[:60].replace(";", "")
    if kind == "**harte":
        return _harte(token)
    if kind in ("**jazz", "**irb"):
        token = token.lstrip("0123456789%.").replace(":", "")
    if token == "r" or token.endswith("none"):
        return ChordSymbol(0.0, text="N.C.")
    if kind in ("**chord", "**chords"):  # as on a lead sheet, where C-7 is a minor chord
        return token
    token = re.sub(r"(?<=[A-G])-+", lambda flats: "b" * len(flats[0]), token)
    if kind == "**mxhm":
        token = _KIND_WORD.sub(lambda word: _KIND_WORDS[word[0]], token)
    return parse_symbol(token) or unknown(token)


def _harte(token: str) -> ChordSymbol:
    """A label such as ``Eb:min7(*5,11)/b3``."""
    if token == "N":
        return ChordSymbol(0.0)
    if not (found := _HARTE.fullmatch(token)):
        return unknown(token)
    root, kind, changes, bass = found.groups("")
    degrees = {1: 0} if kind == "1" or (changes and not kind) else degrees_of(kind.replace("hdim", "ø"))
    if degrees is None:
        return unknown(token)
    for omitted, signs, degree in _DEGREE.findall(changes):
        degrees[int(degree)] = signs.count("#") - signs.count("b")
        if omitted:
            del degrees[int(degree)]
    home = Pitch.parse(root.replace("-", "b")).fifths
    lowest = above_root(int(bass.lstrip("#b") or 1), bass.count("#") - bass.count("b"))
    tones = tuple(home + above_root(*degree) for degree in sorted(({1: 0} | degrees).items()))
    return ChordSymbol(0.0, tones, home + lowest, text=token)


SYMBOLS = frozenset(("**mxhm", "**harte", "**jazz", "**irb", "**chord", "**chords"))
FIGURES = frozenset(("**fb", "**fba", "**Bnum", "**B-num"))
