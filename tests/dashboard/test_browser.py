"""The dashboard in headless Chromium, against a server of its own."""

import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from music import chords, musicxml, note_xml, voices

import tonalgraph
from tonalgraph.notation import musicxml as notation

pytest.importorskip("dash", reason="needs the extra 'dashboard'")
playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
expect = playwright.expect

CADENCE = notation.render(
    chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", each=4, signature=0)
)


@contextmanager
def running(example):
    """A server's address. It is stopped as a crash would stop it."""
    command = [sys.executable, "-m", "tonalgraph", "dashboard", tonalgraph.example(example)]
    with subprocess.Popen(
        [*command, "--port=0", "--no-browser"], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
        finally:
            server.kill()


@pytest.fixture(scope="module")
def address(data_home):
    with running("sonatina") as url:
        yield url


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def new_tab(context, address):
    """Opens tabs. The test fails if one logs an error, or asks another server for anything."""
    faults = []

    def opened():
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: address in r.url or r.url.startswith("data:") or faults.append(r.url))
        page.goto(address)
        expect(labels(page).first).to_be_visible()
        return page

    yield opened
    for page in context.pages:
        page.close()
    context.clear_cookies()
    assert faults == []


def labels(page):
    return page.locator("#sheet .chord-label > text:not(.sign)")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def upload(page, name, data, button="Open a score…"):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files(
        data if name is None else {"name": name, "mimeType": "text/plain", "buffer": data}
    )


def test_upload_click_pin_export_and_undo(new_tab):
    page = new_tab()
    upload(page, "cadence.musicxml", CADENCE)
    expect(labels(page)).to_have_text(["C: I", "IV", "V", "I"])
    page.click("#chord-1")
    expect(page.locator(".chord h2")).to_have_text("IV in C major")
    page.fill(".typed input", "ii6")
    press(page, "Why not?")
    page.click("#side summary:has-text('fact by fact')")
    expect(page.locator(".terms .bar").last).to_be_visible()

    rival = page.locator(".rival .numeral").first.inner_text()
    press(page, f"Pin {rival}")
    expect(page.locator("#sheet .pinned").first).to_contain_text(rival.split()[1])
    press(page, "Undo")
    expect(labels(page)).to_have_text(["C: I", "IV", "V", "I"])

    page.fill(".typed input", "ii65")
    page.press(".typed input", "Enter")
    expect(labels(page)).to_have_text(["C: I", "ii65", "V", "I"])
    press(page, "Export")
    with page.expect_download() as download:
        page.click("[data-value=romantext]")
    assert download.value.suggested_filename == "cadence.rntxt"
    assert "m2 ii65" in download.value.path().read_text()

    page.reload()
    expect(labels(page)).to_have_text(["C: I", "ii65", "V", "I"])


def test_a_chorale_is_corrected_by_keyboard_and_recovered_after_a_crash(browser):
    page = browser.new_page()
    heading, keys = page.locator(".chord h2"), page.keyboard
    with running("chorale") as url:
        page.goto(url)
        expect(labels(page).first).to_be_visible()
        for key in ("r", "ArrowRight", *"ii6", "Enter"):
            keys.press(key)
        expect(heading).to_have_text("ii6 in G majorpinned")
        keys.press("h")
        expect(page.locator("body.playing")).to_be_attached()
        keys.type("onn")
        expect(heading).to_have_text("I in D major")
        rival = page.locator(".rival .numeral").first.inner_text()
        for key in ("1", "j", "Control+z", "ArrowRight", "Enter"):
            keys.press(key)
        expect(page.locator(".confirmed b")).to_contain_text("3 of")
        expect(page.locator(".steps li")).to_have_count(3)
        corrected = labels(page).all_text_contents()
    with running("sonatina") as url:
        page.goto(url)
        expect(page.get_by_role("button", name="Continue")).to_be_focused()
        keys.press("Enter")
        expect(labels(page)).to_have_text(corrected)
        expect(page.locator(".steps li")).to_have_count(3)
        keys.press("w")
        expect(page.locator("[data-value=romantext]")).to_be_focused()
        with page.expect_download() as download:
            keys.press("Enter")
        exported = tonalgraph.read_analysis(download.value.path())
        assert exported.chords[1].label == "G: ii6" and rival in [chord.label for chord in exported.chords]
        visitor = browser.new_page()
        visitor.goto(url)
        press(visitor, "Work")
        expect(visitor.locator("#side")).to_contain_text("Saved work")
        expect(visitor.locator(".work")).to_have_count(0)


