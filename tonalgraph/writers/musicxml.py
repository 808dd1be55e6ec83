"""The score's own MusicXML with the analysis written into it."""

from tonalgraph.model import Analysis
from tonalgraph.notation.annotation import annotate
from tonalgraph.notation.sheet import Sheet, score_of


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    sheet = Sheet(score_of(analysis))
    annotate(sheet, analysis, labels=labels, non_chord_tones=non_chord_tones)
    return sheet.to_bytes()
