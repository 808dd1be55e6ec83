"""What the dashboard's server does for each action, with no browser."""

import json
import queue
import warnings
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from music import chords, labels, musicxml, note_xml, voices

import tonalgraph
from tonalgraph import methods, writers
from tonalgraph.errors import ScoreWarning
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import weights as graph_weights
from tonalgraph.notation import midi
from tonalgraph.notation.engraving import Engraver

pytest.importorskip("dash", reason="needs the extra 'dashboard'")

from tab import Tab, file, score_file
from tonalgraph.dashboard import uploads, views
from tonalgraph.dashboard.app import create_app
from tonalgraph.dashboard.controller import Controller
from tonalgraph.dashboard.tabs import Tabs
from tonalgraph.dashboard.thesis_paths import ThesisPaths
from tonalgraph.dashboard.views.header import opening_state

SONATINA = tonalgraph.example("sonatina")
CADENCE = "C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5"
NO_SHEET = [slot for slot in views.SLOTS if slot != "sheet"]  # engraving is slow, and has tests of its own


@pytest.fixture(scope="module")
def opening():
    return opening_state(SONATINA)


@pytest.fixture
def tab(opening):
    return Tab(Controller(opening))


@pytest.fixture
def cadence(tab):
    return tab.do("open", score_file(chords(CADENCE, each=4, signature=0)))


def draw_everything(tab):
    tab.do("compare-method", "thesis")
    choices = [("panel", name) for name in views.PANELS] + [("view", name) for name in reversed(views.VIEWS)]
    choices += [("view", "graphs"), ("graph", "rhythm"), ("graph", "tonal")]
    stamps = {}
    for choice in choices:
        new = tab.do(*choice).frame["stamps"]
        drawn = [tab.drawn(slot) for slot in NO_SHEET if new[slot] != stamps.get(slot)]
        assert any(len(content) > 100 for content in drawn), choice
        stamps = new


@pytest.mark.parametrize("method", methods.METHODS)
def test_every_method_gives_the_librarys_analysis_and_every_view(tab, method):
    tab.do("method", method)
    assert tab.state.analysis.chords == tonalgraph.analyze(SONATINA, method=method).chords
    assert tab.do("pin", "a: iv").state.chord.label == "a: iv"
    draw_everything(tab)


@pytest.mark.parametrize("method", ["graph", "thesis", "erosion"])
@pytest.mark.parametrize(
    ("line", "time"), [("C4:1", 0), ("r:16 C4+E4+G4:4 r:16 G3+B3:4", 0), ("C4:4 r:32 G3:4", 20)]
)
def test_single_notes_and_long_rests_can_be_drawn(tab, method, line, time):
    draw_everything(tab.do("method", method).do("open", score_file(voices(line))).do("select", time))


def test_a_pin_covers_its_chord_and_can_be_undone(cadence):
    cadence.do("select", 5).do("pin", "ii65")
    assert labels(cadence.state.analysis) == "C: I ii65 V I"
    assert [(c.start, c.end, c.other.label) for c in cadence.state.changes] == [(4, 8, "C: ii65")]
    assert "but you pinned ii65 here" in cadence.drawn("side")
    assert labels(cadence.do("pin", "C: vi").state.analysis) == "C: I vi V I"  # it replaces the first
    assert labels(cadence.do("undo").state.analysis) == "C: I ii65 V I"
    assert labels(cadence.do("undo").state.analysis) == "C: I IV V I"


def test_the_text_of_a_pin_gives_the_same_analysis_on_the_command_line(tab):
    tab.do("pin", "m5-7 F:").do("jump", "bar 16").do("pin", "Bb: iii").do("jump", "2").do("pin", "viio")
    texts = [pin.text for pin in tab.state.study.pins]
    assert len(texts) == 3
    assert tab.state.analysis.chords == tonalgraph.analyze(SONATINA, pins=texts).chords
    assert len(tab.do("unpin", texts[0]).state.study.pins) == 2


@pytest.mark.parametrize("format", [name for name in writers.FORMATS if name not in writers.ORIGINALS])
def test_every_format_is_exported_with_its_pins(cadence, format):
    before = cadence.saved("export", format)[1]
    name, after = cadence.do("select", 5).do("pin", "ii65").saved("export", format)
    assert writers.format_of(name) == format
    assert after != before
    if format not in writers.PAGES:  # which take the name of a file with no title
        assert after == writers.render(cadence.state.analysis, format)


