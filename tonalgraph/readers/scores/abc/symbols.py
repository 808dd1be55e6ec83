"""A line of ABC cut into its symbols, and what the simplest of them mean."""

import re
from collections.abc import Container
from functools import lru_cache

from tonalgraph.readers.scores import tempos, typed
from tonalgraph.readers.scores.draft import whole_semitones

_TIE = r"\)*\.?[-–]"
_NOTE = rf"""(?P<signs>[_^](?:\d{{0,3}}/\d{{0,3}})|\^\^?|__?|=|[♯♭♮𝄪𝄫])?(?P<name>[A-Ga-gxz])(?P<after>[#♯♭♮𝄪𝄫])?
    (?P<marks>[,']{{0,8}})(?P<length>[\d/]*)(?P<tie>{_TIE})?"""
_PLAIN_NOTE = r"(?:[_^=]{0,2}[A-Ga-g][,']{0,8}[\d/]{0,8}-?\ ?)"
# Without spaces anything between two ! is a decoration. With them it may be music between two line breaks.
_WORDS = r"""(?P<quoted>"(?:[^"\\]|\\.){0,400}")
    | (?P<decoration>!(?:[^!|\s"]{1,40}|(?=[^!|]{0,59}(?:[h-tw]|D\.))[^!|\s"][^!|"]{0,59})!|\+[^+|\s][^+|]{0,39}\+)
    | (?P<field>\[[A-Za-z]:[^][]*\])"""
SYMBOLS = re.compile(
    rf"""(?P<note>{_NOTE}) | \s+
    | (?P<chord>(?:\[(?![A-Za-z]:|\d|")(?P<heads>[^][|]*)\] | \+(?!f+\+)(?P<older>{_PLAIN_NOTE}{{2,12}})\+)
        (?P<scale>[\d/]*)(?P<ties>{_TIE})?)
    | {_WORDS} | (?P<grace>\{{[^{{}}|]*\}})
    | (?P<barline>(?P<line>(?::+\ ?(?=\|))?\[?\|[|\]:]*|::+|:\])(?:\ ?(?P<volta>\d{{1,2}}(?:[,-]\d{{1,2}})*))?)
    | \[(?P<bracket>\d[\d,-]*) | (?P<long_overlay>\(&|&\)|&&+)
    | (?P<tuplet>\(\d{{1,2}}(?::\d{{0,2}}){{0,2}}) | (?P<broken>>{{1,3}}|<{{1,3}}) | (?P<overlay>&) | (?P<late_tie>[-–])
    | (?P<rests>[ZX]\d*) | (?P<simile>(?:/{{1,2}}|\./\.|[𝄎𝄏])(?=\s*:?\|))
    | (?P<spacer>y[\d/]*) | (?P<shorthand>[H-Wh-w~]) | [.()\\$*!`:;?@\]] | (?P<stray>.)""",
    re.VERBOSE,
)
_NOT_NOTES = re.compile(_WORDS, re.VERBOSE)
_JUMP = re.compile(r"\W*(?:D\. ?[CS]\b|DS\b)")
_ALTERS = {"^": 1, "_": -1, "=": 0, "#": 1, "♯": 1, "♭": -1, "♮": 0, "𝄪": 2, "𝄫": -2}


def unwrapped(lines: list[str]) -> list[str]:
    """Lines as they were before e-mail broke them, inside a note or a chord. They keep their numbers."""
    mended, last = [re.sub("=(20)?$", "", line) if "|" in line else line for line in lines], 0
    pieces: list[list[str]] = []
    for number, line in enumerate(mended):
        before = mended[number - 1] if number and line[1:2] != ":" else ""
        in_note = re.match(r"[\d/,']", line) and re.match(r"[A-Ga-gz\d/]", before[-1:])
        in_chord = before.rfind("[") > max(before.rfind("]"), before.rfind("|")) and re.match(
            r"[^][|]*\]", line
        )
        if (in_note or in_chord) and before[1:2] != ":" and "%" not in before:
            pieces[last].append(line)
            pieces.append(["%"])
        else:
            pieces.append([line])
            last = number
    return ["".join(own) for own in pieces]


def is_prose(text: str, defined: Container[str], *, likely: bool) -> bool:
    """Whether text with no barline is words. They have letters that are neither notes nor ``defined`` signs."""
    bare = _NOT_NOTES.sub("", text)
    strange = [letter for letter in re.findall(r"[h-tw]|(?![\0-\x7f])\w", bare) if letter not in defined]
    shouted = re.search(r"[H-WY]{2}[A-Z]*\b|\b[A-Z]+[H-WY]\b", bare) and bare.isupper()
    return len(strange) > (not likely) or bool(likely and (shouted or _JUMP.match(bare)))


def tempo_of(field: str, unit: float) -> tuple[float, str]:
    """The quarter notes a minute of a ``Q:`` field, or 0, and its words. The older forms count in the ``unit``.

    >>> tempo_of('"Lively" 1/4 3/8=40', 0.5), tempo_of("C3=60", 0.5), tempo_of("120", 0.5)
    ((100.0, 'Lively'), (90.0, ''), (60.0, ''))
    """
    words = typed.unescaped("".join(re.findall('"([^"]*)"', field)))
    bare = re.sub('"[^"]*"', " ", field).strip()
    beat, equals, count = bare.rpartition("=")
    old, new = (
        sum(
            4 * int(top) / int(bottom) for top, bottom in re.findall(r"(?<!\w)(\d{1,3})/([1-9]\d{0,2})", side)
        )
        for side in (beat, count)
    )
    if old and new:
        return 0.0, tempos.equation(old, new)
    if older := re.fullmatch(r"[A-GL]((?:[1-9]\d?)?(?:/[1-9]?)?) *", beat):
        old = unit * multiple(older[1])
    elif not equals and re.fullmatch(r"(?:ca?\.? ?)?[\d. -]+", count):
        old = unit
    return (old * tempos.figure(count), words) if old else (0.0, f"{words} {bare}".strip())


def alter_of(signs: str) -> int:
    """The semitones of an accidental such as ``^^``, or of a microtone such as ``_3/2``."""
    return whole_semitones(_ALTERS[signs[0]] * (multiple(signs[1:]) if "/" in signs else len(signs)))


@lru_cache(maxsize=256)
def natural(letter: str, marks: str) -> tuple[str, int]:
    """The step and octave of a note such as ``c'``."""
    return letter.upper(), 4 + letter.islower() + marks.count("'") - marks.count(",")


@lru_cache(maxsize=256)
def multiple(length: str) -> float:
    """The units in a length such as ``3/2`` or ``//``."""
    count, *divisors = length.split("/")
    units = float(int(count or 1))
    for divisor in divisors:
        units /= int(divisor or 2)
    return units
