"""Bars, beats, keys and figures in the many ways in which people type them, for RomanText, tables and pins."""

import re
from fractions import Fraction
from functools import lru_cache

from tonalgraph.theory.key import KEY_NAME, Key
from tonalgraph.theory.numeral import Numeral
from tonalgraph.theory.pitch import accidentals, alteration

LONGEST_FIGURE = 100  # characters
BAR = r"(?i:mm?|bars?|measures?|meas)\.? ?"
KEY = re.compile(r"([A-Ga-g][#b]{0,8}):")  # this and BEAT are as :func:`words` gives them
BEAT = re.compile(r"b(\d{1,4}(?:[.,]\d{1,17})?)(\.\d{1,9})?")
# Barlines, repeat signs, phrase marks, brackets, and the names of cadences.
MARK = re.compile(r"[:|()=>→-]+|KS-?\d|PAC|IAC|HC|DC|EC|PC")
_SIGNS: dict[int, int | str | None] = {}
_SIGNS |= str.maketrans("°º˚ᵒ♭♯Ø∅⌀–—−‑⁄⁺⁰²³⁴⁵⁶⁷⁹₂₃₄₅₆₇₉", "oooob#øøø----/+o23456792345679", "^_\u200b\ufeff")
_SIGNS |= {0x2160 + step: name for step, name in enumerate(("I", "II", "III", "IV", "V", "VI", "VII"))}
_SIGNS |= {0x2170 + step: name for step, name in enumerate(("i", "ii", "iii", "iv", "v", "vi", "vii"))}
FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type ASCII
_SIGNS |= FULL_WIDTH
_ROMAN = r"(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_NAMED_KEY = re.compile(rf"(?<![^\s|])(?P<name>{KEY_NAME}) ?;?:(?!\|\|) ?")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<!\d),|,(?!\d)|;(?!:)", " "),
        (r"(?<!\S)(?i:beat|bt|b)\.? ?(\d[\d.,]{0,20}?)[.:]?(?= |$|[IViv])", r"b\1 "),
        (r"(?<=\S) of (?=[#b]?[IViv])", "/"),
        (
            r"(?<=[IVivdoø+\d]) (?=(?:[oø+]|dim|aug)?(?:7|6|6/?[345]|4/?[23])(?:/\S+)?(?: |$)|[oø+](?: |$))",
            "",
        ),
        # Between other chords, a slash with spaces may be meant as a barline.
        (r"((?<!\S)(?:V(?!I)|vii)[^\s/]{0,9}) / (?=[#b]?[IViv])(?![Ii]\d*(?: |$))", r"\1/"),
        (r"(?<=[IViv\d])-(?=[IViv])", " "),
        (r"(:?\|+:?)", r" \1 "),
        (r":\|(?!\|)", ":||"),
        (r"(?<!\|)\|:", "||:"),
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
        (r"oø|øo", "ø"),
        (r"(?<=[oø])/(?=\d)", ""),
        (r"(?<=[IViv])(?:Maj|Δ|△|∆)", "maj"),
        (r"(?<=[IViv])\(?(?:4-3|9-8)\)?(?=/|$)", ""),  # a suspension is not an inversion
        (r"(?<=[IViv\d])\(?sus2\)?(?=/|$)", "[no3][add2]"),
        (r"(?<=[IViv\d])\(?sus4?\)?(?=/|$)", "[no3][add4]"),
        (r"(?<=[IViv])sus4?\(?([79])\)?(?=/|$)", r"\1[no3][add4]"),
        (r"(?<=[IViv])\(?[78]-(\d)\)?(?=/|$)", r"\1"),
        (r"\((\d[\d/]{0,3})\)", r"\1"),
        (r"(/[#b]?[IViv]+)(\([#b][59]\))$", r"\2\1"),
        (r"\(([#b]5)\)", r"[\1]"),
        (r"\(([#b]9)\)", r"[add\1]"),
    )
]
# In Britain a letter names the inversion: Ib is I6, and V7d is V42.
_BY_LETTER = {"a": "", "b": "6", "c": "64", "7a": "7", "7b": "65", "7c": "43", "7d": "42"}
_LETTERED = re.compile(rf"^([#b]?{_ROMAN}(?:[oø+]|maj|M)?)({'|'.join(_BY_LETTER)})(?=/|$)")
_SLIPS = [
    (re.compile(r"(?<=.)/$"), "", "names no key after its /"),
    (
        re.compile(rf"(/[#b-]*{_ROMAN})[oø+]?\d[\d/]*$"),
        r"\1",
        "has a figure on the key that it is applied to",
    ),
    (re.compile(r"^VIII(?![IViv])"), "VII", "is no degree of the scale"),
]