def test_a_slider_keeps_the_evidence_and_redraws_only_what_it_changes(tab, monkeypatch):
    before = tab.do("panel", "weights").frame["stamps"]
    monkeypatch.setattr(Evidence, "gather", lambda *_, **__: pytest.fail("gathered again"))
    after = tab.do("weight", ["gains:bass", 0]).frame["stamps"]
    assert {slot for slot in after if after[slot] != before[slot]} == {"sheet", "side-top"}
    assert "chords changed" in tab.drawn("side-top")


@pytest.mark.parametrize(
    ("method", "move"),
    [("graph", ["gains:bass", 0]), ("thesis", ["minor:V7", "0,01"]), ("thesis", ["coefficients:key", 0])],
)
def test_saved_weights_are_taken_by_the_library_and_by_another_tab(tab, tmp_path, method, move):
    plain = tab.do("method", method).state.analysis.chords
    moved = tab.do("weight", move).state.analysis.chords
    name, data = tab.saved("save-weights")
    (tmp_path / name).write_bytes(data)
    assert plain != moved == tonalgraph.analyze(SONATINA, method=method, weights=tmp_path / name).chords
    assert Tab(tab.controller).do("drop", file(name, data)).state.analysis.chords == moved
    assert tab.do("reset-weights").state.analysis.chords == plain


def test_a_loaded_model_is_saved_whole(tab):
    shipped = graph_weights.load()
    halved = graph_weights.GraphWeights(
        shipped.vocabulary, {name: t / 2 for name, t in shipped.tables.items()}
    )
    name, data = (
        tab.do("load-weights", file("own.npz", halved.to_bytes()))
        .do("weight", ["gains:key", 2])
        .saved("save-weights")
    )
    assert (name, data) == ("graph-weights.npz", halved.with_gains({"key": 2}).to_bytes())


def test_a_row_can_be_added_to_a_table_of_the_thesis(tab):
    tab.do("method", "thesis").do("panel", "weights").do("add-transitions", "ii → V")
    assert "transitions:ii V" in tab.drawn("side")
    assert "not a Roman numeral" in tab.attempt("add-major", "Q")


def test_a_thesis_rival_costs_what_its_best_path_costs_more(tab):
    networkx = pytest.importorskip("networkx")
    paths = ThesisPaths.of(tab.do("example", "chorale").do("method", "thesis").state.study)
    graph, (_, shortest) = paths.graph.to_networkx(), paths.graph.shortest_path()
    before = networkx.single_source_dijkstra_path_length(graph, "start")
    after = networkx.single_source_dijkstra_path_length(graph.reverse(), "end")
    others = [(3, n) for n in range(len(paths.graph.layers[3].cost)) if n != paths.chosen[3]]
    expected = sorted(before[node] + after[node] - shortest for node in others)
    assert [rival.cost for rival in paths.rivals(paths.starts[3])] == pytest.approx(expected, abs=1e-6)


def test_the_agreement_follows_the_sliders(tab):
    def numeral():
        return views.compare.comparison(tab.state).others[0].agreement["numeral"]

    tab.do("compare-method", "thesis").do("drop", file("a.rntxt", tab.saved("export", "romantext")[1]))
    assert (tab.state.view, tab.state.references[0].name, numeral()) == ("compare", "a.rntxt", 100)
    before = tab.frame["stamps"]["body"]
    assert tab.do("weight", ["gains:bass", 0]).frame["stamps"]["body"] != before
    assert numeral() < 90 and f"{numeral():.1f}%" in tab.drawn("body")


def test_the_route_between_two_keys_is_the_thesis_example(tab):
    tab.do("view", "keys").do("route-from", "C").do("route-to", "e")
    assert "distance 1.7" in tab.drawn("body")
    tab.do("method", "thesis").do("weight", ["key_edges:relative", 0.2])
    assert "distance 1.2" in tab.drawn("body")


def test_findings_come_with_their_reasons(tab):
    analysis = tab.do("pin", "m5-8 F:").do("panel", "findings").state.analysis
    reasons = [chord.modulation for chord in analysis.chords if chord.modulation]
    assert reasons and analysis.cadences and analysis.non_chord_tones
    listed = tab.drawn("side")
    assert all(
        r in listed for r in (*reasons, analysis.cadences[0].reason, analysis.non_chord_tones[0].reason)
    )


