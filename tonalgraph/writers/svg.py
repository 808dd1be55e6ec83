"""The annotated score as one tall SVG picture, under its title and the strip of its keys."""

from typing import Any

from tonalgraph.model import Analysis
from tonalgraph.notation.keys import STRIP_HEIGHT, key_strip
from tonalgraph.support.text import markup
from tonalgraph.writers.handout import Handout, handout

_WIDTH, _MARGIN = 1060, 27


def picture(content: Handout, *, strip: str = "") -> bytes:
    body, top = [], 12.0

    def place(svg: str, left: float, height: float, after: float = 0.0) -> None:
        nonlocal top
        frame = f'x="{left}" y="{top:.1f}" width="{_WIDTH - 2 * left}" height="{height:.2f}"'
        body.append(svg.replace("<svg ", f"<svg {frame} ", 1))
        top += height + after

    for block in content.heading():
        place(block.svg, 0, block.height * _WIDTH)
    top += 10
    if strip:
        place(strip, _MARGIN, STRIP_HEIGHT, 4)
    for blocks, gap in ((content.music(), 12), (content.foot(), 0)):
        for block in blocks:
            place(block.svg, 0, block.height * _WIDTH, gap)
    top += 12 * bool(content.notes)
    frame = f'width="{_WIDTH}" height="{top:.0f}"'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" {frame} viewBox="0 0 {_WIDTH} {top:.0f}">\n'
        f'<title>{markup(content.title)}</title><rect {frame} fill="#fff"/>\n'
        + "\n".join([*body, "</svg>\n"])
    ).encode()


def render(analysis: Analysis, *, bars: str | None = None, blank: bool = False, **shown: Any) -> bytes:
    strip = "" if blank or bars is not None else key_strip(analysis, width=_WIDTH - 2 * _MARGIN)
    return picture(handout(analysis, bars=bars, blank=blank, **shown), strip=strip)
