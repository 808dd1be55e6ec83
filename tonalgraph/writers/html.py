"""One HTML page with the engraved score, its keys and its findings. It has no script and fetches nothing."""

from collections.abc import Iterable

from tonalgraph.model import Analysis
from tonalgraph.notation.keys import key_strip
from tonalgraph.notation.labels import TONE_STYLES, Finding, findings
from tonalgraph.support.text import markup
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
.tonalgraph .score > svg { min-width: 40rem; break-inside: avoid }
.tonalgraph .chord-label { cursor: help; scroll-margin-top: 50vh }
.tonalgraph .chord-label:hover, .tonalgraph .chord-label:target { fill: #c2185b; font-weight: bold }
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


def _chords(analysis: Analysis, most: int | None = None) -> str:
    headings, rows = chord_table(analysis)
    return table(headings, (map(markup, row) for row in rows[:most]))


def _findings(heading: str, found: list[Finding]) -> str:
    rows = (
        (f'<a href="#chord-{f.chord}">{markup(f.place)}</a>', markup(f.name), markup(f.reason)) for f in found
    )
    return f"<h2>{heading}</h2>\n{table(('Where', 'What', 'Why'), rows)}"


def _heading(analysis: Analysis) -> str:
    maker = f"Analysed by tonalgraph, method {analysis.method}" if analysis.method else ""
    byline = " · ".join(filter(None, map(markup, (analysis.composer, maker))))
    return f"<h1>{_title(analysis)}</h1>\n<p>{byline}</p>"


def _title(analysis: Analysis) -> str:
    path = analysis.score.path if analysis.score else None
    return markup(analysis.title) or markup(path.stem if path else "") or "Harmonic analysis"


def _legend(analysis: Analysis) -> str:
    present = {tone.type for tone in analysis.non_chord_tones}
    entries = (
        f'<span style="color: {style.colour}">● <i>{style.short}</i> {name}</span>'
        for name, style in TONE_STYLES.items()
        if name in present
    )
    return f'<p class="legend">{" ".join(entries)}</p>'


def _score(
    analysis: Analysis, bars: range | None = None, labels: str = "numerals", tones: bool = False
) -> str:
    from tonalgraph.notation.engraving import engrave

    pages = engrave(analysis, bars=bars, labels=labels, non_chord_tones=tones)
    return "\n".join(['<div class="score">', *pages, "</div>"])


def fragment(analysis: Analysis) -> str:
    """What a notebook shows: the keys and the first bars, or the first chords if there is no score."""
    if analysis.score:
        shown, count, unit = NOTEBOOK_BARS, len(analysis.bars), "bars"
        body = _score(analysis, range(shown))
    else:
        shown, count, unit = NOTEBOOK_CHORDS, len(analysis.chords), "chords"
        body = _chords(analysis, shown)
    more = f"<p>The first {shown} of {count} {unit}.</p>" if count > shown else ""
    strip = f"<nav>{key_strip(analysis)}</nav>"
    return f'<div class="tonalgraph"><style>{_STYLE}</style>{_heading(analysis)}{strip}{body}{more}</div>'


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


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    body = [
        _heading(analysis),
        f"<nav>{key_strip(analysis, links=True)}</nav>",
        _legend(analysis) if non_chord_tones else "",
        _score(analysis, None, labels, non_chord_tones),
        *(_findings(*kind) for kind in findings(analysis, non_chord_tones=non_chord_tones).items()),
        f"<details><summary>All {len(analysis.chords)} chords</summary>\n{_chords(analysis)}</details>",
    ]
    return page(_title(analysis), body)
