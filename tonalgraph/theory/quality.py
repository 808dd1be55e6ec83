"""Chord qualities."""

from dataclasses import dataclass

MEMBERS = ("root", "third", "fifth", "seventh", "ninth")
POSITIONS = ("root position", "first inversion", "second inversion", "third inversion")
ROOT, THIRD, FIFTH, SEVENTH, NINTH = range(
    5
)  # a member's place in a chord, and the inversion with it in the bass
MINOR_THIRD, MAJOR_THIRD, PERFECT_FIFTH = -3, 4, 1  # on the line of fifths


@dataclass(frozen=True)
class Quality:
    """A kind of chord. ``tones`` are root, third, fifth and any seventh and ninth, in fifths above the root."""

    name: str
    symbol: str
    tones: tuple[int, ...]

    @property
    def semitones(self) -> tuple[int, ...]:
        return tuple(7 * tone % 12 for tone in self.tones)

    @property
    def inversions(self) -> range:
        """The positions that it can stand in. A ninth is never the bass."""
        return range(min(len(self.tones), 4))


MAJOR = Quality("major triad", "", (0, 4, 1))
MINOR = Quality("minor triad", "m", (0, -3, 1))
DIMINISHED = Quality("diminished triad", "dim", (0, -3, -6))
AUGMENTED = Quality("augmented triad", "aug", (0, 4, 8))
MAJOR_SEVENTH = Quality("major seventh", "maj7", (0, 4, 1, 5))
MINOR_SEVENTH = Quality("minor seventh", "m7", (0, -3, 1, -2))
DOMINANT_SEVENTH = Quality("dominant seventh", "7", (0, 4, 1, -2))
DIMINISHED_SEVENTH = Quality("diminished seventh", "dim7", (0, -3, -6, -9))
HALF_DIMINISHED = Quality("half-diminished seventh", "m7b5", (0, -3, -6, -2))
# The root of the French sixth is degree 2; that of the other two is the raised fourth.
ITALIAN = Quality("Italian sixth", "It", (0, -10, -6))
FRENCH = Quality("French sixth", "Fr", (0, 4, -6, -2))
GERMAN = Quality("German sixth", "Ger", (0, -10, -6, -9))

AUGMENTED_SIXTHS = (ITALIAN, FRENCH, GERMAN)
AUGMENTED_SIXTH_ROOTS = {ITALIAN: 6, FRENCH: 2, GERMAN: 6}  # in fifths from the tonic
QUALITIES = (
    *(MAJOR, MINOR, DIMINISHED, AUGMENTED),
    *(MAJOR_SEVENTH, MINOR_SEVENTH, DOMINANT_SEVENTH, DIMINISHED_SEVENTH, HALF_DIMINISHED),
    *AUGMENTED_SIXTHS,
)

# Rarer chords, which published analyses and pop songs use.
AUGMENTED_SEVENTH = Quality("augmented seventh", "aug7", (0, 4, 8, -2))
AUGMENTED_MAJOR_SEVENTH = Quality("augmented major seventh", "augmaj7", (0, 4, 8, 5))
MINOR_MAJOR_SEVENTH = Quality("minor-major seventh", "mmaj7", (0, -3, 1, 5))
SUS2 = Quality("suspended second", "sus2", (0, 2, 1))
SUS4 = Quality("suspended fourth", "sus4", (0, -1, 1))
SEVENTH_SUS4 = Quality("seventh with suspended fourth", "7sus4", (0, -1, 1, -2))
FLAT_FIFTH = Quality("major triad with a lowered fifth", "(b5)", (0, 4, -6))
SEVENTH_FLAT_FIFTH = Quality("dominant seventh with a lowered fifth", "7b5", (0, 4, -6, -2))
DOMINANT_NINTH = Quality("dominant ninth", "9", (0, 4, 1, -2, 2))
DOMINANT_MINOR_NINTH = Quality("dominant minor ninth", "7b9", (0, 4, 1, -2, -5))

SUSPENDED = (SUS2, SUS4, SEVENTH_SUS4)
NINTHS = (DOMINANT_NINTH, DOMINANT_MINOR_NINTH)
DOMINANTS = (MAJOR, DOMINANT_SEVENTH, AUGMENTED, AUGMENTED_SEVENTH, FLAT_FIFTH, SEVENTH_FLAT_FIFTH, *NINTHS)
LEADING_TONE_CHORDS = (DIMINISHED, DIMINISHED_SEVENTH, HALF_DIMINISHED)
# Stored weights have a row for each quality in this order, so new ones go last.
ALL_QUALITIES = (
    *QUALITIES,
    *(AUGMENTED_SEVENTH, AUGMENTED_MAJOR_SEVENTH, MINOR_MAJOR_SEVENTH, SUS2, SUS4, SEVENTH_SUS4),
    *(FLAT_FIFTH, SEVENTH_FLAT_FIFTH, *NINTHS),
)
# An augmented sixth is known by its place in the key, not by its tones alone.
BY_TONES = {quality.tones: quality for quality in ALL_QUALITIES if quality not in AUGMENTED_SIXTHS}
