"""Hard, normal and soft correctness.

They come from section 7.1.3.1 of Lin, *Automatic Piano Reduction (Backend): Chord Identification*.
A chord is judged by its notes and its bass, whatever key it is read in. It gets the first verdict that fits:

=================  ======================================================  ====  ======  ====
verdict            the chord                                               hard  normal  soft
=================  ======================================================  ====  ======  ====
exact              has the reference's notes and bass                      yes   yes     yes
wrong bass         has its notes over another bass                                       yes
overly recognised  is a seventh that holds the reference's triad                 yes     yes
same function      is tonic, subdominant or dominant, as the reference is        yes     yes
wrong              is none of these
=================  ======================================================  ====  ======  ====

Functions are taken from the root's degree in the reference's key, or in the key that it tonicizes. A tonic
also has two notes of the tonic triad, so ``V/vi`` is none. Here the verdicts are weighed by duration;
:mod:`tonalgraph.learning.agreement.events` counts events, as the report does.
"""

from functools import lru_cache

from tonalgraph.learning.agreement.numerals import overlaps
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.sound import sound
from tonalgraph.theory import Key
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

ACCEPTED = {
    "hard": ("exact",),
    "normal": ("exact", "overly recognised", "same function"),
    "soft": ("exact", "overly recognised", "same function", "wrong bass"),
}
LEVELS = tuple(ACCEPTED)
VERDICTS = ("exact", "overly recognised", "same function", "wrong bass", "wrong")
# By semitones above the tonic, in major and in minor.
_BOTH = {0: "tonic", 9: "tonic", 1: "subdominant", 2: "subdominant", 5: "subdominant", 7: "dominant"}
_FUNCTIONS = (
    _BOTH | {4: "tonic", 11: "dominant"},
    _BOTH | {3: "tonic", 8: "tonic", 10: "dominant", 11: "dominant"},
)


def _function(reading: Reading, key: Key) -> str | None:
    if reading.parsed()[1].quality in AUGMENTED_SIXTHS:
        return "subdominant"
    root, tones = sound(reading).chord
    function = _FUNCTIONS[key.minor].get((root - key.pitch_class) % 12)
    tonic_triad = {(key.pitch_class + step) % 12 for step in (0, 4 - key.minor, 7)}
    return None if function == "tonic" and len(tones & tonic_triad) < 2 else function


@lru_cache(maxsize=16384)
def verdict(reference: Reading, other: Reading) -> str:
    """How ``other`` stands to ``reference``.

    >>> verdict(Reading("C", "IV"), Reading("F", "vi6"))
    'same function'
    """
    right, found = sound(reference), sound(other)
    if right.chord[1] == found.chord[1]:
        return "exact" if right.bass == found.bass else "wrong bass"
    if right.chord[1] < found.chord[1]:
        return "overly recognised"
    key, numeral = reference.parsed()
    if numeral.target:
        key = Key(key.tonic + numeral.target.tonic, numeral.target.minor)
    function = _function(reference, key)
    same = _function(other, key) == function if function else right.root == found.root
    return "same function" if same else "wrong"


def correctness(reference: Analysis, other: Analysis) -> dict[str, float]:
    """Each of ``LEVELS``, in percent of the reference's duration."""
    judged = [
        (length, theirs and verdict(Reading(ours.key, ours.numeral), Reading(theirs.key, theirs.numeral)))
        for length, ours, theirs in overlaps(reference, other)
    ]
    total = sum(length for length, _ in judged)
    return {
        level: 100 * sum(length for length, given in judged if given in accepted) / total if total else 0.0
        for level, accepted in ACCEPTED.items()
    }
