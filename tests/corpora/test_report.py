"""The table of every chord, the page, and the search."""

import csv
import io
import json
import shutil
import subprocess
from dataclasses import replace

import pytest
from corpora.faults import tree
from lxml import html
from music import chords

import tonalgraph
from tonalgraph import analyze_corpus, report, search
from tonalgraph.corpora import counts
from tonalgraph.errors import ScoreWarning, UsageError
from tonalgraph.model import Cadence
from tonalgraph.theory import Key
from tonalgraph.theory.naming import key_numeral

PERIOD = """Time Signature: 4/4
m1 C: I b3 ii6
m2 V7 b3 I
m3 vi G: ii b3 V4/3
m4 I b2 ii6 b3 ii6 b4 V7
m5 I
"""
LAMENT = "Time Signature: 3/4\nm1 a: i b2 iio6 b3 Cad64\nm2 V b2 V7\nm3 i\n"


@pytest.fixture
def corpus(tmp_path):
    return tree(tmp_path / "corpus", {"major/period.rntxt": PERIOD, "minor/lament.rntxt": LAMENT})


def table(made):
    return list(csv.DictReader(io.StringIO(made.render("csv").decode())))


@pytest.mark.parametrize(
    ("progression", "places"),
    [
        ("ii6 V7 I", ["m1 b3 C: ii6 V7 I", "m4 b2 G: ii6 V7 I"]),  # a repeated chord counts once
        ("I-vi", ["m2 b3 C: I vi"]),  # a pivot chord is in the old key
        ("ii, V43", ["m3 b1 G: ii V43"]),  # and in the new
        ("vi V43", []),  # but no progression spans two
        ("V* i", ["m2 b1 a: V V7 i"]),
        ("V* V* i", ["m2 b1 a: V V7 i"]),
        ("ii°6 i6/4", ["m1 b2 a: iio6 Cad64"]),
        ("I|i ii6|iio6 * V", ["m1 b1 a: i iio6 Cad64 V"]),
        ("ii* V* I", ["m1 b3 C: ii6 V7 I", "m3 b1 G: ii V43 I", "m4 b2 G: ii6 V7 I"]),
    ],
)
def test_a_search_gives_each_place(corpus, progression, places):
    found = search(progression, corpus)
    assert [f"m{m.measure} b{m.beat:g} {m.key}: {m.numerals}" for m in found] == places


@pytest.mark.parametrize("progression", ["", "ii6 W7", "I V|", "**", "I " * 65])
def test_a_bad_progression_is_a_wrong_call(corpus, progression):
    with pytest.raises(UsageError, match="progression"):
        search(progression, corpus)


def test_the_table_has_a_row_for_each_chord(corpus):
    rows = table(report(corpus))
    assert [row["folder"] for row in rows] == ["major"] * 11 + ["minor"] * 6
    wanted = {"measure": "3", "beat": "3.0", "start": "10.0", "key": "G", "numeral": "V43", "symbol": "D7/A"}
    assert rows[5].items() >= (wanted | {"root": "D", "inversion": "2"}).items()
    assert rows[4]["pivot"] == "C: vi"


def test_parquet_holds_the_same_table(corpus, tmp_path):
    pandas = pytest.importorskip("pandas")
    made = report(corpus)
    made.write(tmp_path / "chords.parquet")
    frame = pandas.read_parquet(tmp_path / "chords.parquet")
    assert list(frame) == list(made.to_pandas()) == list(table(made)[0])
    assert list(frame.measure) == [row["measure"] for row in table(made)]


def test_counts_by_folder(corpus):
    major, minor = counts.by_folder(report(corpus).pieces).values()
    assert (major.bars, major.numerals["major"]["I"], major.numerals["major"]["ii6"]) == (5, 4, 2)
    assert major.triples["major"]["ii6 V7 I"] == 2
    assert major.modulations == {"major": {"V": 1}, "minor": {}}
    assert (minor.pairs["minor"]["V7 i"], minor.numerals["major"]) == (1, {})


@pytest.mark.parametrize("case", ["C a vi", "a C III", "C Ab bVI", "Ab E bVI", "a G VII", "F# Db V"])
def test_a_modulation_is_named_by_the_degree_of_the_new_key(case):
    old, new, name = case.split()
    assert key_numeral(Key.parse(new), Key.parse(old)) == name


def test_too_many_folders_join_their_parents(tmp_path):
    tree(tmp_path, {f"{name}/{n}/1/analysis.txt": LAMENT for name in ("songs", "trios") for n in range(25)})
    folders = counts.by_folder(report(tmp_path).pieces)
    assert {name: tally.pieces for name, tally in folders.items()} == {"songs": 25, "trios": 25}


