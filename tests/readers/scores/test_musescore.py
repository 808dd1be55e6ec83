"""MuseScore files: what sounds otherwise than it is stored, printed harmony, and version 2."""

import pytest
from music import pitch
from reading import heard, numbers, timed

from tonalgraph.errors import ScoreWarning
from tonalgraph.model.printed import Figure
from tonalgraph.readers import parse_score
from tonalgraph.theory.symbols import parse_symbol

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")
METRE = "<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>"
REST = "<Rest><durationType>measure</durationType><duration>4/4</duration></Rest>"


def head(name, extra=""):
    midi, fifths = pitch(name)
    return f"<Note><pitch>{midi}</pitch><tpc>{fifths + 14}</tpc>{extra}</Note>"


def chord(*heads, value="whole", extra=""):
    notes = "".join(one if "<" in one else head(one) for one in heads)
    return f"<Chord>{extra}<durationType>{value}</durationType>{notes}</Chord>"


def read(*staves, setups=None, instrument="", version="3.02"):
    """One instrument. Each staff is a list of the contents of its measures."""
    listed = "".join(f"<Staff>{setup}</Staff>" for setup in setups or [""] * len(staves))
    wrapper = "<Measure>{}</Measure>" if version < "3" else "<Measure><voice>{}</voice></Measure>"
    music = "".join(
        f"<Staff>{''.join(wrapper.format(METRE * (not i) + bar) for i, bar in enumerate(bars))}</Staff>"
        for bars in staves
    )
    part = f"<Part>{listed}<Instrument>{instrument}</Instrument></Part>"
    return parse_score(f'<museScore version="{version}"><Score>{part}{music}</Score></museScore>'.encode())


def change(content):
    return f"<InstrumentChange><Instrument>{content}</Instrument></InstrumentChange>"


def capo(fret):
    return f'<StaffText><capo fretId="{fret + 1}"/><text>Capo {fret}</text></StaffText>'


@pytest.mark.parametrize(
    ("bars", "names"),
    [
        ([chord(head("B4", "<head>slash</head>")), chord("D5")], "D5"),
        ([chord("G3", head("C4", "<head>diamond</head>"))], "G5"),
        ([chord(head("A4", "<play>0</play>")) + "</voice><voice>" + chord(head("B4", "<visible>0</visible>"))], "A4"),
        ([chord("C4"), capo(3) + chord("C4"), chord("G3"), capo(0) + chord("C4")], "C4 Eb4 Bb3 C4"),
        (["<Capo><active>1</active><fretPosition>2</fretPosition></Capo>" + chord("E4")], "F#4"),
        ([chord("G4"), change("<useDrumset>1</useDrumset>") + chord("D2"), change("") + chord("B4")], "G4 B4"),
        ([chord("G4"), "<Clef><concertClefType>PERC</concertClefType></Clef>" + chord("D2")], "G4"),
        ([chord(head("G4", "<tuning>-100</tuning>"))], "F#4"),
        ([chord("G4"), "<RepeatMeasure><duration>4/4</duration></RepeatMeasure>"], "G4 G4"),
    ],
)  # fmt: skip
def test_what_sounds(bars, names):
    assert heard(read(bars)) == names


def test_a_drummer_takes_up_the_marimba():
    bars = [chord("D2"), chord("D2", value="half") + change("") + chord("E5", value="half")]
    drums = {"setups": ['<StaffType group="percussion"/>'], "instrument": "<useDrumset>1</useDrumset>"}
    assert timed(read(bars, **drums)) == [(6, 8, "E5")]


def test_a_capo_raises_every_staff_of_its_instrument_and_the_key():
    score = read([chord("E4")], [capo(2) + chord("C3")])
    assert (heard(score), score.bars[0].key_signature) == ("D3 F#4", 2)


@pytest.mark.parametrize(("lower", "names"), [("E4", "E4"), ("E3", "E3 E4")])
def test_linked_staves_are_read_once_if_they_are_copies(lower, names):
    links = ["<linkedTo>2</linkedTo>", "<linkedTo>1</linkedTo>"]
    assert heard(read([chord("E4")], [chord(lower)], setups=links)) == names


