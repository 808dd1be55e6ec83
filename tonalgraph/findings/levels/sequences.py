"""Harmonic sequences: a model of two chords that is copied at other pitches, in the same rhythm."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tonalgraph.findings.levels.piece import FunctionalReading, note_names
from tonalgraph.model.levels import LevelSpan
from tonalgraph.theory.pitch import letters

# By the two moves of the root, in steps up the scale. Either may come first.
_NAMES = {
    (3, 3): "falling fifths",
    (4, 4): "rising fifths",
    (1, 4): "falling thirds",
    (2, 3): "falling thirds",
    (3, 5): "rising steps",
    (3, 6): "rising thirds",
}
_MOVES = ("", "up a step", "up a third", "down a fifth", "down a fourth", "down a third", "down a step")
_SHIFTS = ("", "a step higher", "a third higher", "", "", "a third lower", "a step lower")
_LONGEST_MODEL = 4  # bars


class Sequence(NamedTuple):
    chords: range
    span: LevelSpan


class _RootRun(NamedTuple):
    """Chords in a row that have one root."""

    chords: range
    start: float
    length: float
    root: int
    inversion: int


def _passages(piece: FunctionalReading) -> Iterator[list[_RootRun]]:
    """The harmonies, cut at the cadences that no sequence runs through."""
    found: list[_RootRun] = []
    for index, step in enumerate(piece.steps):
        root, length = step.bass if step.numeral.cadential else step.root, round(step.end - step.start, 4)
        if found and found[-1].root == root:
            chords = range(found[-1].chords.start, index + 1)
            found[-1] = found[-1]._replace(chords=chords, length=round(step.end - found[-1].start, 4))
        else:
            found.append(_RootRun(range(index, index + 1), step.start, length, root, step.numeral.inversion))
        if index in piece.cadences and piece.cadences[index].type in ("PAC", "HC"):
            yield found
            found = []
    yield found


def _copies(harmonies: list[_RootRun], moves: list[int], first: int) -> int:
    """Where the copying of the model at ``first`` ends. The last chord may be of any length or position.

    Falling fifths are heard from their roots alone, so their positions are free, and so is their first length.
    """
    end, fifths = first + 2, moves[first] == moves[first + 1] == 3
    while end < len(harmonies) and moves[end - 1] == moves[first + (end - 1 - first) % 2]:
        model, copy = harmonies[end - 2], harmonies[end]
        in_time = model.length == copy.length or (fifths and end == first + 2)
        end += 1
        if not in_time or not (fifths or model.inversion == copy.inversion):
            break
    return end


def _copied(
    piece: FunctionalReading, harmonies: list[_RootRun], moves: list[int], first: int
) -> tuple[int, str, str] | None:
    """The end, name and reason of a sequence. One copy is enough only if the melody is copied too."""
    one, other = moves[first : first + 2]
    name, shift = _NAMES.get((min(one, other), max(one, other))), (one + other) % 7
    start, length = harmonies[first].start, harmonies[first + 2].start - harmonies[first].start
    if not name or length > _LONGEST_MODEL * piece.bar_length(start):
        return None
    end = _copies(harmonies, moves, first)
    tune = piece.transposition(start, start + length, length)
    melodic = tune is not None and tune % 7 == shift
    if end - first < (4 if melodic else 6 if name == "falling fifths" else 5):
        return None
    roots = note_names(harmony.root for harmony in harmonies[first:end])
    motion = f"{_MOVES[one]} and {_MOVES[other]} in turn"
    if one == other:
        motion = f"{'down' if one == 3 else 'up'} a fifth each time"
    reason = f"The roots go {motion} ({roots}), so each pair of chords comes again {_SHIFTS[shift]}."
    return end, name, reason + " The melody moves with them." * melodic


def _parallel(harmonies: list[_RootRun], moves: list[int], first: int) -> tuple[int, str, str] | None:
    """The same, of four or more first inversions that move by step."""
    end = first
    while (
        end < len(harmonies)
        and harmonies[end].inversion == 1
        and (end == first or moves[end - 1] == moves[first])
    ):
        end += 1
    if moves[first] not in (1, 6) or end - first < 4:
        return None
    way, roots = "rise" if moves[first] == 1 else "fall", note_names(h.root for h in harmonies[first:end])
    return end, "parallel six-threes", f"Chords in first inversion {way} by step, on the roots {roots}."


def sequences(piece: FunctionalReading) -> list[Sequence]:
    found = []
    for harmonies in _passages(piece):
        moves, first = [letters(one.root, other.root) for one, other in pairwise(harmonies)], 0
        while first + 4 <= len(harmonies):
            if match := _copied(piece, harmonies, moves, first) or _parallel(harmonies, moves, first):
                end, name, reason = match
                chords = range(harmonies[first].chords.start, harmonies[end - 1].chords.stop)
                found.append(Sequence(chords, piece.span("sequence", chords, name, name, reason)))
            first = match[0] if match else first + 1
    return found
