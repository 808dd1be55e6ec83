"""Text as people type it: escapes for accents, the signs of music, and what a word processor makes of quotes."""

import html
import re
import unicodedata

_QUOTES = str.maketrans(dict.fromkeys("“”„‟″«»", '"') | dict.fromkeys("‘’‛′", "'") | {"‚": ","})
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_UNSEEN = re.compile("[\0\x1a\xad\u200b-\u200f\u2060\ufeff]")
_ACCENTS = dict(
    zip(
        "`'^~\"cvuH=.kro",
        "\u0300\u0301\u0302\u0303\u0308\u0327\u030c\u0306\u030b\u0304\u0307\u0328\u030a\u030a",
        strict=True,
    )
)
_ACCENTS |= {",": "\u0327", ":": "\u030b", ";": "\u0328"}
_LETTERS = {"ss": "ß", "AA": "Å", "aa": "å", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "/O": "Ø", "/o": "ø"}
_LETTERS |= {"/L": "Ł", "/l": "ł", "DH": "Ð", "dh": "ð", "TH": "Þ", "th": "þ", "o": "ø", "O": "Ø"}
_ESCAPE = re.compile(
    r"(?P<brace>\{)?\\(?:u(?P<short>[\da-fA-F]{4})|U(?P<long>000[\da-fA-F]{5})|(?P<octal>[23][0-7]{2})"
    r"|(?P<letter>ss|AA|aa|AE|ae|OE|oe|/[OoLl]|DH|dh|TH|th|[oO](?![AaUu]))|(?P<plain>[\\%&])"
    r"""|(?P<accent>[`'^~"cvuH=.kro,:;])(?:\{(?P<inner>[A-Za-z])\}|(?P<base>[A-Za-z])))(?(brace)\})"""
)
_CAPO = re.compile(r"(?<!da )(?<!da)\bcapo\W{0,3}(?:(?:on|at|fret) ){0,2}(?:[1-9]|[IVX]+\b)", re.IGNORECASE)
CAPO, OCTAVE = "a capo given in words", "an octave sign given in words"
REPEAT = "a repeat sign given as text or a symbol"
_REPEAT_SIGNS = ("%", "./.", "𝄍", "𝄎", "𝄏", "\ue500", "\ue501", "repeat1Bar", "repeat2Bars", "repeatBarSlash")
_OCTAVE = re.compile(r"\W{0,2}(?:(?:con|coll?)\W{1,2})?(?:8 ?v[ab]|8 ?ba|15 ?m[ab])\b", re.IGNORECASE)
_DRUMS = re.compile(
    r"(?:(?:bass|snare|kick|side|e-?) ?)?(?:drums?(?: ?(?:set|kit|rack))?|kick|snare|hi-? ?hats?|cymbals?"
    r"|schlagzeug|batterie|bater[ií]a|batteria|bodhr[aá]n|tambourine|triangle|wood ?blocks?)[ \d]*",
    re.IGNORECASE,
)


def straightened(text: str) -> str:
    """Text with plain quotes and spaces."""
    return (
        text
        if text.isascii() and text.isprintable()
        else _UNSEEN.sub("", _SPACES.sub(" ", text)).translate(_QUOTES)
    )


def without_entities(text: str) -> str:
    """
    >>> without_entities("Dvo&rcaron;&aacute;k & Sons")
    'Dvořák & Sons'
    """
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), text)


def unescaped(text: str) -> str:
    r"""Text without the escapes that ABC takes from TeX, HTML and C.

    >>> unescaped(r"Caf\'e {\"u}ber \u00e9 &eacute;")
    'Café über é é'
    """
    return unicodedata.normalize("NFC", _ESCAPE.sub(_escaped, without_entities(text)))


def _escaped(found: re.Match[str]) -> str:
    if code := found["short"] or found["long"]:
        return html.unescape(f"&#x{code};")  # which knows the numbers that are no character
    if found["octal"]:
        return chr(int(found["octal"], 8))
    if found["accent"]:
        return (found["inner"] or found["base"]) + _ACCENTS[found["accent"]]
    return found["plain"] or _LETTERS[found["letter"]]


def pitch_direction(words: str) -> str | None:
    """The name of a direction that changes the notes but is given only in words, so that its reach is unknown.

    >>> pitch_direction("Capo 3"), pitch_direction("Da capo 2nd time")
    ('a capo given in words', None)
    """
    if _CAPO.search(words):
        return CAPO
    if words.strip() in _REPEAT_SIGNS:
        return REPEAT
    return OCTAVE if _OCTAVE.match(words) else None


def is_numeral(text: str) -> bool:
    """Whether text that begins like a chord symbol is part of an analysis.

    >>> is_numeral("C: V7"), is_numeral("Ger65"), is_numeral("Cadd9")
    (True, True, False)
    """
    return bool(re.search(r":(?!\s*(?:maj|min|dim|aug|sus|\d))|^(?:Ger|Gr|Fr|Cad(?!d))", text))


def names_drums(name: str) -> bool:
    """Whether a part's name is that of an instrument with no pitch.

    >>> names_drums("Snare Drum 2"), names_drums("Steel drums"), names_drums("Percussion")
    (True, False, False)
    """
    return bool(_DRUMS.fullmatch(name.strip()))
