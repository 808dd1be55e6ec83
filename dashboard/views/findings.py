"""The panel of findings, from the plan of keys down to the non-chord tones, each with its reason."""

from collections.abc import Sequence
from typing import Any

from dash import html

from tonalgraph.findings.levels import levels
from tonalgraph.notation.labels import pedal_name, suspension_name, tone_name

from .. import widgets
from ..state import Action, State, region

MOST_LISTED = 60
_OPEN = 6  # a longer list starts folded


def listing(state: State, found: Sequence[tuple[float, Any, str]]) -> list[Any]:
    """Each finding's place, name and reason. A long list is cut to those from the bars on screen onward."""
    first = max(0, min(sum(time < state.window[0] for time, _, _ in found), len(found) - MOST_LISTED))
    items = [
        html.Li([widgets.link(state.score.bars, time), name, html.Small(reason)])
        for time, name, reason in found[first : first + MOST_LISTED]
    ]
    cut = widgets.hint(f"Showing {len(items)} of them, from the bars on screen.")
    return [cut if len(items) < len(found) else None, html.Ul(items, className="findings")]


def _section(state: State, heading: str, found: Sequence[tuple[float, str, str]]) -> Any:
    named = [(time, html.B(name), reason) for time, name, reason in found]
    summary = html.Summary([heading, html.Span(len(found), className="count")])
    none = None if found else widgets.hint("None found.")
    return html.Details([summary, none, *listing(state, named)], open=0 < len(found) <= _OPEN)


@region("study", "bars")
def _findings(state: State) -> Any:
    analysis, (start, end) = state.analysis, state.window
    above = state.study.memo.get("levels", lambda: levels(analysis))
    sections = {
        "Plan of keys": [(span.start, f"{span.text} ({span.name})", span.reason) for span in above.keys],
        "Changes of key": [
            (chord.start, f"To {widgets.key_name(chord.key)}", chord.modulation)
            for chord in analysis.chords
            if chord.modulation
        ],
        "Cadences": [(cadence.time, cadence.type, cadence.reason) for cadence in analysis.cadences],
        "Phrases": [(span.start, span.text, span.reason) for span in above.phrases],
        "Sequences": [(span.start, span.name, span.reason) for span in above.sequences],
        "Suspensions": [(one.start, suspension_name(one), one.reason) for one in analysis.suspensions],
        "Pedal points": [(one.start, pedal_name(one), one.reason) for one in analysis.pedals],
        "Functions in these bars": [
            (span.start, span.name, span.reason) for span in above.functions if start <= span.start < end
        ],
        "Non-chord tones in these bars": [
            (tone.start, tone_name(tone), tone.reason)
            for tone in analysis.non_chord_tones
            if start <= tone.start < end
        ],
    }
    return [_section(state, heading, found) for heading, found in sections.items()]


REGIONS = {"side": _findings}
ACTIONS: dict[str, Action] = {}
