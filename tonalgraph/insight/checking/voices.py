"""The separate voices of a score, if it is written in them."""

from dataclasses import dataclass

import numpy as np

from tonalgraph.insight.surface import Surface
from tonalgraph.model import Score

MOST_VOICES = 8  # with more, as in an orchestra, parts double one another by design
_MOST_LINES = 64  # before doublings are left out
_STEADY = 0.8  # the share of a line's chords that have its usual size, and of all notes that lie in voices


@dataclass(frozen=True, eq=False)
class Voice:
    """A line of single notes: indices into ``Score.notes``, in order of time."""

    name: str
    notes: np.ndarray


def part_name(score: Score, part: int) -> str:
    """A part's name, with its number if it has no name of its own."""
    name = " ".join(score.parts[part].name.split())
    shared = sum(other.name == score.parts[part].name for other in score.parts) > 1
    return f"{name} (part {part + 1})" if name and shared else name or f"part {part + 1}"


def _strands(notes: np.ndarray, line: np.ndarray) -> list[np.ndarray]:
    """A written voice as lines of single notes, highest first: two for a hymn's soprano and alto on one stem."""
    firsts = np.flatnonzero(np.diff(notes["onset"][line], prepend=-1))
    sizes = np.diff(firsts, append=len(line))
    usual = int(np.bincount(sizes).argmax())
    if usual > 6 or np.mean(sizes == usual) < (_STEADY if usual == 1 else 2 / 3):
        return []
    return [line[firsts + np.maximum(sizes - 1 - rank, 0)] for rank in range(usual)]


def _is_figuration(notes: np.ndarray) -> bool:
    """Whether a line is quick broken chords, as an Alberti bass is."""
    leaps = np.abs(np.diff(notes["pitch"])) > 2
    return len(leaps) >= 8 and np.median(notes["end"] - notes["onset"]) <= 0.5 and leaps.mean() > 0.6


def _without_doublings(surface: Surface, voices: list[Voice]) -> list[Voice]:
    """The voices, less any that follows an earlier one at the unison or octave, as a continuo does a cello."""
    struck = surface.moment * 12 + surface.pitch % 12
    kept: list[Voice] = []
    for voice in voices:
        shares = (np.isin(struck[voice.notes], struck[other.notes]).mean() for other in kept)
        if len(voice.notes) < 16 or max(shares, default=0) < 2 / 3:
            kept.append(voice)
    return kept


def separate_voices(surface: Surface) -> list[Voice]:
    """The voices, part by part and highest first; none for a texture of chords or figuration."""
    score, notes = surface.score, surface.score.notes
    if surface.lines.max() >= 4 * _MOST_LINES:
        return []
    voices = []
    for part in np.flatnonzero(np.bincount(notes["part"])).tolist():
        own = notes["part"] == part
        lines = np.flatnonzero(np.bincount(surface.lines[own]))
        strands = [s for line in lines for s in _strands(notes, np.flatnonzero(surface.lines == line))]
        if len(strands) > 1:
            strands = [strand for strand in strands if not _is_figuration(notes[strand])]
        strands.sort(key=lambda strand: -surface.pitch[strand].mean())
        name = part_name(score, part)
        for rank, strand in enumerate(strands, start=1):
            voices.append(Voice(f"{name} voice {rank}" if len(strands) > 1 else name, strand))
    held = sum(len(voice.notes) for voice in voices)
    if len(voices) > _MOST_LINES or held < _STEADY * len(notes):
        return []
    voices = _without_doublings(surface, voices)
    return voices if 2 <= len(voices) <= MOST_VOICES else []
