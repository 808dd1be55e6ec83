"""Answers as students type them, and the key as a part of the answer."""

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.api.checking import parse_to_mark
from tonalgraph.errors import InputError
from tonalgraph.marking.review import Review
from tonalgraph.marking.verdicts import mark
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.model.score import Score

NOTES = {
    "I": "C3 G3 E4 C5",
    "I6": "E3 G3 C4 C5",
    "I64": "G2 G3 E4 C5",
    "ii6": "F3 A3 D4 D5",
    "IV": "F3 A3 F4 C5",
    "V": "G2 G3 D4 B4",
    "V7": "G2 G3 F4 B4",
    "V65/V": "F#3 A3 D4 C5",
    "V7/V": "D3 A3 F#4 C5",
    "vi": "A2 A3 E4 C5",
}


def exercise(*timed: tuple[str, float]) -> tuple[Score, Analysis]:
    """Chords in C major, each with its length, and their answer key."""
    lines = [
        [f"{NOTES[numeral].split()[voice]}:{length}" for numeral, length in timed] for voice in (3, 2, 1, 0)
    ]
    score = voices(*map(" ".join, lines))
    starts = sorted(set(score.notes["onset"].tolist()))
    spans = [Span(start, Reading("C", numeral)) for start, (numeral, _) in zip(starts, timed, strict=True)]
    return score, Analysis.build(spans, score)


HYMN = exercise(("I", 3), ("I6", 1), ("IV", 1), ("V65/V", 1), ("V", 2), ("I64", 2), ("V7", 2), ("I", 4))
BEATS = [0, 3, 4, 5, 6, 8, 10, 12]


def read(text, music=HYMN):
    return parse_to_mark(text.encode(), "answer.txt", *music)


def marked(text, music=HYMN):
    theirs, unread = read(text, music)
    return mark(theirs, music[1], music[0], unread=unread, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "Key: C major\nI I6 | IV V65/V V | I64 V7 | I",
        "Theory II, homework 4\nName: Vi Tran\nC major\n| I I⁶ | IV V⁶₅/V V (HC) |\n| I6/4 V⁷ | I [PAC] ||",
        "Hymn in C major\nBar 1: I, I6\nBar 2: IV, V6/5/V, V\nBar 3: I 6/4, V7\nBar 4: I (perfect cadence)",
        "in C:\n1. I – I6\n2. IV – V65 of V – V\n3. cadential 6/4 – V7\n4. I",
        "m1 C: I I6\nm2 IV V65/V V\nm3 I64 V7\nm4 I",
        "m1 C: I b4 I6\nm2 IV V65/V V\nm3 I64 b3 V7\nm4 I",
        "C major\nI I6\nIV V65/V V\nI64 V7\nI",
        "C major: I I6 IV V65/V\nV I64 V7 I.",
        "Key of C\nAnswer: “I → I6 → IV → V65/V → V → I64 → V7 → I”",
        "C: I - - I6 | IV V65/V V - | I64 — V7 — | I - - -",
        "C: I I I I6 | IV V65/V V V | I64 I64 V7 V7 | I I I I",
        "**Key:** C major\n- Bar 1: I I6\n- Bar 2: IV V65/V V\n- Bar 3: I64 V7\n- Bar 4: I\nCadence: PAC",
        "I I6 / IV V65/V V / I64 V7 / I\nKey: C major",
        "Hymn in C major\nm1 I b4 I6\nm2 IV b2 V65/V b3 V\nm3 I64 b3 V7\nm4 I",
        "m1 C: I I6 IV V65/V V I64 V7 I",
        "m1 C: I I6 IV V65/V V\nm3 I64 V7\nm4 I",
        "C: I-I6-IV-V65/V-V-I64-V7-I",
        "Key = C\nmm. 1-2: I I6 IV V65/V V\nmm. 3–4: I64 V7 I",
        "C: I b4 I6 | IV V65/V V | I64 V7 | I",
    ],
)
def test_a_right_answer_gets_full_marks_however_it_is_typed(text):
    marking = marked(text)
    assert [one.time for one in marking.marks] == BEATS
    assert (marking.right, marking.out_of, marking.unmarked) == (8, 8, ())
    assert marking.placement in Review(HYMN[0], marking).summary()
    assert "were placed in order" in marking.placement
    assert "assumed" not in marking.placement


