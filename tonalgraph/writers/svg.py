"""The annotated score as one tall SVG picture, under its title and the strip of its keys."""

from tonalgraph.model import Analysis
from tonalgraph.notation.engraving import PAGE_WIDTH, engrave
from tonalgraph.notation.keys import STRIP_HEIGHT, key_strip
from tonalgraph.support.text import markup

_WIDTH, _MARGIN = 1060, 30


def _placed(svg: str, left: float, top: float, width: float, height: float) -> str:
    return svg.replace("<svg ", f'<svg x="{left}" y="{top:.1f}" width="{width}" height="{height:.1f}" ', 1)


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    pages = engrave(analysis, labels=labels, non_chord_tones=non_chord_tones)
    body, top = [], 10.0
    for text, size in ((analysis.title, 26), (analysis.composer, 16)):
        if markup(text):
            top += 1.4 * size
            fitting = min(size, 1.7 * _WIDTH / len(text))
            style = f'font-family="serif" font-size="{fitting:.1f}" text-anchor="middle"'
            body.append(f'<text x="{_WIDTH // 2}" y="{top:.1f}" {style}>{markup(text)}</text>')
    inner = _WIDTH - 2 * _MARGIN
    body.append(_placed(key_strip(analysis, width=inner), _MARGIN, top + 16, inner, STRIP_HEIGHT))
    top += STRIP_HEIGHT + 20
    for page in pages:
        height = float(page.partition('viewBox="')[2].partition('"')[0].split()[3]) * _WIDTH / PAGE_WIDTH
        body.append(_placed(page, 0, top, _WIDTH, height))
        top += height
    frame = f'width="{_WIDTH}" height="{top:.0f}"'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" {frame} viewBox="0 0 {_WIDTH} {top:.0f}">\n'
        f'<title>{markup(analysis.title) or "Harmonic analysis"}</title><rect {frame} fill="#fff"/>\n'
        + "\n".join([*body, "</svg>\n"])
    ).encode()