def plain(line: str) -> str:
    """A line with single spaces, and typographic signs as ASCII."""
    return " ".join(line.translate(_SIGNS).split())


def with_six_fours_as_dominants(text: str) -> str:
    """``V64-53`` labels a six-four and its resolution at once, so for marking it is ``V64`` and not ``Cad64``."""
    return re.sub(r"(?<![IV])V(?:6/?4[-–]5/?3|6-5/?4-3)", "V64", text)


def uncommented(line: str) -> str:
    return re.sub(r"(?:^| )(?:#|//) .*", "", line)


def words(text: str) -> list[str]:
    """The keys, beats, figures and marks of a bar.

    >>> words("F sharp minor: i, beat 3 V 6/5 of iv:|")
    ['f#:', 'i', 'b3', 'V6/5/iv', ':||']
    """
    text = re.sub(r"\?([()]) (?=[A-Ga-g][#b]*:)", r"?\1", uncommented(plain(text)))
    if ":" in text:
        text = _NAMED_KEY.sub(lambda found: f"{Key.parse(found['name'])}: ", text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.split()


def _exact(text: str) -> float:
    number, decimals = float(text), len(text.partition(".")[2])
    if decimals >= 2:
        for denominator in (2, 4, 3, 8, 6, 5, 12, 16, 7, 9, 24, 32, 48):
            near = Fraction(round(number * denominator), denominator)
            if abs(near - number) < 0.7 * 10**-decimals:
                return float(near)
    return number


def beat(word: str) -> float | None:
    """The beat that a word names, as it is meant: 1.33 and 1.67 are thirds, and 1.66.5 is half a third later.

    >>> beat("b1.38"), beat("b2,5"), beat("bII")
    (1.375, 2.5, None)
    """
    if not (found := BEAT.fullmatch(word)):
        return None
    number = _exact(found[1].replace(",", "."))
    return number + float(found[2] or 0) / (number.as_integer_ratio()[1] if number * 8 % 1 == 0 else 3)


@lru_cache(maxsize=4096)
def figure(word: str) -> tuple[str, str]:
    """A typed figure as RomanText spells it, and a warning if a slip in it had to be mended.

    >>> [figure(word)[0] for word in ("vii07", "cad6/4", "Gr+6", "V4-3", "V7/ii6")]
    ['viio7', 'Cad64', 'Ger+6', 'V', 'V7/ii']
    """
    if len(word) > LONGEST_FIGURE:
        raise ValueError(f"{word[:40]!r}... is too long to be a Roman numeral")
    if word == "/":
        raise ValueError("a / stands alone; write an applied chord as V7/V, and a barline as |")
    if re.match(r"(?i:c\.?t\.?)(?:o|0|dim)", word):
        raise ValueError(
            f"{word!r} names no root; write a common-tone chord as #iio7 before I, or #vio7 before V"
        )
    spelled = word
    for pattern, replacement in _FIGURES:
        spelled = pattern.sub(replacement, spelled)
    spelled = _LETTERED.sub(lambda found: found[1] + _BY_LETTER[found[2]], spelled)
    for pattern, replacement, cause in _SLIPS:
        if (mended := pattern.sub(replacement, spelled)) != spelled:
            return mended, f"{word} {cause}, and was read as {mended}"
    return spelled, ""


def is_numeral(word: str) -> bool:
    try:
        Numeral.parse(figure(word)[0], minor=False)
    except ValueError:
        return False
    return True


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
