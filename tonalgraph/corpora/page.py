"""The page of a corpus report: one HTML file, with no scripts and nothing to fetch."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from tonalgraph.corpora.counts import MODES, Counts, by_folder, count
from tonalgraph.corpora.pieces import PieceSummary
from tonalgraph.model.findings import CADENCE_NAMES
from tonalgraph.support.lists import counted
from tonalgraph.support.text import markup

_COLUMNS = 16  # of a table that compares folders
_ROWS = 10  # of a chart
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2430; background: #fff; max-width: 72rem;
  margin: 2rem auto; padding: 0 1rem }
h1, summary, li { overflow-wrap: anywhere }
h1 { margin-bottom: .2rem }
h2 { margin: 2.4rem 0 .3rem; border-bottom: 1px solid #d5dae2 }
p { color: #4d5766; margin: .3rem 0 .8rem }
nav a { margin-right: 1rem }
a { color: #1b5aa6 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding: .7rem 0 .2rem; white-space: nowrap }
th, td { padding: .15rem .5rem; text-align: right }
tbody th { text-align: left; font-weight: 400; white-space: nowrap }
thead th { vertical-align: bottom; border-bottom: 1px solid #9aa3b1 }
thead th:first-child { text-align: left }
.wide { overflow-x: auto }
.wide tbody tr:first-child > * { font-weight: 600; border-bottom: 1px solid #9aa3b1 }
.heat td { min-width: 1.9rem; text-align: center; border: 1px solid #fff }
.heat thead th + th { text-align: center; font-size: .9em; white-space: nowrap }
.heat td:last-child { text-align: right; color: #4d5766 }
details { border-bottom: 1px solid #e4e8ee; padding: .4rem 0 }
summary { cursor: pointer; font-weight: 600 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: 0 1.4rem;
  align-items: start; font-size: .92em }
.charts th { padding-left: 0 }
.charts td:last-child { width: 100%; min-width: 2rem; padding-right: 0 }
.charts div { height: .7rem; background: #4a8fdc }
@page { margin: 14mm 12mm }
@media print {
  body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0; print-color-adjust: exact }
  nav { display: none }
  h2, h2 + p, summary { break-after: avoid }
  tr, .charts table, .heat { break-inside: avoid }
  .wide { overflow: visible }
  .wide tbody th { min-width: 8em; white-space: normal; overflow-wrap: anywhere }
  .heat { font-size: 8pt }
  .heat th, .heat td { min-width: 0; padding: .15rem .2rem }
  .heat thead th + th { white-space: normal }
  .heat caption { font-size: 9.5pt }
  .charts { grid-template-columns: repeat(3, minmax(0, 1fr)) }
  details::details-content { content-visibility: visible }
}
"""


def _total(by_mode: Mapping[str, Counter[str]]) -> int:
    return sum(counter.total() for counter in by_mode.values())


def _commonest(counter: Counter[str], most: int) -> list[str]:
    return sorted(counter, key=lambda name: (-counter[name], name))[:most]


def _table(heads: Iterable[str], rows: Iterable[str], *, caption: str = "", kind: str = "") -> str:
    """``heads`` and ``rows`` are HTML already."""
    head = "".join(f'<th scope="col">{text}</th>' for text in heads)
    title = f"<caption>{caption}</caption>" if caption else ""
    body = "\n".join(rows)
    return f'<div class="wide {kind}"><table>{title}<thead><tr>{head}</thead><tbody>\n{body}</table></div>'


def _row(name: str, cells: Iterable[str]) -> str:
    return f'<tr><th scope="row">{markup(name)}</th>{"".join(cells)}</tr>'


def _overview(groups: Sequence[tuple[str, Counts]]) -> str:
    rows = []
    for name, counts in groups:
        chords, bars = max(1, counts.chords), max(1, counts.bars)
        figures = [
            *(f"{number:,}" for number in (counts.pieces, counts.bars, counts.chords)),
            f"{counts.chords / bars:.1f}",
            *(f"{part / chords:.0%}" for part in (counts.in_minor, counts.applied)),
            f"{100 * _total(counts.modulations) / bars:.1f}",
            f"{counts.cadences.total():,}" if counts.pieces_with["cadences"] else "–",
        ]
        rows.append(_row(name, (f"<td>{figure}</td>" for figure in figures)))
    heads = "Folder|Pieces|Bars|Chords|Chords in a bar|In minor|Applied|Modulations in 100 bars|Cadences"
    return _table(heads.split("|"), rows)


def _comparison(caption: str, counters: Sequence[tuple[str, Counter[str]]]) -> str:
    """A row for each folder and a column for each of the commonest items, shaded by share."""
    names = _commonest(counters[0][1], _COLUMNS)
    if not names:
        return f"<p>{caption}: none.</p>"
    counters = [(folder, counter) for folder, counter in counters if counter]
    darkest = max(counter[name] / counter.total() for _, counter in counters for name in names) or 1
    rows = []
    for folder, counter in counters:
        cells, total = [], counter.total()
        for name in names:
            share = counter[name] / total
            shade = f"background:rgba(74,143,220,{0.8 * share / darkest:.2f})"
            text = f"{100 * share:.1f}" if share else ""
            cells.append(f'<td style="{shade}" title="{counter[name]:,} of {total:,}">{text}</td>')
        rows.append(_row(folder, [*cells, f"<td>{total:,}</td>"]))
    heads = ["Folder", *(markup(name).replace("/", "<wbr>/").replace(" ", "<br>") for name in names), "Total"]
    return _table(heads, rows, caption=caption, kind="heat")


