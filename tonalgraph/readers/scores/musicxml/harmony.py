"""MusicXML's chord symbols and figured bass. Numerals and functions are kept only as text."""

import re

from lxml import etree

from tonalgraph.readers.scores.draft import STEPS, DraftBar
from tonalgraph.readers.scores.fitting import PartStaff
from tonalgraph.readers.scores.musicxml import numerals
from tonalgraph.readers.scores.musicxml.events import ACCIDENTALS
from tonalgraph.readers.scores.xml import number
from tonalgraph.theory import glyphs
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.symbol_kinds import degrees_of, in_plain_signs, set_degree, tones_on
from tonalgraph.theory.symbols import LONGEST, ChordSymbol, spelled, unknown

OURS = "tonalgraph-"  # begins the id of every element that we add to a score
_KINDS = {"major": "", "minor": "m", "augmented": "aug", "diminished": "dim", "power": "5", "pedal": "no3no5"}
_KINDS |= {"dominant": "7", "major-seventh": "M7", "minor-seventh": "m7", "diminished-seventh": "dim7"}
_KINDS |= {"augmented-seventh": "aug7", "half-diminished": "m7b5", "major-minor": "mM7", "major-sixth": "6"}
_KINDS |= {
    "minor-sixth": "m6",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "dominant-seventh": "7",
}
_KINDS |= {
    f"{family}-{name}": f"{letter}{size}"
    for family, letter in (("dominant", ""), ("major", "M"), ("minor", "m"), ("augmented", "aug"))
    for name, size in (("ninth", 9), ("11th", 11), ("13th", 13))
}
FUNCTIONAL_KINDS = ("Neapolitan", "Italian", "French", "German", "Tristan")
_GOES_ON = re.compile(r"\s*(?:[\d/+°ºøØ♭♯#(⁰²³⁴-⁹₂-₉]|(?:o|b|M|maj)\d|o$)")
_UNFINISHED = ("/", "♭", "♯", "♮", "#", "b")
_SIGNS = {name: accidentals(int(alter)) for name, alter in ACCIDENTALS.items()} | {"natural": "n"}
_SIGNS |= {"plus": "+", "cross": "+", "slash": "/", "back-slash": "\\", "backslash": "\\", "vertical": "+"}


def _pitch(note: etree._Element | None) -> int | None:
    """A ``<root>`` or a ``<bass>``."""
    if note is None:
        return None
    said = {child.tag: child.text for child in note}
    step = STEPS.get((said.get(f"{note.tag}-step") or "").strip().upper().replace("H", "B"))
    return step and step[1] + 7 * max(-2, min(2, round(number(said.get(f"{note.tag}-alter") or "0"))))


def _symbol(harmony: etree._Element) -> ChordSymbol | str | None:
    """A chord, or text that may be one. Each root after the first begins a lower chord of a polychord."""
    chords: list[list[etree._Element]] = [[]]
    for child in harmony:
        if child.tag in ("numeral", "function"):
            return None
        if child.tag == "root" and any(earlier.tag == "root" for earlier in chords[-1]):
            chords.append([])
        chords[-1].append(child)
    lowest, *above = map(_chord, reversed(chords[:8]))
    for upper in above:
        if not (isinstance(upper, ChordSymbol) and isinstance(lowest, ChordSymbol)):
            return "|".join(getattr(one, "text", one) for one in (upper, lowest))
        lowest = upper.over(lowest)
    return lowest


