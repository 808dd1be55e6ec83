"""What is kept of each piece of a corpus."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tonalgraph.corpora.running import planning
from tonalgraph.model import Analysis, Cadence, Chord, Reading
from tonalgraph.model.stretches import KINDS, Pedal, Phrase, Suspension
from tonalgraph.surface.slices import NO_NOTE, Slices
from tonalgraph.theory.pitch import note_name

FOLDER_NAMES_THE_PIECE = ("score", "analysis")  # as in When in Rome


@dataclass(frozen=True)
class PieceSummary:
    """What a report keeps of one file. A kind of finding is None if the file does not say."""

    name: str
    title: str
    composer: str
    bars: int
    chords: tuple[Chord, ...]
    cadences: tuple[Cadence, ...] | None
    folder: str = "."
    suspensions: tuple[Suspension, ...] | None = None
    pedals: tuple[Pedal, ...] | None = None
    phrases: tuple[Phrase, ...] | None = None
    phrase_lengths: tuple[int, ...] = ()  # in bars
    method: str = ""
    outer_notes: tuple[tuple[str | None, str | None], ...] = ()  # for each chord, if there is a score


def _phrase_lengths(analysis: Analysis) -> tuple[int, ...]:
    """Each phrase's bars, from the barline nearest to its start up to the bar in which it arrives."""
    bars, lengths = analysis.bars, []
    counted = list(accumulate(bar.offset == 0 for bar in bars))
    for phrase in analysis.phrases:
        bar, offset = bars.locate(phrase.start)
        first = counted[bars.index_at(phrase.start)] + (2 * offset >= bar.metre.length)
        lengths.append(max(1, counted[bars.index_at(phrase.arrival)] - first + 1))
    return tuple(lengths)


def _outer_notes(analysis: Analysis) -> tuple[tuple[str | None, str | None], ...]:
    """The lowest and the highest note at the first moment of each chord at which anything sounds."""
    if analysis.score is None:
        return ()
    notes = analysis.score.notes
    slices = Slices.at_changes(notes, np.array([chord.start for chord in analysis.chords]))

    def name(note: int) -> str:
        return note_name(int(notes["pitch"][note]), int(notes["fifths"][note]))

    found: list[tuple[str | None, str | None]] = []
    for chord in analysis.chords:
        within = range(len(slices))[slices.during(chord.start, chord.end)]
        at = next((index for index in within if slices.bass[index] != NO_NOTE), None)
        found.append((None, None) if at is None else (name(slices.bass[at]), name(slices.top[at])))
    return tuple(found)


def piece_of(name: str, analysis: Analysis, *, stored: bool = False) -> PieceSummary:
    """``stored`` says that the file ``name`` held the analysis, and no score."""
    chords = tuple(replace(chord, alternatives=()) for chord in analysis.chords)
    silent = stored and not analysis.cadences and not name.lower().endswith(".json")
    bars = sum(bar.offset == 0 for bar in analysis.bars)  # pickups and second halves are no new bars
    stretches = {kind: getattr(analysis, kind) for kind in KINDS if kind not in analysis.unstated}
    cadences = None if silent else tuple(analysis.cadences)
    piece = PieceSummary(name, analysis.title, analysis.composer, bars, chords, cadences, **stretches)
    return replace(
        piece,
        phrase_lengths=_phrase_lengths(analysis),
        method=analysis.method,
        outer_notes=_outer_notes(analysis),
    )


def folders(paths: Sequence[Path]) -> list[str]:
    """The folder that holds each piece, from the one that holds them all."""
    pieces = [planning.absolute(path) for path in paths]
    pieces = [path.parent if path.stem in FOLDER_NAMES_THE_PIECE else path for path in pieces]
    return [place.parent.as_posix() for place in planning.below_common_folder(pieces)]


class KeyRun(NamedTuple):
    """Chords in one key, with each repeated numeral taken once. ``indices`` are those of their chords."""

    key: str
    figures: list[str]
    indices: list[int]

    @property
    def minor(self) -> bool:
        return self.key[0].islower()


@lru_cache(maxsize=16384)
def standard(key: str, numeral: str) -> Reading:
    """One spelling for each reading: ``V4/3`` is ``V43``, and ``V9`` is ``V7``."""
    return Reading.of(*Reading(key, numeral).parsed())


def passages(chords: Sequence[Chord]) -> list[KeyRun]:
    """A piece, cut at each change of key. A pivot chord ends one passage and begins the next."""
    found: list[KeyRun] = []
    for index, chord in enumerate(chords):
        for written in filter(None, (chord.pivot, chord)):
            reading = standard(written.key, written.numeral)
            if not found or found[-1].key != reading.key:
                found.append(KeyRun(reading.key, [], []))
            if found[-1].figures[-1:] != [reading.numeral]:
                found[-1].figures.append(reading.numeral)
                found[-1].indices.append(index)
    return found
