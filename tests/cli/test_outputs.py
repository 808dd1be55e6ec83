"""No command destroys someone's work, drops an output, or shares a table with another run."""

import csv
import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner
from corpora.faults import IMPORTABLE, contents, tree

import tonalgraph
from tonalgraph import writers
from tonalgraph.cli import group
from tonalgraph.corpora.running import ledger, locks
from tonalgraph.errors import collected_warnings

TUNE = "X:1\nM:4/4\nL:1/2\nK:C\n[C,EGc][F,FAc]|[G,DGB][C,EGc]|]\n"
OTHER = TUNE.replace("[F,FAc]", "[F,DAd]")
UNMETRED = TUNE.replace("M:4/4\n", "")
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tree(tmp_path, {"in/x.abc": TUNE})


def command(call):
    return CliRunner().invoke(group, call.split(), catch_exceptions=False)


def kept():
    return {path.as_posix(): path.read_text() for path in Path().rglob("*.kept*")}


@pytest.mark.parametrize(
    ("call", "result"),
    [
        ("analyze in --out-dir in", "in/x.rntxt"),
        ("analyze in --out-dir out --resume", "out/x.rntxt"),
        ("analyze in --table all.csv", "all.csv"),
        ("analyze in/x.abc -o in/x.rntxt", "in/x.rntxt"),
        ("song in --out-dir out --format csv", "out/x.harmony.csv"),
        ("song in/x.abc -o x.csv", "x.harmony.csv"),
        ("check in -o marks.csv", "marks.csv"),
        ("check in --out-dir out", "out/x.html"),
        ("reduce in/x.abc -o x.musicxml", "x.musicxml"),
        ("report in -o all.csv", "all.csv"),
    ],
)
def test_work_in_the_way_is_set_aside_and_our_own_is_replaced(folder, call, result):
    tree(folder, {result: "mine"})
    first = command(call)
    (line,) = first.stderr.splitlines()
    assert (first.exit_code, result in line, f"as {Path(result).name}.kept" in line) == (0, True, True)
    made = Path(result).read_bytes()
    tree(folder, {"in/x.abc": OTHER})
    assert (command(call).stderr, kept()) == ("", {f"{result}.kept": "mine"})
    tree(folder, {"in/x.abc": TUNE, result: "corrected"})
    assert "has changed since" in command(call).stderr
    assert kept() == {f"{result}.kept": "mine", f"{result}.kept-2": "corrected"}
    assert Path(result).read_bytes() == made


def test_a_correction_outlives_a_resume_that_needs_rows(folder):
    command("analyze in --out-dir out")
    tree(folder, {"out/x.rntxt": "corrected", "all.partial.csv": "mine"})
    command("analyze in --out-dir out --resume --table all.csv")
    assert kept() == {"out/x.rntxt.kept": "corrected", "all.partial.csv.kept": "mine"}


def test_a_result_is_still_ours_after_a_run_that_failed_to_replace_it(folder):
    for score in (TUNE, "damaged", OTHER):
        tree(folder, {"in/x.abc": score})
        command("analyze in --out-dir out")
    assert (kept(), "ii6" in Path("out/x.rntxt").read_text()) == ({}, True)


def test_a_link_is_set_aside_and_what_it_leads_to_is_untouched(folder):
    tree(folder, {"reference.txt": "mine"})
    Path("in/x.rntxt").symlink_to(folder / "reference.txt")
    command("analyze in --out-dir in")
    assert Path("reference.txt").read_text() == "mine"


@pytest.mark.parametrize(("version", "aside"), [(1, {"out/chorale.rntxt.kept"}), (2, set())])
def test_a_stored_ledger_opens(folder, version, aside):
    """Version 1 has no digests, so a result that differs from today's may be someone's correction."""
    tree(folder, {"out/chorale.rntxt": "m1 G: I\n", "chorale.abc": TUNE})
    shutil.copy(STORED / f"ledger-{version}.jsonl", Path("out", ledger.NAME))
    ((_, rows),) = ledger.Ledger(Path("out")).rows([Path("out/chorale.rntxt")])
    assert rows[0][9:12] == ["G", "major", "I"]
    assert (command("analyze chorale.abc --out-dir out --resume").exit_code, set(kept())) == (0, aside)


