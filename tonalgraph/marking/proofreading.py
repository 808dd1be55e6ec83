"""Checking a score: its spelling, and its voice leading if it is in separate voices."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tonalgraph.marking.part_writing.rules import faults
from tonalgraph.marking.part_writing.voices import part_name, separate_voices
from tonalgraph.model import Analysis, Score
from tonalgraph.model.verdicts import Fault, MisspelledBars, Misspelling
from tonalgraph.surface import Surface
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import note_name
from tonalgraph.theory.quality import AUGMENTED_SIXTHS, MEMBERS

# A passage is misspelled if it has this many wrong notes, a bar apart at most, and they are this share of it.
PASSAGE_NOTES, PASSAGE_SHARE = 4, 0.1


@dataclass(frozen=True)
class ScoreCheck:
    """What is probably wrong in a score. ``voices`` is empty if it is not in separate voices."""

    misspellings: tuple[Misspelling, ...]
    passages: tuple[MisspelledBars, ...]
    voices: tuple[str, ...]
    voice_leading: tuple[Fault, ...]

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values."""
        return {"format_version": 1, **asdict(self)}


def _why(analysis: Analysis, surface: Surface, note: int) -> str:
    """The best reason for a corrected note's spelling."""
    notes = surface.score.notes
    fifths, chord = int(notes["fifths"][note]), analysis.chord_at(notes["onset"][note])
    key, numeral = chord.parsed()
    if fifths in (tones := numeral.tones(key)):
        member = "a tone" if numeral.quality in AUGMENTED_SIXTHS else f"the {MEMBERS[tones.index(fifths)]}"
        return f"it is {member} of {chord.symbol}, {chord.numeral} in {key.full_name}"
    if fifths in key.scale:
        return f"it is degree {key.scale.index(fifths) + 1} of {key.full_name}"
    after = surface.neighbours[1][note]
    if after >= 0 and abs(notes["fifths"][after] - fifths) == 5:
        rises = notes["fifths"][after] < fifths
        return f"it {'leads up' if rises else 'falls'} to {Pitch(int(notes['fifths'][after]))}"
    return f"that makes plainer intervals with the notes around it, in {key.full_name}"


def _misspellings(written: Score, analysis: Analysis, surface: Surface) -> Iterator[Misspelling]:
    names = [part_name(written, part) for part in range(len(written.parts))]
    for note in np.flatnonzero(written.notes["fifths"] != surface.score.notes["fifths"]).tolist():
        row = written.notes[note]
        bar, offset = written.bars.locate(float(row["onset"]))
        wrong, right = note_name(int(row["pitch"]), int(row["fifths"])), surface.name(note)
        reason = f"{wrong} should be {right}: {_why(analysis, surface, note)}."
        yield Misspelling(
            note, bar.number, offset, bar.beat_at(offset), names[row["part"]], wrong, right, reason
        )


def misspelled_passages(written: Score, corrected: Score) -> Iterator[MisspelledBars]:
    """The runs of bars in which misspellings are too many to be slips."""
    old, new = written.notes["fifths"], corrected.notes["fifths"]
    bar, wrong = written.bars.indices_at(written.notes["onset"]), np.flatnonzero(old != new)
    for run in np.split(wrong, np.flatnonzero(np.diff(bar[wrong]) > 2) + 1):
        if len(run) < PASSAGE_NOTES:
            continue
        first, last = bar[run[0]], bar[run[-1]]
        count = int(bar.searchsorted(last, "right") - bar.searchsorted(first))
        if len(run) >= PASSAGE_SHARE * count:
            swaps = Counter(zip(old[run].tolist(), new[run].tolist(), strict=True)).most_common(3)
            examples = ", ".join(f"{Pitch(was)} for {Pitch(meant)}" for (was, meant), _ in swaps)
            start, end = written.bars[first].number, written.bars[last].number
            place = f"m{start}" if start == end else f"m{start}-{end}"
            reason = (
                f"The whole passage {place} seems misspelled: {len(run)} of its {count} notes ({examples})."
            )
            yield MisspelledBars(start, end, reason)


def proofread(
    written: Score, corrected: Score, analysis: Analysis, *, strict: bool = False, given: Score | None = None
) -> ScoreCheck:
    """Check a score, given its respelled notes and their analysis. ``strict`` is for exercises, set as ``given``."""
    surface = Surface.of(corrected)
    voices = separate_voices(surface)
    return ScoreCheck(
        tuple(_misspellings(written, analysis, surface)),
        tuple(misspelled_passages(written, corrected)),
        tuple(voice.name for voice in voices),
        faults(analysis, surface, voices, strict=strict, given=given),
    )
