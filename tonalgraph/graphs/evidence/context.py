"""Facts about the music around each leaf, which bear on the key."""

import numpy as np

from tonalgraph.graphs.evidence.facts import CONTEXT, stacked
from tonalgraph.graphs.evidence.texture import SILENT, TURNS, Roll, Texture, place_of
from tonalgraph.support import kernel
from tonalgraph.support.ranges import median
from tonalgraph.surface.metre import BEAT, STRONG_BEAT

# How often each place above the tonic, in fifths, sounds in a bar of a major and of a minor key.
# The values approximate Temperley's Kostka-Payne key profiles.
_PROFILES = np.array(
    [
        [0.75, 0.72, 0.49, 0.37, 0.67, 0.40, 0.10, 0.06, 0.10, 0.08, 0.06, 0.46],
        [0.71, 0.75, 0.47, 0.07, 0.05, 0.33, 0.11, 0.08, 0.40, 0.62, 0.13, 0.46],
    ]
)
_FOREIGN = (np.arange(6, 11), np.array([4, 6, 7]))  # to a major and to a minor key, in fifths from the tonic
_TRUST, _CHANGE = 0.35, 0.005  # in the first guess: the weight of a bar's pitches, and the odds of a new key


def _profile(time: np.ndarray) -> np.ndarray:
    """Times of sounding, scaled to at most 1 and with the small ones raised."""
    return np.sqrt(time.round(5) / np.maximum(time.max(axis=-1, keepdims=True), 1e-3))


