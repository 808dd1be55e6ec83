"""Weak progressions: a dominant that falls back to a predominant, and a six-four of no accepted kind.

Both rest on our own analysis, so they are reported only of chords that the voices plainly spell.
"""

from collections.abc import Iterator

import numpy as np

from tonalgraph.findings.levels.piece import FunctionalReading
from tonalgraph.findings.levels.sequences import sequences
from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.model import Chord
from tonalgraph.model.stretches import holding
from tonalgraph.model.verdicts import Fault
from tonalgraph.surface.six_fours import is_placed_as_cadential, kind_by_bass, leads_to_its_dominant

_PHRASE = 4  # bars, at the end of which a dominant may be a half cadence
# Degrees of the scale, in fifths from the tonic.
_DOMINANT, _LEADING_TONE, _SUPERTONIC, _SUBDOMINANT, _SUBMEDIANTS = 1, 5, 2, -1, (3, -4)


def _plainly_sung(texture: Ensemble, chord: Chord) -> np.ndarray | None:
    """The notes with which a chord opens, if it has a beat to itself, and they are its own and stand on its bass."""
    surface, (key, numeral) = texture.surface, chord.parsed()
    moment = int(surface.at(np.array(chord.start)))
    notes = texture.grid[moment][texture.grid[moment] >= 0]
    beat = texture.analysis.bars.locate(chord.start)[0].metre.beat
    if (
        not texture.on_beat[moment]
        or chord.end - chord.start < beat
        or holding(texture.analysis.not_tonal, chord.start) is not None
    ):
        return None
    tones, heard = numeral.pitch_classes(key), set((surface.pitch[notes] % 12).tolist())
    basses = surface.pitch[[surface.bass[moment], *notes[-1:]]] % 12
    in_place = (basses == tones[numeral.inversion]).all()
    return notes if in_place and len(heard) >= 3 and set(tones[:2]) <= heard <= set(tones) else None


def _ends_a_phrase(texture: Ensemble, index: int) -> bool:
    """Whether a chord has a pause, a rest or a repeat sign after it, is held long, or closes a group of four bars."""
    surface, analysis = texture.surface, texture.analysis
    chord, after = analysis.chords[index : index + 2]
    notes = texture.singing(np.array([chord.end - 1e-6]))[0]
    if notes[0] < 0 or notes[-1] < 0 or surface.pauses[notes[notes >= 0]].any():
        return True
    bars, place = analysis.bars, analysis.bars.index_at(chord.end - 1e-6)
    if chord.end == bars[place].end and (bars[place].repeat_end or bars[place].ending):
        return True
    lengths = surface.score.notes["end"] - surface.score.notes["onset"]
    if len(bars) - place <= 2 or chord.start < bars[0].metre.length:
        return False  # no phrase is as short as that
    tune = texture.voices[0].notes
    held = (
        lengths[notes[0]] >= 2 * np.median(lengths[tune])
        and chord.end - chord.start > after.end - after.start
    )
    return bool(held) or chord.end % (_PHRASE * bars[place].metre.length) == 0


def _falls_back(chord: Chord, after: Chord) -> bool:
    """From V or viio to ii or IV. A bass that goes on to the sixth degree, as in V IV6, is deceptive or passing."""
    (key, one), (next_key, other) = chord.parsed(), after.parsed()
    if key != next_key or one.target or other.target:
        return False
    dominant = one.root in (_DOMINANT, _LEADING_TONE) and key.tonic + _LEADING_TONE in one.tones(key)
    predominant = other.root in (_SUPERTONIC, _SUBDOMINANT) and key.tonic + _SUBDOMINANT in other.tones(key)
    return dominant and predominant and other.bass not in _SUBMEDIANTS and other.bass != one.bass


def _bass_around(texture: Ensemble, chord: Chord) -> Iterator[tuple[int, int, int]]:
    """The bass before, in and after a chord: from note to note, and from the start of one chord to the next."""
    surface, analysis = texture.surface, texture.analysis
    before = analysis.chord_at(chord.start - 1e-6)
    for times in ((chord.start - 1e-6, chord.start, chord.end), (before.start, chord.start, chord.end)):
        come, own, go = surface.pitch[surface.bass[surface.at(np.array(times))]].tolist()
        yield come, own, go


def _bass_passes(texture: Ensemble, chord: Chord) -> bool:
    """Whether the bass runs through a chord by step, as in V IV I6."""
    return any(kind_by_bass(*line) == "passing" for line in _bass_around(texture, chord))