def test_a_song_and_a_reduction_are_saved_as_they_are_set(tab):
    tab.do("open", file("tune.mid", midi.score_bytes(chords(" | ".join([CADENCE] * 4), each=4))))
    name, data = tab.do("view", "song").do("song-method", "temperley").saved("song-export", "json")
    assert (name, json.loads(data)["chords"][1]["chord"]) == ("tune.song.json", "F:maj")
    full, easy = (
        tab.do("level", level).saved("reduction-export", "musicxml")[1] for level in ("full", "easy")
    )
    assert easy.count(b"<pitch>") < full.count(b"<pitch>")
    for name in views.reduction.MARKINGS:
        tab.do("marking", name)
    assert "keep no note" in tab.controller.draw(tab.do("view", "reduction").frame["tab"], "sheet")["error"]


def test_a_page_is_engraved_once_whatever_its_labels_and_the_next_is_prepared(tab, monkeypatch):
    engraved, systems = queue.Queue(), Engraver.systems
    monkeypatch.setattr(Engraver, "systems", lambda *a, **k: engraved.put(k["bars"]) or systems(*a, **k))
    name = tab.do("open", score_file(chords(" | ".join([CADENCE] * 8), each=4))).frame["tab"]
    before = tab.controller.draw(name, "sheet")
    assert [engraved.get(timeout=60) for _ in range(2)] == [range(16), range(16, 32)]
    after = tab.do("pin", "vi6").controller.draw(name, "sheet")
    assert after["engraving"] == before["engraving"] and 'data-label="C: vi6"' in after["marks"][0]["layer"]
    assert 'id="bar-16"' in tab.do("turn", 1).controller.draw(name, "sheet")["pages"][0] and engraved.empty()


def test_findings_and_levels_are_drawn_and_printed_on_request(tab):
    def drawn():
        return "".join(tab.controller.draw(tab.frame["tab"], "sheet")["pages"])

    marks = ('class="phrase"', 'class="function"')
    assert not any(mark in drawn() for mark in marks)
    tab.do("findings").do("above", "functions")
    assert all(mark in drawn() and mark.encode() in tab.saved("export", "svg")[1] for mark in marks)
    assert b"/MediaBox [ 0 0 612 792 ]" in tab.do("paper", "letter").do("excerpt").saved("export", "pdf")[1]


def test_a_students_labels_and_part_writing_are_marked_on_the_score(tab):
    fifths = voices("E5:2 F5 | D5 C5", "G4:2 A4 | G4 G4", "C4:2 D4 | B3 E4", "C3:2 D3 | G2 C3")
    tab.do("open", score_file(fifths)).do("view", "check").do(
        "drop", file("ann.txt", b"m1 C: I b3 V\nm2 V b3 I")
    )
    assert "parallel fifths" in tab.drawn("side") and "Score: 3 of 4" in tab.drawn("side-top")
    drawn = tab.controller.draw(tab.frame["tab"], "sheet")
    assert 'data-label="[V]"' in drawn["pages"][0] and 'id="fault-1"' in drawn["pages"][0] and drawn["faulty"]
    assert tab.saved("check-export", "pdf")[1].startswith(b"%PDF")


def test_the_style_is_the_librarys(tab):
    assert tab.do("style", "popular").state.analysis == tonalgraph.analyze(SONATINA, style="popular")


def test_only_the_page_on_screen_is_engraved(tab):
    tab.do("open", score_file(chords(" | ".join([CADENCE] * 100), each=4))).do("jump", "390")
    assert [bar for page in tab.state.piece.pages for bar in page] == list(range(400))
    drawn = "".join(tab.controller.draw(tab.frame["tab"], "sheet")["pages"])
    assert drawn.count('id="bar-') == 16 and 'id="bar-389"' in drawn
    assert (tab.do("turn", 1).state.bars, tab.do("turn", -1).state.bars) == (range(384, 400), range(368, 384))


