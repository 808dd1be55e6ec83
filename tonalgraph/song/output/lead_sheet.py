"""The melody alone with chord symbols and section letters, and the melody and bass as two parts."""

from collections import Counter
from dataclasses import replace

import numpy as np
from lxml import etree

from tonalgraph.model import BarMap, Part, Score
from tonalgraph.notation import annotation
from tonalgraph.notation.sheet import Sheet, child, score_of
from tonalgraph.song.model import Findings
from tonalgraph.theory import Key
from tonalgraph.writers.mxl import pack

_MARKS = {"i": "Intro", "o": "Outro", "x": "Interlude"}
_BREATH = 0.5  # quarter notes: a played rest shorter than this is articulation, and is not written
_STAFF = (57, 79)  # the middle of a melody is moved by octaves into this range


def _line(score: Score, rows: np.ndarray, part: int) -> np.ndarray:
    """These notes as one voice of ``part``, each ending when the next begins at the latest."""
    notes = score.notes[rows]
    notes = notes[np.diff(notes["onset"], append=np.inf) > 0]
    notes["end"] = np.minimum(notes["end"], np.append(notes["onset"][1:], np.inf))
    notes["part"], notes["staff"], notes["voice"], notes["element"] = part, 1, 1, -1
    return notes


def _signed_bars(song: Findings) -> BarMap:
    """The bars, with a score's own key signatures, or else that of each section's main key: MIDI's are often wrong."""
    bars = song.score.bars
    if not song.score.notes["velocity"].any() and bars[0].key_signature is not None:
        return bars
    signed = list(bars)
    for number, section in enumerate(song.sections):
        own = section.indices(bars)
        keys = Counter(song.analysis.chord_at(bars[index].start).key for index in own)
        key, held = keys.most_common(1)[0]
        if held >= 4 or not number:
            signature = Key.parse(key if held >= 4 else song.key).signature
        for index in range(own.start if number else 0, own.stop):
            signed[index] = replace(bars[index], key_signature=signature)
    return BarMap(tuple(signed))


def _scored(song: Findings, lines: dict[str, np.ndarray]) -> Score:
    programs = [
        np.bincount(song.score.notes["part"][rows], minlength=1).argmax() for rows in (song.melody, song.bass)
    ]
    parts = tuple(
        Part(name, song.score.parts[index].program) for name, index in zip(lines, programs, strict=False)
    )
    score = song.score.with_notes(np.concatenate(list(lines.values())))
    return replace(score, bars=_signed_bars(song), parts=parts, title=song.title, musicxml=None, source=None)


def _readable(notes: np.ndarray) -> np.ndarray:
    """A played line as a copyist would write it: held through short gaps, or else to the end of an eighth."""
    following = np.append(notes["onset"][1:], np.inf)
    ends = np.where(
        notes["onset"] % 0.25 == 0, np.ceil(notes["end"] * 2 - 1e-6) / 2, np.ceil(notes["end"] - 1e-6)
    )
    notes["end"] = np.where(following - ends < _BREATH, following, ends)
    return notes


def render(song: Findings, format: str) -> bytes:
    """As ``musicxml``, ``mxl`` or ``midi``."""
    tune = _line(song.score, song.melody, 0)
    if format == "midi":
        from tonalgraph.notation.midi import score_bytes

        return score_bytes(_scored(song, {"Melody": tune, "Bass": _line(song.score, song.bass, 1)}))
    if tune["velocity"].any():
        tune = _readable(tune)
        tune["end"] = np.minimum(tune["end"], song.score.end)
    middle = int(np.median(tune["pitch"]))
    tune["pitch"] += 12 * (-(min(0, middle - _STAFF[0]) // 12) + min(0, _STAFF[1] - middle) // 12)
    analysis = replace(song.analysis, score=_scored(song, {"Melody": tune}))
    sheet = Sheet(score_of(analysis))
    for section in song.sections:
        mark = etree.Element("direction", placement="above")
        child(child(mark, "direction-type"), "rehearsal", _MARKS.get(section.label, section.label))
        sheet.put_at(mark, section.start, top=True)
    annotation.annotate(sheet, analysis, labels="symbols")
    return pack(sheet.to_bytes()) if format == "mxl" else sheet.to_bytes()
