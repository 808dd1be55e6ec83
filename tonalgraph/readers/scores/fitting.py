"""How long each bar lasts, where the parts disagree: rests that are too long, ties left out, two metres at once."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from tonalgraph.model import Metre

if TYPE_CHECKING:
    from tonalgraph.readers.scores.draft import DraftBar

PartStaff = tuple[int, int]  # a part and one of its staves, or 0 for all of them
OWN_BARS = "the parts have different metres and barlines; the bars are those of the first part"
_NEAR = 0.02  # quarter notes by which rounded tuplets may miss the barline


def fit(bars: list["DraftBar"]) -> None:
    """Give every bar its duration, and move the notes to match. The bars have their metres already."""
    if len({metre.length for bar in bars for metre in bar.metres.values()}) > 1:
        _reconcile_metres(bars)
    for line in {line for bar in bars for line, end in bar.ends.items() if end > _full(bar) + _NEAR}:
        _cross_barlines(bars, line)
    written = [_written_length(bar) for bar in bars]
    for index, bar in enumerate(bars):
        rests_fill = max((bar.rest_length, *bar.silences)) > _full(bar) - _NEAR
        short = written[index] < _full(bar) - _NEAR
        bar.bar.duration = (
            0.0 if short and rests_fill and not _is_partial(bars, written, index) else written[index]
        )


def places_among(numbers: Sequence[str], all_numbers: Sequence[str]) -> list[int]:
    """The indices of a part's bars. If it has only some of the longest part's numbers, it rests in the others.

    >>> places_among(["1", "3"], ["1", "2", "3"]), places_among(["1", "9"], ["1", "2", "3"])
    ([0, 2], [0, 1])
    """
    index = {number: place for place, number in enumerate(all_numbers)}
    places = [index.get(number, -1) for number in numbers]
    in_order = all(before < after for before, after in pairwise([-1, *places]))
    return places if in_order and len(index) == len(all_numbers) else list(range(len(numbers)))


def on_line(note: tuple, line: PartStaff) -> bool:
    return note[4] == line[0] and line[1] in (0, note[5])


def _full(bar: "DraftBar") -> float:
    return bar.bar.metre.length


def _written_length(bar: "DraftBar") -> float:
    """Rests alone neither fill a bar that others leave short, nor stretch one. A full bar may be given as 0."""
    full = _full(bar)
    played = max((bar.bar.duration, *bar.ends.values()))
    if length := max((played, *(rest for rest in bar.silences if rest < full - _NEAR))):
        return length
    if bar.rest_length:
        return bar.rest_length if bar.rest_length < full and not bar.silences else 0.0
    return min(bar.silences, default=0.0)


def _is_partial(bars: Sequence["DraftBar"], written: Sequence[float], index: int) -> bool:
    """Whether a bar is meant to be short: it is a pickup, a piece of a split bar, or the end of a section."""
    bar = bars[index].bar
    if index in (0, len(bars) - 1):
        return index == 0 or bool(bars[index].rest_length) or 0 < written[0] < _full(bars[0])
    before = bars[index - 1].bar
    uncounted = bar.number and (bar.number in ("0", before.number) or not bar.number.isdecimal())
    at_repeat = bar.repeat_start or bar.repeat_end or bar.ending or before.repeat_end
    completed = (
        abs(written[index] + written[other] - bar.metre.length) < _NEAR for other in (index - 1, index + 1)
    )
    return bool(uncounted or at_repeat or any(completed))


def _move(bar: "DraftBar", moves: dict[PartStaff, tuple[float, float]]) -> None:
    """Stretch the notes of some lines by a ratio, and then delay them."""
    for index, note in enumerate(bar.notes):
        if move := moves.get(note[4:6]) or moves.get((note[4], 0)):
            bar.notes[index] = (note[0] * move[0] + move[1], note[1] * move[0] + move[1], *note[2:])
    printed: tuple[list, list] = (bar.symbols, bar.figures)
    for marks in printed:
        for index, (time, part, mark) in enumerate(marks):
            ratio, delay = moves.get((part, 0)) or moves.get((part, 1)) or (1, 0)
            marks[index] = (time * ratio + delay, part, mark)


def _cross_barlines(bars: Sequence["DraftBar"], line: PartStaff) -> None:
    """Let a note sound on into the next bar, where the line leaves room for it there."""
    index = 0
    while index < len(bars):
        delays, first = [0.0], index
        while index < len(bars) and (over := _overhang(bars[index], line, delays[-1])):
            delays.append(over)
            index += 1
        if first < index < len(bars) and line in (last := bars[index]).ends:
            if abs(last.ends[line] + delays[-1] - _full(last)) > _NEAR:  # the room may be an unwritten rest
                entry = min((note[0] for note in last.notes if on_line(note, line)), default=0.0)
                in_step = any(abs(end - _full(bars[first])) < _NEAR for end in bars[first].ends.values())
                delays = [0.0, 0.0] if in_step and len(delays) == 2 and entry > delays[1] - _NEAR else []
            for bar, delay in zip(bars[first : index + 1], delays, strict=False):
                _move(bar, {line: (1.0, delay)})
                bar.ends[line] = _full(bar) if bar is not last else bar.ends[line] + delay
        index += first == index


def _overhang(bar: "DraftBar", line: PartStaff, delay: float) -> float:
    """How far a line's last note sounds past the barline, if it begins before it."""
    end, barline = bar.ends.get(line, 0.0), _full(bar) - delay
    if end < barline + _NEAR:
        return 0.0
    notes = [note for note in bar.notes if on_line(note, line)]
    held = all(note[0] < barline - _NEAR for note in notes) and any(note[1] > end - _NEAR for note in notes)
    return end - barline if held else 0.0


