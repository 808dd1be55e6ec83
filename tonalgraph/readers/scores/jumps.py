"""The words and signs that say where a performance goes next, as the kinds of :class:`Sign`.

Every format's text is read alike: ``D.C.``, ``D.S.``, ``Fine``, ``To Coda`` and ``al Coda``, written out or shortened;
the segno and the coda as characters, Unicode's or a music font's; ``con rep.``; and ``3x`` at a repeat sign. Titles and
credits are not obeyed, nor are words that only mention a jump, such as ``tacet on D.S.``

A movement begins at a section break, an ``<mdiv>`` or a second kern piece, or else where the bars count from 1 again.
"""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tonalgraph.model.score import Sign

if TYPE_CHECKING:
    from tonalgraph.readers.scores.draft import DraftBar

# The signs that count from the barline after them.
AT_THE_END = (
    "da capo",
    "dal segno",
    "fine",
    "to coda",
    "al fine",
    "al coda",
    "al segno",
    "with repeats",
)
# The sign that each of MuseScore's markers stands for.
MARKERS = {"segno": "segno", "varsegno": "segno", "fine": "fine", "coda": "to coda"}
MARKERS |= dict.fromkeys(("codab", "varcoda", "codetta"), "coda")

_NAMES = {
    "𝄉\ue045": "dal segno",
    "𝄊\ue046": "da capo",
    "𝄋\ue047\ue04a\ue04b": "segno",
    "𝄌⊕⨁⌖\ue048\ue049": "coda",
}
_CHARACTERS = {ord(sign): f" {name} " for signs, name in _NAMES.items() for sign in signs}
_ANY = r"\bd\W*[cs]|capo|segno|d[ae]l|coda|fin|ende|\d"  # most texts have none, and need no closer look
_GLYPH_NAMES = r"(segno)serpent\d|(coda)square"
_JUMP = (
    r"(?P<capo>\bd\. ?c\b|^d ?c\b|\bdc(?= al)|\bda ?capo)"
    r"|\bd\. ?s\b|^d ?s\b|\bds(?= al)|\b(?:dal|del|d\.) ?(?:segno\b|s\.)|^al segno$"
)
_ONLY_MENTIONED = (
    r"\b(?:on|after|before|for|at|in|no|without|senza|dopo|sans|ohne|beim?|nach) (?:the |il |dem )?@"
    r"|@\W*(?:only|time|deceptive)\b"
)
_PLACE = (
    r"(?P<fine>(?:il )?(?:fine|fin|ende)(?: ?\(.*| (?:on|after|2nd|second|last) .*)?$)"
    r"|(?P<to_coda>(?:(?:2nd|second|last) time,? |poi |go |jump )?(?:to(?: the)?|da|al|alla|[aà] la|zur) ?coda)"
    r"|(?P<coda>(?:coda\W*)+(?:\d|i+)?$)|(?P<segno>(?:segno\W*)+$)"
)
_HOW = {
    "al fine": r"(?:\bal|\bto|\bbis|\bau|\bla) ?fine?\b",
    "al segno": r"\bal ?segno",
    "al coda": "coda",
    "with repeats": r"\b(?:con|with|mit|avec) (?:le |la )?(?:r[eié]p|wiederh)",
}
_TIMES = r"(?:play )?(?:[x×] ?(\d\d?)|(\d\d?) ?(?:[x×]|times|mal|volte|fois))"
_NEAR = 0.02  # quarter notes from the barline


def in_words(words: str) -> dict[str, int]:
    """The kinds of sign in a text, each with its ``times``.

    >>> [list(in_words(words)) for words in ("Menuetto D.C. al Fine", "Fine.", "cresc. al fine", "Dal 𝄋")]
    [['da capo', 'al fine'], ['fine'], [], ['dal segno']]
    """
    words = " ".join(words[:500].translate(_CHARACTERS).lower().split())
    if not re.search(_ANY, words):
        return {}
    words = re.sub(_GLYPH_NAMES, r"\1\2", words).strip("([]).,:!* ")
    if place := re.match(_PLACE, words):
        return {str(place.lastgroup).replace("_", " "): 0}
    if count := re.fullmatch(_TIMES, words):
        return {"repeat": int(count[1] or count[2])}
    jump = re.search(_JUMP, words)
    if not jump or re.search(_ONLY_MENTIONED, f"{words[: jump.start()]}@{words[jump.end() :]}"):
        return {}
    how = [kind for kind, pattern in _HOW.items() if re.search(pattern, words[jump.end() :])]
    return dict.fromkeys(("da capo" if jump["capo"] else "dal segno", *how), 0)


def signs(bars: Sequence["DraftBar"]) -> tuple[Sign, ...]:
    """The signs of bars that have their lengths. A segno at the end of one stands for the next."""
    found = set()
    for index, bar in enumerate(bars):
        for kind, times in bar.signs.items():
            late = kind == "segno" and bar.segno_time > (bar.bar.duration or bar.bar.metre.length) - _NEAR
            if index + late < len(bars) and (kind != "repeat" or bar.bar.repeat_end):
                found.add(Sign(index + late, kind, times))
    if not any(sign.kind == "movement" for sign in found):
        found |= {Sign(index, "movement") for index in _counted_afresh(bars)}
    return tuple(sorted(found - {Sign(0, "movement")}))


def _counted_afresh(bars: Sequence["DraftBar"]) -> Iterator[int]:
    """The indices at which the numbers begin again: of a bar 1, or of its pickup."""
    last = 0
    for index, bar in enumerate(draft.bar for draft in bars):
        number = int(bar.number) if bar.number.isdecimal() and len(bar.number) < 9 else 0
        if number == 1 < last and not bar.ending:
            before = bars[index - 1].bar
            short = 0 < before.duration < before.metre.length - _NEAR
            yield index - (short and before.number != str(last) and not before.repeat_end)
        last = number or last
