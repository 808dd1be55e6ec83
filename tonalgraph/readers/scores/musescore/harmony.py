"""MuseScore's chord symbols and figured bass. Roman numerals are kept only as text."""

import re

from lxml import etree

from tonalgraph.readers.scores.musescore.events import quarters
from tonalgraph.theory import Pitch, glyphs
from tonalgraph.theory.symbols import ChordSymbol, symbol_on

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


def symbol(harmony: etree._Element) -> ChordSymbol | str | None:
    """A ``<Harmony>`` at the pitch at which its staff shows it, or its text if MuseScore found no root in it."""
    if (harmony.findtext("harmonyType") or "0") != "0" or harmony.find(".//function") is not None:
        return None
    if is_ours(harmony):  # MuseScore 3.2 saves a numeral as a chord symbol
        return None
    lowest, *above = map(_chord, reversed(harmony.findall("harmonyInfo")[:8] or [harmony]))
    for upper in above:
        if not (isinstance(upper, ChordSymbol) and isinstance(lowest, ChordSymbol)):
            return "|".join(getattr(one, "text", one) or "?" for one in (upper, lowest))
        lowest = upper.over(lowest)
    return lowest


def _chord(chord: etree._Element) -> ChordSymbol | str | None:
    """A leading ``=`` is the unprinted minor of a root in lower case. ``0`` is drawn as ø, and ``t`` as a triangle."""
    said = {child.tag: child.text for child in chord}
    typed, root = (said.get("name") or "").strip(), _fifths(said.get("root"))
    name = typed.removeprefix("=")
    if root is None:
        return name
    if _ANALYSIS.match(name):
        return None
    if not typed and (said.get("extension") or "1") != "1":  # a number in a list of chords that we lack
        name = f"(no. {said['extension']})?"
    name = re.sub(r"^t$", "Δ", re.sub(r"^0", "ø", name))
    minor = typed.startswith("=") and not re.match(r"m(?!a)|-|dim|[oø°]", name)
    return symbol_on(root, "m" * minor + name, _fifths(said.get("base") or said.get("bass")))


def with_signs(element: etree._Element | None) -> str:
    """Text with the accidentals that are set in it as symbols, and without other symbols."""
    if element is None or not len(element):
        return "" if element is None else element.text or ""
    pieces: list = element.xpath(".//text()")  # type: ignore[assignment]
    kept = (p for p in pieces if p.is_tail or p.getparent().tag != "sym" or glyphs.as_text(p) != p)
    return glyphs.as_text("".join(kept))


def text(harmony: etree._Element) -> tuple[str, str]:
    """What was typed into a ``<Harmony>`` that is no chord symbol, and the line of the score that it belongs to."""
    name, kind = harmony.findtext(".//name", "").removeprefix("="), harmony.findtext("harmonyType")
    if kind == "1" or is_ours(harmony):  # MuseScore 3.2 drops the kind when it saves
        return harmony.findtext(".//function", "") + name, "our numerals" if is_ours(harmony) else "numerals"
    if (root := _fifths(harmony.findtext(".//root"))) is not None:
        lower = harmony.find(".//rootCase") is not None
        name = (Pitch(root).name.lower() if lower else Pitch(root).name) + name
    return "" if kind == "2" else name, "symbols"  # Nashville numbers are passed over


def figures(figured: etree._Element, division: int) -> tuple[str, float]:
    """The stack of a ``<FiguredBass>``, and the length of its line if it has one."""
    stack, extended = [], False
    for item in figured.iterchildren("FiguredBassItem"):
        said = {child.tag: child.text or "" for child in item}
        line = said.get("continuationLine", "0") != "0"
        sign = _SIGNS.get(said.get("suffix", "")) or _SIGNS.get(said.get("prefix", ""), "")
        stack.append(f"{said.get('digit', '').removeprefix('-1')}{sign}" or "_" * line)
        extended |= line
    ticks = figured.findtext("ticks") or "0"
    held = (quarters(ticks) if "/" in ticks else int(ticks) / division) if extended else 0.0
    typed = re.sub(r" ?([-–]) ?", r"\1", with_signs(figured.find("text")))  # what MuseScore could not parse
    return " ".join(stack).strip() or typed, held
