"""The score's own MusicXML with the analysis written into it.

Nothing else changes, except that an old version or coarse divisions are raised to what our marks need.

All that we add has an ``id`` that begins with ``tonalgraph-``, by which the next annotation removes it.

The version becomes at least 4.0 for numerals and otherwise 3.1, and the output is UTF-8 and partwise. A label within
a long note has an ``<offset>``, and the divisions are multiplied because few programs read a decimal one. A lyric
there rides on a hidden rest or, if that would need a tuplet, on a note of a higher staff. A note keeps any colour
that it has. A deceptive cadence is ``DC (deceptive)``, because MuseScore plays ``DC`` as a da capo. An augmented
sixth's symbol is spelled out on its usual bass, because programs disagree on its root.
"""

import re
from typing import cast

from lxml import etree

from tonalgraph.model import Analysis, Cadence, NonChordTone
from tonalgraph.notation import harmony, validity
from tonalgraph.notation.labels import CADENCE_COLOUR, TONE_STYLES, numeral_labels, tone_style
from tonalgraph.notation.lyrics import add_lyrics, added_durations, erase_rests
from tonalgraph.notation.sheet import NEAR, Element, Sheet, child, put_before, remove
from tonalgraph.readers.scores.musicxml.harmony import OURS
from tonalgraph.support.text import one_line

_JUMP = re.compile(r"d\.? ?[cs]\.?|fine|segno|(to )?coda", re.IGNORECASE)  # MuseScore plays these words


def cadence_text(cadence: Cadence) -> str:
    if _JUMP.fullmatch(text := one_line(cadence.type)):
        return f"{text} ({'deceptive' if text == 'DC' else 'cadence'})"
    return text


def words(text: str, name: str, placement: str, **style: str) -> Element:
    """A ``<direction>`` of ours."""
    direction = etree.Element("direction", placement=placement, id=OURS + name)
    child(child(direction, "direction-type"), "words", text, **style)
    return direction


def erase(sheet: Sheet) -> None:
    """Take out an earlier annotation."""
    erase_rests(sheet)
    colours = {style.colour for style in TONE_STYLES.values()}
    for mark in list(sheet.root.iter("harmony", "direction", "lyric", "note", "notehead")):
        if mark.get("id", "").startswith(OURS):
            remove(mark)
        elif mark.get("color") in colours and mark.tag in ("note", "notehead"):
            del mark.attrib["color"]


def _add_non_chord_tones(sheet: Sheet, analysis: Analysis) -> None:
    """Colour each head that is outside its chord, unless the user has, and name the first of each tone."""
    of_note: dict[int, list[NonChordTone]] = {}
    for tone in analysis.non_chord_tones:
        of_note.setdefault(tone.note, []).append(tone)
    count, named = 0, set[object]()  # the tones, and the names that each chord already bears
    for row, head in sheet.heads(range(len(sheet.score.bars))):
        for tone in of_note.get(row, ()):
            if tone.start >= head.end - NEAR or tone.end <= head.onset + NEAR:
                continue
            text, colour = tone_style(tone)
            for target in (head.element, *head.element.iterchildren("notehead")):
                target.set("color", target.get("color", colour))
            if not named.intersection(names := {tone, (head.lead, text)}):
                count += 1
                style = {"color": colour, "font_size": "8", "font_style": "italic"}
                name = words(one_line(text), f"tone-{count}", "above", **style)
                if offset := round(max(0.0, tone.start - head.onset) * head.divisions):
                    child(name, "offset", offset)
                if head.element.find("staff") is not None:
                    child(name, "staff", head.staff)
                put_before(head.lead, name)
            named |= names


def annotate(
    sheet: Sheet,
    analysis: Analysis,
    *,
    labels: str = "numerals",
    non_chord_tones: bool = False,
) -> None:
    """Write the analysis into ``sheet``."""
    erase(sheet)
    texts = numeral_labels(analysis)
    if labels == "lyrics":
        add_lyrics(sheet, {index: (chord.start, texts[index]) for index, chord in enumerate(analysis.chords)})
    else:
        for index, chord in enumerate(analysis.chords):
            mark = harmony.numeral(chord, texts[index]) if labels == "numerals" else harmony.symbol(chord)
            mark.set("id", f"{OURS}chord-{index}")
            sheet.put_at(mark, chord.start, top=labels == "symbols")
    for index, cadence in enumerate(analysis.cadences):
        style = {"color": CADENCE_COLOUR, "enclosure": "rectangle", "font_style": "normal"}
        sheet.put_at(words(cadence_text(cadence), f"cadence-{index}", "below", **style), cadence.time)
    if non_chord_tones:
        _add_non_chord_tones(sheet, analysis)
    make_valid(sheet, "4.0" if labels == "numerals" else "3.1")  # 3.1 brought the id


def make_valid(sheet: Sheet, version: str) -> None:
    """Raise the divisions and the version of a document to what our marks need."""
    for part in sheet.root.iterfind("part"):
        offsets = part.xpath(f"measure/*[starts-with(@id, '{OURS}')]/offset")
        validity.make_whole(part, [*cast(list[Element], offsets), *added_durations(part)])
    validity.declare_version(sheet.root, version)
