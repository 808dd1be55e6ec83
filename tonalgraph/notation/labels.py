"""The words and colours with which every format shows chords and findings."""

from collections.abc import Sequence
from typing import NamedTuple

from tonalgraph.model import Analysis, Cadence, Chord, NonChordTone
from tonalgraph.model.stretches import Pedal, Phrase, Suspension, indices_within

CADENCE_COLOUR = "#1F3A93"
DOUBTFUL = 0.5  # a chord is marked if it is less likely than this
_MODULATIONS = {  # by the first words of the reason
    "Enharmonic": "enharmonic",
    "Common-tone": "common tone",
    "Change of mode": "change of mode",
    "Change of spelling": "respelled",
}


class ToneStyle(NamedTuple):
    short: str
    colour: str


TONE_STYLES = {
    "passing": ToneStyle("PT", "#0B72B5"),
    "accented passing": ToneStyle("APT", "#0A4F9E"),
    "neighbour": ToneStyle("NT", "#078A5B"),
    "incomplete neighbour": ToneStyle("IN", "#5B7F0A"),
    "suspension": ToneStyle("sus", "#D1361B"),
    "retardation": ToneStyle("ret", "#A3245F"),
    "appoggiatura": ToneStyle("app", "#C76A02"),
    "escape tone": ToneStyle("esc", "#8446C2"),
    "anticipation": ToneStyle("ant", "#048794"),
    "pedal": ToneStyle("ped", "#85581F"),
    "sustained": ToneStyle("held", "#6B5E4A"),
    "unexplained": ToneStyle("?", "#7B7F86"),
}


def is_doubtful(chord: Chord) -> bool:
    return chord.confidence is not None and chord.confidence < DOUBTFUL


def tone_style(tone: NonChordTone) -> ToneStyle:
    """A non-chord tone's colour and short name, with the figure of a suspension: ``sus 4-3``."""
    short, colour = TONE_STYLES.get(tone.type, TONE_STYLES["unexplained"])
    return ToneStyle(f"{short} {tone.figure}".strip(), colour)


def numeral_labels(analysis: Analysis, *, first: int = 0) -> list[str]:
    """Each numeral, after its key at each change and at chord ``first``. A pivot is ``vi = G: ii``."""
    labels, key = [], ""
    for index, chord in enumerate(analysis.chords):
        words, key = [], "" if index == first else key
        for reading in filter(None, (chord.pivot, chord)):
            words.append(reading.numeral if reading.key == key else reading.label)
            key = reading.key
        labels.append(" = ".join(words))
    return labels


def modulation_name(chord: Chord) -> str:
    """How a key is reached, in short: ``pivot: vi = ii``, ``enharmonic: V7 = Ger65`` or ``common tone``."""
    named = (name for opening, name in _MODULATIONS.items() if chord.modulation.startswith(opening))
    kind = next(named, "pivot" if chord.pivot else "direct")
    return f"{kind}: {chord.pivot.numeral} = {chord.numeral}" if chord.pivot else kind


def tone_name(tone: NonChordTone) -> str:
    """Such as ``C5 suspension 4-3``."""
    return f"{tone.pitch} {tone.type} {tone.figure}".strip()


def by_chord(analysis: Analysis) -> list[tuple[Chord, list[Cadence], list[NonChordTone]]]:
    """Each chord, with the cadences and the non-chord tones that begin while it holds."""
    found: list[tuple[Chord, list[Cadence], list[NonChordTone]]] = [(c, [], []) for c in analysis.chords]
    for cadence in analysis.cadences:
        found[analysis.index_at(cadence.time)][1].append(cadence)
    for tone in analysis.non_chord_tones:
        found[analysis.index_at(tone.start)][2].append(tone)
    return found


def suspension_name(suspension: Suspension) -> str:
    return suspension.figure or f"({suspension.changes})"


def pedal_name(pedal: Pedal) -> str:
    """Such as ``dominant pedal on G``."""
    return f"{pedal.degree} pedal on {pedal.pitch}".lstrip()


STRETCH_COLUMNS = ("suspension", "pedal", "phrase")


def stretch_cells(
    chords: Sequence[Chord],
    suspensions: Sequence[Suspension],
    pedals: Sequence[Pedal],
    phrases: Sequence[Phrase],
) -> list[tuple[str, str, str]]:
    """For each chord: the figures that begin in it, the pedal note under it, and ``start`` or ``end`` of a phrase."""
    starts = [chord.start for chord in chords]
    cells: list[tuple[list[str], list[str], list[str]]] = [([], [], []) for _ in chords]
    for suspension in suspensions:
        for index in indices_within(starts, suspension.start, suspension.start):
            cells[index][0].append(suspension_name(suspension))
    for pedal in pedals:
        for index in indices_within(starts, pedal.start, pedal.end):
            cells[index][1].append(pedal.pitch)
    for phrase in phrases:
        for edge, time in (("start", phrase.start), ("end", phrase.arrival)):
            for index in indices_within(starts, time, time):
                cells[index][2].append(edge)
    return [("; ".join(figures), " ".join(notes), " ".join(edges)) for figures, notes, edges in cells]


class Finding(NamedTuple):
    """A finding of any kind, in words. ``chord`` indexes the chord that holds there."""

    chord: int
    place: str
    name: str
    reason: str


def findings(analysis: Analysis, *, non_chord_tones: bool) -> dict[str, list[Finding]]:
    """The findings under their headings, of the kinds that the analysis has."""

    def finding(time: float, name: str, reason: str) -> Finding:
        return Finding(analysis.index_at(time), analysis.bars.place(time), name, reason)

    def suspension(found: Suspension) -> Finding:
        name = f"{suspension_name(found)} in {analysis.chord_at(found.start).numeral}"
        return finding(found.start, name, found.reason)

    def pedal(found: Pedal) -> Finding:
        above = f"Under {' '.join(found.harmony)}." if found.harmony else ""
        return finding(found.start, pedal_name(found), found.reason or above)

    def phrase(found: Phrase) -> Finding:
        goal = f"to {analysis.bars.place(found.arrival)}" + f", {found.cadence}" * bool(found.cadence)
        return finding(found.start, goal, found.reason)

    tones = analysis.non_chord_tones if non_chord_tones else ()
    kinds = {
        "Modulations": [
            finding(chord.start, f"to {chord.parsed()[0].full_name}", chord.modulation)
            for chord in analysis.chords
            if chord.modulation
        ],
        "Cadences": [finding(cadence.time, cadence.type, cadence.reason) for cadence in analysis.cadences],
        "Phrases": list(map(phrase, analysis.phrases)),
        "Suspensions": list(map(suspension, analysis.suspensions)),
        "Pedal points": list(map(pedal, analysis.pedals)),
        "Non-chord tones": [finding(tone.start, tone_name(tone), tone.reason) for tone in tones],
    }
    return {heading: found for heading, found in kinds.items() if found}
