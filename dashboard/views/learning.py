"""The button that adapts the weights to the confirmed chords, its progress, and what it changed."""

from dataclasses import replace
from typing import Any

from dash import html

from tonalgraph.errors import TonalgraphError, UsageError
from tonalgraph.support.lists import counted

from .. import widgets
from ..state import Action, State, region
from ..tuning import Learning, Lesson, with_own
from .weights import current, set_aside, use_model

_WAIT = 0.1  # seconds for which a question about the progress waits for the end


def _learn(state: State, _: Any) -> State:
    if state.study.graph is None:
        raise UsageError("only the method graph learns; choose it first")
    if not any(pin.numeral for pin in state.study.pins):
        raise UsageError("there is nothing to learn from; confirm or correct some chords first")
    return state if state.learning else replace(state, learning=Learning(state.study), learned=0)


def _kept_aside(state: State, lesson: Lesson) -> State:
    """The user has chosen another method or model meanwhile, and that choice stands."""
    return replace(
        state,
        own=with_own(set_aside(state).own, lesson.weights),
        tuned=True,
        weights_version=state.weights_version + 1,
        notice="Learning is done. Its weights are the last entry under Style, for the method graph.",
    )


def _progress(state: State, _: Any) -> State:
    """The page asks again and again, for as long as there is a thread."""
    if (learning := state.learning) is None:
        return state
    learning.thread.join(_WAIT)
    if learning.thread.is_alive():
        return replace(state, learned=round(100 * learning.share))
    state = replace(state, learning=None)
    if learning.lesson is None:
        return replace(
            state, notice="Learning failed, and the weights are as they were. The log has the cause."
        )
    lesson = learning.lesson
    if state.study.method != "graph" or current(state, "graph").tables is not lesson.earlier.tables:
        return _kept_aside(state, lesson)
    try:
        taught = use_model(state, lesson.weights)
    except TonalgraphError as error:
        return replace(state, notice=f"The learned weights cannot be used: {error}")
    return replace(taught, lesson=lesson, relabelled=len(taught.changes or ()))


def _forget(state: State, _: Any) -> State:
    return replace(use_model(state, state.lesson.earlier), lesson=None) if state.lesson else state


def _missed(state: State, lesson: Lesson) -> list[Any]:
    if not lesson.missed or lesson.piece != state.piece.serial:
        return []
    lines = [
        html.Li([widgets.link(state.score.bars, time), html.B(label), html.Small(reason)])
        for time, label, reason in lesson.missed
    ]
    more = lesson.confirmed - lesson.found_after - len(lines)
    last = f"There are {more:,} more. " * (more > 0) + "Their pins still hold."
    return [html.H3("Not learned"), html.Ul(lines, className="findings"), widgets.hint(last)]


def _told(lesson: Lesson, relabelled: int) -> list[Any]:
    habits = [html.Li(f"{habit}: {counted(count, 'time')}") for habit, count in lesson.habits]
    return [
        widgets.hint(
            f"With no pins it now finds {lesson.found_after:,} of your {lesson.confirmed:,} confirmed chords, "
            f"where it found {lesson.found_before:,}. It made {counted(relabelled, 'change')} to the others."
        ),
        html.Ul(habits, className="habits"),
        widgets.row(
            widgets.button("Save for --weights", "save-weights"), widgets.button("Undo learning", "forget")
        ),
    ]


@region("study.method", "is_learning", "learned", "lesson")
def panel(state: State) -> Any:
    if state.study.method != "graph":
        return None
    learn = widgets.button("Learn from my chords", "learn", disabled=state.is_learning)
    if state.learning:
        below = [html.Progress(value=str(state.learned), max="100", **{"aria-label": "Learning"})]
    elif state.lesson:
        below = [*_told(state.lesson, state.relabelled), *_missed(state, state.lesson)]
    else:
        below = [widgets.hint("Adapts the weights to the chords that you confirmed.")]
    return html.Div(
        [widgets.row(html.H3("Your habits"), learn, kind="heading"), *below], className="learning"
    )


ACTIONS: dict[str, Action] = {"learn": _learn, "learning": _progress, "forget": _forget}
