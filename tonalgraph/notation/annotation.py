"""The score's own MusicXML with the analysis written into it, and nothing else changed.

All that we add has an ``id`` that begins with ``tonalgraph-``, by which the next annotation removes it.
"""

from lxml import etree

from tonalgraph.model import Analysis, NonChordTone, Reading
from tonalgraph.notation.labels import CADENCE_COLOUR, TONE_STYLES, numeral_labels, tone_style
from tonalgraph.notation.lyrics import add_lyrics, erase_rests
from tonalgraph.notation.sheet import NEAR, OURS, Element, Head, Sheet, child, put_before, remove
from tonalgraph.support.text import one_line
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q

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
    erase_rests(sheet)
    colours = {style.colour for style in TONE_STYLES.values()}
    for mark in list(sheet.root.iter("harmony", "direction", "lyric", "note", "notehead")):
        if mark.get("id", "").startswith(OURS):
            remove(mark)
        elif mark.get("color") in colours and mark.tag in ("note", "notehead"):
            del mark.attrib["color"]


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
    tones, count = tones_by_head(analysis, heads), 0
    named: set[object] = set()  # the tones, and the names that each chord already bears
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
        add_lyrics(sheet, {index: (analysis.chords[index].start, texts[index]) for index in shown})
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
