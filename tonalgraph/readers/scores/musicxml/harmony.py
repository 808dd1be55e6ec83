"""MusicXML's chord symbols and figured bass. Numerals and functions are kept only as text."""

import re

from lxml import etree

from tonalgraph.model.printed import ChordSymbol, Figure, above_root, degrees_of, parse_figures, parse_symbol
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.draft import STEPS, DraftBar
from tonalgraph.readers.scores.fitting import PartStaff
from tonalgraph.readers.scores.musicxml import numerals
from tonalgraph.readers.scores.musicxml.events import ACCIDENTALS
from tonalgraph.readers.scores.xml import number
from tonalgraph.theory.pitch import accidentals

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
_SIGNS = {name: accidentals(int(alter)) for name, alter in ACCIDENTALS.items()} | {"natural": "n"}
_SIGNS |= {"plus": "+", "cross": "+", "slash": "/", "back-slash": "\\", "backslash": "\\", "vertical": "+"}


def _pitch(harmony: etree._Element, tag: str) -> int | None:
    step = STEPS.get((harmony.findtext(f"{tag}/{tag}-step") or "").strip().upper())
    return step and step[1] + 7 * max(-2, min(2, round(number(harmony.findtext(f"{tag}/{tag}-alter")))))


def _symbol(harmony: etree._Element) -> ChordSymbol | None:
    if (kind := harmony.find("kind")) is None or harmony.find("numeral") is not None:
        return None
    name, text, root = (
        (kind.text or "").strip(),
        "".join(kind.get("text", "").split()),
        _pitch(harmony, "root"),
    )
    if harmony.find("function") is not None or name in FUNCTIONAL_KINDS:
        return None
    if name == "none" or root is None:  # it may carry any text, such as a numeral
        return None if typed.is_numeral(text) else parse_symbol(text or "N.C.")
    written = f"{harmony.findtext('root/root-step')}{text or name}"[:60]
    if (degrees := degrees_of(_KINDS.get(name, (text or name)[:60]))) is None:
        return ChordSymbol(0.0, unread=written)
    for degree in harmony.iterfind("degree"):
        value, alter = (round(number(degree.findtext(f"degree-{tag}"))) for tag in ("value", "alter"))
        change = (degree.findtext("degree-type") or "").strip()
        if change == "subtract":
            degrees.pop(value, None)
        elif 1 < value < 14 and abs(alter) < 3:  # an added degree is measured from the dominant chord's
            degrees[value] = alter + (
                degrees[value] if change == "alter" and value in degrees else -(value == 7)
            )
    tones = (root, *(root + above_root(*degree) for degree in sorted(degrees.items()) if degree[0] > 1))
    bass = _pitch(harmony, "bass")
    return ChordSymbol(
        0.0, tones, tones[int(number(harmony.findtext("inversion"))) % len(tones)] if bass is None else bass
    )


def read_symbol(
    harmony: etree._Element, time: float, divisions: float, draft: DraftBar, part: int, fifths: int
) -> None:
    """A ``<harmony>`` at ``time``, in a part that sounds ``fifths`` from where it is written."""
    if harmony.get("type") == "alternate":
        return
    time += number(harmony.findtext("offset")) / divisions
    if not harmony.get("id", "").startswith(OURS) and (symbol := _symbol(harmony)):
        draft.add_symbol(time, symbol, part, fifths)
    else:
        draft.add_text(time, *numerals.text_of(harmony))


def syllable(lyric: etree._Element) -> str:
    """The text of a lyric, without the brackets that we put round a wrong label."""
    text = "".join(
        " " if item.tag == "elision" else item.text or "" for item in lyric.iter("text", "elision")
    )
    return re.sub(r"(^| )\[(.*)\]$", r"\1\2", text) if lyric.get("id", "").startswith(OURS) else text


def read_words(words: etree._Element, time: float, divisions: float, draft: DraftBar) -> None:
    """The text of a ``<direction>`` at ``time``, unless it is ours."""
    direction = next(words.iterancestors("direction"), None)
    if direction is not None and not direction.get("id", "").startswith(OURS):
        draft.add_text(time + number(direction.findtext("offset")) / divisions, words.text or "", "words")


def _stack(figures: etree._Element) -> tuple[list[Figure], bool]:
    """The figures of a ``<figured-bass>``, and whether a line holds them on."""
    stack, extended = list[Figure](), False
    for figure in figures:
        if figure.tag == "figure":
            said = {child.tag: (child.text or "").strip() for child in figure}
            before, after = _SIGNS.get(said.get("prefix", ""), ""), _SIGNS.get(said.get("suffix", ""), "")
            line = "extend" in said
            stack += parse_figures(f"{said.get('figure-number', '')}{after or before}" or "_" * line)
            extended |= line
    return stack, extended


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
