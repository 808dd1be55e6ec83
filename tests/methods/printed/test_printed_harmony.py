"""Chord symbols and figures are evidence where the notes are thin."""

import random
from dataclasses import replace

import pytest
from music import chords, labels, musicxml, note_xml, voices

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import ScoreWarning, UsageError
from tonalgraph.methods.printed import figures
from tonalgraph.methods.printed.written import WrittenNotes
from tonalgraph.model.printed import Figures, Printed, parse_figures
from tonalgraph.readers import parse_score
from tonalgraph.theory import Pitch
from tonalgraph.theory.symbols import parse_symbol

pytestmark = pytest.mark.filterwarnings("ignore:.*were used as evidence")


def with_symbols(score, text, each=4):
    symbols = (parse_symbol(name, index * each) for index, name in enumerate(text.split()) if name != "-")
    return replace(score, printed=Printed(tuple(symbols)))


def with_figures(score, text, each=2):
    stacks = (Figures(i * each, parse_figures(one)) for i, one in enumerate(text.split("|")) if one.strip())
    return replace(score, printed=Printed(figures=tuple(stacks)))


def harmony(step, kind, more="", attributes=""):
    return (
        f"<harmony {attributes}><root><root-step>{step}</root-step></root><kind>{kind}</kind>{more}</harmony>"
    )


TUNE = voices("B4:4 | B4 | C5 | A4 | G4", signature=1)
SHEET = with_symbols(TUNE, "G Em Am/C D7 G")


@pytest.mark.parametrize("method", ["graph", "thesis", "hmm"])
def test_a_lead_sheet_has_its_printed_chords_and_says_so(method):
    with pytest.warns(ScoreWarning, match="^the chord symbols in bars 1 to 5 were used") as told:
        analysis = tonalgraph.analyze(SHEET, method=method)
    assert ([chord.symbol for chord in analysis.chords], len(told)) == (["G", "Em", "Am/C", "D7", "G"], 1)
    assert analysis.score is SHEET


def test_findings_are_of_the_written_notes():
    analysis = tonalgraph.analyze(with_symbols(voices("E5:1 F5 G5:2 | D5:4 | C5", signature=0), "C G7 C"))
    assert (labels(analysis), [tone.note for tone in analysis.non_chord_tones]) == ("C: I V7 I", [1])


def test_ignoring_the_print():
    assert tonalgraph.analyze(SHEET, printed="ignore").chords == tonalgraph.analyze(TUNE).chords
    with pytest.raises(UsageError, match="auto, use, ignore"):
        tonalgraph.analyze(SHEET, printed="yes")


def test_full_chords_need_no_symbols_unless_they_are_asked_for():
    full = chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", each=4, signature=0)
    score = with_symbols(full, "C F G7 C")
    assert [labels(tonalgraph.analyze(score, printed=use)) for use in ("auto", "use")] == [
        "C: I IV V I",
        "C: I IV V7 I",
    ]


def test_symbols_are_used_passage_by_passage():
    score = with_symbols(
        chords("C3 E4 G4 | E5 | C5 | G2 D4 B4 | C3 E4 G4", each=4, signature=0), "C Am F G C"
    )
    with pytest.warns(ScoreWarning, match="in bars 2 and 3 were used"):
        assert labels(tonalgraph.analyze(score)) == "C: I vi IV V I"


def test_a_pin_outranks_a_symbol():
    assert tonalgraph.analyze(SHEET, pins=["m2 G: iii"]).chord_at(4).label == "G: iii"


def test_marking_and_explaining_hear_the_print(tmp_path):
    (path := tmp_path / "homework.rntxt").write_text("m1 G: I\nm2 iii\nm3 ii6\nm4 V7\nm5 I\n")
    assert [mark.verdict for mark in tonalgraph.mark(SHEET, path).marks][:3] == [
        "agrees",
        "contradicted",
        "agrees",
    ]
    assert tonalgraph.explain(SHEET, at="m2").chord.label == "G: vi"


@pytest.mark.parametrize("seed", range(6))
def test_no_label_contradicts_a_symbol_over_any_melody(seed):
    chance = random.Random(seed)
    kinds = ["", "m", "7", "m7", "maj7", "dim", "m7b5", "aug", "dim7", "sus4"]
    names = [Pitch(chance.randrange(-4, 7)).name + chance.choice(kinds) for _ in range(12)]
    tune = voices(" ".join(chance.choice("CDEFGAB") + "5" for _ in range(24)), signature=0)
    score = with_symbols(tune, " ".join(names), each=2)
    analysis = tonalgraph.analyze(score)
    for symbol in score.printed.symbols:
        for time in (symbol.time, symbol.time + 1):
            key, numeral = analysis.chord_at(time).parsed()
            assert {tone % 12 for tone in numeral.tones(key)} == {tone % 12 for tone in symbol.tones}
            assert (key.tonic + numeral.bass - symbol.bass) % 12 == 0


