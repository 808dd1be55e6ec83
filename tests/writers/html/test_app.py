"""The HTML file in headless Chromium, opened from disk as a user opens it."""

from dataclasses import replace

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.model import Part
from tonalgraph.model.score import Tempo
from tonalgraph.notation.keys import key_spans
from tonalgraph.notation.labels import is_doubtful

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect
HOSTILE = "</script><script>alert('x')</script><img src=x onerror=alert(1)>&amp;"
PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True}
LISTEN = """window.struck = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (time) {
  struck.push([time, Math.round(69 + 12 * Math.log2(this.frequency.value / 440))]);
  start.call(this, time);
};"""


@pytest.fixture(scope="module")
def analysis():
    """The sonatina, with two doubtful chords."""
    found = tonalgraph.analyze(tonalgraph.example("sonatina"))
    unsure = (replace(c, confidence=0.3 if i in (3, 9) else 0.9) for i, c in enumerate(found.chords))
    return replace(found, chords=tuple(unsure))


@pytest.fixture(scope="module")
def sonatina(analysis, tmp_path_factory):
    analysis.write(path := tmp_path_factory.mktemp("pages") / "sonatina.html")
    return path


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if the page logs an error, opens a dialog or asks for anything else."""
    faults, pages = [], []

    def opened(path, **device):
        pages.append(page := browser.new_page(**{"viewport": {"width": 1366, "height": 768}} | device))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.add_init_script(LISTEN)
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def expect_chosen(page, index):
    expect(page.locator(".chord-label.selected")).to_have_attribute("data-chord", str(index))


def test_a_click_lights_the_notes_of_a_chord_and_gives_its_summary_and_rivals(visit, sonatina, analysis):
    page, why = visit(sonatina), tonalgraph.explain(tonalgraph.example("sonatina"), at="m11 b3")
    page.click(f"#chord-{analysis.index_at(why.chord.start)}")
    expect(page.locator(".summary")).to_have_text(why.summary)
    rivals = page.locator(".rival .reading").evaluate_all("all => all.map(one => one.ariaLabel)")
    assert rivals == [rival.label for rival in why.rivals] != []
    notes = analysis.score.notes
    sounding = ((notes["onset"] < why.chord.end) & (notes["end"] > why.chord.start)).nonzero()[0]
    lit = page.locator(".note.lit").evaluate_all("all => all.map(one => +one.dataset.note)")
    assert sorted(lit) == sounding.tolist()
    page.locator("#note-0 .notehead").click()
    expect_chosen(page, 0)


def test_the_keyboard_reaches_every_chord_and_visits_the_doubtful_ones(visit, sonatina, analysis):
    page, last = visit(sonatina), len(analysis.chords) - 1
    assert page.locator(".underline").count() == sum(map(is_doubtful, analysis.chords)) == 2
    for _ in range(page.locator(".controls > *").count() + 1):
        page.keyboard.press("Tab")
    steps = [("Enter", 0), ("ArrowLeft", 0), ("ArrowRight", 1), ("d", 3), ("d", 9), ("d", 3), ("End", last)]
    for key, index in [*steps, ("ArrowRight", last), ("ArrowLeft", last - 1), ("Home", 0)]:
        page.keyboard.press(key)
        expect_chosen(page, index)
        expect(page.locator(f"#chord-{index}")).to_be_focused()
        expect(page.locator(f"#chord-{index}")).to_be_in_viewport()
    page.keyboard.press("Escape")
    expect(page.locator(".selected, .lit, .band")).to_have_count(0)


def test_the_strip_and_the_plan_of_keys_lead_to_each_key(visit, tmp_path):
    (analysis := tonalgraph.analyze(tonalgraph.example("chorale"))).write(tmp_path / "x.html")
    page, plan = visit(tmp_path / "x.html"), tonalgraph.levels(analysis).keys
    for links, spans in (("nav a", key_spans(analysis)), ("details[open] a", plan)):
        assert len(spans) > 1
        for link, span in zip(page.locator(links).all(), spans, strict=True):
            link.click()
            expect_chosen(page, analysis.index_at(span.start))


def test_it_plays_the_notes_in_their_tempos_and_follows_them(visit, tmp_path):
    score = chords("C3 E4 G4 | G2 D4 B4 | C3 E4 C5", each=4)
    score = replace(score, tempos=(Tempo(0, 300), Tempo(4, 240)))
    tonalgraph.analyze(score).write(tmp_path / "x.html")
    page = visit(tmp_path / "x.html")
    page.keyboard.press("Space")
    expect(page.locator(".play")).to_have_text("Stop", use_inner_text=True)
    expect_chosen(page, 2)
    expect(page.locator(".play")).to_have_text("Play", use_inner_text=True)
    times, pitches = zip(*page.evaluate("struck"), strict=True)
    assert list(pitches) == score.notes["pitch"].tolist()
    assert [time - times[0] for time in times[::3]] == pytest.approx([0, 0.8, 1.8])


@pytest.mark.parametrize("control", [".next", ".doubt", ".speed", "summary"])
def test_the_keys_do_the_same_after_any_control_has_been_used(visit, sonatina, control):
    page = visit(sonatina)
    page.click("#chord-2")
    page.locator(control).first.focus()
    page.keyboard.press("ArrowRight")
    expect_chosen(page, 3)
    page.locator(control).first.focus()
    page.keyboard.press("Space")
    expect(page.locator("body.playing")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(page.locator("body.playing, .selected")).to_have_count(0)


def test_enter_presses_a_button_that_the_keyboard_chose_but_not_one_that_was_clicked(visit, sonatina):
    page = visit(sonatina)
    page.click(".next")
    page.keyboard.press("Enter")
    expect_chosen(page, 0)
    page.focus(".next")
    for index in (1, 2):
        page.keyboard.press("Enter")
        expect_chosen(page, index)
    page.press(".close", "Enter")
    expect(page.locator("#chord-2")).to_be_focused()


def test_a_click_on_any_head_chooses_the_chord_in_which_it_is_struck(visit, tmp_path, labelled):
    """Of a second with its stem down, one head stands to the left of the others."""
    score = voices("E5+G5:2 D5+F5+G5:2 | E5+G5:1/3 F5+G5 E5+G5 F5+G5:3", "C3:2 B2:2 | C3:1/3 B2 C3 G2:3")
    analysis = labelled(score, "m1 C: I b3 V65; m2 I b1.33 V65 b1.67 I b2 V7")
    analysis.write(tmp_path / "x.html")
    page = visit(tmp_path / "x.html")
    for row, onset in enumerate(score.notes["onset"].tolist()):
        head = page.locator(f"#note-{row} .notehead").bounding_box()
        page.mouse.click(head["x"] + head["width"] / 2, head["y"] + head["height"] / 2)
        expect_chosen(page, analysis.index_at(onset))


@pytest.mark.parametrize("width", [320, 390])
def test_a_phone_gets_lines_that_fit_targets_for_a_finger_and_the_reason_in_sight(visit, sonatina, width):
    page = visit(sonatina, **PHONE | {"viewport": {"width": width, "height": 640}})
    page.locator("details").evaluate_all("all => all.forEach(one => one.open = true)")
    overflows = "all => all.map(one => one.scrollWidth - one.clientWidth)"
    assert set(page.locator("html, .scroller, .table, .controls").evaluate_all(overflows)) == {0}
    boxes = "all => all.map(one => one.getBoundingClientRect().toJSON())"
    controls, labels = (page.locator(n).evaluate_all(boxes) for n in (".controls > *, td a", ".tap"))
    assert min(min(box["width"], box["height"]) for box in controls) >= 44
    assert min(box["width"] for box in labels) >= 24 and min(box["height"] for box in labels) >= 44
    assert page.locator("#chord-1 text").bounding_box()["height"] >= 14
    page.tap("#chord-12")
    for index in (12, 13, 14, 15):
        expect_chosen(page, index)
        bar, label, panel = (page.locator(n).bounding_box() for n in (".toolbar", ".selected", ".panel"))
        assert bar["y"] + bar["height"] < label["y"] < panel["y"] - label["height"]
        expect(page.locator(".summary")).to_be_in_viewport(ratio=0.4)
        page.tap(".next")


def test_paper_gets_whole_lines_and_no_controls_even_from_a_phone(visit, sonatina):
    page = visit(sonatina, **PHONE)
    page.emulate_media(media="print")
    expect(page.locator("svg.line")).to_have_count(visit(sonatina).locator("svg.line").count())
    expect(page.locator("button:visible, nav:visible, .panel:visible, .underline:visible")).to_have_count(0)


def test_without_scripts_the_score_and_the_tables_are_there(visit, sonatina, analysis):
    page = visit(sonatina, java_script_enabled=False)
    assert page.locator(".chord-label").count() == len(analysis.chords)
    assert page.get_by_text("Plan of keys").is_visible() and not page.locator(".play").is_visible()


def test_an_excerpt_begins_and_ends_with_its_own_chords(visit, analysis, tmp_path):
    analysis.write(tmp_path / "x.html", bars="9-10")
    page, start = visit(tmp_path / "x.html"), analysis.bars.numbered("9")[0].start
    page.keyboard.press("Home")
    expect_chosen(page, analysis.index_at(start))
    page.keyboard.press("End")
    expect(page.locator(".why > .detail")).to_contain_text("Bar 10,")


@pytest.mark.parametrize("notebook", [False, True])
def test_a_title_stays_text_in_the_file_and_in_a_notebook_which_works_alike(visit, tmp_path, notebook):
    score = replace(
        chords("C3 E4 G4 | G2 D4 B4", each=4), title=HOSTILE, composer=HOSTILE, parts=(Part(HOSTILE),)
    )
    analysis, path = tonalgraph.analyze(score), tmp_path / "x.html"
    if notebook:
        path.write_text(f'<meta charset="utf-8">{analysis._repr_html_() * 2}', "utf-8")
    else:
        analysis.write(path)
    page = visit(path)
    view = page.frame_locator("iframe").last if notebook else page
    expect(view.locator("h1")).to_have_text(HOSTILE)
    view.locator("#chord-1").click()
    expect(view.locator(".summary")).to_contain_text("G, B and D")
    expect(view.locator("img")).to_have_count(0)


def test_a_click_on_any_head_chooses_the_chord_that_holds_there(visit, tmp_path):
    """A second sets one head to the left of its stem, and a tied head is far from its note's start."""
    score = voices("C5:4 | D5+E5+G5:4 | C5:4", "G3:8 C3:4")
    analysis = tonalgraph.analyze(score, pins=["m1 b1 C: I64", "m2 b1 C: V", "m3 b1 C: I"])
    analysis.write(path := tmp_path / "second.html")
    page = visit(path)
    heads = page.locator("#bar-1 .notehead").all()
    assert len(heads) == 4
    for head in heads:
        page.click("#chord-0")
        box = head.bounding_box()
        page.mouse.click(box["x"] + 0.25 * box["width"], box["y"] + 0.7 * box["height"])
        expect_chosen(page, 1)
