"""The public interface is what docs/interface.md lists: nothing there may disappear, and nothing is left out."""

import ast
import doctest
import inspect
import json
import os
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import click
import pytest
from click.testing import CliRunner
from music import chords

import tonalgraph
from tonalgraph import cli, writers

ROOT = Path(__file__).parents[1]
CHORALE = str(tonalgraph.example())


def listed(section, page="docs/interface.md"):
    """A section's table, as {the name in the first column: the names in the second}."""
    text = (ROOT / page).read_text("utf-8").split(f"\n## {section}\n")[1].split("\n## ")[0]
    if "and the options" in text:
        text = "\n".join(with_options(row, flags=section == "Commands") for row in text.splitlines())
    rows = [[re.findall(r"`([^`]+)`", cell) for cell in row.split("|")[1:3]] for row in text.splitlines()]
    return {row[0][0]: row[1] for row in rows if row and row[0]}


def with_options(row, *, flags):
    """A row with the options spelled out, less those that the page says its function or command lacks."""
    lacking = {"cadence_weights", "suspension_weights"} if row.startswith(("| `check`", "| `mark`")) else ()
    if row.startswith(("| `evaluate`", "| `learn_reduction`")):
        lacking = {"tune"}
    if flags and row.startswith("| `explain`"):
        lacking = {"method", "harmonic_rhythm", "time_unit", "corrections"}
    names = [flag if flags else name for name, (flag,) in listed("Options").items() if name not in lacking]
    return row.replace("and the options", " ".join(f"`{name}`" for name in names))


def fields_of(names):
    """chords{key numeral} stands for chords, chords.key and chords.numeral."""
    parts = (name.rstrip("}").partition("{") for name in names)
    return {
        path for parent, _, inside in parts for path in (parent, *(f"{parent}.{f}" for f in inside.split()))
    }


@pytest.mark.parametrize(
    "section", ["Functions", "In modules", "Values", "Errors", "Commands", "Routes", "JSON"]
)
@pytest.mark.parametrize("page", sorted(page.name for page in ROOT.glob("tests/stored/interface-*.md")))
def test_all_that_was_released_is_still_listed(section, page):
    """The other tests hold the code to today's page; this one holds that page to each released one."""
    today = listed(section)
    for name, released in listed(section, f"tests/stored/{page}").items():
        assert fields_of(released) <= fields_of(today[name]), name


def public_function(name):
    module, _, name = name.rpartition(".")
    return getattr(import_module(module or "tonalgraph"), name)


@pytest.mark.parametrize("name", [*listed("Functions"), *listed("In modules")])
def test_a_function_has_an_example_and_takes_no_untyped_argument(name):
    function = public_function(name)
    assert any(example.want for example in doctest.DocTestParser().get_examples(function.__doc__))
    assert not {Any, inspect.Parameter.empty} & {
        p.annotation for p in inspect.signature(function).parameters.values()
    }


def test_type_checkers_see_the_names_that_python_does():
    source = ast.parse((ROOT / "tonalgraph/__init__.py").read_text("utf-8"))
    imports = [node for node in ast.walk(source) if isinstance(node, ast.ImportFrom)]
    seen = {
        alias.name: node.module for node in imports for alias in node.names if "tonalgraph" in node.module
    }
    assert sorted(seen) == sorted(tonalgraph.__all__)
    assert all(getattr(import_module(home), name) is getattr(tonalgraph, name) for name, home in seen.items())


def test_the_folder_explain_does_not_hide_the_function():
    import_module("tonalgraph.explain")
    assert tonalgraph.explain(CHORALE, at="m1").chord.label == "G: I"


def test_mypy_knows_a_result_and_finds_mistakes(tmp_path):
    """Only the modules that the program's types come from are read: following every import takes a minute."""
    mypy = pytest.importorskip("mypy.api")
    read = (
        "tonalgraph,tonalgraph.api.analyzer,tonalgraph.api.options,tonalgraph.model,tonalgraph.model.analysis"
    )
    settings = f"[mypy]\nmypy_path={ROOT}\nfollow_imports=skip\n[mypy-{read}]\nfollow_imports=silent\n"
    (tmp_path / "mypy.ini").write_text(settings)
    program = """import tonalgraph
reveal_type(tonalgraph.analyze("x").chords[0].numeral)
tonalgraph.analyse_typo
tonalgraph.analyze("x", method=1)
tonalgraph.Analyzer(respel=True)
tonalgraph.explain("x", at="m1", respell="yes")"""
    options = ["--config-file", str(tmp_path / "mypy.ini"), "--cache-dir", os.devnull, "--no-site-packages"]
    lines = mypy.run([*options, "-c", program])[0].splitlines()
    assert re.search(r'Revealed type is "(builtins\.)?str"', lines[0])
    assert 'has no attribute "analyse_typo"' in lines[1]
    assert 'Argument "method"' in lines[2]
    assert 'Unexpected keyword argument "respel"' in lines[3]
    assert any('Argument "respell"' in line for line in lines[4:])
    assert (ROOT / "tonalgraph/py.typed").is_file()


def test_every_public_name_is_listed():
    assert (
        set(tonalgraph.__all__)
        <= listed("Functions").keys() | listed("Values").keys() | listed("Errors").keys()
    )


@pytest.mark.parametrize(("name", "arguments"), listed("Functions").items())
def test_a_function_has_its_arguments(name, arguments):
    assert name in tonalgraph.__all__
    assert list(inspect.signature(getattr(tonalgraph, name)).parameters) == arguments