def _reconcile_metres(bars: list["DraftBar"]) -> None:
    """Parts in different metres share either their barlines, as 2/4 and 6/8 do, or their note values."""
    in_force: dict[PartStaff, Metre] = {}
    lengths: dict[int, list[float]] = defaultdict(list)  # of each part's bars, by its own metre
    apart: list[dict[PartStaff, Metre]] = []
    for bar in bars:
        in_force |= bar.metres
        own = {line: in_force.get(line) or in_force.get((line[0], 0), bar.bar.metre) for line in bar.ends}
        apart.append({line: metre for line, metre in own.items() if metre.length != _full(bar)})
        for part in bar.parts:
            ends = (bar.ends.get((part, staff), 0.0) for staff in range(5))
            lengths[part].append(max(ends) or in_force.get((part, 0), bar.bar.metre).length)
    parts = {line[0] for lines in apart for line in lines}
    leader = min(set(lengths) - parts, default=None)
    if leader is not None:
        lead = lengths[leader]
        free = {part for part in parts if 0 < len(lengths[part]) != len(lead)}
        if free and all(abs(sum(lengths[part]) - sum(lead)) <= max(lead) for part in free):
            _unbar(bars, {part: lengths[part] for part in free})
    for bar, lines in zip(bars, apart, strict=False):
        others = Counter(round(end, 2) for line, end in bar.ends.items() if line not in lines)
        length = others.most_common(1)[0][0] if others else _full(bar)
        ratios = {line: _full(bar) / metre.length for line, metre in lines.items() if line in bar.ends}
        moves = {line: (by, 0.0) for line, by in ratios.items() if abs(bar.ends[line] * by - length) < _NEAR}
        for line, (ratio, _) in moves.items():
            bar.ends[line] *= ratio
            bar.warn(f"{lines[line]} against {bar.bar.metre} in {{bars}} was read with the barlines together")
        if moves:
            _move(bar, moves)


def _unbar(bars: list["DraftBar"], lengths: dict[int, list[float]]) -> None:
    """Let some parts keep their own time, under the bars of the others."""
    starts = dict.fromkeys(lengths, 0.0)
    for index, bar in enumerate(bars):
        _move(bar, {(part, 0): (1.0, start) for part, start in starts.items()})
        if index:
            bars[0].notes += [note for note in bar.notes if note[4] in starts]
            bar.notes = [note for note in bar.notes if note[4] not in starts]
        bar.ends = {line: end for line, end in bar.ends.items() if line[0] not in starts}
        bar.silences = []
        for part in starts.keys() & bar.parts:
            starts[part] += lengths[part][min(index, len(lengths[part]) - 1)]
        bar.parts -= starts.keys()
    while len(bars) > 1 and not bars[-1].parts and sum(map(_full, bars[:-1])) > max(starts.values()) - _NEAR:
        bars.pop()
    bars[0].warn(OWN_BARS)