def _follows_the_scale(texture: Ensemble, chord: Chord, after: Chord) -> bool:
    """Whether the tune falls from the leading tone, over any pair but V IV, as it does in Bach's chorales."""
    (key, one), other = chord.parsed(), after.parsed()[1]
    top = texture.singing(np.array([chord.start, after.start]))[:, 0]
    high, low = texture.surface.pitch[top].tolist()
    falls = high % 12 == (key.pitch_class - 1) % 12 and high - low == 2
    return falls and (one.root, other.root) != (_DOMINANT, _SUBDOMINANT)


def retrogressions(texture: Ensemble) -> Iterator[Fault]:
    analysis, chords = texture.analysis, texture.analysis.chords
    found = [index for index in range(len(chords) - 1) if _falls_back(chords[index], chords[index + 1])]
    patterns = sequences(FunctionalReading(analysis)) if found else []
    in_sequence = {index for pattern in patterns for index in pattern.chords[:-1]}
    established = {chord.key for chord in chords if chord.parsed()[1].root == 0}
    for index in found:
        chord, after = chords[index : index + 2]
        notes = _plainly_sung(texture, after)
        if notes is None or _plainly_sung(texture, chord) is None:
            continue
        if (
            index in in_sequence
            or _ends_a_phrase(texture, index)
            or _follows_the_scale(texture, chord, after)
        ):
            continue
        leaves = texture.surface.bass[texture.surface.at(np.array(after.start - 1e-6))]
        if texture.surface.pitch[leaves] % 12 not in chord.parsed()[1].pitch_classes(chord.parsed()[0]):
            continue  # the bass had already left the dominant
        if _bass_passes(texture, after):
            continue
        near = chords[max(0, index - 1) : index + 3]
        if chord.key not in established or any(other.key != chord.key or other.pivot for other in near):
            continue  # where the key is in doubt, the two chords may have other functions
        reason = (
            f"{chord.numeral} goes back to {after.numeral} in {chord.parsed()[0].full_name}. "
            "A dominant leads on to the tonic or the submediant, and a predominant belongs before it."
        )
        yield texture.fault(after.start, "retrogression", texture.voices, notes, reason)


def _is_accepted(texture: Ensemble, index: int) -> bool:
    analysis, surface = texture.analysis, texture.surface
    chord = analysis.chords[index]
    key, numeral = chord.parsed()
    tones = numeral.pitch_classes(key)
    basses = surface.pitch[surface.bass[surface.moments.during(chord.start, chord.end - 1e-6)]] % 12
    neighbours = [
        other.parsed() for other in analysis.chords[max(0, index - 1) : index + 2] if other != chord
    ]
    if np.isin(basses, tones[:2]).any() or any(n.pitch_classes(k)[:2] == tones[:2] for k, n in neighbours):
        return True  # arpeggiated
    if chord is analysis.chords[-1]:
        return False
    strong = is_placed_as_cadential(analysis, index) or len(set(basses.tolist())) > 1
    if strong and (numeral.cadential or leads_to_its_dominant(analysis, index)):
        return True
    if all(other.is_six_four for _, other in neighbours):
        return False  # there is nothing stable to pass between
    return index > 0 and any(kind_by_bass(*line) for line in _bass_around(texture, chord))


def six_fours(texture: Ensemble) -> Iterator[Fault]:
    analysis, surface = texture.analysis, texture.surface
    for index, chord in enumerate(analysis.chords):
        notes = _plainly_sung(texture, chord) if chord.parsed()[1].is_six_four else None
        if notes is None or _is_accepted(texture, index):
            continue
        bass = int(surface.bass[surface.at(np.array(chord.start))])
        reason = (
            f"The {chord.symbol.partition('/')[0]} chord has its fifth, {surface.name(bass)}, in the bass"
        )
        if chord is analysis.chords[-1]:
            reason += ", and the music ends before it resolves."
        elif leads_to_its_dominant(analysis, index):
            reason += (
                ". To be cadential, it must fall on a beat at least as strong as that of the next chord."
            )
        else:
            reason += ", but is not a cadential, passing, pedal or arpeggiated six-four."
        voices = [voice for voice in texture.voices if bass in voice.notes] or texture.voices[-1:]
        yield texture.fault(chord.start, "six-four", voices, notes, reason)