def test_a_small_staff_of_an_instrument_is_an_ossia():
    with pytest.warns(ScoreWarning, match="the ossia in bar 2 was left out"):
        score = read([REST, chord("F5")], [chord("C4")] * 2, setups=["<small>1</small>", ""])
    assert heard(score) == "C4 C4"


@pytest.mark.parametrize(
    ("bar", "message"),
    [
        (chord(head("G4", "<Bend/>")), "a bend in bar 1"),
        (chord(head("G4", "<tuning>50</tuning>")), "microtones"),
        ("<StaffText><text>Capo: IV</text></StaffText>" + chord("G4"), "a capo given in words"),
        ("<Capo><fretPosition>2</fretPosition><string><apply>0</apply></string></Capo>" + chord("G4"), "some of the"),
    ],
)  # fmt: skip
def test_what_is_not_read_is_named(bar, message):
    with pytest.warns(ScoreWarning, match=message):
        assert heard(read([bar])) == "G4"


def test_chord_symbols_sound_as_their_instrument_and_analyses_are_passed_over():
    marks = [
        "<root>16</root><name>m7</name><base>13</base>",
        "<harmonyType>1</harmonyType><name>V7</name>",
        "<harmonyType>2</harmonyType><function>4</function>",
        "<root>13</root><name>.V7</name>",
        "<name>N.C.</name>",
    ]
    clarinet = "<transposeDiatonic>-1</transposeDiatonic><transposeChromatic>-2</transposeChromatic>"
    score = read([f"<Harmony>{mark}</Harmony>{chord('C5')}" for mark in marks], instrument=clarinet)
    assert score.printed.symbols == (parse_symbol("Cm7/Eb"), parse_symbol("N.C.", 16))


def test_figures_under_a_held_note():
    def figure(item):
        return f"<FiguredBass><ticks>1/2</ticks><FiguredBassItem>{item}</FiguredBassItem></FiguredBass>"

    back = "<location><fractions>-1/2</fractions></location>"
    score = read([figure("<digit>4</digit>") + chord("E3") + back + figure("<prefix>4</prefix>")])
    assert [(one.time, one.stack) for one in score.printed.figures] == [
        (0, (Figure(4),)),
        (2, (Figure(3, "#"),)),
    ]


def test_version_two():
    """It has a triplet under an octave line, a tie, a second voice, a repeated bar and two endings."""
    triplet = '<Tuplet id="1"><normalNotes>2</normalNotes><actualNotes>3</actualNotes></Tuplet>'
    triplet += "".join(
        chord(name, value="quarter", extra="<Tuplet>1</Tuplet>") for name in ("C5", "D5", "E5")
    )
    first = f'<Ottava id="2"><subtype>8va</subtype></Ottava>{triplet}<endSpanner id="2"/>'
    first += chord(head("G4", '<Tie id="3"/>'), value="half")
    second = chord("G4") + "<tick>2880</tick>" + chord("B3", value="half", extra="<track>1</track>")
    third = '<endRepeat/><Volta id="4"><endings>1</endings></Volta>' + chord("D4")
    again = '<RepeatMeasure><durationType>measure</durationType><duration z="4" n="4"/></RepeatMeasure>'
    fourth = f'<endSpanner id="4"/><Volta id="5"><endings>2</endings></Volta>{again}<endSpanner id="5"/>'
    score = read([first, second, third, "<irregular/>" + fourth, chord("C4")], version="2.06")
    assert heard(score) == "C6 D6 E6 G4 B3 D4 D4 C4"
    assert (timed(score)[3:5], numbers(score)) == ([(2, 8, "G4"), (6, 8, "B3")], "1 2 3a 3b 4")


@pytest.mark.parametrize(
    ("bar", "message"),
    [
        (REST.replace("</Rest>", "<Symbol><name>repeat1Bar</name></Symbol></Rest>"), "or a symbol in bar 2"),
        (chord(head("C4", "<Accidental><subtype>accidentalQuarterToneFlatStein</subtype></Accidental>")), "microtones"),
    ],
)  # fmt: skip
def test_signs_that_are_only_drawn_are_named(bar, message):
    with pytest.warns(ScoreWarning, match=message):
        read([chord("G4"), bar])
