"""One HTML page with the engraved score, its keys and its findings. It has no script and fetches nothing."""

from collections.abc import Iterable
from typing import Any

from tonalgraph.model import Analysis
from tonalgraph.notation.engraving import drawings
from tonalgraph.notation.keys import key_strip
from tonalgraph.notation.labels import TONE_STYLES, Finding, findings
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.support.text import markup
from tonalgraph.writers.handout import handout, title_of
from tonalgraph.writers.table import chord_table

NOTEBOOK_BARS = 32
NOTEBOOK_CHORDS = 60
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; font-src data:; img-src data:"
_STYLE = """
.tonalgraph { max-width: 68rem; margin: 0 auto; padding: 1rem; background: #fff; color: #222;
  font: 16px/1.45 system-ui, sans-serif }
.tonalgraph h1 { font: 1.8rem/1.2 Georgia, serif; margin: .5rem 0 0; overflow-wrap: anywhere }
.tonalgraph h2, .tonalgraph summary { font-size: 1.15rem; font-weight: 600; margin: 1.6rem 0 .4rem }
.tonalgraph summary { cursor: pointer }
.tonalgraph p { margin: .3rem 0 .8rem; color: #555; overflow-wrap: anywhere }
.tonalgraph nav { background: #fff; padding: .4rem 0 }
body.tonalgraph nav { position: sticky; top: 0; z-index: 1 }
.tonalgraph nav > svg, .tonalgraph .score > svg { display: block; width: 100% }
.tonalgraph .score { overflow-x: auto }
.tonalgraph .score > svg { min-width: 40rem; margin-bottom: .6rem; break-inside: avoid }
.tonalgraph .chord-label { cursor: help; scroll-margin-top: 50vh }
.tonalgraph .chord-label:hover, .tonalgraph .chord-label:target { fill: #c2185b; color: #c2185b }
.tonalgraph .legend span { margin-right: 1em; white-space: nowrap }
.tonalgraph table { border-collapse: collapse }
.tonalgraph th, .tonalgraph td { padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #e4e4e4;
  text-align: left; vertical-align: top }
.tonalgraph td:first-child { white-space: nowrap }
@media print { body.tonalgraph nav { position: static } }
"""


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are already markup."""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def _chords(analysis: Analysis, shown: range) -> str:
    headings, rows = chord_table(analysis)
    return table(headings, (map(markup, row) for row in rows[shown.start : shown.stop]))


def _findings(heading: str, found: list[Finding]) -> str:
    rows = (
        (f'<a href="#chord-{f.chord}">{markup(f.place)}</a>', markup(f.name), markup(f.reason)) for f in found
    )
    return f"<h2>{heading}</h2>\n{table(('Where', 'What', 'Why'), rows)}"


def _heading(analysis: Analysis, byline: str) -> str:
    maker = f"Analysed by tonalgraph, method {analysis.method}" if analysis.method else ""
    byline = " · ".join(filter(None, map(markup, (byline, maker))))
    return f"<h1>{_title(analysis)}</h1>\n<p>{byline}</p>"


def _title(analysis: Analysis) -> str:
    return markup(title_of(analysis))


def _legend(analysis: Analysis) -> str:
    present = {tone.type for tone in analysis.non_chord_tones}
    entries = (
        f'<span style="color: {style.colour}">● <i>{style.short}</i> {name}</span>'
        for name, style in TONE_STYLES.items()
        if name in present
    )
    return f'<p class="legend">{" ".join(entries)}</p>'


def score(lines: Iterable[Drawing]) -> str:
    return "\n".join(['<div class="score">', *(line.svg for line in lines), "</div>"])


def fragment(analysis: Analysis) -> str:
    """What a notebook shows: the keys and the first bars, or the first chords if there is no score."""
    if analysis.score:
        shown, count, unit = NOTEBOOK_BARS, len(analysis.bars), "bars"
        body = score(drawings(analysis, bars=range(shown)))
    else:
        shown, count, unit = NOTEBOOK_CHORDS, len(analysis.chords), "chords"
        body = _chords(analysis, range(shown))
    more = f"<p>The first {shown} of {count} {unit}.</p>" if count > shown else ""
    heading = _heading(analysis, analysis.composer)
    strip = f"<nav>{key_strip(analysis)}</nav>"
    return f'<div class="tonalgraph"><style>{_STYLE}</style>{heading}{strip}{body}{more}</div>'


def page(title: str, body: Iterable[str]) -> bytes:
    """A whole document, from a title and lines that are already markup."""
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>",
        '<body class="tonalgraph">',
        *body,
        "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def render(
    analysis: Analysis,
    *,
    non_chord_tones: bool = False,
    bars: str | None = None,
    blank: bool = False,
    **shown: Any,
) -> bytes:
    """A worksheet holds none of the answers, and an excerpt only those of its bars."""
    content = handout(analysis, non_chord_tones=non_chord_tones, bars=bars, blank=blank, **shown)
    if blank:
        heading = f"<h1>{_title(analysis)}</h1>\n<p>{markup(content.byline)}</p>"
        return page(_title(analysis), [heading, score(content.lines)])
    start, end = content.lines[0].system.start, content.lines[-1].system.end
    chords = range(analysis.index_at(start), analysis.index_at(end - 1e-6) + 1)
    kinds = findings(analysis, non_chord_tones=non_chord_tones).items()
    within = {heading: [one for one in found if one.chord in chords] for heading, found in kinds}
    count = len(analysis.chords[chords.start : chords.stop])
    body = [
        _heading(analysis, content.byline),
        f"<nav>{key_strip(analysis, links=True)}</nav>" if bars is None else "",
        _legend(analysis) if non_chord_tones else "",
        score(content.lines),
        *(_findings(heading, found) for heading, found in within.items() if found),
        f"<details><summary>All {count} chords</summary>\n{_chords(analysis, chords)}</details>",
    ]
    return page(_title(analysis), body)
