"""What a search may ask of a chord in brackets, as in ``V(4-3)``, ``I(PAC)`` or ``(pedal)``."""

import re
from collections import defaultdict
from typing import NamedTuple

from tonalgraph.corpora.pieces import PieceSummary
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.model.stretches import indices_within
from tonalgraph.notation.labels import pedal_name, suspension_name
from tonalgraph.theory.changes import CHANGE, CHANGES

_KINDS = {
    "sus": "suspensions",
    **dict.fromkeys(("pedal", "tonic-pedal", "dominant-pedal"), "pedals"),
    **dict.fromkeys(("start", "end"), "phrases"),
    **dict.fromkeys(("cadence", *map(str.lower, CADENCE_TYPES)), "cadences"),
}
_SYNONYMS = {"suspension": "sus", "ped": "pedal"}


class Mark(NamedTuple):
    """A finding at a chord: its name in words, and the conditions that it meets."""

    name: str
    meets: frozenset[str]


def parse(text: str) -> frozenset[str]:
    """The conditions in one pair of brackets. DCML's changes are one each.

    >>> sorted(parse("94")), sorted(parse("4-3")), sorted(parse("PAC"))
    (['4', '9'], ['4-3'], ['pac'])
    """
    word = _SYNONYMS.get(text.lower(), text.lower())
    if word in _KINDS or re.fullmatch(r"[1-9]-[1-9]", word):
        return frozenset([word])
    if text and CHANGES.fullmatch(text):
        return frozenset(map("".join, CHANGE.findall(text)))
    raise ValueError(
        f"({text[:20]}) is not a finding such as (4), (4-3), (sus), (pedal), (tonic-pedal), (start), (end) or (PAC)"
    )


def kind(condition: str) -> str:
    """The field of an analysis that a condition asks about."""
    return _KINDS.get(condition, "suspensions")


def marks(piece: PieceSummary) -> dict[int, list[Mark]]:
    """The findings at each chord that has any, by its index."""
    found: dict[int, list[Mark]] = defaultdict(list)
    starts = [chord.start for chord in piece.chords]

    def add(start: float, end: float, name: str, *meets: str) -> None:
        for index in indices_within(starts, start, end):
            found[index].append(Mark(name, frozenset(meets)))

    for held in piece.suspensions or ():
        changes = CHANGE.findall(held.changes)
        written = [*map("".join, changes), *(digits for action, _, digits in changes if action in "^v")]
        add(held.start, held.end, suspension_name(held), "sus", *held.figure.split(), *written)
    for pedal in piece.pedals or ():
        degree = pedal.degree
        add(pedal.start, pedal.end, pedal_name(pedal), "pedal", f"{degree}-pedal")
    for cadence in piece.cadences or ():
        add(cadence.time, cadence.time, cadence.type, "cadence", cadence.type.lower())
    for phrase in piece.phrases or ():
        add(phrase.start, phrase.start, "phrase start", "start")
        add(phrase.arrival, phrase.arrival, "phrase end", "end")
    return found
