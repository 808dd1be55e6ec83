"""Reviewing and correcting a draft, keeping the work, and learning from it."""

import io
import json
import zipfile
from pathlib import Path

import pytest
from music import chords, labels

import tonalgraph
from tonalgraph.graphs.tonal import weights as graph_weights
from tonalgraph.model import editing

pytest.importorskip("dash", reason="needs the extra 'dashboard'")

from tab import Tab, file, score_file
from tonalgraph.dashboard.app import create_app
from tonalgraph.dashboard.controller import Controller
from tonalgraph.dashboard.views.header import opening_state
from tonalgraph.dashboard.work import desk

CHORALE = tonalgraph.example("chorale")
BLOCKS = [block for block in ("C3 E4 G4 C5", "F3 F4 A4 C5", "G2 D4 G4 B4", "C3 E4 G4 C5") for _ in range(2)]
CADENCE = score_file(chords(" | ".join(BLOCKS), each=2, signature=0))


@pytest.fixture(scope="module")
def opening():
    return opening_state(CHORALE)


@pytest.fixture
def server(opening, tmp_path):
    """Starts a server afresh, on the same data folder."""
    return lambda: Controller(opening, folder=tmp_path / "work")


@pytest.fixture
def tab(server):
    return Tab(server()).do("review")


def outline(tab):
    return [(chord.start, chord.label) for chord in tab.state.analysis.chords]


def test_every_edit_can_be_undone_and_redone(tab):
    stages = [outline(tab.do("open", CADENCE).do("select", 4))]
    for edit in [("split",), ("pin", "ii65"), ("merge",), ("nudge", 1), ("set-key", "F")]:
        stages.append(outline(tab.do(*edit)))
    assert stages[4] == [(0, "C: I"), (4, "C: IV"), (8, "C: ii65"), (12, "C: I")]
    assert tab.state.analysis.chord_at(8).key == "F"
    assert [outline(tab.do("undo")) for _ in range(5)] == stages[-2::-1]
    assert [outline(tab.do("redo")) for _ in range(5)] == stages[1:]
    assert "nothing to redo" in tab.do("undo").do("pin", "vi").do("redo").frame["notice"]


def test_a_range_that_is_picked_takes_a_key(tab):
    tab.do("open", CADENCE).do("select", 4).do("extend", 1)
    assert (
        tab.frame["selected"] == (4, 12) == tab.do("select", 9).do("pick").do("select", 5).frame["selected"]
    )
    assert [pin.text for pin in tab.do("set-key", "G").state.study.pins] == ["m2 b1-m4 b1 G:"]


def test_the_review_visits_each_chord_once_and_counts_them(tab):
    draft = outline(tab.do("open", CADENCE).do("stops", "all"))
    assert [tab.do("accept").state.time for _ in range(3)] == [4, 8, 12]
    assert "3 of 4 confirmed" in tab.drawn("side-top")
    assert tab.do("accept").frame["notice"] == "Every chord is confirmed." and outline(tab) == draft


def test_the_review_stops_only_at_unsure_chords(tab):
    unsure = [chord.start for chord in tab.state.analysis.chords[1:] if chord.confidence < 0.8]
    assert unsure and [tab.do("stops", "unsure").do("doubt", 1).state.time for _ in unsure] == unsure


def test_a_correction_says_what_it_changed_elsewhere(tab):
    before = tab.state.analysis
    [step] = tab.do("pin", "m3-4 G:").do("unpin-all").do("undo").state.undo
    assert all(not 9 <= time < 17 for time, _ in step.elsewhere)
    [_, step] = tab.do("pin", "m6 b1-m7 b1 C:").state.undo
    assert step.elsewhere
    for time, text in step.elsewhere:
        assert text == f"{before.chord_at(time).label} → {tab.state.analysis.chord_at(time).label}"
        assert text in tab.drawn("side-middle")


def test_work_is_offered_after_a_restart_to_its_owner_alone(server):
    first = Tab(server(), visitor="ada").do("open", CADENCE).do("select", 4).do("pin", "ii65")
    first.do("style", "popular").do("weight", ["gains:bass", 2]).do("pin", "vi").do("undo")
    again, stranger = Tab(server(), visitor="ada"), Tab(server(), visitor="bob")
    name = again.state.offer.name
    assert stranger.state.offer is None and "no such file" in stranger.attempt("resume", name)
    assert again.do("resume", name).state.analysis == first.state.analysis
    assert again.do("redo").state.chord.label == "C: vi"
    assert [work.name for work in again.state.desk.listing()] == [name]


