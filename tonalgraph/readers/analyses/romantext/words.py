"""The words of a RomanText line, from the many ways in which people type them."""

import re
from functools import lru_cache

from tonalgraph.theory.pitch import accidentals, alteration

LONGEST_FIGURE = 100  # characters
_SIGNS = str.maketrans("°º˚ᵒ♭♯Ø∅⌀–—−：⁄⁰²³⁴⁵⁶⁷⁹₂₃₄₅₆₇₉", "oooob#øøø---:/o23456792345679", "^_\u200b\ufeff")
_ROMAN = r"(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_MODE = r"(?i:(maj(?:or)?|dur)|(min(?:or)?|moll))\.?|(M)|(m)"
_NAMED_KEY = re.compile(rf"(?<!\S)([A-Ga-g])[ -]?((?i:sharp|flat)|[#b-]{{0,3}}?) ?(?:{_MODE})? ?;?: ?")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?:^| )(?:#|//) .*", ""),  # a comment
        (r"(?<!\d),|,(?!\d)|;(?!:)", " "),
        (r"(?<!\S)(?i:beat|bt|b)\.? ?(\d[\d.,]{0,20}?)[.:]?(?= |$|[IViv])", r"b\1 "),
        (r"(?<=\S) (?:of|/) (?=[#b]?[IViv])", "/"),
        (
            r"(?<=[IVivdoø+\d]) (?=(?:[oø+]|dim|aug)?(?:7|6|6/?[345]|4/?[23])(?:/\S+)?(?: |$)|[oø+](?: |$))",
            "",
        ),
        (r"(?<!\S)\((\S+)\)(?!\S)", r"( \1 )"),
    )
]
_FIGURES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=\S)\.$", ""),
        (r"^(?i:cad\.?|k)\(?6/?4\)?|^V\(6/?4\)|^V6/?4-5/?3", "Cad64"),
        (r"^(?i:ger(?:man)?|gr)\.?", "Ger"),
        (r"^(?i:fr(?:ench)?)\.?", "Fr"),
        (r"^(?i:it(?:alian)?)\.?", "It"),
        (r"^(?i:neap(?:olitan)?|n)\.?(?=6|$)", "N"),
        (r"(?<=[IViv])(?:dim|0|O)", "o"),
        (r"(?<=[IViv])aug", "+"),
        (r"(?<=[IViv])(?:%|/o|hdim)", "ø"),
        (r"(?<=[IViv])(?:Maj|Δ)", "maj"),
        (r"(?<=[IViv])\(?(?:4-3|9-8|sus4?)\)?(?=/|$)", ""),  # a suspension is not an inversion
        (r"(?<=[IViv])\(?[78]-(\d)\)?(?=/|$)", r"\1"),
        (r"\((\d[\d/]{0,3})\)", r"\1"),
    )
]


def plain(line: str) -> str:
    """A line with single spaces, and typographic signs as ASCII."""
    return " ".join(line.translate(_SIGNS).split())


def _key(found: re.Match[str]) -> str:
    letter, signs, major, minor, short_major, short_minor = found.groups()
    letter = letter.upper() if major or short_major else letter.lower() if minor or short_minor else letter
    return f"{letter}{ {'sharp': '#', 'flat': 'b'}.get(signs.lower(), signs) }: "


def words(text: str) -> list[str]:
    """The keys, beats, figures and marks of a bar.

    >>> words("F sharp minor: i, beat 3 V 6/5 of iv")
    ['f#:', 'i', 'b3', 'V6/5/iv']
    """
    text = _NAMED_KEY.sub(_key, text) if ":" in text else text
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.split()


@lru_cache(maxsize=4096)
def figure(word: str) -> str:
    """A typed figure as RomanText spells it.

    >>> [figure(word) for word in ("vii07", "cad6/4", "Gr+6", "V4-3")]
    ['viio7', 'Cad64', 'Ger+6', 'V']
    """
    for pattern, replacement in _FIGURES:
        word = pattern.sub(replacement, word)
    return word


def cautionary(word: str, *, minor: bool, rules: dict[str, str]) -> str:
    """A figure whose degrees 6 and 7 follow a ``Sixth Minor`` or ``Seventh Minor`` header, in our spelling.

    ``rules`` maps ``VI`` and ``VII`` to ``flat``, ``sharp``, ``harmonic`` or ``quality``.

    >>> cautionary("vii", minor=True, rules={"VII": "flat"})
    'bvii'
    """
    pieces = re.split(r"/(?=[#b-]*[IViv])", word)
    for index in reversed(range(len(pieces))):
        if not (found := re.fullmatch(rf"([#b-]*)({_ROMAN})(.*)", pieces[index])):
            continue
        signs, roman, rest = found.groups()
        lower, degree = roman.islower() or rest.startswith(("o", "ø")), roman.upper()
        raised = {"flat": False, "sharp": True, "harmonic": degree == "VII", "quality": lower}
        if minor and rules.get(degree) in raised:
            alter = alteration(signs) + raised[rules[degree]]  # from the natural degree
            pieces[index] = accidentals(alter - (alter <= 1 if lower else alter < 0)) + roman + rest
        minor = roman.islower()
    return "/".join(pieces)
