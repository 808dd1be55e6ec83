"""How much of the sound under a label is its chord, and how much of a passage is its key."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.ornaments import HELD_OVER, ornaments
from tonalgraph.theory import ALL_QUALITIES, Pitch
from tonalgraph.theory.quality import AUGMENTED_SIXTHS, MEMBERS

LEAST_FIT = 0.4  # the share of the sound that must be chord tones, or tones held over
MOST_UNEXPLAINED = 0.4  # the share of it that may be non-chord tones of no class
MOST_UNEXPLAINED_ROOTLESS = 0.2  # the same, when the root does not sound
MOST_OUTSIDE_KEY = 0.3


@dataclass(frozen=True)
class Evidence:
    """The notes under one label. Arrays are by pitch class."""

    label: Chord
    tones: tuple[int, ...]  # of the label, on the line of fifths
    share: np.ndarray  # of the sound
    held: np.ndarray  # the share that is suspensions, pedals, and tones that the label adds in brackets
    unexplained: np.ndarray  # the share that is non-chord tones of no strict class
    spelling: np.ndarray
    lowest: np.ndarray  # the lowest MIDI pitch
    around: np.ndarray  # the share of the sound under all the labels that keep this key

    def sounds(self, tone: int) -> bool:
        return bool(self.share[7 * tone % 12])

    def names(self, shares: np.ndarray) -> str:
        """The main pitches of ``shares``, from the bass up."""
        main = [pc for pc in np.argsort(-shares)[:4].tolist() if shares[pc] > 0.15 * shares.max()]
        return " ".join(
            Pitch(int(self.spelling[pc])).name for pc in sorted(main, key=self.lowest.__getitem__)
        )

    @property
    def spelled(self) -> str:
        return " ".join(Pitch(tone).name for tone in self.tones)


def _table(count: int, row: np.ndarray, pitch: np.ndarray, amount: np.ndarray) -> np.ndarray:
    return np.bincount(row * 12 + pitch % 12, amount, count * 12).reshape(count, 12).astype(float)


def _added(label: Chord, spelling: np.ndarray) -> np.ndarray:
    """Which pitch classes a label such as ``V[no3][add4]`` names in its brackets, by their letters."""
    key, numeral = label.parsed()
    steps = [(int(number) - 1) % 7 for number in re.findall(r"add[#b]{0,2}(\d{1,2})", label.numeral)]
    named = np.isin(4 * (spelling - key.tonic - numeral.root) % 7, steps)
    named[list(numeral.pitch_classes(key))] = False
    return named


def gather(analysis: Analysis, surface: Surface, until: np.ndarray) -> list[Evidence]:
    """The evidence for each chord of an analysis of ``surface``'s score, from its start to its ``until``."""
    notes, pitch = surface.score.notes, surface.pitch
    harmony, count = ChordArrays.of(analysis.chords), len(analysis.chords)

    def length(start: np.ndarray, end: np.ndarray, chord: np.ndarray) -> np.ndarray:
        return np.maximum(np.minimum(end, until[chord]) - np.maximum(start, harmony.start[chord]), 0)

    note, chord = harmony.overlaps(notes)
    lengths = length(notes["onset"][note], notes["end"][note], chord)
    note, chord, lengths = note[lengths > 1e-6], chord[lengths > 1e-6], lengths[lengths > 1e-6]
    sound = _table(count, chord, pitch[note], lengths)
    total = sound.sum(axis=1, keepdims=True) + 1e-12
    foreign = ornaments(surface, harmony)
    spans = length(foreign.start, foreign.end, foreign.chord)
    held, unexplained = (
        _table(count, foreign.chord, pitch[foreign.note], spans * counted) / total
        for counted in (np.isin(foreign.kind, HELD_OVER) & ~foreign.free, foreign.free)
    )
    spelling, lowest = np.zeros((count, 12), int), np.full((count, 12), 999)
    spelling[chord, pitch[note] % 12] = notes["fifths"][note]
    np.minimum.at(lowest, (chord, pitch[note] % 12), pitch[note])

    for index, label in enumerate(analysis.chords):
        if "add" in label.numeral:
            added = _added(label, spelling[index])
            held[index, added], unexplained[index, added] = (sound[index] / total[index])[added], 0

    key = harmony.tonic * 2 + harmony.minor
    run = np.cumsum(np.diff(key, prepend=key[0]) != 0)
    in_key = np.zeros((run[-1] + 1, 12))
    np.add.at(in_key, run, sound)
    around = (in_key / (in_key.sum(axis=1, keepdims=True) + 1e-12))[run]
    rows = zip(analysis.chords, sound / total, held, unexplained, spelling, lowest, around, strict=True)
    return [Evidence(label, label.parsed()[1].tones(label.parsed()[0]), *rest) for label, *rest in rows]


