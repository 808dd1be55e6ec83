"""The benchmark that checks our sentences: it passes true ones, and catches each kind of false one."""

import copy
import json
import re
from pathlib import Path

import pytest
from music import chords

import tonalgraph
from tonalgraph.notation.musicxml import render

pytest.importorskip("music21")

from benchmarks.claims import notes, written
from benchmarks.claims.judging import verdicts


@pytest.fixture(scope="module")
def chorale():
    path = tonalgraph.example("chorale")
    return notes.parse(path), written.text_of(path)


def false_kinds(score, said):
    return {kind for verdict in verdicts(score, said) for kind in verdict.false}


def test_nothing_false_is_said_of_the_chorale(chorale):
    assert [verdict for verdict in verdicts(*chorale) if verdict.false] == []


@pytest.mark.parametrize(
    ("true", "false", "kind"),
    [
        ("G, B and D make a major", "G, Bb and D make a major", "notes named"),
        ("G, B and D make a major", "G, B and D make a minor", "chord quality"),
        ("without its fifth", "without its third", "chord members"),
        ("With F# in the bass", "With A in the bass", "bass"),
        ("in the bass, it is in first", "in the bass, it is in second", "inversion"),
        ("D3 in the bass and D5 on top", "D3 in the bass and A4 on top", "top voice"),
        ("falls to F#", "falls to A", "resolution"),
        ("A is a neighbour note", "A is a suspension", "preparation"),
        ("from D3 to F#3", "from F#3 to F#3", "non-chord tone"),
        ("Half cadence: I to V", "Plagal cadence: I to V", "cadence"),
        ("cadence in bar 4", "cadence in bar 3", "cadence"),
        ("D major at bar 4", "D major at bar 5", "bar number"),
        ("on a strong beat", "on the downbeat", "metre"),
        ("also V in G major", "also IV in G major", "pivot"),
        ("relative minor of", "relative major of", "mode"),
        ("D major is the dominant of", "D major is the subdominant of", "relation of keys"),
        ("It moves to V.", "It moves to ii.", "what comes before and after"),
        ("established by a perfect", "shown by the key signature and by a perfect", "key signature"),
        ("It ends the piece.", "It is the last chord.", "unknown wording"),
    ],
)
def test_a_planted_falsehood_is_caught(chorale, true, false, kind):
    score, said = chorale
    assert true in (text := json.dumps(said))
    assert kind in false_kinds(score, json.loads(text.replace(true, false)))


def test_the_same_sentences_are_false_of_other_notes(chorale):
    score, said = copy.deepcopy(chorale)
    for note in score["notes"]:
        note["end"] = (note["start"] + note["end"]) / 2
    assert "length" in false_kinds(score, said)


def test_what_is_said_of_a_repeat_is_checked(tmp_path):
    theme = "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | A2 E4 A4 C5"
    (path := tmp_path / "twice.musicxml").write_bytes(render(chords(f"{theme} | {theme}", signature=0)))
    score, text = notes.parse(path), json.dumps(written.text_of(path))
    for true, false, kinds in [
        ("same notes came in bar 1,", "same notes came in bar 1,", set()),
        ("came in bar 1,", "came in bar 2,", {"the same notes before"}),
        ("came in bar 1,", "came in bar 1, an octave lower,", {"the same notes before"}),
        ("and are read the same way", "where they are read as iii in C major", {"numeral and key"}),
    ]:
        assert true in text
        judged = verdicts(score, json.loads(text.replace(true, false)))
        assert {kind for each in judged if "same notes" in each.sentence for kind in each.false} == kinds


def test_only_one_module_of_the_checker_imports_tonalgraph():
    modules = Path(notes.__file__).parent.glob("*.py")
    importing = [
        path.name
        for path in modules
        if re.search(r"(?m)^\s*(from|import) tonalgraph", path.read_text("utf-8"))
    ]
    assert importing == ["written.py"]
