"""MusicXML to :class:`Score`, on lxml.
It may import what ``readers.scores`` shares, and what that may.

Transposing instruments are read at sounding pitch. Cue notes and percussion take time but do not sound;
grace notes do neither. Time comes from ``<duration>``, so tuplet brackets need not pair.
"""

from dataclasses import replace

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.readers.scores.musicxml import instruments, omitted
from tonalgraph.readers.scores.musicxml.part import PartReader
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
    root = partwise(data, layout=False)
    draft, elements, has_capo = Draft(), 0, False
    declared = {part.get("id"): part for part in root.iterfind("part-list/score-part")}
    listed = [declared.get(part.get("id"), etree.Element("score-part")) for part in root.iterfind("part")]
    named = [instruments.part_of(part) for part in listed]
    parts = [part.findall("measure") for part in root.iterfind("part")]
    limits.check(max(map(len, parts), default=0), limits.MAX_BARS, "bars")
    limits.check(sum(map(len, parts)), limits.MAX_STAFF_BARS, "bars in all the parts together")
    for index, measures in enumerate(parts):
        name = named[index].name
        reader = PartReader(
            index, elements, draft.copies, named[index], instruments.drums(listed[index], name)
        )
        for place, measure in enumerate(measures):
            bar = draft.bar(place, measure.get("number", ""))
            try:
                reader.read(measure, bar)
            except (ValueError, ArithmeticError) as error:
                raise InputError(f"bar {bar.bar.number[:20]} has a bad value: {str(error)[:80]}") from None
        elements = reader.element
        reader.read_words()
        has_capo |= reader.staves.has_capo
    if not has_capo:
        draft.read_heading(words.text or "" for words in root.iterfind("credit/credit-words"))
    draft.uneven = len({len(measures) for measures in parts} - {0}) > 1
    score = draft.score(
        named,
        titles=[root.findtext("work/work-title"), root.findtext("movement-title")],
        composer=root.findtext("identification/creator[@type='composer']"),
    )
    return replace(score, musicxml=data)
