"""Facts about each node of the rhythm tree. ``node`` and ``note`` pair each node with its notes."""

import numpy as np

from tonalgraph.graphs.evidence.accompaniment import Accompaniment
from tonalgraph.graphs.evidence.circle import SILENT, place_of
from tonalgraph.graphs.evidence.facts import SEGMENT, SEGMENT_PITCH, blank, stacked
from tonalgraph.graphs.evidence.plain import Plainness
from tonalgraph.graphs.evidence.texture import Roll, Texture
from tonalgraph.surface.metre import BEAT, DOWNBEAT

LINE = 72  # places kept on the line of fifths, with C in the middle
_ACCENT = np.array([1, 0.8, 0.6, 0.3, 0.1, 0], np.float32)  # by metrical level
_AT_ONCE = 4096  # nodes


def _slices(texture: Texture, nodes: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    return texture.of_leaf[texture.tree.first[nodes]], texture.of_leaf[texture.tree.last[nodes]]


def _motion_facts(
    t: Texture, first: np.ndarray, last: np.ndarray, node: np.ndarray, note: np.ndarray
) -> dict[str, np.ndarray]:
    """What the note graph says of each pitch: how its notes are reached and left."""
    size, cell, weight = len(first) * 12, node * 12 + t.place[note], t.emphasis[note]
    start, end = first[node], last[node]
    inside = t.clock[np.minimum(t.last[note], end)] - t.clock[np.maximum(t.first[note], start)]
    share = weight * inside / (t.clock[end] - t.clock[start])

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values, size).astype(np.float32).reshape(-1, 12)

    def some(which: np.ndarray, amount: np.ndarray = weight) -> np.ndarray:
        return np.minimum(total(amount * which), 1)

    come, go, level, in_bass = t.approach[note], t.departure[note], t.level[note], t.in_bass[note]
    before, after, onset = t.before[note], t.after[note], t.first[note]
    leap_in, leap_out = abs(come) > 2, abs(go) > 2
    step_in, step_out = (come != 0) & ~leap_in, (go != 0) & ~leap_out
    falls, accented = step_out & (go < 0), level < t.level[after]
    resolves, held = step_out & (t.first[after] < end), onset < start
    strongest = np.zeros(size, np.float32)
    np.maximum.at(strongest, cell, _ACCENT[level] * weight * ~held)
    return {
        "doubled": np.log2(np.maximum(total(weight), 1)) / 2,
        "accent": strongest.reshape(-1, 12),
        "in_chord": some((t.struck[onset] >= 3) & ~held),
        "rising_bass": some(in_bass & (go == 1)),
        "leaping_bass": some(in_bass & ((abs(go) == 5) | (abs(go) == 7))),
        "leaps": some(leap_in & leap_out),
        "leaps_away": some(leap_out),
        "passing": some(step_in & step_out & (come * go > 0), share),
        "neighbour": some(step_in & (come == -go), share),
        "falling": some(falls & accented, share),
        "rising": some(go == 1, share),
        "falls_within": some(resolves & falls),
        "rises_within": some(resolves & ~falls),
        "suspended": some(falls & (held | (come == 0))),
        "stays": some(~resolves),
        "structural": some(~(step_in & step_out & ~accented)),
        "resolution": some(step_in & (t.level[before] < level) & (t.last[before] > start)),
    }


def segment_pitch_facts(
    t: Texture, plain: Plainness, figures: Accompaniment, node: np.ndarray, note: np.ndarray
) -> np.ndarray:
    """They are the largest, so those of a long piece are made some nodes at a time."""
    rolls = Roll(t.sounding.values * t.triad_root.any(axis=1)[:, None], t.clock), Roll(t.root, t.clock)
    if (count := len(t.tree.first)) <= _AT_ONCE:
        return _pitch_facts(t, plain, figures, *rolls, slice(None), node, note)
    table, order = blank((count, 12, len(SEGMENT_PITCH))), np.argsort(node, kind="stable")
    starts = range(0, count, _AT_ONCE)
    for start, pairs in zip(starts, np.split(order, np.searchsorted(node[order], starts[1:])), strict=True):
        nodes = slice(start, start + _AT_ONCE)
        table[nodes] = _pitch_facts(t, plain, figures, *rolls, nodes, node[pairs] - start, note[pairs])
    return table


