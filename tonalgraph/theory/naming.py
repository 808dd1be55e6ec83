"""What a chord is called in a key, as a theory teacher would write it.

- A chord of the scale is named by its degree. A minor key's scale includes its leading tone.
- A chromatic dominant or leading-tone chord is applied to the major or minor triad of the scale that it points at.
- Where that leaves a doubt, the chord that follows decides. In C minor, F7 is the melodic minor's ``IV7``, but
  ``V7/VII`` before B flat, and C major is ``I``, but ``V/iv`` before F minor.
- A tonic six-four that goes on to its dominant is cadential.
"""

from functools import lru_cache

from tonalgraph.theory import quality as q
from tonalgraph.theory.key import Key
from tonalgraph.theory.numeral import Numeral, degree_name

# Degrees, in fifths from the tonic.
NEAPOLITAN, TONIC, DOMINANT, SUPERTONIC, RAISED_SIXTH, LEADING_TONE = -5, 0, 1, 2, 3, 5
DEGREE_NAMES = ("tonic", "supertonic", "mediant", "subdominant", "dominant", "submediant", "subtonic")
_READABLE_ROOTS = range(-7, 11)  # from the lowered first degree to the raised sixth


def tonicized(degree: int, *, minor: bool) -> Key | None:
    """The key on a degree of a major or minor key. It has the scale's third, but the dominant is major."""
    scale = Key(TONIC, minor).notes
    major = degree + q.MAJOR_THIRD in scale or (degree < 0 and degree + q.MINOR_THIRD not in scale)
    return Key(degree, not major) if degree != TONIC else None


def _target(root: int, quality: q.Quality, minor: bool, following: int | None) -> Key | None:
    """The key that a chord is applied to, if any. Both roots are in fifths from the tonic."""

    def leads_to(degree: int) -> bool:
        return following is not None and (following - degree) % 12 == 0

    scale, tones = set(Key(TONIC, minor).scale), {root + tone for tone in quality.tones}
    if tones <= Key(TONIC, minor).notes or quality not in (*q.DOMINANTS, *q.LEADING_TONE_CHORDS):
        return None
    consonant = {degree for degree in scale if degree + q.PERFECT_FIFTH in scale}
    if quality == q.HALF_DIMINISHED and root - SUPERTONIC in consonant - {TONIC} and leads_to(root - 1):
        return Key(root - SUPERTONIC, minor=True)  # the ii of an applied ii-V
    if quality == q.DIMINISHED_SEVENTH and leads_to(root + quality.tones[-1]):
        return None  # a common-tone diminished seventh
    goal = root - (DOMINANT if quality in q.DOMINANTS else LEADING_TONE)
    if goal in consonant:
        melodic = minor and tones <= scale | {RAISED_SIXTH, LEADING_TONE}
        applied = leads_to(goal) or not (melodic or (root, quality) == (TONIC, q.MAJOR))
    else:  # a borrowed major triad is heard as itself, as in bIII bVI
        applied = leads_to(goal) and NEAPOLITAN <= goal <= LEADING_TONE and (quality != q.MAJOR or root > 0)
    return tonicized(goal, minor=minor) if applied else None


@lru_cache(maxsize=16384)
def numeral_in(
    key: Key, root: int, quality: q.Quality, inversion: int = 0, *, following: int | None = None
) -> Numeral:
    """A chord's numeral. Its ``root``, and that of the ``following`` chord, are on the line of fifths.

    A root that would need a double accidental is respelled.

    >>> c_minor, f, b_flat = Key.parse("c"), -1, -2
    >>> [numeral_in(c_minor, f, q.DOMINANT_SEVENTH, following=r).figure(minor=True) for r in (None, b_flat)]
    ['IV7', 'V7/VII']
    """
    degree = root - key.tonic
    if quality in q.AUGMENTED_SIXTHS:  # written without a degree, so any other root needs a key of its own
        usual = q.AUGMENTED_SIXTH_ROOTS[quality]
        tonic = (degree - usual - NEAPOLITAN) % 12 + NEAPOLITAN
        return Numeral(tonic + usual, quality, inversion, tonicized(tonic, minor=key.minor))
    if degree not in _READABLE_ROOTS:
        degree = (degree - NEAPOLITAN) % 12 + NEAPOLITAN
    next_degree = None if following is None else following - key.tonic
    return Numeral(degree, quality, inversion, _target(degree, quality, key.minor, next_degree))


def key_numeral(key: Key, home: Key) -> str:
    """A key as a degree of another. One that is only spelled far away, as E major from A flat, is respelled.

    >>> [key_numeral(Key.parse(name), Key.parse("c")) for name in ("Eb", "g", "C", "C#")]
    ['III', 'v', 'I', 'bII']
    """
    return degree_name(home.tonic + fifths_between(home, key), home, lower=key.minor)


def fifths_between(home: Key, key: Key) -> int:
    """The fifths from one tonic up to another, the shorter way round the circle."""
    fifths = key.tonic - home.tonic
    return fifths if abs(fifths) <= 6 else (fifths - NEAPOLITAN) % 12 + NEAPOLITAN


def is_cadential(key: Key, numeral: Numeral, following: tuple[Key, Numeral] | None) -> bool:
    """Whether a chord is a cadential six-four: it is written as one, or is a tonic 6/4 whose bass is the root of
    the ``following`` dominant. That may be V42, where the bass steps down. The tonic may be a tonicized one.
    ``surface.six_fours`` adds what needs the metre and the notes.
    """
    if numeral.cadential or not numeral.is_six_four or not following:
        return numeral.cadential
    local, (next_key, after) = numeral.target or Key(TONIC, key.minor), following
    return (
        (numeral.root, numeral.quality) == (local.tonic, q.MINOR if local.minor else q.MAJOR)
        and (next_key.tonic + after.root - key.tonic - numeral.bass) % 12 == 0
        and after.quality.tones[:3] == q.MAJOR.tones
        and after.inversion in (q.ROOT, q.SEVENTH)
    )
