"""Roman numerals, read and written as RomanText spells them.

Conventions, which are music21's:

- In minor, degrees 6 and 7 are read by their quality. ``VI`` and ``VII`` stand on the natural degrees,
  ``vi`` and ``viio`` on the raised ones, and an accidental that only confirms this is cautionary.
- A plain ``7`` on a major or augmented triad is the seventh that the scale gives: ``I7`` in major is a major
  seventh. ``d7`` asks for a minor seventh and ``M7`` for a major one.
- A dominant ninth has the ninth that the scale gives, unless an accidental says otherwise: ``V9``, ``Vb9``,
  and in inversion ``V65[add9]``. Other ninths, elevenths and thirteenths are read as their seventh chords.
- An accidental on a figure, or in brackets, alters a third, fifth or seventh: ``i#7``, ``V43[b5]``. Added and
  omitted notes, as in ``V[no3][add4]``, are ornaments and are dropped.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from tonalgraph.theory import quality as q
from tonalgraph.theory.key import Key
from tonalgraph.theory.pitch import Pitch, accidentals, alteration

DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
_INVERSION_FIGURES = {False: ("", "6", "64"), True: ("7", "65", "43", "42")}  # by whether there is a seventh
_TRIADS = {"": 0, "3": 0, "5": 0, "53": 0, "6": 1, "63": 1, "64": 2}
_SEVENTHS = {"7": 0, "73": 0, "75": 0, "753": 0, "65": 1, "653": 1, "43": 2, "643": 2}
_SEVENTHS |= {"2": 3, "42": 3, "642": 3, "9": 0, "79": 0, "97": 0, "11": 0, "13": 0}
_SUSPENDED = {"54": q.SUS4, "4": q.SUS4, "52": q.SUS2, "754": q.SEVENTH_SUS4, "74": q.SEVENTH_SUS4}
_SIXTHS = {"It": (q.ITALIAN, 1), "Fr": (q.FRENCH, 2), "Ger": (q.GERMAN, 1)}  # with the usual inversion
_ROMAN = r"([#b-]{0,3})(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_CHORD = re.compile(_ROMAN + r"([oø+]?)(maj|M|d|m)?([\d#bM+-]{0,8})")
_TARGET = re.compile(_ROMAN + r"([oø+]?)")
_TYPED = str.maketrans("°º♭♯Ø⁰⁴⁵⁶⁷⁹₂₃₄₅", "oob#øo456792345")


@dataclass(frozen=True)
class Numeral:
    """A chord in relation to a key, whichever that is.

    ``root`` is in fifths from the tonic. ``inversion`` counts from 0. ``target`` is the key that an applied
    chord tonicizes, with its tonic counted from ours. ``cadential`` marks a 6/4 written as ``Cad64``.

    >>> numeral = Numeral.parse("V6/5/V", minor=False)
    >>> numeral.figure(minor=False), numeral.symbol(Key.parse("Eb"))
    ('V65/V', 'F7/A')
    """

    root: int
    quality: q.Quality
    inversion: int = 0
    target: Key | None = None
    cadential: bool = False

    @staticmethod
    def parse(figure: str, *, minor: bool) -> "Numeral":
        """Read a figure in a major or a minor key. Raises ValueError if it is none."""
        return _parse(figure, bool(minor))

    def figure(self, *, minor: bool) -> str:
        """The figure that :meth:`parse` and music21 read back as this chord."""
        return _figure(self, bool(minor))

    @property
    def bass(self) -> int:
        """The bass, in fifths from the tonic."""
        return self.root + self.quality.tones[self.inversion]

    @property
    def is_six_four(self) -> bool:
        """Whether it is a major or minor triad in second inversion."""
        return self.inversion == q.FIFTH and self.quality in (q.MAJOR, q.MINOR)

    def tones(self, key: Key) -> tuple[int, ...]:
        """Root, third, fifth and any seventh and ninth in ``key``, on the line of fifths."""
        return tuple(key.tonic + self.root + tone for tone in self.quality.tones)

    def pitch_classes(self, key: Key) -> tuple[int, ...]:
        """The same tones, in semitones above C."""
        return tuple(7 * tone % 12 for tone in self.tones(key))

    def symbol(self, key: Key) -> str:
        """The chord symbol, such as ``F7/A``. An augmented sixth is named by its usual bass: ``Ab(Ger)``."""
        root, suffix, bass = key.tonic + self.root, self.quality.symbol, key.tonic + self.bass
        if self.quality in q.AUGMENTED_SIXTHS:
            root, suffix = root + self.quality.tones[_SIXTHS[suffix][1]], f"({suffix})"
        return f"{Pitch(root)}{suffix}" + (f"/{Pitch(bass)}" if bass != root else "")


def _degree_root(signs: str, roman: str, key: Key) -> int:
    degree, alter = DEGREES.index(roman.upper()), alteration(signs)
    if key.minor and degree >= 5:
        alter = (alter if alter > 0 else alter + 1) if roman.islower() else alter + (alter < 0)
    return key.scale[degree] + 7 * alter


def degree_name(root: int, key: Key, *, lower: bool) -> str:
    """A root as a degree of the key's scale, such as ``bVI``. In minor, that is the natural scale."""
    degree, alter = key.degree(root)
    return accidentals(alter) + (DEGREES[degree].lower() if lower else DEGREES[degree])


