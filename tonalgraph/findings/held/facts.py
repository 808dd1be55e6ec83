"""What an analyst might weigh in deciding whether a delay or a pedal point is worth writing down."""

import numpy as np

from tonalgraph.findings.held.weights import Facts
from tonalgraph.surface.metre import DIVISION, LEVELS, metrical_levels
from tonalgraph.surface.ornaments.delays import NAMED, Delays
from tonalgraph.surface.ornaments.pedals import Runs
from tonalgraph.theory.quality import FIFTH, MEMBERS, THIRD


def one_hot(name: str, codes: np.ndarray, values: tuple[str, ...]) -> Facts:
    """A fact of yes or no for each of ``values``, which ``codes`` index."""
    return {f"{name} {value}": codes == code for code, value in enumerate(values)}


def delay_facts(delays: Delays) -> Facts:
    return {**_of_time(delays), **_of_line(delays), **_of_chord(delays), **_of_company(delays)}


def _of_time(delays: Delays) -> Facts:
    surface, harmony, chord, notes = delays.surface, delays.harmony, delays.own, delays.surface.score.notes
    length, chord_length = delays.end - delays.start, (harmony.end - harmony.start)[chord]
    resolves = surface.levels[surface.moment[delays.resolution]]
    pace = surface.score.end / len(surface.times)
    return {
        **one_hot("starts on a", delays.level, LEVELS[: DIVISION + 1]),
        **one_hot("resolves on a", resolves, LEVELS[: DIVISION + 2]),
        "resolves on a weaker place": resolves > delays.level,
        "quarter notes": np.log(length),
        "beats": np.log(length / delays.beat),
        "length against the piece's pace": np.log(length / pace),
        "length against the chord's": np.log(length / chord_length),
        "length against the resolution's": np.log(length / (notes["end"][delays.resolution] - delays.end)),
        "share that the note itself fills": (notes["end"][delays.note] - delays.start) / length,
        "share that goes by before the note": np.maximum(notes["onset"][delays.note] - delays.start, 0)
        / length,
        "share under the next chord": np.maximum(delays.end - harmony.end[chord], 0) / length,
        "comes with its chord": delays.start == harmony.start[chord],
        "beats since the chord came": np.log1p((delays.start - harmony.start[chord]) / delays.beat),
        "resolves with the next chord": delays.end >= harmony.end[chord],
        "onsets until it resolves": np.log(surface.moment[delays.resolution] - surface.at(delays.start)),
        "length of the chord before": np.log((harmony.end - harmony.start)[chord - 1] / delays.beat),
    }


def _of_line(delays: Delays) -> Facts:
    surface, notes, note = delays.surface, delays.surface.score.notes, delays.note
    pitch, (previous, following) = surface.pitch[note], surface.neighbours
    tied = delays.is_tied
    approach = np.where(tied | (previous[note] < 0), 0, pitch - surface.pitch[previous[note]])
    onward = following[delays.resolution]
    departure = np.where(onward < 0, 0, surface.pitch[onward] - surface.pitch[delays.resolution])
    direction = np.where(delays.rises, 1, -1)

    def nearness(earlier: np.ndarray) -> np.ndarray:
        silence = np.maximum(delays.start - notes["end"][earlier], 0) / delays.beat
        return (earlier >= 0) / (1 + 2 * silence)

    before = delays.strikes.last(pitch, delays.start)
    goal_before = delays.strikes.last(surface.pitch[delays.resolution], delays.start)
    moment = surface.at(delays.start)
    return {
        "is tied over": tied,
        "is prepared": delays.is_prepared,
        "is as in a textbook": delays.is_textbook,
        "is struck again": ~tied & (previous[note] >= 0) & (approach == 0),
        "follows a rest": ~tied & (previous[note] < 0),
        "comes by leap": np.abs(approach) > 2,
        "comes from above": approach < 0,
        "passes": (np.abs(approach) <= 2) & (approach * direction > 0),
        "was just heard": nearness(before),
        "its resolution was just heard": nearness(goal_before),
        "its resolution came in this chord": (goal_before >= 0)
        & (notes["end"][goal_before] > delays.harmony.start[delays.own]),
        "rises": delays.rises,
        "resolves by a semitone": np.abs(surface.pitch[delays.resolution] - pitch) == 1,
        "resolves in its own voice": surface.lines[delays.resolution] == surface.lines[note],
        "resolves at once": following[note] == delays.resolution,
        "a rest follows the resolution": onward < 0,
        "the line runs on": (np.abs(departure) <= 2) & (departure * direction > 0),
        "the line turns back": surface.pitch[onward] == pitch,
        "is on top": surface.pitch[surface.top[moment]] == pitch,
        "is the bass": surface.pitch[delays.bass] == pitch,
        "the bass moves as it resolves": surface.pitch[surface.bass[surface.moment[delays.resolution]]] % 12
        != surface.pitch[delays.bass] % 12,
        "the bass is struck with it": notes["onset"][surface.bass[moment]] == delays.start,
    }


