"""What a teacher tries first: any chord gets a numeral that has its notes, in the key that a musician hears."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from music import chords, labels, voices

import tonalgraph
from tonalgraph import Key
from tonalgraph.methods import graph
from tonalgraph.model import BarMap, Score, WrittenBar, WrittenNote
from tonalgraph.theory import quality as q

PLAIN = (
    q.MAJOR,
    q.MINOR,
    q.DIMINISHED,
    q.AUGMENTED,
    q.DOMINANT_SEVENTH,
    q.MAJOR_SEVENTH,
    q.MINOR_SEVENTH,
    q.HALF_DIMINISHED,
    q.DIMINISHED_SEVENTH,
)
C, c, F, G7 = "C3 E4 G4 C5", "C3 Eb4 G4 C5", "F3 F4 A4 C5", "G2 F4 G4 B4"


def four_parts(tones, bass):
    """Pitches and spellings, from the bass up. A triad doubles its bass."""
    upper = tones if len(tones) == 3 else [tone for tone in tones if tone != bass]
    return [(41 + (7 * bass - 41) % 12, bass), *sorted((60 + 7 * tone % 12, tone) for tone in upper)]


@settings(max_examples=300)
@given(st.integers(-5, 5), st.booleans(), st.sampled_from(PLAIN), st.integers(-5, 7), st.integers(0, 3))
def test_any_plain_chord_gets_a_numeral_with_its_notes_and_its_bass(
    signature, minor, quality, root, inversion
):
    key = Key(signature + 3 * minor, minor)
    tones = [key.tonic + root + tone for tone in quality.tones]
    bass = tones[inversion % len(tones)]
    tonic, subdominant = ([low, low + (-3 if minor else 4), low + 1] for low in (key.tonic, key.tonic - 1))
    dominant = [key.tonic + 1 + tone for tone in q.DOMINANT_SEVENTH.tones]
    rest = [four_parts(each, each[0]) for each in (tonic, subdominant, dominant, tonic)]
    notes = [
        WrittenNote(2 * index, 2 * index + 2 + 2 * (index == 4), *note, part=3 - voice)
        for index, chord in enumerate([rest[0], four_parts(tones, bass), *rest[1:]])
        for voice, note in enumerate(chord)
    ]
    analysis = graph.analyze(
        Score.build(notes, BarMap.build([WrittenBar("", 4, key_signature=signature)] * 3))
    )
    heard, numeral = analysis.chord_at(2).parsed()
    assert {tone % 12 for tone in numeral.tones(heard)} == {tone % 12 for tone in tones}
    assert (heard.tonic + numeral.bass) % 12 == bass % 12


@pytest.mark.parametrize(
    ("music", "signature", "expected"),
    [
        (f"{C} | {F} | G2 F4 B4 A5 | {C}", 0, "C: I IV V9 I"),
        (f"{c} | F3 F4 Ab4 C5 | G2 F4 B4 Ab5 | {c}", -3, "c: i iv V9 i"),
        (f"{C} | {F} | G2 D#4 G4 B4 | {C}", 0, "C: I IV V+ I"),
        (f"{C} | F3 D4 Ab4 C5 | {G7} | {C}", 0, "C: I iiø65 V7 I"),
        (f"{C} | C3 D#4 F#4 A4 | {C} | {G7} | {C}", 0, "C: I #iio42 I V7 I"),
        (f"{C} | Ab2 Eb4 Ab4 C5 | Bb2 D4 F4 Bb4 | {C}", 0, "C: I bVI bVII I"),
        (f"{C} | D#3 A4 B4 F#5 | E3 G4 B4 E5 | {F} | {G7} | {C}", 0, "C: I V65/iii iii IV V7 I"),
    ],
    ids=[
        "ninth",
        "minor ninth",
        "augmented",
        "mixture",
        "common tone",
        "flat seventh",
        "applied",
    ],
)
def test_numerals_are_composed(music, signature, expected):
    assert labels(graph.analyze(chords(music, signature=signature))) == expected


def test_an_arpeggio_is_one_chord():
    score = voices("D4:.5 F#4 A4 D5 F#5 D5 A4 F#4 | A3 C#4 E4 G4 A4 G4 E4 C#4 | D4:4", signature=2)
    assert labels(graph.analyze(score)) == "D: I V7 I"


A7, D7, E7 = "A2 E4 G4 C#5", "D3 F#4 A4 C5", "E3 D4 G#4 B4"
D, Dm7 = "D3 F#4 A4 D5", "D3 F4 A4 C5"


@pytest.mark.parametrize(
    ("music", "signature", "expected"),
    [
        (
            " | ".join([A7, D7, A7, A7, D7, D7, A7, A7, E7, D7, A7, A7]),
            3,
            "A: Id7 IVd7 Id7 IVd7 Id7 V7 IVd7 Id7",
        ),
        (f"{D} | {C} | G2 D4 G4 B4 | {D} | {C} | {D}", 2, "D: I bVII IV I bVII I"),
        (f"{Dm7} | {G7} | {Dm7} | {G7} | {Dm7}", 0, "d: i7 IV7 i7 IV7 i7"),
    ],
    ids=["blues", "Mixolydian", "Dorian"],
)
def test_the_popular_style_hears_a_song_around_its_own_tonic(music, signature, expected):
    assert labels(tonalgraph.analyze(chords(music, each=4, signature=signature), style="popular")) == expected


def test_gains_apply_to_the_weights_of_the_style(tmp_path):
    (tmp_path / "gains.toml").write_text("[gains]\nbass = 1\n")
    score = tonalgraph.example()
    plain, gained = (
        tonalgraph.analyze(score, style="popular", weights=w) for w in (None, tmp_path / "gains.toml")
    )
    assert gained.chords == plain.chords != tonalgraph.analyze(score).chords


@pytest.mark.parametrize(
    ("options", "cause"), [({"style": "folk"}, "folk"), ({"style": "popular", "method": "hmm"}, "graph")]
)
def test_a_style_that_cannot_be_had_is_refused(options, cause):
    with pytest.raises(tonalgraph.UsageError, match=cause):
        tonalgraph.analyze(tonalgraph.example(), **options)


@pytest.mark.parametrize("each", [1, 2, 4])
@pytest.mark.parametrize(
    ("music", "signature", "expected"),
    [
        (f"{C} | A2 E4 A4 C5 | {D7} | G2 D4 G4 B4", 0, "C: I vi V7/V V"),
        (f"{C} | G2 D4 G4 B4 | {C} | F#3 D4 A4 C5 | G3 D4 G4 B4", 0, "C: I V I V65/V V"),
        (f"{c} | Ab2 Eb4 Ab4 C5 | {D7} | G2 D4 G4 B4", -3, "c: i VI V7/V V"),
    ],
)
def test_a_half_cadence_is_not_a_modulation(music, signature, expected, each):
    assert labels(graph.analyze(chords(music, each=each, signature=signature))) == expected


@pytest.mark.parametrize("each", [1, 2, 4])
def test_a_full_cadence_in_the_dominant_is_one(each):
    music = f"{C} | G2 D4 G4 B4 | {C} | A2 E4 A4 C5 | D3 D4 G4 B4 | D3 C4 F#4 A4 | G2 B3 D4 G4"
    assert graph.analyze(chords(music, each=each, signature=0)).chords[-1].label == "G: I"


def test_a_full_cadence_confirms_its_key():
    analysis = tonalgraph.analyze(tonalgraph.example("sonatina"))
    assert {str(chord.key) for chord in analysis.chords if 16 <= chord.start < 32} == {str(Key.parse("F"))}


def test_a_picardy_close_is_a_tonic():
    from music21 import corpus

    assert tonalgraph.analyze(corpus.getWork("bach/bwv66.6")).chords[-1].label == "f#: I"
