"""What the chords on either side of a change of key have in common: a reading in both keys, or one note."""

from dataclasses import replace
from functools import lru_cache

from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.surface import Surface
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, LEADING_TONE, NEAPOLITAN, TONIC, numeral_in, tonicized

# In fifths from the tonic.
_MAJOR = frozenset(range(-1, 6))
_NATURAL = frozenset(range(-4, 3))
_HARMONIC = _NATURAL - {-2} | {5}
_MELODIC = _HARMONIC - {-4} | {3}
_THIRDS = (3, 4, 8, 9)  # in semitones, up or down


def tones(reading: Reading) -> tuple[int, ...]:
    key, numeral = reading.parsed()
    return numeral.tones(key)


def _sound(reading: Reading) -> frozenset[int]:
    return frozenset(tone % 12 for tone in tones(reading))


def belongs(notes: tuple[int, ...], key: Key, *, melodic: bool = False) -> bool:
    """Whether the notes lie in one of a key's scales, as they are or all respelled alike: G flat for F sharp."""
    scales = [_NATURAL, _HARMONIC, *[_MELODIC] * melodic] if key.minor else [_MAJOR]
    tonics = (key.tonic, key.tonic - 12, key.tonic + 12)
    return any(scale.issuperset(note - tonic for note in notes) for scale in scales for tonic in tonics)


def _named(reading: Reading, other: Key) -> Reading:
    numeral = reading.parsed()[1]
    root = other.tonic + (tones(reading)[0] - other.tonic - NEAPOLITAN) % 12 + NEAPOLITAN
    return Reading.of(other, numeral_in(other, root, numeral.quality, numeral.inversion))


@lru_cache(maxsize=16384)
def in_scale_of(key_name: str, figure: str, other_name: str) -> Reading | None:
    """A chord as another key reads it, if that key's scale has its notes."""
    reading, other = Reading(key_name, figure), Key.parse(other_name)
    return _named(reading, other) if belongs(tones(reading), other) else None


def is_diatonic(reading: Reading) -> bool:
    """Whether a chord belongs to its own key, where a raised sixth counts too."""
    return belongs(tones(reading), reading.parsed()[0], melodic=True)


def chromatic_in_old_key(last: Chord, first: Chord) -> Reading | None:
    """The old key's name for the new key's first chord, if it is the harmony just heard or its Neapolitan."""
    (old_key, old), new = last.parsed(), first.parsed()[1]
    if (old.quality, tones(last)[0] % 12) == (new.quality, tones(first)[0] % 12):
        return Reading.of(old_key, replace(old, inversion=new.inversion, cadential=False))
    degree = (tones(first)[0] - old_key.tonic - NEAPOLITAN) % 12
    same_triad = (old.quality.tones[:3], tones(last)[0]) == (new.quality.tones[:3], tones(first)[0])
    if (degree, new.quality, new.inversion) == (0, q.MAJOR, q.THIRD) and is_diatonic(first):
        return _named(first, old_key)
    if same_triad and old.target and new.quality not in q.AUGMENTED_SIXTHS:
        return Reading.of(old_key, Numeral(old.root, new.quality, new.inversion, old.target))
    return None


def _enharmonic_readings(reading: Reading, key: Key) -> list[Reading]:
    """What a chord is in ``key`` if it has another root there: a dominant seventh and a German sixth change
    places, and a diminished seventh or an augmented triad leads somewhere else. The plainest comes first.
    """
    own_key, own = reading.parsed()
    goals = [None, *(tonicized(degree, minor=key.minor) for degree in (1, -1, *key.scale[1:3], key.scale[5]))]
    degrees = [
        (goal.tonic if goal else TONIC, goal) for goal in goals if not goal or goal.tonic + 1 in key.scale
    ]
    kinds = {
        q.DOMINANT_SEVENTH: [Numeral(q.AUGMENTED_SIXTH_ROOTS[q.GERMAN], q.GERMAN)],
        q.GERMAN: [Numeral(tonic + DOMINANT, q.DOMINANT_SEVENTH, 0, goal) for tonic, goal in degrees],
        q.DIMINISHED_SEVENTH: [
            Numeral(tonic + LEADING_TONE, own.quality, 0, goal) for tonic, goal in degrees[:2]
        ],
        q.AUGMENTED: [Numeral(DOMINANT, q.AUGMENTED)],
    }
    found, bass = [], (own_key.tonic + own.bass) % 12
    for numeral in kinds.get(own.quality, ()):
        notes = [tone % 12 for tone in numeral.tones(key)]
        if set(notes) == _sound(reading) and notes[0] != tones(reading)[0] % 12:
            found.append(Reading.of(key, replace(numeral, inversion=notes.index(bass))))
    return found


