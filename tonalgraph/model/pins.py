"""Pins: readings that a user fixes, and the places that they name.

================================  ==========================================================
``m12 b3 G: V7``                  this chord begins there, unless it is sounding already
``m12 b3-m13 b2 G: V7``           and lasts until just before the second place
``m12 b3-m13 b2 G: V7 exactly``   and the chord always changes at both places
``m5-8 G:``                       this key holds in those bars; the numerals are free
================================  ==========================================================

Bars, beats, keys and numerals may be typed in any way that the RomanText reader takes.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from tonalgraph.errors import UsageError, warn
from tonalgraph.model.bars import BarMap
from tonalgraph.model.pin import MOMENT, Pin, agreeing
from tonalgraph.model.time import snap
from tonalgraph.theory import Key, Numeral, typed
from tonalgraph.theory.key import KEY_NAME
from tonalgraph.theory.typed import BAR

_BEAT = r"(?i:beat|bt|b)\.? ?(\d{1,4}(?:[.,]\d{1,17}(?:\.\d{1,9})?)?)"
_PLACE = rf"(?:{BAR})?(\d{{1,9}}[a-z]??)(?:[:.,)]? ?{_BEAT})?"
_PIN = re.compile(rf"{_PLACE}(?:(?: ?- ?| to ){_PLACE})?(?:[:.,;)]? |[:.,;)]|(?=[A-G]))(?!\d|b\d)(.+)")
_HOW = "write a place, a key and a numeral, as in 'm12 b3 G: V7', or a key alone: 'm5-8 G:'"


def _time(bars: BarMap, number: str, beat: str | None, *, is_end: bool = False) -> float:
    pieces = bars.numbered(number)
    if not pieces:
        raise UsageError(
            f"the score has no bar {number}; it runs from m{bars[0].number} to m{bars[-1].number}"
        )
    if beat is None:
        return pieces[-1].end if is_end else pieces[0].start
    offset = ((typed.beat(f"b{beat}") or 0) - 1) * pieces[0].metre.beat
    if (time := bars.time_of(number, offset)) is None:
        raise UsageError(f"bar {number} has no beat {beat}")
    return time


def parse_place(text: str, bars: BarMap) -> float:
    """The time of a place such as ``m12 b3`` or ``m12``."""
    if not (found := re.fullmatch(rf"{_PLACE}[:.]?", typed.plain(text))):
        raise UsageError(f"{text!r} is not a place such as 'm12 b3'")
    return _time(bars, found[1], found[2])


def _is_reading(words: list[str]) -> bool:
    """Whether the words are a numeral, perhaps after its key."""
    return typed.is_numeral(words[-1]) and all(map(typed.KEY.fullmatch, words[:-1]))


def parse_reading(text: str, *, key: str = "") -> tuple[Key, Numeral | None]:
    """A typed reading: ``G: V7``; or ``G:`` for a key alone; or ``V7``, which is then in ``key``.

    A pivot, such as ``C: vi G: ii``, gives its reading in the new key.
    """
    words = [word for word in typed.words(text) if word == ":" or not typed.MARK.fullmatch(word)]
    if len(words) in (3, 4) and typed.KEY.fullmatch(words[-2]) and _is_reading(words[:-2]):
        words = words[-2:]
    name, _, rest = (part.strip() for part in " ".join(words).rpartition(":"))
    if not name and re.fullmatch(KEY_NAME, rest):
        name, rest = rest, ""
    if not (name or (rest and key)):
        raise UsageError("type a reading first, such as 'V7' or 'G: V7'")
    try:
        parsed, (figure, doubt) = Key.parse(name or key), typed.figure(rest)
        if " " in figure:
            raise ValueError(f"{rest[:40]!r} is not one Roman numeral such as V7, ii65 or viio7/V")
        numeral = Numeral.parse(figure, minor=parsed.minor) if figure else None
    except ValueError as error:
        raise UsageError(str(error)) from None
    if doubt:
        warn(doubt)
    return parsed, numeral


def _parse(text: str, bars: BarMap) -> Pin:
    plain, exact = re.subn(r"(?i),? exactly$", "", typed.plain(text))
    if not (found := _PIN.fullmatch(plain)):
        raise UsageError(_HOW)
    first, first_beat, last, last_beat, reading = found.groups()
    if not (first_beat or last) and (late := re.fullmatch(rf"([^:]+:) ?{_BEAT}[:.,]?(.*)", reading)):
        first_beat, reading = late[2], f"{late[1]} {late[3]}"  # as in m12 G: b3 V7
    if ":" not in reading and not re.fullmatch(KEY_NAME, reading):
        raise UsageError(_HOW)
    key, numeral = parse_reading(reading)
    start = _time(bars, first, first_beat)
    if last or not (first_beat or numeral):
        end = _time(bars, last or first, last_beat, is_end=True)
    else:
        end = snap(start + MOMENT)
    if end <= start:
        raise UsageError("it ends before it starts")
    if exact and numeral is None:
        raise UsageError("only a chord can be pinned exactly; a key's numerals are free")
    pin = Pin(start, end, key, numeral, text.strip())
    return replace(pin, edges=pin.boundaries) if exact else pin


def parse_pins(texts: Iterable[str], bars: BarMap) -> tuple[Pin, ...]:
    """Read pins, and refuse any that lies outside the score or contradicts another."""
    pins: list[Pin] = []
    for text in [texts] if isinstance(texts, str) else texts:
        try:
            pin = _parse(text, bars)
        except UsageError as error:
            raise UsageError(f"pin {text!r}: {error}") from None
        pins.append(pin)
    return agreeing(pins)