def _pitch_facts(
    t: Texture,
    plain: Plainness,
    figures: Accompaniment,
    consonant: Roll,
    root: Roll,
    nodes: slice,
    node: np.ndarray,
    note: np.ndarray,
) -> np.ndarray:
    first, last = _slices(t, nodes)
    start, end, bar = t.clock[first], t.clock[last], t.tree.bar[t.tree.first[nodes]]
    length = (end - start).astype(np.float32)[:, None]
    time = t.sounding.over(first, last)
    lowest, barline, next_barline = t.lowest(first, last), t.of_bar[bar], t.of_bar[bar + 1]
    first_bass = np.where(t.bass[first] == SILENT, lowest, t.bass[first])
    bar_beats = t.beats_in_bar[bar]
    in_bass = np.minimum(
        t.bass_line.between(start - bar_beats, start), t.bass_line.between(end, end + bar_beats)
    )
    whole_beat = np.floor(start - t.clock[barline] + 1e-6) + t.clock[barline]
    sounds, run = time > 1e-4, plain.of_node[nodes, None]
    recurs = figures.recurs[t.tree.first[nodes], None]
    figure = figures.first[first], figures.last[first]
    is_broken = figures.afterbeat[figure[1] - 1, None] & (last <= figure[1])[:, None]
    return stacked(
        SEGMENT_PITCH,
        in_figure=is_broken & (t.bass_line.over(*figure) > 1e-4),
        standing_bass=place_of(figures.bass[first]) * (figures.afterbeat[first, None] + recurs) / 2,
        afterbeat_bass=place_of(first_bass) * recurs,
        spelled_out=plain.exact[nodes, None] & sounds,
        plain_tone=run * sounds,
        plain_gap=run * ~sounds,
        plain_bass=run * place_of(lowest),
        consonant=np.sqrt(consonant.over(first, last) / length),
        sonority=root.over(first, last) / length,
        implied_bass=place_of(t.implied_bass[first]),
        time=np.minimum(time, 4) / 2,
        share=time / length,
        present=np.minimum(time / length * 16, 1),
        before=np.sqrt(t.sounding.between(start - 1, start).round(5)),
        after=np.minimum(2 * t.sounding.between(end, end + 0.5), 1),
        in_bar=np.sqrt(t.sounding.over(barline, next_barline) / np.maximum(bar_beats[:, None], length)),
        in_beat=np.minimum(4 * t.sounding.between(whole_beat, whole_beat + 1), 1),
        first_bass=place_of(first_bass),
        deep_bass=place_of(first_bass) * t.depth(first_bass, first)[:, None],
        lowest=place_of(lowest),
        lowest_so_far=place_of(t.lowest(barline, last)),
        above_bass=place_of(t.above_bass[first]),
        pedal=in_bass / bar_beats[:, None],
        **_motion_facts(t, first, last, node, note),
    )


def segment_facts(t: Texture, plain: Plainness, pitch_facts: np.ndarray) -> np.ndarray:
    first, last = _slices(t)
    length, level = t.clock[last] - t.clock[first], t.tree.level[t.tree.first]
    pitches = np.count_nonzero(pitch_facts[:, :, list(SEGMENT_PITCH).index("present")], axis=1)
    return stacked(
        SEGMENT,
        segment=np.ones(len(first)),
        length=np.minimum(length, 4) / 2,
        log_length=np.log2(length).clip(-3, 3) / 2,
        whole_bar=t.tree.depth == 0,
        on_downbeat=level == DOWNBEAT,
        on_beat=(level > DOWNBEAT) & (level <= BEAT),
        one_pitch=pitches == 1,
        two_pitches=pitches == 2,
        three_pitches=pitches == 3,
        many_pitches=pitches >= 5,
        plain_chord=plain.of_node,
        high_bass=1 - t.depth(t.lowest(first, last), first),
    )


def spellings(t: Texture, node: np.ndarray, note: np.ndarray) -> np.ndarray:
    table = np.zeros(len(t.tree.first) * LINE, np.float32)
    place = (t.score.notes["fifths"].astype(int) + LINE // 2) % LINE
    np.maximum.at(table, node * LINE + place[note], t.emphasis[note])
    return table.reshape(-1, LINE)
