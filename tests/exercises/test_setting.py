"""An exercise is its passage and no more, and its key fits it."""

import re

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.errors import InputError, ScoreWarning, UsageError
from tonalgraph.exercises import KINDS
from tonalgraph.notation import musicxml
from tonalgraph.readers import parse_score

CHORALE = tonalgraph.example("chorale")
IN_D_MINOR = "D3 F3 A3 D4 | C#3 E3 A3 E4 | D3 D4 F4 A4 | G2 Bb3 E4 G4 | A2 A3 C#4 E4 | D3 F3 A3 D4"


def given(exercise):
    """The score that a student opens."""
    return parse_score(exercise.render("musicxml"))


def heard(score):
    return score.notes[["onset", "end", "pitch"]].tolist()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("bars", "numbers"), [("1-2", ["0", "1", "2"]), ("5-6", ["5", "6"]), ("3", ["3"])])
def test_the_bars_keep_their_numbers_and_signature_and_the_key_fits_them(kind, bars, numbers, tmp_path):
    whole = tonalgraph.analyze(CHORALE)
    work, key, notes = tonalgraph.exercise(whole, kind=kind, bars=bars).write(tmp_path / "x.musicxml")
    score = tonalgraph.read_score(work)
    assert [(bar.number, bar.key_signature) for bar in score.bars] == [(number, 1) for number in numbers]
    wanted = [(c.measure, c.beat, c.label) for c in whole.chords if c.measure in numbers]
    placed = tonalgraph.read_analysis(key).placed_on(score)
    assert [(c.measure, c.beat, c.label) for c in placed.chords][-len(wanted) :] == wanted
    marking = tonalgraph.mark(notes, key)
    assert (marking.right, marking.unmarked) == (len(placed.chords), ())


def test_a_note_tied_across_the_cut_is_struck_and_its_chord_is_in_the_key():
    score = voices("E4:2 D4:4 B3:4 C4:2", "G3:2 G3:8 G3:2", "C3:2 B2:4 G2:4 C3:2")
    exercise = tonalgraph.exercise(score, bars="2")
    assert b"<tie" not in exercise.render("musicxml")
    assert [pitch for onset, _, pitch in heard(given(exercise)) if onset == 0] == [47, 55, 62]
    assert (exercise.key.chords[0].start, exercise.key.chords[0].symbol) == (0, "G/B")
    figures = given(tonalgraph.exercise(score, kind="figured-bass", bars="2")).printed.figures
    assert (figures[0].time, [figure.number for figure in figures[0].stack]) == (0, [6])


def test_a_figured_bass_is_the_lowest_line_under_the_figures_of_its_chords():
    score = given(tonalgraph.exercise(chords(IN_D_MINOR, signature=-1), kind="figured-bass"))
    assert score.notes["pitch"].tolist() == [50, 49, 50, 43, 45, 50]
    assert {one.time: list(one.stack) for one in score.printed.figures} == {
        2: [(6, "")],
        6: [(6, "")],
        8: [(3, "#")],
    }


def test_a_bass_that_a_double_bass_doubles_is_given_where_it_is_sung():
    score = chords("C2 C3 G3 E4 | G1 G2 B3 D4 | C2 C3 G3 E4 | C2 C3 G3 C4")
    assert given(tonalgraph.exercise(score, kind="figured-bass")).notes["pitch"].tolist() == [48, 43, 48, 48]


def test_a_lead_sheet_has_its_symbols_written_out_as_notes():
    tune = parse_score(b'X:1\nM:4/4\nL:1/2\nK:C\n"C"e g|"F"a f|"G7"d B|"C"c2|\n')
    with pytest.warns(ScoreWarning, match="chord symbols"):
        score = given(tonalgraph.exercise(tune, bars="2-3"))
    assert not score.printed
    assert {pitch % 12 for onset, _, pitch in heard(score) if onset == 4} == {7, 11, 2, 5}


def test_a_melody_has_no_inner_note_that_its_rests_uncover():
    score = voices("E5:2 r:1 D5 C5:4", "G4:1 G4 G4 F4 E4:4", "C3:2 G2 C3:4")
    assert heard(given(tonalgraph.exercise(score, kind="melody"))) == [(0, 2, 76), (3, 4, 74), (4, 8, 72)]


