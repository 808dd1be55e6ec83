"""The panel for going through the doubtful chords, and the keys that work while it is open."""

from dataclasses import replace
from typing import Any, NamedTuple

from dash import html

from tonalgraph.errors import UsageError
from tonalgraph.model import Chord, editing
from tonalgraph.notation.labels import DOUBTFUL
from tonalgraph.support.lists import counted

from .. import pinning, widgets
from ..state import Action, State, Step, choose, one_of, region
from . import learning, why

# At which chords the review stops: their name, and the confidence that they are under.
_STOPS = {"doubtful": ("Doubtful", DOUBTFUL), "unsure": ("Under 80%", 0.8), "all": ("Every chord", 2.0)}
_MOST_STEPS, _MOST_CHANGES = 8, 5


class Command(NamedTuple):
    """``keys`` are named as a browser names them. The page itself carries out ``hear`` and ``ask``.

    Any other character begins a typed reading. So no key here may be a capital, a note's name, i, v, m, # or -.
    """

    label: str
    keys: tuple[str, ...]
    act: str
    value: object = ""
    help: str = ""


_REVIEWING = (
    Command("Accept", ("Enter",), "accept", help="Confirm the picked chords, and go on"),
    Command("Next", ("n",), "doubt", 1, "Go to the next chord to review"),
    Command("Back", ("p",), "doubt", -1, "Go to the previous chord to review"),
    Command("Hear", ("h", " "), "hear", help="Play the chord between its neighbours"),
    Command("Type…", ("t",), "ask", "pin", "Or just begin to type a numeral"),
    Command("Key…", ("k",), "ask", "set-key", "Set the key of the picked chords"),
)
_EDITING = (
    Command("‹ Note", (",",), "note", -1, "Select the note before"),
    Command("Note ›", (".",), "note", 1, "Select the next note"),
    Command("Split", ("s",), "split", help="Begin a new chord at the selected note, or else in the middle"),
    Command("Earlier", ("[",), "nudge", -1, "Begin this chord one note earlier"),
    Command("Later", ("]",), "nudge", 1, "Begin this chord one note later"),
    Command("Merge", ("j",), "merge", help="Let this chord last over the next, or over all that are picked"),
    Command(
        "Range…", ("u",), "pick", help="Pick from here up to the next chord that you click. Or hold Shift"
    ),
    Command("Unpin", ("x", "Delete", "Backspace"), "release", help="Take the pins off the picked chords"),
    Command("Export…", ("w",), "panel", "export", "Save the analysis as a file"),
)
_KEYS = {key: (one.act, one.value) for one in (*_REVIEWING, *_EDITING) for key in one.keys} | {
    str(number): ("rival", number) for number in (1, 2, 3)
}
_KEYS["o"] = ("other-stops", "")
_EVERYWHERE = {"r": ("review", ""), "R": ("review", ""), "Escape": ("cancel", "")}


def keys(state: State, panel: str | None) -> dict[str, tuple[str, object]]:
    """The action and the value of each key that works while a panel is open."""
    offering = panel in ("review", "why") and state.repeats is not None
    carry = {why.CARRY_KEY: ("carry", "")} if offering else {}
    return {**_EVERYWHERE, **(_KEYS if panel == "review" else {}), **carry}


def _waiting(state: State) -> list[Chord]:
    """The chords still to review. Under a method with no confidences, that is all that are not confirmed."""
    done, limit = editing.confirmed(state.analysis, state.study.pins), _STOPS[state.stops][1]
    chords = enumerate(state.analysis.chords)
    return [chord for index, chord in chords if index not in done and (chord.confidence or 0) < limit]


def _doubt(state: State, step: Any) -> State:
    """To the next or the previous chord to review, going round at the ends."""
    if not (waiting := _waiting(state)):
        done = len(editing.confirmed(state.analysis, state.study.pins)) == len(state.analysis.chords)
        more = "No such chord is left. Choose more under “Stop at” (press o), or export your analysis."
        return replace(state, notice="Every chord is confirmed." if done else more, anchor=None)
    start, end = state.picked
    if one_of((-1, 1), step) > 0:
        chord = next((chord for chord in waiting if chord.start >= end), waiting[0])
    else:
        chord = next((chord for chord in reversed(waiting) if chord.start < start), waiting[-1])
    return replace(state, time=chord.start, anchor=None)


