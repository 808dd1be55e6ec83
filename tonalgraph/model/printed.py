"""The harmony that a score prints: chord symbols, and figures under a bass. Roman numerals are not among them."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from tonalgraph.theory.symbol_kinds import in_plain_signs
from tonalgraph.theory.symbols import ChordSymbol

USES = ("auto", "use", "ignore")  # as evidence: where the notes are thin, everywhere, or nowhere
_THEN = re.compile(r"(?<=[\d#bn+\\/])-+(?=[\d#bn])")
_LONGEST_RUN = 8  # stacks
_FIGURE = re.compile(r"(##|bb|[#bnx+]?)(1[0-4]|[1-9])((?:##|bb|[#bn])(?!\d)|[+\\/|']?)|(##|bb|[#bnx+_-])")


class Figure(NamedTuple):
    """An interval above the bass. ``sign`` is an accidental, ``+`` for a stroke, or ``_`` for a line that holds on."""

    number: int
    sign: str = ""


@dataclass(frozen=True)
class Figures:
    """One stack of figures, under the lowest note that a staff has at ``time``.

    A ``staff`` of 0 is any of the part's. The part sounds ``fifths`` from where it is written. ``held`` is the
    length of a line that keeps the chord over later bass notes.
    """

    time: float
    stack: tuple[Figure, ...]
    part: int = 0
    staff: int = 0
    fifths: int = 0
    held: float = 0.0


@dataclass(frozen=True)
class Printed:
    """All the symbols and figures of a score, each in order of time."""

    symbols: tuple[ChordSymbol, ...] = ()
    figures: tuple[Figures, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.symbols or self.figures)

    def transposed(self, fifths: int) -> "Printed":
        return Printed(
            tuple(symbol.transposed(fifths) for symbol in self.symbols),
            tuple(replace(figures, fifths=figures.fifths + fifths) for figures in self.figures),
        )


def successive_figures(text: str) -> list[tuple[Figure, ...]]:
    """The stacks of a text in which a hyphen leads from one figure to the next. A row without one holds on.

    >>> [[figure.number for figure in stack] for stack in successive_figures("7 4-3")]
    [[7, 4], [7, 3]]
    """
    rows = [_THEN.split(row) for row in in_plain_signs(text[:200])[:60].split()]
    steps = range(min(_LONGEST_RUN, max(map(len, rows), default=0)))
    return [parse_figures(" ".join(row[min(step, len(row) - 1)] for row in rows)) for step in steps]


def parse_figures(text: str) -> tuple[Figure, ...]:
    r"""A stack of figures as people type it. An accidental alone is the third's.

    >>> parse_figures("6\\ 4 ♭")
    (Figure(number=6, sign='+'), Figure(number=4, sign=''), Figure(number=3, sign='b'))
    """
    stack = []
    for before, number, after, alone in _FIGURE.findall(
        re.sub(r"/(?=[\d#bn])", " ", in_plain_signs(text[:200])[:60])
    ):
        sign = (before or after or alone).replace("x", "##").replace("-", "_")
        if sign in (
            "\\",
            "/",
            "|",
            "'",
        ):  # a stroke raises, except that it marks a fifth or a seventh as diminished
            sign = "b" if sign == "/" and number in ("5", "7") else "+"
        stack.append(Figure(int(number or (0 if sign == "_" else 3)), sign))
    return tuple(stack)
