"""Faults of part-writing: parallel fifths and octaves, doubled leading tones and unresolved sevenths."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from tonalgraph.insight.checking.voices import Voice
from tonalgraph.insight.surface import Surface
from tonalgraph.model import Analysis, Chord
from tonalgraph.model.findings import Fault, FaultNote
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

DOUBLING = 4  # this many parallel moves in a row are one finding


def _fault(
    surface: Surface, time: float, kind: str, voices: Sequence[Voice], notes: Sequence[int], reason: str
) -> Fault:
    bar, offset = surface.score.bars.locate(time)
    names = tuple(voice.name for voice in voices)
    indices = tuple(map(int, notes))
    where = tuple(
        FaultNote(*row) for row in surface.score.notes[list(indices)][["onset", "pitch", "part"]].tolist()
    )
    return Fault(float(time), bar.number, offset, bar.beat_at(offset), kind, names, indices, reason, where)


def _moves(surface: Surface, voice: Voice) -> tuple[np.ndarray, np.ndarray]:
    """A voice's changes of pitch, as the notes left and reached. A rest or a fermata breaks the line."""
    notes, left, reached = surface.score.notes, voice.notes[:-1], voice.notes[1:]
    joined = (notes["end"][left] >= notes["onset"][reached]) & ~notes["fermata"][left]
    moves = joined & (surface.pitch[left] != surface.pitch[reached])
    return left[moves], reached[moves]


def _parallels(surface: Surface, voices: Sequence[Voice]) -> Iterator[Fault]:
    pitch, fifths, name = surface.pitch, surface.score.notes["fifths"], surface.name
    for (one, ours), (other, theirs) in combinations(
        [(voice, _moves(surface, voice)) for voice in voices], 2
    ):
        _, i, j = np.intersect1d(surface.moment[ours[1]], surface.moment[theirs[1]], return_indices=True)
        a, b, c, d = ours[0][i], ours[1][i], theirs[0][j], theirs[1][j]  # a goes to b, as c goes to d
        alike = ((pitch[b] > pitch[a]) == (pitch[d] > pitch[c])) & ((pitch[b] - pitch[a]) % 12 != 0)
        first, second = ((fifths[x] - fifths[y]) * np.sign(pitch[x] - pitch[y]) for x, y in ((a, c), (b, d)))
        for size, plural in ((1, "fifths"), (0, "octaves")):
            found = np.flatnonzero(alike & (first == size) & (second == size) & (b != d))
            for run in np.split(found, np.flatnonzero((np.diff(found) > 1) | (np.diff(i[found]) > 1)) + 1):
                for k in run[:1] if len(run) >= DOUBLING else run:
                    sound = "unisons" if pitch[a[k]] == pitch[c[k]] and pitch[b[k]] == pitch[d[k]] else plural
                    reason = (
                        f"{name(a[k])} to {name(b[k])} in {one.name} and {name(c[k])} to {name(d[k])} in "
                        f"{other.name} are parallel {sound}"
                    )
                    reason += (
                        f", and so on for {len(run)} moves: a doubling." if len(run) >= DOUBLING else "."
                    )
                    time, notes = surface.times[surface.moment[b[k]]], (a[k], b[k], c[k], d[k])
                    yield _fault(surface, time, f"parallel {plural}", (one, other), notes, reason)


def _singing(surface: Surface, voices: Sequence[Voice], times: np.ndarray) -> np.ndarray:
    """[time, voice]: the place in each voice of the note that sounds at each time, or -1."""
    notes, columns = surface.score.notes, []
    for voice in voices:
        place = np.searchsorted(notes["onset"][voice.notes], times, "right") - 1
        columns.append(np.where((place >= 0) & (notes["end"][voice.notes[place]] > times), place, -1))
    return np.array(columns).T