def _accept(state: State, _: Any) -> State:
    return _doubt(replace(pinning.confirm(state), time=state.picked[1] - 1e-3), 1)


def _other_stops(state: State, _: Any) -> State:
    names = list(_STOPS)
    return replace(state, stops=names[(names.index(state.stops) + 1) % len(names)])


def _rival(state: State, number: Any) -> State:
    rivals = why.rivals(state, state.chord) if state.chord else ()
    if (rank := one_of((1, 2, 3), number)) > len(rivals):
        raise UsageError(f"this chord has no rival {rank}; type a numeral, or unpin it")
    return pinning.ACTIONS["pin"](replace(state, anchor=None), rivals[rank - 1].label)  # type: ignore[return-value]


def _buttons(commands: tuple[Command, ...]) -> Any:
    buttons = [
        widgets.button(
            [one.label, html.Kbd("↵" if one.keys[0] == "Enter" else one.keys[0])],
            one.act,
            one.value,
            kind="primary" * (one.act == "accept"),
            title=one.help,
            **{"aria-label": one.label, "aria-keyshortcuts": one.keys[0]},
        )
        for one in commands
    ]
    return html.Div(buttons, className="commands")


def _progress(state: State) -> Any:
    done, total = len(editing.confirmed(state.analysis, state.study.pins)), len(state.analysis.chords)
    words = [html.B(f"{done:,} of {total:,} confirmed"), html.Span(f"{len(_waiting(state)):,} to review")]
    bar = html.Progress(value=str(done), max=str(max(total, 1)), **{"aria-label": "Confirmed chords"})
    return html.Div([widgets.row(*words, kind="apart"), bar], className="confirmed")


@region("study", "chord", "picked", "instead", "stops")
def _card(state: State) -> Any:
    if (chord := state.chord) is None:
        return widgets.hint("This method found no chord in the score. Try another.")
    count, bars = len(state.analysis.chords_between(*state.picked)), state.score.bars
    picked = f"{count} chords are picked, from {widgets.place(bars, state.picked[0])}."
    stops = {name: words for name, (words, _) in _STOPS.items()}
    return [
        _progress(state),
        why.heading(state, chord),
        html.P(picked, className="picked") if count > 1 else why.readings(state, chord, numbered=True),
        _buttons(_REVIEWING),
        why.carry_offer(state),  # below Accept, which must stay under the pointer
        _buttons(_EDITING),
        widgets.hint(
            "Type a reading, such as bVI or g: V7, and press Enter. ← and → select, and with Shift pick."
        ),
        widgets.row(widgets.menu("Stop at", "stops", stops, state.stops), html.Kbd("o")),
    ]


def _step(state: State, step: Step) -> Any:
    bars, shown = state.score.bars, step.elsewhere[:_MOST_CHANGES]
    lines = [html.Small([widgets.link(bars, time), text]) for time, text in shown]
    if step.effects > len(shown):
        lines.append(html.Small(f"and {step.effects - len(shown)} more"))
    effect = f"{counted(step.effects, 'change')} elsewhere" if step.effects else "Nothing else changed"
    return html.Li([widgets.link(bars, step.time), html.B(step.what), html.Small(effect), *lines])


@region("study", "steps")
def _history(state: State) -> Any:
    heading = widgets.row(html.H3("Your corrections"), *why.undo_buttons(state), kind="heading")
    steps = [_step(state, step) for step in state.undo[: -_MOST_STEPS - 1 : -1]]
    none = widgets.hint("Each is listed here, with what it changed elsewhere.")
    return [heading, html.Ul(steps, className="findings steps") if steps else none]


REGIONS = {"side-top": _card, "side-middle": _history, "side": learning.panel}
ACTIONS: dict[str, Action] = {
    "accept": _accept,
    "doubt": _doubt,
    "rival": _rival,
    "stops": choose("stops", _STOPS),
    "other-stops": _other_stops,
    "review": lambda state, _: replace(
        state, view="score", panel="why" if (state.view, state.panel) == ("score", "review") else "review"
    ),
}
