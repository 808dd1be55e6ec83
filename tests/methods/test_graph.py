"""The learned tonal graph, with the shipped weights."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, labels, voices

import tonalgraph
from tonalgraph import Key
from tonalgraph.graphs.tonal import solver, weights
from tonalgraph.methods import graph, thesis

MAJOR, MINOR = "C3 E4 G4 C5", "C3 Eb4 G4 C5"
DOMINANT = "G2 D4 G4 B4"
PROGRESSIONS = {
    "applied dominant": (
        f"{MAJOR} | F#3 D4 A4 C5 | G3 D4 G4 B4 | G2 D4 F4 B4 | {MAJOR}",
        "C: I V65/V V V7 I",
    ),
    "cadential 6/4": (f"{MAJOR} | F3 D4 A4 D5 | G3 E4 G4 C5 | G2 D4 F4 B4 | {MAJOR}", "C: I ii6 Cad64 V7 I"),
    "passing 6/4": (
        f"{MAJOR} | A2 F4 A4 C5 | G2 E4 G4 C5 | F2 F4 A4 C5 | {DOMINANT} | {MAJOR}",
        "C: I IV6 I64 IV V I",
    ),
    "Neapolitan": (f"{MINOR} | F3 F4 Ab4 Db5 | G3 D4 G4 B4 | {MINOR}", "c: i N6 V i"),
    "Italian sixth": (f"{MINOR} | Ab2 C4 F#4 C5 | {DOMINANT} | {MINOR}", "c: i It6 V i"),
    "French sixth": (f"{MINOR} | Ab2 D4 F#4 C5 | {DOMINANT} | {MINOR}", "c: i Fr43 V i"),
    "German sixth": (
        f"{MINOR} | Ab2 Eb4 F#4 C5 | G2 Eb4 G4 C5 | {DOMINANT} | {MINOR}",
        "c: i Ger65 Cad64 V i",
    ),
    "German sixth in major": (
        f"{MAJOR} | Ab2 Eb4 F#4 C5 | G2 E4 G4 C5 | {DOMINANT} | {MAJOR}",
        "C: I Ger65 Cad64 V I",
    ),
    "deceptive cadence": (f"{MAJOR} | F3 F4 A4 C5 | G3 D4 F4 B4 | A3 C4 E4 C5", "C: I IV V7 vi"),
    "Picardy third": (f"{MINOR} | Ab2 Eb4 Ab4 C5 | F2 F4 Ab4 C5 | {DOMINANT} | {MAJOR}", "c: i VI iv V I"),
    "mixture": (f"{MAJOR} | F3 F4 A4 C5 | F3 F4 Ab4 C5 | {MAJOR} | {DOMINANT} | {MAJOR}", "C: I IV iv I V I"),
}


@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize("name", PROGRESSIONS)
def test_textbook_progressions(name, signed):
    music, expected = PROGRESSIONS[name]
    signature = Key.parse(expected[0]).signature if signed else None
    assert labels(graph.analyze(chords(music, signature=signature))) == expected


def test_a_modulation_to_the_dominant():
    home = f"{MAJOR} | F3 F4 A4 C5 | G3 D4 G4 B4 | {MAJOR} | A2 E4 A4 C5"
    away = "D3 D4 F#4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5 | D3 D4 G4 B4 | D3 C4 F#4 A4 | G2 B3 D4 G4 | G2 B3 D4 G4"
    analysis = tonalgraph.analyze(chords(f"{home} | {away}", signature=0))
    assert labels(analysis).startswith("C: I IV V")
    assert labels(analysis).endswith("V7 I IV Cad64 V7 I")
    assert analysis.chords[-1].key == "G"


@pytest.mark.parametrize("length", [0.25, 0.5])
def test_an_alberti_bass_is_one_chord(length):
    figures = ["C4 G4 E4 G4", "D4 G4 F4 G4", "C4 G4 E4 G4", "C4 A4 F4 A4", "B3 G4 D4 G4", "C4 G4 E4 G4"]
    left = " ".join(f"{note}:{length}" for figure in figures for note in figure.split() * int(1 / length))
    score = voices("C5:2 E5:1 G5 | B4:3 D5:1 | C5:4 | A5:2 C6 | G5:2 D5 | E5:4", left, signature=0)
    assert labels(graph.analyze(score)) == "C: I V43 I IV64 V6 I"


EXAMPLES = {name: tonalgraph.read_score(tonalgraph.example(name)) for name in ("chorale", "sonatina")}


@given(st.sampled_from(sorted(EXAMPLES)), st.integers(-6, 6))
def test_transposing_a_score_transposes_its_analysis(name, fifths):
    moved = EXAMPLES[name].transposed(fifths=fifths, semitones=(7 * fifths + 6) % 12 - 6)
    before, after = graph.analyze(EXAMPLES[name]).chords, graph.analyze(moved).chords
    assert [(c.start, c.parsed()[0].tonic + fifths, c.numeral) for c in before] == [
        (c.start, c.parsed()[0].tonic, c.numeral) for c in after
    ]
    assert [c.confidence for c in after] == pytest.approx([c.confidence for c in before], abs=0.002)


@given(st.integers(-6, 6))
def test_respelling_a_score_respells_the_thesis_analysis(fifths):
    score = chords(PROGRESSIONS["cadential 6/4"][0])
    moved = thesis.analyze(score.transposed(fifths=fifths, semitones=(7 * fifths + 6) % 12 - 6))
    assert labels(moved) == labels(thesis.analyze(score)).replace("C:", f"{Key(fifths)}:")


def test_every_chord_has_a_confidence_and_other_readings():
    for chord in graph.analyze(EXAMPLES["sonatina"]).chords:
        shares = [other.confidence for other in chord.alternatives]
        assert shares
        assert shares == sorted(shares, reverse=True)
        assert 0 < chord.confidence <= chord.confidence + sum(shares) <= 1.001
        assert chord.label not in [other.label for other in chord.alternatives]


def test_windows_do_not_show_in_a_long_piece(monkeypatch):
    score = chords(" | ".join([PROGRESSIONS["cadential 6/4"][0], PROGRESSIONS["Neapolitan"][0]] * 30))
    whole = graph.analyze(score)
    monkeypatch.setattr(solver, "_WINDOW", 50)
    assert labels(graph.analyze(score)) == labels(whole)


@pytest.mark.parametrize(
    "pin", ["m3 b3 G: IV", "m3 b3 Gb: V+7/bVI", "m3 b2.75 e: Ger65", "m3 b3 F#: I", "m3 G: Cad64"]
)
def test_a_pin_is_kept_however_strange(pin):
    analysis = tonalgraph.analyze(EXAMPLES["chorale"], pins=[pin])
    place, label = pin[: pin.rindex(" ", 0, pin.index(":"))], " ".join(pin.split()[-2:])
    chord = analysis.chord_at(9 + float(place.partition("b")[2] or 1) - 1)
    assert (chord.label, chord.pinned) == (label, True)
    assert analysis.chords[-1].label == "G: I"


def test_the_rest_is_solved_around_a_pinned_key():
    assert "D" in {chord.key for chord in tonalgraph.analyze(EXAMPLES["chorale"]).chords}
    pinned = tonalgraph.analyze(EXAMPLES["chorale"], pins=["m2-4 G:"])
    assert {chord.key for chord in pinned.chords if chord.measure in "234"} == {"G"}
    assert pinned.chord_at(12).label == "G: V/V"


def test_more_keys_may_be_pinned_in_a_bar_than_it_has_slots():
    keys = ["C", "D", "E", "F#", "Ab", "Bb"]
    pins = [f"m3 b{1 + index / 2} {key}: I" for index, key in enumerate(keys)]
    analysis = tonalgraph.analyze(EXAMPLES["chorale"], pins=pins)
    assert [analysis.chord_at(9 + index / 2).key for index in range(6)] == keys


def test_the_dials_turn_the_right_way():
    def analysed(**gains):
        return graph.analyze(EXAMPLES["chorale"], weights=weights.load().with_gains(gains)).chords

    assert len({chord.key for chord in analysed(modulates=0.1)}) == 1
    assert len({chord.key for chord in analysed(modulates=3)}) > 1
    assert len(analysed(segments=0.2)) < len(analysed()) < len(analysed(segments=5))


@given(st.fixed_dictionaries({name: st.sampled_from([0, 1, 10]) for name in weights.GAINS}))
def test_extreme_gains_still_give_probabilities_and_keep_pins(gains):
    analysis = tonalgraph.analyze(
        EXAMPLES["chorale"], weights=weights.load().with_gains(gains), pins=["m3 Eb: ii"]
    )
    assert all(0 <= chord.confidence <= 1 for chord in analysis.chords)
    assert analysis.chord_at(9).label == "Eb: ii"


@pytest.mark.parametrize("music", ["C4", "r:9 C4:1", "C4:40", "C0+B8:1/7"])
def test_the_smallest_scores_get_a_chord(music):
    assert graph.analyze(voices(music)).chords


@pytest.mark.parametrize("rests", [3, 11])
def test_rests_before_a_pickup_change_nothing(rests):
    music = PROGRESSIONS["Neapolitan"][0]
    plain = graph.analyze(chords(music, each=1, pickup=1)).chords
    padded = graph.analyze(chords("r |" * rests + music, each=1)).chords
    assert [(c.start - rests, c.label) for c in padded] == [(c.start, c.label) for c in plain]
    assert [c.confidence for c in padded] == pytest.approx([c.confidence for c in plain], abs=0.02)


@pytest.mark.parametrize("method", ["graph", "thesis"])
def test_a_pin_in_the_opening_rests_holds_for_the_first_chord(method):
    score = chords(f"r | r | r | {MAJOR} | {DOMINANT}")
    assert tonalgraph.analyze(score, method=method, pins=["m1 G: IV"]).chords[0].label == "G: IV"
    with pytest.raises(tonalgraph.UsageError, match="conflict"):
        tonalgraph.analyze(score, method=method, pins=["m1 G: IV", "m2 F: V"])