def _chord(children: list[etree._Element]) -> ChordSymbol | str:
    said = {child.tag: child for child in children}
    kind = said["kind"] if "kind" in said else etree.Element("kind")
    name, text = (kind.text or "").strip(), kind.get("text", "").strip()[:LONGEST]
    root, bass = _pitch(said.get("root")), _pitch(said.get("bass"))
    if name == "none" or root is None:  # it may carry any text, such as a numeral
        step = said["root"].findtext("root-step", "") if "root" in said and name != "none" else ""
        return step + text or "N.C." * (name == "none")
    known = _KINDS[name] if name in _KINDS else "".join(in_plain_signs(text or name[:LONGEST]).split())
    degrees, changes = degrees_of(known), ""
    for degree in (child for child in children if child.tag == "degree"):
        value, alter = (round(number(degree.findtext(f"degree-{tag}"))) for tag in ("value", "alter"))
        change = (degree.findtext("degree-type") or "").strip()
        if degrees is None or not (0 < value < 14 and abs(alter) < 3):
            return unknown(spelled(root, f"{text or name}({value})", bass))
        if change == "subtract":
            degrees.pop(value, None)
        elif change == "alter" and value in degrees:
            degrees[value] += alter
        else:  # an added degree is measured from the dominant chord's
            set_degree(degrees, value, alter - (value == 7))
        if degree.get("print-object") != "no" and str(value) not in text:
            verb = "no" if change == "subtract" else accidentals(alter) or "add"
            changes += f"({verb}{value})"
    printed = spelled(root, (text or known) + changes, bass)
    if degrees is None:
        return unknown(printed)
    tones = tones_on(root, degrees)
    inversion = int(number(said["inversion"].text)) if "inversion" in said else 0
    return ChordSymbol(0.0, tones, tones[inversion % len(tones)] if bass is None else bass, text=printed)


def read_symbol(
    harmony: etree._Element, time: float, divisions: float, draft: DraftBar, part: int, fifths: int
) -> None:
    """A ``<harmony>`` at ``time``, in a part that sounds ``fifths`` from where it is written."""
    if harmony.get("type") == "alternate":
        return
    time += number(harmony.findtext("offset")) / divisions
    symbol = None if harmony.get("id", "").startswith(OURS) else _symbol(harmony)
    draft.add_symbol(time, symbol, part, fifths)
    if not symbol or isinstance(symbol, str):
        draft.add_text(time, *numerals.text_of(harmony))


def syllable(lyric: etree._Element) -> str:
    """The text of a lyric, without the brackets that we put round a wrong label."""
    text = "".join(
        " " if item.tag == "elision" else item.text or "" for item in lyric.iter("text", "elision")
    )
    return re.sub(r"(^| )\[(.*)\]$", r"\1\2", text) if lyric.get("id", "").startswith(OURS) else text


def read_words(words: etree._Element, time: float, divisions: float, draft: DraftBar) -> None:
    """The text of a ``<direction>`` at ``time``, unless it is ours. A change of font does not end a numeral."""
    direction = next(words.iterancestors("direction"), None)
    if direction is None or direction.get("id", "").startswith(OURS):
        return
    if words is not next(direction.iter("words", "symbol"), None):
        return
    texts: list[list[str]] = []
    for piece in direction.iter("words", "symbol"):
        text = glyphs.as_text(piece.text or "")
        if not texts or not (_GOES_ON.match(text) or texts[-1][-1].endswith(_UNFINISHED)):
            texts.append([])
        texts[-1].append(text)
    for pieces in texts:
        draft.add_text(time + number(direction.findtext("offset")) / divisions, "".join(pieces), "words")


def _stack(figures: etree._Element) -> tuple[str, bool]:
    """The figures of a ``<figured-bass>``, and whether a line holds them on."""
    stack, extended = [], False
    for figure in figures:
        if figure.tag == "figure":
            said = {child.tag: (child.text or "").strip() for child in figure}
            before, after = _SIGNS.get(said.get("prefix", ""), ""), _SIGNS.get(said.get("suffix", ""), "")
            line = "extend" in said
            stack.append(f"{said.get('figure-number', '')}{after or before}".replace(" ", "") or "_" * line)
            extended |= line
    return " ".join(stack), extended


def read_figures(
    stacks: list[etree._Element],
    span: tuple[float, float],
    divisions: float,
    draft: DraftBar,
    line: PartStaff,
    fifths: int,
) -> None:
    """The stacks that stand before one note, which lasts for ``span``. Those with no duration share it evenly."""
    time, end = span
    for index, figures in enumerate(stacks):
        stated = max(0.0, number(figures.findtext("duration")) / divisions)
        length = stated or max(0.0, end - time) / (len(stacks) - index)
        stack, extended = _stack(figures)
        draft.add_figures(time, stack, line, fifths, held=length * extended)
        time += length