def test_a_slider_changes_labels_in_its_own_tab_alone(new_tab):
    page = new_tab()
    before = labels(page).all_text_contents()
    press(page, "Weights")
    bass = page.get_by_role("group", name="Bass", exact=True).get_by_role("slider")
    bass.press("Home")
    expect(page.locator("#sheet .changed").first).to_be_visible()
    expect(labels(page)).not_to_have_text(before)
    expect(page.locator(".changes b")).to_have_text(re.compile(r"\d+ chords? changed"))

    other = new_tab()
    expect(labels(other)).to_have_text(before)
    upload(other, "cadence.musicxml", CADENCE)
    expect(labels(other)).to_have_count(4)
    page.bring_to_front()
    press(page, "Reset")
    expect(labels(page)).to_have_text(before)
    expect(bass).to_have_attribute("aria-valuenow", "1")

    page.get_by_label("Method").select_option("thesis")
    weight = page.locator(".table-minor").get_by_label("V7", exact=True)
    expect(weight).to_have_value("0.99")
    press(page, "Reset")
    expect(page.locator(".changes b")).to_have_text("No chord changed")
    expect(page.locator("[data-dash-is-loading]")).to_have_count(0)
    weight.fill("0")
    page.keyboard.press("Enter")
    expect(page.locator(".changes")).to_contain_text("d: V7 →")


def test_a_bad_upload_keeps_the_work_and_markup_stays_text(new_tab, tmp_path):
    page, markup = new_tab(), "<img src=x onerror=alert(1)><b>bold</b>"
    title = f"<work><work-title>{markup.replace('<', '&lt;')}</work-title></work>"
    dropped = page.evaluate_handle(
        "([text, name]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }",
        [musicxml([note_xml("C4", 4)], header=title).decode(), "<i>x.xml"],
    )
    page.dispatch_event("#stage", "drop", {"dataTransfer": dropped})
    expect(page.locator("h1")).to_have_text(markup)
    expect(page.locator(".piece p")).to_contain_text("<i>x.xml")

    upload(page, "<u>notes.mxl", b"not music")
    expect(page.get_by_role("alert")).to_contain_text("<u>notes.mxl: not a score")
    with (tmp_path / "huge.xml").open("wb") as huge:
        huge.truncate(65 * 2**20)
    upload(page, None, tmp_path / "huge.xml")
    expect(page.get_by_role("alert")).to_contain_text("huge.xml: too large")
    expect(page.locator("h1")).to_have_text(markup)
    expect(labels(page)).to_have_count(1)

    press(page, "Compare")
    for name in ("first.rntxt", "<b>x<br>.rntxt"):
        upload(page, name, b"m1 C: I", "Load an analysis…")
        expect(page.locator(".agreement")).to_contain_text(name)
    expect(page.locator(".passage .ytick").last).to_have_text("<b>x<br>")


def test_playing_lights_one_chord_after_another(new_tab):
    page = new_tab()
    page.click("#chord-1")
    expect(page.locator("#sheet .chord-label.selected")).to_have_id("chord-1")
    press(page, "Play")
    expect(page.locator("#sheet .chord-label.selected")).not_to_have_id("chord-1")
    press(page, "Stop")
    expect(page.locator("#sheet .chord-label.selected")).to_have_id("chord-1")


