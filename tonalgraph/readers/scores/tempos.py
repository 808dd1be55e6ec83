"""Tempo marks, as figures and as words.

A speed that the file states is taken first. Otherwise the text is read: ``♩. = 60`` with the note as a character, a
name or a letter of a music font; ``M.M. 60`` and ``60 bpm``, which count the metre's beats; ``c. 60``; a range such as
``56-64``, at its middle; and ``♩ = ♩.``, with the old value on the left.

``Tempo I`` goes back to the movement's first tempo, and ``a tempo`` to the one before a ritardando or an accelerando.
The 120 that MuseScore 4 stores with either is passed over. Words such as ``Allegro`` give no speed.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from tonalgraph.model import Bar, Tempo

if TYPE_CHECKING:
    from tonalgraph.readers.scores.draft import DraftBar

FASTEST = 10_000  # quarter notes a minute
# The patterns are compiled on first use, since most scores need few of them.
# Each value in quarter notes, and the ways to type it: characters, SMuFL's characters and names, and words.
_VALUES = {
    8.0: "\U0001d15c|[\ueca0\ueca1\ue1d0]|(?i:doublewhole|breve)",
    4.0: "\U0001d15d|[\ueca2\ue1d2]|(?i:whole|semibreve|ganze)|w",
    2.0: "\U0001d15e|\U0001d157\U0001d165|[\ueca3\ueca4\ue1d3\ue1d4]|(?i:half|minim|halbe|blanche)|h",
    0.25: "\U0001d161|\U0001d158\U0001d165\U0001d16f|[♬\ueca9\uecaa\ue1d9]|(?i:16th|sixteenth|semiquaver)|x",
    0.5: "\U0001d160|\U0001d158\U0001d165\U0001d16e|[♪\ueca7\ueca8\ue1d7]|(?i:8th|eighth|quaver|achtel|croche)|e",
    1.0: "\U0001d15f|\U0001d158\U0001d165|[♩\ueca5\ueca6\ue1d5\ue1d6]|(?i:quarter|crotchet|viertel|noire)|q",
}
_GLYPH_NAME = r"(?:met|unicode)?[nN]ote(DoubleWhole|Whole|Half|Quarter|8th|16th)(?:Up|Down)?"
_DOT = "(?:met|unicode)?[aA]ugmentationDot|[\uecb7\ue1e7\U0001d16d·]|-dot"
_VALUE = rf"(?<![A-Za-z])(?:(?i:dotted)[ -])?(?:{'|'.join(_VALUES.values())})(?:[ -]note)?(?![A-Za-z])(?: ?\.){{0,3}}"
_NUMBER = r"\d{1,4}(?:[.,]\d{1,20})?"
_FIGURE = rf"(?<![\d-])(?<!\d[.,])({_NUMBER})(?: ?(?:[-–—~]|to|bis|à) ?({_NUMBER}))?(?![\d/])"
_ABOUT = r"(?i:(?:ca?|circa|approx|about|env|etwa)\.? ?|[~≈±] ?)?"
_METRONOME = (
    rf"(?:(?P<value>{_VALUE})\]? ?(?:[=≈~]|(?<![A-Za-z] )(?<![A-Za-z])(?=\D{{0,6}}\d\d))"
    rf"|\b(?P<top>\d)/(?P<bottom>[1248]|16) ?=|(?:^|\() ?="
    rf"|\b(?i:m\. ?m\.?|mm(?= ?=)|bpm|tempo(?= ?[=:]| \d\d)) ?[=:]?|\bMM\b)"
    rf" ?{_ABOUT}(?P<figure>{_FIGURE})(?: ?(?i:bpm))?|{_ABOUT}(?P<beats>{_FIGURE}) ?(?i:bpm)\b"
)
_BAR_NUMBERS = r"mm\."  # as in "mm. 12-16"
_EQUATION = rf"({_VALUE})\]? ?= ?\[?({_VALUE})"
_FIRST = (
    r"(?i)\btempo ?(?:primo|1(?!\d)|i(?:mo|o|º)?\b)"
    r"|\b(?:primo|1\.?[°ºo]|1er|premier|first|erstes) (?:tempo|mouv|zeitma)|\bcome prima\b"
)
_RESUMED = r"(?i)\b(?:a ?tempo|in tempo|au mouv\w*|im (?:tempo|zeitma\w+))\b(?! (?:di|de|giusto)\b)"
_GRADUAL = (
    r"(?i)\b(?:rit\b|ritard|riten|rall|accel|string(?:\.|endo)"
    r"|allarg|slent|calando|c[eé]dez|retenu|ad lib|slow(?:ing| down))"
)
_DUMMY = 120.0  # the speed that MuseScore 4 stores, and exports, with "a tempo"
_PASSING = 2  # bars, for no longer than which a step of a ritardando holds


def figure(text: str | None) -> float:
    """The number of a metronome mark, or 0.

    >>> figure("c. 60"), figure("56-64"), figure("126–32"), figure("fast")
    (60.0, 60.0, 129.0, 0.0)
    """
    if not (found := re.search(_FIGURE, (text or "")[:100])):
        return 0.0
    low, high = (number.replace(",", ".") for number in (found[1], found[2] or found[1]))
    if (
        (low + high).isdecimal()
        and len(high) < len(low)
        and int(whole := low[: -len(high)] + high) > int(low)
    ):
        high = whole if int(whole) - int(low) < 30 else high
    return (float(low) + float(high)) / 2


def _plain(words: str) -> str:
    return " ".join(re.sub(_DOT, ".", re.sub(_GLYPH_NAME, r" \1 ", words[:500].replace("＝", "="))).split())


def _length(value: str) -> float:
    """Quarter notes in a note value as it is typed."""
    bare, dotted = re.subn("(?i)^dotted.", "", value)
    plain = next(length for length, ways in _VALUES.items() if re.match(f"(?:{ways})(?![A-Za-z])", bare))
    return plain * (2 - 0.5 ** (dotted + bare.count(".")))


def in_words(words: str, beat: float = 1.0) -> float:
    """Quarter notes a minute by the metronome mark in a text, or 0. One with no note counts in ``beat``.

    >>> in_words("Andante (♩. = c. 60)"), in_words("[half]=40"), in_words("90 bpm", 1.5), in_words("A = 415")
    (90.0, 80.0, 135.0, 0.0)
    """
    found = re.search(_METRONOME, _plain(words)) if re.search(r"\d\d", words[:500]) else None
    if not found or re.match(_BAR_NUMBERS, found[0]):
        return 0.0
    if found["value"]:
        beat = _length(found["value"])
    elif found["top"]:
        beat = 4 * int(found["top"]) / int(found["bottom"])
    count = figure(found["figure"] or found["beats"])
    return beat * count if 10 <= count < 1000 else 0.0


def equation(old: float, new: float) -> str:
    """The text of a mark by which a ``new`` note value takes the time of an ``old`` one.

    >>> equation(1, 1.5)
    'quarter = quarter.'
    """
    names = {4: "whole", 2: "half", 1: "quarter", 0.5: "eighth", 0.25: "16th"}
    typed = {value * (2 - 0.5**dots): name + "." * dots for value, name in names.items() for dots in range(3)}
    return f"{typed[old]} = {typed[new]}" if old in typed and new in typed else ""


def without_figure(text: str) -> str:
    """A tempo mark without its metronome figure, which may be set in a music font, or the brackets around that."""
    text = _plain(text)
    if re.search(r"[=\d]", text):
        text = re.sub(_EQUATION, "", re.sub(_METRONOME, lambda found: "(" * found[0].startswith("("), text))
    text = re.sub(r"[\ue000-\uf8ff♩♪\U0001d100-\U0001d1ff][^])]*", "", text)
    return " ".join(re.sub(r"[\[(][\s=.\dcaM-]*[\])]|^\s*=.*|\[\s*$", "", text).split())


class _Mark(NamedTuple):
    time: float
    bar: Bar
    speed: float  # as the file states it, or 0
    text: str  # that goes with the speed
    words: list[str]  # all that stands at this time
    movement: int


def _marks(placed: Sequence[tuple[Bar, "DraftBar"]], movements: set[int]) -> Iterator[_Mark]:
    """What is said at each time. The end of one bar is the start of the next."""
    found: dict[float, _Mark] = {}
    movement = 0
    for index, (bar, draft) in enumerate(placed):
        movement += index in movements
        for offset in (
            draft.tempos.keys() | draft.tempo_words.keys() if draft.tempos or draft.tempo_words else ()
        ):
            time = min(bar.start + offset, bar.end)
            speed, text = draft.tempos.get(offset, (0.0, ""))
            words = [text, *draft.tempo_words.get(offset, ())]
            if earlier := found.get(time):
                speed, text = (speed, text) if speed else (earlier.speed, earlier.text)
                words += earlier.words
            found[time] = _Mark(time, bar, speed, text, words, movement)
    return (found[time] for time in sorted(found))


def goes_back(words: str) -> bool:
    """Whether a text asks for an earlier tempo."""
    return bool(re.search(_FIRST, words) or re.search(_RESUMED, words))


def bears_on_tempo(words: str) -> bool:
    """Whether a text may set a speed, or begins a change that ``a tempo`` will end."""
    words = words[:500]
    return bool("=" in words or re.search(_GRADUAL, words) or goes_back(words) or in_words(words))


def _equation_in(words: str) -> re.Match[str] | None:
    """One note value set equal to another. The sign for swing looks the same, but has more notes."""
    if "=" not in words or re.search("(?i)swing|shuffle", words):
        return None
    return re.search(_EQUATION, plain) if len(re.findall(_VALUE, plain := _plain(words))) == 2 else None


def _worded(words: str, beat: float, first: float, steady: float, now: float) -> float:
    """The speed that a text gives, after these earlier ones, or 0."""
    if speed := in_words(words, beat):
        return speed
    if values := _equation_in(words):
        return now * _length(values[2]) / _length(values[1])
    return first if re.search(_FIRST, words) else steady if re.search(_RESUMED, words) else 0.0


def settled(placed: Sequence[tuple[Bar, "DraftBar"]], movements: set[int]) -> list[Tempo]:
    """The tempos of a score, each with a speed. ``movements`` are the indices of the bars that begin one."""
    marks = list(_marks(placed, movements))
    stated = [mark.time for mark in marks if mark.speed]
    until = dict(pairwise(stated))
    tempos: list[Tempo] = []
    firsts: dict[int, float] = {}
    steady, now, changing = 0.0, 0.0, False
    for time, bar, speed, text, words, movement in marks:
        said = " | ".join(words[:16])
        back = goes_back(said)
        if not speed or (back and speed == _DUMMY):
            for each in words[:16]:
                if (
                    0
                    < (worded := _worded(each, bar.metre.beat, firsts.get(movement, 0.0), steady, now))
                    < FASTEST
                ):
                    speed, text = worded, text or each
                    break
        gradual = not back and bool(re.search(_GRADUAL, said))
        brief = until.get(time, time) - time <= _PASSING * bar.metre.length
        changing = gradual or (changing and not back and (not speed or (brief and not without_figure(text))))
        if speed:
            tempos.append(Tempo(time, speed, without_figure(text)))
            now, steady = speed, steady if changing and steady else speed
            firsts.setdefault(movement, speed)
    return tempos