@pytest.mark.parametrize(
    ("action", "value", "message"),
    [
        ("open", file("x.mxl", b"PK\x03\x04 cut short"), "x.mxl: "),
        ("open", file("x.pdf", b"%PDF-1.4"), "x.pdf: this is a PDF"),
        ("open", file("x.xml", b""), "x.xml: the file is empty"),
        ("open", {"name": "x.xml", "size": 10**9}, "x.xml: too large"),
        ("open", {"name": "x.xml", "content": "not base64"}, "x.xml: the upload is damaged"),
        ("compare-file", file("a.rntxt", b"m90 C: I"), "a.rntxt: none of its bars"),
        ("load-weights", file("w.toml", b"[gains]\nbass = -1"), "w.toml: [gains] bass must be"),
        (
            "load-weights",
            file("w.toml", b'method = "thesis"\n[notes]\nx = 1'),
            "w.toml: [notes] has no setting",
        ),
        ("load-weights", file("w.toml", b'base = "graph.npz"'), "w.toml: 'base' cannot be followed"),
        ("load-weights", file("w.npz", b"PK damaged"), "damaged"),
        ("weight", ["gains:bass", "much"], "must be a number"),
        ("pin", "G: X9", "not a Roman numeral"),
        ("pin", "", "type a reading first"),
        ("jump", "99", "no bar 99"),
        ("method", "guess", "is not one of"),
    ],
)
def test_a_mistake_is_named_and_keeps_the_work(tab, action, value, message):
    before = tab.do("pin", "d: VI").state
    assert message in tab.attempt(action, value)
    assert tab.state == before


def test_the_size_of_an_upload_is_measured_and_not_taken_on_trust(tab, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UPLOAD", 1000)
    assert "too large" in tab.attempt("open", file("x.xml", SONATINA.read_bytes()) | {"size": 1})


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(["pin", "instead", "jump", "set-key"]), st.text("mb0123 :-.#VIiCGo/7", max_size=12))
def test_whatever_is_typed_is_taken_or_explained(tab, action, text):
    assert "went wrong" not in (tab.attempt(action, text) or "")


@pytest.mark.filterwarnings("error", category=ScoreWarning)
def test_a_readers_assumption_is_told_once(tab):
    document = musicxml([note_xml("C4", 4).replace("<alter>0", "<alter>0.5")])
    assert "x.xml: microtones" in tab.do("open", file("x.xml", document)).frame["notice"]
    assert not tab.do("step", 1).frame["notice"]


def test_what_the_page_cannot_show_is_told_on_opening(tab):
    tune = file("x.abc", b"X:1\nM:4/4\nL:1/4\nK:C\nCEGc|]\nW:A second verse\n")
    with warnings.catch_warnings(action="ignore", category=ScoreWarning):
        assert "shown without verses after the music" in tab.do("open", tune).frame["notice"]


def test_a_reloaded_or_duplicated_tab_has_a_copy_of_its_own(cadence):
    copy = Tab(cadence.controller, cadence.frame["tab"]).do("pin", "vi6")
    assert (labels(copy.state.analysis), labels(cadence.state.analysis)) == ("C: vi6 IV V I", "C: I IV V I")


@pytest.mark.parametrize("limit", ["most_tabs", "most_bytes"])
def test_the_tab_unused_for_longest_is_dropped_and_told_so(opening, limit):
    controller = Controller(opening, Tabs(**{limit: 3 if limit == "most_tabs" else 3 * opening.size}))
    idle, active = Tab(controller), Tab(controller).do("pin", "d: VI")
    for _ in range(10):
        Tab(controller)
        active.do("resize")
    assert len(controller.tabs) == 3 and active.state.study.pins
    assert "started afresh" in idle.attempt("step", 1)


def test_reloading_one_tab_never_costs_another_its_work(opening):
    controller = Controller(opening, Tabs(most_tabs=3))
    idle, reloaded = Tab(controller), Tab(controller)
    for _ in range(10):
        reloaded = Tab(controller, reloaded.frame["tab"])
    assert idle.state is not None


def test_the_routes_are_served_beside_the_page(tmp_path):
    client = create_app(models=tmp_path).server.test_client()
    assert client.post("/_act", json={"name": "start"}).json["title"] == "Chorale in G"
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
    answer = client.post(
        "/analyze?format=romantext", data=SONATINA.read_bytes(), content_type="application/xml"
    )
    assert answer.data == writers.render(tonalgraph.analyze(SONATINA))


def test_a_bad_score_stops_the_command_with_one_line(run, tmp_path):
    done = run("dashboard", tmp_path / "gone.mxl", "--no-browser", "--port", 0, timeout=60)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "gone.mxl: no such file" in done.stderr


def test_two_analyses_with_one_file_name_are_both_compared(cadence):
    for text in (b"m1 C: I", b"m1 F: V"):
        cadence.do("compare-file", file("analysis.txt", text))
    kept = [(entry.name, entry.analysis.chords[0].label) for entry in cadence.state.references]
    assert kept == [("analysis.txt", "C: I"), ("analysis (2).txt", "F: V")]


