"""The annotated score engraved by Verovio, as SVG pages in which a program can find every label and note.

- The label of ``analysis.chords[i]`` has the id ``chord-i``, the class ``chord-label`` and ``data-chord``.
- The first head of ``score.notes[i]`` has the id ``note-i``. It and the heads tied to it have the class
  ``note-i`` and ``data-note``.
- Bar ``i`` has the id ``bar-i``, and the mark of ``analysis.cadences[i]`` the id ``cadence-i``.

Each label, cadence and coloured note has a ``<title>`` that says what it is and why.
"""

import re
import sys
from dataclasses import replace

from lxml import etree

from tonalgraph.errors import InputError, UsageError
from tonalgraph.model import Analysis, Chord, Score
from tonalgraph.notation import annotation, excerpt, validity, verovio
from tonalgraph.notation.labels import CADENCE_COLOUR
from tonalgraph.notation.sheet import OURS, Sheet, remove, score_of
from tonalgraph.support.text import one_line

SVG = "{http://www.w3.org/2000/svg}"
PAGE_WIDTH = 2400  # in tenths of a millimetre; a staff is 72 high
_FONTS = "'Times New Roman', 'Liberation Serif', Times, serif"  # the widths that Verovio allows for
_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "expandNever": True,
    "footer": "none",
    "harmDist": 2.5,
    "header": "none",
    "pageMarginBottom": 30,
    "pageMarginLeft": 70,
    "pageMarginTop": 40,
    "spacingSystem": 8,
    "svgCss": "g.verse {fill: black; color: black}",  # a coloured note keeps its lyric black
    "svgFormatRaw": True,
    "svgViewBox": True,
    "xmlIdSeed": 1,
}


def _describe(chord: Chord) -> str:
    sure = "" if chord.confidence is None else f", confidence {chord.confidence:.0%}"
    place = f"m{chord.measure} b{round(chord.beat, 2):g}"
    return f"{place}: {chord.label} ({chord.symbol}){sure}. {chord.modulation}"


def _name_elements(sheet: Sheet, analysis: Analysis, bars: range, *, tones: bool) -> dict[str, str]:
    """Give notes, bars and labels the names that Verovio carries into the SVG, and return their titles."""
    titles = {}
    for element in sheet.root.iterfind("part//*[@id]"):
        name = str(element.attrib.pop("id", "")).removeprefix(OURS)
        if element.tag == "harmony" and re.fullmatch(r"chord-\d+", name):
            element.set("type", f"chord-label {name}")  # becomes the class
            for hidden in element.findall("degree[@print-object='no']"):  # Verovio would print it
                remove(hidden)
            for root in element.iter("numeral-root"):
                root.set("text", f"{root.get('text')}\u00a0\u00a0")  # room before the next label
            titles[name] = _describe(analysis.chords[int(name.removeprefix("chord-"))])
    heads, onsets = list(sheet.heads(bars)), sheet.score.notes["onset"].tolist()
    outside = annotation.tones_by_head(analysis, heads) if tones else {}
    for count, (row, head) in enumerate(heads):
        name = f"note-{row}" if head.onset < onsets[row] + 0.01 else f"note-{row}-{count}"
        head.element.set("id", name)
        if found := outside.get(head.element):
            titles[name] = " ".join(f"{tone.pitch}, {tone.type}: {tone.reason}" for tone in found)
    for measures in sheet.parts:
        for index in range(bars.start, min(bars.stop, len(measures))):
            measures[index].set("id", f"bar-{index}")
    return titles


