"""Closing the small gaps that a player leaves between notes, which on the page would all be rests."""

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.support.ranges import groups


def legato(score: Score) -> Score:
    """Each note held to the next division of the beat, or to its voice's next strike if that is near."""
    notes, bars = score.notes.copy(), score.bars
    bar = bars.indices_at(notes["end"] - 1e-6)
    barline, last = (
        ticks(np.array(t))[bar] for t in zip(*((b.start - b.offset, b.end) for b in bars), strict=True)
    )
    unit = ticks(np.array([b.metre.beat / (3 if b.metre.compound else 2) for b in bars]))[bar].clip(
        1, TICKS // 2
    )
    end = ticks(notes["end"])
    rounded = np.minimum(end + (barline - end) % unit, last)
    voice = groups(notes["part"], notes["staff"], notes["voice"]) * round(2 * (bars.end + 1) * TICKS)
    strikes = np.append(np.sort(voice + ticks(notes["onset"])), np.iinfo(np.int64).max)
    earliest = np.maximum(ticks(notes["onset"]) + 1, end - unit // 4)
    following = strikes[np.searchsorted(strikes, voice + earliest)] - voice
    notes["end"] = np.where(following <= end + unit, following, rounded) / TICKS
    return score.with_notes(notes)
