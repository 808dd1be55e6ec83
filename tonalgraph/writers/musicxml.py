"""The score's own MusicXML with the analysis written into it, and nothing else changed.

All that we add has an ``id`` that begins with ``tonalgraph-``, by which the next annotation removes it.
"""

import re

from lxml import etree

from tonalgraph.model import Analysis, NonChordTone, Reading
from tonalgraph.model.time import TICKS
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q
from tonalgraph.writers.labels import CADENCE_COLOUR, TONE_STYLES, numeral_labels, tone_style
from tonalgraph.writers.rhythm import nearest_value
from tonalgraph.writers.sheet import NEAR, Element, Head, Sheet, child, number, put_before, remove, score_of
from tonalgraph.writers.text import decimal, one_line

OURS = "tonalgraph-"
_KINDS = {
    q.MAJOR: "major",
    q.MINOR: "minor",
    q.DIMINISHED: "diminished",
    q.AUGMENTED: "augmented",
    q.MAJOR_SEVENTH: "major-seventh",
    q.MINOR_SEVENTH: "minor-seventh",
    q.DOMINANT_SEVENTH: "dominant",
    q.DIMINISHED_SEVENTH: "diminished-seventh",
    q.HALF_DIMINISHED: "half-diminished",
    q.ITALIAN: "Italian",
    q.FRENCH: "French",
    q.GERMAN: "German",
    q.AUGMENTED_SEVENTH: "augmented-seventh",
    q.MINOR_MAJOR_SEVENTH: "major-minor",
    q.SUS2: "suspended-second",
    q.SUS4: "suspended-fourth",
}
_WITH_SEVENTH = {q.AUGMENTED_MAJOR_SEVENTH: ("augmented", 1), q.SEVENTH_SUS4: ("suspended-fourth", 0)}


def _numeral(reading: Reading, text: str) -> Element:
    key, numeral = reading.parsed()
    harmony = etree.Element("harmony", placement="below")
    child(child(harmony, "numeral"), "numeral-root", 4 * numeral.root % 7 + 1, text=text)
    stated = child(harmony[0], "numeral-key", print_object="no")
    child(stated, "numeral-fifths", key.signature)
    child(stated, "numeral-mode", key.mode)
    child(harmony, "kind", "none").set("text", "")
    return harmony


def _symbol(reading: Reading) -> Element:
    key, numeral = reading.parsed()
    quality, harmony = numeral.quality, etree.Element("harmony", placement="above")
    root, bass = key.tonic + numeral.root, key.tonic + numeral.bass
    if quality in q.AUGMENTED_SIXTHS:  # named by its usual bass
        root += quality.tones[2 if quality == q.FRENCH else 1]

    def add_pitch(tag: str, pitch: Pitch) -> None:
        child(child(harmony, tag), f"{tag}-step", pitch.letter)
        if pitch.alter:
            child(harmony[-1], f"{tag}-alter", pitch.alter)

    add_pitch("root", Pitch(root))
    kind, seventh = _WITH_SEVENTH.get(quality) or (_KINDS[quality], None)
    child(harmony, "kind", kind).set("text", f"({quality.symbol})" if kind[0].isupper() else quality.symbol)
    if bass != root:
        add_pitch("bass", Pitch(bass))
    if seventh is not None:
        degree = child(harmony, "degree", print_object="no")
        for tag, value in (("value", 7), ("alter", seventh), ("type", "add")):
            child(degree, f"degree-{tag}", value)
    return harmony


def _words(text: str, name: str, placement: str, **style: str) -> Element:
    direction = etree.Element("direction", placement=placement, id=OURS + name)
    child(child(direction, "direction-type"), "words", one_line(text), **style)
    return direction


def _erase(sheet: Sheet) -> None:
    """Take out an earlier annotation."""
    colours = {style.colour for style in TONE_STYLES.values()}
    for mark in list(sheet.root.iter("harmony", "direction", "lyric", "note", "notehead")):
        if mark.get("id", "").startswith(OURS):
            if mark.tag == "note":  # a hidden rest, between the steps that lead to it and back
                for step in (mark.getprevious(), mark.getnext()):
                    if step is not None and step.tag in ("backup", "forward"):
                        remove(step)
            remove(mark)
        elif mark.get("color") in colours and mark.tag in ("note", "notehead"):
            del mark.attrib["color"]


