"""Facts about the start of each leaf, which count only if a new chord begins there."""

import numpy as np

from tonalgraph.graphs.evidence.accompaniment import Accompaniment
from tonalgraph.graphs.evidence.circle import SILENT, place_of
from tonalgraph.graphs.evidence.facts import BOUNDARY, OPENING_PITCH, stacked
from tonalgraph.graphs.evidence.plain import Plainness
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.surface.metre import BEAT, DIVISION, DOWNBEAT, STRONG_BEAT


def _before(t: Texture, at: np.ndarray) -> np.ndarray:
    """The last slice before each of ``at`` in which something sounds."""
    latest = np.maximum.accumulate(np.where(t.voices > 0, np.arange(t.slices), 0))
    return latest[np.maximum(at - 1, 0)]


def opening_pitch_facts(t: Texture, home: np.ndarray) -> np.ndarray:
    at, notes = t.of_leaf[:-1], np.arange(len(t.pitch))
    beat, before = t.clock[at], _before(t, at)
    now, earlier = t.sounding.values[at], t.sounding.values[before] * (at > 0)[:, None]
    struck = t.marked(t.first, notes)[at]
    falls = notes[(t.departure < 0) & (t.departure >= -2)]
    changes = np.append(
        np.flatnonzero((t.bass != SILENT) & (np.diff(t.bass, prepend=0) % 12 != 0)), t.slices - 1
    )
    return stacked(
        OPENING_PITCH,
        opening_root=t.root[at],
        root_before=t.root[before] * (at > 0)[:, None],
        home=home.sum(axis=0),
        held_over=now - struck,
        new=now * (1 - earlier),
        just_before=earlier,
        first_beat=np.minimum(4 * t.sounding.between(beat, beat + 1), 1),
        first_two_beats=np.minimum(2 * t.sounding.between(beat, beat + 2), 1),
        opening_top=place_of(t.top[at]),
        opening_bass=place_of(t.bass[at]),
        opening_low=place_of(t.lowest_between(beat, beat + 1)),
        bass_before=place_of(t.lowest_between(beat - 1, beat)) * (at > 0)[:, None],
        next_bass=place_of(t.bass[changes[np.searchsorted(changes[:-1], at, "right")]]),
        opening_falls=t.marked(t.first[falls], falls)[at],
    )


def _contrast(t: Texture, beat: np.ndarray, width: np.ndarray | float) -> np.ndarray:
    """1 less the cosine between the pitches that sound before and after each beat."""
    before, after = t.sounding.between(beat - width, beat), t.sounding.between(beat, beat + width)
    norms = np.sqrt(np.einsum("ij,ij->i", before, before) * np.einsum("ij,ij->i", after, after))
    return np.where(norms > 1e-6, 1 - np.einsum("ij,ij->i", before, after) / np.maximum(norms, 1e-6), 0)


def _longest(t: Texture, slices: np.ndarray, which: np.ndarray | slice) -> np.ndarray:
    """For each slice, the length of the longest of some notes that is listed under it, from 0 to 1."""
    longest = np.zeros(t.slices + 1)
    np.maximum.at(longest, slices[which], t.length[which])
    return np.log2(1 + np.minimum(longest, 4)) / 2


def _repeats(t: Texture, ahead: np.ndarray, periods: tuple) -> np.ndarray:
    """Whether a leaf has the bass, and the pitches in the beat ``ahead``, of the place some beats earlier."""
    at = t.of_leaf[:-1]
    repeats = np.zeros(len(at), bool)
    for period in periods:
        beat = t.clock[at] - period
        earlier = t.slice_at(beat)
        same = np.flatnonzero((t.bass[earlier] == t.bass[at]) & (t.struck[earlier] > 0) & (beat >= 0))
        repeats[same] |= (ahead[same] == (t.sounding.between(beat[same], beat[same] + 1) > 1e-4)).all(axis=1)
    return repeats


