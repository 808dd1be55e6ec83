"""A score's MusicXML document, opened so that marks can be put at given times and on given notes."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, cast

import numpy as np
from lxml import etree

from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis, Score
from tonalgraph.notation import musicxml
from tonalgraph.notation.musicxml.conversion import with_key_signature, with_plain_releases
from tonalgraph.readers.scores.musicxml import partwise
from tonalgraph.readers.scores.musicxml.expression import written_pitch
from tonalgraph.readers.scores.xml import number
from tonalgraph.support.text import decimal

Element = etree._Element
NEAR = 1e-3  # quarter notes within which two times are one


class Head(NamedTuple):
    """A ``<note>``, which may be a rest. ``lead`` is the first ``<note>`` of its chord."""

    element: Element
    lead: Element
    onset: float
    end: float
    staff: int
    divisions: float


class Measure(NamedTuple):
    """One part's bar. ``cursor`` and ``divisions`` are as they stand at its end."""

    element: Element
    heads: list[Head]
    cursor: float
    divisions: float


def score_of(analysis: Analysis) -> Score:
    """The analysed score, made fit for the page if it must be converted."""
    if (score := analysis.score) is None:
        raise UsageError("this format shows the notes, but the analysis has no score; use placed_on(score)")
    return score if score.musicxml is not None else with_plain_releases(with_key_signature(score, analysis))


def child(parent: Element, tag: str, content: object = None, /, **attributes: str) -> Element:
    """Append an element. An underscore in an attribute's name stands for a hyphen."""
    element = etree.SubElement(parent, tag, {k.replace("_", "-"): v for k, v in attributes.items()})
    element.text = None if content is None else str(content)
    return element


def put_before(sibling: Element, element: Element) -> None:
    """Insert an element with its neighbour's indentation, so that removing it restores the file."""
    previous, parent = sibling.getprevious(), sibling.getparent()
    element.tail = previous.tail if previous is not None else parent.text if parent is not None else None
    sibling.addprevious(element)


def remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def _semitones(note: Element) -> int | None:
    """The written pitch of a note that sounds."""
    return pitch[0] if (pitch := written_pitch(note)) and note.find("cue") is None else None