def _chart(caption: str, counter: Counter[str]) -> str:
    names = _commonest(counter, _ROWS)
    rows = []
    for name in names:
        bar = f'<td><div style="width:{100 * counter[name] / counter[names[0]]:.0f}%"></div></td>'
        rows.append(_row(name, [f"<td>{counter[name]:,}</td>", bar]))
    return f"<table><caption>{caption}</caption>{''.join(rows)}</table>" if rows else ""


def _profile(name: str, counts: Counts, *, opened: bool) -> str:
    charts = [
        _chart(f"{what} {mode}", by_mode[mode])
        for mode in MODES
        for what, by_mode in (
            ("Numerals in", counts.numerals),
            ("Two chords in", counts.pairs),
            ("Three chords in", counts.triples),
            ("Modulations from", counts.modulations),
        )
    ]
    findings = {"Cadences": counts.cadences, "Suspensions": counts.suspensions, "Pedal points": counts.pedals}
    findings["Phrases, by length in bars"] = counts.phrase_lengths
    body = "\n".join([*charts, *(_chart(caption, counter) for caption, counter in findings.items())])
    summary = f"<summary>{markup(name)} ({counted(counts.pieces, 'piece')})</summary>"
    return f'<details{" open" * opened}>{summary}<section class="charts">{body}</section></details>'


def _sections(groups: Sequence[tuple[str, Counts]]) -> dict[str, list[str]]:
    def compared(caption: str, field: str) -> list[str]:
        return [
            _comparison(caption.format(mode), [(name, getattr(c, field)[mode]) for name, c in groups])
            for mode in MODES
        ]

    def findings(kind: str, lead: str, **captions: str) -> list[str]:
        """A table for each field that ``captions`` names, over the pieces whose files state this kind."""
        parts, stating = [f"<p>{lead}</p>"], whole.pieces_with[kind]
        kind = kind.replace("pedals", "pedal points")
        if unknown := whole.pieces - stating:
            parts.append(
                f"<p>Left out: {counted(unknown, 'piece')} read from a file that gives no {kind}, such as "
                "plain RomanText. Report on scores or on JSON analyses to count them.</p>"
            )
        for field, caption in captions.items() if stating else ():
            parts.append(_comparison(caption, [(name, getattr(counts, field)) for name, counts in groups]))
        return parts

    whole = groups[0][1]
    types = ", ".join(map(" ".join, CADENCE_NAMES.items()))
    return {
        "Overview": [_overview(groups)],
        "Numerals": [
            "<p>Per cent of numerals. A repeated numeral counts once, and a pivot chord in both its keys, so these "
            "totals are not the number of chords.</p>",
            *compared("In {} keys", "numerals"),
        ],
        "Progressions": [
            "<p>Per cent of successions within one key. Read each heading downwards.</p>",
            *compared("Two chords in {}", "pairs"),
            *compared("Three chords in {}", "triples"),
        ],
        "Modulations": [
            "<p>Per cent of changes of key. The new key is named as a degree of the old: from C major, "
            "V is G major and vi is A minor.</p>",
            *compared("From {} keys", "modulations"),
        ],
        "Cadences": findings("cadences", f"Per cent of cadences: {types}.", cadences="Cadences"),
        "Suspensions": findings(
            "suspensions",
            "Per cent of suspended notes, counted from the bass. 2-3 is a suspension in the bass.",
            suspensions="Suspensions",
        ),
        "Pedals": findings(
            "pedals", "Per cent of pedal points, by the degree of the bass.", pedals="Pedal points"
        ),
        "Phrases": findings(
            "phrases",
            "Per cent of phrases. A length leaves out an upbeat, and includes the bar of arrival.",
            phrase_lengths="Length in bars",
            phrases="Closing cadence",
        ),
        "Folders": [_profile(name, counts, opened=counts is whole) for name, counts in groups],
    }


def render(
    title: str, pieces: Sequence[PieceSummary], failures: Sequence[str], warnings: Sequence[str]
) -> bytes:
    whole, folders = count(pieces), by_folder(pieces)
    named = [("(top folder)" if name == "." else name, counts) for name, counts in folders.items()]
    sections = _sections([("Whole corpus", whole), *(named if len(named) > 1 else [])])
    lead = f"{counted(whole.pieces, 'piece')} in {counted(len(folders), 'folder')}."
    if warnings:
        lead += f' Mind the <a href="#warnings">{counted(len(warnings), "warning")}</a>.'
        sections["Warnings"] = ["<ul>", *(f"<li>{markup(line)}</li>" for line in warnings), "</ul>"]
    if failures:
        lead += f" {counted(len(failures), 'file')} could not be read."
        sections["Failures"] = ["<ul>", *(f"<li>{markup(line)}</li>" for line in failures), "</ul>"]
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Harmony in {markup(title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>Harmony in {markup(title)}</h1><p>{lead}</p>",
        "<nav>" + " ".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections) + "</nav>",
    ]
    for name, parts in sections.items():
        lines += [f'<h2 id="{name.lower()}">{name}</h2>', *parts]
    return "\n".join([*lines, "</body></html>\n"]).encode()