def boundary_facts(
    t: Texture, plain: Plainness, figures: Accompaniment, style: dict[str, float]
) -> np.ndarray:
    at, level, bar = t.of_leaf[:-1], t.tree.level, t.tree.bar
    beat, before, bars = t.clock[at], _before(t, at), t.score.bars
    beats, beat_length = t.beats_in_bar[bar], t.beat_length[bar]
    counted = (t.tree.times[:-1] - bars.barlines[bar]) / beat_length
    compound = np.array([b.metre.compound for b in bars])[bar]
    weak, offbeat = level == BEAT, level > BEAT
    busy = np.log2(np.maximum(np.add.reduceat(t.struck > 0, t.of_bar[:-1]) / t.beats_in_bar, 1))[bar] / 2
    struck, bass, sounds = t.struck[at], t.bass[at], t.voices[at] > 0
    motion = np.where(sounds, (bass - t.bass[before]) % 12, 0)
    long_bass = _longest(t, t.first, t.in_bass)[at]
    entering = np.count_nonzero((t.sounding.values[at] > 0) & (t.sounding.values[before] == 0), axis=1)
    contrast, depth, afterbeat = _contrast(t, beat, 1), t.depth(bass, at), figures.afterbeat[at]
    chord = t.root.any(axis=1)
    crowded = np.count_nonzero(t.sounding.values, axis=1) > 1
    ahead = t.sounding.between(beat, beat + 1) > 1e-4
    signatures = np.array([b.key_signature or 0 for b in bars])
    return stacked(
        BOUNDARY,
        change=np.ones(len(at)),
        downbeat=level == DOWNBEAT,
        strong_beat=level == STRONG_BEAT,
        beat=weak,
        division=level == DIVISION,
        subdivision=level > DIVISION,
        second_of_three=weak & (beats == 3) & (counted < 1.5),
        third_of_three=weak & (beats == 3) & (counted > 1.5),
        second_of_two=weak & (beats == 2),
        last_third=compound & (level == DIVISION) & (counted % 1 > 0.5),
        compound_offbeat=compound & offbeat,
        long_beat=offbeat & (beat_length >= 2),
        short_beat=weak & (beat_length < 1),
        busy_downbeat=busy * (level == DOWNBEAT),
        busy_beat=busy * ((level > DOWNBEAT) & ~offbeat),
        busy_offbeat=busy * offbeat,
        one_struck=struck == 1,
        two_struck=struck == 2,
        many_struck=struck >= 3,
        share_struck=struck / np.maximum(t.voices[at], 1),
        bass_struck=long_bass > 0,
        new_bass=motion != 0,
        bass_steps=(motion != 0) & ((motion <= 2) | (motion >= 10)),
        bass_fifth=(motion == 5) | (motion == 7),
        low_bass=depth * (long_bass > 0),
        lower_bass=sounds & (bass < t.lowest_between(beat - 1, beat)),
        long_bass=long_bass,
        after_rest=before < at - 1,
        silent=~sounds,
        after_long=_longest(t, t.last, slice(None))[before + 1],
        nothing_new=entering == 0,
        much_new=entering >= 2,
        contrast=contrast,
        wide_contrast=_contrast(t, beat, 2),
        bass_turns=t.bass_turns[at],
        implied_change=(t.implied_bass[at] - t.implied_bass[before]) % 12 != 0,
        figure_repeats=_repeats(t, ahead, (1, 2, beats)),
        heard_in_bar=(ahead <= (t.sounding.over(t.of_bar[bar], at) > 0)).min(axis=1),
        consonance=t.triad_root[at].any(axis=1),
        dissonance=(crowded & ~chord)[at],
        after_dissonance=(crowded & ~chord)[before],
        new_root=chord[at] & chord[before] & (t.root[at] != t.root[before]).any(axis=1),
        usual_place=2 * t.usual(contrast),
        usual_bass=t.usual((motion != 0) * depth),
        chordal_offbeat=style["chordal"] * offbeat,
        new_signature=(np.diff(signatures, prepend=signatures[0]) != 0)[bar] & (at == t.of_bar[bar]),
        near_start=bar < bar[0] + 4,
        last_notes=at >= t.first[-1],
        near_end=bar >= len(bars) - 3,
        after_fermata=t.fermata[before] & ~t.fermata[at],
        after_repeat=t.repeat_sign[at],
        plain=plain.of_leaf,
        plain_change=plain.of_leaf * plain.changes * ((entering > 0) | (motion != 0)),
        inside_chord=plain.inside,
        inside_plain=plain.of_leaf * plain.inside,
        brief=plain.brief,
        afterbeat=afterbeat,
        afterbeat_chord=figures.chord[at],
        usual_afterbeat=figures.recurs,
        new_figure=(figures.first[at] == at) & figures.afterbeat[figures.last[at] - 1],
        habit=1,
        **style,
    )
