"""Scores written as MusicXML from their notes alone."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from music import chords, pitch, voices

from tonalgraph.model import BarMap, Metre, Part, Score, Tempo, WrittenBar, WrittenNote
from tonalgraph.notation import musicxml
from tonalgraph.notation.musicxml.conversion import with_plain_releases
from tonalgraph.readers import parse_score

LENGTHS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 1 / 2}
LENGTHS |= {"16th": 1 / 4, "32nd": 1 / 8, "64th": 1 / 16, "128th": 1 / 32, "256th": 1 / 64}
METRES = [Metre(*pair) for pair in ((4, 4), (3, 4), (2, 2), (6, 8), (9, 8), (3, 8), (5, 4), (7, 8), (3, 2))]


def written(score):
    return etree.fromstring(musicxml.render(score))


def rhythm(score):
    """Such as "quarter. eighth~ half"; a rest is in brackets."""
    words = []
    for note in written(score).iter("note"):
        word = note.findtext("type", "bar") + "." * len(note.findall("dot"))
        word += "~" * (note.find("tie[@type='start']") is not None)
        word += f":{note.findtext('.//actual-notes')}" * (note.find("time-modification") is not None)
        words.append(word if note.find("rest") is None else f"({word})")
    return " ".join(words)


def sounding(score):
    return sorted(score.notes[["onset", "end", "pitch", "fifths", "part"]].tolist())


@pytest.mark.parametrize(
    ("line", "metre", "expected"),
    [
        ("C4:1.5 D4:.5 E4:2", "4/4", "quarter. eighth half"),
        ("C4:1 D4:2 E4:1", "4/4", "quarter half quarter"),
        ("C4:1.5 D4:1 E4:1.5", "4/4", "quarter. eighth~ eighth quarter."),
        ("C4:1 r:2 E4:1", "4/4", "quarter (quarter) (quarter) quarter"),
        ("C4:3 D4:2 r:3", "4/4", "half. quarter~ quarter (quarter) (half)"),
        ("C4:2 D4:1", "6/8", "quarter.~ eighth quarter"),
        ("C4:4.5", "9/8", "half.~ quarter."),
        ("C4:2/3 D4 E4 F4:1/3 G4:2/3", "3/4", "quarter:3 quarter:3 quarter:3 eighth:3 quarter:3"),
        ("C4:1/3 D4 r:7/3", "3/4", "eighth:3 eighth:3 (eighth:3) (quarter) (quarter)"),
        ("C4:1/5 D4 E4 F4:2/5 G4:1", "2/4", "16th:5 16th:5 16th:5 eighth:5 quarter"),
        ("r:4 C4", "4/4", "(bar) whole"),
    ],
)
def test_values_show_the_beat(line, metre, expected):
    assert rhythm(voices(line, metre=metre)) == expected


def test_accidentals_follow_the_signature_and_last_for_the_bar():
    score = voices("F#4:1 F4 F4 F#4 | F#4 C#5 F5 C#5:2 C#5:1 r:2", signature=1)
    signs = [note.findtext("accidental") for note in written(score).iterfind(".//note[pitch]")]
    assert signs == [None, "natural", None, "sharp", None, "sharp", "natural", None, None, "sharp"]


def test_beams_join_a_beat_and_hook_a_lone_sixteenth():
    notes = written(voices("C4:.75 D4:.25 E4:.5 r", metre="2/4")).iter("note")
    beams = [[beam.text for beam in note.iter("beam")] for note in notes]
    assert beams == [["begin"], ["end", "backward hook"], [], []]


def test_a_wide_part_gets_a_grand_staff_and_a_low_line_the_bass_clef():
    assert [s.text for s in written(voices("C2+G2+E5+C6:4")).iter("sign")] == ["G", "F"]
    assert [s.text for s in written(chords("C2 E5")).iter("sign")] == ["G", "F"]


def test_the_clef_changes_for_a_long_passage_but_not_for_one_note():
    low = "C3:1 D3 E3 F3 " * 4
    assert [s.text for s in written(voices(low + "C5 " + low)).iter("sign")] == ["F"]
    assert [s.text for s in written(voices(low + "C5 E5 G5 E5 " * 3 + low)).iter("sign")] == ["F", "G", "F"]


def test_a_note_held_under_others_is_a_second_voice_with_stems_down():
    notes = [WrittenNote(0, 4, *pitch("C4")), *(WrittenNote(t, t + 1, *pitch("G4")) for t in range(4))]
    root = written(Score.build(notes, BarMap.build([WrittenBar()])))
    stems = {(n.findtext("pitch/step"), n.findtext("stem")) for n in root.iterfind(".//note[pitch]")}
    assert stems == {("C", "down"), ("G", "up")}


def test_bars_marks_and_names_are_read_back():
    three = Metre(3, 4)
    bars = BarMap.build(
        [
            WrittenBar("0", 1, three, 2),
            WrittenBar("1", 0, three, 2, repeat_start=True),
            WrittenBar("2", 0, three, 2, repeat_end=True, ending="1"),
            WrittenBar("X1", 0, three, 2, ending="2"),
            WrittenBar("3", 0, Metre(6, 8), -1),
        ]
    )
    tempos = (Tempo(0, 60, "Adagio"), Tempo(4, 120))
    note = WrittenNote(0, 13, *pitch("D4"), fermata=True)
    score = Score.build([note], bars, parts=[Part("<Oboe> & co", 68)], title="A < B", tempos=tempos)
    again = parse_score(musicxml.render(score))
    assert (again.bars, again.parts, again.title, again.tempos) == (bars, score.parts, "A < B", tempos)
    assert again.notes[["end", "fermata"]].tolist() == [(13, True)]


def test_rubato_is_not_printed():
    tempos = (Tempo(0, 60, "Lento"), Tempo(1, 70), Tempo(1.5, 50), Tempo(2, 61))
    root = written(replace(voices("C4:4 D4"), tempos=tempos))
    assert ["".join(direction.itertext()) for direction in root.iter("direction")] == ["Lento"]


def test_played_releases_move_to_the_grid_of_their_beat():
    times = [(0, 11 / 12), (1, 1 + 1 / 24), (2, 2 + 7 / 24), (2 + 1 / 3, 2 + 5 / 8)]
    score = Score.build([WrittenNote(*t, 60, 0, velocity=64) for t in times], BarMap.build([WrittenBar()]))
    assert with_plain_releases(score).notes["end"].tolist() == pytest.approx([1, 1.25, 7 / 3, 8 / 3])


@st.composite
def scores(draw):
    metre, grid = draw(st.sampled_from(METRES)), draw(st.sampled_from([1, 2, 3, 4, 5, 6, 7, 8, 12]))
    pickup = [WrittenBar("", 0.5, metre)] * draw(st.booleans())
    bars = BarMap.build([*pickup, *[WrittenBar("", 0, metre, draw(st.integers(-7, 7)))] * 3])
    notes = []
    for midi in draw(st.lists(st.integers(36, 90), min_size=1, max_size=14, unique=True)):
        onset = draw(st.integers(0, int(bars.end * grid) - 1))
        place = [draw(st.integers(low, 2)) for low in (0, 1, 1)]
        end = (onset + draw(st.integers(1, 4 * grid))) / grid
        notes.append(WrittenNote(onset / grid, end, midi, (7 * midi + 5) % 12 - 5, *place))
    return Score.build(notes, bars)


@given(scores())
def test_any_score_is_read_back_and_knows_its_elements(score):
    notated = musicxml.notated(score)
    again = parse_score(notated.musicxml)
    assert sounding(again) == sounding(score)
    assert again.notes["element"].tolist() == notated.notes["element"].tolist()


@given(scores())
def test_every_voice_of_every_bar_adds_up_as_printed(score):
    root = written(score)
    divisions = int(root.findtext(".//divisions"))
    for part in root.iter("part"):
        for bar, measure in zip(score.bars, part, strict=True):
            totals = Counter()
            for note in measure.xpath("note[not(chord)]"):
                length = int(note.findtext("duration")) / divisions
                totals[note.findtext("voice")] += length
                if kind := note.findtext("type"):
                    ratio = int(note.findtext(".//normal-notes", 1)) / int(
                        note.findtext(".//actual-notes", 1)
                    )
                    assert LENGTHS[kind] * (2 - 0.5 ** len(note.findall("dot"))) * ratio == pytest.approx(
                        length
                    )
            assert list(totals.values()) == pytest.approx([bar.duration] * len(totals))
            brackets = [tuplet.get("type") for tuplet in measure.iter("tuplet")]
            assert brackets == ["start", "stop"] * (len(brackets) // 2)
