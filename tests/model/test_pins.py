"""Places and pins."""

import pytest
from music import chords

from tonalgraph import UsageError
from tonalgraph.model.pins import parse_pins, parse_place

BARS = chords("|".join(["C4"] * 13), each=1, metre="3/4", pickup=1).bars


@pytest.mark.parametrize(
    ("place", "time"),
    [("m0", 0), ("m0 b3", 0), ("m1", 1), ("m2 b2.5", 5.5), ("m2b2", 5), ("m1 b1.33", 4 / 3)],
)
def test_a_place_counts_beats_from_the_barline(place, time):
    assert parse_place(place, BARS) == pytest.approx(time)


@pytest.mark.parametrize(
    ("text", "start", "end"), [("m2-3 G:", 4, 10), ("m2 G:", 4, 7), ("m2 b2-m3 b1 G: V7", 5, 7)]
)
def test_a_pin_may_span_bars_or_beats(text, start, end):
    (pin,) = parse_pins([text], BARS)
    assert (pin.start, pin.end, pin.key.name) == (start, end, "G")


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        (["m9 G: V"], "no bar 9"),
        (["m2 b4 G: V"], "bar 2 has no beat 4"),
        (["m0 b1 G: V"], "bar 0 has no beat 1"),
        (["m2 G: W7"], "not a Roman numeral"),
        (["m2 H: V7"], "not a key"),
        (["m2 V7"], "a key"),
        (["m3-2 G:"], "ends before it starts"),
        (["m2 G: V", "m2 b1 G: I"], "conflict"),
        (["m1-3 G:", "m2 b2 C: I"], "conflict"),
    ],
)
def test_a_bad_pin_is_named_with_its_cause(pins, cause):
    with pytest.raises(UsageError, match=cause) as error:
        parse_pins(pins, BARS)
    assert pins[-1] in str(error.value)


def test_a_reading_may_lie_inside_a_pinned_key():
    assert len(parse_pins(["m1-3 G:", "m2 b2 G: V7"], BARS)) == 2


@pytest.mark.parametrize(
    "typed",
    [
        "m.2 beat 2.5 F# minor: vii°6/5 of iv",
        "Bar 2, b2,5: F sharp minor: viidim65/iv",
        "M2 F♯m: b2.5 viiº⁶₅/iv",
        "2. B2.5 fis-moll: vii0 65/iv",
        "m2b2.5 f#:viio65/iv",
        "m2 b2.5 f#: viio7b/iv :||",
        "m2 b2.5 ||: f#: viio65/iv HC",
        "m2 b2.5 b: viio65 f#: viio65/iv",
        "m2 b2.5 viio65 = f#: viio65/iv",
    ],
)
def test_a_pin_is_typed_as_romantext_is(typed):
    (pin,) = parse_pins([typed], BARS)
    assert (pin.start, pin.key.name, pin.numeral.figure(minor=True)) == (5.5, "f#", "viio65/iv")


@pytest.mark.parametrize("typed", ["mm. 2–3 B♭ major", "bars 2 to 3: B flat:", "m2-m3 B-:"])
def test_so_is_a_key_alone(typed):
    (pin,) = parse_pins([typed], BARS)
    assert (pin.start, pin.end, pin.key.name, pin.numeral) == (4, 10, "Bb", None)