def test_scores_and_their_stored_json_give_one_report(tmp_path):
    scores = tree(
        tmp_path / "in", {f"{n}/x.xml": tonalgraph.example(n).read_bytes() for n in ("chorale", "sonatina")}
    )
    analyze_corpus(scores, tmp_path / "out", format="json")
    unstored = dict.fromkeys(("piece", "bass_note", "top_note"))
    fresh, stored = ([row | unstored for row in table(report(tmp_path / n))] for n in ("in", "out"))
    assert fresh == stored
    assert len(fresh) == sum(len(tonalgraph.analyze(path).chords) for path in scores.rglob("*.xml"))


def test_cadences_are_counted_where_the_format_holds_them(corpus):
    cadences = (Cadence(4, "2", 0, "HC"), Cadence(6, "2", 2, "PAC"), Cadence(16, "5", 0, "PAC"))
    period = tonalgraph.read_analysis(corpus / "major/period.rntxt")
    replace(period, cadences=cadences).write(corpus / "major/period.json")
    made = report(corpus)
    arrivals = [(row["numeral"], row["cadence"]) for row in table(made) if row["cadence"]]
    assert arrivals == [("V7", "HC"), ("I", "PAC"), ("I", "PAC")]
    page = html.fromstring(made.render("html"))
    assert page.xpath("//table[caption='Cadences']//tr[th='major']/td/text()") == ["66.7", "33.3", "3"]
    assert "Left out: 1 piece " in page.text_content()


def test_each_piece_counts_once(tmp_path):
    score = tonalgraph.example().read_bytes()
    files = {"x.xml": score, "x.rntxt": LAMENT, "x.second.rntxt": LAMENT, "y.xml": score}
    tree(tmp_path, files | {"z/score.xml": score, "z/analysis.txt": PERIOD, "readme.txt": "About"})

    def read(**options):
        return [piece.name.removeprefix(f"{tmp_path}/") for piece in report(tmp_path, **options).pieces]

    with pytest.warns(ScoreWarning, match="2 pieces from files that name no method and 1 piece by"):
        assert read() == ["x.rntxt", "y.xml", "z/analysis.txt"]
    assert read(use="analyses") == ["x.rntxt", "z/analysis.txt"]
    assert read(method="thesis") == ["x.xml", "y.xml", "z/score.xml"]


def test_a_stray_mark_costs_a_warning_and_not_the_piece(tmp_path):
    tree(tmp_path, {"x.rntxt": LAMENT + "m4 what b2 V\n"})
    with pytest.warns(ScoreWarning, match=r"x\.rntxt: passed over line 5"):
        assert len(report(tmp_path).pieces[0].chords) == 7


def test_users_text_stays_text(tmp_path):
    folder = "<img src=x>"
    files = {f"{folder}/x.rntxt": f"Title: =1+1\n{PERIOD}", "y.rntxt": LAMENT, "<script>.rntxt": "nothing"}
    made = report(tree(tmp_path / "<b>", files))
    page = html.fromstring(made.render("html"))
    assert not page.xpath("//img | //script | //b")
    assert all(text in page.text_content() for text in (folder, "<script>.rntxt", "ii6 V7 I"))
    assert table(made)[-1]["title"] == "'=1+1"


def test_the_report_command_finishes_past_a_bad_file(run, corpus, tmp_path):
    tree(corpus, {"bad.json": "{"})
    done = run("report", corpus, "-o", tmp_path / "r.html", "-o", tmp_path / "r.csv", "--jobs", 2)
    assert (done.returncode, done.stderr.count("\n"), "bad.json" in done.stderr) == (1, 1, True)
    assert "2 pieces in 2 folders" in (tmp_path / "r.html").read_text()
    assert (tmp_path / "r.csv").read_text() == run("report", corpus).stdout


def test_a_report_is_never_written_over_a_piece(corpus):
    with pytest.raises(UsageError, match="never overwritten"):
        report(corpus).write(corpus / "minor/lament.rntxt", format="csv")


def test_the_search_command(run, corpus):
    assert run("search", "V7 i", ".", cwd=corpus).stdout == "minor/lament.rntxt  m2 b2  a: V7 i\n"
    (match,) = json.loads(run("search", "V7 i", corpus, "--format", "json").stdout)["matches"]
    assert (match["measure"], match["last_measure"], match["start"], match["end"]) == ("2", "3", 4, 9)
    assert run("search", "V7 i", corpus, "--format", "csv").stdout.endswith(",2,2.0,3,a,V7 i,4.0,9.0,\n")
    none = run("search", "N6", corpus)
    assert (none.returncode, none.stdout, none.stderr) == (0, "", "tonalgraph: no match in 2 pieces\n")


