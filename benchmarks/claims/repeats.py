"""The sentence of a summary that says where the same notes came before."""

import re

from benchmarks.claims.piece import NEAR
from benchmarks.claims.summaries import SUMMARIES
from benchmarks.claims.theory import Key, items, key_of

# In semitones and in fifths. A tritone is spelled either way.
_INTERVALS = {
    "a semitone": (1, {-5}), "a tone": (2, {2}), "a minor third": (3, {-3}), "a major third": (4, {4}),
    "a fourth": (5, {-1}), "a tritone": (6, {-6, 6}), "a fifth": (7, {1}), "a minor sixth": (8, {-4}),
    "a major sixth": (9, {3}), "a minor seventh": (10, {-2}), "a major seventh": (11, {5}), "an octave": (12, {0}),
}  # fmt: skip


def _heard(piece, start, end, *, higher=0, octaves):
    """The pitches at each attack. Without ``octaves``, the bass's pitch class and those of all the notes."""
    moments = [[note.midi + higher for note in moment] for moment in piece.moments(start, end)]
    return [set(each) if octaves else (each[0] % 12, {midi % 12 for midi in each}) for each in moments]


def _is_read(at, chords, words, higher):
    own, theirs = at.harmony, [chord.harmony for chord in chords]
    if same := re.fullmatch("and are read the same way(?: in (.+))?", words):
        key = key_of(same[1]) if same[1] else own.key
        moved = key.sounds_like(Key(own.key.tonic + 7 * higher, own.key.minor))
        return moved and all(each == at.read(own.figure, key) for each in theirs)
    told = words.removeprefix("where they are read as ")
    if count := re.fullmatch(r"(\d+) chords", told):
        return len(theirs) == int(count[1])
    key = key_of(told.rpartition(" in ")[2])
    return theirs == [at.read(each, key) for each in items(told)]


@SUMMARIES.says(
    "(?:Apart from ([a-z, ]+), t|T)he same notes came in bars? {bar}(?: to {bar})?"
    "(?:, (an? [a-z ]+) (higher|lower))?, ((?:and|where they) are read .+)"
)
def _came_before(at, apart, first, last, interval, direction, reading):
    """The place is on the same beat of that bar. A bar in pieces, or under two endings, has several."""
    piece, apart, sign = at.piece, apart or "", -1 if direction == "lower" else 1
    semitones, spellings = _INTERVALS[interval] if interval else (0, {0})
    higher, length, octaves = sign * semitones, at.end - at.start, "octaves" not in apart
    starts = [
        bar["start"] - piece.offset(bar["start"]) + piece.offset(at.start)
        for bar in piece.bars
        if piece.is_in_bar(bar["start"], first)
    ]
    starts = [
        start
        for start in starts
        if start + length < at.start + NEAR
        and piece.is_in_bar(start, first)
        and piece.is_in_bar(start + length - 2 * NEAR, last or first)
    ]
    yield "bar number", bool(starts)
    ours = _heard(piece, at.start, at.end, higher=higher, octaves=octaves)
    starts = [start for start in starts if _heard(piece, start, start + length, octaves=octaves) == ours]
    yield "the same notes before", bool(starts)
    if starts and "spelling" not in apart:
        names = {note.name for note in piece.during(starts[0], starts[0] + length)}
        yield "spelling", any({name + sign * step for name in at.names} == names for step in spellings)
    if starts:
        found = (piece.chords_in(start + NEAR, start + length - NEAR) for start in starts)
        yield "numeral and key", any(_is_read(at, chords, reading, higher) for chords in found)