def test_another_score_or_a_second_tab_costs_no_work(tab):
    twin = Tab(tab.do("pin", "vi").controller, tab.frame["tab"]).do("pin", "IV")
    assert "is saved under Work" in tab.do("pin", "iii").do("example", "sonatina").frame["notice"]
    kept = {twin.do("resume", work.name).state.chord.numeral for work in tab.state.desk.listing()}
    assert kept == {"IV", "iii"}
    assert len(tab.do("delete-work", twin.state.saved.name).state.desk.listing()) == 1


def test_looking_saves_nothing_and_no_save_never_does(tab, tmp_path, data_home):
    tab.do("method", "thesis").do("example", "sonatina").do("step", 1)
    assert not (tmp_path / "work").exists()
    for save in (False, True):
        client = create_app(save=save).server.test_client()
        name = client.post("/_act", json={"name": "start"}).json["tab"]
        assert client.post("/_act", json={"name": "pin", "value": "vi", "tab": name}).json["unsaved"] != save
        assert len(list(data_home.rglob("*.tonalgraph"))) == save


@pytest.mark.parametrize("fault", ["folder", "room"])
def test_work_that_cannot_be_saved_stays_on_screen_with_a_warning(tab, tmp_path, monkeypatch, fault):
    if fault == "folder":
        (tmp_path / "work").write_text("in the way")
    else:
        monkeypatch.setattr(desk, "MOST_BYTES", 10)
    warning = tab.do("pin", "vi").do("step", 1).do("step", -1).drawn("offer")
    assert "not saved" in warning and str(tmp_path) not in warning
    assert tab.frame["unsaved"] and tab.state.chord.numeral == "vi"
    monkeypatch.undo()
    if fault == "folder":
        (tmp_path / "work").unlink()
    assert "not saved" not in tab.do("step", 1).drawn("offer") and len(tab.state.desk.listing()) == 1


def test_a_download_opens_in_a_tab_and_on_the_command_line(tab, server, tmp_path):
    name, data = (
        tab.do("method", "thesis").do("weight", ["minor:V7", 0]).do("pin", "vi").saved("download-work")
    )
    (tmp_path / name).write_bytes(data)
    assert outline(Tab(server()).do("drop", file(name, data))) == outline(tab)
    assert opening_state(tmp_path / name).analysis == tab.state.analysis


def test_saved_work_of_version_1(tab):
    stored = Path(__file__).parents[1] / "stored" / "work-1.tonalgraph"
    assert labels(tab.do("open", file(stored.name, stored.read_bytes())).state.analysis) == "C: I IV ii65 V I"
    assert tab.state.study.weights["graph"].gains["bass"] == 2
    assert labels(tab.do("redo").state.analysis) == "C: I IV ii65 V7 I"


def test_saved_work_of_version_2(tab):
    """Its score has a D flat for the leading tone of D minor, and was opened with ``respell``."""
    stored = Path(__file__).parents[1] / "stored" / "work-2.tonalgraph"
    study = tab.do("open", file(stored.name, stored.read_bytes())).state.study
    assert labels(study.analysis) == "d: i iv V i"
    assert (study.options["respell"], study.options["time_unit"]) == (True, "bar")
    assert study.changed(method="ashes").pipeline.options["time_unit"] == "bar"
    set_aside = tab.do("style", "own").state.study.graph.weights
    assert set_aside.to_bytes() == graph_weights.load(stored.with_name("graph-1.npz")).to_bytes()


def test_saved_work_is_listed_with_the_name_of_its_scores_file(tab):
    tab.do("open", CADENCE | {"name": "second take.xml"}).do("pin", "vi").do("panel", "work")
    assert "second take.xml" in tab.drawn("side") and "second take.xml" in Tab(tab.controller).drawn("offer")


