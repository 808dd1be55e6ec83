"""Labels for Dezrann: harmonies and local keys on two lines under the score, and cadences across it."""

import json
from typing import Any

from tonalgraph.model import Analysis
from tonalgraph.notation.keys import key_spans

_LINES = {"Harmony": "bot.1", "Local Key": "bot.2", "Cadence": "all"}


def _label(kind: str, start: float, end: float, tag: str, comment: str = "") -> dict[str, Any]:
    label = {
        "type": kind,
        "start": start,
        "duration": round(end - start, 9),
        "tag": tag,
        "line": _LINES[kind],
    }
    return label | ({"comment": comment} if comment else {})


def render(analysis: Analysis) -> bytes:
    labels = [_label("Harmony", chord.start, chord.end, chord.numeral) for chord in analysis.chords]
    labels += [_label("Local Key", s.start, s.end, s.key, s.modulation) for s in key_spans(analysis)]
    labels += [_label("Cadence", c.time, c.time, c.type, c.reason) for c in analysis.cadences]
    meta = {"title": analysis.title, "producer": "tonalgraph"}
    text = json.dumps({"labels": labels, "meta": meta}, ensure_ascii=False, indent=1)
    return f"{text}\n".encode(errors="replace")