def finish(pages: list[bytes], titles: dict[str, str], cadences: list[str]) -> tuple[list[str], set[str]]:
    """The pages with the ids, classes and titles of this module's docstring, and those ids."""
    finished, found, waiting = [], set(), iter(cadences)
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True, recover=True)
    for page in (etree.fromstring(text, parser) for text in pages):  # one tree at a time, to save memory
        for foreign in list(page.iter(*(SVG + tag for tag in ("script", "image", "foreignObject")))):
            remove(foreign)
        for frame in page.iterchildren(SVG + "svg"):
            frame.set("font-family", _FONTS)
        for group in page.iter(SVG + "g"):
            name, classes = group.get("id", ""), group.get("class", "").split()
            if classes[:2] == ["harm", "chord-label"] and classes[-1] in titles and len(group):
                name = classes[-1]
                group.set("data-chord", name.removeprefix("chord-"))
            elif name.startswith("note-"):
                group.set("class", " ".join([*classes, f"note-{name.split('-')[1]}"]))
                group.set("data-note", name.split("-")[1])
            elif classes == ["dir"] and any(CADENCE_COLOUR in part.values() for part in group.iter()):
                name = next(waiting, name)
                group.set("class", "dir cadence")
            else:
                continue
            group.set("id", name)
            found.add(name)
            if name in titles:
                group.insert(0, etree.Element(SVG + "title"))
                group[0].text = one_line(titles[name])
        finished.append(etree.tostring(page, encoding="unicode"))
    return finished, found


def lacks_note_values(sheet: Sheet) -> bool:
    """Whether Verovio would have to guess the rhythm."""
    return bool(sheet.root.xpath("boolean(part/measure/note[pitch and not(type)])"))


def draw(sheet: Sheet, options: dict[str, object]) -> list[bytes]:
    """Verovio's pages, or none if it fails."""
    excerpt.drop_layout(sheet.root)
    for part in sheet.root.iterfind("part"):
        validity.make_whole(part, list(part.iter("offset")))
    return verovio.to_pages(
        etree.tostring(sheet.root, encoding="UTF-8"), _OPTIONS | {"pageWidth": PAGE_WIDTH} | options
    )


def _engrave(
    score: Score, analysis: Analysis, bars: range, labels: str, tones: bool, width: int
) -> tuple[list[str], int]:
    """The pages, and how many labels they lack."""
    sheet = Sheet(score)
    if lacks_note_values(sheet):
        sheet = Sheet(replace(score, musicxml=None))
    annotation.annotate(sheet, analysis, labels=labels, non_chord_tones=tones, bars=bars, verbatim=True)
    titles = _name_elements(sheet, analysis, bars, tones=tones)
    cadences = {
        f"cadence-{index}": f"{cadence.type}: {cadence.reason}"
        for index, cadence in enumerate(analysis.cadences)
        if score.bars.index_at(cadence.time) in bars
    }
    excerpt.keep_bars(sheet, bars)
    pages, found = finish(draw(sheet, {"pageWidth": width}), titles | cadences, list(cadences))
    return pages, sum(name.startswith("chord-") for name in titles.keys() - found) if pages else sys.maxsize


def engrave(
    analysis: Analysis,
    *,
    bars: range | None = None,
    labels: str = "numerals",
    non_chord_tones: bool = False,
    width: int = PAGE_WIDTH,
) -> list[str]:
    """``<svg>`` elements to show one under another; each fills the width that it is given.

    ``bars`` holds indices into ``analysis.bars``. A smaller ``width`` gives fewer bars on a line. Where
    Verovio cannot show the user's own document in full, the score's notes are engraved afresh.
    """
    score = score_of(analysis)
    bars = (
        range(len(score.bars)) if bars is None else range(max(0, bars.start), min(len(score.bars), bars.stop))
    )
    if not bars:
        raise UsageError(f"there are no such bars to engrave; the score has {len(score.bars)}")
    options = (bars, labels.replace("lyrics", "numerals"), non_chord_tones, width)
    pages, missing = _engrave(score, analysis, *options)
    if missing and score.musicxml is not None:
        afresh = _engrave(replace(score, musicxml=None), analysis, *options)
        pages = afresh[0] if afresh[1] < missing else pages
    if not pages:
        raise InputError("Verovio could not engrave the score")
    return pages
