"""The panel that says why the selected chord is read as it is, and lets the user overrule it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import dcc, html

from tonalgraph.errors import UsageError
from tonalgraph.explain import Rival, Term, explain_chord
from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.rivals import worth_raising
from tonalgraph.explain.summary import summary as summarise
from tonalgraph.graphs.tonal.weights import GAINS
from tonalgraph.model import Chord, Reading, editing
from tonalgraph.model.pins import parse_reading
from tonalgraph.notation.labels import is_doubtful, tone_name
from tonalgraph.support.lists import counted, joined

from .. import pinning, widgets
from ..state import Action, State, region
from ..thesis_paths import ThesisPaths

MOST_TERMS = 7
CARRY_KEY = "y"
_RIVALS = 3
_MOST_PINS = 4
_MOST_BARS = 6
_MOST_TONES = 12


def _held_against(state: State, chord: Chord) -> str | None:
    """The rival that the user asked about, or else the likeliest."""
    if state.instead and state.instead[0] == chord.start and state.instead[1] != chord.label:
        return state.instead[1]
    return next((rival.label for rival in rivals(state, chord)), None)


def rivals(state: State, chord: Chord) -> Sequence[Any]:
    if state.study.method == "thesis":
        others = ThesisPaths.of(state.study).rivals(chord.start)
        return [rival for rival in others if rival.label != chord.label][:_RIVALS]
    return worth_raising(state.analysis, state.analysis.index_at(chord.start))


def _likelihood(reading: Any) -> Any:
    if reading.confidence is None:
        return html.Span(
            f"+{reading.cost:.3f} cost" if isinstance(reading, Rival) else "chosen", className="odds"
        )
    bar = html.Span(html.Span(style={"width": f"{100 * reading.confidence:.0f}%"}), className="meter")
    return html.Span(
        [bar, "<1%" if reading.confidence < 0.005 else f"{reading.confidence:.0%}"], className="odds"
    )


def _pin_button(label: str) -> Any:
    return widgets.button("Pin", "pin", label, **{"aria-label": f"Pin {label}"})


def readings(state: State, chord: Chord, *, numbered: bool = False) -> Any:
    """The chord and its rivals. For the review they are ``numbered``, and a click takes one."""

    def line(reading: Any, name: Any, kind: str) -> Any:
        return html.Li(
            [name, _likelihood(reading), None if numbered else _pin_button(reading.label)], className=kind
        )

    def named(reading: Reading) -> list[Any]:
        return [html.B(reading.label, className="numeral"), html.Small(reading.symbol)]

    against = None if numbered else _held_against(state, chord)
    lines = [line(chord, html.Span(named(chord), className="name"), "chosen")]
    for number, rival in enumerate(rivals(state, chord), start=1):
        if numbered:
            name = widgets.button(
                [html.Kbd(number), *named(rival)], "rival", number, kind="name", title="Take this"
            )
        else:
            name = widgets.button(named(rival), "instead", rival.label, kind="name", title="Why not this?")
        lines.append(line(rival, name, "rival against" if rival.label == against else "rival"))
    if against and against not in [rival.label for rival in rivals(state, chord)]:
        asked = html.Span(html.B(against, className="numeral"), className="name")
        lines.append(html.Li([asked, _pin_button(against)], className="rival against"))
    caption = html.Li("Rivals: click one to see why not", className="caption")
    return html.Ul(
        [lines[0], *[caption] * (len(lines) > 1 and not numbered), *lines[1:]], className="readings"
    )


def heading(state: State, chord: Chord) -> Any:
    confirmed = state.analysis.index_at(chord.start) in editing.confirmed(state.analysis, state.study.pins)
    badge = "pinned" if confirmed else "doubtful" if is_doubtful(replace(chord, pinned=False)) else ""
    quality = chord.parsed()[1].quality.name
    steps = [
        widgets.button(sign, "step", step, kind="arrow", **{"aria-label": f"{name} chord"})
        for name, step, sign in (("Previous", -1, "‹"), ("Next", 1, "›"))
    ]
    pivot = chord.pivot and f"Pivot: also {chord.pivot.numeral} in {widgets.key_name(chord.pivot.key)}"
    title = [html.Span(chord.numeral, className="numeral"), f" in {widgets.key_name(chord.key)}"]
    return html.Div(
        [
            html.Div(
                [
                    html.H2([*title, html.Span(badge, className=f"badge {badge}") if badge else None]),
                    html.P(
                        f"{widgets.place(state.score.bars, chord.start).capitalize()} · {chord.symbol}, {quality}"
                    ),
                    html.P(pivot) if pivot else None,
                ]
            ),
            widgets.row(*steps, kind="tight"),
        ],
        className="chord",
    )


def undo_buttons(state: State) -> list[Any]:
    return [
        widgets.button("Undo", "undo", disabled=not state.undo, title="Ctrl+Z"),
        widgets.button("Redo", "redo", disabled=not state.redo, title="Ctrl+Y"),
    ]


def _bars_at(state: State, times: Sequence[float]) -> str:
    numbers = list(dict.fromkeys(state.score.bars.locate(time)[0].number for time in times))
    named, more = numbers[:_MOST_BARS], len(numbers) - _MOST_BARS
    return f"bar{'s' * (len(numbers) > 1)} {joined(named + [f'{more:,} more'] * (more > 0))}"


def carry_offer(state: State) -> Any:
    """The offer to make the last correction at the repeats too."""
    if (offer := state.repeats) is None:
        return None
    label, step = f"Also in {_bars_at(state, offer.times)}", state.undo[-1]
    told = f"{step.what} ({state.score.bars.place(step.time)}). A repeat is read otherwise."
    if offer.transposed:
        told += (
            f" The passage is transposed in {_bars_at(state, offer.transposed)}, and the key moves with it."
        )
    button = widgets.button(
        [label, html.Kbd(CARRY_KEY)],
        "carry",
        kind="primary",
        **{"aria-label": label, "aria-keyshortcuts": CARRY_KEY},
    )
    return html.Div([html.Small(told), button], className="carry", role="status")


def _pins(state: State) -> list[Any]:
    """Of many pins, only those nearest to the selected chord are listed."""
    pins = state.study.pins
    if not (pins or any(state.steps)):
        return []
    nearest = sorted(pins, key=lambda pin: max(pin.start - state.picked[0], state.picked[0] - pin.end))
    listed = [
        html.Span(
            [
                widgets.button(pin.text, "select", pin.start, kind="link"),
                widgets.button("×", "unpin", pin.text, kind="remove", **{"aria-label": f"Remove {pin.text}"}),
            ],
            className="chip",
        )
        for pin in sorted(nearest[:_MOST_PINS], key=lambda pin: pin.start)
    ]
    clear = widgets.button("Remove all", "unpin-all", disabled=not pins)
    title = html.H3(counted(len(pins), "pin"))
    return [
        widgets.row(title, *undo_buttons(state), clear, kind="heading"),
        html.Div(listed, className="chips pins"),
    ]


@region("study", "chord", "instead")
def _card(state: State) -> Any:
    if (chord := state.chord) is None:
        return widgets.hint("This method found no chord in the score. Try another.")
    return [heading(state, chord), carry_offer(state), readings(state, chord)]


@region("study.method")
def _field(state: State) -> Any:
    """It is a region of its own, so that no answer from the server wipes what is being typed."""
    can_say = state.study.method in ("graph", "thesis")
    typed = [
        dcc.Input(id="reading", placeholder="Your reading: V7, G: ii6", autoComplete="off", spellCheck=False),
        html.Button("Pin", **{"data-submit": "pin"}),
        html.Button("Why not?", **{"data-submit": "instead"}) if can_say else None,
    ]
    return html.Form(typed, className="typed", title="To hold a key over some bars, type them too: m5-8 G:")


def _chart(terms: Sequence[Term], left: str, right: str, *, most: int = MOST_TERMS) -> Any:
    """The largest terms, and the others as one."""
    ranked = sorted((term for term in terms if term.cost), key=lambda term: -abs(term.cost))
    if rest := ranked[most:]:
        others = Term(counted(len(rest), "smaller term"), sum(term.cost for term in rest), "")
        ranked[most:] = [others]
    return _bars(ranked, left, right)


def _bars(ranked: Sequence[Term], left: str, right: str) -> Any:
    """A bar for each term: a positive cost points left, and a negative one right."""
    largest = max((abs(term.cost) for term in ranked), default=0) or 1
    bars = [
        html.Li(
            [
                html.Span(term.name, className="term"),
                html.Small(term.role) if term.role else None,
                html.Div(
                    html.Span(
                        html.B(f"{abs(term.cost):.{1 if largest > 2 else 3}f}"),
                        style={"width": f"{40 * abs(term.cost) / largest:.1f}%"},
                    ),
                    className="bar left" if term.cost > 0 else "bar right",
                ),
            ]
        )
        for term in ranked
    ]
    sides = html.Div([html.Span(f"◀ {left}"), html.Span(f"{right} ▶")], className="sides")
    return html.Div([sides, html.Ul(bars)], className="terms")


def _why_not(chord: Chord, rival: Rival) -> list[Any]:
    """The sentences, and folded away below them the shares of the odds."""
    sides = f"for {chord.label}", f"for {rival.label}"
    told = [
        html.H3(f"Why not {rival.label}?"),
        html.Ul([html.Li(s) for s in rival.sentences], className="reasons"),
    ]
    if not (rival.odds and rival.terms):
        return told
    families = [Term(GAINS[family][0], share, family) for family, share in rival.odds.families.items()]
    families.append(Term("The other paths", rival.odds.other_paths, ""))
    return [
        *told,
        html.Details(
            [html.Summary("The log odds, slider by slider"), _chart(families, *sides, most=len(families))]
        ),
        html.Details([html.Summary("The log odds, fact by fact"), _chart(rival.terms, *sides)]),
    ]


def _verdict(chord: Chord, rival: Rival) -> list[Any]:
    """Under the thesis's method, whose answer is its cheapest path."""
    margin = f"{abs(rival.cost):.{1 if abs(rival.cost) > 0.5 else 3}f}"
    return [
        html.H3(f"Why not {rival.label}?"),
        widgets.hint(f"On balance the evidence favours {chord.label}, by {margin}."),
        _chart(rival.terms, f"for {chord.label}", f"for {rival.label}"),
    ]