def _having(
    surface: Surface, voices: Sequence[Voice], places: np.ndarray, tone: int
) -> list[tuple[Voice, int]]:
    """The voices that sing a tone, with their places."""
    return [
        (voice, place)
        for voice, place in zip(voices, places.tolist(), strict=True)
        if place >= 0 and surface.pitch[voice.notes[place]] % 12 == 7 * tone % 12
    ]


def _doubled_leading_tones(analysis: Analysis, surface: Surface, voices: Sequence[Voice]) -> Iterator[Fault]:
    """In a dominant or a leading-tone chord, of the key or of a tonicized one, as the chord begins."""
    starts = np.array([chord.start for chord in analysis.chords])
    for chord, places in zip(analysis.chords, _singing(surface, voices, starts), strict=True):
        key, numeral = chord.parsed()
        tonic = numeral.target.tonic if numeral.target else 0
        leading_tone = key.tonic + tonic + 5
        if numeral.root - tonic not in (1, 5) or leading_tone not in numeral.tones(key):
            continue
        if len(found := _having(surface, voices, places, leading_tone)) > 1:
            notes = [voice.notes[place] for voice, place in found]
            if len(set(notes)) > 1:
                who = " and ".join(f"{surface.name(v.notes[place])} in {v.name}" for v, place in found)
                reason = f"The leading tone of {chord.numeral} in {key.full_name} is doubled: {who}."
                yield _fault(
                    surface, chord.start, "doubled leading tone", [v for v, _ in found], notes, reason
                )


def _onward(surface: Surface, voice: Voice, place: int, following: Chord) -> np.ndarray:
    """The notes that a voice sings after its note at ``place``, until the following chord ends."""
    later = voice.notes[place + 1 : place + 9]
    return later[surface.score.notes["onset"][later] < following.end]


def _resolves(surface: Surface, voice: Voice, place: int, chord: Chord, following: Chord) -> bool:
    """Whether a seventh falls by step, stays, or rises as it may from V43 to I6."""
    note = voice.notes[place]
    steps = (surface.pitch[_onward(surface, voice, place, following)] - surface.pitch[note]).tolist()
    if surface.score.notes["end"][note] > chord.end or not steps or steps[0] == 0:
        return True
    in_tenths = (chord.parsed()[1].inversion, following.parsed()[1].inversion) == (2, 1)
    return -1 in steps or -2 in steps or (in_tenths and steps[0] == 2)


def _unresolved_sevenths(analysis: Analysis, surface: Surface, voices: Sequence[Voice]) -> Iterator[Fault]:
    ends = np.array([chord.end for chord in analysis.chords[:-1]]) - 1e-6
    for (chord, following), places in zip(
        pairwise(analysis.chords), _singing(surface, voices, ends), strict=True
    ):
        (key, numeral), (next_key, next_numeral) = chord.parsed(), following.parsed()
        tones, next_tones = numeral.tones(key), next_numeral.tones(next_key)
        if len(tones) < 4 or numeral.quality in AUGMENTED_SIXTHS or tones[3] in next_tones[3:]:
            continue  # in the same harmony, the seventh may pass to another voice
        found = _having(surface, voices, places, tones[3])
        if found and not any(_resolves(surface, voice, place, chord, following) for voice, place in found):
            voice, place = found[0]
            notes = voice.notes[place : place + 2]
            reason = (
                f"{surface.name(notes[0])} in {voice.name} is the seventh of {chord.numeral}, and goes to "
                f"{surface.name(notes[1])} instead of down by step."
            )
            time = max(chord.start, surface.score.notes["onset"][notes[0]])
            yield _fault(surface, time, "unresolved seventh", [voice], notes.tolist(), reason)


def faults(
    analysis: Analysis, surface: Surface, voices: Sequence[Voice], *, strict: bool = False
) -> tuple[Fault, ...]:
    """Every fault among ``voices``, in order of time."""
    if not voices:
        return ()
    found = [
        *_parallels(surface, voices),
        *_doubled_leading_tones(analysis, surface, voices),
        *_unresolved_sevenths(analysis, surface, voices),
    ]
    return tuple(sorted(found, key=lambda fault: fault.time))
