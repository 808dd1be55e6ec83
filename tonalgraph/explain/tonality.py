"""What establishes a chord's key."""

from collections.abc import Iterator
from typing import NamedTuple

from tonalgraph.explain.passage import ChordInScore, in_key, pitches
from tonalgraph.model import Cadence, Chord, Reading
from tonalgraph.model.findings import a_cadence
from tonalgraph.model.stretches import holding

_NEAR = 48  # chords on each side in which evidence is looked for


class KeyCadence(NamedTuple):
    """Such as ``a half cadence in bar 4``, which points to a key. Only one that ``closes`` on the tonic confirms it."""

    words: str
    closes: bool


def _nearest(at: ChordInScore) -> Iterator[int]:
    """The chords of this stretch of one key and the pivot that leaves it, from the nearest outwards."""
    stretch, last = at.piece.stretches[at.index], len(at.piece.chords) - 1
    for distance in range(_NEAR):
        for index in (at.index + distance, at.index - distance):
            within = stretch.start <= index <= min(stretch.stop, last)
            if within and not holding(at.piece.analysis.not_tonal, at.piece.chords[index].start):
                yield index


def _confirms(cadence: Cadence, goal: Reading) -> bool:
    """Whether a cadence arrives on its key's own tonic or dominant, and not on those of a tonicized chord."""
    numeral = goal.parsed()[1]
    if numeral.target:
        return False
    if cadence.type == "HC":
        return numeral.root == 1 or numeral.cadential
    return cadence.type in ("PAC", "IAC", "PC") and numeral.root == 0


def cadence_name(cadence: Cadence, chord: Chord, key: str) -> str:
    """The cadence that arrives on a chord, with its key or its goal unless it is in ``key``."""
    goal, name = chord.pivot or chord, a_cadence(cadence.type)
    if cadence.type not in ("DC", "EC") and not _confirms(cadence, goal):
        name += f" on {goal.numeral}"
    return name if goal.key == key else f"{name} in {goal.parsed()[0].full_name}"


def cadence_in_key(at: ChordInScore) -> KeyCadence | None:
    """The nearest cadence in the chord's key. A pinned one proves nothing."""
    for index in _nearest(at):
        cadence, chord = at.piece.cadences.get(index), at.piece.chords[index]
        goal = in_key(chord, at.chord.key)
        if cadence and goal and not chord.pinned and _confirms(cadence, goal):
            if goal is chord and chord.pivot and cadence.type == "HC":
                continue  # it is the old key's, whatever the new key calls its chord
            words = f"{a_cadence(cadence.type)} in bar {cadence.measure}"
            return KeyCadence("this cadence" if index == at.index else words, cadence.type != "HC")
    return None


def _dominant_to_tonic(at: ChordInScore) -> str | None:
    """The nearest place where a chord with the leading tone sounding goes to the tonic."""
    piece, key = at.piece, at.chord.parsed()[0]
    leading = (key.pitch_class - 1) % 12
    for index in filter(None, _nearest(at)):
        first, second = (in_key(piece.chords[i], at.chord.key) for i in (index - 1, index))
        if piece.chords[index].pinned:
            continue
        if first and second and _is_dominant(first) and pitches(second)[0] == key.pitch_class:
            heard = piece.surface.pitch[piece.sounding[index - 1]] % 12
            if leading in heard and not (second.parsed()[1].target or second.parsed()[1].cadential):
                return f"{first.numeral} going to {second.numeral} in bar {piece.chords[index].measure}"
    return None


def _is_dominant(reading: Reading) -> bool:
    key, numeral = reading.parsed()
    return numeral.root in (1, 5) and not numeral.target and key.tonic + 5 in numeral.tones(key)


def key_evidence(at: ChordInScore) -> str:
    """One sentence: a cadence if there is one, or else a dominant that resolves, and the key signature."""
    key = at.chord.parsed()[0]
    if at.chord.pinned:
        return "The key is pinned here, so it was given and not found."
    signed = at.bar.key_signature == key.signature
    cadence = cadence_in_key(at)
    if found := cadence.words if cadence else _dominant_to_tonic(at):
        verb = "established" if cadence and cadence.closes else "shown"
        return f"The key is {'shown by the key signature and' if signed else verb} by {found}."
    if signed:
        return "The key fits the key signature, but no cadence in this passage confirms it."
    return "No cadence in this passage confirms the key, so it rests on the notes around."
