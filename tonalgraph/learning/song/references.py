"""What a corpus's labels say of a score."""

import re
from collections.abc import Iterable

import numpy as np

from tonalgraph.errors import InputError, naming
from tonalgraph.learning.corpus import number_in, read_table
from tonalgraph.learning.song.corpus import Labelled
from tonalgraph.model import Metre, Score
from tonalgraph.model.time import ticks
from tonalgraph.song.strikes import bars_of
from tonalgraph.support.files import FilePath


def labelled_parts(score: Score, path: FilePath) -> np.ndarray:
    """The part that a ``.melody.csv`` file names at the middle of each bar, or -1 before its first row."""
    entries, staves = [], np.ones(len(score.parts), int)
    np.maximum.at(staves, score.notes["part"], score.notes["staff"])
    with naming(path):
        for row in read_table(path, "measure", "beat", "part_num"):
            published = bool(row.get("measure_fraction"))  # Hauptstimme counts a harp's staves as two parts
            owners = np.repeat(np.arange(len(staves)), staves if published else 1).tolist()
            if not 0 <= (part := int(number_in(row, "part_num"))) < len(owners):
                raise InputError(f"part_num is {part}, but the score has {len(owners)} parts, from 0")
            for bar in score.bars.numbered(row["measure"].removesuffix(".0"))[:1]:
                beat = bar.metre.length if bar.metre == Metre(3, 8) else bar.metre.beat  # 3/8 is in one
                offset = max(0, number_in(row, "beat") - 1) * beat
                if published:  # its beats are often wrong
                    offset = min(max(number_in(row, "measure_fraction"), 0), 1) * bar.metre.length
                entries.append((bar.start - bar.offset + offset, owners[part]))
        if not entries:
            raise InputError("names no bar of the score")
    entries.sort(key=lambda entry: entry[0])
    middles = [(bar.start + bar.end) / 2 + 1e-3 for bar in score.bars]
    parts = np.array([-1] + [part for _, part in entries])
    return parts[np.searchsorted([time for time, _ in entries], middles)]


def labelled_melody(score: Score, path: FilePath) -> np.ndarray:
    """The indices in ``score.notes`` of the top line of the part that is labelled in each bar."""
    notes = score.notes
    own = np.flatnonzero(notes["part"] == labelled_parts(score, path)[score.bars.indices_at(notes["onset"])])
    return own[np.diff(notes["onset"][own], append=np.inf) > 0]


def parts_with_melody(score: Score, melody: np.ndarray) -> np.ndarray:
    """For each bar and part: does the part strike 80% of the bar's ``melody``, in any octave?"""
    notes = score.notes
    heard = ticks(notes["onset"]) * 12 + notes["pitch"] % 12
    bar = score.bars.indices_at(notes["onset"][melody])
    wanted = np.bincount(bar, minlength=len(score.bars))
    right = np.zeros((len(score.bars), len(score.parts)), bool)
    for part in range(len(score.parts)):
        struck = np.bincount(bar, np.isin(heard[melody], heard[notes["part"] == part]), len(score.bars))
        right[:, part] = (wanted > 0) & (5 * struck >= 4 * wanted)
    return right


def melody_track(piece: Labelled, score: Score) -> int:
    """The part that a song's row of ``index.tsv`` names."""
    names = [part.name for part in score.parts]
    if piece.melody_track not in names:
        raise InputError(f"{piece.music}: has no track named {piece.melody_track!r}, its melody_track")
    return names.index(piece.melody_track)


def bars_struck(score: Score, part: int) -> np.ndarray:
    """For each bar and part: is it ``part``, and does one of its notes start there?"""
    right = np.zeros((len(score.bars), len(score.parts)), bool)
    right[bars_of(score, score.notes["onset"][score.notes["part"] == part]), part] = True
    return right


def melody_labels(piece: Labelled, score: Score) -> tuple[np.ndarray, np.ndarray]:
    """Whether each part is right as the melody of each bar, and which bars are to be judged."""
    if piece.melody_table:
        right = parts_with_melody(score, labelled_melody(score, piece.melody_table))
        return right, right.sum(axis=1) > 0
    return bars_struck(score, melody_track(piece, score)), np.ones(len(score.bars), bool)


def labelled_form(piece: Labelled, form: str) -> list[tuple[int, int, str]]:
    """A form such as ``i4A8B8`` as each section's first bar (from 0), its end and its letter."""
    sections, bar = [], piece.form_first_bar - 1
    if not re.fullmatch(r"(\s*[A-Za-z][1-9]\d{0,3})+", form):
        raise InputError(f"{piece.music}: its form {form[:40]!r} is not letters and lengths, as in i4A8B8")
    for letter, length in re.findall(r"([A-Za-z])(\d+)", form):
        sections.append((bar, bar + int(length), letter))
        bar += int(length)
    return sections


def letter_of_bars(sections: Iterable[tuple[int, int, str]]) -> dict[int, str]:
    """The letter of every bar that the sections cover."""
    return {bar: letter for first, end, letter in sections for bar in range(first, end)}
