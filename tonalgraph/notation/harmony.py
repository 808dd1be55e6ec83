"""A chord as a MusicXML ``<harmony>``: a Roman numeral in its key, or a chord symbol."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lxml import etree

from tonalgraph.model import Reading
from tonalgraph.notation.sheet import Element, child
from tonalgraph.theory import Pitch, Quality
from tonalgraph.theory import quality as q


class _Degree(NamedTuple):
    """A change to a kind of chord. A degree that is added counts from those of a dominant chord."""

    type: str
    value: int
    alter: int = 0


_KINDS = {
    q.MAJOR: "major",
    q.MINOR: "minor",
    q.DIMINISHED: "diminished",
    q.AUGMENTED: "augmented",
    q.MAJOR_SEVENTH: "major-seventh",
    q.MINOR_SEVENTH: "minor-seventh",
    q.DOMINANT_SEVENTH: "dominant",
    q.DIMINISHED_SEVENTH: "diminished-seventh",
    q.HALF_DIMINISHED: "half-diminished",
    q.ITALIAN: "Italian",
    q.FRENCH: "French",
    q.GERMAN: "German",
    q.AUGMENTED_SEVENTH: "augmented-seventh",
    q.MINOR_MAJOR_SEVENTH: "major-minor",
    q.SUS2: "suspended-second",
    q.SUS4: "suspended-fourth",
    q.DOMINANT_NINTH: "dominant-ninth",
}
# The chords that MusicXML has no kind for: a plainer one, and what is changed in it.
_CHANGED: dict[Quality, tuple[Quality, tuple[_Degree, ...]]] = {
    q.AUGMENTED_MAJOR_SEVENTH: (q.MAJOR_SEVENTH, (_Degree("alter", 5, 1),)),
    q.SEVENTH_SUS4: (q.DOMINANT_SEVENTH, (_Degree("add", 4), _Degree("subtract", 3))),
    q.FLAT_FIFTH: (q.MAJOR, (_Degree("alter", 5, -1),)),
    q.SEVENTH_FLAT_FIFTH: (q.DOMINANT_SEVENTH, (_Degree("alter", 5, -1),)),
    q.DOMINANT_MINOR_NINTH: (q.DOMINANT_SEVENTH, (_Degree("add", 9, -1),)),
}
# Programs disagree on the root of the kinds Italian, French and German, so a symbol is spelled out on its
# usual bass, which is this one of the chord's tones.
_SIXTHS: dict[Quality, tuple[int, tuple[_Degree, ...]]] = {
    q.ITALIAN: (1, (_Degree("add", 6, 1), _Degree("subtract", 5))),
    q.FRENCH: (2, (_Degree("add", 4, 1), _Degree("add", 6, 1), _Degree("subtract", 5))),
    q.GERMAN: (1, (_Degree("add", 6, 1),)),
}


def _add_degrees(harmony: Element, degrees: Sequence[_Degree], *, printed: bool) -> None:
    for degree in degrees:
        element = child(harmony, "degree", print_object="yes" if printed else "no")
        child(element, "degree-value", degree.value)
        child(element, "degree-alter", degree.alter)
        child(element, "degree-type", degree.type)
        if degree.type == "add" and not degree.alter:
            element[-1].set("text", "add")


def _add_pitch(harmony: Element, tag: str, pitch: Pitch) -> None:
    child(child(harmony, tag), f"{tag}-step", pitch.letter)
    if pitch.alter:
        child(harmony[-1], f"{tag}-alter", pitch.alter)


def before_degrees(reading: Reading, label: str) -> str:
    """The part of a label that is printed before its ``<degree>`` elements, which Verovio cannot hide.

    >>> before_degrees(Reading("C", "V43[b5]"), "C: V43[b5]")  # printed as C: V43(♭5)
    'C: V43'
    """
    key, chord = reading.parsed()
    if chord.quality not in _CHANGED:
        return label
    plain = replace(chord, quality=_CHANGED[chord.quality][0])
    return label.removesuffix(reading.numeral) + plain.figure(minor=key.minor)


def numeral(reading: Reading, label: str) -> Element:
    """The degree, kind and inversion of a chord in its key."""
    key, chord = reading.parsed()
    harmony, degree = etree.Element("harmony", placement="below"), 4 * chord.root % 7
    child(child(harmony, "numeral"), "numeral-root", degree + 1, text=before_degrees(reading, label))
    if alter := (key.tonic + chord.root - key.scale[degree]) // 7:
        # Verovio would print a whole number as a sign after the text, though it is marked as hidden.
        child(harmony[0], "numeral-alter", float(alter), print_object="no")
    stated = child(harmony[0], "numeral-key", print_object="no")
    child(stated, "numeral-fifths", key.signature)
    child(stated, "numeral-mode", key.mode)
    plain, degrees = _CHANGED.get(chord.quality, (chord.quality, ()))
    child(harmony, "kind", _KINDS[plain], text="")
    if chord.inversion:
        child(harmony, "inversion", chord.inversion, text="")
    _add_degrees(harmony, degrees, printed=True)
    return harmony


def symbol(reading: Reading) -> Element:
    """The root, kind and bass of a chord."""
    key, chord = reading.parsed()
    harmony, root = etree.Element("harmony", placement="above"), chord.root
    plain, degrees = _CHANGED.get(chord.quality, (chord.quality, ()))
    text = plain.symbol if len(degrees) == 1 else chord.quality.symbol
    if chord.quality in _SIXTHS:
        usual, degrees = _SIXTHS[chord.quality]
        root, plain, text = root + chord.quality.tones[usual], q.MAJOR, f"({text})"
    _add_pitch(harmony, "root", Pitch(key.tonic + root))
    child(harmony, "kind", _KINDS[plain], text=text)
    if chord.bass != root:
        _add_pitch(harmony, "bass", Pitch(key.tonic + chord.bass))
    _add_degrees(harmony, degrees, printed=text == plain.symbol)
    return harmony
