"""Printed bar numbers, from whatever a file calls its bars.

Editors leave some bars uncounted, under names such as ``X1`` or ``7a``. The second half of a split bar takes
the number of the first. Endings that share a number become ``8a`` and ``8b``. Bars before the first number count
back from it. Any other uncounted bar takes the number before it and a letter.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from string import ascii_lowercase


def printed_numbers(
    names: Sequence[str], endings: Sequence[str], continues: Sequence[bool], *, pickup: bool
) -> list[str]:
    """A number for each bar. ``continues`` marks the bars that complete the one before.

    >>> printed_numbers(["7", "8", "X1", "9"], ["", "1", "2", ""], [False] * 4, pickup=False)
    ['7', '8a', '8b', '9']
    """
    names = [name.strip() for name in names]
    counted = [int(name) if re.fullmatch(r"\d{1,9}", name) else None for name in names]
    for i in range(1, len(counted) - 1):  # one wrong number in a run, as in 10, 14, 12, is a slip
        before, own, after = counted[i - 1 : i + 2]
        if None not in (before, own) and after == (before or 0) + 2 and own not in (before, after):
            counted[i] = (before or 0) + 1
    whole = [
        i for i, joined in enumerate(continues) if not joined or counted[i] not in (None, counted[i - 1])
    ]
    if len(set(counted) - {None}) < min(2, len(whole) - 1) or not any(names):  # the file does not count
        numbers = {i: str(n) for n, i in enumerate(whole, start=0 if pickup else 1)}
    else:
        numbers = _shared_endings(whole, counted, endings)
        last, letters = -1, 0
        lead = next((place for place, i in enumerate(whole) if counted[i] is not None), 0)
        first = counted[whole[lead]] or 0
        if lead <= first and not any(name[:1].isdecimal() for name in names[: whole[lead]]):
            numbers = {i: str(first - lead + place) for place, i in enumerate(whole[:lead])} | numbers
        for i in whole:
            if i not in numbers:
                if re.fullmatch(r"\d{1,9}[a-z]", names[i]):
                    numbers[i] = names[i]
                elif counted[i] not in (None, last):
                    numbers[i] = str(counted[i])
                elif last < 0:
                    numbers[i] = "0"
                else:
                    numbers[i] = f"{last}{ascii_lowercase[min(letters + 1, 25)]}"
            last = int(numbers[i].rstrip(ascii_lowercase))
            letters = max(0, ascii_lowercase.find(numbers[i][-1]))
    result: list[str] = []
    for i in range(len(names)):
        result.append(numbers[i] if i in numbers else result[-1])
    return result


def named_bars(numbers: Iterable[str]) -> str:
    """One or more bars in a few words.

    >>> named_bars("1"), named_bars("1126"), named_bars("135789"), named_bars("12345")
    ('bar 1', 'bars 1, 2 and 6', 'bars 1, 3, 5 and 3 more', 'bars 1 to 5')
    """
    *earlier, last = dict.fromkeys(numbers)
    if len(earlier) > 3:
        if last.isdecimal() and earlier == [str(n) for n in range(int(last) - len(earlier), int(last))]:
            return f"bars {earlier[0]} to {last}"
        earlier, last = earlier[:3], f"{len(earlier) - 2} more"
    return f"bars {', '.join(earlier)} and {last}" if earlier else f"bar {last}"


def _shared_endings(whole: list[int], counted: list[int | None], endings: Sequence[str]) -> dict[int, str]:
    """Numbers for the bars of each run of endings in which not every ending has numbers of its own."""
    numbers = {}
    for under_bracket, run in groupby(whole, key=lambda i: bool(endings[i])):
        voltas = [list(bars) for _, bars in groupby(run, key=lambda i: endings[i])]
        firsts = [counted[volta[0]] for volta in voltas]
        known = [number for number in firsts if number is not None]
        if under_bracket and known and len(set(known)) < len(voltas):
            lengths = sorted(len(volta) for volta in voltas)
            for letter, volta in zip(ascii_lowercase, voltas, strict=False):
                for step, i in enumerate(volta):
                    if counted[i] is None or step < lengths[-2]:
                        numbers[i] = f"{known[0] + step}{letter}"
    return numbers
