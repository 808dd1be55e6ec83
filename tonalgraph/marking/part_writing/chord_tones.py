"""Faults in the handling of a chord's tones: its leading tone, its seventh and its third."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.marking.part_writing.voices import Voice
from tonalgraph.model import Chord
from tonalgraph.model.verdicts import Fault
from tonalgraph.theory import Pitch
from tonalgraph.theory.quality import AUGMENTED_SIXTHS


def _having(texture: Ensemble, notes: np.ndarray, tone: int) -> list[tuple[Voice, int]]:
    """The voices that sing a tone, with their notes."""
    return [
        (voice, note)
        for voice, note in zip(texture.voices, notes.tolist(), strict=True)
        if note >= 0 and texture.surface.pitch[note] % 12 == 7 * tone % 12
    ]


def _leading_tone(chord: Chord) -> int | None:
    """That of a dominant or a leading-tone chord, of the key or of a tonicized one."""
    key, numeral = chord.parsed()
    tonic = numeral.target.tonic if numeral.target else 0
    tone = key.tonic + tonic + 5
    return tone if numeral.root - tonic in (1, 5) and tone in numeral.tones(key) else None


def _changes(texture: Ensemble) -> Iterator[tuple[Chord, Chord, np.ndarray]]:
    """Each chord, the next one, and the notes that sound just before the change."""
    chords = texture.analysis.chords
    ends = np.array([chord.end for chord in chords[:-1]]) - 1e-6
    for (chord, following), notes in zip(pairwise(chords), texture.singing(ends), strict=True):
        yield chord, following, notes


def _onward(texture: Ensemble, voice: Voice, note: int, following: Chord) -> np.ndarray:
    """The notes that a voice sings after ``note``, until the following chord ends."""
    place = int(np.searchsorted(voice.notes, note))
    later = voice.notes[place + 1 : place + 9]
    return later[texture.surface.score.notes["onset"][later] < following.end]


def doubled_leading_tones(texture: Ensemble, doubled: np.ndarray) -> Iterator[Fault]:
    """As the chord begins, and outside a passage in octaves."""
    chords = texture.analysis.chords
    for chord, sounding in zip(chords, texture.singing(np.array([c.start for c in chords])), strict=True):
        if (tone := _leading_tone(chord)) is None:
            continue
        found = _having(texture, sounding, tone)
        notes = [note for _, note in found]
        if len(set(notes)) > 1 and not doubled[notes].all():
            who = " and ".join(texture.sung(voice, note) for voice, note in found)
            reason = (
                f"The leading tone of {chord.numeral} in {chord.parsed()[0].full_name} is doubled: {who}."
            )
            yield texture.fault(chord.start, "doubled leading tone", [v for v, _ in found], notes, reason)


def _falls(texture: Ensemble, voice: Voice, note: int, chord: Chord, following: Chord) -> bool:
    """Whether a seventh falls by step, stays, is sharpened, or rises as it may from V43 to I6."""
    surface, later = texture.surface, _onward(texture, voice, note, following)
    steps = (surface.pitch[later] - surface.pitch[note]).tolist()
    if surface.score.notes["end"][note] > chord.end or not steps:
        return True
    stays = steps[0] % 12 == 0 or surface.letter[later[0]] == surface.letter[note]
    in_tenths = (chord.parsed()[1].inversion, following.parsed()[1].inversion) == (2, 1)
    return stays or -1 in steps or -2 in steps or (in_tenths and steps[0] in (1, 2))


def unresolved_sevenths(texture: Ensemble) -> Iterator[Fault]:
    for chord, following, sounding in _changes(texture):
        (key, numeral), (next_key, next_numeral) = chord.parsed(), following.parsed()
        tones, next_tones = numeral.tones(key), next_numeral.tones(next_key)
        if len(tones) < 4 or numeral.quality in AUGMENTED_SIXTHS:
            continue
        if tones[3] in next_tones[3:] or tones[:2] == next_tones[:2]:
            continue  # in the same harmony, the seventh may pass to another voice
        found = _having(texture, sounding, tones[3])
        if found and not any(_falls(texture, voice, note, chord, following) for voice, note in found):
            voice, note = found[0]
            after = _onward(texture, voice, note, following)[0]
            reason = (
                f"{texture.sung(voice, note)} is the seventh of {chord.numeral}, and goes to "
                f"{texture.surface.name(after)} instead of down by step."
            )
            time = max(chord.start, texture.onset(note))
            yield texture.fault(time, "unresolved seventh", [voice], (note, after), reason)


def _may_leave(texture: Ensemble, voice: Voice, note: int, later: np.ndarray) -> bool:
    """Whether a leading tone ends a phrase, stays, rises in the end, or passes down the scale: 8, 7, 6."""
    pitch = texture.surface.pitch
    if not len(later) or not texture.joined(np.array(note), later[0]):
        return True
    steps = (pitch[later] - pitch[note]).tolist()
    place = int(np.searchsorted(voice.notes, note))
    from_tonic = place > 0 and pitch[voice.notes[place - 1]] == pitch[note] + 1
    return 1 in steps or steps[0] in (0, -1) or (from_tonic and steps[0] == -2)


def unresolved_leading_tones(texture: Ensemble) -> Iterator[Fault]:
    """In an outer voice, when its chord goes to the tonic or deceptively to the submediant."""
    for chord, following, sounding in _changes(texture):
        if (tone := _leading_tone(chord)) is None:
            continue
        tonic, (key, numeral) = tone - 5, following.parsed()
        tones = numeral.tones(key)
        six_four = tones[0] == tonic and numeral.inversion == 2
        if tones[0] - tonic not in (0, 3, -4) or tonic not in tones or six_four:
            continue
        for voice, note in _having(texture, sounding, tone):
            outer = voice in (texture.voices[0], texture.voices[-1])
            if not outer or texture.surface.score.notes["end"][note] > chord.end:
                continue
            later = _onward(texture, voice, note, following)
            if not _may_leave(texture, voice, note, later):
                reason = (
                    f"{texture.sung(voice, note)} is the leading tone in {chord.numeral}. In an outer voice it "
                    f"should rise a half step to {Pitch(tonic)}, but it goes to {texture.surface.name(later[0])}."
                )
                time = max(chord.start, texture.onset(note))
                yield texture.fault(time, "unresolved leading tone", [voice], (note, later[0]), reason)


def _bare_root(texture: Ensemble, moment: int) -> int | None:
    """The root, if three or more voices have only it and its fifth, or a minor seventh over it too."""
    notes = texture.grid[moment][texture.grid[moment] >= 0]
    tones = set(texture.surface.score.notes["fifths"][notes].tolist())
    if len(notes) < 3:
        return None
    if len(tones) == 1:  # a fault only as a lone chord, after full ones
        alone = moment > 0 and texture.in_unison[moment - 1 : moment + 2].sum() == 1
        return tones.pop() if alone else None
    if max(tones) - min(tones) == 1:
        return min(tones)
    bass = int(texture.surface.score.notes["fifths"][notes[-1]])
    return bass if tones <= {bass, bass + 1, bass - 2} else None


def _third_is_missed(texture: Ensemble, moment: int, root: int) -> bool:
    """Whether a bare sound is a chord in its own right, and no suspension or late third explains it."""
    surface, notes = texture.surface, texture.surface.score.notes
    chord = texture.analysis.chord_at(surface.times[moment])
    key, numeral = chord.parsed()
    now = texture.grid[moment][texture.grid[moment] >= 0]
    struck_together = len({(notes["onset"][note], notes["end"][note]) for note in now}) == 1
    if struck_together and texture.on_beat[moment : moment + 2].all() and notes["fifths"][now[-1]] == root:
        return True
    first, last = surface.at(np.array([chord.start, chord.end - 1e-6]))
    heard = texture.grid[first : last + 1]
    thirds = np.isin(notes["fifths"][heard[heard >= 0]], (root + 4, root - 3))
    return numeral.tones(key)[0] == root and not thirds.any()


def missing_thirds(texture: Ensemble) -> Iterator[Fault]:
    roots = {}
    for moment in np.flatnonzero(texture.on_beat).tolist():
        root = _bare_root(texture, moment)
        if root is not None and _third_is_missed(texture, moment, root):
            roots[moment] = root
    for moment, root in roots.items():
        if roots.get(moment - 1) != root:
            sung = [pair for pair in zip(texture.voices, texture.grid[moment], strict=True) if pair[1] >= 0]
            names = " ".join(texture.surface.name(note) for _, note in reversed(sung))
            reason = (
                f"The chord on {Pitch(root)} ({names}) has no third, so it sounds hollow. "
                "The fifth may be left out, but not the third."
            )
            voices, notes = zip(*sung, strict=True)
            yield texture.fault(texture.surface.times[moment], "missing third", voices, notes, reason)