def test_every_view_draws_and_fits_a_tablet(new_tab):
    page = new_tab()
    page.set_viewport_size({"width": 820, "height": 1180})

    def shows(selector):
        expect(page.locator(selector).first).to_be_visible()
        widths = "[document.documentElement, stage, panel].map((box) => box.scrollWidth - box.clientWidth)"
        assert page.evaluate(widths) == [0, 0, 0]

    press(page, "Graphs")
    shows(".plot.notes .point")
    expect(page.locator(".plot.notes .js-line").first).to_be_attached()
    for kind in ("onset", "follow", "silence"):
        page.click(f"[data-act=edges][data-value={kind}]")
    expect(page.locator(".plot.notes .js-line")).to_have_count(0)
    press(page, "Rhythm tree")
    shows(".plot.rhythm .point")
    press(page, "Tonal graph")
    shows(".plot.tonal .point")
    page.locator(".plot.tonal .trace").last.locator(".point").last.click(force=True)
    expect(page.locator(".chord p").first).to_contain_text("Bar 2")

    press(page, "Keys")
    page.get_by_label("to", exact=True).select_option("C")
    expect(page.locator("table.route tr").last).to_contain_text("C major")
    shows(".plot.keys .point")
    press(page, "Compare")
    upload(page, None, tonalgraph.example("sonatina").with_suffix(".rntxt"), "Load an analysis…")
    shows(".plot.passage .point")
    press(page, "Song")
    shows(".plot.roll .point")
    shows(".plot.matrix image")
    press(page, "Reduction")
    shows("#sheet .note")
    press(page, "Easy")
    expect(page.locator("#side-top")).to_contain_text("at most 2 keys")


def test_a_phone_gets_one_column_with_whole_lines_and_named_rivals(new_tab):
    page = new_tab()
    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.locator(".which")).to_contain_text("Bars 1–4 ")
    expect(page.locator("#bar-4")).to_have_count(0)
    opening = [
        chord
        for chord in tonalgraph.analyze(tonalgraph.example("sonatina")).chords
        if int(chord.measure) <= 4
    ]
    page.click(f"#chord-{opening.index(min(opening, key=lambda chord: chord.confidence))}")
    rival = page.locator(".rival .name").first
    assert rival.evaluate("(name) => name.scrollWidth <= name.clientWidth")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.set_viewport_size({"width": 320, "height": 568})
    page.click("#chord-1")
    expect(page.locator("#chord-1.selected")).to_be_in_viewport()
    expect(page.locator("p.summary")).to_be_in_viewport(ratio=0.5)
    assert min(page.locator("#chord-1").bounding_box()[side] for side in ("width", "height")) >= 24
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_page_says_when_the_server_is_silent_and_recovers(new_tab):
    page = new_tab()
    page.evaluate("window.realFetch = fetch; window.fetch = () => Promise.reject(new TypeError()); null")
    press(page, "Weights")
    expect(page.get_by_role("alert")).to_contain_text("the server does not answer")
    page.evaluate("window.fetch = realFetch; null")
    press(page, "Weights")
    expect(page.get_by_role("slider").first).to_be_visible()


def test_a_correction_is_carried_to_the_repeat_by_key_and_by_button(new_tab):
    page, theme = new_tab(), "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | A2 E4 A4 C5"
    upload(page, "twice.musicxml", notation.render(chords(f"{theme} | {theme}", each=4, signature=0)))
    expect(labels(page)).to_have_count(8)
    page.click("#chord-1")
    expect(page.locator(".chord h2")).to_have_text("IV in C major")
    press(page, "Review")
    expect(page.locator(".commands").first).to_be_visible()
    page.keyboard.type("ii65\n")
    expect(page.locator(".carry button")).to_contain_text("Also in bar 6")
    page.keyboard.press("y")
    expect(labels(page).nth(5)).to_have_text("ii65")
    press(page, "Undo")
    expect(labels(page).nth(5)).to_have_text("IV")
    press(page, "Why")
    page.click("#chord-1")
    expect(page.locator(".chord h2")).to_contain_text("ii65")
    page.fill(".typed input", "ii6")
    page.press(".typed input", "Enter")
    press(page, "Also in bar 6")
    expect(labels(page).nth(5)).to_have_text("ii6")


# The keyboard

SLOW = """const real = fetch;
window.fetch = (route, request) => new Promise((done) => setTimeout(done, route === "_act" ? 60 : 0))
  .then(() => real(route, request)); null"""


@pytest.fixture
def review(new_tab):
    """The cadence under review, on its second chord."""
    page = new_tab()
    upload(page, "cadence.musicxml", CADENCE)
    expect(labels(page)).to_have_count(4)
    page.keyboard.press("r")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".chord h2")).to_have_text("IV in C major")
    return page


def steps(page):
    expect(page.locator("body.busy")).to_have_count(0)
    return page.locator(".steps li > b")


