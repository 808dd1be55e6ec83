"""Notes, keys and numerals. A note's name is a number of fifths above C, and music21 gives a numeral's tones."""

import re
from functools import cache
from typing import NamedTuple

from music21 import roman

MEMBERS = ("root", "third", "fifth", "seventh", "ninth")
POSITIONS = ("root position", "first inversion", "second inversion", "third inversion")
DEGREES = ("tonic", "supertonic", "mediant", "subdominant", "dominant", "submediant", "subtonic")
# In semitones above the root, or above the bass of an augmented sixth.
QUALITIES = {
    "major triad": {0, 4, 7}, "minor triad": {0, 3, 7}, "diminished triad": {0, 3, 6}, "augmented triad": {0, 4, 8},
    "major seventh": {0, 4, 7, 11}, "minor seventh": {0, 3, 7, 10}, "dominant seventh": {0, 4, 7, 10},
    "diminished seventh": {0, 3, 6, 9}, "half-diminished seventh": {0, 3, 6, 10},
    "augmented seventh": {0, 4, 8, 10}, "augmented major seventh": {0, 4, 8, 11},
    "minor-major seventh": {0, 3, 7, 11}, "suspended second": {0, 2, 7}, "suspended fourth": {0, 5, 7},
    "seventh with suspended fourth": {0, 5, 7, 10}, "major triad with a lowered fifth": {0, 4, 6},
    "dominant seventh with a lowered fifth": {0, 4, 6, 10}, "dominant ninth": {0, 2, 4, 7, 10},
    "dominant minor ninth": {0, 1, 4, 7, 10}, "Italian augmented sixth": {0, 4, 10},
    "French augmented sixth": {0, 4, 6, 10}, "German augmented sixth": {0, 4, 7, 10},
}  # fmt: skip


@cache
def fifths(name):
    """Of a name such as ``F#``, or ``Bb3``."""
    return "FCGDAEB".index(name[0].upper()) - 1 + 7 * (name[1:].count("#") - name[1:].count("b"))


def sound(note):
    """The pitch class of a name."""
    return 7 * note % 12


def sounds(notes):
    return {sound(note) for note in notes}


def steps(low, high):
    """How many letters ``high`` is above ``low``, from 0 to 6."""
    return 4 * (high - low) % 7


def items(text):
    """The words of ``A, B and C``."""
    return re.split(", | and | or |–", text)


def named(text):
    return [fifths(name) for name in items(text)]


class Key(NamedTuple):
    tonic: int
    minor: bool

    @property
    def signature(self):
        return self.tonic - 3 * self.minor

    @property
    def scale(self):
        """A minor key has both sevenths."""
        return {*range(self.signature - 1, self.signature + 6), self.tonic + 5}

    @property
    def wide_scale(self):
        """And both sixths."""
        return self.scale | {self.tonic + 3}

    def sounds_like(self, other):
        return sound(self.tonic) == sound(other.tonic) and self.minor == other.minor


@cache
def key_of(text):
    """From ``f#`` or from ``F# minor``."""
    return Key(fifths(text.split()[0]), text.endswith("minor") or text[0].islower())


class Harmony(NamedTuple):
    """A numeral in a key. ``local`` is the tonic that it is applied to, or the key's own."""

    key: Key
    figure: str
    root: int
    bass: int
    tones: frozenset
    local: int

    @property
    def sounds(self):
        return sounds(self.tones)

    @property
    def is_cadential(self):
        return self.figure.startswith("Cad")

    @property
    def is_augmented_sixth(self):
        return self.figure.startswith(("It", "Fr", "Ger"))

    @property
    def inversion(self):
        return next(index for index in range(5) if self.member(MEMBERS[index]) == self.bass)

    def member(self, word):
        """The note that is its root, third, fifth, seventh or ninth, or None."""
        wanted = 2 * MEMBERS.index(word) % 7
        found = [tone for tone in self.tones if steps(self.root, tone) == wanted]
        if word == "third" and not found:  # a suspended chord has a fourth or a second in its place
            found = [tone for tone in self.tones if steps(self.root, tone) in (1, 3)]
        return found[0] if found else None

    def is_five_of(self, tonic):
        return sound(self.root) == sound(tonic + 1) and sound(self.root - 3) not in self.sounds

    def leads_to(self, tonic):
        """Whether it is that tonic's dominant or leading-tone chord."""
        diminished = sounds((tonic + 5, tonic + 2, tonic - 1)) <= self.sounds
        return self.is_five_of(tonic) or (sound(self.root) == sound(tonic + 5) and diminished)

    def sounds_like(self, other):
        return self.sounds == other.sounds and sound(self.bass) == sound(other.bass)


@cache
def _on_c(figure, minor):
    cautionary = roman.Minor67Default.CAUTIONARY
    chord = roman.RomanNumeral(figure, "c" if minor else "C", sixthMinor=cautionary, seventhMinor=cautionary)
    local = chord.secondaryRomanNumeralKey.tonic if chord.secondaryRomanNumeralKey else chord.key.tonic
    notes = (chord.root(), chord.bass(), local, *chord.pitches)
    return [fifths(pitch.name.replace("-", "b")) for pitch in notes]


@cache
def harmony(key, figure):
    root, bass, local, *tones = (key.tonic + note for note in _on_c(figure, key.minor))
    return Harmony(key, figure, root, bass, frozenset(tones), local)


def reading(entry):
    """Of anything in the analysis that has a key and a numeral."""
    return harmony(key_of(entry["key"]), entry["numeral"])
