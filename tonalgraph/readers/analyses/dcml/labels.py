"""Chord labels in the DCML harmony standard, read and written.

It differs from RomanText in that degrees in minor count from the natural scale (``#viio``), a plain ``7`` is
always a minor seventh, ``%`` is half-diminished, the cadential 6/4 is ``V(64)``, and a local key is a numeral
in the global key. Other changes in brackets are dropped on reading, so ``V7(4)`` is ``V7``.
"""

import re
from typing import NamedTuple

from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.numeral import DEGREES
from tonalgraph.theory.pitch import accidentals, alteration

_ROMAN = r"[#b]{0,6}(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_KEYS = rf"{_ROMAN}(?:/{_ROMAN}){{0,4}}"
LABEL = re.compile(
    rf"\.?(?:(?P<globalkey>[A-Ga-g][#b]{{0,3}})\.)?(?:(?P<localkey>{_KEYS})\.)?(?:{_KEYS}\[)?"
    rf"(?:(?P<numeral>{_ROMAN}|Ger|It|Fr|@none)(?P<form>%|o|\+M|\+|M)?(?P<figbass>7|65|43|42|2|64|6|9)?"
    rf"(?:\((?P<changes>[-+^v#b\d]{{1,30}})\))?(?:/(?P<relativeroot>{_KEYS}))?)?\]?"
    r"(?:\|(?P<cadence>HC|PAC|IAC|DC|EC|PC)(?:\.\w{1,20})?)?[\\{}]{0,2}(?:-.*)?"
)
_FIGURES = {3: ("", "6", "64"), 4: ("7", "65", "43", "2")}
# For each quality: its form, its changes, and its chord type.
_SPELLINGS = {
    q.MAJOR: ("", "", "M"),
    q.MINOR: ("", "", "m"),
    q.DIMINISHED: ("o", "", "o"),
    q.AUGMENTED: ("+", "", "+"),
    q.MAJOR_SEVENTH: ("M", "", "MM7"),
    q.MINOR_SEVENTH: ("", "", "mm7"),
    q.DOMINANT_SEVENTH: ("", "", "Mm7"),
    q.DIMINISHED_SEVENTH: ("o", "", "o7"),
    q.HALF_DIMINISHED: ("%", "", "%7"),
    q.AUGMENTED_SEVENTH: ("+", "", "+7"),
    q.AUGMENTED_MAJOR_SEVENTH: ("+M", "", "+M7"),
    q.MINOR_MAJOR_SEVENTH: ("M", "", "mM7"),
    q.SUS2: ("", "2", "M"),
    q.SUS4: ("", "4", "M"),
    q.SEVENTH_SUS4: ("", "4", "Mm7"),
}
_QUALITIES = {kind: quality for quality, (_, changes, kind) in _SPELLINGS.items() if not changes}
# An augmented sixth stands for a chord of the dominant's key: its degree there, form and changes.
_SIXTHS = {q.ITALIAN: ("vii", "o", "b3"), q.FRENCH: ("V", "", "b5"), q.GERMAN: ("vii", "o", "b3")}


class Features(NamedTuple):
    """A chord in the columns of a DCML table."""

    chord: str
    special: str
    numeral: str
    form: str
    figbass: str
    changes: str
    relativeroot: str
    chord_type: str


def _root(degree: str, key: Key) -> int:
    roman = degree.lstrip("#b")
    return key.scale[DEGREES.index(roman.upper())] + 7 * alteration(degree.removesuffix(roman))


def _degree(root: int, key: Key, *, lower: bool) -> str:
    step = 4 * (root - key.tonic) % 7
    return accidentals((root - key.scale[step]) // 7) + (DEGREES[step].lower() if lower else DEGREES[step])


def key_within(name: str, home: Key) -> Key:
    """The key that a numeral such as ``iii`` or ``V/V`` names in ``home``."""
    if not re.fullmatch(_KEYS, name):
        raise ValueError(f"{name[:40]!r} is not a local key such as V or iii")
    for degree in reversed(name.split("/")):
        home = Key(_root(degree, home), degree.islower())
    return home


def key_name(key: Key, home: Key) -> str:
    """The inverse of :func:`key_within`."""
    return _degree(key.tonic, home, lower=key.minor)


def parse(label: re.Match[str], *, minor: bool) -> Numeral | None:
    """The chord of a match of :data:`LABEL`, if it has one."""
    degree, form, figbass, changes, applied = (
        label[name] or "" for name in ("numeral", "form", "figbass", "changes", "relativeroot")
    )
    if degree in ("", "@none"):
        return None
    for quality, spelled in _SIXTHS.items():
        fits = (degree, form, changes) == spelled and figbass in _FIGURES[len(quality.tones)]
        if fits and applied.partition("/")[0] == "V":
            degree, figbass, applied = quality.symbol, figbass or "53", applied[2:]
    target = key_within(applied, Key(0, minor)) if applied else None
    key = target or Key(0, minor)
    if degree in ("It", "Fr", "Ger"):
        sixth = Numeral.parse(degree + figbass, minor=key.minor)
        return Numeral(sixth.root + key.tonic, sixth.quality, sixth.inversion, target)
    if (degree, form, figbass) == ("V", "", "") and changes in ("64", "b64", "#64"):
        plain = changes == "64" or key.minor == (changes == "b64")
        return Numeral(key.tonic, q.MINOR if key.minor == plain else q.MAJOR, 2, target, cadential=plain)
    figbass, triad = {"42": "2", "9": "7"}.get(figbass, figbass), "m" if degree.islower() else "M"
    if figbass in _FIGURES[3] and form in ("", "o", "+"):
        return Numeral(_root(degree, key), _QUALITIES[form or triad], _FIGURES[3].index(figbass), target)
    kind = f"{triad}{form or 'm'}7" if form in ("", "M") else f"{form}7"
    inversion = _FIGURES[3 if figbass in _FIGURES[3] else 4].index(figbass)
    return Numeral(_root(degree, key), _QUALITIES[kind], inversion, target)


def features(numeral: Numeral, *, minor: bool) -> Features:
    """How the standard writes a chord.

    >>> [features(Numeral.parse(f, minor=True), minor=True).chord for f in ("viio42", "Cad64", "iiø65/III")]
    ['#viio2', 'V(64)', 'ii%65/III']
    """
    quality, home = numeral.quality, Key(0, minor)
    target = key_name(numeral.target, home) if numeral.target else ""
    figbass, applied = _FIGURES[len(quality.tones)][numeral.inversion], target and f"/{target}"
    if numeral.cadential:
        return Features(f"V(64){applied}", "", "V", "", "", "64", target, "M")
    if quality in _SIXTHS:
        (degree, form, changes), name = _SIXTHS[quality], quality.symbol
        if figbass:
            return Features(
                name + figbass + applied, name, degree, form, figbass, changes, f"V{applied}", name
            )
        # A bare It means the usual inversion, so root position is spelled out.
        return Features(f"viio(b3)/V{applied}", "", degree, form, "", changes, f"V{applied}", "o")
    form, changes, kind = _SPELLINGS[quality]
    degree = _degree(numeral.root, numeral.target or home, lower=quality.tones[1] == -3)
    chord = f"{degree}{form}{figbass}{changes and f'({changes})'}{applied}"
    return Features(chord, "", degree, form, figbass, changes, target, kind)
