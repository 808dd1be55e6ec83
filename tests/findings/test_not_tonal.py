"""Music that is not tonal gets one warning, and no claim that only a key could make true."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from music import chords, musicxml, note_xml, voices

import tonalgraph
from tonalgraph import cli, methods, writers
from tonalgraph.notation.keys import strip_spans
from tonalgraph.readers import parse_analysis
from tonalgraph.surface import Surface
from tonalgraph.surface.tonality import not_tonal

CADENCE = "C3 G3 E4 C5 | F3 A3 F4 C5 | G3 B3 D4 B4 | C3 G3 E4 C5 | "
CADENCE += "A2 A3 E4 C5 | F3 A3 D4 D5 | G2 G3 D4 B4 | C3 G3 E4 C5"
CLUSTERS = "C4 Db4 D4 Eb4 | F#4 G4 Ab4 A4 | D4 Eb4 E4 F4 | A4 Bb4 B4 C5"
ROW = "E4 F5 G4 Db5 Gb4 Eb5 Ab4 D5 B3 C5 A4 Bb3 "
pytestmark = pytest.mark.filterwarnings("ignore::tonalgraph.ScoreWarning")


def repeated(*parts):
    return chords(" | ".join(text for text, times in parts for _ in range(times)))


def bars_found(score):
    return [(each.start / 4 + 1, each.end / 4) for each in not_tonal(Surface(score))]


@pytest.fixture(scope="module")
def interrupted():
    """Eight bars in C, sixteen of clusters, and eight in C."""
    return repeated((CADENCE, 2), (CLUSTERS, 8), (CADENCE, 2))


@pytest.mark.parametrize(
    "score",
    [
        voices(ROW * 4),
        voices("C4 D4 F#4 E4 A#4 G#4 D4 C4 G#4 F#4 A#4 E4 " * 4),
        repeated((CLUSTERS, 6)),
        repeated(("C3 F3 Bb3 Eb4 | E3 A3 D4 G4 | Db3 Gb3 B3 E4 | D3 G3 C4 F4", 6)),
        repeated(("C4 D4 E4 F4 G4 | F4 G4 A4 B4 C5 | D4 E4 F4 G4 A4 | G4 A4 B4 C5 D5", 6)),
    ],
    ids=["a row", "whole tones", "clusters", "fourths", "white-key clusters"],
)
def test_a_piece_with_no_key(score):
    assert bars_found(score) == [(1, 12)]


@pytest.mark.parametrize(
    "score",
    [
        voices("C4 C#4 D4 D#4 E4 F4 F#4 G4 G#4 A4 A#4 B4 C5 B4 Bb4 A4 Ab4 G4 Gb4 F4 E4 Eb4 D4 Db4 " * 3),
        voices("C4 Eb4 G4 Ab4 B3 G4 F#4 F4 E4 Eb4 D4 Db4 C4 B3 G3 C4 F4 Eb4 D4 C4 " * 3),
        repeated(("C4 E4 G4 | C#4 E4 G#4 | F4 Ab4 C5 | A3 C#4 E4 | Eb4 G4 Bb4 | B3 D4 F#4", 4)),
        repeated(("C4 Eb4 F#4 A4 | C#4 E4 G4 Bb4 | D4 F4 Ab4 B4", 8)),
        repeated(("D3 F3 A3 C4 E4 | G2 F3 A3 B3 E4 | C3 E3 G3 B3 D4 | A2 G3 Bb3 C#4 F4", 6)),
        repeated((CADENCE, 2), (CLUSTERS, 2), (CADENCE, 2)),
        voices("C4:4"),
    ],
    ids=[
        "chromatic scale",
        "royal theme",
        "far triads",
        "diminished sevenths",
        "jazz",
        "four bars",
        "one note",
    ],
)
def test_chromatic_music_is_still_tonal(score):
    assert bars_found(score) == []


@pytest.mark.parametrize("method", methods.METHODS)
def test_every_method_warns_once_and_claims_nothing_there(interrupted, method):
    with pytest.warns(tonalgraph.ScoreWarning, match="bars 9 to 24 are not tonal") as told:
        analysis = tonalgraph.analyze(interrupted, method=method)
    assert len(told) == len(analysis.warnings) == 1
    assert [(each.start, each.end, each.measure) for each in analysis.not_tonal] == [(32, 96, "9")]
    assert not any(32 <= cadence.time < 96 for cadence in analysis.cadences)
    inside = [chord for chord in analysis.chords if 32 <= chord.start < 96]
    assert not any(chord.pivot or chord.modulation or chord.confidence for chord in inside)
    found = tonalgraph.levels(analysis)
    spans = (*analysis.phrases, *analysis.non_chord_tones, *found.phrases, *found.functions)
    assert not any(32 <= span.start < 96 for span in spans)
    assert [span.text for span in found.keys if span.start < 96 and span.end > 32] == ["not tonal"]


def test_the_tonal_music_around_keeps_its_key_and_cadences(interrupted):
    analysis = tonalgraph.analyze(interrupted)
    found = tonalgraph.levels(analysis)
    assert (found.home, analysis.cadences[-1].type) == ("C", "PAC")
    assert "the tonal music begins and ends in it" in found.keys[0].reason


def test_a_piece_with_no_key_has_no_home_key_and_no_right_spelling():
    score = voices(ROW * 4, "C#3 G2 A#2 E3 B2 F3 D#3 A2 Fb3 Gb2 B#2 G#2 " * 4)
    assert tonalgraph.levels(score).home == ""
    assert tonalgraph.check(score).misspellings == ()
    with pytest.warns(tonalgraph.ScoreWarning, match="not tonal"):
        assert tonalgraph.analyze_song(score).analysis.not_tonal


def test_an_explanation_says_so_first(interrupted):
    why = tonalgraph.explain(interrupted, at="m12")
    assert why.summary.startswith("Bars 9 to 24 are not tonal, so no key is established here.")
    assert why.rivals == ()


@pytest.mark.parametrize("format", ["romantext", "table", "json", "html"])
def test_a_written_analysis_says_so(interrupted, format):
    assert b"Bars 9 to 24 are not tonal" in writers.render(tonalgraph.analyze(interrupted), format)


def test_a_printed_page_says_so_under_its_title_unless_it_shows_other_bars(interrupted):
    from tonalgraph.writers.handout import handout

    analysis = tonalgraph.analyze(interrupted)
    assert handout(analysis, bars="8-9").byline == "bars 8–9 · bars 9 to 24 are not tonal"
    assert handout(analysis, bars="1-2").byline == "bars 1–2"


def test_json_keeps_the_stretches_and_the_warnings(interrupted):
    analysis = tonalgraph.analyze(interrupted)
    again = parse_analysis(writers.render(analysis, "json")).placed_on(interrupted)
    assert (again.not_tonal, again.warnings) == (analysis.not_tonal, analysis.warnings)


@pytest.mark.parametrize("damage", [{"warnings": [1]}, {"not_tonal": [{"start": 0, "end": 8}] * 2}])
def test_damaged_fields_are_refused(damage):
    document = json.loads(Path(__file__).parents[1].joinpath("stored/analysis-3.json").read_text("utf-8"))
    with pytest.raises(tonalgraph.InputError, match=next(iter(damage))):
        parse_analysis(json.dumps(document | damage).encode())


def test_an_analysis_keeps_what_its_reader_assumed_with_no_path(tmp_path):
    path = tmp_path / "tune.abc"
    path.write_text("X:1\nL:1/4\nK:C\nCEGc|BGDG|C4|\n")
    with pytest.warns(tonalgraph.ScoreWarning, match="tune.abc: no time signature"):
        analysis = tonalgraph.analyze(path, respell=True, pins=["m1 C: I"])
    assert analysis.warnings == ("No time signature is given, so 4/4 is assumed.",)
    page = writers.render(replace(analysis, warnings=("<b>x</b>",)), "html")
    assert b"&lt;b&gt;x" in page and b"<b>x" not in page


def test_a_command_that_analyses_twice_warns_once(tmp_path):
    notes = [note_xml(name) for name in (ROW * 4).split()]
    path = tmp_path / "row.musicxml"
    path.write_bytes(musicxml(["".join(notes[first : first + 4]) for first in range(0, 48, 4)]))
    assert CliRunner().invoke(cli.group, ["compare", str(path)]).stderr.count("not tonal") == 1


def test_the_strips_and_a_song_chart_name_no_key_there(interrupted):
    analysis = tonalgraph.analyze(interrupted)
    (keyless,) = analysis.not_tonal
    assert [(s.start, s.end) for s in strip_spans(analysis) if not s.key] == [(keyless.start, keyless.end)]
    assert b">not tonal</text>" in writers.render(analysis, "svg")
    assert b'title="Not tonal, from bar' in writers.render(analysis, "html")
    chart = tonalgraph.analyze_song(chords(" | ".join([CLUSTERS] * 8))).render().decode()
    assert chart.startswith("4/4\nBars 1 to 16 are not tonal.\n")
    assert not any(line.startswith(" ") for line in chart.splitlines())


def test_no_odds_are_given_against_another_reading(interrupted):
    rival = tonalgraph.explain(interrupted, at="m12", instead="G: V7").instead
    assert (rival.odds, rival.terms, rival.reasons) == (None, (), ())
    assert len(rival.sentences) == 1 and "not tonal" in rival.sentences[0]
