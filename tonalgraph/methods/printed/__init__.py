"""Printed harmony as evidence: chord symbols and figures become notes in a copy of the score, for any method.
It may import ``model`` and what that may."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from tonalgraph.methods.printed import figures, naming, symbols
from tonalgraph.methods.printed.written import NEAR, Asked, WrittenNotes
from tonalgraph.model import Analysis, Part, Pin, Score, WrittenNote
from tonalgraph.model.numbering import named_bars
from tonalgraph.model.score import NOTE
from tonalgraph.model.time import snap
from tonalgraph.support import limits

_MIDDLE_C, _TENOR_C = 60, 48


@dataclass(frozen=True)
class Realisation:
    """The ``notes`` of a score with those that its print asks for, as a score, or None if none were added.

    ``binding`` are the chords with nothing else to go by. ``used`` has the numbers of the bars in which
    "chord symbols" and "figures" were used.
    """

    notes: Score | None
    binding: tuple[Asked, ...]
    used: dict[str, list[str]]

    def remarks(self, *, chosen: bool) -> Iterator[str]:
        """What the user is to be told. One who has ``chosen`` to use the print knows that it was used."""
        if self.used and not chosen:
            where = ", and ".join(f"the {kind} in {named_bars(bars)}" for kind, bars in self.used.items())
            yield f"{where} were used as evidence, since the notes alone are thin (see --printed)"

    def on(self, score: Score, analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
        """A method's analysis of the copy, as one of the written ``score``."""
        return replace(naming.held_to(analysis, self.binding, pins), score=score)


_MADE: WeakKeyDictionary[Score, dict[bool, Realisation]] = WeakKeyDictionary()


def realise(score: Score, *, everywhere: bool = False) -> Realisation:
    """Play the printed harmony where the notes are thin, or ``everywhere``. Symbols count before figures.

    One score always gives the same copy, so that what a method has worked out for it can be kept.
    """
    made = _MADE.setdefault(score, {})
    if everywhere not in made:
        made[everywhere] = _realise(score, everywhere)
    return made[everywhere]


def _by_bar(score: Score, chords: Iterator[Asked]) -> Iterator[tuple[int, Asked]]:
    """Each chord is struck again at a barline."""
    bars = score.bars
    for chord in chords:
        for index in range(bars.index_at(chord.start), bars.index_at(chord.end - NEAR) + 1):
            start, end = max(chord.start, bars[index].start), min(chord.end, bars[index].end)
            if snap(end) > snap(start):
                yield index, chord._replace(start=snap(start), end=snap(end))


def _realise(score: Score, everywhere: bool) -> Realisation:
    written = WrittenNotes(score)
    wanted = written.thin | everywhere
    chords = [(bar, chord) for bar, chord in _by_bar(score, symbols.asked(score, written)) if wanted[bar]]
    with_symbols = {bar for bar, _ in chords}
    figured = _by_bar(score, figures.asked(score, written))
    chords += [(bar, chord) for bar, chord in figured if wanted[bar] and bar not in with_symbols]
    chords.sort(key=lambda item: item[1].start)
    added: list[tuple] = []
    binding, used = [], dict[str, list[str]]()
    for bar, chord in chords:
        one_line, lowest = written.is_one_line(chord.start, chord.end), written.lowest(chord.start, chord.end)
        needs_bass = chord.root is not None and (one_line or lowest is None or lowest[0] >= _MIDDLE_C)
        added += [note[:-1] for note in _voiced(chord, lowest, len(score.parts), needs_bass)]
        limits.check(len(added), limits.MAX_NOTES, "notes for the chord symbols and figures")
        if chord.firm and (one_line or needs_bass):
            binding.append(chord)
        used.setdefault("figures" if chord.root is None else "chord symbols", []).append(
            score.bars[bar].number
        )
    if not added:
        return Realisation(None, (), used)
    played = score.with_notes(np.concatenate([score.notes, np.array(added, NOTE)]))
    played = replace(played, parts=(*score.parts, Part("Printed harmony")), musicxml=None)
    return Realisation(played, tuple(binding), used)


def _voiced(chord: Asked, lowest: tuple[int, int] | None, part: int, needs_bass: bool) -> list[WrittenNote]:
    """In close position: above a written bass, or else under the melody and over a bass of its own."""

    def note(tone: int, floor: int) -> WrittenNote:
        return WrittenNote(chord.start, chord.end, floor + (7 * tone - floor) % 12, tone, part)

    tones = dict.fromkeys(naming.without_added_sixth(chord))
    least, greatest = lowest or (_MIDDLE_C, _TENOR_C)
    if not needs_bass:
        return [note(tone, max(_TENOR_C + 7, greatest + 1)) for tone in tones]
    floor = max(0, min(_TENOR_C + 4, least - 11))
    return [note(chord.bass, floor - 12), *(note(tone, floor) for tone in tones)]