@pytest.mark.parametrize("barline", [" | ", "\n", " "])
@pytest.mark.parametrize("missed", range(8))
def test_a_chord_that_is_missed_costs_that_chord_alone(barline, missed):
    bars = [[], [], [], []]
    for index, chord in enumerate(HYMN[1].chords):
        bars[int(chord.measure) - 1] += [chord.numeral] * (index != missed)
    marking = marked("C: " + barline.join(map(" ".join, bars)))
    assert [gap.time for gap in marking.unlabelled] == [BEATS[missed]]
    assert (marking.right, marking.out_of) == (7, 8)


def test_a_chord_that_is_added_costs_one_mark_and_is_put_on_no_beat():
    marking = marked("C: I I6 | IV iii V65/V V | I64 V7 | I")
    assert [one.time for one in marking.marks] == BEATS
    assert (marking.right, marking.out_of) == (8, 9)
    assert marking.unmarked[0].text == "line 1: iii, after IV at m2 b1, has no chord of its own in the score"


def test_a_wrong_label_is_put_on_the_chord_that_it_was_meant_for():
    marking = marked("C: I iii ii V65/V V I64 V7 I")
    assert [one.time for one in marking.marks if one.verdict == "contradicted"] == [3, 4]


def test_a_label_stays_in_the_bar_that_it_names():
    assert [one.measure for one in marked("C major\nBar 1: I\nBar 2: V7").marks] == ["1", "2"]


def test_a_blank_or_a_slip_of_the_pen_keeps_its_chord():
    marking = marked("C: I ? IV Z V I64 V7 I")
    assert [gap.time for gap in marking.unlabelled] == [3, 5]
    assert ["'Z'" in lost.reason for lost in marking.unmarked] == [True]


def test_a_forgotten_barline_is_told_and_costs_nothing():
    marking = marked("C: I I6 IV V65/V V | I64 V7 | I")
    assert (marking.right, marking.out_of) == (8, 8)
    assert "differ from the score's at bar 2" in marking.placement


def test_an_answer_with_no_key_is_told_which_was_assumed():
    assert "C major is assumed" in marked("I I6 | IV V65/V V | I64 V7 | I").placement


@pytest.mark.parametrize(
    "pivot",
    ["IV = G: bVII", "IV (G: bVII)", "IV [bVII in G]", "IV=bVII (G major)", "C: IV/G: bVII", "IV G: bVII"],
)
def test_a_pivot_is_one_chord(pivot):
    theirs, unread = read(f"C: I I6 | {pivot} V65 I | C: I64 V7 | I")
    assert [chord.start for chord in theirs.chords] == BEATS
    assert (theirs.chords[2].pivot.label, theirs.chords[2].label, unread) == ("C: IV", "G: bVII", [])


@pytest.mark.parametrize(
    "text",
    [
        "C: I I6 | IV V65/V V (half cadence) | I64 V7 | I (PAC in C)",
        "m1 C: I b4 I6\nm2 IV b2 V65/V b3 V HC\nm3 I64 b3 V7\nm4 I PAC",
    ],
)
def test_cadences_lie_at_their_chords(text):
    assert [(cadence.time, cadence.type) for cadence in read(text)[0].cadences] == [(6, "HC"), (12, "PAC")]


@pytest.mark.parametrize("text", ["m1 C: I6\nm2 V", "m1 C: I6 b2 I\nm2 V"])
def test_romantext_means_what_it_says(text):
    marking = marked(text)
    assert (marking.marks[0].time, marking.marks[-1].time, marking.placement) == (0, 4, "")


@pytest.mark.parametrize(
    "text",
    [
        "G: I | I6 V vi",
        "G: I I6 V vi",
        "G major\nPickup: I\nBar 1: I6 V vi",
        "G major\n1. I\n2. I6 V vi\n3. I6 IV",
        "m0 G: I\nm1 I6 V vi",
    ],
)
def test_a_pickup_may_be_written_in_any_way(text):
    score = tonalgraph.read_score(tonalgraph.example("chorale"))
    key = [(0, "I"), (1, "I6"), (2, "V"), (3, "vi"), (5, "I6"), (6, "IV"), (9, "V")]
    guide = Analysis.build([Span(start, Reading("G", numeral)) for start, numeral in key], score)
    theirs, unread = read(text, (score, guide))
    assert ([chord.start for chord in theirs.chords[:4]], unread) == ([0, 1, 2, 3], [])


