"""Our own JSON, which holds the whole of an analysis but its score."""

import json
from typing import Any

from tonalgraph.model import Analysis, Chord

FORMAT_VERSION = 3
CHORD_FIELDS = ("start", "end", "measure", "offset", "beat", "key", "numeral", "symbol", "confidence")


def _chord(chord: Chord) -> dict[str, Any]:
    return {name: getattr(chord, name) for name in CHORD_FIELDS} | {
        "alternatives": [dict(vars(alternative)) for alternative in chord.alternatives],
        "pivot": dict(vars(chord.pivot)) if chord.pivot else None,
        "modulation": chord.modulation,
        "pinned": chord.pinned,
    }


def document(analysis: Analysis) -> dict[str, Any]:
    """The JSON as plain Python values. It has no field for findings on which the analysis is silent."""
    fields = {
        "format_version": FORMAT_VERSION,
        "title": analysis.title,
        "composer": analysis.composer,
        "method": analysis.method,
        "warnings": list(analysis.warnings),
        "not_tonal": [dict(vars(stretch)) for stretch in analysis.not_tonal],
        "chords": [_chord(chord) for chord in analysis.chords],
        "cadences": [dict(vars(cadence)) for cadence in analysis.cadences],
        "non_chord_tones": [dict(vars(tone)) for tone in analysis.non_chord_tones],
        "suspensions": [dict(vars(suspension)) for suspension in analysis.suspensions],
        "pedals": [vars(pedal) | {"harmony": list(pedal.harmony)} for pedal in analysis.pedals],
        "phrases": [dict(vars(phrase)) for phrase in analysis.phrases],
        "bars": [vars(bar) | {"metre": str(bar.metre)} for bar in analysis.bars],
    }
    return {name: value for name, value in fields.items() if value or name not in analysis.unstated}


def dump(values: dict[str, Any]) -> bytes:
    """One line for each item of a list, so that the file reads and compares well."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    fields = []
    for name, value in values.items():
        listed = isinstance(value, list) and value
        text = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]" if listed else encode(value)
        fields.append(f' "{name}": {text}')
    return ("{\n" + ",\n".join(fields) + "\n}\n").encode(errors="replace")


def render(analysis: Analysis) -> bytes:
    return dump(document(analysis))
