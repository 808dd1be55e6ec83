"""The engraved pages of one score. The notes of a page are engraved once, whatever labels go on them later."""

from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from threading import Lock, Timer
from typing import NamedTuple

from tonalgraph.errors import TonalgraphError
from tonalgraph.model import Score
from tonalgraph.notation.engraving import Engraver
from tonalgraph.notation.page.marks import PageMarks
from tonalgraph.notation.page.system import System

MOST_PAGES = 8
_PAUSE = 0.2  # seconds that are left to the rest of the screen, before a page is engraved ahead
_serial_number = count().__next__


class Page(NamedTuple):
    serial: int
    systems: list[System]


class Pages:
    """Keeps the pages that were used last."""

    def __init__(self, score: Score) -> None:
        self._engraver, self._engraving, self._keeping = Engraver(score), Lock(), Lock()
        self._kept: OrderedDict[tuple, Page] = OrderedDict()
        self._ahead: Timer | None = None

    def _known(self, key: tuple) -> Page | None:
        with self._keeping:
            if key in self._kept:
                self._kept.move_to_end(key)
            return self._kept.get(key)

    def get(self, bars: range, width: int, marks: PageMarks) -> Page:
        """A new page is spaced for ``marks``. One that is kept does not wait for another that is under way."""
        key = bars, width, marks.symbols, bool(marks.tones)
        if page := self._known(key):
            return page
        with self._engraving:
            if page := self._known(key):
                return page
            page = Page(_serial_number(), self._engraver.systems(marks, bars=bars, width=width))
            with self._keeping:
                self._kept[key] = page
                while len(self._kept) > MOST_PAGES:
                    self._kept.popitem(last=False)
        return page

    def prepare(self, bars: range, width: int, marks: Callable[[], PageMarks]) -> None:
        """Engrave a page soon, in place of any other that is waiting for that."""

        def engrave() -> None:
            with suppress(TonalgraphError):  # it is told if the user turns to the page
                self.get(bars, width, marks())

        if self._ahead:
            self._ahead.cancel()
        self._ahead = timer = Timer(_PAUSE, engrave)
        timer.daemon = True
        timer.start()
