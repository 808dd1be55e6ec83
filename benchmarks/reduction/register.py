"""Checks of where a reduction lies on the keyboard, and how full it is. They compare keys, not pitch classes."""

import numpy as np
from lxml import etree

from tonalgraph.model import Score
from tonalgraph.readers.scores.musicxml.expression import expression_of
from tonalgraph.reduction.fitting.pace import Pace

C3 = 48


def sounding(notes: np.ndarray, time: float) -> np.ndarray:
    return (notes["onset"] <= time) & (notes["end"] > time)


def keys_at(score: Score, time: float) -> list[int]:
    return sorted(set(score.notes["pitch"][sounding(score.notes, time)].tolist()))


def _percent(facts: list[bool]) -> float:
    return 100 * sum(facts) / len(facts) if facts else np.nan


def _outer_notes(source: Score, piano: Score, side: int) -> list[tuple[int, int | None]]:
    """Each key that is the source's lowest (0) or highest (-1) when it is struck, with the piano's then."""
    struck, pairs = set(source.notes[["onset", "pitch"]].tolist()), []
    for time in sorted({time for time, _ in struck}):
        if (time, key := keys_at(source, time)[side]) in struck:
            pairs.append((key, (keys_at(piano, time) or [None])[side]))
    return pairs


def share_in_place(source: Score, piano: Score, side: int) -> float:
    """The percentage of the lowest (0) or highest (-1) notes that are the piano's too, on the same key."""
    return _percent([written == played for written, played in _outer_notes(source, piano, side)])


def share_deep(source: Score, piano: Score) -> float:
    """Of the bass notes below C3, the percentage under which the piano has C3 or a lower key."""
    pairs = _outer_notes(source, piano, 0)
    return _percent([played is not None and played <= C3 for written, played in pairs if written < C3])


def strikes_above(source: Score, piano: Score) -> int:
    """How many keys are struck above everything that the source sounds then."""
    strikes = piano.notes[["onset", "pitch"]].tolist()
    return sum(key > max(keys_at(source, time), default=key) for time, key in strikes)


def tutti_sizes(source: Score, piano: Score) -> list[int]:
    """How many keys the piano holds wherever the source strikes five or more, forte or louder on average."""
    notes, loudness, sizes = source.notes, expression_of(source).loudness(source.notes), []
    for time in sorted(set(notes["onset"].tolist())):
        struck = notes["onset"] == time
        if len(set(notes["pitch"][struck].tolist())) >= 5 and loudness[struck].mean() >= 1:
            sizes.append(len(keys_at(piano, time)))
    return sizes


def share_of_quick_leaps(source: Score, piano: Score) -> float:
    """The percentage of a little finger's moves that are wider than an octave and take under 0.2 seconds."""
    pace, facts = Pace(source), []
    for staff, order in ((1, 1), (2, -1)):
        line = dict(piano.notes[piano.notes["staff"] == staff][["onset", "pitch"]].tolist()[::order])
        quick = np.abs(np.diff(pace.seconds(np.array(list(line))))) < 0.2
        facts += (quick & (np.abs(np.diff(list(line.values()))) > 12)).tolist()
    return _percent(facts)


def octave_line_edges(piano: Score) -> list[tuple[float, int]]:
    """The time and the staff of each start and each end of an octave line."""
    root = etree.fromstring(piano.musicxml)
    divisions, edges = int(root.findtext(".//divisions")), []
    for measure, bar in zip(root.findall("part/measure"), piano.bars, strict=True):
        place = 0
        for element in measure:
            if element.find(".//octave-shift") is not None:
                offset = (place + float(element.findtext("offset", "0"))) / divisions
                edges.append((bar.start + offset, int(element.findtext("staff"))))
            elif element.find("chord") is None:
                place += int(element.findtext("duration", "0")) * (-1 if element.tag == "backup" else 1)
    return edges


def cut_runs(piano: Score) -> int:
    """How often an octave line starts or ends between an eighth or less and a next note within an octave."""
    count = 0
    for time, staff in octave_line_edges(piano):
        notes = piano.notes[piano.notes["staff"] == staff]
        before = notes[np.isclose(notes["end"], time) & (notes["end"] - notes["onset"] <= 0.5)]["pitch"]
        after = notes[np.isclose(notes["onset"], time)]["pitch"]
        outermost = max if staff == 1 else min
        count += bool(len(before) and len(after) and abs(outermost(before) - outermost(after)) < 12)
    return count
