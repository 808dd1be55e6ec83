"""Passages that come again, and corrections that are carried to them."""

import random
import sys

import pytest
from music import chords, labels, voices

import tonalgraph
from tonalgraph.model import Analysis, Reading, Span, editing
from tonalgraph.model.pins import parse_pins
from tonalgraph.surface import Surface
from tonalgraph.surface.repeats.carrying import carried
from tonalgraph.theory import Key

THEME = "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5"
RESPACED = "C2 G3 E4 | F2 C4 A4 | G2 B3 D4 | C2 G3 E4"
IN_G = "G3 B4 D5 G5 | C4 C5 E5 G5 | D3 A4 D5 F#5 | G3 B4 D5 G5"
IN_F_SHARP = "F#3 A#4 C#5 | B3 D#5 F#5 | C#3 G#4 E#5 | F#3 A#4 C#5"
IN_G_FLAT = "Gb3 Bb4 Db5 | Cb4 Eb5 Gb5 | Db3 Ab4 F5 | Gb3 Bb4 Db5"
OTHER = "A2 E4 A4 C5 | D3 F4 A4 B4"


def piece(*passages):
    return chords(" | ".join(passages))


def repeats(score):
    found = Surface.of(score).repeats
    return list(zip(found.earliest.tolist(), found.semitones.tolist(), strict=True))


def test_a_passage_comes_again_in_any_spacing_and_any_key():
    found = repeats(piece(THEME, RESPACED, OTHER, IN_G))
    assert found == [(0, 0), (1, 0), (0, 0), (1, 0), (4, 0), (0, 7), (1, 7)]


@pytest.mark.parametrize(
    "again",
    [THEME.replace("F3", "A2"), THEME.replace("A4", "Ab4"), "C3 E4 G4 C5 | F3 F4 A4 C5 | " + OTHER],
    ids=["another bass", "another note", "one bar alone"],
)
def test_what_is_no_repeat(again):
    assert repeats(piece(THEME, again)) == [(bar, 0) for bar in range(4)]


@pytest.mark.parametrize("seed", range(5))
def test_transposing_the_score_changes_nothing(seed):
    chance = random.Random(seed)
    score = piece(*chance.choices([THEME, RESPACED, IN_G, IN_G_FLAT, OTHER, "r | r"], k=12), THEME)
    found = repeats(score), list(Surface.of(score).returns.of(score.end - 4, score.end))
    assert found[1]
    for fifths in range(-6, 7):
        moved = score.transposed(fifths=fifths, semitones=7 * fifths % 12 - 12 * chance.randint(0, 1))
        assert (repeats(moved), list(Surface.of(moved).returns.of(score.end - 4, score.end))) == found


def test_the_work_grows_as_the_piece_does():
    def calls(times):
        surface, events = Surface.of(piece(*[THEME, OTHER] * times)), []
        sys.setprofile(lambda *_: events.append(None))
        try:
            found = [list(surface.returns.of(bar.start, bar.end, among=4)) for bar in surface.score.bars]
        finally:
            sys.setprofile(None)
        assert len(found[-1]) == 4
        return len(events)

    assert calls(160) < 4.4 * calls(40)


def test_a_stretch_comes_again_only_if_all_of_it_does():
    returns = Surface.of(piece(THEME, OTHER, THEME, "r | r", IN_G, "r | r", THEME)).returns
    assert list(returns.of(2, 6)) == [(12, 0, 0), (24, 7, 1), (36, 0, 0)]
    assert list(returns.of(6, 10)) == []
    assert list(returns.of(16, 24)) == [(12, 7, 1)]


def test_a_bar_needs_a_neighbour_in_common_with_the_very_place():
    score = voices("C4:4 | D4:2 E4 | F4:1 E4 D4 B3 | C4:4 | D4:2 E4 | r:1 G4:3 | D4:2 E4 | F4:1 E4 D4 B3")
    assert Surface.of(score).repeats.earliest[[4, 6]].tolist() == [1, 1]
    assert [to.later for to in Surface.of(score).returns.of(24, 28)] == [-20]


def test_two_chords_are_too_few_to_come_again_in_another_key():
    assert list(Surface.of(chords(THEME, each=4)).returns.of(4, 8)) == []


def drafted(score, *keys):
    """I IV V I in each key."""
    readings = [Reading(key, numeral) for key in keys for numeral in ("I", "IV", "V", "I")]
    return Analysis.build([Span(2 * index, reading) for index, reading in enumerate(readings)], score)


def carry(analysis, text, *others):
    [new], old = parse_pins([text], analysis.bars), parse_pins(others, analysis.bars)
    return [pin.text for pin in carried(analysis, [*old, new], [new], new.start, new.end).pins]


def test_a_correction_is_carried_both_ways_in_the_key_and_spelling_of_each_place():
    draft = drafted(piece(IN_G, THEME, IN_F_SHARP, IN_G_FLAT), "G", "C", "F#", "Gb")
    assert carry(draft, "m3 b3-m4 b1 F: I exactly") == [
        "m1 b3-m2 b1 C: I exactly",
        "m5 b3-m6 b1 B: I exactly",
        "m7 b3-m8 b1 Cb: I exactly",
    ]


def test_a_key_is_carried_and_one_with_no_signature_is_respelled():
    draft = drafted(piece(THEME, IN_G_FLAT), "C", "Gb")
    assert carry(draft, "m1-2 a:") == ["m3 b1-m4 eb:"]
    assert carry(draft, "m1-2 Bb:") == ["m3 b1-m4 E:"]


def test_a_place_that_is_read_so_already_is_left_alone():
    assert carry(drafted(piece(THEME, THEME, THEME), "F", "F", "C"), "m1-2 F:") == ["m5 b1-m6 F:"]


@pytest.mark.parametrize(
    ("own", "bars"),
    [("m3 b3 C: IV", ["m5"]), ("m3-4 G:", ["m5"]), ("m3-4 C:", ["m3", "m5"]), ("m3 b1 C: I", ["m3", "m5"])],
)
def test_the_users_own_pins_are_never_overruled(own, bars):
    draft = drafted(piece(THEME, THEME, THEME), "C", "C", "C")
    assert [text[:2] for text in carry(draft, "m1 b3-m2 b1 C: ii65 exactly", own)] == bars


def test_a_neighbour_with_the_carried_reading_becomes_part_of_it():
    assert carry(drafted(piece(THEME, THEME), "C", "C"), "m1 b3-m2 b1 C: V exactly") == [
        "m3 b3-m4 b3 C: V exactly"
    ]


def test_a_moved_boundary_is_carried():
    score = voices("E4 G4 A4 C5 | B4 D5 C5:2 | E4:1 G4 A4 C5 | B4 D5 C5:2", "C3:2 F3 | G3 C3 | C3 F3 | G3 C3")
    numerals = ("I", "IV", "V", "vi") * 2
    draft = Analysis.build([Span(2 * index, Reading("C", n)) for index, n in enumerate(numerals)], score)
    pins = editing.move_start(draft, (), 1, 3)
    assert [(pin.start, pin.end) for pin in carried(draft, pins, pins, 0, 4).pins] == [(8, 11), (11, 12)]


def test_the_carried_pins_are_obeyed():
    score = piece(THEME, IN_G)
    pins = editing.set_key(tonalgraph.analyze(score), (), 0, 8, Key.parse("F"))
    more = carried(tonalgraph.analyze(score, pins=pins[0].text), pins, pins, 0, 8).pins
    assert labels(tonalgraph.analyze(score, pins=[pin.text for pin in (*pins, *more)])).endswith(
        "C: V I V/V V"
    )
