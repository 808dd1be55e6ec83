"""A score's notes engraved by Verovio, a few pages at a time, so that time and memory grow with its length."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model.bars import BarMap
from tonalgraph.notation import excerpt, verovio
from tonalgraph.notation.page import figures, ink, spacer
from tonalgraph.notation.page.system import System, measured, measures
from tonalgraph.notation.sheet import Element, Sheet, child, remove
from tonalgraph.readers.scores.xml import number
from tonalgraph.support.progress import track

PAGE_WIDTH = 2400  # in tenths of a millimetre, of which a staff is 72
FULL_STAVES = 6  # a score with more leaves out those that rest for a whole line
_BATCH = 2800  # bars times staves that Verovio is given at once
_LEAD_IN = 2  # bars engraved again before a batch, for the ties and slurs that come out of them
_STUB = 0.45  # a last line that fills less of the page takes bars from the one before
_MARGIN = 60
_OPTIONS = {
    "breaks": "smart",
    "breaksSmartSb": 0.0,
    "condenseFirstPage": True,
    "expandNever": True,
    "footer": "none",
    "header": "none",
    "minLastJustification": 0.5,
    "pageHeight": 20000,
    "pageMarginLeft": _MARGIN,
    "pageMarginRight": _MARGIN,
    "smuflTextFont": "none",
    "svgFormatRaw": True,
    "svgViewBox": True,
    "systemDivider": "none",
    "xmlIdSeed": 1,
}


class EngravingError(InputError):
    def __init__(self) -> None:
        super().__init__("Verovio could not engrave the score")


def lacks_note_values(sheet: Sheet) -> bool:
    """Whether Verovio would have to guess the rhythm."""
    return bool(sheet.root.xpath("boolean(part/measure/note[pitch and not(type)])"))


def staff_count(sheet: Sheet) -> int:
    shown = (part for index, part in enumerate(sheet.parts) if part and index not in sheet.hidden)
    return sum(max(1, int(number(part[0].findtext("attributes/staves"), 1))) for part in shown)


def enlargement(sheet: Sheet) -> float:
    """How many times the usual page a system of all the staves needs."""
    return max(1.0, (170 * staff_count(sheet) + 450) / 3100)


def mark_scale(sheet: Sheet) -> float:
    """How much larger marks are drawn, to stay legible where the staves are small."""
    return enlargement(sheet) ** 0.8


def _name_parts(sheet: Sheet) -> None:
    """A soloist needs no name, and a few players only one. Where staves come and go, each line names them."""
    for part in (parts := sheet.root.findall("part-list/score-part")):
        name, short = part.find("part-name"), part.find("part-abbreviation")
        if staff_count(sheet) <= FULL_STAVES:
            etree.strip_elements(part, "part-abbreviation", "part-abbreviation-display", with_tail=False)
            if len(parts) == 1 and name is not None:
                etree.strip_elements(part, "part-name-display", with_tail=False)
                name.text = ""
        elif name is not None and (short is None or not short.text):
            etree.strip_elements(part, "part-abbreviation", with_tail=False)
            name.addnext(child(part, "part-abbreviation", name.text or ""))


def _name_heads(sheet: Sheet, bars: range) -> dict[str, tuple[float, float]]:
    """Give bars and heads the ids that Verovio carries into the SVG, and return each head's onset and end."""
    times, onsets = {}, sheet.score.notes["onset"].tolist()
    for row, head in sheet.heads(bars):
        name = f"note-{row}" if head.onset < onsets[row] + 0.01 else f"note-{row}-{round(head.onset * 96)}"
        head.element.set("id", name)
        times[name] = head.onset, head.end
    for part in sheet.parts:
        for index in range(bars.start, min(bars.stop, len(part))):
            part[index].set("id", f"bar-{index}")
    sheet.forget()
    return times


def _silent_parts(document: Element) -> list[Element]:
    """Those that Verovio would leave out of every line. The first stays, as tempo marks hang on it."""
    parts = document.findall("part")[1:]
    return [part for part in parts if next(part.iter("pitch", "unpitched", "direction"), None) is None]


def _drop_parts(document: Element, parts: Sequence[Element]) -> None:
    for part in parts:
        remove(part)
        for listed in document.findall("part-list/score-part"):
            if listed.get("id") == part.get("id"):
                remove(listed)
    opened: dict[str | None, Element] = {}
    for item in document.findall("part-list/*"):  # and so go the brackets that now hold nothing
        if item.tag == "score-part":
            opened.clear()
        elif item.get("type") == "start":
            opened[item.get("number")] = item
        elif (start := opened.pop(item.get("number"), None)) is not None:
            remove(start)
            remove(item)


def _keep_tempo_marks(document: Element) -> None:
    """Words over the top staff would go with it where it rests, so an unseen grace note keeps it there."""
    marks = "direction/direction-type/*[self::words or self::metronome or self::rehearsal or self::segno or self::coda]"
    for measure in document.findall("part[1]/measure"):
        if (
            measure.xpath(f"{marks} and not(note/pitch)")
            and (rest := measure.find("note[duration]")) is not None
        ):
            rest.addprevious(note := child(measure, "note", print_object="no"))
            child(note, "grace")
            child(pitch := child(note, "pitch"), "step", "B")
            child(pitch, "octave", 4)
            child(note, "voice", rest.findtext("voice", "1"))
            child(note, "type", "quarter")