def _of_chord(delays: Delays) -> Facts:
    surface, harmony, chord = delays.surface, delays.harmony, delays.chord
    pitch, earlier = surface.pitch[delays.note], np.maximum(delays.own - 1, 0)
    later = np.minimum(chord + 1, len(harmony.start) - 1)
    degree = (harmony.root - harmony.tonic)[chord] % 12
    above_bass = (surface.letter[delays.note] - surface.letter[delays.bass]) % 7
    approach = (harmony.root[chord] - harmony.root[earlier]) % 12
    return {
        **one_hot("delays the", delays.member, MEMBERS[:4]),
        **one_hot("above the bass by a", above_bass - 1, ("2nd", "3rd", "4th", "5th", "6th", "7th")),
        **one_hot("the chord's bass is its", harmony.inversion[chord], MEMBERS[:4]),
        "the chord is the tonic": degree == 0,
        "the chord is the dominant": degree == 7,
        "the chord is major": harmony.quality[chord] == 0,
        "the chord is minor": harmony.quality[chord] == 1,
        "the chord has a seventh": harmony.has_seventh[chord],
        "belongs to the chord before": harmony.has(earlier, pitch),
        "belongs to the next chord": harmony.has(later, pitch),
        "the root has fallen a fifth": approach == 5,
        "the root has stayed": approach == 0,
        "the root will stay": harmony.root[later] == harmony.root[chord],
        "is the ninth of a ninth chord": (delays.kind == NAMED) & (delays.own == chord),
        "makes a chord of its own": delays.own != chord,
        "makes a six-four": harmony.inversion[delays.own] == 2,
        "follows a six-four": harmony.inversion[earlier] == 2,
    }


def _of_company(delays: Delays) -> Facts:
    surface, notes, count = delays.surface, delays.surface.score.notes, len(delays.note)
    delay, other = delays.company
    heard, own = surface.pitch[other], surface.pitch[delays.note][delay]
    doubles = (heard - surface.pitch[delays.resolution][delay]) % 12 == 0
    classes = np.zeros((count, 12), bool)
    classes[delay, heard % 12] = True
    together = np.searchsorted(delays.start, delays.start)

    def at_once(holds: np.ndarray) -> np.ndarray:
        return np.bincount(together, holds, count)[together]

    tied = delays.is_tied
    return {
        "pitch classes with it": classes.sum(axis=1),
        "notes at its start": np.log(np.diff(delays.by_moment[1])[surface.at(delays.start)]),
        "its resolution sounds already": delays.any_with(doubles),
        "its resolution sounds in an upper voice": delays.any_with(
            doubles & (heard > surface.pitch[delays.bass][delay])
        ),
        "is doubled": delays.any_with(((heard - own) % 12 == 0) & (heard != own)),
        "the root sounds": classes[np.arange(count), delays.harmony.root[delays.chord]],
        "other delays with it": at_once(np.ones(count)) - 1,
        "tied delays with it": at_once(tied) - tied,
        "the third and fifth are both delayed": (at_once((delays.member == THIRD) & ~delays.rises) > 0)
        & (at_once((delays.member == FIFTH) & ~delays.rises) > 0),
        "delays to a chord in the piece": np.full(
            count, np.log((count + 5) / (len(delays.harmony.start) + 20))
        ),
        "share of the piece's delays that are tied": np.full(count, (tied.sum() + 1) / (count + 5)),
        "notes to an onset in the piece": np.full(count, len(notes) / len(surface.times)),
    }


