"""MuseScore's chord symbols and figured bass. Roman numerals are kept only as text."""

import re

from lxml import etree

from tonalgraph.model.printed import ChordSymbol, Figure, parse_figures, parse_symbol, symbol_on
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.musescore.events import quarters, text_of
from tonalgraph.theory import Pitch

TPC_OF_C = 14
OUR_OPACITY = (
    "254"  # of 255. It looks solid, and tells our marks from the user's after MuseScore has saved them
)
_SIGNS = {"1": "bb", "2": "b", "3": "n", "4": "#", "5": "##", "6": "+", "7": "\\", "8": "/"}
# An analysis typed into chord symbols, as in F.V7, bII6 or Fr6, has its first letter taken for a root.
_ANALYSIS = re.compile(r"[.IViv]|:(?!m[ai]|\d)|er|r\d|ad\d|Neapolitan|Italian|French|German|Tristan")


def is_ours(mark: etree._Element | None) -> bool:
    """Whether an element is a numeral or a staff text that we wrote."""
    if mark is None or mark.tag not in ("Harmony", "StaffText"):
        return False
    return any(colour.get("a") == OUR_OPACITY for colour in mark.iterchildren("color"))


def _fifths(tpc: str | None) -> int | None:
    return int(tpc) - TPC_OF_C if tpc and re.fullmatch(r"-1|[12]?\d|3[0-3]", tpc) else None


def symbol(harmony: etree._Element) -> ChordSymbol | None:
    """A ``<Harmony>``, at the pitch at which its staff shows it."""
    said = {child.tag: child.text for child in reversed(list(harmony.iter()))}
    name, root = (said.get("name") or "").strip().removeprefix("="), _fifths(said.get("root"))
    if (said.get("harmonyType") or "0") != "0" or "function" in said:
        return None
    if root is None:
        return None if typed.is_numeral(name) else parse_symbol(name)
    if _ANALYSIS.match(name):
        return None
    if not name and (said.get("extension") or "1") != "1":  # a number in a list of chords that we lack
        name = f"(no. {said['extension']})?"
    return symbol_on(root, name, _fifths(said.get("base") or said.get("bass")))


def text(harmony: etree._Element) -> tuple[str, str]:
    """What was typed into a ``<Harmony>`` that is no chord symbol, and the line of the score that it belongs to."""
    name, kind = harmony.findtext(".//name", ""), harmony.findtext("harmonyType")
    if kind == "1" or is_ours(harmony):  # MuseScore 3.2 drops the kind when it saves
        return harmony.findtext(".//function", "") + name, "our numerals" if is_ours(harmony) else "numerals"
    if (root := _fifths(harmony.findtext(".//root"))) is not None:
        lower = harmony.find(".//rootCase") is not None
        name = (Pitch(root).name.lower() if lower else Pitch(root).name) + name
    return "" if kind == "2" else name, "symbols"  # Nashville numbers are passed over


def figures(figured: etree._Element, division: int) -> tuple[list[Figure], float]:
    """The stack of a ``<FiguredBass>``, and the length of its line if it has one."""
    stack, extended = list[Figure](), False
    for item in figured.iterchildren("FiguredBassItem"):
        said = {child.tag: child.text or "" for child in item}
        line = said.get("continuationLine", "0") != "0"
        sign = _SIGNS.get(said.get("suffix", "")) or _SIGNS.get(said.get("prefix", ""), "")
        stack += parse_figures(f"{said.get('digit', '').removeprefix('-1')}{sign}" or "_" * line)
        extended |= line
    ticks = figured.findtext("ticks") or "0"
    held = (quarters(ticks) if "/" in ticks else int(ticks) / division) if extended else 0.0
    return stack or list(parse_figures(text_of(figured.find("text")))), held
