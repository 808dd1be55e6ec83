"""What a page for practice needs to mark an answer: the key with its reasons, and what each numeral means.

``practice.js`` has no grammar of numerals. It looks up what the student types in tables that our one parser fills.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import Any

from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.summary import summary
from tonalgraph.model import Analysis, Reading
from tonalgraph.notation.sheet import NEAR
from tonalgraph.theory import Key, Numeral, typed
from tonalgraph.theory.numeral import DEGREES
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

_ROMANS = [
    sign + roman for sign in ("", "b", "#") for degree in DEGREES for roman in (degree, degree.lower())
]
_NAMED = ("N", "Neap", "It", "Fr", "Ger", "Gr", "Cad", "cad", "K")
_FIGURES = ("", "53", "6", "63", "64", "b", "c")
_SEVENTHS = ("7", "65", "43", "42", "2", "643", "642", "7b", "7c", "7d")
_ENDINGS = [
    *map("".join, product(("", "o", "0", "dim", "+", "aug"), (*_FIGURES, *_SEVENTHS))),
    *map("".join, product(("ø", "%", "M", "maj", "d", "m"), _SEVENTHS)),
    *("ø", "9", "b9", "M9", "7b9", "7b5", "43b5", "11", "13", "4-3", "9-8", "8-7", "sus4", "7sus4", "64-53"),
]
_TYPOGRAPHIC = "°º˚ᵒ♭♯Ø∅⌀–—−‑⁄⁺⁰²³⁴⁵⁶⁷⁹₂₃₄₅₆₇₉^_" + "".join(
    map(chr, (*range(0x2160, 0x2177), *typed.FULL_WIDTH))
)
_APPLIED = re.compile(r"/(?=[#b]*[IVivN])")


@cache
def _meaning(word: str, minor: bool) -> tuple[Any, ...] | None:
    """A numeral's tones in fifths from the tonic, its inversion, and whether it is an augmented sixth."""
    try:
        numeral = Numeral.parse(typed.figure(word)[0], minor=minor)
    except ValueError:
        return None
    return numeral.tones(Key(0, minor)), numeral.inversion, numeral.quality in AUGMENTED_SIXTHS


def _tables(own: Iterable[str]) -> dict[str, Any]:
    """For each mode, a place in ``meanings`` for every beginning with every ending, and for the key's ``own``."""
    meanings: dict[tuple[Any, ...] | None, int] = {None: 0}

    def place(word: str, minor: bool) -> int:
        return meanings.setdefault(_meaning(word, minor), len(meanings))

    def by_mode(table: Callable[[bool], Any]) -> list[Any]:
        return [table(False), table(True)]

    beginnings, words = (*_ROMANS, *_NAMED), sorted(set(own))
    return {
        "signs": {sign: typed.plain(sign) for sign in _TYPOGRAPHIC},
        "endings": _ENDINGS,
        "numerals": by_mode(lambda minor: {b: [place(b + e, minor) for e in _ENDINGS] for b in beginnings}),
        "own": by_mode(lambda minor: {word: place(word, minor) for word in words}),
        "meanings": list(meanings),
    }


def answers(key: Analysis, whole: Analysis, start: float, *, composed: bool) -> dict[str, Any]:
    """``key`` is the part of ``whole`` from ``start``. If the student has ``composed`` the chords, others may do."""
    piece = IndexedAnalysis(whole)
    places = (ChordInScore(piece, whole.index_at(start + chord.start + NEAR)) for chord in key.chords)
    reasons = (summary(at, onward=False) for at in places)  # the next chord is the next question
    readings: list[list[Reading]] = [[chord, *filter(None, [chord.pivot])] for chord in key.chords]
    chords = [
        {"readings": [(one.key, one.numeral) for one in both], "reason": reason}
        for both, reason in zip(readings, reasons, strict=True)
    ]
    own = (_APPLIED.split(one.numeral)[0] for both in readings for one in both)
    return {"chords": chords, "composed": composed, **_tables(own)}
