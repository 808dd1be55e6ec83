"""Facts about the cadences near each leaf, as the notes alone suggest them.

Times are in beats. ``beat`` is the start of each leaf, and ``width`` the beats that count as a bar there.
"""

import numpy as np

from tonalgraph.graphs.evidence.circle import (
    DOMINANT,
    FLAT_SEVENTH,
    LEADING_TONE,
    MAJOR_THIRD,
    MINOR_THIRD,
    SILENT,
    SUBDOMINANT,
    at_degree,
    fading,
    place,
    place_of,
)
from tonalgraph.graphs.evidence.texture import Roll, Texture
from tonalgraph.surface.metre import BEAT, STRONG_BEAT

_FOREIGN = (np.arange(6, 11), np.array([4, 6, 7]))  # to a major and to a minor key, in fifths from the tonic
# The beats for which a note must sound to count.
_AT_ALL, _DOMINANT_BASS, _SEVENTH, _PREDOMINANT_BASS, _SIX_FOUR = 0.01, 0.2, 0.3, 0.4, 0.7
_REST, _SLACK = 2, 0.3  # the beats for which a melody rests on its tonic, and those that it may fall short by
# The bars over which a fact fades.
_ARRIVAL_FADES, _LAST_CLOSE_FADES, _NEXT_CLOSE_FADES, _PHRASE_END_FADES = 4, 8, 4, 2
_PHRASE = 3  # the bars that a close confirms
_WITHOUT_SIX_FOUR = 0.25  # how far a close confirms its key if only a predominant prepares it


def _ended_with_never(times: np.ndarray) -> np.ndarray:
    return np.concatenate(([-1e9], times, [1e9]))


def arrivals(t: Texture, beat: np.ndarray, width: np.ndarray) -> dict[str, np.ndarray]:
    """The last and next bass notes that come from their dominant, on a strong beat and after a leading tone."""
    bass, came_from = t.bass[t.of_leaf[:-1]], t.lowest_between(beat - 1, beat)
    leading_tone = at_degree(t.sounding.between(beat - 2, beat), place(bass), LEADING_TONE) > _AT_ALL
    fifth = (place(came_from - bass) == DOMINANT) & (came_from != SILENT) & (bass != SILENT)
    found = np.flatnonzero(fifth & leading_tone & (t.tree.level <= STRONG_BEAT))
    when, places = _ended_with_never(beat[found]), place_of(np.pad(bass[found], 1))
    following = np.searchsorted(when, beat, "right")
    return {
        name: fading(places[index], (when[index] - beat) / (_ARRIVAL_FADES * width))
        for name, index in (("last_arrival", following - 1), ("next_arrival", following))
    }


def _confirmations(
    t: Texture, beat: np.ndarray, width: np.ndarray, closes: np.ndarray, minor: np.ndarray
) -> dict[str, np.ndarray]:
    """The keys that some of the full ``closes`` confirm, through the phrase that each ends.

    A close confirms its key if it is prepared, and the melody then rests on the tonic. The phrase does not go back
    past a pause, nor to within a bar of a note foreign to the key, which takes that long to resolve.
    """
    at, when, bar = t.of_leaf[closes], beat[closes], width[closes]
    tonic, approach = place(t.bass[at]), (when - bar - 1, when)
    over_dominant = Roll(t.sounding.values * np.roll(place_of(t.implied_bass), -DOMINANT, axis=1), t.clock)
    six_four = at_degree(over_dominant.between(*approach), tonic) > _SIX_FOUR
    prepared = six_four | (at_degree(t.bass_line.between(*approach), tonic, SUBDOMINANT) > _PREDOMINANT_BASS)
    tops = Roll(place_of(t.top) + (t.voices == 0)[:, None], t.clock).between(when, when + _REST)
    rests = (at_degree(tops, tonic) > np.minimum(_REST, t.clock[-1] - when) - _SLACK) | t.fermata[at]
    confirmed = np.zeros((2, len(beat), 12), np.float32)
    for index in np.flatnonzero(prepared & rests).tolist():
        first, arrival = int(t.slice_at(when[index] - (_PHRASE + 1) * bar[index])), at[index]
        foreign = (tonic[index] + _FOREIGN[int(minor[index])]) % 12
        after = t.clock[first + 1 : arrival + 1]
        resolved = after[t.sounding.values[first:arrival, foreign].any(axis=1)] + bar[index]
        start = max((when[index] - _PHRASE * bar[index], *resolved, *after[t.fermata[first:arrival]]))
        span = slice(*np.searchsorted(beat, (start - 1e-6, when[index] + bar[index] - 1e-6)))
        column = confirmed[int(minor[index]), span, tonic[index]]
        np.maximum(column, 1 if six_four[index] else _WITHOUT_SIX_FOUR, out=column)
    return {"confirms_major": confirmed[0], "confirms_minor": confirmed[1]}


def full_closes(t: Texture, beat: np.ndarray, width: np.ndarray) -> dict[str, np.ndarray]:
    """The keys of the last and next full closes: a dominant in root position, then its tonic in both outer voices."""
    at = t.of_leaf[:-1]
    bass, tonic = t.bass[at], place(t.bass[at])
    before, after = t.sounding.between(beat - 2, beat), t.sounding.between(beat, beat + 2)
    fifth = at_degree(t.bass_line.between(beat - 1, beat), tonic, DOMINANT) > _DOMINANT_BASS
    fifth |= (
        at_degree(place_of(t.lowest_between(beat - 2, beat)), tonic, DOMINANT) > 0
    )  # under a broken chord
    arrives = fifth & (at_degree(before, tonic, LEADING_TONE) > _AT_ALL) & (bass != SILENT)
    on_top = (place(t.top[at]) == tonic) | (place(t.top[t.slice_at(beat + 1)]) == tonic)
    ends = (t.tree.level <= STRONG_BEAT) | (t.fermata[at] & (t.tree.level <= BEAT))
    found = np.flatnonzero(arrives & on_top & ends & (at_degree(after, tonic, FLAT_SEVENTH) < _SEVENTH))
    around, tonics = (before + 2 * after)[found], tonic[found]
    minor = np.pad(at_degree(around, tonics, MINOR_THIRD) > at_degree(around, tonics, MAJOR_THIRD), 1)
    when, places = _ended_with_never(beat[found]), place_of(np.pad(bass[found], 1))
    following = np.searchsorted(when, beat - 1e-6)
    facts = _confirmations(t, beat, width, found, minor[1:-1])
    for name, index, bars in (
        ("closed", following - 1, _LAST_CLOSE_FADES),
        ("closes", following, _NEXT_CLOSE_FADES),
    ):
        near = fading(places[index], (when[index] - beat) / (bars * width))
        facts |= {f"{name}_major": near * ~minor[index, None], f"{name}_minor": near * minor[index, None]}
    return facts


def phrase_end(t: Texture, beat: np.ndarray, width: np.ndarray) -> np.ndarray:
    """[leaf, 12]: the bass at the next fermata, repeat sign or final barline, fading with its distance."""
    stops = t.repeat_sign[1:] | (t.fermata & ~np.append(t.fermata[1:], False))
    stops[-1] = True
    last = np.maximum.accumulate(np.where(t.voices > 0, np.arange(t.slices), 0))[stops]
    end = t.clock[last + 1]
    index = np.searchsorted(end[:-1], beat + 1e-6)
    bass = place_of(t.lowest_between(np.minimum(t.clock[last], end - 1), end))[index]
    return fading(bass, (end[index] - beat) / (_PHRASE_END_FADES * width))