def test_a_second_run_on_a_table_is_refused_until_the_first_is_killed(folder):
    tree(folder, {"slow/a.a": "a", "slow/b.a": "b"})
    program = """
import os
from corpora.faults import converting, runner
held = os.dup(0)
def task(name, data):
    print(flush=True)
    os.read(held, 1)
converting.convert(task, "slow", "out", runner.Crew(2), extension=".b", suffixes=[".a"], recipe="", table="all.csv")"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], env=IMPORTABLE, **pipes) as first:
        first.stdout.readline()
        refused = command("analyze in --table all.csv")
        first.kill()  # its workers live on until their input is closed
        first.wait()
        again = command("analyze in --out-dir out --table all.csv")
    assert (refused.exit_code, refused.stderr.count("\n"), "another run" in refused.stderr) == (1, 1, True)
    assert (again.exit_code, again.stderr) == (0, "")
    assert set(contents(folder)) == {"in/x.abc", "slow/a.a", "slow/b.a", "out/x.rntxt", "all.csv"}


def test_a_second_run_in_a_folder_waits(monkeypatch):
    waiting = threading.Event()
    monkeypatch.setattr(locks, "warn", lambda _: waiting.set())
    second = threading.Thread(target=tonalgraph.analyze_corpus, args=("in", "out"))
    with locks.holding_folder(Path("out")):
        second.start()
        assert waiting.wait(30)
        assert not Path("out/x.rntxt").exists()
    second.join()
    assert Path("out/x.rntxt").exists()


@pytest.mark.parametrize("out", ["out", "in"])
def test_a_renamed_score_counts_once(out):
    command(f"analyze in --out-dir {out}")
    Path("in/x.abc").rename("in/y.abc")
    for _ in range(2):
        found = command(f"search V {out}")
        assert (found.stdout.count("\n"), "renamed" in found.stderr) == (1, "/y." in found.stdout)
        command(f"analyze in --out-dir {out} --resume")
    assert "/y.rntxt" in found.stdout
    Path("far").mkdir()
    Path(out).rename("far/away")
    assert command("search V far/away").stdout.count("\n") == 1


def test_a_lost_score_and_mixed_methods_are_warned_of_on_the_page_too(folder):
    command("analyze in --out-dir out")
    Path("in/x.abc").unlink()
    tree(folder, {"in/y.abc": OTHER})
    command("analyze in --out-dir out --method thesis")
    done = command("report out -o r.html")
    for words in ("x.abc is no longer there", "1 piece by the method graph and 1 piece by the method thesis"):
        assert words in done.stderr
        assert words in Path("r.html").read_text()


@pytest.mark.parametrize(
    ("call", "outputs"),
    [
        ("analyze in/x.abc", ["a.json", "b.rntxt"]),
        ("check in/x.abc", ["a.musicxml", "b.mxl"]),
        ("check in", ["a.csv", "b.json"]),
        ("song in/x.abc", ["a.txt", "b.json"]),
        ("reduce in/x.abc", ["a.musicxml", "b.mid"]),
    ],
)
def test_every_output_is_written(call, outputs):
    assert command(f"{call} -o {' -o '.join(outputs)}").exit_code == 0
    for name in outputs:
        command(f"{call} -o alone-{name}")
        assert Path(name).read_bytes() == Path(f"alone-{name}").read_bytes()


@pytest.mark.parametrize(
    "call",
    [
        "train in -o a.npz -o b.npz",
        "analyze in --out-dir a --out-dir b",
        "analyze in --table a.csv --table b.csv",
        "analyze in --table a.csv --non-chord-tones",
        "analyze in/x.abc -o a.pdf -o b.json --blank",
        "analyze in/x.abc -o a.json -o b.doc",
    ],
)
def test_what_cannot_all_be_done_is_refused_before_anything_is_written(folder, call):
    done = command(call)
    assert (done.exit_code, done.stderr.count("\n"), set(contents(folder))) == (2, 1, {"in/x.abc"})


def test_a_table_holds_the_level_that_was_asked_for():
    command("analyze in --level keys --table keys.csv")
    (row,) = csv.DictReader(Path("keys.csv").read_text().splitlines())
    assert (row["piece"], row["row"], row["key"]) == (str(Path("in/x.abc")), "key", "C")


@pytest.mark.parametrize("name", ["analyze", "song"])
def test_a_resume_repeats_the_warnings_of_what_it_skips(folder, name):
    tree(folder, {"in/x.abc": UNMETRED})
    first, second = (command(f"{name} in --out-dir out --resume").stderr.splitlines() for _ in range(2))
    assert "no time signature" in first[0]
    assert second == [*first, "tonalgraph: 0 written, 1 done already"]


@pytest.mark.parametrize(
    "call",
    [
        *(f"analyze in/x.abc --format {format}" for format in ("romantext", "json", "table")),
        *(f"analyze in/x.abc --level keys --format {format}" for format in ("json", "table")),
        *("song in/x.abc", "song in/x.abc --format json", "check in/x.abc --format json"),
    ],
)
def test_a_result_keeps_its_warnings(folder, call):
    tree(folder, {"in/x.abc": UNMETRED})
    assert "No time signature is given" in command(call).stdout


def test_pages_and_reports_keep_the_warnings(folder):
    from tonalgraph.writers.handout import handout

    tree(folder, {"in/x.abc": UNMETRED})
    with collected_warnings():
        analysis = tonalgraph.analyze("in/x.abc")
    assert handout(analysis).notes[0][0].startswith("No time signature")
    tree(folder, {"out/x.json": writers.render(analysis, "json")})
    for call in ("report out -o page.html", "check in/x.abc -o page.html"):
        command(call)
        assert "No time signature" in Path("page.html").read_text()
    assert json.loads(Path("out/x.json").read_text())["warnings"]
