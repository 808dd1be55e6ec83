"""A place for every mark of a system, clear of the notes, the words and every other mark.

Marks stand in rows. A row has one baseline, as near to the staff as all that is already drawn allows.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from tonalgraph.notation.page import numerals
from tonalgraph.notation.page.lettering import Box, Lettering, line, space, words
from tonalgraph.notation.page.marks import Bracket, NumeralMark, PageMarks, Tag, ToneRing
from tonalgraph.notation.page.system import HEAD_WIDTH, NoteHead, System
from tonalgraph.notation.sheet import NEAR

SIZE = 460  # of a numeral
_GAP = 190  # between neighbours in a row
_CLEAR = 130  # between a row and what it passes
_BLANK = 820  # a line to write on
PHONE_WIDTH = (
    1100  # in the units of ``notes.PAGE_WIDTH``; a line no wider has labels that a finger can choose
)
_FINGERTIP, _FINGER = 800, 1600  # with a gap, 24 pixels of a phone 320 wide; and 44
_TONE_SIZE = 255
TimedMark = TypeVar("TimedMark", NumeralMark, Tag)


class Placed(NamedTuple):
    """A mark as it is drawn. ``kind`` is its class on the page, and ``rings`` go round note heads."""

    kind: str
    mark: NumeralMark | Tag | ToneRing | Bracket
    lettering: Lettering
    rings: tuple[Box, ...] = ()


def _reading(key: str, numeral: str, blank: bool, bracketed: bool = False) -> Lettering:
    if blank:
        chord, name = line((0, 40), (_BLANK, 40)), line((0, 40), (0.6 * _BLANK, 40))
    else:
        chord, name = numerals.numeral(numeral, SIZE), words(numerals.note_name(key), SIZE)
    if bracketed:
        chord = words("[", SIZE) + chord + words("]", SIZE)
    return numerals.with_key(name, chord, SIZE) if key else chord


def _label(label: NumeralMark, marks: PageMarks) -> Lettering:
    """With the start of the numeral at the origin."""
    if marks.symbols and not marks.blank:
        return words(numerals.note_name(label.numeral), 0.92 * SIZE)
    new = _reading(label.key, label.numeral, marks.blank, label.bracketed)
    if not label.pivot:
        return new
    return numerals.pivot(
        _reading(label.pivot_key, label.pivot, marks.blank), new, SIZE * (1 + marks.blank / 2)
    )


def _indent(lettering: Lettering, marks: PageMarks) -> float:
    """From a note's left edge to its label's origin: a narrow numeral is centred, and a wide one hangs right."""
    return -_BLANK / 4 if marks.blank else max((HEAD_WIDTH - lettering.width) / 2, -70.0)


def _widened(box: Box, width: float) -> Box:
    more = max(0.0, width - box.right + box.left) / 2
    return box._replace(left=box.left - more, right=box.right + more)


def room_for(marks: PageMarks, scale: float, *, phone: bool = False) -> list[tuple[float, float]]:
    """The width that the notes should leave from each label's time to the next one's."""
    set_ = [_label(label, marks) for label in marks.labels]
    boxes = [_widened(each.box.moved(_indent(each, marks), 0), _FINGERTIP * phone) for each in set_]
    widths = [box.right + _GAP - after.left for box, after in pairwise([*boxes, Box(0, 0, 0, 0)])]
    return [(label.time, scale * width) for label, width in zip(marks.labels, widths, strict=True)]


def tap_areas(labels: Sequence[Box], *, above: bool) -> list[Box]:
    """For each label of a row, the part of the page that a finger may touch. It reaches away from the staff."""
    tips = [_widened(label, _FINGERTIP) for label in labels]
    between = [
        min(max((tip.right + next_tip.left) / 2, label.right), following.left)
        for (tip, next_tip), (label, following) in zip(pairwise(tips), pairwise(labels), strict=True)
    ]
    areas = []
    for label, left, right in zip(labels, [-np.inf, *between], [*between, np.inf], strict=False):
        wanted = _widened(label.grown(_CLEAR), _FINGER)
        height = max(_FINGER, wanted.bottom - wanted.top)
        top = wanted.bottom - height if above else wanted.top
        areas.append(Box(max(left, wanted.left), top, min(right, wanted.right), top + height))
    return areas


def spread(wanted: Sequence[float], widths: Sequence[float], left: float, right: float) -> list[float]:
    """Left edges in order between two limits, as near to those wanted as they can be without overlap.

    Neighbours that would overlap move as one block, to the mean of their wishes.

    >>> spread([0, 50, 50], [10, 10, 10], 0, 100)
    [0.0, 45.0, 55.0]
    """
    before = [0.0, *accumulate(widths)]
    blocks: list[tuple[float, int]] = []
    for wish, taken in zip(wanted, before, strict=False):
        total, count = wish - taken, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            last = blocks.pop()
            total, count = total + last[0], count + last[1]
        blocks.append((total, count))
    shifts = [
        max(left, min(total / count, right - before[-1])) for total, count in blocks for _ in range(count)
    ]
    return [shift + taken for shift, taken in zip(shifts, before, strict=False)]


def _boxed(tag: Tag, blank: bool) -> Lettering:
    size = 0.72 * SIZE
    text = space(2.6 * size) if blank else words(tag.text, size, "bold")
    left, top, right, bottom = (
        -0.25 * size,
        -(1.4 if blank else 0.92) * size,
        text.width + 0.25 * size,
        0.25 * size,
    )
    frame = line((left, top), (right, top), (right, bottom), (left, bottom), (left, top))
    return (text | frame).moved(-text.width / 2)


class _Layout:
    def __init__(self, system: System, marks: PageMarks) -> None:
        self.system, self.marks, self.scale = system, marks, system.scale
        self.staves = np.array(system.staves, dtype=np.float32).reshape(-1, 4)
        self.taken = system.ink
        self.placed: list[Placed] = []
        self.edges = system.left + _GAP, system.left + system.width - _GAP

    def within(self, items: Sequence[TimedMark]) -> Sequence[TimedMark]:
        ends = (
            bisect_left(items, t - NEAR, key=lambda item: item.time)
            for t in (self.system.start, self.system.end)
        )
        return items[slice(*ends)]

    def keep(self, placed: Sequence[Placed], boxes: Sequence[Box]) -> None:
        self.placed += placed
        self.taken = np.vstack([self.taken, np.array(boxes, dtype=np.float32).reshape(-1, 4)])

    def settle(self, row: Sequence[Placed], *, above: bool, least: float = 0.0) -> None:
        """Move a row from the baseline 0 to its own. Each mark is given a height of at least ``least``."""
        if not row:
            return
        taken, clear, reaches = np.vstack([self.taken, self.staves]), _CLEAR * self.scale, []
        for box in (each.lettering.box for each in row):
            passed = taken[(taken[:, 0] < box.right + clear) & (taken[:, 2] > box.left - clear)]
            if above:
                reaches.append(passed[:, 1].min(initial=self.staves[0, 1] - clear) - clear - box.bottom)
            else:
                reaches.append(
                    passed[:, 3].max(initial=self.staves[-1, 3] + clear) + clear + max(least, -box.top)
                )
        baseline = float(min(reaches) if above else max(reaches))
        row = [each._replace(lettering=each.lettering.moved(0, baseline)) for each in row]
        boxes = [each.lettering.box for each in row]
        whole = Box.around(boxes)  # no later row slips in beside this one
        self.keep(
            row, [*boxes, Box(self.edges[0], baseline, self.edges[1], baseline if above else whole.bottom)]
        )

    def row(
        self, kind: str, items: Sequence[tuple[NumeralMark | Tag, Lettering]], gap: float = _GAP
    ) -> list[Placed]:
        """Marks side by side, each with its origin at its notes. They shrink only if the line cannot hold them."""
        widths = [lettering.box.right - lettering.box.left + gap for _, lettering in items]
        left, right = self.edges
        scale = min(self.scale, (right - left) / max(sum(widths), 1.0))
        wanted = [self.system.x_at(mark.time) + scale * lettering.box.left for mark, lettering in items]
        lefts = spread(wanted, [scale * width for width in widths], left, right + scale * gap)
        return [
            Placed(kind, mark, lettering.moved(x - scale * lettering.box.left, 0, scale))
            for (mark, lettering), x in zip(items, lefts, strict=True)
        ]

    def labels(self) -> None:
        marks = self.marks
        set_ = [(label, _label(label, marks)) for label in self.within(marks.labels)]
        row = self.row(
            "chord-label", [(label, one.moved(_indent(one, marks))) for label, one in set_], 0.7 * _GAP
        )
        self.settle(row, above=marks.symbols, least=self.scale * SIZE * (1.5 if marks.blank else 0.8))

    def figures(self) -> None:
        figures = () if self.marks.blank else self.within(self.marks.figures)
        row = self.row("suspension", [(one, numerals.suspension(one.text, 0.74 * SIZE)) for one in figures])
        self.settle(row, above=False)

    def tags(self) -> None:
        tags = [
            (tag, _boxed(tag, self.marks.blank).moved(HEAD_WIDTH / 2)) for tag in self.within(self.marks.tags)
        ]
        row = self.row("", tags, _GAP / 3)
        self.settle(
            [each._replace(kind=tag.name.split("-")[0]) for each, (tag, _) in zip(row, tags, strict=True)],
            above=True,
        )

    def _bracket(self, span: Bracket, left: float, right: float) -> Lettering:
        """The text, then a line to the end. An end that goes on in another system has no hook."""
        opens, closes = span.start > self.system.start - NEAR, span.end < self.system.end + NEAR
        size, name = 0.82 * SIZE * self.scale, numerals.with_signs(span.text) * (not self.marks.blank)
        text = words(
            name if opens or not name else f"({name})", size, "italic" * span.name.startswith("pedal")
        )
        if text.width > right - left:
            text = text.moved(0, 0, max((right - left) / text.width, 0.7))
        level, hook = -0.25 * size, (0.55 if span.row < 0 else -0.45) * size
        begin = left + text.width + 0.3 * size * bool(name)
        if right - begin < 0.3 * size:
            return text.moved(left) if name else line((left, level), (max(right, left + 1), level))
        points = [(begin, level + hook)] * (opens and not name) + [(begin, level), (right, level)]
        return text.moved(left) | line(*points, *[(right, level + hook)] * closes)

    def spans(self) -> None:
        system = self.system
        shown = [s for s in self.marks.spans if s.start < system.end - NEAR and s.end > system.start + NEAR]
        shown.sort(key=lambda span: (span.row < 0, abs(span.row), span.start))
        for number, spans in groupby(shown, lambda span: span.row):
            tiers: list[list[Placed]] = []  # a span that would run into the last one moves out a step
            for span in spans:
                left = system.x_at(span.start) - 40
                right = system.x_at(span.end, closing=True) - 160 * (span.end < system.end + NEAR)
                drawn = self._bracket(span, left, right)
                drawn = drawn.moved(min(0.0, self.edges[1] - drawn.box.right))
                tier = next((t for t in tiers if t[-1].lettering.box.right + 60 < drawn.box.left), None)
                if tier is None:
                    tiers.append(tier := [])
                tier.append(Placed(span.name.split("-")[0], span, drawn))
            for tier in tiers:
                self.settle(tier, above=number < 0)

    def _spots(self, head: Box, size: float) -> Iterator[float]:
        """Baselines for a note's name, best first: outside its staff but short of the next, then inside it."""
        middle, step = (head.top + head.bottom) / 2, 45
        own = int(np.abs((self.staves[:, 1] + self.staves[:, 3]) / 2 - middle).argmin())
        top, bottom = self.staves[own, 1::2].tolist()
        ceiling = self.staves[own - 1, 3] + size if own else top - 4000
        floor = self.staves[own + 1, 1] - size / 3 if own + 1 < len(self.staves) else bottom + 4000
        over = np.arange(min(head.top, top) - 0.3 * size, ceiling, -step).tolist()
        under = np.arange(max(head.bottom, bottom) + 0.95 * size, floor, step).tolist()
        yield from sorted(over + under, key=lambda y: abs(y - 0.35 * size - middle))
        yield from sorted(
            np.arange(top + size, bottom, step).tolist(), key=lambda y: abs(y - 0.35 * size - middle)
        )

    def _tone_name(self, tone: ToneRing, head: Box) -> Lettering:
        size = _TONE_SIZE * self.scale**0.5
        name = words(tone.text, size, "italic")
        spots = np.array(list(self._spots(head, size)))[:, None]
        best, least = Lettering(), np.inf
        lefts = ((head.left + head.right - name.width) / 2, head.left, head.right - name.width)
        for handicap, left in zip((0, 8, 9), lefts, strict=True):  # centred, unless it is then far off
            box = name.box.moved(left, 0).grown(22)
            box = box._replace(
                left=box.left - 40, right=box.right + 40
            )  # so that two names never read as one
            near = self.taken[(self.taken[:, 0] < box.right) & (self.taken[:, 2] > box.left)]
            free = ~((near[:, 1] < spots + box.bottom) & (near[:, 3] > spots + box.top)).any(axis=1)
            if free.any() and (cost := int(free.argmax()) + handicap) < least:
                best, least = name.moved(left, float(spots[free.argmax(), 0])), cost
            if least < 8:
                break
        return best

    def tones(self) -> None:
        heads: dict[int, list[NoteHead]] = {}
        for head in self.system.heads if self.marks.tones else ():
            heads.setdefault(head.note, []).append(head)
        ringed = []
        for tone in (tone for tone in self.marks.tones if tone.note in heads):
            if during := [
                h for h in heads[tone.note] if tone.start < h.end - NEAR and tone.end > h.onset + NEAR
            ]:
                rings = tuple(Box(b.left - 42, b.top - 52, b.right + 42, b.bottom + 52) for *_, b in during)
                ringed.append((tone, rings, during[0].onset < tone.start + NEAR and not self.marks.blank))
        self.keep([], [ring for _, rings, _ in ringed for ring in rings])
        named: list[tuple[ToneRing, Box]] = []  # notes of one chord on one staff share a name
        for tone, rings, begins in ringed:
            named = [(other, ring) for other, ring in named if other.start == tone.start]
            shared = any(
                other.text == tone.text and abs(ring.top - rings[0].top) < 700 for other, ring in named
            )
            name = self._tone_name(tone, rings[0]) if begins and not shared else Lettering()
            named += [(tone, rings[0])] * bool(name.runs)
            self.keep([Placed("tone", tone, name, rings)], [name.box] * bool(name.runs))


def lay_out(system: System, marks: PageMarks) -> list[Placed]:
    """The marks that fall in a system. They may be other than those that it was spaced for."""
    layout = _Layout(system, marks)
    for step in (layout.tones, layout.figures, layout.labels, layout.tags, layout.spans):
        step()
    return layout.placed
