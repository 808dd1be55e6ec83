"""The annotated score as lines of music in SVG. ``page.drawing`` lists the ids and classes in them.

Engraving the notes is slow, and drawing marks on them is quick. So a program that shows changing labels keeps the
systems of an :class:`Engraver`, and makes a new ``Drawing`` of each.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis, Score
from tonalgraph.notation import annotation
from tonalgraph.notation.page import layout, notes
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.marks import PageMarks, marks_of
from tonalgraph.notation.page.system import System
from tonalgraph.notation.sheet import Sheet, score_of
from tonalgraph.notation.withholding import withhold_answers


def _plain_sheet(score: Score) -> Sheet:
    annotation.erase(sheet := Sheet(score, layout=False))
    return sheet


def _worksheet(score: Score, *, symbols: bool) -> Sheet:
    withhold_answers(sheet := _plain_sheet(score), symbols=symbols)
    return sheet


def _shown_bars(score: Score, bars: range | None) -> range:
    count = len(score.bars)
    if not (shown := range(count) if bars is None else range(max(0, bars.start), min(count, bars.stop))):
        raise UsageError(f"there are no such bars to engrave; the score has {count}")
    return shown


class Engraver:
    """Engraves a score's notes alone. It keeps the document open, so that further bars cost only their own time.

    Where Verovio cannot show the user's own document, the score's notes are engraved afresh.
    """

    def __init__(self, score: Score, sheet_of: Callable[[Score], Sheet] = _plain_sheet) -> None:
        self._score, self._sheet_of = score, sheet_of

    @cached_property
    def _own(self) -> Sheet | None:
        if self._score.musicxml is None or notes.lacks_note_values(sheet := self._sheet_of(self._score)):
            return None
        return notes.prepared(sheet)

    @cached_property
    def _afresh(self) -> Sheet:
        return notes.prepared(self._sheet_of(replace(self._score, musicxml=None)))

    def systems(
        self, marks: PageMarks, *, bars: range | None = None, width: int | None = None
    ) -> list[System]:
        """Spaced so that ``marks`` fit under them.

        ``bars`` holds indices into ``score.bars``. A smaller ``width`` gives fewer bars on a line.
        """
        shown, phone = _shown_bars(self._score, bars), width is not None and width <= layout.PHONE_WIDTH

        def engraved(sheet: Sheet) -> list[System]:
            room = layout.room_for(marks, notes.mark_scale(sheet), phone=phone)
            return notes.systems(sheet, shown, room=room, width=width, airy=bool(marks.tones))

        if self._own is not None:
            try:
                return engraved(self._own)
            except notes.EngravingError:
                del self._own  # so that two documents are not open at once
        return engraved(self._afresh)


def drawings(
    analysis: Analysis, *, bars: range | None = None, width: int | None = None, **shown: Any
) -> list[Drawing]:
    """Each system with its marks. ``shown`` are the keywords of ``page.marks.marks_of``."""
    score = score_of(analysis)
    marks = marks_of(analysis, bars=_shown_bars(score, bars), **shown)
    engraver = Engraver(score, partial(_worksheet, symbols=marks.symbols) if marks.blank else _plain_sheet)
    return [Drawing(system, marks) for system in engraver.systems(marks, bars=bars, width=width)]