SIXTHS = (
    "Time Signature: 4/4\nm1 C: I b2 Fr43/V b3 V/V b4 V\nm2 Ger65 b2 V b3 V7/ii b4 V7/V\nm3 viio7/V b2 V\n"
)


@pytest.mark.parametrize(
    ("progression", "numerals"),
    [
        ("Ger*|It*|Fr*", ["Fr43/V", "Ger65"]),
        ("Fr*/*", ["Fr43/V"]),
        ("Ger*/*", []),
        ("Fr43", []),
        ("V*/*", ["V/V", "V7/ii", "V7/V"]),
        ("V7/* V7/*", ["V7/ii V7/V"]),
        ("V*", ["V", "V", "V"]),
        ("*/V V", ["V/V V", "viio7/V V"]),
        ("*/* */ii|*/*  V", ["Fr43/V V/V V", "V7/V viio7/V V"]),
    ],
)
def test_a_search_finds_applied_chords(tmp_path, progression, numerals):
    assert [match.numerals for match in search(progression, tree(tmp_path, {"x.rntxt": SIXTHS}))] == numerals


@pytest.mark.parametrize(
    ("progression", "within", "across"),
    [
        ("Ger* *", [], ["C: Ger65 Db: I"]),
        ("I vi V43", [], ["Db: I vi Ab: ii V43"]),
        ("I ii V43", [], ["Db: I vi Ab: ii V43"]),
        ("I vi", ["Db: I vi"], []),
        ("ii V*", ["Ab: ii V43"], []),
        ("V*", ["Ab: V43", "E: V"], []),
    ],
)
def test_matches_across_a_change_of_key_are_counted_and_can_be_listed(tmp_path, progression, within, across):
    tree(tmp_path, {"x.rntxt": "Time Signature: 4/4\nm1 C: Ger65 b2 Db: I b3 vi Ab: ii b4 V43\nm2 E: V\n"})
    plain, wide = search(progression, tmp_path), search(progression, tmp_path, across_keys=True)
    assert ([f"{m.key}: {m.numerals}" for m in plain], plain.across_keys) == (within, len(across))
    assert [f"{m.key}: {m.numerals}" for m in wide] == within + across


def test_the_search_command_counts_by_folder_and_says_what_it_left_out(run, corpus):
    assert run("search", "ii6 V7", corpus, "--by-folder").stdout.splitlines() == [
        "Folder  Pieces  With a match  Matches",
        "major   1       1             2",
        "minor   1       0             0",
        "All     2       1             2",
    ]
    assert "1 match spans a change of key; add --across-keys" in run("search", "vi V43", corpus).stderr


def test_the_table_ends_with_the_bass_and_the_top_note(corpus, tmp_path):
    score = chords("C3 G3 E4 C5 | B2 G3 D4 F5 | C3 G3 C4 E5")
    tonalgraph.analyze(score).write(tmp_path / "x.musicxml")
    ends = [list(row.values())[-3:] for row in table(report(tmp_path / "x.musicxml"))]
    assert ends == [["C", "C3", "C5"], ["B", "B2", "F5"], ["C", "C3", "E5"]]
    assert list(table(report(corpus))[1].values())[-3:] == ["F", "", ""]


def test_the_page_counts_the_chords_that_the_table_has(corpus):
    made = report(corpus)
    overview = html.fromstring(made.render("html")).xpath("//table")[0]
    assert overview.xpath(".//tr[th='major']/td/text()")[:3] == ["1", "5", "11"]
    chorale = report(tonalgraph.example())
    assert html.fromstring(chorale.render("html")).xpath("//td/text()")[2] == str(len(table(chorale)))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a_printed_page_has_the_last_column_of_every_table(browser, tmp_path):
    degrees = ("ii", "iii", "IV", "V", "vi")
    bars = [f"m{n + 1} viiø65/{d} b2 viio43/{d} b3 V65/{d} b4 {d}" for n, d in enumerate(degrees)]
    text = "\n".join(["Time Signature: 4/4", "m0 b4 C: I", *bars])
    folders = ("Beethoven,_Ludwig_van/String_Quartets_of_the_middle_period", "b")
    content = report(tree(tmp_path, {f"{name}/x.rntxt": text for name in folders})).render("html").decode()
    page = browser.new_page()
    page.set_content(content)
    printed = subprocess.run(
        ["pdftotext", "-", "-"], input=page.pdf(format="A4"), capture_output=True, check=True
    )
    page.close()
    assert printed.stdout.count(b"Total") == content.count(">Total<") > 2
