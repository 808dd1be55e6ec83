"""The exercise's page in headless Chromium, from the first key pressed to the grade."""

import json
from dataclasses import replace

import pytest
from music import chords

import tonalgraph

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect
PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True}
HYMN = "G3 B3 D4 G4 | F#3 C4 D4 A4 | G3 B3 D4 G4 | C3 A3 E4 G4 | D3 B3 D4 G4 | D3 A3 C4 F#4 | G2 G3 B3 G4"
RIGHT = ["I", "V6/5", "I", "ii65", "I64", "V⁷", "I"]


@pytest.fixture(scope="module")
def exercise():
    """It opens with an upbeat."""
    return tonalgraph.exercise(
        replace(chords(HYMN, each=1, metre="3/4", signature=1, pickup=1), title="Hymn")
    )


@pytest.fixture
def visit(browser):
    """Opens files in one browser. The test fails if a page logs an error or asks for anything else."""
    faults, contexts = [], []

    def opened(path, **device):
        if not contexts:
            contexts.append(browser.new_context(**device))
        page = contexts[0].new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def fill(page, key, answers):
    page.click(".key")
    for text in (key, *answers):
        page.keyboard.insert_text(text)
        page.keyboard.press("Enter")


def typed(page):
    return page.locator(".answer").evaluate_all("all => all.map(box => box.value)")


def downloaded(page, folder):
    with page.expect_download() as download:
        page.click(".download")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_a_worksheet_is_filled_in_reloaded_downloaded_and_graded(visit, exercise, tmp_path, run):
    path, key, score = exercise.write(tmp_path / "week3.html")
    page, answers = visit(path, **PHONE), [*RIGHT[:2], "", *RIGHT[3:6], "viio7"]
    page.fill(".student", "Zoë Ng")
    fill(page, "G major", answers)
    page.reload()
    assert typed(page) == answers
    work = downloaded(page, tmp_path)
    assert work.name == "Zoë-Ng.rntxt"
    assert "m0 b3 G major: I\nm1 b1 V6/5 b3 ii65\nm2 b1 I64" in work.read_text("utf-8")
    expect(page.locator(".status")).to_have_text("Downloaded, with 1 empty box.")

    def grade():
        return json.loads(run("check", score, work, "--key", key, "--format", "json").stdout)["grade"]

    # One box is empty. The wrong chord keeps the quarter of a point that the usual rubric gives for its key.
    assert grade().items() >= {"points": 5.25, "out_of": 7, "percent": 75}.items()
    for index in (2, 6):
        page.fill(f'[data-chord="{index}"]', "I")
    work = downloaded(page, tmp_path)
    assert grade()["percent"] == 100


def test_each_exercise_keeps_its_own_work(visit, exercise, tmp_path):
    exercise.write(first := tmp_path / "first.html")
    tonalgraph.exercise(exercise.key, bars="2").write(second := tmp_path / "second.html")
    fill(visit(first), "G", RIGHT)
    assert typed(visit(second)) == ["", "", ""]
    assert typed(visit(first)) == RIGHT


def test_a_phone_has_boxes_for_a_finger_that_leave_the_typing_alone_and_plays(visit, exercise, tmp_path):
    exercise.write(path := tmp_path / "x.html")
    page = visit(path, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    for box in page.locator(".answer").all():
        assert min(box.bounding_box()["width"], box.bounding_box()["height"]) >= 43
        assert [box.get_attribute(name) for name in ("autocorrect", "autocapitalize")] == ["off", "none"]
    page.fill('[data-chord="1"]', "vii")
    page.tap('[aria-label="diminished"]')
    assert typed(page)[1] == "vii°"
    expect(page.locator('.lit[data-onset="1.0"]')).to_have_count(4)
    expect(page.locator(".lit")).to_have_count(4)
    page.tap(".download")
    expect(page.locator(".status")).to_contain_text("Name the opening key")
    page.tap(".play")
    expect(page.locator(".sounding")).to_have_count(1)


def test_the_page_is_the_same_whatever_the_answers_are(exercise):
    others = tuple(replace(chord, key="f#", numeral="Ger65", pivot=chord) for chord in exercise.key.chords)
    other = replace(exercise, key=replace(exercise.key, chords=others, cadences=()))
    assert other.render("html") == exercise.render("html")


def test_practice_marks_each_answer_at_once_and_says_why(visit, exercise, tmp_path):
    exercise.write(path := tmp_path / "x.html", practice=True)
    page = visit(path)
    fill(page, "G", RIGHT)
    expect(page.locator(".status")).to_have_text("7 of 7 right.")
    for index, text, grade, words in (
        (1, "V65", "right", "The answer key has V65 in G major."),
        (1, "V7b", "right", "Right."),
        (1, "V7", "near", "V7 puts its root, D, in the bass. The answer key has F♯."),
        (1, "V6", "wrong", "V6 is D F♯ A. The root is right, but the answer key's chord has a note more."),
        (1, "vii°6/V", "wrong", "is C♯ E G. The answer key has a chord on another root."),
        (1, "<b>x", "wrong", "cannot read"),
        (4, "V6/4", "right", "Right."),
        (6, "I = D major: IV", "right", "Right."),
        (6, "B flat major: VI", "near", "In B♭ major, VI is G B D."),
        (6, "D major: IV", "near", "hears them in another key"),
    ):
        (box := page.locator(f'[data-chord="{index}"]')).fill(text)
        expect(box).to_have_class(f"answer {grade}")
        expect(page.locator(".verdict")).to_contain_text(words)
    page.click(".verdict button")
    expect(page.locator(".verdict")).to_contain_text("The answer key has I in G major.")
    page.click('[data-chord="3"]')
    expect(page.locator(".verdict")).to_contain_text(
        "Bar 1, beat 3: Right. The answer key has ii65 in G major. A"
    )
    expect(page.locator(".verdict")).not_to_contain_text("Cad64")
