"""The tunes of an ABC file, by their ``X:`` numbers."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.errors import UsageError, warn
from tonalgraph.readers.scores import typed
from tonalgraph.support import limits
from tonalgraph.support.files import decode
from tonalgraph.support.text import one_line

_START = re.compile(r"X *:(?![|:])\s*(\d{1,9})?")
_LISTED = 12  # tunes in a message


class Book(NamedTuple):
    """``header`` holds for every tune. ``tunes`` has the range of each one's ``lines``, under its name.

    A name is the tune's number, or its place in the file if ``X:`` is blank. Where a number comes again, as in
    files that were joined, ``1`` is followed by ``1-2`` and ``1-3``.
    """

    lines: list[str]
    header: list[str]
    tunes: dict[str, range]

    def title(self, tune: str) -> str:
        titles = (self.lines[n][2:] for n in self.tunes[tune] if self.lines[n].startswith("T:"))
        return one_line(typed.unescaped(next(titles, "").partition(" %")[0]))[:40]

    def _listed(self) -> str:
        names = [name for name in self.tunes if name.isdecimal()]
        shown = [f"{name} ({title})" if (title := self.title(name)) else name for name in names[:_LISTED]]
        more = f" and {len(names) - _LISTED:,} more, of which the last is {names[-1]}"
        return ", ".join(shown) + more * (len(names) > _LISTED)

    def chosen(self, tune: int | str | None) -> range:
        """The lines of a tune, or with None of the first."""
        if tune is None:
            if len(self.tunes) > 1:
                warn(
                    f"the file holds {len(self.tunes)} tunes, and only the first was read; --tune chooses another"
                )
            return next(iter(self.tunes.values()))
        if str(tune) not in self.tunes:
            raise UsageError(f"there is no tune {tune}; the file has {self._listed()}")
        if isinstance(tune, int) and f"{tune}-2" in self.tunes:
            warn(f"several tunes have the number {tune}, and the first of them was read")
        return self.tunes[str(tune)]


@lru_cache(maxsize=1)  # a corpus run asks once for each tune
def book_of(data: bytes) -> Book:
    limits.check(len(data), limits.MAX_ABC_BYTES, "bytes in an ABC file")
    lines = [line.strip() for line in decode(data).removeprefix("ï»¿").split("\n")]
    lines = [line if line.startswith(("T:", "C:")) else typed.straightened(line).strip() for line in lines]
    numbers = {index: found[1] for index, line in enumerate(lines) if (found := _START.match(line))} or {
        0: None
    }
    starts, tunes, uses = [*numbers, len(lines)], {}, Counter[int]()
    for place, (start, written) in enumerate(numbers.items(), start=1):
        uses[number := int(written or place)] += 1
        tunes[f"{number}" + f"-{uses[number]}" * (uses[number] > 1)] = range(start, starts[place])
    return Book(lines, lines[: starts[0]], tunes)
