"""MusicXML to :class:`Score`, on lxml.
It may import what ``readers.scores`` shares, and what that may.

Transposing instruments are read at sounding pitch. Cue notes and percussion take time but do not sound;
grace notes do neither. Time comes from ``<duration>``, so tuplet brackets need not pair.

- It also reads ``<transpose>`` for each staff, with ``<double>``; a ``<capo>`` whose strings and frets show whether
  the pitches include it; ``<measure-repeat>``, ``<beat-repeat>``, ``<multiple-rest>``, ``<slash>`` and
  ``<staff-type>``; drums and changes of instrument; additive metres, and a metre for each staff. Rounded tuplets get
  their true length.
- It warns of ``<bend>``, ``<scordatura>``, any other ``<capo>``, and a harmonic with only one of its two notes.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lxml import etree

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Part, Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.readers.scores.musicxml import instruments, omitted, streaming
from tonalgraph.readers.scores.musicxml.part import PartReader
from tonalgraph.readers.scores.musicxml.scanning import Scanned
from tonalgraph.support import limits


def partwise(data: bytes, *, layout: bool = True) -> etree._Element:
    """A document as a ``<score-partwise>`` tree, whose ``<note>`` elements ``notes["element"]`` counts."""
    root = xml.without_namespace(xml.parse(data, layout=layout))
    if root.tag == "score-timewise":
        root.tag = "score-partwise"
        listed = (part.get("id", "") for part in root.iterfind("part-list/score-part"))
        present = dict.fromkeys(part.get("id", "") for part in root.iterfind("measure/part"))
        parts = {name: etree.Element("part", id=name) for name in (*listed, *present) if name in present}
        measures = root.findall("measure")
        limits.check(len(parts) * len(measures), limits.MAX_STAFF_BARS, "bars in all the parts together")
        for measure in measures:
            contents = {content.get("id", ""): content for content in measure.iterfind("part")}
            for name, part in parts.items():
                etree.SubElement(part, "measure", {str(k): str(v) for k, v in measure.items()}).extend(
                    contents.get(name, ())
                )
            root.remove(measure)
        root.extend(parts.values())
    if root.tag != "score-partwise":
        raise InputError(f"not a MusicXML score: the document is <{root.tag}>")
    omitted.fill(root)
    return root


def read(data: bytes) -> Score:
    """Read an uncompressed MusicXML document."""
    limits.check(data.count(b"</pitch>") if len(data) > 2**24 else 0, limits.MAX_NOTES, "notes")
    xml.check_size(data)
    scanned = Scanned.of(data)
    try:
        draft, parts, root = _draft(streaming.parts(scanned.rest if scanned else data), scanned=scanned)
    except (streaming.NeedsTree, etree.XMLSyntaxError, InputError):  # the whole tree tells what is wrong
        draft, parts, root = _draft_of_tree(partwise(data, layout=False))
    score = draft.score(
        parts,
        titles=[root.findtext("work/work-title"), root.findtext("movement-title")],
        composer=root.findtext("identification/creator[@type='composer']"),
    )
    return replace(score, musicxml=data)


def _draft_of_tree(root: etree._Element) -> tuple[Draft, list[Part], etree._Element]:
    parts = {part: part.findall("measure") for part in root.iterfind("part")}
    limits.check(max(map(len, parts.values()), default=0), limits.MAX_BARS, "bars")
    limits.check(sum(map(len, parts.values())), limits.MAX_STAFF_BARS, "bars in all the parts together")
    return _draft(parts.items(), root=root)


def _draft(
    parts: Iterable[tuple[etree._Element, Iterable[etree._Element]]],
    *,
    root: Any = None,
    scanned: Scanned | None = None,
) -> tuple[Draft, list[Part], etree._Element]:
    """The music of each ``<part>``, the instruments, and the document's root."""
    draft, elements, has_capo, lengths = Draft(), 0, False, set()
    named: list[Part] = []
    declared: dict[str | None, etree._Element] = {}
    for index, (part, measures) in enumerate(parts):
        limits.check(index + 1, limits.MAX_PARTS, "parts")
        root = part.getparent()
        declared = declared or {each.get("id"): each for each in root.iterfind("part-list/score-part")}
        listed = declared.get(part.get("id"), etree.Element("score-part"))
        named.append(instruments.part_of(listed))
        reader = PartReader(
            index, elements, draft.copies, named[-1], instruments.drums(listed, named[-1].name)
        )
        place = -1
        for place, measure in enumerate(measures):
            bar = draft.bar(place, measure.get("number", ""))
            try:
                reader.read(measure, bar, scanned)
            except (ValueError, ArithmeticError) as error:
                raise InputError(f"bar {bar.bar.number[:20]} has a bad value: {str(error)[:80]}") from None
        elements = reader.element
        reader.read_words()
        has_capo |= reader.staves.has_capo
        lengths.add(place + 1)
    if not has_capo:
        draft.read_heading(words.text or "" for words in root.iterfind("credit/credit-words"))
    first_page = (credit for credit in root.iterfind("credit") if credit.get("page", "1") == "1")
    draft.read_opening_tempo(" ".join(map(str, credit.itertext())) for credit in first_page)
    if 0 in lengths and draft.bars:
        warn("a part has no bars, and was left out")
    draft.uneven = len(lengths - {0}) > 1
    return draft, named, root
