"""The annotated score as one tall SVG picture, under its title and the strip of its keys."""

from collections.abc import Sequence

from tonalgraph.model import Analysis
from tonalgraph.notation.engraving import PAGE_WIDTH, engrave
from tonalgraph.notation.keys import STRIP_HEIGHT, key_strip
from tonalgraph.support.text import markup

_WIDTH, _MARGIN = 1060, 30


def _placed(svg: str, left: float, top: float, width: float, height: float) -> str:
    return svg.replace("<svg ", f'<svg x="{left}" y="{top:.1f}" width="{width}" height="{height:.1f}" ', 1)


def picture(
    title: str, byline: str, pages: Sequence[str], *, strip: str = "", below: Sequence[tuple[str, str]] = ()
) -> bytes:
    """Engraved pages under a heading and a strip of keys. ``below`` are lines of text with their colours."""
    body, top = [], 10.0
    for text, size in ((title, 26), (byline, 16)):
        if markup(text):
            top += 1.4 * size
            fitting = min(size, 1.7 * _WIDTH / len(text))
            style = f'font-family="serif" font-size="{fitting:.1f}" text-anchor="middle"'
            body.append(f'<text x="{_WIDTH // 2}" y="{top:.1f}" {style}>{markup(text)}</text>')
    if strip:
        body.append(_placed(strip, _MARGIN, top + 16, _WIDTH - 2 * _MARGIN, STRIP_HEIGHT))
        top += STRIP_HEIGHT + 20
    for page in pages:
        height = float(page.partition('viewBox="')[2].partition('"')[0].split()[3]) * _WIDTH / PAGE_WIDTH
        body.append(_placed(page, 0, top, _WIDTH, height))
        top += height
    for line, colour in below:
        style = f'font-family="sans-serif" font-size="15" fill="{colour}"'
        body.append(f'<text x="{_MARGIN}" y="{top + 16:.1f}" {style}>{markup(line)}</text>')
        top += 24
    top += 12 * bool(below)
    frame = f'width="{_WIDTH}" height="{top:.0f}"'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" {frame} viewBox="0 0 {_WIDTH} {top:.0f}">\n'
        f'<title>{markup(title) or "Harmonic analysis"}</title><rect {frame} fill="#fff"/>\n'
        + "\n".join([*body, "</svg>\n"])
    ).encode()


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    pages = engrave(analysis, labels=labels, non_chord_tones=non_chord_tones)
    return picture(
        analysis.title, analysis.composer, pages, strip=key_strip(analysis, width=_WIDTH - 2 * _MARGIN)
    )