def test_what_is_typed_is_what_is_pinned_however_slow_the_server(review):
    review.evaluate(SLOW)
    typed = {"bVI": "C: bVI", "N6": "C: N6", "Ger65": "C: Ger65", "Cad64": "C: Cad64", "#ivo7": "C: #ivo7"}
    typed |= {
        "Fr43": "C: Fr43",
        "It6": "C: It6",
        "g: VII": "g: VII",
        "Bb: V": "Bb: V",
        "a minor: VI": "a: VI",
    }
    typed |= {"eb: II": "eb: II", "c: iv": "c: iv", "m2 b1 F: I": "F: I"}
    for readings in (list(typed)[:7], list(typed)[7:]):  # the panel lists eight steps
        review.keyboard.type("".join(f"{reading}\n" for reading in readings))
        pinned = [re.compile(f"→ {re.escape(typed[reading])}$") for reading in reversed(readings)]
        expect(steps(review).first).to_have_text(pinned[0])
        expect(steps(review)).to_contain_text(pinned)
    expect(review.locator(".confirmed b")).to_contain_text("1 of")


def test_a_refused_or_pasted_reading_never_confirms_the_old_chord(review):
    keys, line = review.keyboard, review.locator("#typing input")
    review.evaluate(SLOW)
    keys.type("65\n\n")
    expect(review.get_by_role("alert")).to_contain_text("Roman numeral")
    expect(steps(review)).to_have_count(0)
    expect(line).to_have_value("65")
    keys.press("Escape")
    review.evaluate(
        """const clipboardData = new DataTransfer(); clipboardData.setData("text", "ii6");
        document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }))"""
    )
    keys.press("Enter")
    expect(steps(review)).to_have_text(["C: IV → C: ii6"])
    keys.press("Alt+#")  # as on a Mac's British keyboard
    expect(line).to_have_value("#")


def test_enter_is_the_reviews_after_a_button_a_menu_or_a_field(review):
    keys, count = review.keyboard, review.locator(".confirmed b")
    with review.expect_file_chooser() as chooser:
        review.get_by_role("button", name="Open a score…").press("Enter")
    chooser.value.set_files({"name": "again.xml", "mimeType": "text/plain", "buffer": CADENCE})
    expect(review.locator(".piece p")).to_contain_text("again.xml")
    review.get_by_label("Stop at").press("End")
    keys.type("\n\n")
    expect(count).to_contain_text("2 of")
    review.get_by_role("button", name="Undo").press("Enter")
    expect(count).to_contain_text("1 of")
    keys.press("Enter")
    expect(count).to_contain_text("2 of")
    expect(steps(review)).to_have_count(2)
    keys.press("Shift+Tab")
    expect(review.get_by_label("Stop at")).to_be_focused()  # which comes before Undo
    review.locator(".jump input").press_sequentially("4\n")
    keys.press("Control+z")
    expect(count).to_contain_text("1 of")
    keys.press("Shift+ArrowRight")
    expect(review.locator(".picked")).to_be_visible()
    keys.press("Escape")
    expect(review.locator(".picked")).to_have_count(0)


def test_a_reading_that_was_asked_about_can_be_pinned_and_a_typed_number_is_set(review):
    review.keyboard.press("r")
    field = review.locator(".typed input")
    field.fill("bVI")
    press(review, "Why not?")
    expect(review.locator("#side h3").first).to_have_text("Why not C: bVI?")
    expect(review.get_by_role("button", name="Pin C: bVI")).to_be_visible()
    field.press("Enter")
    expect(review.locator(".chord h2")).to_contain_text("bVI in C major")
    expect(field).to_have_value("")
    review.keyboard.press("Control+z")
    expect(review.locator(".chord h2")).to_have_text("IV in C major")
    press(review, "Weights")
    review.locator(".slider input").first.fill("2")
    review.keyboard.press("Enter")
    expect(review.locator(".changes b")).to_have_text("No chord changed")
    press(review, "Work")
    expect(review.locator(".works")).to_contain_text("on screen")


def test_a_click_on_a_tied_head_selects_the_chord_that_holds_there(new_tab):
    page = new_tab()
    upload(
        page,
        "tie.xml",
        notation.render(voices("C5:4 | B4 | C5", "G4:8 G4:4", "E4:4 | D4 | E4", "C3:4 | G2 | C3")),
    )
    expect(labels(page)).to_have_text(["C: I", "V", "I"])
    page.locator("#bar-1 [id^=note-][id$='-384'] .notehead").click()
    expect(page.locator(".chord h2")).to_have_text("V in C major")