def _explanation(state: State, chord: Chord) -> list[Any]:
    study, against = state.study, _held_against(state, chord)
    if study.graph and study.candidates:
        found = explain_chord(
            study.graph, study.candidates, state.analysis, chord, instead=against, with_rivals=False
        )
        summary = html.P(found.summary, className="summary")
        if found.instead:
            return [summary, *_why_not(chord, found.instead)]
        terms = [replace(term, cost=-term.cost) for term in found.terms]
        chart = _chart(terms, f"for {chord.label}", "against it")
        return [summary, html.Details([html.Summary("The raw terms"), chart])]
    passage = ChordInScore(IndexedAnalysis(state.analysis), state.analysis.index_at(chord.start))
    summary = html.P(summarise(passage), className="summary")
    if study.method != "thesis":
        return [
            summary,
            widgets.hint(f"The method {study.method} gives no rivals for a chord. You can still pin."),
            widgets.button("Ask the method graph", "method", "graph"),
        ]
    paths = ThesisPaths.of(study)
    for rival in paths.rivals(chord.start):
        if rival.label == against:  # the path may know a pivot chord by its old key
            return [summary, *_verdict(replace(chord, **vars(paths.reading_at(chord.start))), rival)]
    return [summary, widgets.hint(f"{against} is not among this segment's candidates.") if against else None]