def _around(runs: Runs, name: str, amounts: np.ndarray) -> Facts:
    """How much of something each chord has, and how much comes before and after it in its run."""
    running = np.cumsum(amounts)
    before = running - amounts - (running - amounts)[runs.first]
    return {
        name: np.log1p(amounts.astype(float)),
        f"{name}, before": np.log1p(before),
        f"{name}, after": np.log1p(running[runs.last] - running),
    }


def pedal_facts(runs: Runs) -> Facts:
    harmony, chord, first, last = runs.harmony, runs.chord, runs.first, runs.last
    score, count = runs.surface.score, len(chord)
    length = (harmony.end - harmony.start)[chord]
    whole = np.bincount(runs.run, length)[runs.run]
    heard, above_root = runs.in_bass > 0, (runs.pitch - harmony.root[chord]) % 12
    level = metrical_levels(score.bars, harmony.start[chord])
    roots = np.zeros((count, 12), bool)
    roots[runs.run, harmony.root[chord]] = True

    def share(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(runs.run, amounts * length)[runs.run] / whole

    return {
        **_around(runs, "chords", np.ones(count)),
        **_around(runs, "bars", length / runs.bar),
        **_around(runs, "chords on the note", runs.is_root & heard),
        **_around(runs, "chords against the note", runs.is_foreign & heard),
        **_around(runs, "six-fours on the note", (above_root == 7) & heard),
        **_around(runs, "other roots over the note", ~runs.is_root & heard),
        **_around(runs, "chords without the note", ~heard),
        **_around(runs, "strikes of the note", runs.strikes),
        **one_hot("starts on a", level, LEVELS[:DIVISION]),
        "is as in a textbook": runs.is_textbook,
        "is the first chord": first == np.arange(count),
        "is the last chord": last == np.arange(count),
        "quarter notes": np.log(length),
        "quarter notes in the run": np.log(whole),
        "bars in the run": np.log(whole / runs.bar),
        "roots in the run": np.log(roots.sum(axis=1)[runs.run]),
        "the note is the tonic": runs.degree == 0,
        "the note is the dominant": runs.degree == 7,
        "share of the run as tonic": share(runs.degree == 0),
        "share of the run as dominant": share(runs.degree == 7),
        "the note is the third": (above_root == 3) | (above_root == 4),
        "the note is the seventh": ~runs.is_foreign & (above_root > 8),
        "the chord is its dominant": above_root == 5,
        "the chord is a triad": harmony.quality[chord] <= 1,
        "share of the chord in the bass": runs.in_bass,
        "share of the run in the bass": share(runs.in_bass),
        "comes with the chord": runs.opens,
        "share of the run where it comes with the chord": share(runs.opens),
        "share of the run against the note": share(runs.is_foreign & heard),
        "share of the run on the note": share(runs.is_root),
        "share of the run without the note": share(~heard),
        "height of the bass": np.minimum(runs.lowest, 84),
        "the bass has changed octave": runs.lowest != runs.lowest[first],
        "the run opens on the note": runs.is_root[first],
        "the run closes on the note": runs.is_root[last],
        "the run opens with a six-four": above_root[first] == 7,
        "the run opens on a downbeat": level[first] == 0,
        "the run closes on a downbeat": level[last] == 0,
        "the run opens the piece": chord[first] <= 1,
        "the run closes the piece": chord[last] >= len(harmony.start) - 2,
        "the next root is a fifth below": (harmony.root.take(chord + 1, mode="clip") - runs.pitch) % 12 == 5,
        "the chord before is on the note": harmony.root.take(chord - 1, mode="clip") == runs.pitch,
        "the next chord is on the note": harmony.root.take(chord + 1, mode="clip") == runs.pitch,
        "share of the piece in runs": np.full(count, length.sum() / (score.end + 32)),
        "notes to an onset in the piece": np.full(count, len(score.notes) / len(runs.surface.times)),
    }