def _relabelled(found: Evidence, **changes: object) -> str:
    """The label with another quality or inversion, in the inversion that the bass gives."""
    key, numeral = found.label.parsed()
    numeral = replace(numeral, cadential=False, **changes)  # type: ignore[arg-type]
    inversion = int(found.lowest[list(numeral.pitch_classes(key))].argmin())
    return Reading.of(key, replace(numeral, inversion=inversion)).numeral


def _wrong_quality(found: Evidence) -> str | None:
    """A third, fifth or seventh is missing, and another with its letter completes a chord."""
    quality, root = found.label.parsed()[1].quality, found.tones[0]
    for member, tone in enumerate(found.tones[1:], start=1):
        for twin in (tone + 7, tone - 7):
            if found.sounds(tone) or not found.sounds(root) or found.spelling[7 * twin % 12] != twin:
                continue
            if found.share[7 * twin % 12] - found.held[7 * twin % 12] >= 0.12:
                tones = tuple(twin - root if t == tone - root else t for t in quality.tones)
                for other in ALL_QUALITIES:
                    if other.tones == tones and other not in AUGMENTED_SIXTHS:
                        fact = f"the {MEMBERS[member]} is {Pitch(twin)}, not {Pitch(tone)}"
                        return f"{fact}, so this is {_relabelled(found, quality=other)}"
    return None


def _is_another_triad(found: Evidence) -> bool:
    """Whether all that sounds is a major or minor triad foreign to the label.

    A sixth or a fourth over the label's root may stand for its perfect fifth or its third.
    """
    heard, classes = np.flatnonzero(found.share), {7 * tone % 12 for tone in found.tones}
    shapes = ({(pitch - root) % 12 for pitch in heard} for root in heard)
    over_root = found.lowest.argmin() == 7 * found.tones[0] % 12
    suspended = "add" in found.label.numeral or (over_root and found.tones[0] + 1 in found.tones)
    foreign = not classes.issuperset(heard) and not suspended
    return foreign and any(shape in ({0, 4, 7}, {0, 3, 7}) for shape in shapes)


def _wrong_chord(found: Evidence) -> str | None:
    """Too little of the sound is the chord, or too much of the rest moves as no non-chord tone does."""
    fit = found.share[[7 * tone % 12 for tone in found.tones]].sum()
    rooted = found.sounds(found.tones[0])
    chord = f"{found.label.numeral} in {found.label.parsed()[0].full_name} is {found.spelled}"
    if fit + found.held.sum() < LEAST_FIT or (
        fit < LEAST_FIT / 2 and not rooted and "add" not in found.label.numeral
    ):
        return f"{chord}, but the notes are {found.names(found.share)}"
    if _is_another_triad(found):
        return f"{chord}, but the notes are {found.names(found.share)}, which make a triad of their own"
    if found.unexplained.sum() > (MOST_UNEXPLAINED if rooted else MOST_UNEXPLAINED_ROOTLESS):
        lacking = "" if rooted else f"there is no {Pitch(found.tones[0])}, and "
        return (
            f"{chord}, but {lacking}no kind of non-chord tone accounts for {found.names(found.unexplained)}"
        )
    return None


def _no_seventh(found: Evidence) -> str | None:
    """The triad is complete and alone, so the seventh is not merely late or implied."""
    quality, triad = found.label.parsed()[1].quality, found.tones[:3]
    if len(found.tones) < 4 or found.sounds(found.tones[3]) or not all(map(found.sounds, triad[:2])):
        return None
    for other in ALL_QUALITIES:
        if other.tones == quality.tones[:3] and not found.held.any():
            seventh = Pitch(found.tones[3])
            return f"the seventh, {seventh}, does not sound, so this is {_relabelled(found, quality=other)}"
    return None


def wrong_key(found: Evidence) -> str | None:
    """For as long as the key is kept, much of the music is outside it, or one degree is always altered."""
    key = found.label.parsed()[0]
    if not found.share.any():
        return None
    scale = [7 * tone % 12 for tone in (*key.scale, key.tonic + 5)]
    if 1 - found.around[list(set(scale))].sum() > MOST_OUTSIDE_KEY:
        return f"too much of the passage given to {key.full_name} lies outside that key"
    if np.count_nonzero(found.around) >= 7:
        for tone, twin in [(5, -2)] if key.minor else [(5, -2), (-1, 6)]:
            needed, heard = key.tonic + tone, key.tonic + twin
            if not found.around[7 * needed % 12] and found.around[7 * heard % 12] > 0.06:
                return f"the passage given to {key.full_name} has {Pitch(heard)} and never {Pitch(needed)}"
    return None


def misfit(found: Evidence) -> str | None:
    """The first thing that the sound as a whole has against a label. Silence has nothing against any."""
    if not found.share.any():
        return None
    return _wrong_quality(found) or _wrong_chord(found) or _no_seventh(found)
