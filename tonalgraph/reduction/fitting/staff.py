"""Writing a hand's chords on its staff, with a second voice only where that helps the reader."""

from itertools import groupby

import numpy as np

from tonalgraph.model import NOTE, BarMap, Metre
from tonalgraph.model.time import TICKS
from tonalgraph.reduction.fitting.keyboard import Grip, Hand, HandVoice
from tonalgraph.reduction.levels import RINGS


def _beamed(metre: Metre) -> float:
    """Quarter notes under one beam: a beat, but a whole bar of 3/8."""
    return metre.beat if metre.beat >= 1 else metre.beat * metre.groups[0]


def _overlap(outer: HandVoice, chords: list[Grip]) -> bool:
    return any(outer.during(chord.start, chord.end) for chord in chords)


def _absorb(outer: HandVoice, inner: list[Grip], beat: int) -> list[Grip]:
    """The inner chords of a bar that need their own stems. Or none, if all can share the outer line's."""
    partners = [partner for chord in inner if (partner := outer.struck_at(chord.start))]
    lone = len(inner) == 1 and inner[0].end - inner[0].start <= beat

    def can_be_cut(chord: Grip, partner: Grip) -> bool:
        """If it loses a third at most, or is a bar's only inner chord and begins a run."""
        length, left = chord.end - chord.start, partner.end - partner.start
        return left <= length and (3 * left >= 2 * length or (lone and 2 * left < beat))

    if len(partners) < len(inner) or not all(map(can_be_cut, inner, partners)):
        return inner
    for chord, partner in zip(inner, partners, strict=True):
        partner.keys += chord.keys
    return []


def _continue_line(outer: HandVoice, inner: list[Grip], start: int, end: int) -> list[Grip]:
    """The inner chords of a beat, with the notes next to them that had shared the outer line's stems."""
    line = HandVoice(list(inner), [chord.start for chord in inner])
    shared = [c for c in outer.during(start, end) if len(c.keys) > 1 and start <= c.start and c.end <= end]
    for chord in shared + shared[::-1]:
        touches = line.during(chord.start - 1, chord.end + 1)
        if len(chord.keys) > 1 and touches and not line.during(chord.start, chord.end):
            line.add(Grip(chord.start, chord.end, chord.keys[1:]))
            del chord.keys[1:]
    return line.chords


def _is_stray(hand: Hand, chord: Grip, beat: int) -> bool:
    """Whether a short inner chord is struck by itself under a held note, with rests on both sides."""
    alone = len(hand.inner.during(chord.start - 1, chord.end + 1)) == 1
    short = chord.end - chord.start < beat / 2
    return alone and short and not hand.outer.struck_at(chord.start) and _overlap(hand.outer, [chord])


def _lengthen(hand: Hand, other: Hand, inner: list[Grip], beat: int) -> list[Grip]:
    """The inner chords of a bar, but for short ones that can take the length of their outer note."""
    left = []
    for chord in inner:
        partner = hand.outer.struck_at(chord.start)
        if partner and chord.end < partner.end <= chord.start + beat:
            crossing = (
                (ours.pitch - theirs.pitch) * hand.side <= 0
                for held in other.during(chord.end, partner.end)
                for theirs in held.keys
                for ours in chord.keys
            )
            if not hand.inner.during(chord.end, partner.end) and not any(crossing):
                partner.keys += chord.keys
                continue
        left.append(chord)
    return left


def _voices(hand: Hand, other: Hand, bars: BarMap) -> list[tuple[Grip, bool]]:
    """Each inner chord that keeps a stem of its own, and whether that is in the second voice."""
    voiced: list[tuple[Grip, bool]] = []
    for index, chords in groupby(hand.inner.chords, key=lambda chord: bars.index_at(chord.start / TICKS)):
        bar = bars[index]
        beat, barline = round(_beamed(bar.metre) * TICKS), round((bar.start - bar.offset) * TICKS)
        inner = [chord for chord in chords if not _is_stray(hand, chord, beat)]
        inner = _absorb(hand.outer, _lengthen(hand, other, inner, beat), beat)
        in_beats: dict[int, list[Grip]] = {}
        for chord in inner:
            in_beats.setdefault(chord.start - (chord.start - barline) % beat, []).append(chord)
        for start, run in in_beats.items():
            if second := _overlap(hand.outer, run):  # if not, they fill a rest of the outer line
                free = max(start, voiced[-1][0].end if voiced else 0, round(bar.start * TICKS))
                run = _continue_line(hand.outer, run, free, min(start + beat, round(bar.end * TICKS)))
            voiced += [(chord, second) for chord in run]
    return voiced


def _tie_over(voiced: list[tuple[Grip, bool]], seconds: dict[int, float]) -> list[tuple[Grip, bool]]:
    """Join chords that are the same notes, cut by a barline, for as long as they would ring."""
    joined = voiced[:1]
    for chord, second in voiced[1:]:
        last, was_second = joined[-1]
        same = last.end == chord.start and set(last.keys) == set(chord.keys) and second == was_second
        if same and seconds[chord.start] - seconds[last.start] < RINGS:
            last.end = chord.end
        else:
            joined.append((chord, second))
    return joined


def staff_notes(
    hand: Hand, other: Hand, sources: np.ndarray, bars: BarMap, seconds: dict[int, float]
) -> np.ndarray:
    """A hand's notes, spelled as the ``sources`` that its keys stand for."""
    voiced = _tie_over(_voices(hand, other, bars), seconds) + [(chord, False) for chord in hand.outer.chords]
    keys = np.array([(c.start, c.end, *key, second) for c, second in voiced for key in c.keys], np.int64)
    start, end, pitch, row, second = keys.reshape(-1, 5).T
    notes = sources[list(NOTE.names or ())][row].astype(NOTE)
    notes["onset"], notes["end"], notes["pitch"] = start / TICKS, end / TICKS, pitch
    notes["part"], notes["staff"] = 0, 1 if hand.side > 0 else 2
    notes["voice"] = 2 * notes["staff"] - 1 + second
    return notes
