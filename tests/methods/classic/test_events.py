"""The examples of the report KY1601, and the flow tables' file."""

import pytest
from music import chords, labels

from tonalgraph.errors import InputError
from tonalgraph.learning.classic.events import FIGURES, as_workbook, read_excerpt, readings, train
from tonalgraph.methods.classic.events import analyze, flows
from tonalgraph.methods.classic.events.matching import Attack, match_bar, remove_no_flow
from tonalgraph.methods.classic.events.progression import Machine
from tonalgraph.methods.classic.events.selection import resolve_dissonances, resolve_seventh, select
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.methods.classic.pitch_sets import pitches
from tonalgraph.support.resources import EXAMPLES, WEIGHTS
from tonalgraph.theory import Key, Pitch
from tonalgraph.theory import quality as q

TABLES = flows.load()
CSV = (WEIGHTS / "events.csv").read_text("utf-8-sig")
EXCERPT = """ex24a.xml  String Quartet Op. 76 No. 6, II, mm. 31-39  Haydn
Bb Major 6
Bb_maj_0
F_dom7_2
Bb maj 0
Eb_maj7_0
C_min_0
C_dom7_1
B Major 3 // a modulation
B_maj_1
A#_dim_2
B_maj_2
"""


def notes(names):
    return pitches(Pitch.parse(name).fifths for name in names.split())


def chord(names):
    return next(known for known in TABLES.keys_of if known.pitches == notes(names))


def event(names, *possible):
    found = tuple(map(chord, possible or [names]))
    return Attack(0, notes(names), notes(names), found, found)


def bar_15():
    return match_bar(15, [notes(names) for names in ("A C D", "D", "G# B D", "A C D")], TABLES)


def test_acoustic_sustain_in_bar_15():
    expected = ("D A C", "D G# A B C", "D G# A B C", "G# A B C D")
    assert [event.sustained for event in bar_15()] == [notes(names) for names in expected]


def test_the_possible_chords_of_bar_15():
    """The report's list, and A C Eb, which also shares two notes with the first event."""
    first = {chord(names) for names in ("A C E", "D F A", "D F# A", "F A C", "F# A C", "A C Eb")}
    assert [set(event.possible) for event in bar_15()] == [first, *[first | {chord("G# B D")}] * 3]


def test_the_selection_and_the_seventh_of_bar_15():
    previous, progression = chord("E G B"), [chord("A C E"), chord("D F# A")]
    for event in bar_15():
        previous = select(event, progression, previous)
        assert previous == chord("D F# A")
    assert resolve_seventh(bar_15()[0], previous, Key.parse("G"), TABLES) == chord("D F# A C")
    assert resolve_seventh(bar_15()[0], previous, Key.parse("D"), TABLES) == previous


def test_a_seventh_matches_exactly_as_its_triads():
    assert set(match_bar(0, [notes("G B D F")], TABLES)[0].possible) == {chord("G B D"), chord("B D F")}


def test_a_chord_with_no_flow_is_removed():
    events = [event("C E", "C E G", "F# A# C#"), event("F A C")]
    remove_no_flow(events, TABLES)
    assert events[0].possible == (chord("C E G"),)


def test_a_lasting_dissonance_corrects_the_chord():
    events = [event("A C E", "C E G", "A C E")] * 2
    assert resolve_dissonances(events, [chord("C E G")] * 2) == [chord("A C E")] * 2
    passing = [event("C E G"), events[0]]
    assert resolve_dissonances(passing, [chord("C E G")] * 2) == [chord("C E G")] * 2


def test_the_key_changes_where_it_has_no_flow():
    """Section 6.2: C sharp minor cannot go from E major to E minor."""
    music = ("C# E G#", "G# B# D#", "C# E G#", "A C# E", "F# A C#", "G# B# D#", "C# E G#", "E G# B")
    music += ("E G B", "F# A# C#", "B D F#")
    keys = [state.key.name for state in Machine([event(names) for names in music], TABLES).run()]
    assert keys == ["c#"] * 8 + ["b"] * 3


def test_the_tolerance_forces_a_modulation(tmp_path):
    score = chords(
        "C3 E4 G4 | G2 D4 B4 | C3 E4 G4 | F3 C4 A4 | C3 E4 G4 | F3 C4 A4 | C3 E4 G4 | F3 C4 A4", each=4
    )
    (tmp_path / "patient.csv").write_text(
        CSV.replace("tolerance,-0.5", "tolerance,-100").replace("look_ahead,4", "look_ahead,3"), "utf-8"
    )
    assert labels(analyze(score, weights=tmp_path / "patient.csv")) == "C: I V I IV I IV I IV"
    assert analyze(score).chords[-1].label == "F: I"


def test_i_to_v_is_right_and_iv_to_i_is_wrong():
    right, wrong = readings([(Key.parse("C"), [KeylessChord(0, q.MAJOR), KeylessChord(1, q.MAJOR)])])
    named = [
        {(FIGURES[0][a], FIGURES[0][b]) for minor, a, b in found if not minor} for found in (right, wrong)
    ]
    assert named[0] == {("I", "V")}
    assert named[1] == {("IV", "I"), ("bII", "bVI")}


def test_the_text_format():
    (first, opening), (second, _) = read_excerpt(EXCERPT)
    assert (first.name, second.name, opening[1]) == ("Bb", "B", chord("F A C Eb"))
    assert read_excerpt("C Minor 1\nAb_ger6_0")[0][1] == [chord("Ab C Eb F#")]
    with pytest.raises(InputError, match="line 2 announces 7"):
        read_excerpt(EXCERPT.replace("Major 6", "Major 7"))
    with pytest.raises(InputError, match="line 4"):
        read_excerpt(EXCERPT.replace("dom7_2", "dom9_2"))


def test_mining_from_text_favours_the_right_reading(tmp_path):
    pytest.importorskip("sklearn")
    (tmp_path / "ex24a.txt").write_text(EXCERPT)
    data = train(tmp_path)
    assert data == train(tmp_path / "ex24a.txt")
    major = flows.parse(data).weights[0]
    assert major["I", "viio"] > 0 > major["bII", "bVI"]


def test_mining_from_a_corpus():
    pytest.importorskip("sklearn")
    major = flows.parse(train(EXAMPLES)).weights[0]
    assert major["V", "I"] > major["I", "IV"]


@pytest.mark.parametrize(
    "data",
    [
        CSV.replace("\n", "\r\n").encode("cp1252"),
        CSV.replace(",", ";").replace(".", ",").encode(),
        CSV.replace(",", "\t").encode("utf-16"),
        ("My flows\n\n" + CSV.replace("\n", ",,\n")).encode(),
    ],
)
def test_tables_as_spreadsheets_save_them(data):
    assert flows.parse(data).to_bytes() == TABLES.to_bytes()


def test_tables_in_excel():
    pytest.importorskip("openpyxl")
    assert flows.parse(as_workbook(TABLES.to_bytes())).weights == TABLES.weights


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version,1", "format_version,2", "newer"),
        ("\nI,,", "\nI,,many", "row 6: .* not a number"),
        ("major,I,", "major,X,", "not a Roman numeral"),
        ("\nvi,", "\nV,", "once"),
    ],
)
def test_a_bad_table_says_why(old, new, cause):
    with pytest.raises(InputError, match=cause):
        flows.parse(CSV.replace(old, new).encode())