def enharmonic_in_old_key(analysis: Analysis, index: int) -> Reading | None:
    """The old key's other spelling of the new key's first chord, if there is reason to hear it so.

    There is if it has just sounded under that name, if the score spells it that way, or if one of the two is a
    German sixth and the other the dominant seventh of its key.
    """
    last, first = analysis.chords[index - 1 : index + 1]
    (old_key, old), (key, new) = last.parsed(), first.parsed()
    if _sound(last) == _sound(first):
        inversion = [tone % 12 for tone in tones(last)].index((key.tonic + new.bass) % 12)
        turned = tones(last)[0] % 12 != tones(first)[0] % 12 and inversion in old.quality.inversions
        respelled = len({a - b for a in tones(last) for b in tones(first) if (a - b) % 12 == 0}) > 1
        return Reading.of(old_key, replace(old, inversion=inversion)) if turned and respelled else None
    readings, written = _enharmonic_readings(first, old_key), set[int]()
    if readings and analysis.score:
        notes = analysis.score.notes
        written = set(notes["fifths"][slice(*notes["onset"].searchsorted((first.start, first.end)))].tolist())
    for reading in readings:
        other = reading.parsed()[1]
        plain = q.GERMAN in (new.quality, other.quality) and not (new.target or other.target)
        introduced = other.quality == q.DOMINANT_SEVENTH and _sound(last) < _sound(first)
        if plain or introduced or (written >= set(tones(reading)) and not written >= set(tones(first))):
            return reading
    return None


def enharmonic_in_new_key(last: Chord, first: Chord) -> Reading | None:
    """The new key's other spelling of the old key's last chord, if it resolves that way to the new key's first."""
    key, new = first.parsed()
    goal = new.bass if new.cadential else new.root
    for reading in _enharmonic_readings(last, key):
        numeral = reading.parsed()[1]
        to_dominant = numeral.quality == q.GERMAN or (numeral.target and numeral.target.tonic == DOMINANT)
        if to_dominant and (goal == DOMINANT or (new.root, new.inversion) == (TONIC, q.FIFTH)):
            return reading
        if not to_dominant and goal == (numeral.target.tonic if numeral.target else TONIC):
            return reading
    return None


def common_tone(analysis: Analysis, index: int) -> int | None:
    """The note, as the old chord spells it, that links a triad to a new tonic a third away.

    With a score, the same pitch must be held over the change, or be the top note or the only one on both sides.
    """
    last, first = analysis.chords[index - 1 : index + 1]
    old, new = last.parsed()[1], first.parsed()[1]
    shared = [tone for tone in tones(last) if tone % 12 in _sound(first)]
    is_third = 7 * (tones(first)[0] - tones(last)[0]) % 12 in _THIRDS
    if not (
        len(shared) == 1
        and is_third
        and new.root == TONIC
        and {old.quality, new.quality} <= {q.MAJOR, q.MINOR}
    ):
        return None
    if analysis.score is None:
        return shared[0]
    surface = Surface.of(analysis.score)
    moment = int(surface.times.searchsorted(first.start - 1e-6))
    if not 0 < moment < len(surface.times):
        return None
    note, at = surface.sounding
    before, after = (note[at == each] for each in (moment - 1, moment))
    pitch, common = surface.pitch, 7 * shared[0] % 12
    held = any(pitch[each] % 12 == common for each in set(before.tolist()) & set(after.tolist()))
    on_top = pitch[before].max() % 12 == pitch[after].max() % 12 == common
    alone = set((pitch[before] % 12).tolist()) == {common} and common in pitch[after] % 12
    return shared[0] if held or on_top or alone else None
