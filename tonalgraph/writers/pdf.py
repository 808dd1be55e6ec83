"""The annotated score as vector pages to print, under its title and with page numbers."""

import io
from collections.abc import Sequence
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from tonalgraph.errors import warn
from tonalgraph.model import Analysis
from tonalgraph.notation.page.lettering import words, wrapped
from tonalgraph.notation.page.vector import Painter
from tonalgraph.support.progress import track
from tonalgraph.support.text import one_line
from tonalgraph.writers import PAPERS
from tonalgraph.writers.handout import MARGIN, WIDTH, Block, Handout, handout, text_block

_SIDE, _TOP, _FOOT = 26.0, 36.0, 48.0  # points; the engraving has a margin of its own
_GAP, _WIDEST_GAP = 6.0, 30.0  # between lines of music
_SQUEEZE = 0.9  # a page may shrink this far to hold one more line


def _pages(heights: Sequence[float], room: float, first_line: int) -> list[range]:
    """The blocks of each page. The heading stays with the first line of music."""

    def filled(limit: float) -> list[range]:
        starts, used = [0], 0.0
        for index, height in enumerate(heights):
            if used + height > limit and index > first_line:
                starts.append(index)
                used = 0.0
            used += height
        return list(map(range, starts, [*starts[1:], len(heights)]))

    plain, squeezed = filled(room), filled(room / _SQUEEZE)
    lone = len(plain[-1]) == 1 and len(plain) == 2 and len(squeezed) == 1
    return squeezed if lone or len(squeezed) < 0.75 * len(plain) else plain


def _footer(title: str, number: int, count: int) -> Block:
    name = words(wrapped(title, 330, 0.75 * WIDTH, "italic")[0] * (number > 1), 330, "italic")
    page = words(f"{number} / {count}", 330)
    return text_block(name.moved(MARGIN) | page.moved(WIDTH - MARGIN - page.width), -330, 100, "#444444")


def document(content: Handout, paper: str = "a4") -> bytes:
    """Lines of music are never split. A page that one of them overfills is drawn smaller."""
    (page_width, page_height), title = PAPERS[paper], one_line(content.title)[:300]
    canvas = Canvas(file := io.BytesIO(), (page_width, page_height), invariant=True, pageCompression=True)
    canvas.setTitle(title)
    canvas.setAuthor("")
    canvas.setSubject(one_line(content.byline)[:300])
    canvas.setCreator("tonalgraph")
    painter, width, room = Painter(canvas), page_width - 2 * _SIDE, page_height - _TOP - _FOOT
    heading, music = content.heading(), content.music()
    blocks, lines = [*heading, *music, *content.foot()], range(len(heading), len(heading) + len(music))
    heights = [block.height * width + _GAP * (index in lines) for index, block in enumerate(blocks)]
    pages = _pages(heights, room, lines.start)
    for number, page in enumerate(track(pages, "Writing pages") if len(pages) > 12 else pages, start=1):
        needed = sum(heights[index] for index in page)
        scale, top = min(1.0, room / needed), page_height - _TOP
        spare = max(0.0, room - needed) / max(1, sum(index in lines for index in page))
        gap = _GAP + min(spare, _WIDEST_GAP if number < len(pages) else _WIDEST_GAP / 2)
        for index in page:
            top -= scale * gap * (index in lines) * (0.0 if index == page.start else 1.0)
            painter.paint(blocks[index].svg, (page_width - scale * width) / 2, top, scale * width)
            top -= scale * width * blocks[index].height
        painter.paint(_footer(title, number, len(pages)).svg, _SIDE, _FOOT - 8, width)
        canvas.showPage()
    canvas.save()
    for message in painter.warnings():
        warn(message)
    return file.getvalue()


def render(analysis: Analysis, *, paper: str = "a4", **shown: Any) -> bytes:
    return document(handout(analysis, **shown), paper)
