"""A score's notes, bars and chord symbols as music21 reads them, kept on disk because music21 is slow."""

import hashlib
import json
import warnings
from pathlib import Path

import music21
import numpy as np

from benchmarks.claims import figures

_VERSION = b"1"  # of what is kept on disk
_ROUNDED = 0.02  # quarter notes
_PLACES = 4  # decimals of a quarter note


def _time(value):
    return round(float(value), _PLACES)


def _struck(measure, start, staff):
    """Every notehead of one bar of one staff."""
    for element in measure.recurse().notes:
        if isinstance(element, music21.harmony.Harmony) or not element.pitches:
            continue
        onset = start + float(element.getOffsetInHierarchy(measure))
        voice = element.activeSite
        number = list(measure.voices).index(voice) if isinstance(voice, music21.stream.Voice) else 0
        for note in getattr(element, "notes", [element]):
            if isinstance(note, music21.note.Note):
                yield {
                    "start": _time(onset),
                    "end": _time(onset + element.quarterLength),
                    "midi": round(note.pitch.ps),
                    "name": note.pitch.name.replace("-", "b"),
                    "octave": note.pitch.implicitOctave,
                    "staff": staff,
                    "voice": number,
                    "tied": note.tie is not None and note.tie.type in ("stop", "continue"),
                }


def _joined(noteheads):
    """Tied noteheads make one note."""
    notes, last = [], {}
    for head in sorted(noteheads, key=lambda head: head["start"]):
        held = last.get((head["midi"], head["start"]), [])
        held = sorted(held, key=lambda note: note["staff"] != head["staff"])
        if head.pop("tied") and held and head["end"] > head["start"]:
            note = held[0]
            last[head["midi"], head["start"]].remove(note)
            note["end"] = head["end"]
        else:
            notes.append(note := head)
        if note["end"] > note["start"]:
            last.setdefault((note["midi"], note["end"]), []).append(note)
    return notes


def parse(path):
    """The staves are laid bar against bar, so that one overfull bar does not put them out of step."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        score = music21.converter.parse(path, forceSource=True, storePickle=False)
        if any(part.atSoundingPitch is False for part in score.parts):
            score.toSoundingPitch(inPlace=True)
    staves = [list(part.getElementsByClass(music21.stream.Measure)) for part in score.parts]
    bars, noteheads, symbols, start = [], [], [], 0.0
    metre, signatures = music21.meter.TimeSignature("4/4"), [0] * len(staves)
    for index in range(max(map(len, staves))):
        measures = [(staff, row[index]) for staff, row in enumerate(staves) if index < len(row)]
        length, fermatas = 0.0, []
        for staff, measure in measures:
            metre = measure.timeSignature or metre
            if measure.keySignature:
                signatures[staff] = measure.keySignature.sharps
            noteheads += _struck(measure, start, staff)
            for element in measure.recurse().notesAndRests:
                offset = float(element.getOffsetInHierarchy(measure))
                if isinstance(element, music21.harmony.Harmony):
                    names = [pitch.name.replace("-", "b") for pitch in element.pitches]
                    symbols.append({"start": _time(start + offset), "names": names})
                    continue
                if getattr(element, "fullMeasure", False) is not True:
                    length = max(length, offset + float(element.quarterLength))
                if any(isinstance(sign, music21.expressions.Fermata) for sign in element.expressions):
                    fermatas.append(_time(start + offset))
        length = length or float(metre.barDuration.quarterLength)
        bars.append({
            "number": measures[0][1].number, "start": _time(start), "end": _time(start + length),
            "metre": [metre.numerator, metre.denominator], "signatures": sorted(set(signatures), key=str),
            "fermatas": fermatas,
            "opens": measures[0][1].leftBarline is not None, "closes": measures[0][1].rightBarline is not None,
        })  # fmt: skip
        start += length
    if (
        Path(path).suffix == ".abc"
        and bars[0]["number"] == 0
        and bars[0]["end"] >= metre.barDuration.quarterLength
    ):
        for bar in bars:  # music21 counts the bars of a tune with no upbeat from 0
            bar["number"] += 1
    stacks = [[_time(bars[bar]["start"] + offset), numbers] for bar, offset, numbers in figures.stacks(path)]
    parts = [
        str(part.id).partition("-Staff")[0] if "-Staff" in str(part.id) else n
        for n, part in enumerate(score.parts)
    ]
    return {"bars": bars, "notes": _joined(noteheads), "symbols": symbols, "figures": stacks, "parts": parts}


def in_time(score):
    """The score with each bar that rounded tuplets have overfilled pressed back into its metre."""
    edges, kept = [0.0], [0.0]
    for bar in score["bars"]:
        length, full = bar["end"] - bar["start"], 4 * bar["metre"][0] / bar["metre"][1]
        edges.append(bar["end"])
        kept.append(kept[-1] + (full if abs(length - full) < _ROUNDED else length))

    def moved(time):
        return _time(np.interp(time, edges, kept))

    for entry in (*score["bars"], *score["notes"], *score["symbols"]):
        entry.update({name: moved(entry[name]) for name in ("start", "end") if name in entry})
    for bar in score["bars"]:
        bar["fermatas"] = [moved(time) for time in bar["fermatas"]]
    return score | {"figures": [[moved(time), numbers] for time, numbers in score["figures"]]}


def read(path, cache):
    """Parse a score, unless the folder ``cache`` already has it."""
    digest = hashlib.sha256(Path(path).read_bytes() + _VERSION).hexdigest()[:12]
    kept = Path(cache) / f"{Path(path).stem}.{digest}.notes.json"
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(parse(path)))
    return in_time(json.loads(kept.read_text()))
