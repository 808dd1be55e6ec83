"""Numerals typed into a score, marks drawn on it, and folders of homework."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest
from lxml import etree
from music import labels, musicxml, note_xml

import tonalgraph

EXERCISE = Path(__file__).resolve().parents[2] / "docs/exercise.mscz"
CHORDS = ("C3 G3 E4 C5", "B2 G3 F4 D5", "C3 G3 E4 C5", "F3 A3 F4 C5", "G3 B3 D4 D5", "C3 C4 E4 C5")
ANSWER = ("C: I", "V7", "I", "IV", "V", "I")  # the second is V65; and IV to V has parallel fifths
FORMS = {
    "function": "<harmony><function>{}</function><kind>none</kind></harmony>",
    "numeral": '<harmony><numeral><numeral-root text="{}">1</numeral-root></numeral><kind>none</kind></harmony>',
    "text": '<harmony><root><root-step text="">C</root-step></root><kind text="{}">none</kind></harmony>',
    "words": "<direction><direction-type><words>{}</words></direction-type></direction>",
    "lyric": "{}",
}


def homework(path, answer=ANSWER, form="lyric", title=""):
    """A chord to a bar, with the answer typed into the bass."""
    *upper, bass = reversed(list(zip(*(chord.split() for chord in CHORDS), strict=True)))
    bars = []
    for name, label in zip(bass, answer, strict=True):
        note = note_xml(name, 4)
        if form == "lyric":
            verses = (
                f'<lyric number="{n}"><text>{text}</text></lyric>'
                for n, text in enumerate(label.split("|"), 1)
            )
            bars.append(note.replace("</note>", "".join(verses) + "</note>"))
        else:
            bars.append(FORMS.get(form, "{}").format(label) + note)
    header = f"<work><work-title>{title}</work-title></work>"
    path.write_bytes(musicxml(*([note_xml(name, 4) for name in line] for line in upper), bars, header=header))
    return path


def wrong(marking):
    return [(one.measure, one.reason) for one in marking.marks if one.verdict == "contradicted"]


@pytest.mark.parametrize("form", FORMS)
def test_typed_numerals_are_marked_and_are_never_evidence(tmp_path, form):
    marking = tonalgraph.mark(homework(tmp_path / "a.musicxml", form=form), strict=True)
    assert (wrong(marking), marking.out_of) == ([("2", "The bass is B, so this is V65.")], 6)
    nonsense = homework(tmp_path / "b.musicxml", ("Eb: V7", "Ger65", "Cad64", "bII6", "Fr43", "iii"), form)
    blank = homework(tmp_path / "c.musicxml", [""] * 6)
    assert not tonalgraph.read_score(nonsense).printed
    assert labels(tonalgraph.analyze(nonsense, printed="use")) == labels(tonalgraph.analyze(blank))


def test_a_numeral_may_be_given_by_its_degree_kind_and_inversion(tmp_path):
    key = "<numeral-key><numeral-fifths>0</numeral-fifths><numeral-mode>major</numeral-mode></numeral-key>"
    answer = [
        f"<harmony><numeral><numeral-root>{degree}</numeral-root>{key}</numeral><kind>{kind}</kind>"
        f"<inversion>{int(kind == 'dominant')}</inversion></harmony>"
        for degree, kind in zip(
            "151451", ("major", "dominant", "major", "minor", "major", "major"), strict=True
        )
    ]
    marking = tonalgraph.mark(homework(tmp_path / "a.musicxml", answer, "plain"))
    assert [one.numeral for one in marking.marks] == ["I", "V65", "I", "iv", "V", "I"]


def test_figures_may_be_stacked_in_verses_and_a_missing_key_is_told(tmp_path):
    path = homework(tmp_path / "a.musicxml", ("I", "V|6|5", "I", "IV", "what", "I"))
    with pytest.warns(tonalgraph.ScoreWarning, match="C major is assumed"):
        marking = tonalgraph.mark(path)
    assert [one.numeral for one in marking.marks] == ["I", "V65", "I", "IV", "I"]
    assert marking.unmarked[0].reason.startswith("m5 b1: 'what' is not a Roman numeral")


def test_sung_words_are_no_analysis(tmp_path):
    path = homework(tmp_path / "hymn.musicxml", ["I", "know", "that", "I", "shall", "vi"])
    with pytest.raises(tonalgraph.InputError, match=r"hymn\.musicxml: no Roman numerals"):
        tonalgraph.mark(path)


@pytest.mark.parametrize("as_lyrics", [False, True])
def test_musescores_numerals_and_lyrics_are_marked(tmp_path, as_lyrics):
    with zipfile.ZipFile(EXERCISE) as archive:
        root = etree.fromstring(archive.read(next(n for n in archive.namelist() if n.endswith(".mscx"))))
    beats = root.xpath("Score/Staff[2]/Measure[1]/voice[1]/Chord")
    for chord, text in zip(beats, ("F: I", "V", "I", "vi"), strict=True):
        if as_lyrics:
            chord.append(etree.fromstring(f"<Lyrics><text>{text}</text></Lyrics>"))
        else:
            chord.addprevious(
                etree.fromstring(f"<Harmony><harmonyType>1</harmonyType><name>{text}</name></Harmony>")
            )
    (path := tmp_path / "mine.mscx").write_bytes(etree.tostring(root))
    assert wrong(tonalgraph.mark(path)) == [("1", "The bass is E, so this is V6.")]
    assert not tonalgraph.read_score(path).printed


@pytest.mark.parametrize("form", ["numerals", "lyrics"])
def test_the_labels_that_we_write_into_a_score_are_read_back(tmp_path, form):
    analysis = tonalgraph.analyze(tonalgraph.example("sonatina"))
    analysis.write(path := tmp_path / "ours.musicxml", labels=form)
    assert tonalgraph.mark(path).counts["agrees"] == len(analysis.chords)


def test_marks_are_drawn_on_their_notes_and_marking_again_changes_nothing(run, tmp_path):
    first, second = tmp_path / "1.musicxml", tmp_path / "2.musicxml"
    done = run("check", homework(tmp_path / "a.musicxml"), "-o", first)
    assert done.stdout.endswith("Score: 5 of 6 (83%).\n")
    root = etree.parse(first)
    bracketed = root.xpath("//note[notehead[@parentheses='yes'][@color]]/pitch/step/text()")
    assert sorted(bracketed) == sorted("BFGCD")
    words = " ".join(" ".join(root.xpath("//words/text()")).split())
    assert "1. The bass is B, so this is V65." in words
    assert "2. Parallel fifths: " in words
    assert run("check", first, "-o", second).stdout == done.stdout
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("extension", ["html", "svg"])
def test_a_page_has_each_reason_and_keeps_text_as_text(run, tmp_path, extension):
    score = homework(tmp_path / "a.musicxml", form="function", title="&lt;script&gt;x")
    page = tmp_path / f"marked.{extension}"
    assert run("check", score, "-o", page).returncode == 0
    text = page.read_text("utf-8")
    assert all(part in text for part in ("so this is V65.", "[V7]", "&lt;script&gt;x", "5 of 6"))
    assert "<script" not in text


def test_json_keeps_the_fields_of_both_kinds_of_check(run, tmp_path):
    found = json.loads(run("check", homework(tmp_path / "a.musicxml"), "--format", "json").stdout)
    assert (found["score"], len(found["voices"])) == ({"right": 5, "out_of": 6}, 4)


def test_a_folder_gives_one_table_in_which_names_stay_text(run, tmp_path):
    (folder := tmp_path / "class").mkdir()
    homework(folder / "=1+1.musicxml")
    homework(folder / "b.musicxml", [""] * 6)
    (folder / "b.txt").write_text("m1 C: I\nm2 V65\nm3 I\nm5 V\nm6 I")
    (folder / "c.mscz").write_text("not a score")
    done = run("check", folder, "--strict", "--format", "csv", "--out-dir", tmp_path / "pages")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [(row["file"], row["right"], row["unlabelled"]) for row in rows] == [
        ("'=1+1.musicxml", "5", "0"),
        ("b.musicxml", "5", "1"),
        ("c.mscz", "", ""),
    ]
    assert (done.returncode, done.stderr.count("c.mscz"), bool(rows[2]["error"])) == (1, 1, True)
    assert sorted(page.name for page in (tmp_path / "pages").iterdir()) == ["=1+1.html", "b.html"]


def test_answers_to_one_score_are_marked_and_no_input_is_overwritten(run, tmp_path):
    (tmp_path / "a.txt").write_text("m1 F: I b2 V")
    for _ in range(2):  # the table of the first run is no student's answer
        assert run("check", EXERCISE, tmp_path, "-o", tmp_path / "marks.csv").returncode == 0
    assert (tmp_path / "marks.csv").read_text().splitlines()[1:] == ["a.txt,1,2,50,1,0,0,,,m1 b2 F: V,"]
    assert run("check", EXERCISE, tmp_path, "-o", tmp_path / "a.txt").returncode == 2
    score = homework(tmp_path / "a.musicxml")
    assert run("check", score, "-o", score).returncode == 2
