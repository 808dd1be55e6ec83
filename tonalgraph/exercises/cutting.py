"""Some bars of a score as a score of their own, with nothing written in them that names a chord or a key."""

import warnings
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np
from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, BarMap, Reading, Score, Span
from tonalgraph.model.printed import Printed
from tonalgraph.model.score import Tempo
from tonalgraph.model.time import TICKS, snap, ticks
from tonalgraph.notation import annotation, excerpt, musicxml
from tonalgraph.notation.sheet import Element, Sheet, child, remove
from tonalgraph.readers import parse_score
from tonalgraph.readers.analyses import in_score
from tonalgraph.support.text import decimal, one_line

# All that can hold someone's analysis, and the jumps, which would lead out of the passage.
_TELLING = (
    *("harmony", "figured-bass", "lyric", "grouping", "footnote", "level", "notehead-text", "other-notation"),
    *(
        "rehearsal",
        "other-direction",
        "other-dynamics",
        "bracket",
        "dashes",
        "image",
        "segno",
        "coda",
        "sound",
    ),
)
_LINES = ("slur", "slide", "glissando", "wavy-line", "wedge", "octave-shift", "pedal")


def _drop_analysis(document: Element, score: Score) -> None:
    """Of all words only the tempo marks stay, since any others may be an analysis."""
    etree.strip_elements(document, *_TELLING, with_tail=False)
    typed = {one_line(text.text) for text in in_score.numeral_texts(score)}
    tempos = {one_line(tempo.text) for tempo in score.tempos if tempo.text} - typed
    for words in list(document.iter("words")):
        if one_line(words.text or "") not in tempos:
            remove(words)
    for fingering in list(document.iter("fingering")):
        if not (fingering.text or "").strip().isdecimal():
            remove(fingering)
    for element in document.iterfind("part//*[@color]"):
        del element.attrib["color"]


def _drop_unpaired(part: Element, tag: str, name: Callable[[Element], object]) -> None:
    """Take out each end of a line whose other end was cut off. Ends of one line have one ``name``."""
    starts: dict[object, list[Element]] = {}
    stops: dict[object, list[Element]] = {}
    for measure in part:
        for end in measure.iter(tag):
            if end.get("type") not in ("continue", "change", "let-ring"):
                (stops if end.get("type") == "stop" else starts).setdefault(name(end), []).append(end)
        for line, ends in stops.items():  # within a bar, a lower staff's start may follow its stop
            opened = starts.get(line, [])
            for stray in ends[: max(0, len(ends) - len(opened))]:
                remove(stray)
            del opened[: len(ends)]
        stops.clear()
    for stray in (start for opened in starts.values() for start in opened):
        remove(stray)


def _drop_cut_ties(sheet: Sheet, bars: range) -> None:
    """A note that is tied into the passage is struck, and one that is tied out of it ends."""
    start, end = sheet.score.bars[bars.start].start, sheet.score.bars[bars.stop - 1].end
    for part, measures in enumerate(sheet.parts):
        for bar, kind in ((bars.start, "stop"), (bars.stop - 1, "start")):
            for head in sheet.measure(part, bar).heads if bar < len(measures) else ():
                if head.onset < start + 0.01 if kind == "stop" else head.end > end - 0.01:
                    for tie in list(head.element.iter("tie", "tied")):
                        if tie.get("type") == kind:
                            remove(tie)


def _drop_empty(document: Element) -> None:
    holders = {"technical": "*", "ornaments": "*", "dynamics": "*", "notations": "*", "direction-type": "*"}
    for tag, content in (holders | {"direction": "direction-type"}).items():
        for element in list(document.iter(tag)):
            if element.find(content) is None:
                remove(element)


