"""The Roman numeral in a ``<harmony>``, as text."""

import re

from lxml import etree

from tonalgraph.theory import Key
from tonalgraph.theory.numeral import DEGREES
from tonalgraph.theory.pitch import accidentals

# Whether the numeral is in lower case, its sign, and whether it has a seventh.
_KINDS = {
    "major": (False, "", False),
    "minor": (True, "", False),
    "diminished": (True, "o", False),
    "augmented": (False, "+", False),
    "dominant": (False, "d", True),
    "major-seventh": (False, "maj", True),
    "minor-seventh": (True, "", True),
    "diminished-seventh": (True, "o", True),
    "half-diminished": (True, "ø", True),
}
_NAMED = {"Neapolitan": "N6", "Italian": "It6", "French": "Fr43", "German": "Ger65"}
_FIGURES = {False: ("", "6", "64", "64"), True: ("7", "65", "43", "42")}


def _whole(harmony: etree._Element, path: str) -> int:
    found = re.fullmatch(r"(-?\d)(\.0*)?", (harmony.findtext(path) or "").strip())
    return int(found[1]) if found else 0


def _figure(harmony: etree._Element, shown: str, kind: etree._Element) -> str:
    """A numeral that is ``shown`` in full stands as it is. A bare one takes its kind and inversion."""
    name = (kind.text or "").strip()
    if shown and not re.fullmatch(r"[#b♯♭]?[IViv]+", shown):
        return shown
    if name in _NAMED:
        return _NAMED[name]
    lower, sign, seventh = _KINDS.get(name, (False, "", False))
    degree = _whole(harmony, "numeral/numeral-root")
    if not shown and 1 <= degree <= 7:
        shown = DEGREES[degree - 1].lower() if lower else DEGREES[degree - 1]
    if shown[:1] not in "#b♯♭" and harmony.find("numeral/numeral-alter[@print-object='no']") is None:
        shown = accidentals(_whole(harmony, "numeral/numeral-alter")) + shown
    printed = kind.get("text", "")
    if re.search(r"\d|/", printed):
        return shown + printed
    sign = "" if (sign, shown) == ("d", "V") else sign
    return shown + (printed or sign) + _FIGURES[seventh][_whole(harmony, "inversion") % 4]


def text_of(harmony: etree._Element) -> tuple[str, str]:
    """The text, and the line of the score that it belongs to. Several numerals in one are an applied chord."""
    kinds, figures = harmony.findall("kind"), []
    marks = list(harmony.iter("function", "numeral-root"))
    if not marks:
        plain = [kind.get("text", "") for kind in kinds if (kind.text or "").strip() in ("none", "other")]
        return "".join(plain), "symbols"
    for index, mark in enumerate(marks):
        shown = (mark.text or "") if mark.tag == "function" else mark.get("text", "")
        kind = kinds[index] if index < len(kinds) else etree.Element("kind")
        figures.append(_figure(harmony, shown.strip(), kind))
    text = "/".join(figures)
    if harmony.find("numeral/numeral-key") is not None and ":" not in text:
        minor = "minor" in harmony.findtext("numeral/numeral-key/numeral-mode", "")
        text = f"{Key(_whole(harmony, 'numeral/numeral-key/numeral-fifths') + 3 * minor, minor)}: {text}"
    return text, "numerals"