def _degree_name(root: int, lower: bool, key: Key) -> str:
    """As RomanText has it, where degrees 6 and 7 of a minor key are read by their quality."""
    degree, alter = key.degree(root)
    if key.minor and degree >= 5 and (alter <= 1 if lower else alter < 0):
        root -= 7
    return degree_name(root, key, lower=lower)


def scale_interval(root: int, interval: int, key: Key) -> int:
    """The fifth (5), seventh (7) or other interval above ``root`` that the scale gives, in fifths."""
    return key.above(root, interval) - root


def _alterations(figures: str, brackets: str, inversion: int) -> dict[int, int]:
    """The semitones by which each interval above the root is altered. Figures count from the bass."""
    found = {
        9 if digit == "9" else (2 * inversion + int(digit) - 1) % 7 + 1: alteration(signs)
        for signs, digit in re.findall(r"([#b-]+)([2-9])", figures)
    }
    stated = re.findall(r"\[([#b-]+)([3579])\]", brackets) + re.findall(r"\[add([#b-]*)(9)\]", brackets)
    return found | {int(digit): alteration(signs) for signs, digit in stated}


def _altered(tones: list[int], changes: dict[int, int], scale_fifth: int, scale_seventh: int) -> list[int]:
    """A chord's tones under its accidentals. One that only confirms the chord is cautionary."""
    third, fifth = tones[1:3]
    if changes.get(3) and fifth == 1:
        third = 4 if changes[3] > 0 else -3
    if changes.get(5, 0) < 0 and fifth == 1 and scale_fifth <= 1:
        fifth = -6
    elif changes.get(5, 0) > 0 and (third, fifth) == (4, 1) and scale_fifth >= 1:
        fifth = 8
    sevenths = tones[3:]
    if sevenths and changes.get(7) and fifth != -6:
        sevenths = [5 if scale_seventh + 7 * changes[7] >= 5 else -2]
    altered = [0, third, fifth, *sevenths]
    return altered if tuple(altered) in q.BY_TONES else tones


