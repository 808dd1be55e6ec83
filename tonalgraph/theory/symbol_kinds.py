"""What follows the root of a chord symbol: ``m7b5``, ``6/9``, ``Δ``, ``7alt``, ``sus2``, ``(no3)``."""

import re

from tonalgraph.theory import glyphs

# Fifths from a root to each degree of its major scale.
_MAJOR_SCALE = {1: 0, 2: 2, 3: 4, 4: -1, 5: 1, 6: 3, 7: 5}
_SIGNS = str.maketrans(
    {"♭": "b", "♯": "#", "♮": "n", "𝄪": "##", "𝄫": "bb", "−": "-", "–": "-", "∆": "Δ", "△": "Δ", "^": "Δ"}
    | {"°": "o", "º": "o", "˚": "o", "Ø": "ø", "⌀": "ø", "∅": "ø", "⁺": "+", "⁻": "-", "＃": "#", "⁄": "/"}
    | {"[": "(", "]": ")", "⁽": "(", "⁾": ")"}
    | {raised: str(digit) for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
_WORD = re.compile(
    r"""(?P<plain>-?(?i:dur)|[(),/.])
    |(?P<major>(?i:majeur|maggiore|magg|mayor|maior|major|maj)|[Mm][Aa](?!dd|lt|ug)|M(?![IiEeOo][NnLl]|[Ii])|Δ|[jt](?=\d))
    |(?P<minor>(?i:mineur|minore|menor|minor|min|-?moll|mi)|m|^-(?!5))
    |(?P<diminished>(?i:dim|dism|verm)|o(?!mit)|^0(?=7?$)) |(?P<half>ø|(?i:h(?:alf-?)?dim)|^h(?=\d|$))
    |(?P<augmented>(?i:aug|aum)|^\+(?!5)|\+(?!\d)) |(?P<altered>(?i:alt)) |(?P<dominant>dom)
    |(?P<verb>(?i:sus(?=[#b]?[24])|add|omit|no))?\(?(?P<sign>[-+#b]?)(?P<degree>1[13]|[2-79])
        (?P<after>[-+#b](?!\d))?(?:rd|th|nd)?
    |(?P<suspended>(?i:sus))""",
    re.VERBOSE,
)


def in_plain_signs(text: str) -> str:
    """Printed harmony with one spelling of each sign, and mostly in ASCII."""
    return glyphs.as_text(text).translate(_SIGNS)


def above_root(degree: int, alter: int = 0) -> int:
    """Fifths from a root to a degree of its major scale, raised by ``alter`` semitones."""
    return _MAJOR_SCALE[(degree - 1) % 7 + 1] + 7 * alter


def tones_on(root: int, degrees: dict[int, int]) -> tuple[int, ...]:
    """The root and then the other degrees from the lowest, on the line of fifths."""
    return root, *(root + above_root(*degree) for degree in sorted(degrees.items()) if degree[0] > 1)


def set_degree(degrees: dict[int, int], degree: int, alter: int) -> None:
    """A degree that is altered both ways, as in ``7b9#9``, stands a second time an octave higher."""
    degrees[degree + 7 * (degrees.get(degree, 0) * alter < 0)] = alter


def degrees_of(kind: str) -> dict[int, int] | None:
    """The degrees that a kind has, each with its semitones from the major scale. None unless all of it is understood.

    >>> degrees_of("m7b5")
    {1: 0, 3: -1, 5: -1, 7: -1}
    """
    degrees, seventh, place, sized = {1: 0, 3: 0, 5: 0}, -1, 0, False
    while place < len(kind):
        if not (word := _WORD.match(kind, place)):
            return None
        place = word.end()
        if seventh == -2 and (word["minor"] or word["augmented"]):  # Dom is no diminished chord on D
            return None
        if word["major"]:
            seventh = 0
            if word["major"] == "Δ" or 7 in degrees:
                degrees[7] = 0
        elif word["minor"]:
            degrees[3] = -1
        elif word["diminished"]:
            degrees[3], degrees[5], seventh = -1, -1, -2
            if degrees.get(7) == -1:  # as in B7dim
                degrees[7] = -2
        elif word["half"]:
            degrees |= {3: -1, 5: -1, 7: -1}
        elif word["augmented"]:
            degrees[5] = 1
        elif word["altered"]:
            degrees |= {5: 1, 7: -1, 9: 1}
        elif word["dominant"]:
            degrees[7] = -1
        elif word["suspended"]:
            degrees.pop(3, None)
            degrees[4] = 0
        elif word["degree"]:
            _take_degree(word, degrees, seventh, first=not sized)
            sized = sized or not (word["verb"] or word["sign"])
    return degrees


def _take_degree(word: re.Match[str], degrees: dict[int, int], seventh: int, *, first: bool) -> None:
    """The ``first`` plain number gives the size of a chord, so that C9 has a seventh and C6/9 has none."""
    verb, degree, sign = (word["verb"] or "").lower(), int(word["degree"]), word["sign"] or word["after"]
    if word["after"] == "+" and degree in (7, 9) and first and not verb:  # C7+ has a raised fifth
        degrees[5], sign = 1, ""
    alter = {"#": 1, "+": 1, "b": -1, "-": -1}.get(sign, 0)
    if verb in ("no", "omit"):
        degrees.pop(degree, None)
    elif degree == 7:
        degrees[7] = seventh if not alter else min(alter, 0)
    elif verb == "sus" or (degree == 4 and not (verb or alter)):
        degrees.pop(3, None)
        degrees[degree] = alter
    elif degree == 5 and word.string.strip("()") == "5":
        del degrees[3]
    else:
        if degree > 7 and first and not (verb or alter or word.string[: word.start()].endswith("(")):
            degrees |= {7: degrees.get(7, seventh), 9: 0}
        set_degree(degrees, degree, alter)