@pytest.mark.parametrize(
    ("bass", "stack", "signature", "names"),
    [
        ("E3", "6", 0, "E G C"),
        ("G2", "#", -3, "G B D"),
        ("B2", "#", 0, "B D# F#"),
        ("F3", "6 5", -3, "F Ab C D"),
        ("F3", "4+", 0, "F G B D"),
        ("B2", "6\\ 4 3", 0, "B D E G#"),
        ("B2", "5/", 0, "B D F G"),
        ("C#3", "b7", 0, "C# E G Bb"),
        ("A2", "b6", 0, "A C F"),
        ("G2", "4", 0, "G C D"),
        ("G2", "9 7", 0, "G B D F A"),
    ],
)
def test_a_stack_of_figures_names_its_notes(bass, stack, signature, names):
    score = with_figures(voices(f"{bass}:4", signature=signature), stack)
    (chord,) = figures.asked(score, WrittenNotes(score))
    assert " ".join(Pitch(tone).name for tone in chord.tones) == names


def test_a_continuo_line():
    bass = voices("A2:2 G#2 | A2 D3 | E3:4 | A2", signature=0)
    with pytest.warns(ScoreWarning, match="the figures in bars 1, 2, 3 and 4"):
        analysis = tonalgraph.analyze(with_figures(bass, " | 6 5 | | 6 | 6 4 | 7 #"))
    assert labels(analysis).replace("Cad64", "i64") == "a: i V65 i iio6 i64 V7 i"


def test_musicxml_symbols_with_degrees_basses_and_offsets():
    flat_nine = "<degree><degree-value>9</degree-value><degree-alter>-1</degree-alter>"
    flat_nine += "<degree-type>add</degree-type></degree>"
    marks = harmony("D", "minor-seventh", "<bass><bass-step>F</bass-step></bass>")
    marks += harmony("G", "dominant", flat_nine + "<offset>2</offset>")
    others = "<harmony><function>V</function><kind>major</kind></harmony>"
    score = parse_score(musicxml([marks + note_xml("D5", 4), others + note_xml("C5", 4)]))
    assert score.printed.symbols == (parse_symbol("Dm7/F"), parse_symbol("G7b9", 2))


def test_musicxml_figures_share_their_note():
    def stack(*numbers):
        inner = "".join(f"<figure><figure-number>{n}</figure-number></figure>" for n in numbers)
        return f"<figured-bass>{inner}</figured-bass>"

    score = parse_score(musicxml([note_xml("C3", 2) + stack(6, 4) + stack(7) + note_xml("G2", 2)]))
    assert [(one.time, one.stack) for one in score.printed.figures] == [
        (2, parse_figures("6 4")),
        (3, parse_figures("7")),
    ]


def test_a_chart_with_no_notes():
    data = musicxml([harmony(step, "major") + note_xml("r", 4) for step in "DGAD"])
    with pytest.warns(ScoreWarning, match="chord symbols but no notes"):
        score = parse_score(data)
    assert labels(tonalgraph.analyze(score)) == "D: I IV V I"


@pytest.mark.parametrize("kind", writers.LABELS)
def test_our_own_labels_are_no_evidence(kind):
    score = parse_score(musicxml([harmony("A", "minor") + note_xml("C5", 4), note_xml("B4", 4)]))
    again = parse_score(writers.render(first := tonalgraph.analyze(score), "musicxml", labels=kind))
    assert (again.printed, tonalgraph.analyze(again).chords) == (score.printed, first.chords)


def test_the_command_takes_the_option(run, tmp_path):
    bars = [harmony(step, "major") + note_xml("C5" if step != "G" else "D5", 4) for step in "CFGC"]
    (path := tmp_path / "sheet.musicxml").write_bytes(musicxml(bars))
    used, ignored = run("analyze", path), run("analyze", path, "--printed", "ignore")
    assert "m2 IV" in used.stdout and used.stderr.count("\n") == 1 and "sheet.musicxml" in used.stderr
    assert "m2 IV" not in ignored.stdout and not ignored.stderr
