"""``tonalgraph analyze``, as a user meets it."""

import io
import json
import os
import pty
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner
from corpora.faults import contents, tree
from music import musicxml, note_xml

import tonalgraph
from tonalgraph import writers
from tonalgraph.cli import group

CHORALE = tonalgraph.example("chorale").read_bytes()
SONATINA = tonalgraph.example("sonatina").read_bytes()
COMMAND = [sys.executable, "-m", "tonalgraph", "analyze"]


def compressed(score):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("score.xml", score)
    return file.getvalue()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tree(tmp_path, {"x.mxl": compressed(CHORALE), "in/a/x.xml": CHORALE, "in/b/y.xml": SONATINA})


def analyze(*arguments):
    return CliRunner().invoke(group, ["analyze", *arguments], catch_exceptions=False)


def assert_refused(result, code, *words):
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (code, "")
    assert all(word in line for word in words), line


def test_it_prints_romantext_and_an_extension_chooses_the_format():
    printed = analyze("x.mxl")
    assert (printed.exit_code, printed.stderr) == (0, "")
    assert printed.stdout_bytes == writers.render(tonalgraph.analyze("x.mxl"))
    assert "G: I" in printed.stdout
    assert analyze("x.mxl", "-o", "x.json").stdout == ""
    assert Path("x.json").read_text() == analyze("x.mxl", "--format", "json").stdout


def test_options_reach_the_analysis_and_the_writer():
    chords = json.loads(analyze("x.mxl", "--format", "json", "--pin", "m1 b1 e: III").stdout)["chords"]
    assert [(chord["key"], chord["numeral"]) for chord in chords if chord["pinned"]][:1] == [("e", "III")]
    made = analyze("x.mxl", "--format", "musicxml", "--lyrics", "--non-chord-tones", "--respell")
    analysis = tonalgraph.analyze("x.mxl", respell=True)
    assert made.stdout_bytes == writers.render(analysis, "musicxml", labels="lyrics", non_chord_tones=True)
    slow = analyze("x.mxl", "--method", "erosion", "--harmonic-rhythm", "4")
    analysis = tonalgraph.analyze("x.mxl", method="erosion", harmonic_rhythm=4)
    assert slow.stdout_bytes == writers.render(analysis)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (CHORALE[:2000], "damaged"),
        (compressed(CHORALE)[:400], "damaged"),
        (musicxml([note_xml("r", 4)]), "no pitched notes"),
    ],
    ids=["missing", "empty", "cut short", "archive cut short", "noteless"],
)
def test_a_bad_file_is_one_line_and_leaves_the_output_as_it_was(folder, content, cause):
    tree(folder, {"bad.rntxt": "earlier work"} | ({} if content is None else {"bad.mxl": content}))
    before = contents(folder)
    for destination in ([], ["-o", "bad.rntxt"], ["--out-dir", "."]):
        assert_refused(analyze("bad.mxl", *destination), 1, "bad.mxl: ", cause)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("in", "--out-dir"),
        ("x.mxl in/a/x.xml -o x.rntxt", "-o takes one score"),
        ("x.mxl in/a/x.xml --format musicxml", "--out-dir"),
        ("x.mxl -o x.doc", "extension"),
        ("x.mxl --format doc", "no format"),
        ("x.mxl --resume", "--out-dir"),
        ("x.mxl --lyrics --symbols", "one kind of label"),
        ("x.mxl --jobs 2 --scheduler unused", "either"),
        ("x.mxl -o ./in/../x.mxl", "never overwritten"),
        ("x.mxl --out-dir . --format mxl", "never overwritten"),
        ("x.mxl --method thesis --weights x.json -o x.json", "never overwritten"),
        ("x.mxl --method thesis --weights x.json --out-dir . --format json", "never overwritten"),
        ("x.mxl --cadence-weights x.json -o x.json", "never overwritten"),
        ("in --out-dir out --harmonic-rhythm 2", "erosion"),
    ],
)
def test_a_wrong_call_is_one_line_and_changes_nothing(folder, call, cause):
    before = contents(tree(folder, {"x.json": "[coefficients]\nkey = 0.1"}))
    assert_refused(analyze(*call.split()), 2, cause)
    assert contents(folder) == before


def test_an_empty_name_does_not_mean_this_folder():
    assert_refused(analyze("", "--out-dir", "out"), 2, "empty")
    assert_refused(analyze("in", "--out-dir", ""), 2, "empty")


@pytest.mark.parametrize("call", ["in --out-dir out", "in --out-dir out --jobs 2", "x.mxl in/a/x.xml"])
def test_bad_weights_or_a_bad_pin_are_reported_once(folder, call):
    tree(folder, {"bad.toml": "not weights"})
    assert_refused(analyze(*call.split(), "--weights", "bad.toml"), 1, "bad.toml")
    assert_refused(analyze(*call.split(), "--weights", "absent.toml"), 1, "absent.toml", "no such file")
    assert_refused(analyze(*call.split(), "--cadence-weights", "bad.toml"), 1, "bad.toml")
    assert_refused(analyze(*call.split(), "--pin", "m1 G: W"), 2, "m1 G: W")
    assert_refused(analyze(*call.split(), "--pin", "m999 G: I"), 2, "no bar 999")


def test_a_tree_is_mirrored_past_a_bad_file_and_resumed(run, folder):
    tree(folder, {"in/a/x.mxl": compressed(SONATINA), "in/bad.xml": "<"})
    done = run("analyze", "in", "--out-dir", "out", "--jobs", 2)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith("tonalgraph: in/bad.xml: ")
    chorale, sonatina = (analyze(name).stdout_bytes for name in ("in/a/x.xml", "in/b/y.xml"))
    expected = {"a/x.xml.rntxt": chorale, "a/x.mxl.rntxt": sonatina, "b/y.rntxt": sonatina}
    assert contents(folder / "out") == expected
    tree(folder, {"in/bad.xml": CHORALE})
    again = analyze("in", "--out-dir", "out", "--resume")
    assert (again.exit_code, again.stderr) == (0, "tonalgraph: 1 written, 3 done already\n")


def test_several_scores_are_printed_in_the_order_of_the_call():
    done = analyze("x.mxl", "absent.mxl", "in/b/y.xml", "--jobs", "2")
    assert (done.exit_code, done.stdout) == (1, analyze("x.mxl").stdout + analyze("in/b/y.xml").stdout)


def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "x.mxl"], stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*COMMAND, "x.mxl"], stdout=full, stderr=subprocess.PIPE, check=False)
    assert (done.returncode, done.stderr) == (1, b"tonalgraph: standard output: no space left on device\n")


def in_terminal(*arguments):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=terminal, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return process.returncode, shown.decode()


def test_a_terminal_gets_a_progress_bar_and_no_binary_file():
    code, shown = in_terminal("in", "--out-dir", "out", "--jobs", "2")
    assert (code, "Analysing" in shown, "2 written" in shown) == (0, True, True)
    code, shown = in_terminal("x.mxl", "--format", "mxl")
    assert (code, shown.strip()) == (2, "tonalgraph: mxl is not text; write it to a file with -o")


def test_one_score_imports_nothing_heavy(run):
    done = run("analyze", "x.mxl", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert (done.returncode, "lxml" in imported) == (0, True)
    heavy = "music21 partitura dash pandas networkx scipy rich verovio dask distributed multiprocessing"
    assert not imported & set(heavy.split())
