"""The words and names that say where a performance goes next, as the kinds of :class:`Sign`."""

import re

_WORDS = re.compile(
    r"(?P<da_capo>\bd\. ?c\b|^dc\b|\bda ?capo\b)|(?P<dal_segno>\bd\. ?s\b|^ds\b|\bdal ?segno\b)"
    r"|(?P<fine>^(il )?fine\W*$)|(?P<to_coda>^(to|da|alla) ?coda\b)|(?P<coda>^coda\W*$)|(?P<segno>^segno$)"
)
# The sign that each of MuseScore's markers stands for.
MARKERS = {"segno": "segno", "varsegno": "segno", "fine": "fine", "coda": "to coda"}
MARKERS |= dict.fromkeys(("codab", "varcoda", "codetta"), "coda")


def in_words(words: str) -> str | None:
    """
    >>> [in_words(words) for words in ("Menuetto D.C. al Fine", "Fine.", "cresc. al fine", "dalsegno")]
    ['da capo', 'fine', None, 'dal segno']
    """
    found = _WORDS.search(words.strip().lower())
    return str(found.lastgroup).replace("_", " ") if found else None