@pytest.mark.parametrize(("path", "arguments"), listed("In modules").items())
def test_a_function_in_a_module_has_its_arguments(path, arguments):
    assert list(inspect.signature(public_function(path)).parameters) == arguments


@pytest.mark.parametrize(("name", "bases"), listed("Errors").items())
def test_an_error_has_its_bases(name, bases):
    assert set(bases) <= {base.__name__ for base in getattr(tonalgraph, name).__mro__}


@pytest.fixture(scope="module")
def values():
    analysis, explanation = tonalgraph.analyze(CHORALE), tonalgraph.explain(CHORALE, at="m3")
    return {
        "Analyzer": tonalgraph.Analyzer(),
        "Analysis": analysis,
        "Chord": analysis.chords[0],
        "Score": analysis.score,
        "Key": tonalgraph.Key.parse("G"),
        "Numeral": tonalgraph.Numeral.parse("V", minor=False),
        "Pitch": tonalgraph.Pitch.parse("G"),
        "Levels": tonalgraph.levels(analysis),
        "Explanation": explanation,
        "ScoreCheck": tonalgraph.check(CHORALE),
        "Marking": tonalgraph.mark(CHORALE, analysis),
        "Comparison": tonalgraph.compare(CHORALE, methods=["graph", "thesis"]),
        "Song": tonalgraph.analyze_song(CHORALE),
        "Exercise": tonalgraph.exercise(CHORALE),
        "Reduction": tonalgraph.reduce(CHORALE),
        "ReductionModel": tonalgraph.ReductionModel.load(ROOT / "tests/stored/reduction-model-1.json"),
        "Report": tonalgraph.report(CHORALE),
    }


@pytest.mark.parametrize(("name", "members"), listed("Values").items())
def test_a_value_has_its_members(values, name, members):
    assert [member for member in members if not hasattr(values[name], member)] == []


def test_a_large_value_is_shown_in_one_short_line(values):
    analysis, song, title = values["Analysis"], values["Song"], "Sonata\n" * 100
    assert re.fullmatch(r"<Analysis 'Chorale in G': \d+ chords, from G: I>", repr(analysis))
    long = (
        replace(analysis, title=title),
        replace(analysis.score, title=title),
        replace(song, sections=song.sections * 99),
    )
    for shown in map(repr, (analysis.score, song, replace(analysis, chords=()), *long)):
        assert len(shown) <= 100 and "\n" not in shown


def test_every_command_has_its_flags():
    context = click.Context(cli.group)
    found = {
        name: {
            flag
            for p in cli.group.get_command(context, name).params
            for flag in p.opts
            if flag.startswith("-")
        }
        for name in cli.COMMANDS
    }
    assert found == {name: set(flags) for name, flags in listed("Commands").items()}


def test_every_route_answers(tmp_path):
    flask = pytest.importorskip("flask")
    from tonalgraph.dashboard.http import add_routes

    app = flask.Flask("routes")
    add_routes(app, models=tmp_path)
    assert {f"POST {rule}" for rule in app.url_map.iter_rules() if "POST" in rule.methods} == set(
        listed("Routes")
    )


def paths(value, prefix=""):
    """The fields of a JSON value, such as chords.alternatives.key."""
    if isinstance(value, list):
        return {path for item in value for path in paths(item, prefix)}
    fields = value.items() if isinstance(value, dict) else ()
    return {path for name, item in fields for path in (prefix + name, *paths(item, f"{prefix}{name}."))}


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    """For each command, calls that between them fill every list of its JSON."""
    faulty = tmp_path_factory.mktemp("scores") / "faulty.musicxml"
    music = "D3 A3 F4 D5 | E3 B3 G4 E5 | A2 A3 E4 Db5 | D3 A3 F4 D5 | A2 A3 E4 C#5 | D3 A3 F4 D5"
    faulty.write_bytes(writers.render(tonalgraph.analyze(chords(music, signature=-1)), "musicxml"))
    held = faulty.with_name("held.musicxml")
    music = "C3 G4 C5 E5 | C3 A4 C5 F5 | C3 B4 D5 F5 | C3 G4 C5 E5 | F2 A4 C5 F5 | F2 A4 C5 F5"
    music += " | G2 G4 C5 D5 | G2 G4 B4 D5 | C3 E4 G4 C5"
    held.write_bytes(writers.render(tonalgraph.analyze(chords(music)), "musicxml"))
    keyless = faulty.with_name("keyless.abc")
    keyless.write_text("X:1\nM:4/4\nL:1/2\nK:C\n" + "[C^CD][F^FG]|" * 8)
    reference = str(ROOT / "corpus/chorale.rntxt")
    return {
        "analyze": [[CHORALE], [str(held)], [str(keyless)]],
        "explain": [[CHORALE, "--at", "m3", "--instead", "G: ii"]],
        "check": [[str(faulty)], [CHORALE, reference], [CHORALE, reference, "--key", reference]],
        "compare": [[CHORALE, reference, "--method", "ashes", "--log"]],
        "evaluate": [[str(ROOT / "corpus"), "--log"]],
        "song": [[CHORALE]],
        "search": [["V7 I", CHORALE]],
    }


@pytest.mark.parametrize(("command", "fields"), listed("JSON").items())
def test_json_has_its_fields(calls, command, fields):
    results = [CliRunner().invoke(cli.group, [command, *call, "--format", "json"]) for call in calls[command]]
    found = set().union(*(paths(json.loads(result.stdout)) for result in results))
    assert fields_of(fields) <= found