def _document(
    sheet: Sheet, batch: range, breaks: Iterable[int], room: Sequence[tuple[float, float]]
) -> bytes:
    """What Verovio is given: some bars, with a new line at each of ``breaks``."""
    document = excerpt.copy_of(sheet, batch)
    if sheet.hidden:
        _drop_parts(document, [document.findall("part")[index] for index in sheet.hidden])
    figures.prepare(document)
    if staff_count(sheet) > FULL_STAVES:
        _drop_parts(document, _silent_parts(document))
        _keep_tempo_marks(document)
    for index in set(breaks) - {batch.start}:
        for measure in document.iterfind(f"part/measure[@id='bar-{index}']"):
            measure.insert(0, etree.Element("print", {"new-system": "yes"}))
    spacer.add(document, sheet.score.bars, batch, room)
    return etree.tostring(document, encoding="UTF-8")


def _groups(job: verovio.Job, bars: range) -> Iterator[Element]:
    """The systems that hold ``bars``, each of which must be there."""
    found: list[int] = []
    for page in map(ink.parse, job.pages()):
        for group in page.findall("svg/g/g[@class='system']"):
            if (held := measures(group)) and min(held) >= bars.start:
                found += held
                yield group
    job.close()
    if found != list(bars):
        raise EngravingError


def _systems(
    sheet: Sheet,
    bars: range,
    room: Sequence[tuple[float, float]],
    width: int,
    airy: bool,
    ending: Sequence[int] = (),
) -> Iterator[System]:
    """With ``ending``, only the last lines, which begin at those bars and fill the width."""
    staves, bar_map = staff_count(sheet), sheet.score.bars
    options: dict[str, object] = _OPTIONS | {
        "pageWidth": width,
        "condense": "auto" if staves > FULL_STAVES else "none",
        "spacingStaff": (8 if staves > FULL_STAVES else 11) + 3 * airy,
    }
    options |= dict.fromkeys(("spacingBraceGroup", "spacingBracketGroup"), options["spacingStaff"])
    options |= {"minLastJustification": 0.0} if ending else {}
    frame = (-10.0 * _MARGIN, 10.0 * width, mark_scale(sheet))
    first, count = min(ending, default=bars.start), max(24, _BATCH // staves)
    drawn: Iterable[System] = ()  # of the batch before, which we measure while Verovio lays out this one
    with ExitStack() as jobs:
        while first < bars.stop:
            stop = bars.stop if first + 1.25 * count >= bars.stop else first + count
            batch, unfinished = range(max(bars.start, first - _LEAD_IN), stop), stop < bars.stop
            times, ids = _name_heads(sheet, batch), [f"bar-{index}" for index in batch]
            job = verovio.Job(
                _document(sheet, batch, (first, *ending), room), options, ids, unfinished=unfinished
            )
            jobs.callback(job.close)
            yield from drawn
            if (last_line := job.last_line()) is None:
                raise EngravingError
            full = range(first, batch.start + last_line if unfinished else stop)
            drawn = map(partial(measured, bar_map=bar_map, times=times, frame=frame), _groups(job, full))
            first, count = (full.stop, count) if full else (first, 2 * count)
        yield from drawn


def _evened(full: System, last: System, bar_map: BarMap) -> tuple[int, ...]:
    """The bars at which two lines should begin to share their music evenly, if the last is only a stub."""
    stub = last.x_at(last.end) - last.x_at(last.start)
    if stub > _STUB * last.width:
        return ()
    middle = (full.x_at(full.start) + full.x_at(full.end) + stub) / 2
    bars = [index for index in full.bars[1:] if not bar_map[index].offset]
    nearest = min(bars, key=lambda index: abs(full.x_at(bar_map[index].start) - middle), default=None)
    return () if nearest is None else (full.bars.start, nearest)


def _drop_if_doubled(fermata: Element) -> None:
    """Verovio would stack a fermata for each note of a chord that has one."""
    for note in next(fermata.iterancestors("note")).itersiblings("note", preceding=True):
        if note.find("notations/fermata") is not None:
            return remove(fermata)
        if note.find("chord") is None:
            return


def prepared(sheet: Sheet) -> Sheet:
    """The sheet, changed once so that :func:`systems` can take any of its bars."""
    excerpt.drop_layout(sheet.root)
    _name_parts(sheet)
    for fermata in sheet.root.findall("part/measure/note[chord]/notations/fermata"):
        _drop_if_doubled(fermata)
    for element in sheet.root.iterfind("part//*[@id]"):
        del element.attrib["id"]
    return sheet


def systems(
    sheet: Sheet,
    bars: range,
    *,
    room: Sequence[tuple[float, float]] = (),
    width: int | None = None,
    airy: bool = False,
) -> list[System]:
    """The lines of music. ``room`` has the width that a label needs at each time; ``airy`` parts the staves more.

    The sheet must be :func:`prepared`. Without ``width``, the page is wide enough for all its staves on upright paper.
    """
    engraved = partial(_systems, sheet, bars, room, width or round(PAGE_WIDTH * enlargement(sheet)), airy)
    by_bar = chain.from_iterable([system] * len(system.bars) for system in engraved())
    slow = len(bars) * staff_count(sheet) > _BATCH / 2
    lines = list(dict.fromkeys(track(by_bar, "Engraving bars", total=len(bars)) if slow else by_bar))
    if width is None and len(lines) > 1 and (ending := _evened(lines[-2], lines[-1], sheet.score.bars)):
        lines[-2:] = engraved(ending)
    return lines
