"""The annotated score as a small app in one file, which explains each chord, plays, and fetches nothing.
It may import the rest of ``writers``, and what that may.

The score and the tables are plain HTML, and are all there without scripts. ``app.js`` adds the rest from ``facts``.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from tonalgraph.findings.levels import levels
from tonalgraph.model import Analysis
from tonalgraph.notation.keys import strip_spans
from tonalgraph.notation.labels import findings
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.layout import PHONE_WIDTH
from tonalgraph.notation.page.notes import FULL_STAVES
from tonalgraph.notation.page.numerals import note_name
from tonalgraph.support.text import markup
from tonalgraph.writers.handout import Handout, handout, title_of
from tonalgraph.writers.html.document import asset, page, score, table
from tonalgraph.writers.html.facts import chords_on, facts
from tonalgraph.writers.levels import bars_of
from tonalgraph.writers.table import chord_table

NOTEBOOK_BARS = 32
NOTEBOOK_CHORDS = 60
_BRIEF_KEY = 0.08  # a share of the strip that is under 24 pixels of a phone
_PHONE_BARS = 1400  # bars times staves, beyond which a second engraving is not worth its time and size


def _link(chord: int, text: str) -> str:
    return f'<a href="#chord-{chord}">{markup(text)}</a>'


def _chords(analysis: Analysis, shown: range) -> str:
    headings, rows = chord_table(analysis)
    rows = rows[shown.start : shown.stop]
    if rows:  # the table names a bar or a key only where it changes
        opening = {"Bar": analysis.chords[shown.start].measure, "Key": analysis.chords[shown.start].key}
        rows[0] = [opening.get(heading, cell) for heading, cell in zip(headings, rows[0], strict=True)]
    return table(headings, (map(markup, row) for row in rows))


def _strip(analysis: Analysis, start: float, end: float) -> str:
    """A block for each key, as wide as its share of the time, which leads to its first chord."""
    blocks = []
    for span in strip_spans(analysis):
        if (length := min(span.end, end) - (opening := max(span.start, start))) > 0:
            left, width = (f"{(time / (end - start)):.3%}" for time in (opening - start, length))
            hint = f"{span.name}, from bar {analysis.bars.locate(opening)[0].number}"
            style = f"left: {left}; width: {width}; background: {span.colour}"
            link = f'href="#chord-{analysis.index_at(opening)}" title="{markup(hint)}" tabindex="-1"'
            link += ' class="brief"' * (length < _BRIEF_KEY * (end - start))
            blocks.append(f'<a {link} style="{style}"><span>{markup(note_name(span.key))}</span></a>')
    return f'<nav aria-label="Keys">{"".join(blocks)}<i class="cursor" hidden></i></nav>'


def _tables(analysis: Analysis, start: float, end: float, non_chord_tones: bool) -> Iterator[str]:
    shown = chords_on(analysis, start, end)
    plan = [
        (
            _link(analysis.index_at(max(span.start, start)), bars_of(analysis, span)),
            *map(markup, (span.text, span.reason)),
        )
        for span in levels(analysis).keys
        if span.start < end and span.end > start
    ]
    sections = {"Plan of keys": table(("Bars", "Key", "Why"), plan)} if plan else {}
    for heading, found in findings(analysis, non_chord_tones=non_chord_tones).items():
        if rows := [
            (_link(f.chord, f.place), markup(f.name), markup(f.reason)) for f in found if f.chord in shown
        ]:
            sections[heading] = table(("Where", "What", "Why"), rows)
    sections[f"All {len(shown)} chords"] = _chords(analysis, shown)
    for place, (heading, rows_of) in enumerate(sections.items()):
        yield f"<details{' open' * (place == 0)}><summary>{heading}</summary>\n{rows_of}</details>"


def _heading(content: Handout) -> str:
    name = '<p class="name">Name <span></span></p>' * content.worksheet
    return f"<header>{name}<h1>{markup(content.title)}</h1>\n<p>{markup(content.byline)}</p></header>"


def render(
    analysis: Analysis,
    *,
    non_chord_tones: bool = False,
    bars: str | range | None = None,
    blank: bool = False,
    **shown: Any,
) -> bytes:
    """A worksheet holds none of the answers, and an excerpt only those of its bars."""
    shown["non_chord_tones"] = non_chord_tones
    content = handout(analysis, bars=bars, blank=blank, **shown)
    title, lines = markup(content.title), content.lines
    if blank:
        return page(title, [_heading(content), "<main>", *score(lines), "</main>"])
    assert analysis.score is not None
    start, end = lines[0].system.start, lines[-1].system.end
    staves, count = max(len(one.system.staves) for one in lines), sum(len(one.system.bars) for one in lines)
    narrow: Sequence[Drawing] = ()
    if staves <= FULL_STAVES and staves * count <= _PHONE_BARS and lines[0].system.scale == 1:
        narrow = handout(analysis, bars=bars, width=PHONE_WIDTH, **shown).lines
    maker = f"Analysed by tonalgraph, method {markup(analysis.method)}." if analysis.method else ""
    body = [
        _heading(content),
        *(f'<p class="warning" role="note">{markup(text)}</p>' for text in analysis.warnings),
        f'<div class="toolbar">{asset("controls.html")}{_strip(analysis, start, end)}</div>',
        '<div class="columns"><main>',
        *score(lines),
        *(
            f'<p class="legend">{markup(text)}</p>'
            for text, _ in content.notes
            if text not in analysis.warnings
        ),
        *_tables(analysis, start, end, non_chord_tones),
        f"<footer>{maker}</footer></main>",
        asset("panel.html"),
        "</div>",
        facts(analysis, analysis.score, lines, narrow),
    ]
    return page(title, body, scripts=("player.js", "app.js"))


def fragment(analysis: Analysis) -> str:
    """What a notebook shows: the app for the first bars, in a frame, or the first chords if there is no score."""
    title = markup(title_of(analysis))
    if not analysis.score:
        count = len(analysis.chords)
        more = f"<p>The first {NOTEBOOK_CHORDS} of {count} chords.</p>" * (count > NOTEBOOK_CHORDS)
        return f"<div><b>{title}</b>{_chords(analysis, range(min(count, NOTEBOOK_CHORDS)))}{more}</div>"
    count = len(analysis.bars)
    document = render(analysis, bars=range(NOTEBOOK_BARS) if count > NOTEBOOK_BARS else None).decode()
    source = document.replace("&", "&amp;").replace("'", "&#39;").replace("<", "&lt;")
    style = "width: 100%; height: 40rem; border: 1px solid #ddd; resize: vertical"
    more = f"<p>The first {NOTEBOOK_BARS} of {count} bars.</p>" * (count > NOTEBOOK_BARS)
    frame = f'<iframe title="{title}" sandbox="allow-scripts" style="{style}" srcdoc=\'{source}\'></iframe>'
    return f"<div>{frame}{more}</div>"
