"""The panel of modulations, cadences and non-chord tones, each with its reason."""

from collections.abc import Sequence
from typing import Any

from dash import html

from tonalgraph.notation.labels import tone_name

from .. import widgets
from ..state import Action, State, region

MOST_LISTED = 60


def _section(state: State, heading: str, found: Sequence[tuple[float, str, str]]) -> Any:
    """A long list is cut to those from the bars on screen onward."""
    first = max(0, min(sum(time < state.window[0] for time, _, _ in found), len(found) - MOST_LISTED))
    items = [
        html.Li([widgets.link(state.score.bars, time), html.B(name), html.Small(reason)])
        for time, name, reason in found[first : first + MOST_LISTED]
    ]
    cut = f"Showing {len(items)} of them, from the bars on screen." if len(items) < len(found) else ""
    note = [widgets.hint(cut or "None found.")] if cut or not found else []
    summary = html.Summary([heading, html.Span(len(found), className="count")])
    return html.Details([summary, *note, html.Ul(items, className="findings")], open=True)


@region("study", "bars")
def _findings(state: State) -> Any:
    analysis, (start, end) = state.analysis, state.window
    sections = {
        "Changes of key": [
            (chord.start, f"To {widgets.key_name(chord.key)}", chord.modulation)
            for chord in analysis.chords
            if chord.modulation
        ],
        "Cadences": [(cadence.time, cadence.type, cadence.reason) for cadence in analysis.cadences],
        "Non-chord tones in these bars": [
            (tone.start, tone_name(tone), tone.reason)
            for tone in analysis.non_chord_tones
            if start <= tone.start < end
        ],
    }
    return [_section(state, heading, found) for heading, found in sections.items()]


REGIONS = {"side": _findings}
ACTIONS: dict[str, Action] = {}