def _latest_forms(t: Texture, leaf: np.ndarray) -> np.ndarray:
    """[leaf, 12]: whether a pitch was struck more lately than its letter's other forms. Notes have a ``leaf``."""
    fifths = t.score.notes["fifths"].astype(int)
    lowest = (fifths.min() - 7) // 12 * 12
    struck = np.zeros((t.tree.leaves, (fifths.max() + 19 - lowest) // 12 * 12), np.int32)
    struck[leaf, fifths - lowest] = leaf + 1
    latest = np.maximum.accumulate(struck, axis=0)
    wins = np.zeros(latest.shape, bool)
    wins[:, 7:-7] = latest[:, 7:-7] > np.maximum(latest[:, :-14], latest[:, 14:])
    return wins.reshape(len(wins), -1, 12).max(axis=1)


def _arrivals(t: Texture, beat: np.ndarray, bar_beats: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The last and next bass notes that come from their dominant, on a strong beat and after a leading tone."""
    at = t.of_leaf[:-1]
    came_from = t.lowest_between(beat - 1, beat)
    leading_tone = t.sounding.between(beat - 2, beat)[np.arange(len(at)), (7 * t.bass[at] + 5) % 12] > 0.01
    fifth = ((came_from - t.bass[at]) % 12 == 7) & (came_from != SILENT) & (t.bass[at] != SILENT)
    found = np.flatnonzero(fifth & leading_tone & (t.tree.level <= STRONG_BEAT))
    when, bass = np.concatenate(([-1e9], beat[found], [1e9])), np.pad(t.bass[at[found]], 1)
    following = np.searchsorted(when, beat, "right")
    last, coming = (
        place_of(bass[index]) * np.exp(-np.minimum(abs(when[index] - beat) / (4 * bar_beats), 50))[:, None]
        for index in (following - 1, following)
    )
    return last, coming


def _confirmations(
    t: Texture, beat: np.ndarray, bar_beats: np.ndarray, closes: np.ndarray, minor: np.ndarray
) -> dict[str, np.ndarray]:
    """The keys that some of the full ``closes`` confirm, through the phrase that each ends.

    A close confirms its key if a six-four prepares it, and the melody then rests on the tonic. A predominant alone
    counts for less. The phrase goes back three bars at most: not past a pause, nor to within a bar of a note foreign
    to the key, which takes that long to resolve.
    """
    at, when, width = t.of_leaf[closes], beat[closes], bar_beats[closes]
    row, tonic = np.arange(len(at)), 7 * t.bass[at] % 12
    over_dominant = Roll(t.sounding.values * np.roll(place_of(t.implied_bass), -1, axis=1), t.clock)
    heard = over_dominant.between(when - width - 1, when)
    six_four = heard[row, tonic] > 0.7
    basses = t.bass_line.between(when - width - 1, when)
    prepared = six_four | (basses[row, (tonic - 1) % 12] > 0.4)
    tops = Roll(place_of(t.top) + (t.voices == 0)[:, None], t.clock).between(when, when + 2)
    rests = (tops[row, tonic] > np.minimum(2, t.clock[-1] - when) - 0.3) | t.fermata[at]
    confirmed = np.zeros((2, len(beat), 12), np.float32)
    for index in np.flatnonzero(prepared & rests).tolist():
        first, arrival = int(t.slice_at(when[index] - 4 * width[index])), at[index]
        foreign = (tonic[index] + _FOREIGN[int(minor[index])]) % 12
        after = t.clock[first + 1 : arrival + 1]
        resolved = after[t.sounding.values[first:arrival, foreign].any(axis=1)] + width[index]
        start = max((when[index] - 3 * width[index], *resolved, *after[t.fermata[first:arrival]]))
        span = slice(*np.searchsorted(beat, (start - 1e-6, when[index] + width[index] - 1e-6)))
        column = confirmed[int(minor[index]), span, tonic[index]]
        np.maximum(column, 1 if six_four[index] else 0.25, out=column)
    return {"confirms_major": confirmed[0], "confirms_minor": confirmed[1]}


def _closes(t: Texture, beat: np.ndarray, bar_beats: np.ndarray) -> dict[str, np.ndarray]:
    """The keys of the last and next full closes: a dominant in root position, then its tonic in both outer voices."""
    at, leaf = t.of_leaf[:-1], np.arange(len(beat))
    bass, tonic = t.bass[at], 7 * t.bass[at] % 12
    before, after = t.sounding.between(beat - 2, beat), t.sounding.between(beat, beat + 2)
    fifth = t.bass_line.between(beat - 1, beat)[leaf, (tonic + 1) % 12] > 0.2
    fifth |= place_of(t.lowest_between(beat - 2, beat))[leaf, (tonic + 1) % 12] > 0  # under a broken chord
    arrives = fifth & (before[leaf, (tonic + 5) % 12] > 0.01) & (t.tree.level <= BEAT) & (bass != SILENT)
    on_top = ((t.top[at] - bass) % 12 == 0) | ((t.top[t.slice_at(beat + 1)] - bass) % 12 == 0)
    ends = (t.tree.level <= STRONG_BEAT) | t.fermata[at]
    found = np.flatnonzero(arrives & on_top & ends & (after[leaf, (tonic - 2) % 12] < 0.3))
    thirds = (before + 2 * after)[found[:, None], (tonic[found, None] + [4, -3]) % 12]
    minor = np.pad(thirds[:, 1] > thirds[:, 0], 1)
    when, places = np.concatenate(([-1e9], beat[found], [1e9])), place_of(np.pad(bass[found], 1))
    following = np.searchsorted(when, beat - 1e-6)
    facts = _confirmations(t, beat, bar_beats, found, minor[1:-1])
    for name, index, reach in (("closed", following - 1, 8), ("closes", following, 4)):
        near = places[index] * np.exp(-np.minimum(abs(when[index] - beat) / (reach * bar_beats), 50))[:, None]
        facts |= {f"{name}_major": near * ~minor[index, None], f"{name}_minor": near * minor[index, None]}
    return facts


def _nearest_sounding(t: Texture) -> tuple[np.ndarray, np.ndarray]:
    """[leaf, 12] twice: how lately each pitch sounded, and how soon it will, falling from 1 over some beats."""
    sounds, at = t.sounding.values > 0, t.of_leaf[:-1]
    ended = np.maximum.accumulate(np.where(sounds, t.clock[1:, None], -1e3))[at]
    begins = np.minimum.accumulate(np.where(sounds, t.clock[:-1, None], t.clock[-1] + 1e3)[::-1])[::-1][at]
    lately, shortly = (
        1 / (1 + np.maximum(gap, 0) / 6) for gap in (t.clock[at, None] - ended, begins - t.clock[at, None])
    )
    return lately, shortly


def _phrase_end(t: Texture, beat: np.ndarray, bar_beats: np.ndarray) -> np.ndarray:
    """[leaf, 12]: the bass at the next fermata, repeat sign or final barline, fading with its distance."""
    stops = t.repeat_sign[1:] | (t.fermata & ~np.append(t.fermata[1:], False))
    stops[-1] = True
    last = np.maximum.accumulate(np.where(t.voices > 0, np.arange(t.slices), 0))[stops]
    end = t.clock[last + 1]
    index = np.searchsorted(end[:-1], beat + 1e-6)
    bass = place_of(t.lowest_between(np.minimum(t.clock[last], end - 1), end))[index]
    return bass * np.exp(-np.minimum(abs(end[index] - beat) / (2 * bar_beats), 50))[:, None]


def _resting(t: Texture) -> np.ndarray:
    """[slice]: how much longer than usual the music waits for its next note, from 0 to 1."""
    strikes = np.flatnonzero(t.struck)
    wait = np.diff(t.clock[strikes], append=t.clock[-1] + 4)
    long = (np.log2(wait / median(wait)) / 2).clip(0, 1)
    return long[np.maximum(np.cumsum(t.struck > 0) - 1, 0)]


def _final_bass(t: Texture) -> np.ndarray:
    """[1, 12]: the bass of the last chord, which may be broken."""
    last = t.first[-1:]
    broken = t.voices[last] < 3
    return place_of(t.lowest_between(t.clock[last] - 0.75 * broken, t.clock[-1:]))


def home_key(t: Texture, likely: np.ndarray) -> np.ndarray:
    """[mode, tonic]: a guess at the key of the whole piece, from its first bars, its last bars and the rest."""
    likely = likely[t.tree.bar[0] :]
    closing = _final_bass(t)
    votes = np.exp(
        6 * (likely.mean(axis=0) + likely[:4].mean(axis=0) / 2 + likely[-4:].mean(axis=0) / 2 + closing / 2)
    )
    return votes / votes.sum()


def context_facts(t: Texture, likely: np.ndarray, home: np.ndarray, brief: float) -> np.ndarray:
    bar, bars = t.tree.bar, t.score.bars
    beat, width = t.clock[t.of_leaf[:-1]], t.beats_in_bar[bar].clip(3, 4)
    sums = {n: t.sounding.until(beat + n * width) for n in (-8, 0, 2)}
    signature = np.array([SILENT if b.key_signature is None else 7 * b.key_signature % 12 for b in bars])
    minor, tonic = divmod(int(home.argmax()), 12)
    implied = np.eye(12)[(tonic - 3 * minor) % 12]  # stands in where no signature is written, as in MIDI
    leaf = np.searchsorted(t.of_leaf, t.first, "right") - 1
    ending = np.array([t.clock[t.last.max()]])
    final_bass = _final_bass(t)
    opening = _profile(t.sounding.between(t.clock[t.first[:1]], t.clock[t.first[:1]] + 2 * width[0]))
    last_arrival, next_arrival = _arrivals(t, beat, width)
    signed = np.where(signature[:, None] == SILENT, implied, place_of(signature))[bar]
    lately, shortly = _nearest_sounding(t)
    closing = final_bass * (4 - (ending - beat) / width).clip(0, 1)[:, None]
    closes, first_bass = _closes(t, beat, width), place_of(t.lowest_between(beat[:1], beat[:1] + 1))
    confirmed = (closing * (closes["confirms_major"] + closes["confirms_minor"])).any()
    written = place_of(signature[bar[-1]])
    tonics = written + np.roll(written, 3)
    dominants = np.roll(tonics * np.maximum(first_bass, 0.25), 1, axis=1)  # a signature alone may mislead
    return stacked(
        CONTEXT,
        signature=signed,
        brief_signature=brief * signed,
        brief_opening=brief * first_bass,
        closing_signature=closing * tonics,
        half_closing_signature=closing * dominants * (not confirmed),
        lately=lately,
        shortly=shortly,
        phrase_end=_phrase_end(t, beat, width),
        **closes,
        soon=_profile(np.maximum(sums[2] - sums[0], 0)),
        earlier=_profile(np.maximum(sums[0] - sums[-8], 0)),
        nearby_bass=_profile(t.bass_line.between(beat - 2 * width, beat + 2 * width)),
        in_force=_latest_forms(t, leaf),
        coming=_latest_forms(t, t.tree.leaves - 1 - leaf)[::-1],
        last_arrival=last_arrival,
        next_arrival=next_arrival,
        likely_major=likely[bar, 0],
        likely_minor=likely[bar, 1],
        home_major=home[0],
        home_minor=home[1],
        dominants=np.sqrt(
            Roll(t.tense_root, t.clock).between(beat - 2 * width, beat + 2 * width).round(5) / 4
        ),
        resting=np.minimum(
            Roll(t.triad_root * _resting(t)[:, None], t.clock).between(beat - width, beat + 3 * width) / 2, 1
        ),
        piece=_profile(t.sounding.until(ending)),
        final_bass=final_bass,
        home_at_start=opening * np.exp(-np.minimum((bar - bar[0]) / 4, 50))[:, None],
        home_at_end=final_bass * np.exp(-np.minimum((len(bars) - 1 - bar) / 4, 50))[:, None],
    )


def _beliefs(fit: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """[bar, key]: what the bars before each one lead us to expect."""
    beliefs, belief = np.empty(fit.shape), np.ones(len(moves))
    if kernel.is_there():
        kernel.run("beliefs", *fit.shape, fit, moves, beliefs)
        return beliefs
    for bar, own in enumerate(fit):
        beliefs[bar] = belief @ moves
        belief = beliefs[bar] * own
        belief /= belief.sum()
    return beliefs


def likely_keys(t: Texture) -> np.ndarray:
    """[bar, mode, tonic]: a cheap first guess at the key, from which pitches each bar has.

    It is a hidden Markov model, kept vague on purpose: it only decides which keys are worth a close look.
    """
    heard = _profile(t.sounding.over(t.of_bar[:-1], t.of_bar[1:])).astype(float)
    profiles = _PROFILES[:, TURNS].reshape(24, 12)
    fit = np.exp(_TRUST * (heard @ np.log(profiles / (1 - profiles)).T + np.log(1 - profiles).sum(axis=1)))
    signature = np.concatenate((np.arange(12), np.arange(12) - 3))
    apart = abs((signature[:, None] - signature + 6) % 12 - 6)
    moves = np.eye(24) + _CHANGE * np.exp(-0.5 * apart) / 2
    keys = _beliefs(fit, moves) * fit * _beliefs(fit[::-1], moves)[::-1]
    keys /= keys.sum(axis=1, keepdims=True)
    padded = np.pad(keys, ((1, 1), (0, 0)))  # an analyst may turn a bar sooner or later than the notes do
    return (keys + 0.5 * (padded[:-2] + padded[2:])).reshape(-1, 2, 12) / 2


def spelling_centres(t: Texture) -> np.ndarray:
    """[bar]: the mean place on the line of fifths of the notes in and around each bar."""
    bar, bars = np.searchsorted(t.of_bar, t.first, "right") - 1, len(t.beats_in_bar)
    fifths = t.score.notes["fifths"]
    total, count = (
        np.convolve(np.bincount(bar, values, bars), [0.1, 0.4, 1, 0.4, 0.1])[2:-2]
        for values in (fifths, None)
    )
    return (total + 0.01 * fifths.mean()) / (count + 0.01)
