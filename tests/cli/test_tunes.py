"""Every tune of an ABC file can be reached."""

import base64
import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from corpora.faults import contents, tree

import tonalgraph
from tonalgraph.cli import group

FIRST = "X:1\nT:First\nK:C\n[C,EGc][F,FAc]|[G,DGB][C,EGc]|]\n\n"
SEVENTH = "X: 07\nT:Seventh\nK:G\n[G,DGB][CEGc]|[DFAd][G,DGB]|]\n\n"
HEADER = "M:4/4\nL:1/2\n\n"
BOOK = HEADER + FIRST + SEVENTH


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tree(tmp_path, {"in/book.abc": BOOK, "alone/book.abc": HEADER + SEVENTH})


def command(call):
    return CliRunner().invoke(group, call.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    "call",
    [
        "analyze",
        "explain --at m1",
        "check --format json",
        "compare",
        "song",
        "reduce",
        "search V --by-folder",
    ],
)
def test_a_command_reads_the_tune_as_if_it_stood_alone(call):
    chosen = command(f"{call} in/book.abc --tune 7")
    assert (chosen.exit_code, chosen.stderr, chosen.stdout) == (
        0,
        "",
        command(f"{call} alone/book.abc").stdout,
    )


@pytest.mark.filterwarnings("error")
def test_every_function_takes_a_tune():
    book = "in/book.abc"
    assert (
        tonalgraph.read_score(book, tune=7).title == tonalgraph.analyze_song(book, tune=7).title == "Seventh"
    )
    assert tonalgraph.levels(book, tune=7).home == "G"
    assert tonalgraph.mark(book, tonalgraph.Analyzer(tune=7).analyze(book), tune=7).right == 4
    assert len(tonalgraph.note_graph(book, tune=7)) == 16
    assert "G: I" in dict(tonalgraph.tonal_graph(book, tune=7).nodes(data="label")).values()
    with pytest.raises(tonalgraph.UsageError, match="already read"):
        tonalgraph.analyze(tonalgraph.read_score(book, tune=1), tune=7)


@pytest.mark.parametrize(
    ("call", "line"),
    [
        (
            "analyze in/book.abc --tune 2",
            "in/book.abc: there is no tune 2; the file has 1 (First), 7 (Seventh)",
        ),
        ("song x.xml --tune 1", "x.xml: is not ABC, and only an ABC file has tunes to choose from"),
    ],
)
def test_a_tune_that_is_not_there_is_refused(folder, call, line):
    tree(folder, {"x.xml": tonalgraph.example().read_bytes()})
    done = command(call)
    assert (done.exit_code, done.stderr) == (2, f"tonalgraph: {line}\n")


def test_warnings_tell_of_further_tunes_and_give_the_files_own_line_numbers(folder):
    assert "2 tunes, and only the first was read; --tune" in command("analyze in/book.abc").stderr
    tree(folder, {"in/book.abc": BOOK + "ABc\n"})
    assert "line 14, 'ABc', follows a blank line" in command("analyze in/book.abc --tune 7").stderr


def test_a_corpus_run_takes_every_tune_even_if_one_is_bad_or_a_number_comes_again(folder):
    tree(folder, {"in/book.abc": BOOK + "X:8\nK:C\nz2|]\n\n" + FIRST})
    done = command("analyze in --out-dir out --table all.csv --jobs 2")
    assert (done.exit_code, done.stderr.count("\n"), "book.abc#8: " in done.stderr) == (1, 1, True)
    made = contents(Path("out"))
    assert sorted(made) == ["book-1-2.rntxt", "book-1.rntxt", "book-7.rntxt"]
    assert made["book-7.rntxt"] == command("analyze alone/book.abc").stdout_bytes
    assert "3 done already" in command("analyze in --out-dir out --table all.csv --resume").stderr
    assert [piece.title for piece in tonalgraph.report("in").pieces] == ["First", "Seventh", "First"]


def test_a_tune_and_its_stored_analysis_are_one_piece():
    command("analyze in --out-dir in --tune 7")
    found = json.loads(command("search V in --format json").stdout)["matches"]
    assert [Path(match["piece"]).name for match in found] == ["book-7.rntxt", "book.abc#1"]


def test_the_routes_take_a_tune(tmp_path):
    from tonalgraph.dashboard.http import create_app

    client = create_app(models=tmp_path).test_client()
    assert "Title: Seventh" in client.post("/analyze?tune=7", data=BOOK).text
    assert "Seventh" in client.post("/simple?tune=7", data=BOOK).text
    assert "there is no tune 3" in client.post("/analyze?tune=3", data=BOOK).json["error"]
    sent = {"targetXml": BOOK, "tune": 7, "sampleInXml": BOOK, "sampleOutXml": HEADER + FIRST, "epoch": 1}
    (told,) = json.loads(client.post("/learn", json=sent).headers["X-Warnings"])
    assert told.startswith("sampleInXml 1: The file holds 2 tunes")


def test_the_dashboard_opens_changes_and_saves_a_tune():
    pytest.importorskip("dash")
    from tonalgraph.dashboard.views import header
    from tonalgraph.dashboard.work import file

    state = header.opening_state("in/book.abc", tune=7)
    assert file.parse(file.dump(state), "x").piece.title == "Seventh"
    assert header.ACTIONS["tune"](state, "1").piece.title == "First"
    upload = {"name": "x.abc", "content": base64.b64encode((HEADER + FIRST).encode()).decode()}
    assert file.parse(file.dump(header.ACTIONS["open"](state, upload)), "x").piece.title == "First"
