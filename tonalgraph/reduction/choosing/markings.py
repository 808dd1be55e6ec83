"""The markings: facts about a note that speak for keeping it, or against.

Eleven are named in the CUHK report KY1601, which defines only Dissonance; the definitions are ours.
"""

from collections.abc import Iterable

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.model import Score
from tonalgraph.model.time import ticks
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.harmony import ChordTones
from tonalgraph.support.ranges import groups, highest
from tonalgraph.surface.lines import in_order
from tonalgraph.surface.metre import BEAT, DIVISION, SUBDIVISION, metrical_levels

MARKINGS = {
    "OnsetAfterRest": "The first note of its voice after a rest",
    "StrongBeats": "Struck on a beat, or on the chosen division of one",
    "ActiveRhythm": "In the part that strikes most often in the bar",
    "SustainedRhythm": "In the part whose notes are longest in the bar",
    "RhythmVariety": "Longer or shorter than the note before or after it in its voice",
    "VerticalDoubling": "Struck together with the same pitch class in another part",
    "Occurrence": "The pitch that its part repeats most in the bar",
    "PitchClassStatistics": "Its pitch class sounds at least half as long as the bar's commonest",
    "BassLine": "The lowest note sounding when it is struck",
    "EntranceEffect": "Within a bar of its part's entry after a bar or more of rest",
    "Dissonance": "Outside the chord in which it is struck; this counts against it",
    "Melody": "In the melody",
    "EssentialTone": "The chord's root, third or seventh, or its fifth if that is altered",
}
DIVISIONS = {1.0: BEAT, 0.5: DIVISION, 0.25: SUBDIVISION}


def marking_names(without: Iterable[str]) -> tuple[str, ...]:
    """The markings that are left on. ``bass-line`` and ``bassline`` also name ``BassLine``."""
    known = {name.lower(): name for name in MARKINGS}
    off = set()
    for name in [without] if isinstance(without, str) else without:
        if (plain := str(name).strip().lower().replace("-", "").replace("_", "")) not in known:
            raise UsageError(f"no marking named {name!r}; there are: {', '.join(MARKINGS)}")
        off.add(known[plain])
    return tuple(name for name in MARKINGS if name not in off)


def mark(
    score: Score, harmony: ChordTones, *, division: float = 1.0, window: tuple[int, int] = (0, 0)
) -> dict[str, np.ndarray]:
    """Each of ``MARKINGS``, as a truth value for each of ``score.notes``.

    PitchClassStatistics also counts the ``window``: so many bars before each bar, and so many after.
    """
    from tonalgraph.song.melody.lines import find_lines

    notes = score.notes
    bar = score.bars.indices_at(notes["onset"])
    length = ticks(notes["end"] - notes["onset"])
    voice = groups(notes["part"], notes["staff"], notes["voice"])
    part_bar = groups(notes["part"], bar)
    strikes = _count_distinct(part_bar, notes["onset"])
    mean_length = (np.bincount(part_bar, length) / np.bincount(part_bar))[part_bar]
    repeats = _count_distinct(groups(part_bar, notes["pitch"]), notes["onset"])
    before, after = in_order(notes, texture.strands(notes))
    melody = np.zeros(len(notes), bool)
    melody[find_lines(score, everywhere=True).melody] = True
    return {
        "OnsetAfterRest": texture.silence_before(notes, voice) > 0,
        "StrongBeats": metrical_levels(score.bars, notes["onset"]) <= DIVISIONS[division],
        "ActiveRhythm": strikes == highest(strikes, bar),
        "SustainedRhythm": mean_length == highest(mean_length, bar),
        "RhythmVariety": (before >= 0) & (length != length[before])
        | (after >= 0) & (length != length[after]),
        "VerticalDoubling": _count_distinct(groups(notes["onset"], notes["pitch"] % 12), notes["part"]) > 1,
        "Occurrence": (repeats > 1) & (repeats == highest(repeats, part_bar)),
        "PitchClassStatistics": _common_classes(notes["pitch"] % 12, bar, length, window),
        "BassLine": notes["pitch"] == texture.outer_pitches(notes)[0],
        "EntranceEffect": _entrances(notes, np.array([b.metre.length for b in score.bars])[bar]),
        "Dissonance": ~harmony.chord_tones(notes),
        "Melody": melody,
        "EssentialTone": harmony.essential_tones(notes),
    }


def _common_classes(
    pitch_class: np.ndarray, bar: np.ndarray, length: np.ndarray, window: tuple[int, int]
) -> np.ndarray:
    bars = np.arange(bar.max() + 1)
    so_far = np.bincount((bar + 1) * 12 + pitch_class, length, 12 * len(bars) + 12).reshape(-1, 12).cumsum(0)
    sounding = so_far[np.minimum(bars + window[1] + 1, len(bars))] - so_far[np.maximum(bars - window[0], 0)]
    return 2 * sounding[bar, pitch_class] >= sounding.max(axis=1)[bar]


def _count_distinct(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each item, how many different values its group has."""
    pair = groups(group, values)
    owner = np.zeros(pair.max() + 1, np.int64)
    owner[pair] = group
    return np.bincount(owner)[group]


def _entrances(notes: np.ndarray, bar_length: np.ndarray) -> np.ndarray:
    part = groups(notes["part"])
    order = np.lexsort((notes["onset"], part))
    enters = (texture.silence_before(notes, part) >= bar_length)[order]  # true of every part's first note
    entry = np.empty(len(notes), np.int64)
    entry[order] = order[np.maximum.accumulate(np.where(enters, np.arange(len(notes)), 0))]
    return notes["onset"] < notes["onset"][entry] + bar_length[entry]