def _findings(state: State, chord: Chord) -> list[Any]:
    analysis = state.analysis
    found = [("Change of key", chord.modulation)] if chord.modulation else []
    found += [
        (cadence.type, cadence.reason)
        for cadence in analysis.cadences
        if chord.start <= cadence.time < chord.end
    ]
    tones = [tone for tone in analysis.non_chord_tones if chord.start <= tone.start < chord.end]
    found += list(dict.fromkeys((tone_name(tone), tone.reason) for tone in tones))[:_MOST_TONES]
    items = [html.Li([html.B(name), html.Small(reason)]) for name, reason in found]
    return [html.H3("Also at this chord"), html.Ul(items, className="findings")] if found else []


@region("study", "chord", "instead", "steps")
def _reasons(state: State) -> Any:
    chord = state.chord
    return [*_pins(state), *_explanation(state, chord), *_findings(state, chord)] if chord else None


def _instead(state: State, text: Any) -> State:
    key, numeral = parse_reading(str(text)[:100], key=state.chord.key if state.chord else "")
    if numeral is None or state.chord is None:
        raise UsageError("give a numeral too, as in 'G: V7'")
    if (label := Reading.of(key, numeral).label) == state.chord.label:
        return replace(state, notice=f"{label} is the chosen reading.")
    return replace(state, instead=(state.chord.start, label))


REGIONS = {"side-top": _card, "side-middle": _field, "side": _reasons}
ACTIONS: dict[str, Action] = {"instead": _instead, **pinning.ACTIONS}
