"""A piece of work as one file, which is the same whether it is saved as it goes or downloaded.

It is a ZIP archive. ``work.json`` has the ``format_version``, the settings, the pins and the steps of Undo and Redo.
``score`` is the score's file as it was opened, and ``weights/<method>`` is a file that ``--weights`` takes.
``own/<number>`` are the user's other models of the method graph.
Any other option that names a file has it as ``files/<option>``: saved work never names a path.
"""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from tonalgraph import methods, readers
from tonalgraph.api.options import OPTIONS, chosen
from tonalgraph.corpora.analyzing import CarriedFile
from tonalgraph.errors import InputError, naming
from tonalgraph.model import Pin, editing
from tonalgraph.model.pin import agreeing
from tonalgraph.model.pins import parse_reading
from tonalgraph.support import limits, stored
from tonalgraph.support.text import one_line

from ..state import MOST_PINS, MOST_STEPS, State, Step
from ..study import HELD_APART, OpenedScore, Study
from ..tuning import MOST_MODELS, TUNABLE, style_of
from .desk import HEADER

FORMAT_VERSION = 2
_DAMAGED = "not a file of saved work, or a damaged one"
_LARGEST_HEADER = 32 * 2**20


def _plain(pins: Iterable[Pin]) -> list[dict[str, Any]]:
    return [
        {
            "start": pin.start,
            "end": pin.end,
            "key": pin.key.name,
            "numeral": pin.numeral.figure(minor=pin.key.minor) if pin.numeral else None,
            "edges": pin.edges,
            "text": pin.text,
        }
        for pin in pins
    ]


@lru_cache(maxsize=4 + MOST_MODELS)
def _weights_file(method: str, weights: Any) -> bytes:
    if isinstance(weights, CarriedFile):
        return weights.content
    return weights.gains_to_bytes() if method == "graph" and style_of(weights) else weights.to_bytes()


def dump(state: State) -> bytes:
    study = state.study
    header = {
        "format_version": FORMAT_VERSION,
        "name": state.piece.name,
        "title": state.piece.title,
        "chords": len(state.analysis.chords),
        "confirmed": len(editing.confirmed(state.analysis, study.pins)),
        "method": study.method,
        "options": {name: value for name, value in study.options.items() if not OPTIONS[name].is_file},
        "style": style_of(study.weights.get("graph")),
        "time": state.time,
        "pins": _plain(study.pins),
    }
    for name, steps in (("undo", state.undo), ("redo", state.redo)):
        header[name] = [s._asdict() | {"removed": _plain(s.removed), "added": _plain(s.added)} for s in steps]
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:  # not compressed, since it is written after every step
        archive.writestr(HEADER, json.dumps(header))
        archive.writestr("score", state.piece.data)
        for method, weights in study.weights.items():
            archive.writestr(f"weights/{method}", _weights_file(method, weights))
        in_use = TUNABLE["graph"].load(study.weights.get("graph")).tables
        for number, model in enumerate(model for model in state.own if model.tables is not in_use):
            archive.writestr(f"own/{number}", _weights_file("graph", model))
        for name, value in study.options.items():
            if OPTIONS[name].is_file:
                archive.writestr(f"files/{name}", value.content)
    return file.getvalue()


def _time(value: Any, end: float) -> float:
    if not 0 <= float(value) <= end:
        raise InputError("it names a place that its score lacks")
    return float(value)


def _pins(listed: list[Mapping[str, Any]], end: float) -> tuple[Pin, ...]:
    limits.check(len(listed), MOST_PINS, "pins")
    pins = []
    for pin in listed:
        times = _time(pin["start"], end), _time(pin["end"], end)
        if times[0] >= times[1]:
            raise InputError("a pin ends before it starts")
        reading = parse_reading(f"{pin['key']}: {pin['numeral'] or ''}")
        edges = tuple(time for time in times if time in pin["edges"])
        pins.append(Pin(*times, *reading, one_line(pin["text"])[:200], edges))
    return editing.in_order(agreeing(pins))


def _steps(listed: list[Mapping[str, Any]], end: float) -> tuple[Step, ...]:
    return tuple(
        Step(
            one_line(step["what"])[:200],
            _time(step["time"], end),
            _pins(step["removed"], end),
            _pins(step["added"], end),
            int(step["effects"]),
            tuple((_time(time, end), one_line(text)[:200]) for time, text in step["elsewhere"]),
        )
        for step in listed[-MOST_STEPS:]
    )


def _options(header: Mapping[str, Any], archive: zipfile.ZipFile) -> dict[str, Any]:
    listed = header["options"] if header["format_version"] > 1 else {"printed": header["printed"]}
    options: dict[str, Any] = {}
    for name, value in listed.items():
        if name not in OPTIONS:
            raise InputError(f"its option {one_line(name)[:40]!r} is newer than this tonalgraph")
        if name in HELD_APART or OPTIONS[name].is_file:
            raise InputError(_DAMAGED)
        its_method = next(iter(OPTIONS[name].methods), None)
        options |= chosen({"method": its_method, name: value})
    for name, option in OPTIONS.items():
        if option.is_file and (member := f"files/{name}") in archive.namelist():
            options[name] = CarriedFile(member, archive.read(member))
    return {name: value for name, value in options.items() if name not in HELD_APART}


def parse(data: bytes, name: str) -> State:
    """The work in a file that is called ``name``, analysed again around its pins."""
    with naming(name), stored.damaged(_DAMAGED), zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check(
            sum(item.file_size for item in archive.infolist()), limits.MAX_BYTES, "bytes when unpacked"
        )
        limits.check(archive.getinfo(HEADER).file_size, _LARGEST_HEADER, f"bytes in {HEADER}")
        header, content = json.loads(archive.read(HEADER)), archive.read("score")
        stored.check_version(header.get("format_version"), FORMAT_VERSION)
        if header["method"] not in methods.METHODS:
            raise InputError(_DAMAGED)
        weights, options = {}, _options(header, archive)
        for method in methods.METHODS:
            if (member := f"weights/{method}") in archive.namelist():
                style = {"style": header["style"]} if method == "graph" and header["style"] else {}
                held = CarriedFile(member, archive.read(member))
                weights[method] = TUNABLE[method].parse(held.content, **style) if method in TUNABLE else held
        members = (f"own/{number}" for number in range(MOST_MODELS))
        own = tuple(TUNABLE["graph"].parse(archive.read(one)) for one in members if one in archive.namelist())
        score_name = one_line(header["name"])[-200:]
        score = readers.parse_score(content, name=score_name, tune=options.get("tune"))
        piece = OpenedScore(score, score_name, content)
        end = piece.score.end
        pins, time = _pins(header["pins"], end), min(_time(header["time"], end), end - 1e-3)
        undo, redo = _steps(header["undo"], end), _steps(header["redo"], end)
    study = Study.of(piece, header["method"], weights, pins, options=options)
    return State(study, time=time, undo=undo, redo=redo, own=own)