@pytest.mark.parametrize("labels", ["numerals", "lyrics", "symbols"])
def test_an_analysis_that_is_typed_in_the_score_is_left_out(labels, tmp_path):
    tonalgraph.analyze(CHORALE).write(path := tmp_path / "own.musicxml", labels=labels, non_chord_tones=True)
    path.write_text(path.read_text("utf-8").replace("tonalgraph-", "mine-"), "utf-8")
    exercise = tonalgraph.exercise(path)
    assert heard(given(exercise)) == heard(tonalgraph.read_score(CHORALE))
    assert [
        tag for tag in (b"<harmony", b"<lyric", b"<words", b"color=") if tag in exercise.render("musicxml")
    ] == []


def test_a_slur_that_is_cut_goes_and_a_whole_one_stays():
    notes = musicxml.render(chords(IN_D_MINOR, signature=-1)).decode().split("</note>")
    for place, kind in ((1, "start"), (2, "stop"), (4, "start"), (5, "stop")):
        notes[place] += f'<notations><slur type="{kind}"/></notations>'
    document = tonalgraph.exercise(parse_score("</note>".join(notes).encode()), bars="2-3").render("musicxml")
    assert (document.count(b'<slur type="start"'), document.count(b'<slur type="stop"')) == (1, 1)


def test_an_exercise_that_loses_its_key_to_another_is_named(tmp_path):
    whole = tonalgraph.analyze(CHORALE)
    tonalgraph.exercise(whole, bars="1-2").write(tmp_path / "x.xml")
    with pytest.warns(ScoreWarning, match="x.xml: x-key.rntxt is now another exercise's key"):
        tonalgraph.exercise(whole, bars="3-4").write(tmp_path / "x.musicxml")


def test_the_key_fits_a_passage_whose_bars_a_notation_program_has_counted_from_one(tmp_path):
    _, key, notes = tonalgraph.exercise(CHORALE, bars="5-8").write(tmp_path / "x.musicxml")
    text = re.sub(
        r'(<measure[^>]* number=")(\d+)', lambda m: f"{m[1]}{int(m[2]) - 4}", notes.read_text("utf-8")
    )
    with pytest.warns(ScoreWarning, match="its bar 1 was taken for the key's bar 5"):
        marking = tonalgraph.mark(parse_score(text.encode()), key=key)
    assert marking.document()["grade"]["percent"] == 100


def test_pins_correct_the_key():
    assert tonalgraph.exercise(CHORALE, bars="2", pins=["m2 b1 D: IV"]).key.chords[0].label == "D: IV"


def test_what_cannot_be_set_is_refused():
    with pytest.raises(InputError, match="those bars have no notes"):
        tonalgraph.exercise(voices("C4+E4+G4:4 r C4+E4+G4"), bars="2")
    with pytest.raises(UsageError, match="figured-bass"):
        tonalgraph.exercise(CHORALE, kind="bass")
    with pytest.raises(UsageError, match="practice is for html"):
        tonalgraph.exercise(CHORALE).render("pdf", practice=True)


def test_the_command_sets_aside_a_key_that_the_teacher_wrote(run, tmp_path):
    (tmp_path / "x-key.rntxt").write_text("m1 G: I")
    done = run("exercise", CHORALE, "--kind", "figured-bass", "--bars", "1-2", "-o", tmp_path / "x.pdf")
    assert done.returncode == 0 and "set aside" in done.stderr
    assert (tmp_path / "x-key.rntxt.kept").read_text() == "m1 G: I"
    assert [(tmp_path / name).read_bytes()[:4] for name in ("x.pdf", "x-key.pdf")] == [b"%PDF"] * 2


def test_the_command_writes_nothing_if_the_key_would_replace_the_score(run, tmp_path):
    (score := tmp_path / "x-key.musicxml").write_bytes(CHORALE.read_bytes())
    done = run("exercise", score, "-o", tmp_path / "x.pdf")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [score])