def _hidden_rest(sheet: Sheet, time: float, name: str) -> Element:
    """A rest in a spare voice of the bottom staff, to carry a lyric where no note starts."""
    bar = sheet.score.bars.index_at(time)
    measure, staff = sheet.outer_staff(bar)
    used = {int(number(head.element.findtext("voice"), 1)) for head in measure.heads}
    voice = next(voice for voice in range(4 * staff - 2, 4 * staff + len(used)) if voice not in used)
    length = 1 / measure.divisions
    length = min(length, sheet.score.bars[bar].end - time)
    rest = etree.Element("note", {"print-object": "no", "print-lyric": "yes", "id": OURS + name})
    child(rest, "rest")
    child(rest, "duration", decimal(length * measure.divisions))
    child(rest, "voice", voice)
    child(rest, "type", nearest_value(round(length * TICKS))[0])
    if staff > 1:
        child(rest, "staff", staff)
    steps = []
    for distance in (time - measure.cursor, measure.cursor - time - length):
        steps.append(etree.Element("forward" if distance > 0 else "backup"))
        child(steps[-1], "duration", decimal(abs(distance) * measure.divisions))
    sheet.append(measure, steps[0], rest, steps[1])
    return rest


def _add_lyrics(sheet: Sheet, texts: dict[int, tuple[float, str]]) -> None:
    """One more verse under the bottom staff."""
    bars = sheet.score.bars
    part = sheet.outer_staff(0)[0].element.getparent()
    verses = [int(number(re.sub(r".*\D", "", lyric.get("number", "1")), 1)) for lyric in part.iter("lyric")]
    verse = str(max(verses, default=0) + 1)
    for index, (time, text) in texts.items():
        measure, staff = sheet.outer_staff(bars.index_at(time))
        struck = [
            head.lead for head in measure.heads if head.staff == staff and abs(head.onset - time) < NEAR
        ]
        struck.sort(key=lambda note: (note.get("print-object") == "no", note.find("rest") is not None))
        note = struck[0] if struck else _hidden_rest(sheet, time, f"rest-{index}")
        lyric = etree.Element("lyric", number=verse, placement="below", id=f"{OURS}chord-{index}")
        child(lyric, "syllabic", "single")
        child(lyric, "text", text)
        if (later := next(note.iterchildren("play", "listen"), None)) is not None:
            put_before(later, lyric)
        else:
            note.append(lyric)


def tones_by_head(analysis: Analysis, heads: list[tuple[int, Head]]) -> dict[Element, list[NonChordTone]]:
    """The non-chord tones that sound during each note head."""
    of_note: dict[int, list[NonChordTone]] = {}
    for tone in analysis.non_chord_tones:
        of_note.setdefault(tone.note, []).append(tone)
    return {
        head.element: during
        for row, head in heads
        if (
            during := [
                t for t in of_note.get(row, ()) if t.start < head.end - NEAR and t.end > head.onset + NEAR
            ]
        )
    }


def _add_non_chord_tones(sheet: Sheet, analysis: Analysis, bars: range) -> None:
    """Colour each head that is outside its chord, unless the user has, and name the first of each tone."""
    heads = list(sheet.heads(bars))
    tones, named, count = tones_by_head(analysis, heads), set(), 0
    for _, head in heads:
        for tone in tones.get(head.element, ()):
            text, colour = tone_style(tone)
            for target in (head.element, *head.element.iterchildren("notehead")):
                target.set("color", target.get("color", colour))
            if not named.intersection(names := {tone, (head.lead, text)}):
                count += 1
                words = _words(
                    text, f"tone-{count}", "above", color=colour, font_size="8", font_style="italic"
                )
                if offset := round(max(0.0, tone.start - head.onset) * head.divisions):
                    child(words, "offset", offset)
                if head.element.find("staff") is not None:
                    child(words, "staff", head.staff)
                put_before(head.lead, words)
            named |= names


def annotate(
    sheet: Sheet,
    analysis: Analysis,
    *,
    labels: str = "numerals",
    non_chord_tones: bool = False,
    bars: range | None = None,
) -> None:
    """Write the analysis into ``sheet``, or into those of its bars whose indices are in ``bars``."""
    _erase(sheet)
    bar_map = sheet.score.bars
    bars = bars or range(len(bar_map))
    shown = [i for i, chord in enumerate(analysis.chords) if bar_map.index_at(chord.start) in bars]
    texts = numeral_labels(analysis, first=min(shown, default=0))
    if labels == "lyrics":
        _add_lyrics(sheet, {index: (analysis.chords[index].start, texts[index]) for index in shown})
    else:
        for index in shown:
            chord = analysis.chords[index]
            harmony = _numeral(chord, texts[index]) if labels == "numerals" else _symbol(chord)
            harmony.set("id", f"{OURS}chord-{index}")
            sheet.put_at(harmony, chord.start, top=labels == "symbols")
    for index, cadence in enumerate(analysis.cadences):
        if bar_map.index_at(cadence.time) in bars:
            style = {"color": CADENCE_COLOUR, "enclosure": "rectangle", "font_style": "normal"}
            sheet.put_at(_words(cadence.type, f"cadence-{index}", "below", **style), cadence.time)
    if non_chord_tones:
        _add_non_chord_tones(sheet, analysis, bars)


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    sheet = Sheet(score_of(analysis))
    annotate(sheet, analysis, labels=labels, non_chord_tones=non_chord_tones)
    return sheet.to_bytes()
