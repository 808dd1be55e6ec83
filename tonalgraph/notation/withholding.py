"""A score without the analysis that someone typed into it, for a worksheet."""

import re

from tonalgraph.model.score import Text
from tonalgraph.notation.sheet import Element, Sheet, remove
from tonalgraph.readers.analyses import in_score
from tonalgraph.readers.scores.typed import is_numeral
from tonalgraph.theory.symbols import parse_symbol

_CADENCE = re.compile(r"[PI]AC|[HEP]C|DC \(deceptive\)")  # DC alone is a jump


def _is_chord_symbol(harmony: Element) -> bool:
    """A numeral that was typed as a chord symbol may have had its first letter taken for a root."""
    step, kind = harmony.find("root/root-step"), harmony.find("kind")
    if step is None or kind is None:
        return False
    text = step.get("text", step.text or "") + kind.get("text", "")
    if is_numeral(text) or in_score.is_label(text):
        return False
    return kind.text not in ("none", "other") or not kind.get("text") or parse_symbol(text) is not None


def _text(element: Element, tag: str) -> str:
    return "".join(piece.text or "" for piece in element.iter(tag)).strip()


def withhold_answers(sheet: Sheet, *, symbols: bool = False) -> None:
    """Take out numerals, keys and cadences, however they were typed. ``symbols`` takes out chord symbols too."""
    for harmony in list(sheet.root.iter("harmony")):
        if symbols or not _is_chord_symbol(harmony):
            remove(harmony)
    for direction in list(sheet.root.iter("direction")):
        if in_score.is_label(words := _text(direction, "words")) or _CADENCE.fullmatch(words):
            remove(direction)
    for part in sheet.root.iterfind("part"):
        lyrics = list(part.iter("lyric"))
        texts = [
            Text(place, _text(lyric, "text"), f"verse {lyric.findtext('../staff')} {lyric.get('number')}")
            for place, lyric in enumerate(lyrics)
        ]
        for text in in_score.analysis_among(texts):
            remove(lyrics[int(text.time)])
