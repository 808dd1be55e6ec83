"""Music for tests, from a one-line notation."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from tonalgraph.model import (
    Analysis,
    BarMap,
    Cadence,
    Metre,
    NonChordTone,
    Reading,
    Score,
    Span,
    WrittenBar,
    WrittenNote,
)
from tonalgraph.theory import Pitch

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the research data in ../shared")


def pitch(name):
    """The MIDI number and the spelling of a note such as F#4."""
    spelled = Pitch.parse(name[:-1])
    natural = Pitch.parse(spelled.letter).chromatic
    return 12 * (int(name[-1]) + 1) + natural + spelled.alter, spelled.fifths


def _score(notes, metre, signature, pickup):
    time = Metre(*map(int, metre.split("/")))
    left = max(note.end for note in notes) - pickup
    lengths = [pickup] * bool(pickup) + [time.length] * int(-(-(left - 1e-6) // time.length))
    return Score.build(notes, BarMap.build([WrittenBar("", length, time, signature) for length in lengths]))


def chords(text, *, each=2, metre="4/4", signature=None, pickup=0):
    """Block chords of `each` quarter notes, a part for each voice: "C3 E4 G4 | G2 D4 F4 B4". r is a rest."""
    notes = [
        WrittenNote(index * each, (index + 1) * each, *pitch(name), part=part)
        for index, chord in enumerate(text.split("|"))
        for part, name in enumerate(reversed(chord.split()))
        if name != "r"
    ]
    return _score(notes, metre, signature, pickup)


def voices(*lines, metre="4/4", signature=None, pickup=0):
    """One part for each line: "E4:2 D4:1 C4 r C4+E4:.5". A length in quarter notes holds until the next."""
    notes = []
    for part, line in enumerate(lines):
        time, length = 0.0, 1.0
        for token in line.replace("|", " ").split():
            names, _, written = token.partition(":")
            if written:
                top, _, bottom = written.partition("/")
                length = float(top) / float(bottom or 1)
            notes += [WrittenNote(time, time + length, *pitch(n), part) for n in names.split("+") if n != "r"]
            time += length
    return _score(notes, metre, signature, pickup)


def analysed(score):
    """I, a V7 in the middle of a long bass note, and a pivot to G with a suspension over it."""
    spans = [
        Span(0, Reading("C", "I"), 0.9),
        Span(1.5, Reading("C", "V7")),
        Span(4, Reading("G", "ii"), pivot=Reading("C", "vi")),
        Span(6, Reading("G", "V65/V")),
    ]
    held = score.notes[["onset", "pitch"]].tolist().index((1.5, 74))
    return replace(
        Analysis.build(spans, score),
        cadences=(Cadence(6, "2", 2, "HC", 0.8, "It rests on V."),),
        non_chord_tones=(NonChordTone(held, 4, 5, "2", 0, "D5", "suspension", "4-3", "It is held over."),),
    )


def labels(analysis):
    """An analysis in one line, with a key at each change: "C: I V7 I"."""
    words, key = [], None
    for chord in analysis.chords:
        words.append(chord.numeral if chord.key == key else chord.label)
        key = chord.key
    return " ".join(words)


def note_xml(name, duration=1, extra=""):
    """A MusicXML <note>; r is a rest. `extra` goes before the pitch, as <chord/> and <grace/> do."""
    if name == "r":
        return f"<note><rest/><duration>{duration}</duration></note>"
    letter, signs, octave = re.fullmatch(r"([A-G])([#b]*)(\d)", name).groups()
    alter = signs.count("#") - signs.count("b")
    written = f"<pitch><step>{letter}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>"
    return f"<note>{extra}{written}<duration>{duration}</duration></note>"


def musicxml(*parts, metre="4/4", divisions=1, numbers=None, header=""):
    """A MusicXML document. Each part is a list of the contents of its measures."""
    beats, unit = metre.split("/")
    time = f"<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>"
    opening = f"<attributes><divisions>{divisions}</divisions>{time}</attributes>"
    listed = body = ""
    for index, measures in enumerate(parts):
        listed += f'<score-part id="P{index}"><part-name>Part {index}</part-name></score-part>'
        body += f'<part id="P{index}">'
        for place, content in enumerate(measures):
            number = numbers[place] if numbers else place + 1
            body += f'<measure number="{number}">{"" if place else opening}{content}</measure>'
        body += "</part>"
    body = f"{header}<part-list>{listed}</part-list>{body}"
    return f'<score-partwise version="4.0">{body}</score-partwise>'.encode()


def figured(*figures):
    """A MusicXML <figured-bass> with no duration. A figure is a number and perhaps a suffix: "6 slash"."""
    written = "<figure><figure-number>{0}</figure-number><suffix>{2}</suffix></figure>"
    return f"<figured-bass>{''.join(written.format(*one.partition(' ')) for one in figures)}</figured-bass>"
