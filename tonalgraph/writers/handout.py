"""What a picture or a printed page holds: a heading, the engraved lines, and notes at the foot."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis
from tonalgraph.model.bars import BarMap
from tonalgraph.model.findings import CADENCE_NAMES
from tonalgraph.model.stretches import not_tonal_bars, not_tonal_warning
from tonalgraph.notation import engraving
from tonalgraph.notation.labels import TONE_STYLES
from tonalgraph.notation.page.drawing import Drawing, picture, shapes, signs_of
from tonalgraph.notation.page.lettering import Box, Lettering, line, space, words, wrapped
from tonalgraph.support.text import one_line, sentence
from tonalgraph.writers import cautions
from tonalgraph.writers.levels import brackets

WIDTH, MARGIN = 24000, 600  # in the units of an engraving of the usual size
_LONGEST = 300  # characters of a title or a byline
_BARS = re.compile(r"\s*(?:m+\.?\s*)?(\d+[a-z]?)\s*(?:[-–]\s*(\d+[a-z]?)?)?\s*")


class Block(NamedTuple):
    """An ``<svg>`` that fills the page's width, and its height as a share of that."""

    svg: str
    height: float


def text_block(lettering: Lettering, top: float, bottom: float, colour: str = "#000000") -> Block:
    body = f'<g fill="{colour}" color="{colour}">{shapes(lettering)}</g>'
    return Block(picture(body, signs_of([lettering]), Box(0, top, WIDTH, bottom)), (bottom - top) / WIDTH)


def centred(text: str, size: float) -> Lettering:
    lettering = words(text, size)
    return lettering.moved((WIDTH - lettering.width) / 2)


@dataclass(frozen=True)
class Handout:
    """``notes`` are paragraphs with their colours. A ``worksheet`` has a line for a name, and a ``task``."""

    title: str
    byline: str
    lines: Sequence[Drawing]
    notes: Sequence[tuple[str, str]] = ()
    worksheet: bool = False
    task: str = ""

    def heading(self) -> list[Block]:
        blocks = []
        if self.worksheet:
            name = words("Name", 400) + space(150) + line((0, 30), (7000, 30))
            blocks.append(text_block(name.moved(WIDTH - MARGIN - name.width), -700, 400))
        for text, size in ((self.title, 760), (self.byline, 440), (self.task, 440)):
            rows = filter(None, wrapped(one_line(text)[:_LONGEST], size, WIDTH - 2 * MARGIN))
            blocks += (text_block(centred(row, size), -size, 0.35 * size) for row in rows)
        return blocks

    def music(self) -> list[Block]:
        return [Block(one.svg, (one.frame.bottom - one.frame.top) / one.system.width) for one in self.lines]

    def foot(self) -> list[Block]:
        return [
            text_block(words(row, 380).moved(MARGIN), -380 - 120 * (place == 0), 100, colour)
            for text, colour in self.notes
            for place, row in enumerate(wrapped(one_line(text), 380, WIDTH - 2 * MARGIN))
        ]


def bar_numbers(bars: str) -> tuple[str, str]:
    """The first and last printed numbers in ``9-16`` or ``9``. ``9-`` runs to the end, and has no last."""
    if not (found := _BARS.fullmatch(str(bars))):
        raise UsageError(f"bars cannot be {str(bars)[:40]!r}; give bar numbers such as 9-16")
    return found[1], found[2] or ("" if re.search("[-–]", found[0]) else found[1])


def bars_named(bar_map: BarMap, bars: str | range | None) -> range | None:
    """The indices of the bars with these printed numbers. Bar 1 brings its pickup, and a last bar both endings."""
    if not isinstance(bars, str | int):
        return bars
    first, last = bar_numbers(bars)
    for number in (first, last):
        if number and not bar_map.numbered(number):
            held = f"{bar_map[0].number} to {bar_map[-1].number}"
            raise UsageError(f"there is no bar {number}; the score has bars {held}")
    start = bar_map.index_at(bar_map.numbered(first)[0].start)
    stop = bar_map.index_at(bar_map.numbered(last)[-1].start) + 1 if last else len(bar_map)
    while stop < len(bar_map) and re.fullmatch(f"{last}[b-z]", bar_map[stop].number):
        stop += 1
    if stop <= start:
        raise UsageError(f"bar {last} comes before bar {first}")
    return range(0 if start == 1 and bar_map[0].offset else start, stop)


def title_of(analysis: Analysis) -> str:
    """A score with no title takes its file's name."""
    path = analysis.score.path if analysis.score else None
    title = re.sub(r"\.(mxl|xml|musicxml|krn|mscz|mid)$", "", one_line(analysis.title))
    return title or one_line(path.stem if path else "") or "Harmonic analysis"


def _legend(analysis: Analysis, lines: Iterable[Drawing]) -> list[tuple[str, str]]:
    """What the short names on these lines stand for."""
    shown: dict[str, list[Any]] = defaultdict(list)
    for each in (each for one in lines for each in one.placed):
        shown[each.kind].append(each.mark)
    cadences = {tag.text for tag in shown["cadence"]}
    tones = {analysis.non_chord_tones[int(tone.name.removeprefix("tone-"))].type for tone in shown["tone"]}
    groups = {
        "Cadences": {short: name for short, name in CADENCE_NAMES.items() if short in cadences},
        "Functions": {span.text: span.meaning for span in shown["function"]},
        "Chords that prolong another": {span.text: span.meaning for span in shown["prolongation"]},
        "Ringed notes are outside their chord": {
            s.short: name for name, s in TONE_STYLES.items() if name in tones
        },
    }
    listed = {
        heading: ", ".join(f"{short} = {name}" for short, name in names.items() if short != name)
        for heading, names in groups.items()
    }
    return [(f"{heading}: {names}.", "#333333") for heading, names in listed.items() if names]


def handout(
    analysis: Analysis,
    *,
    bars: str | range | None = None,
    blank: bool = False,
    level: str = "chords",
    **shown: Any,
) -> Handout:
    """``bars`` are printed numbers or indices, and ``shown`` the other keywords of ``notation.engraving.drawings``."""
    excerpt = bars_named(analysis.bars, bars)
    spans = () if level == "chords" else brackets(analysis, level)
    lines = engraving.drawings(analysis, bars=excerpt, blank=blank, spans=spans, **shown)
    byline = [one_line(analysis.composer)]
    if isinstance(bars, str | int):
        first, last = bar_numbers(bars)
        byline.append(f"bar {first}" if first == last else f"bars {first}–{last or analysis.bars[-1].number}")
    notes = [] if blank else [(text, "#000000") for text in cautions(analysis, not_tonal=False)]
    notes += [] if blank else _legend(analysis, lines)
    start, end = lines[0].system.start, lines[-1].system.end
    if not blank and (keyless := [one for one in analysis.not_tonal if one.start < end and start < one.end]):
        byline.append(not_tonal_bars(keyless, analysis.bars))
        notes.insert(0, (sentence(not_tonal_warning(keyless, analysis.bars)), "#000000"))
    return Handout(title_of(analysis), " · ".join(filter(None, byline)), lines, notes, blank)