@pytest.mark.parametrize("text", ["I think that this is a hymn.", "C major\nBar 40: I V"])
def test_a_text_with_nothing_to_mark_is_refused(text):
    with pytest.raises(InputError, match=r"answer\.txt"):
        read(text)


def test_a_key_that_is_never_established_is_contradicted_though_the_notes_are_right():
    text = "F: V V6 | I VI65 V/V | V64 V7/V | V"
    marking = marked(text)
    assert marking.right == 0
    brief = "C: I F: V6 | I C: V65/V V | I64 V7 | I"
    assert "does not establish F major" in marked(brief).marks[2].reason
    assert mark(read(brief)[0], HYMN[1], HYMN[0]).right == 8


@pytest.mark.parametrize("middle", ["V65/V V", "G: V65 I", "G: V65 C: V"])
def test_an_applied_chord_may_be_written_as_a_brief_modulation(middle):
    marking = marked(f"C: I I6 | IV {middle} | C: I64 V7 | I")
    assert (marking.right, marking.out_of) == (8, 8)


def test_a_modulation_does_not_reach_back_past_the_note_that_cancels_it():
    music = exercise(("I", 2), ("V7", 2), ("I", 2), ("vi", 2), ("V7/V", 4), ("V", 4))
    marking = marked("G: IV V7/IV | IV ii | V7 | I", music)
    assert [one.verdict == "contradicted" for one in marking.marks] == [
        True,
        True,
        False,
        False,
        False,
        False,
    ]


def test_an_applied_chord_named_by_its_root_is_pointed_out():
    marking = marked("C: I I6 | IV II65 V | I64 V7 | I")
    assert [(one.verdict, one.applied) for one in marking.marks if one.applied] == [("defensible", "V65/V")]
    assert "root alone" in marking.marks[3].reason
    assert any("II65 for V65/V" in line for line in Review(HYMN[0], marking).summary())


def by_key(notes, numerals):
    score = chords(notes)
    starts = sorted(set(score.notes["onset"].tolist()))
    spans = [
        Span(start, Reading("C", numeral)) for start, numeral in zip(starts, numerals.split(), strict=True)
    ]
    return score, Analysis.build(spans, score)


def test_where_every_chord_has_a_ninth_a_label_need_not_name_it():
    music = by_key("D3 F3 A3 C4 E4 | G2 F3 A3 B3 E4 | C2 E3 G3 B3 D4", "ii7 V7 Imaj7")
    assert marked("C: ii7 V7 Imaj7", music).right == 3
    assert marked("C: IVmaj7 v7 vi7", music).right == 0


def test_a_broken_chord_with_no_label_does_not_spoil_the_one_before():
    score = voices("C4 E4 G4 E4 | A4 C5 F4 C5 | G4 B4 D5 B4 | C5 G4 E4 C4")
    key = [Span(4 * bar, Reading("C", numeral)) for bar, numeral in enumerate(["I", "IV", "V", "I"])]
    marking = marked("C: I | | V | I", (score, Analysis.build(key, score)))
    assert (marking.right, [gap.time for gap in marking.unlabelled]) == (3, [4])


def test_a_drill_of_seventh_chords_is_not_taken_for_jazz():
    music = by_key("F3 A3 D4 C5 | F3 G3 D4 B4 | E3 G3 C4 B4 | A2 F3 C4 D4", "ii65 V42 Imaj65 ii43")
    assert marked("C: IV V42 Imaj65 ii43", music).marks[0].verdict == "contradicted"


def test_a_modal_piece_is_in_the_key_on_whose_chord_it_begins_and_ends():
    music = by_key("G2 B3 D4 G4 | F2 A3 C4 F4 | C3 G3 C4 E4 | G2 B3 D4 G4", "V IV I V")
    assert marked("G: I bVII IV I", music).right == 4
    assert marked("G: I bVII IV", music).right == 3
