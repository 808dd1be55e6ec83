"""Plain notes read by the compiled kernel. They are most of a document, and lxml then parses only the rest."""

from itertools import repeat

import numpy as np
from lxml import etree

from tonalgraph.readers.scores.musicxml.events import Event
from tonalgraph.support import kernel

_ABSENT = -1_000_000  # as in notes.c
_AT_ONCE = 4096  # notes that are Python objects at a time


class _Texts(dict):
    def __missing__(self, number: int) -> str:
        self[number] = text = str(number)
        return text


_STEPS = {ord(step): step for step in "ABCDEFG"}


class Scanned:
    """The plain notes of ``data``. In ``rest``, a ``<scanned>`` stands for each run of them."""

    def __init__(self, data: bytes, rest: bytes, rows: np.ndarray) -> None:
        self._data, self.rest, self._rows = data, rest, rows
        self._first, self._texts = 0, _Texts({_ABSENT: None})
        self._ready: list[Event] = []

    @classmethod
    def of(cls, data: bytes) -> "Scanned | None":
        """None without a kernel, or if the document has something that it must leave alone."""
        if not kernel.is_there():
            return None
        rest, counts = np.empty(len(data), np.uint8), np.zeros(2, np.int64)
        rows = np.empty((len(data) // kernel.SHORTEST_NOTE + 1, kernel.NOTE_COLUMNS), np.int64)
        kernel.run("plain_notes", len(data), data, rest, rows, counts)
        return cls(data, rest[: counts[0]].tobytes(), rows[: counts[1]]) if counts[1] else None

    def events(self, run: etree._Element) -> list[Event]:
        """The notes of a ``<scanned>``. Each has its number in place of an element."""
        start, stop = int(run.get("from", 0)), int(run.get("to", 0))
        if start < self._first or stop > self._first + len(self._ready):
            rows, text = self._rows[start : max(stop, start + _AT_ONCE)], self._texts.__getitem__
            durations, steps = rows[:, 2].clip(0).astype(float).tolist(), map(_STEPS.get, rows[:, 3].tolist())
            texts = (map(text, column) for column in rows[:, 4:9].T.tolist())
            columns = (range(start, len(self._rows)), durations, steps, *texts, *rows[:, 9:].T.tolist())
            self._first, self._ready = start, list(zip(repeat("note"), *columns, repeat(False), strict=False))
        return self._ready[start - self._first : stop - self._first]

    def element(self, number: int) -> etree._Element:
        """A note in full, where what stands before it makes it unusual."""
        start, end = self._rows[number, :2].tolist()
        return etree.fromstring(self._data[start:end])
