"""Numerals, keys and figures as textbooks print them, from the way RomanText spells them."""

import re

from tonalgraph.notation.page.lettering import Lettering, line, space, words

SMALL = 0.64  # the size of a figure, against its numeral
_NUMERAL = re.compile(
    r"(?P<name>[#b♭♯-]*(?:[IV]+|[iv]+)|Cad|It|Fr|Ger|N)(?P<mark>[o°ø+]?)(?P<seventh>maj|M|d)?"
    r"(?P<figures>(?:[#b♭♯]*\d/?){0,4}?)(?P<changes>(?:\[[^][]*\])*)(?P<target>(?:/[#b♭♯]*[IViv]+[o°ø+]?|/N)*)"
)
_FIGURE = re.compile(r"[♭♯]*(?:1[13]|\d)")


def with_signs(text: str) -> str:
    """Real flats and sharps before a numeral or a figure.

    >>> with_signs("bVI"), with_signs("#iv"), with_signs("b6-5")
    ('♭VI', '♯iv', '♭6–5')
    """
    text = re.sub(r"(?<![A-Za-z])b+(?=[\dIViv])", lambda flats: "♭" * len(flats[0]), text)
    return re.sub(r"(?<=\d)-(?=[\d♭#])", "–", text).replace("#", "♯")


def note_name(name: str) -> str:
    """A key, a pitch or a chord symbol with real flats and sharps.

    >>> note_name("bb"), note_name("F#"), note_name("Ebm7b5/Bbb")
    ('b♭', 'F♯', 'E♭m7♭5/B♭♭')
    """
    flats = r"(?:(?<=^[A-Ga-g])|(?<=[/ ][A-G]))[b-]+(?![a-z]{4})|b(?=\d)"
    return re.sub(flats, lambda found: "♭" * len(found[0]), name).replace("#", "♯")


def stacked(figures: list[str], size: float) -> Lettering:
    """One figure is raised. Several stand in a column, with their digits in line."""
    small = SMALL * size
    rows = [words(figure, small) for figure in figures]
    width = max((row.width for row in rows), default=0.0)
    top = -0.33 * size - 0.1 * size * max(0, len(rows) - 2)
    column = Lettering()
    for place, row in enumerate(rows):
        column |= row.moved(width - row.width, top + place * 0.49 * size)
    return column


def numeral(figure: str, size: float) -> Lettering:
    """A numeral. A major seventh is ``M7`` and any other ``7``; text that is no numeral is set as it is."""
    if not (found := _NUMERAL.fullmatch(figure)):
        return words(figure, size)
    small, rise = SMALL * size, -0.33 * size
    result = words(with_signs(found["name"].replace("-", "b")), size) + space(0.03 * size)
    if found["mark"] in ("o", "°"):
        result += words("°", size).moved(-0.02 * size, -0.04 * size)
    elif found["mark"]:
        result += words(found["mark"], 0.7 * size).moved(0, -0.4 * size)
    if found["seventh"] in ("maj", "M"):
        result += words("M", small).moved(0, rise)
    result += stacked(_FIGURE.findall(with_signs(found["figures"])), size)
    for change in re.findall(r"\[([^][]*)\]", found["changes"]):
        if not re.fullmatch(r"[#b]+7", change):  # it only holds music21 to the seventh that is named
            result += words(f"({with_signs(re.sub('^add(?=[#b])', '', change))})", small).moved(0, rise)
    return result + words(with_signs(found["target"]), size)


def with_key(key: Lettering, chord: Lettering, size: float) -> Lettering:
    """The chord at the origin, and the key to its left."""
    lead = key + words(":", size) + words(" ", size) + space(0.1 * size)
    return lead.moved(-lead.width) | chord


def pivot(old: Lettering, new: Lettering, size: float) -> Lettering:
    """The old key's reading over the new one's, with a bracket that closes one row and opens the other."""
    pad, middle = 0.16 * size, -0.95 * size
    left, right = new.box.left - pad, max(old.width, new.width) + pad
    bracket = line((left, 0.2 * size), (left, middle), (right, middle), (right, middle - 1.1 * size))
    return old.moved(0, middle - 0.32 * size) | new | bracket


def suspension(figure: str, size: float) -> Lettering:
    """``4-3``, or several such in a column whose last row is on the baseline."""
    rows, column = re.split(r"[,;/ ]+", with_signs(figure).strip()), Lettering()
    for place, row in enumerate(rows, start=1 - len(rows)):
        column |= words(row, size).moved(0, 0.85 * size * place)
    return column
