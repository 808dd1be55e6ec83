"""The words and colours with which every format shows chords and findings."""

from typing import NamedTuple

from tonalgraph.model import Analysis, NonChordTone

CADENCE_COLOUR = "#1F3A93"


class ToneStyle(NamedTuple):
    short: str
    colour: str


TONE_STYLES = {
    "passing": ToneStyle("p", "#0B72B5"),
    "accented passing": ToneStyle("ap", "#0A4F9E"),
    "neighbour": ToneStyle("n", "#078A5B"),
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
