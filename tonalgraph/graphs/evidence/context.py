"""Facts about the music around each leaf, which bear on the key. ``facts.CONTEXT`` puts each in words."""

import numpy as np

from tonalgraph.graphs.evidence import closes, first_guess
from tonalgraph.graphs.evidence.circle import (
    DOMINANT,
    RELATIVE_MINOR,
    ROWS,
    SILENT,
    fading,
    place_of,
    profile,
)
from tonalgraph.graphs.evidence.facts import CONTEXT, stacked
from tonalgraph.graphs.evidence.plain import Plainness
from tonalgraph.graphs.evidence.texture import Roll, Texture
from tonalgraph.support.ranges import median

_EARLIER, _NEARBY, _FRAME = 8, 2, 4  # bars: of the past, on each side, and that open or close a piece
_BAR = (3, 4)  # the fewest and the most beats that count as a bar
_HALF_FORGOTTEN = 6  # the beats after which a pitch counts half
_SHARP = 7  # in fifths
_SIGNATURE_ALONE = 0.25  # how far a signature names its tonic, if the piece opens over another bass


def _latest_forms(t: Texture, leaf: np.ndarray) -> np.ndarray:
    """[leaf, 12]: whether a pitch was struck more lately than its letter's other forms. Notes have a ``leaf``."""
    fifths = t.score.notes["fifths"].astype(int)
    lowest = (fifths.min() - _SHARP) // 12 * 12  # whole turns of the circle, with room for a flat and a sharp
    struck = np.zeros((t.tree.leaves, (fifths.max() + _SHARP + 12 - lowest) // 12 * 12), np.int32)
    struck[leaf, fifths - lowest] = leaf + 1
    latest, wins = np.maximum.accumulate(struck, axis=0), np.zeros(struck.shape, bool)
    flatter, sharper = latest[:, : -2 * _SHARP], latest[:, 2 * _SHARP :]
    wins[:, _SHARP:-_SHARP] = latest[:, _SHARP:-_SHARP] > np.maximum(flatter, sharper)
    return wins.reshape(len(wins), -1, 12).max(axis=1)


def _nearest_sounding(t: Texture) -> dict[str, np.ndarray]:
    """How lately each pitch sounded, and how soon it will, falling from 1 over some beats."""
    sounds, at, never = t.sounding.values > 0, t.of_leaf[:-1], 1e3
    ended = np.maximum.accumulate(np.where(sounds, t.clock[1:, None], -never))[at]
    begins = np.minimum.accumulate(np.where(sounds, t.clock[:-1, None], t.clock[-1] + never)[::-1])[::-1][at]
    gaps = {"lately": t.clock[at, None] - ended, "shortly": begins - t.clock[at, None]}
    return {name: 1 / (1 + np.maximum(gap, 0) / _HALF_FORGOTTEN) for name, gap in gaps.items()}


def _resting(t: Texture) -> Roll:
    """The roots of triads, by how much longer than usual the music then waits: 1 at four times as long."""
    strikes = np.flatnonzero(t.struck)
    wait = np.diff(t.clock[strikes], append=t.clock[-1] + max(_BAR))
    long = (np.log2(wait / median(wait)) / 2).clip(0, 1)
    return Roll(t.triad_root * long[np.maximum(np.cumsum(t.struck > 0) - 1, 0), None], t.clock)


def context_facts(
    t: Texture, likely: np.ndarray, home: np.ndarray, plain: Plainness, style: dict[str, float]
) -> np.ndarray:
    """``likely`` and ``home`` are the first guess at the keys."""
    bar, bars = t.tree.bar, t.score.bars
    beat, width = t.clock[t.of_leaf[:-1]], t.beats_in_bar[bar].clip(*_BAR)
    nearby, so_far = (beat - _NEARBY * width, beat + _NEARBY * width), t.sounding.until(beat)
    leaf = np.searchsorted(t.of_leaf, t.first, "right") - 1
    start, end = t.clock[t.first[:1]], np.array([t.clock[t.last.max()]])
    first_bass, final_bass = place_of(t.lowest_between(beat[:1], beat[:1] + 1)), first_guess.final_bass(t)

    major_tonic = np.array([SILENT if b.key_signature is None else 7 * b.key_signature % 12 for b in bars])
    minor, tonic = divmod(int(home.argmax()), 12)
    implied = ROWS[
        (tonic - RELATIVE_MINOR * minor) % 12
    ]  # stands in where no signature is written, as in MIDI
    signature = np.where(major_tonic[:, None] == SILENT, implied, place_of(major_tonic))[bar]
    written = place_of(major_tonic[bar[-1]])
    tonics = written + np.roll(written, RELATIVE_MINOR)
    dominants = np.roll(tonics * np.maximum(first_bass, _SIGNATURE_ALONE), DOMINANT, axis=1)

    closing = final_bass * (_FRAME - (end - beat) / width).clip(0, 1)[:, None]
    full = closes.full_closes(t, beat, width)
    confirmed = (closing * (full["confirms_major"] + full["confirms_minor"])).any()
    half_closing, arrivals = closing * dominants * (not confirmed), closes.arrivals(t, beat, width)
    piece = profile(t.sounding.until(end))
    opening = profile(t.sounding.between(start, start + _NEARBY * width[0]))
    brief, early, centre = plain.brief, style["early"], home.sum(axis=0)
    exercise = np.maximum(brief, plain.of_leaf)[:, None]
    return stacked(
        CONTEXT,
        early_signature=early * signature,
        early_final=early * final_bass,
        early_piece=early * piece,
        early_opening=early * opening,
        wide_home=style["wide"] * centre,
        accompanied_home=style["accompanied"] * centre,
        long_home=style["long_piece"] * centre,
        brief_confirms_major=exercise * full["confirms_major"],
        brief_confirms_minor=exercise * full["confirms_minor"],
        brief_closing=exercise * closing * tonics,
        brief_half_closing=exercise * half_closing,
        habit_signature=signature,
        habit_home=centre,
        habit_arrival=np.maximum(*arrivals.values()),
        signature=signature,
        brief_signature=brief * signature,
        brief_opening=brief * first_bass,
        closing_signature=closing * tonics,
        half_closing_signature=half_closing,
        phrase_end=closes.phrase_end(t, beat, width),
        **full,
        **arrivals,
        **_nearest_sounding(t),
        soon=profile(np.maximum(t.sounding.until(nearby[1]) - so_far, 0)),
        earlier=profile(np.maximum(so_far - t.sounding.until(beat - _EARLIER * width), 0)),
        nearby_bass=profile(t.bass_line.between(*nearby)),
        in_force=_latest_forms(t, leaf),
        coming=_latest_forms(t, t.tree.leaves - 1 - leaf)[::-1],
        likely_major=likely[bar, 0],
        likely_minor=likely[bar, 1],
        home_major=home[0],
        home_minor=home[1],
        dominants=np.sqrt(Roll(t.tense_root, t.clock).between(*nearby).round(5) / max(_BAR)),
        resting=np.minimum(_resting(t).between(beat - width, beat + (_FRAME - 1) * width) / 2, 1),
        piece=piece,
        final_bass=final_bass,
        home_at_start=fading(opening, (bar - bar[0]) / _FRAME),
        home_at_end=fading(final_bass, (len(bars) - 1 - bar) / _FRAME),
    )
