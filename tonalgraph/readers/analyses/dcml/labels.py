"""Chord labels in the DCML harmony standard, read and written.

It differs from RomanText in that degrees in minor count from the natural scale (``#viio``), a plain ``7`` is
always a minor seventh, ``%`` is half-diminished, the cadential 6/4 is ``V(64)``, and a local key is a numeral
in the global key. In brackets, ``b5`` and ``#5`` alter the chord, and a ninth over a whole dominant seventh
makes a dominant ninth. Other changes leave the chord as it is, so ``V7(4)`` is ``V7`` with a suspension.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.theory import Key, Numeral, Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.changes import CHANGE, can_suspend
from tonalgraph.theory.numeral import DEGREES, degree_name, scale_interval
from tonalgraph.theory.pitch import accidentals, alteration

_ROMAN = r"[#b]{0,6}(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_KEYS = rf"{_ROMAN}(?:/{_ROMAN}){{0,4}}"
LABEL = re.compile(
    rf"\.?(?:(?P<globalkey>[A-Ga-g][#b]{{0,3}})\.)?(?:(?P<localkey>{_KEYS})\.)?(?:(?P<pedal>{_KEYS})\[)?"
    rf"(?:(?P<numeral>{_ROMAN}|Ger|It|Fr|@none)(?P<form>%|o|\+M|\+|M)?(?P<figbass>7|65|43|42|2|64|6|9)?"
    rf"(?:\((?P<changes>[-+^v#b\d]{{1,30}})\))?(?:/(?P<relativeroot>{_KEYS})|(?P<stray>/))?)?"
    r"(?P<pedalend>\])?"
    r"(?:\|(?P<cadence>HC|PAC|IAC|DC|EC|PC)(?:\.\w{1,20})?)?(?P<phraseend>[\\{}]{0,2})(?:-.*)?"
)
CHORD_PARTS = ("numeral", "form", "figbass", "changes", "relativeroot")
_FIGURES = {3: ("", "6", "64"), 4: ("7", "65", "43", "2")}
# For each quality: its form, its changes, and its chord type. A 2, 4 or 9 takes the accidental that its key needs.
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
    q.SUS2: ("", "^2", "M"),
    q.SUS4: ("", "4", "M"),
    q.SEVENTH_SUS4: ("", "4", "Mm7"),
    q.FLAT_FIFTH: ("", "b5", "M"),
    q.SEVENTH_FLAT_FIFTH: ("", "b5", "Mm7"),
    q.DOMINANT_NINTH: ("", "+9", "Mm7"),
    q.DOMINANT_MINOR_NINTH: ("", "+9", "Mm7"),
}
_BY_TONES = {quality.tones: quality for quality in _SPELLINGS}
_QUALITIES = {kind: quality for quality, (_, changes, kind) in _SPELLINGS.items() if not changes}
_DOMINANTS = (q.DOMINANT_SEVENTH, q.DOMINANT_NINTH, q.DOMINANT_MINOR_NINTH)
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


def key_within(name: str, home: Key) -> Key:
    """The key that a numeral such as ``iii`` or ``V/V`` names in ``home``."""
    if not re.fullmatch(_KEYS, name):
        raise ValueError(f"{name[:40]!r} is not a local key such as V or iii")
    for degree in reversed(name.split("/")):
        home = Key(_root(degree, home), degree.islower())
    return home


def key_name(key: Key, home: Key) -> str:
    """The inverse of :func:`key_within`."""
    return degree_name(key.tonic, home, lower=key.minor)


def _changed(quality: Quality, changes: str, root: int, key: Key) -> Quality:
    """A chord with its altered third or fifth and its added ninth, if that is a chord that we know."""
    tones, found = quality.tones, sorted(CHANGE.findall(changes), key=lambda change: change[2])
    whole = not any(action != "+" and interval in ("2", "4", "6") for action, _, interval in found)
    for action, signs, interval in found:
        if not action and interval in ("3", "5"):
            place = int(interval) // 2
            changed = (*tones[:place], tones[place] + 7 * alteration(signs), *tones[place + 1 :])
        elif interval == "9" and whole:
            changed = (*tones, scale_interval(root, 9, key) + 7 * alteration(signs))
        else:
            continue
        tones = changed if changed in _BY_TONES else tones
    return _BY_TONES[tones]


def parse(label: re.Match[str], *, minor: bool, quality_name: str = "") -> Numeral | None:
    """The chord of a match of :data:`LABEL`, if it has one.

    The standard writes a sus chord or a ninth as it does a suspension. ``quality_name`` may say which it is.
    """
    degree, form, figbass, changes, applied = (label[name] or "" for name in CHORD_PARTS)
    if degree in ("", "@none"):
        return None
    for quality in (q.ITALIAN, q.GERMAN):
        fits = (degree, form, changes[:2]) == _SIXTHS[quality] and figbass in _FIGURES[len(quality.tones)]
        fits = fits and (changes == "b3" or quality_name == quality.name)
        if fits and applied.partition("/")[0] == "V":
            degree, figbass, applied = quality.symbol, figbass or "53", applied[2:]
    target = key_within(applied, Key(0, minor)) if applied else None
    key = target or Key(0, minor)
    if degree.lower() == "#vii" and not key.minor and not quality_name:
        degree = degree[1:]  # a slip for the leading tone, which the corpora have and ms3 mends in this way
    if degree in ("It", "Fr", "Ger"):
        sixth = Numeral.parse(degree + figbass, minor=key.minor)
        return Numeral(sixth.root + key.tonic, sixth.quality, sixth.inversion, target)
    if (degree, form, figbass) == ("V", "", "") and changes in ("64", "b64", "#64"):
        plain = changes == "64" or key.minor == (changes == "b64")
        return Numeral(key.tonic, q.MINOR if key.minor == plain else q.MAJOR, 2, target, cadential=plain)
    root, triad, changes = (
        _root(degree, key),
        "m" if degree.islower() else "M",
        changes or "+9" * (figbass == "9"),
    )
    figbass = {"42": "2", "9": "7"}.get(figbass, figbass)
    size = 3 if figbass in _FIGURES[3] else 4
    if size == 3 and form in ("", "o", "+"):
        kind = form or triad
    else:
        kind = f"{triad}{form or 'm'}7" if form in ("", "M") else f"{form}7"
    numeral = Numeral(
        root, _changed(_QUALITIES[kind], changes, root, key), _FIGURES[size].index(figbass), target
    )
    dominants = {quality.name: quality for quality in _DOMINANTS}
    if numeral.quality in _DOMINANTS and quality_name in dominants and "9" in changes:
        return replace(numeral, quality=dominants[quality_name])
    for quality in (q.SUS2, q.SUS4, q.SEVENTH_SUS4):
        if quality.name == quality_name:
            suspended = replace(
                numeral, quality=quality, inversion=min(numeral.inversion, len(quality.tones) - 1)
            )
            if features(suspended, minor=minor).chord in label[0]:
                return suspended
    return numeral


def suspended(label: re.Match[str], numeral: Numeral, *, minor: bool) -> str:
    """The changes of a label beyond those of its chord, if a 2, 4, 6, 7 or 9 among them replaces a tone."""
    changes = label["changes"] or ""
    six_four = (label["numeral"], label["figbass"]) == ("V", None) and changes in ("64", "b64", "#64")
    if six_four or not can_suspend(numeral):
        return ""
    changes = changes.removeprefix(features(numeral, minor=minor).changes)
    replacing = [interval for action, _, interval in CHANGE.findall(changes) if action not in ("+", "-")]
    return changes if {"2", "4", "6", "7", "9"}.intersection(replacing) else ""


def differ(label: re.Match[str], chord: re.Match[str], *, minor: bool) -> bool:
    """Whether two matches of :data:`LABEL` name different chords, and do not just spell one in two ways."""
    same_words = label.group(*CHORD_PARTS) == chord.group(*CHORD_PARTS)
    return not same_words and parse(label, minor=minor) != parse(chord, minor=minor)


def _changes(numeral: Numeral, key: Key) -> str:
    """What stands in brackets. A sharpened 2 or 4 replaces the tone above it, unless a ``v`` says otherwise."""
    changes, tones = _SPELLINGS[numeral.quality][1], numeral.quality.tones
    if changes in ("", "b5"):
        return changes
    interval = int(changes[-1])
    signs = accidentals((tones[4 if interval == 9 else 1] - scale_interval(numeral.root, interval, key)) // 7)
    action = {"^2": "", "4": "v"}.get(changes, "+") if "#" in signs else changes[:-1]
    return f"{action}{signs}{interval}"


def features(numeral: Numeral, *, minor: bool, suspension: str = "") -> Features:
    """How the standard writes a chord, with the changes of any ``suspension``.

    >>> [features(Numeral.parse(f, minor=True), minor=True).chord for f in ("viio42", "Cad64", "iiø65/III")]
    ['#viio2', 'V(64)', 'ii%65/III']
    """
    quality, home = numeral.quality, Key(0, minor)
    target = key_name(numeral.target, home) if numeral.target else ""
    figbass, applied = _FIGURES[min(len(quality.tones), 4)][numeral.inversion], target and f"/{target}"
    if numeral.cadential:
        return Features(f"V(64){applied}", "", "V", "", "", "64", target, "M")
    if quality in _SIXTHS:
        (degree, form, changes), name = _SIXTHS[quality], quality.symbol
        if figbass:
            chord = f"{name}{figbass}{suspension and f'({suspension})'}{applied}"
            both = sorted(CHANGE.findall(changes + suspension), key=lambda change: -int(change[2]))
            changes = "".join(map("".join, both))
            return Features(chord, name, degree, form, figbass, changes, f"V{applied}", name)
        # A bare It means the usual inversion, so root position is spelled out.
        changes += suspension
        return Features(f"viio({changes})/V{applied}", "", degree, form, "", changes, f"V{applied}", "o")
    (form, _, kind), changes = _SPELLINGS[quality], _changes(numeral, numeral.target or home)
    changes = suspension if changes[-1:] in suspension else changes + suspension
    degree = degree_name(numeral.root, numeral.target or home, lower=quality.tones[1] == -3)
    chord = f"{degree}{form}{figbass}{changes and f'({changes})'}{applied}"
    return Features(chord, "", degree, form, figbass, changes, target, kind)