@pytest.mark.parametrize("switch", ["blank", "excerpt"])
def test_no_file_holds_the_answers_or_the_bars_that_were_to_be_left_out(cadence, switch):
    drawn = cadence.do("panel", "export").do(switch).drawn("side")
    refused = [format for format in writers.FORMATS if format not in (*writers.PAGES, *writers.ORIGINALS)]
    assert drawn.count('"disabled": true') == drawn.count("This format cannot") == len(refused)
    assert all("This format cannot" in cadence.attempt("export", format) for format in refused)


def test_only_a_piece_of_its_own_kind_is_given_back(cadence):
    assert ".krn" not in cadence.do("panel", "export").drawn("side")
    cadence.do("open", file("hymn.krn", b"**kern\n*M4/4\n1C 1e 1g\n*-\n"))
    drawn = cadence.do("panel", "export").drawn("side")
    assert (".krn" in drawn, ".mscz" in drawn) == (True, False)
    name, data = cadence.saved("export", "kern")
    assert (name, data[:13]) == ("hymn.analysis.krn", b"**harm\t**kern")
    assert cadence.saved("check-export", "kern")[0] == "hymn.marked.krn"


def test_a_format_says_which_of_the_layers_it_leaves_out(cadence):
    drawn = cadence.do("panel", "export").do("tones").do("labels", "symbols").drawn("side")
    assert "Does not follow your choice of chord symbols and non-chord tones." in drawn
    assert cadence.saved("export", "romantext")[1] == writers.render(cadence.state.analysis)


def test_a_worksheet_its_answers_and_each_marked_page_have_names_of_their_own(cadence):
    names = [cadence.do(switch).saved("export", "svg")[0] for switch in ("blank", "excerpt", "blank")]
    assert names == ["x.worksheet.svg", "x.bars-1-4.worksheet.svg", "x.bars-1-4.svg"]
    for student in ("ann", "bob"):
        cadence.do("homework", file(f"{student}.txt", b"m1 C: I"))
        assert cadence.saved("check-export", "musicxml")[0] == f"x.{student}.marked.musicxml"


def test_escape_cancels_a_range(cadence):
    assert cadence.frame["keys"]["Escape"] == ("cancel", "")
    assert cadence.do("pick").do("cancel").do("select", 9).frame["selected"] == (8, 12)
    assert cadence.do("extend", 1).do("cancel").frame["selected"] == (12, 16)


def test_no_key_that_changes_a_chord_can_begin_a_reading(cadence):
    keys = cadence.do("review").frame["keys"] | {views.why.CARRY_KEY: ("carry", "")}
    assert not keys.keys() & set("ABCDEFGIKMNVabcdefgimv#-(♭♯")


def test_the_check_view_grades_a_class_by_a_key_and_a_rubric(cadence):
    cadence.do("view", "check").do("class-file", file("bob.txt", b"m1 C: I6"))
    cadence.do("class-file", file("ann.txt", b"m1 C: I")).do("class-file", file("cy.txt", b" "))
    cadence.do("answer-key", file("key.txt", b"m1 C: I"))
    cadence.do("rubric", file("mine.toml", b"[points]\ninversion = 0.8"))
    rows = [line.split(",") for line in cadence.saved("class-export")[1].decode().splitlines()]
    assert [row[:2] for row in rows[1:]] == [["ann.txt", "100.0"], ["bob.txt", "50.0"], ["cy.txt", ""]]
    assert b"Grade: 0.8 of 1.6" in cadence.do("show-paper", 1).saved("check-export", "musicxml")[1]


def test_the_view_of_keys_names_none_where_the_music_is_not_tonal(tab):
    clusters = chords(" | ".join(["C4 Db4 D4 Eb4 | F#4 G4 Ab4 A4 | D4 Eb4 E4 F4 | A4 Bb4 B4 C5"] * 8))
    tab.do("open", score_file(clusters)).do("view", "keys")
    assert not views.keys._held(tab.state)
    assert "Not tonal" in tab.drawn("body")


def test_a_download_tells_of_the_letters_that_no_font_has(tab):
    tab.do("open", score_file(replace(chords(CADENCE), title="Air \u0378"))).do("export", "pdf")
    assert "installed font has" in tab.frame["notice"]
