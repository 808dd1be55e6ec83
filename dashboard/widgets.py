"""Controls and small pieces of the page. A control names its action in ``data-act``.

Text given to these is always shown as text.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html

from tonalgraph.model import BarMap
from tonalgraph.theory import Key


def acting(act: str, value: object = "") -> dict[str, Any]:
    """The attributes that make any element carry out an action when it is clicked."""
    return {"data-act": act, "data-value": str(value)}


def button(label: Any, act: str, value: object = "", *, kind: str = "", **more: Any) -> Any:
    return html.Button(label, type="button", className=kind, **acting(act, value), **more)


def open_button(label: str, act: str, *, kind: str = "", many: bool = False) -> Any:
    """Asks for a file, or for ``many``, and sends each to an action."""
    asks: dict[str, Any] = {"data-upload": act} | ({"data-many": "true"} if many else {})
    return html.Button(label, type="button", className=kind, **asks)


def choices(act: str, labels: Mapping[Any, str], chosen: object, *, kind: str = "segments") -> Any:
    """A row of buttons, of which one is pressed."""
    buttons = [
        button(label, act, value, **{"aria-pressed": str(value == chosen).lower()})
        for value, label in labels.items()
    ]
    return html.Div(buttons, className=kind, role="group")


def switch(label: Any, act: str, value: object, *, on: bool, **more: Any) -> Any:
    """A check box."""
    return button(
        label, act, value, kind="switch", role="checkbox", **{"aria-checked": str(on).lower()}, **more
    )


def menu(label: str, act: str, options: Mapping[Any, str], chosen: object = None, *, prompt: str = "") -> Any:
    """A drop-down list after its label. With a ``prompt`` it is a list of commands, and has no choice to show."""
    entries = [html.Option(text, value=str(value)) for value, text in options.items()]
    if prompt:
        entries.insert(0, html.Option(prompt, value="", hidden=True))
    shown = {"data-menu": act, "data-chosen": "" if prompt else str(chosen), "aria-label": label}
    select = html.Select(entries, **shown)
    return select if prompt else html.Label([html.Span(label), select], className="field")


def slider(
    label: str, help: str, act: str, name: str, value: float, *, limits: tuple[float, float, float]
) -> Any:
    """A slider with ``limits`` of lowest, highest and step. Its action gets ``[name, number]``."""
    lowest, highest, step = limits
    control = dcc.Slider(
        min(lowest, value), max(highest, value), step, value=value, marks=None, id={"act": act, "name": name}
    )
    parts = [html.Strong(label), html.Small(help), control]
    return html.Div(
        parts,
        className="slider",
        role="group",
        **{"aria-label": label, "data-slider": act, "data-name": name},
    )


def hint(*text: Any) -> Any:
    return html.P(list(text), className="hint")


def problem(text: str) -> Any:
    return html.P(text, className="problem")


def row(*children: Any, kind: str = "") -> Any:
    return html.Div([child for child in children if child is not None], className=f"row {kind}")


def table(headings: Iterable[Any], rows: Iterable[Iterable[Any]], *, kind: str = "") -> Any:
    head = html.Thead(html.Tr([html.Th(heading) for heading in headings]))
    return html.Table(
        [head, html.Tbody([html.Tr([html.Td(c) for c in cells]) for cells in rows])], className=kind
    )


def place(bars: BarMap, time: float) -> str:
    """A time in words, such as ``bar 12, beat 3``."""
    bar, offset = bars.locate(time)
    return f"bar {bar.number}, beat {round(bar.beat_at(offset), 2):g}"


def link(bars: BarMap, time: float) -> Any:
    """A place that is selected when it is clicked."""
    return button(bars.place(time), "select", time, kind="link", title=f"Go to {place(bars, time)}")


def with_signs(name: str) -> str:
    """A pitch or key with real sharps and flats: ``bb`` is ``b♭``."""
    return name[0] + name[1:].replace("b", "♭").replace("#", "♯")


def key_name(name: str) -> str:
    """Such as ``E♭ major``."""
    return with_signs(Key.parse(name).full_name)
