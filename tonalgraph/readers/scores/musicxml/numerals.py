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
    "dominant-seventh": (False, "d", True),
    "augmented-seventh": (False, "+", True),
    "major-minor": (True, "maj", True),
    "major-sixth": (False, "", False),
    "minor-sixth": (True, "", False),
}
_KINDS |= dict.fromkeys(
    ("", "none", "other", "power", "suspended-second", "suspended-fourth"), _KINDS["major"]
)
_SIZES = {"ninth": "9", "11th": "11", "13th": "13"}
_KINDS |= {
    f"{family}-{size}": _KINDS[f"{family}-seventh"]
    for family in ("dominant", "major", "minor")
    for size in _SIZES
}
_ADDED = {"suspended-second": "[no3][add2]", "suspended-fourth": "[no3][add4]"}
_ADDED |= dict.fromkeys(("major-sixth", "minor-sixth"), "[add6]")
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
    if name not in _KINDS:  # it will be reported as a label that cannot be read
        return f"{shown}({name[:20]})"
    figures, added = (
        _FIGURES[seventh][_whole(harmony, "inversion") % 4],
        _ADDED.get(name, "") + _degrees(harmony),
    )
    if (size := _SIZES.get(name.partition("-")[2])) and "9]" not in added:
        figures = size if figures == "7" else f"{figures}[add9]"
    return shown + (printed or sign) + figures + added


def _degrees(harmony: etree._Element) -> str:
    """Added, altered and omitted notes, in RomanText's brackets."""
    brackets = ""
    for degree in harmony.findall("degree")[:8]:
        value, change = _whole(degree, "degree-value"), (degree.findtext("degree-type") or "").strip()
        signs = accidentals(_whole(degree, "degree-alter"))
        verb = "no" if change == "subtract" else signs if value == 5 and signs else f"add{signs}"
        brackets += f"[{verb}{value}]"
    return brackets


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
