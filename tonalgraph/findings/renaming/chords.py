"""Giving one chord another name."""

from collections.abc import Sequence
from dataclasses import replace

from tonalgraph.model import Chord, Pin, Reading


def is_under(chord: Chord, pins: Sequence[Pin]) -> bool:
    return any(pin.start < chord.end and chord.start < pin.end for pin in pins)


def chance(chord: Chord, reading: Reading) -> float:
    """The confidence of one of a chord's alternatives, or 0 if it is not among them."""
    return sum(rival.confidence for rival in chord.alternatives if rival.label == reading.label)


def read_as(chord: Chord, new: Reading) -> Chord:
    """The same chord under another name. Its confidence is that of both readings together."""
    joined = chord.confidence and min(1.0, round(chord.confidence + chance(chord, new), 6))
    rivals = tuple(rival for rival in chord.alternatives if rival.label != new.label)
    return replace(chord, key=new.key, numeral=new.numeral, confidence=joined, alternatives=rivals)