class Sheet:
    """The user's own document if the score came from one, and otherwise one made from its notes and markings.

    Without ``layout`` its indentation and comments are dropped, which halves its size in memory.
    """

    def __init__(self, score: Score, *, layout: bool = True) -> None:
        if not self._open(score, layout):
            self._open(musicxml.as_written(score), layout)
        hiding = f"measure[1]/attributes/staff-details[starts-with(@id, '{musicxml.HIDDEN_PART}')]"
        self.hidden = {index for index, part in enumerate(self.root.iterfind("part")) if part.xpath(hiding)}
        self._measures: dict[tuple[int, int], Measure] = {}
        self._staves: dict[int, int] = {}
        self._divisions = [self._opening_divisions(measures) for measures in self.parts]
        sounding = np.unique(score.notes["part"]).tolist()
        self._sounding = [part for part in sounding if part < len(self.parts)]

    def _open(self, score: Score, layout: bool) -> bool:
        """Parse the score's document, and say whether its measures are the score's bars."""
        if score.musicxml is None:
            return False
        self.score, self.root = score, partwise(score.musicxml, layout=layout)
        self.parts = [part.findall("measure") for part in self.root.iterfind("part")]
        return max(map(len, self.parts), default=0) == len(score.bars)

    @staticmethod
    def _opening_divisions(measures: list[Element]) -> list[float]:
        def after(divisions: float, measure: Element) -> float:
            for attributes in measure.iterchildren("attributes"):
                divisions = number(attributes.findtext("divisions")) or divisions
            return divisions

        return list(accumulate(measures, after, initial=1.0))

    def measure(self, part: int, bar: int) -> Measure:
        """A part's bar as it was before we marked it. Grace notes are left out."""
        if (part, bar) in self._measures:
            return self._measures[part, bar]
        element, divisions = self.parts[part][bar], self._divisions[part][bar]
        heads: list[Head] = []
        time = start = self.score.bars[bar].start
        for item in element.iterchildren("note", "backup", "forward", "attributes"):
            tags = {inner.tag: inner.text for inner in item}
            length = number(tags.get("duration")) / divisions
            if item.tag == "attributes":
                divisions = number(tags.get("divisions")) or divisions
            elif item.tag != "note":
                time = time + length if item.tag == "forward" else max(start, time - length)
            elif "grace" not in tags:
                joins = "chord" in tags and heads
                lead, onset = (heads[-1].lead, heads[-1].onset) if joins else (item, time)
                time += 0 if joins else length
                heads.append(
                    Head(item, lead, onset, onset + length, int(number(tags.get("staff"), 1)), divisions)
                )
        self._measures[part, bar] = Measure(element, heads, time, divisions)
        return self._measures[part, bar]

    def forget(self) -> None:
        """Free the bars that were read."""
        self._measures.clear()

    def outer_staff(self, bar: int, *, top: bool = False) -> tuple[Measure, int]:
        """A bar of the lowest or highest part that has pitched notes, and the number of its outer staff."""
        parts = (*self._sounding[:: 1 if top else -1], *range(len(self.parts)))
        part = next(part for part in parts if bar < len(self.parts[part]))
        if part not in self._staves:
            stated = (a.findtext("staves") for m in self.parts[part] for a in m.iterchildren("attributes"))
            self._staves[part] = max(1, int(number(next(filter(None, stated), None), 1)))
        return self.measure(part, bar), 1 if top else self._staves[part]

    def put_at(self, mark: Element, time: float, *, top: bool = False) -> None:
        """Put a ``<harmony>`` or ``<direction>`` on an outer staff, with an offset if no note starts then."""
        measure, staff = self.outer_staff(self.score.bars.index_at(time), top=top)
        earlier = [head for head in measure.heads if head.onset <= time + NEAR]
        anchor = max(earlier, key=lambda head: (head.staff == staff, head.onset), default=None)
        onset, divisions = (anchor.onset, anchor.divisions) if anchor else (measure.cursor, measure.divisions)
        if abs(time - onset) > NEAR:
            offset = (time - onset) * divisions
            whole = abs(offset - round(offset)) < NEAR * divisions
            child(mark, "offset", round(offset) if whole else decimal(offset))
        if staff > 1:
            child(mark, "staff", staff)
        if anchor:
            put_before(anchor.lead, mark)
        else:
            self.append(measure, mark)

    @staticmethod
    def append(measure: Measure, *elements: Element) -> None:
        """Add elements after a bar's last note."""
        closing = measure.element.find("barline[@location='right']")
        for element in elements:
            if closing is not None and next(closing.itersiblings("note", "backup", "forward"), None) is None:
                put_before(closing, element)
            else:
                measure.element.append(element)

    @cached_property
    def _rows(self) -> dict[Element, int]:
        """The row in ``score.notes`` of each note's first head."""
        written, places = list(self.root.iterfind("part/measure/note")), self.score.notes["element"].tolist()
        return {written[place]: row for row, place in enumerate(places) if 0 <= place < len(written)}

    def heads(self, bars: range) -> Iterator[tuple[int, Head]]:
        """Each note head in ``bars`` with its row in ``score.notes``. Tied heads share a row."""
        notes, rows = self.score.notes, self._rows
        ends, opening = notes["end"].tolist(), self.score.bars[bars.start].start
        held = notes["onset"][(notes["onset"] < opening) & (notes["end"] > opening)]
        first = self.score.bars.index_at(held.min(initial=opening))
        for part, measures in enumerate(self.parts):
            tied: dict[int | None, list[tuple[int, float]]] = {}
            for bar in range(first, min(bars.stop, len(measures))):
                for head in sorted(self.measure(part, bar).heads, key=lambda head: head.onset):
                    if (row := rows.get(head.element)) is None:
                        waiting = tied.get(_semitones(head.element), []) if tied else []
                        if not (found := [w for w in waiting if abs(w[1] - head.onset) < 30 * NEAR]):
                            continue
                        waiting.remove(found[0])
                        row = found[0][0]
                    if ends[row] > head.end + NEAR:
                        tied.setdefault(_semitones(head.element), []).append((row, head.end))
                    if bar in bars:
                        yield row, head

    def to_bytes(self) -> bytes:
        tree = self.root.getroottree()
        options: dict[str, Any] = {"standalone": True} if tree.docinfo.standalone else {}
        return cast(bytes, etree.tostring(tree, encoding="UTF-8", xml_declaration=True, **options)) + b"\n"