def _document(score: Score, bars: range, heard: Score) -> bytes:
    """The score's own notation of some bars. ``heard`` has their title and tempos."""
    annotation.erase(sheet := Sheet(score, layout=False))
    _drop_cut_ties(sheet, bars)
    document = excerpt.copy_of(sheet, bars)
    excerpt.drop_layout(document)
    _drop_analysis(document, score)
    for part in document.iterfind("part"):
        for tag in _LINES:
            _drop_unpaired(part, tag, lambda end: end.get("number", "1"))
        for measure, bar in zip(part, heard.bars, strict=False):
            measure.set("number", bar.number)
            measure.attrib.pop("width", "")
    _drop_empty(document)
    if heard.tempos and (speed := heard.tempos[0].quarters_per_minute):
        first = document.find("part/measure/note")
        if first is not None:
            first.addprevious(etree.Element("sound", tempo=decimal(speed, 3)))
    heading = etree.Element("heading")
    child(child(heading, "work"), "work-title", one_line(heard.title))
    child(about := child(heading, "identification"), "creator", one_line(heard.composer), type="composer")
    about.extend(map(deepcopy, sheet.root.iterfind("identification/rights")))
    document[:0] = list(heading)
    return etree.tostring(document, encoding="UTF-8", xml_declaration=True) + b"\n"


def _sounding(score: Score, bars: range) -> Score:
    """The notes of some bars, from time 0 and with no notation."""
    start, end = score.bars[bars.start].start, score.bars[bars.stop - 1].end
    notes = score.notes[(score.notes["onset"] < end) & (score.notes["end"] > start)]
    if not len(notes):
        raise InputError("those bars have no notes")
    for field in ("onset", "end"):
        notes[field] = ticks(notes[field].clip(start, end) - start) / TICKS
    moved = (
        replace(bar, start=snap(bar.start - start), end=snap(bar.end - start))
        for bar in score.bars.bars[bars.start : bars.stop]
    )
    speeds = [tempo for tempo in score.tempos if tempo.quarters_per_minute and tempo.time < end]
    first = max(0, sum(tempo.time <= start for tempo in speeds) - 1)
    tempos = tuple(Tempo(snap(max(0.0, t.time - start)), t.quarters_per_minute) for t in speeds[first:])
    cut = Score(
        notes, BarMap(tuple(moved)), score.parts, score.title, score.composer, tempos, path=score.path
    )
    return cut.with_notes(notes)


def _is_same_music(read: Score, heard: Score) -> bool:
    def struck(score: Score) -> set[tuple[float, int]]:
        return set(
            zip(np.round(score.notes["onset"], 2).tolist(), score.notes["pitch"].tolist(), strict=True)
        )

    def places(score: Score) -> list[tuple[str, float, float]]:
        return [(bar.number, bar.offset, bar.end) for bar in score.bars]

    return struck(read) == struck(heard) and places(read) == places(heard)


def cut(score: Score, bars: range) -> Score:
    """The bars with these indices, under their own numbers.

    They keep the score's notation, unless that reads as other music once it is cut. Then the notes are written
    afresh.
    """
    heard = _sounding(score, bars)
    document = _document(score, bars, heard)
    try:
        with warnings.catch_warnings(action="ignore"):  # the whole score's have been given
            read = parse_score(document)
    except InputError:
        return musicxml.notated(heard)
    if not _is_same_music(read, heard):
        return musicxml.notated(heard)
    return replace(read, tempos=heard.tempos, path=score.path, printed=Printed(), warnings=())


def key_of(analysis: Analysis, bars: range, passage: Score) -> Analysis:
    """The chords and cadences of some bars, on the ``passage`` that was cut from them."""
    start, end = analysis.bars[bars.start].start, analysis.bars[bars.stop - 1].end
    first = start + float(passage.notes["onset"][0])
    spans = [
        Span(
            c.start - start,
            Reading(c.key, c.numeral),
            c.confidence,
            pivot=c.pivot if c.start > first else None,
        )
        for c in analysis.chords_between(first, end)
    ]
    cadences = [replace(c, time=snap(c.time - start)) for c in analysis.cadences if start <= c.time < end]
    return replace(Analysis.build(spans, passage, method=analysis.method), cadences=tuple(cadences))