@lru_cache(maxsize=8192)
def _parse(figure: str, minor: bool) -> Numeral:
    brackets = "".join(re.findall(r"\[[^][]*\]", figure.translate(_TYPED)))
    text = re.sub(r"\[[^][]*\]", "", figure.translate(_TYPED)).replace("/o", "ø").replace("%", "ø")
    head, *targets = re.sub(r"(?<=\d)/(?=[#b]?\d)", "", text).split("/")
    unreadable = ValueError(f"{figure[:40]!r} is not a Roman numeral such as V7, ii65 or viio7/V")
    key = Key(0, minor)
    for name in reversed(targets):
        if not (found := _TARGET.fullmatch("bII" if name == "N" else name)):
            raise unreadable
        key = Key(_degree_root(found[1], found[2], key), found[2].islower())
    target = key if targets else None

    if head in ("Cad", "Cad64"):
        return Numeral(key.tonic, q.MINOR if key.minor else q.MAJOR, 2, target, cadential=True)
    if found := re.fullmatch(r"(It|Fr|Ger)\+?(\d*)", head):
        quality, usual = _SIXTHS[found[1]]
        root = q.AUGMENTED_SIXTH_ROOTS[quality]
        inversions = (_TRIADS if quality is q.ITALIAN else _SEVENTHS) | {"": usual, "6": usual}
        return Numeral(key.tonic + root, quality, inversions.get(found[2], usual), target)
    if head.startswith("N"):
        head = "bII" + (head[1:] or "6")
    if not (found := _CHORD.fullmatch(head)):
        raise unreadable
    signs, roman, mark, seventh_mark, figures = found.groups()
    mark, digits = mark or "+" * ("+" in figures), re.sub(r"\D", "", figures)
    root = _degree_root(signs, roman.lower() if mark in ("o", "ø") else roman, key)
    if digits in _SUSPENDED:
        return Numeral(root, _SUSPENDED[digits], 0, target)

    plain = q.MINOR if roman.islower() else q.MAJOR
    triad = {"o": q.DIMINISHED, "ø": q.DIMINISHED, "+": q.AUGMENTED}.get(mark, plain)
    known = [d for d in (digits, digits[:3], digits[:2], digits[:1]) if d in _TRIADS or d in _SEVENTHS]
    if not known:
        raise unreadable
    inversion, tones = (_TRIADS | _SEVENTHS)[known[0]], list(triad.tones)
    major_ninth = (seventh_mark, digits) == ("M", "9")
    if triad is q.DIMINISHED and (mark == "ø" or known[0] in _SEVENTHS):
        tones.append(-9 if mark == "o" else -2)
    elif known[0] in _SEVENTHS and seventh_mark and not major_ninth:
        tones.append(5 if seventh_mark in ("M", "maj") else -2)
    elif known[0] in _SEVENTHS:
        tones.append(5 if triad is not q.MINOR and scale_interval(root, 7, key) >= 5 else -2)
    changes = _alterations(figures, brackets, inversion)
    tones = _altered(
        tones, changes, 1 if "5]" in brackets else scale_interval(root, 5, key), scale_interval(root, 7, key)
    )
    if tuple(tones) == q.DOMINANT_SEVENTH.tones and ("9" in digits or 9 in changes) and "[no" not in brackets:
        ninth = 2 if major_ninth else max(scale_interval(root, 9, key) + 7 * changes.get(9, 0), -5)
        tones += [ninth] * (ninth <= 2)
    return Numeral(root, q.BY_TONES[tuple(tones)], inversion, target)


@lru_cache(maxsize=8192)
def _figure(numeral: Numeral, minor: bool) -> str:
    home, quality, tones = Key(0, minor), numeral.quality, numeral.quality.tones
    key = numeral.target or home
    applied = f"/{_degree_name(key.tonic, key.minor, home)}" if numeral.target else ""
    digits = _INVERSION_FIGURES[len(tones) > 3][numeral.inversion]
    if numeral.cadential:
        return f"Cad64{applied}"
    if quality in q.AUGMENTED_SIXTHS:
        return f"{quality.symbol}{digits or '53'}{applied}"
    if (numeral.root - key.tonic, quality, numeral.inversion) == (-5, q.MAJOR, 1):
        return f"N6{applied}"
    name = _degree_name(numeral.root, tones[1] == -3, key)
    if suspended := [figure for figure, kind in _SUSPENDED.items() if kind == quality]:
        # Accidentals keep the intervals perfect. music21 moves a fourth with an altered root, but not a second.
        step = key.above(numeral.root, 1)
        above = {"7": (step, -2), "4": (step, -1), "2": (numeral.root, 2)}
        signs = {
            n: accidentals((tone - scale_interval(low, int(n), key)) // 7) for n, (low, tone) in above.items()
        }
        return name + "".join(signs.get(digit, "") + digit for digit in suspended[0]) + applied
    mark = "ø" if quality == q.HALF_DIMINISHED else {(-3, -6): "o", (4, 8): "+"}.get((tones[1], tones[2]), "")
    seventh = scale_interval(numeral.root, 7, key)
    if tones[3:] == (5,):
        mark += "maj"
    elif tones[3:] and tones[1] == 4 and seventh != -2 and not mark:
        mark += "d"
    if tones[3:] and tones[2] != -6 and "d" not in mark:
        # music21 takes the scale's seventh whatever the mark, but never a major one on a minor triad.
        change = (tones[3] - (min(seventh, -2) if tones[1] == -3 else seventh)) // 7
        digits += f"[{accidentals(change)}7]" * bool(change)
    if tones[1:3] == (4, -6):
        digits += "[b5]"
    if tones[4:]:
        ninth = accidentals((tones[4] - scale_interval(numeral.root, 9, key)) // 7) + "9"
        digits = ninth if (mark, digits) == ("", "7") else f"{digits}[add{ninth}]"
    return f"{name}{mark}{digits}{applied}"
