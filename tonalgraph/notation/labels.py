"""The words and colours with which every format shows chords and findings."""

from typing import NamedTuple

from tonalgraph.model import Analysis, Cadence, Chord, NonChordTone

CADENCE_COLOUR = "#1F3A93"


class ToneStyle(NamedTuple):
    short: str
    colour: str


TONE_STYLES = {
    "passing": ToneStyle("PT", "#0B72B5"),
    "accented passing": ToneStyle("APT", "#0A4F9E"),
    "neighbour": ToneStyle("NT", "#078A5B"),
    "suspension": ToneStyle("sus", "#D1361B"),
    "retardation": ToneStyle("ret", "#A3245F"),
    "appoggiatura": ToneStyle("app", "#C76A02"),
    "escape tone": ToneStyle("esc", "#8446C2"),
    "anticipation": ToneStyle("ant", "#048794"),
    "pedal": ToneStyle("ped", "#85581F"),
    "unexplained": ToneStyle("?", "#7B7F86"),
}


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


class Finding(NamedTuple):
    """A modulation, cadence or non-chord tone in words. ``chord`` indexes the chord that holds there."""

    chord: int
    place: str
    name: str
    reason: str


def findings(analysis: Analysis, *, non_chord_tones: bool) -> dict[str, list[Finding]]:
    """The findings under their headings, of the kinds that the analysis has."""

    def finding(time: float, name: str, reason: str) -> Finding:
        return Finding(analysis.index_at(time), analysis.bars.place(time), name, reason)

    tones = analysis.non_chord_tones if non_chord_tones else ()
    kinds = {
        "Modulations": [
            finding(chord.start, f"to {chord.parsed()[0].full_name}", chord.modulation)
            for chord in analysis.chords
            if chord.modulation
        ],
        "Cadences": [finding(cadence.time, cadence.type, cadence.reason) for cadence in analysis.cadences],
        "Non-chord tones": [finding(tone.start, tone_name(tone), tone.reason) for tone in tones],
    }
    return {heading: found for heading, found in kinds.items() if found}
