"""Roman numerals as Humdrum's ``**harm`` spells them, for reading and for writing.

A letter names the inversion, and degrees count from the major or the harmonic minor scale. A bare ``7`` or ``9`` is
the one that this scale gives. There is no sign for a cadential six-four, which is ``Ic``.
"""

import re

from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.numeral import DEGREES

# Comments that mark a spine that we wrote, a pivot's old reading, and a line whose layout comment is ours.
OURS, PIVOT, TEXT = "!tonalgraph", "!pivot ", "!text"
_SIXTHS = {"Lt": "It", "Fr": "Fr", "Gn": "Ger"}
_INVERSIONS = "abcde"
# In fifths above the root.
_INTERVALS = {"M2": 2, "P4": -1, "D5": -6, "D7": -9, "m7": -2, "M7": 5, "m9": -5, "M9": 2}
_DEGREE = r"([#-]{0,3})(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i|N|Lt|Fr|Gn)"
_CHORD = re.compile(_DEGREE + r"([o+]?)((?:[mMPD]?\d){0,4})([a-e]?)")
_KEY = re.compile(r"\*([A-Ga-g][#-]{0,8}):")


def key_of(token: str) -> Key | None:
    """The key of an interpretation such as ``*b-:``."""
    return Key.parse(found[1].replace("-", "b")) if (found := _KEY.fullmatch(token)) else None


def key_token(key: Key) -> str:
    return f"*{key.name[0]}{key.name[1:].replace('b', '-')}:"


def _tone(degree: int, key: Key) -> int:
    return key.scale[degree % 7] + 7 * (key.minor and degree % 7 == 6)


def _by_scale(root: int, interval: int, key: Key) -> int:
    return _tone(key.degree(root)[0] + interval - 1, key) - root


def _degree(root: int, key: Key, *, lower: bool) -> str:
    degree = key.degree(root)[0]
    alter = (root - _tone(degree, key)) // 7
    return "#" * alter + "-" * -alter + (DEGREES[degree].lower() if lower else DEGREES[degree])


def _root(signs: str, name: str, key: Key) -> int:
    if name == "N":
        return key.tonic - 5
    return _tone(DEGREES.index(name.upper()), key) + 7 * (signs.count("#") - signs.count("-"))


def token(numeral: Numeral, *, minor: bool) -> str:
    """
    >>> [token(Numeral.parse(figure, minor=True), minor=True) for figure in ("V65", "VII", "viio7/V", "N6")]
    ['V7b', '-VII', 'viioD7/V', 'Nb']
    """
    home, tones = Key(0, minor), numeral.quality.tones
    key, root, letter = numeral.target or home, numeral.root, _INVERSIONS[numeral.inversion].strip("a")
    applied = f"/{_degree(key.tonic, home, lower=key.minor)}" if numeral.target else ""
    if numeral.quality in q.AUGMENTED_SIXTHS:
        name = next(name for name in _SIXTHS if _SIXTHS[name] == numeral.quality.symbol)
        return name + "7" * (len(tones) > 3) + letter + applied
    neapolitan = (root - key.tonic, numeral.quality) == (-5, q.MAJOR)
    name = "N" if neapolitan else _degree(root, key, lower=tones[1] == -3)
    name += {(-3, -6): "o", (4, 8): "+", (4, -6): "D5", (-1, 1): "P4", (2, 1): "M2"}.get(
        (tones[1], tones[2]), ""
    )
    for interval, tone in zip((7, 9), tones[3:], strict=False):
        bare = interval == 7 and name[-1].isalpha() and tones[2] == 1 and tone == _by_scale(root, 7, key)
        name += "7" if bare else next(n for n in _INTERVALS if (n[1], _INTERVALS[n]) == (str(interval), tone))
    return name + letter + applied


def figure(written: str, *, minor: bool, ours: bool = False) -> str:
    """A token as RomanText spells it, without its length or an alternative. One that is no chord is marked so.

    People write a bare ``Lt`` for the chord on its usual bass. In ``ours`` it is in root position, as for music21.

    >>> [figure(written, minor=False) for written in ("4V7d", "viio7", "(Ic)", "Gn", "vi[ii]", "r")]
    ['V42', 'viiø7', 'I64', 'Ger65', 'vi', '']
    """
    text = re.sub(r"^[\d%]+\.*|\[.*?\]|[();~]", "", written[:100])
    try:
        return "" if text in ("", "r") else _numeral(text, minor, ours).figure(minor=minor)
    except (LookupError, ValueError):
        return f"{written}?"


def _numeral(text: str, minor: bool, ours: bool) -> Numeral:
    (head, *targets), key = text.split("/"), Key(0, minor)
    for target in reversed(targets):
        if not (found := re.fullmatch(_DEGREE, target)):
            raise ValueError(text)
        key = Key(_root(found[1], found[2], key), found[2].islower())
    if not (found := _CHORD.fullmatch(head)):
        raise ValueError(text)
    signs, name, mark, intervals, letter = found.groups()
    if name in _SIXTHS:
        usual = Numeral.parse(_SIXTHS[name], minor=minor)
        inversion = _INVERSIONS.index(letter or "a") if letter or ours else usual.inversion
        return Numeral(key.tonic + usual.root, usual.quality, inversion, key if targets else None)
    root = _root(signs, name, key)
    tones = {1: 0, 3: -3 if name.islower() or mark == "o" else 4, 5: {"o": -6, "+": 8}.get(mark, 1)}
    for kind, digit in re.findall(r"(\D?)(\d)", intervals):
        if digit not in "24579":
            raise ValueError(text)
        tone = _INTERVALS[kind + digit] if kind else _by_scale(root, int(digit), key)
        tones[3 if digit in "24" else int(digit)] = tone
    if 9 in tones:
        tones.setdefault(7, _by_scale(root, 7, key))
    quality = q.BY_TONES[tuple(tones[interval] for interval in sorted(tones))]
    return Numeral(root, quality, _INVERSIONS.index(letter or "a"), key if targets else None)