def test_saved_work_keeps_its_weights_when_their_files_are_gone(tmp_path):
    stored, files = Path(__file__).parents[1] / "stored", {}
    for option, name in (("weights", "hmm-1.toml"), ("cadence_weights", "cadences-2.json")):
        files[option] = tmp_path / name
        files[option].write_bytes((stored / name).read_bytes())
    expected = tonalgraph.analyze(CHORALE, method="hmm", **files)
    name, data = Tab(Controller(opening_state(CHORALE, method="hmm", **files))).saved("download-work")
    for path in files.values():
        path.unlink()
    (tmp_path / name).write_bytes(data)
    found = opening_state(tmp_path / name).analysis
    assert (found.chords, found.cadences) == (expected.chords, expected.cadences)
    assert str(tmp_path).encode() not in data


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 99}, "newer than this tonalgraph"),
        ({"method": "guess"}, "damaged"),
        ({"options": {"weights": "a/file/on/the/server"}}, "damaged"),
        ({"options": {"printed": "guess"}}, "damaged"),
        ({"options": {"tomorrow": 1}}, "newer than this tonalgraph"),
        ({"undo": [3]}, "damaged"),
        ({"pins": [{"start": 0, "end": 1e9}]}, "a place that its score lacks"),
    ],
)
def test_bad_work_is_refused_by_name(tab, change, cause):
    good, bad = zipfile.ZipFile(io.BytesIO(tab.do("pin", "vi").saved("download-work")[1])), io.BytesIO()
    with zipfile.ZipFile(bad, "w") as archive:
        archive.writestr("score", good.read("score"))
        archive.writestr("work.json", json.dumps(json.loads(good.read("work.json")) | change))
    error = tab.attempt("open", file("x.tonalgraph", bad.getvalue()))
    assert error.startswith("x.tonalgraph: ") and cause in error


def test_a_habit_is_learned_from_the_confirmed_chords_alone(tab, tmp_path):
    """This user hears a change of key in every applied dominant, and says so in six of twelve phrases."""
    phrase = "C3 E4 G4 C5 | F#2 D4 A4 C5 | G2 D4 G4 B4 | G2 D4 F4 B4 | "
    phrase += "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 F4 B4 | C3 E4 G4 C5"
    tab.do("open", score_file(chords(" | ".join([phrase] * 12), each=1, signature=0)))
    assert "nothing to learn from" in tab.attempt("learn")
    for bar in range(1, 12, 2):
        tab.do("pin", f"m{bar} b2 G: V65").do("pin", f"m{bar} b3 G: I")
    assert tab.state.analysis.chord_at(73).label == "C: V65/V"
    tab.do("learn")
    while tab.do("learning").frame["learning"]:
        assert "Progress" in tab.drawn("side")
    assert tab.state.analysis.chord_at(73).label == "G: V65"
    assert len(editing.confirmed(tab.state.analysis, tab.state.study.pins)) == 12
    assert "G major in place of C major" in tab.drawn("side")
    name, data = tab.saved("save-weights")
    (tmp_path / name).write_bytes(data)
    assert tonalgraph.analyze(tab.state.score, weights=tmp_path / name).chord_at(73).label == "G: V65"
    assert tab.do("forget").state.analysis.chord_at(73).label == "C: V65/V"


THEME = "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5"
THRICE = score_file(chords(" | ".join([THEME] * 3), each=4, signature=0))


def test_a_correction_is_offered_for_the_repeats_and_carried_in_one_step(tab):
    assert "y" not in tab.do("open", THRICE).frame["keys"]
    corrected = outline(tab.do("select", 4).do("pin", "ii65"))
    assert [time for time, label in corrected if label == "C: ii65"] == [4]
    for panel in ("why", "review"):
        assert "Also in bars 6 and 10" in tab.do("panel", panel).drawn("side-top")
        assert tab.frame["keys"]["y"] == ("carry", "")
    assert [time for time, label in outline(tab.do("carry")) if label == "C: ii65"] == [4, 20, 36]
    assert "Also in" not in tab.drawn("side-top") and "Carried to 2 repeats" in tab.drawn("side-middle")
    assert outline(tab.do("undo")) == corrected


def test_the_offer_spares_own_pins_and_goes_with_its_correction(tab):
    tab.do("open", THRICE).do("select", 20).do("pin", "IV").do("select", 4).do("pin", "ii65")
    assert "Also in bar 10" in tab.do("select", 0).drawn("side-top")
    assert "no correction to carry" in tab.do("undo").do("carry").frame["notice"]
    assert "Also in" not in tab.do("pin", "m2 b1 C: ii65").do("open", CADENCE).drawn("side-top")
