"""The keys of an analysis as stretches of time, their colours, and a strip that shows them."""

import colorsys
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord
from tonalgraph.model.stretches import holding
from tonalgraph.support.text import markup
from tonalgraph.theory import Key

STRIP_HEIGHT = 46


def key_spans(analysis: Analysis) -> list[Chord]:
    """The first chord of each stretch in one key, lasting to the end of that stretch."""
    runs = [list(run) for _, run in groupby(analysis.chords, key=lambda chord: chord.key)]
    return [replace(run[0], end=run[-1].end) for run in runs]


def key_colour(key: str) -> str:
    """A background for dark text. Hue follows the key signature, and a minor key is darker than its relative.

    >>> key_colour("F#") == key_colour("Gb") != key_colour("eb")
    True
    """
    parsed = Key.parse(key)
    hue = (0.13 + parsed.signature % 12 / 12) % 1
    channels = colorsys.hls_to_rgb(hue, *((0.68, 0.42) if parsed.minor else (0.82, 0.75)))
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


class StripSpan(NamedTuple):
    """A block of a strip of keys. ``key`` is empty where the music is not tonal."""

    start: float
    end: float
    key: str

    @property
    def name(self) -> str:
        return Key.parse(self.key).full_name if self.key else "Not tonal"

    @property
    def colour(self) -> str:
        return key_colour(self.key) if self.key else "#e4e4e4"


def strip_spans(analysis: Analysis) -> list[StripSpan]:
    """The stretches in one key, and those in none."""
    if not (spans := key_spans(analysis)):
        return []
    edges = {spans[-1].end, *(span.start for span in spans)}
    edges |= {time for one in analysis.not_tonal for time in (one.start, one.end)}
    blocks: list[StripSpan] = []
    for start, end in pairwise(sorted(edges)):
        if span := holding(spans, start):
            key = "" if holding(analysis.not_tonal, start) else span.key
            blocks.append(
                StripSpan(blocks.pop().start if blocks and blocks[-1].key == key else start, end, key)
            )
    return blocks


def key_strip(analysis: Analysis, *, width: int = 1000) -> str:
    """An ``<svg>`` element with a block for each key, above a ruler of bar numbers."""
    scale, shapes = width / analysis.bars.end, []
    for span in strip_spans(analysis):
        left, length = span.start * scale, (span.end - span.start) * scale
        first_bar, last_bar = (analysis.bars.locate(time)[0].number for time in (span.start, span.end - 1e-6))
        hint, text = f"{span.name}, bars {first_bar} to {last_bar}", span.key or span.name.lower()
        block = f'<title>{markup(hint)}</title><rect x="{left:.1f}" width="{length:.1f}" height="28" '
        block += f'fill="{span.colour}" stroke="#fff" stroke-width=".5"/>'
        if length > 9 * len(text):
            block += f'<text x="{left + length / 2:.1f}" y="19" font-size="14" text-anchor="middle">'
            block += f"{markup(text)}</text>"
        shapes.append(f"<g>{block}</g>")
    free = 0.0  # where the ruler next has room
    for bar in analysis.bars:
        if free <= (left := bar.start * scale) < width - 24 and not bar.offset:
            shapes.append(f'<rect x="{left:.1f}" y="29" width="1" height="14" fill="#999"/>')
            shapes.append(f'<text x="{left + 3:.1f}" y="42" font-size="11">{markup(bar.number)}</text>')
            free = left + 48
    frame = f'viewBox="0 0 {width} {STRIP_HEIGHT}" font-family="sans-serif" fill="#222" aria-label="Keys"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" class="keys" {frame}>{"".join(shapes)}</svg>'
