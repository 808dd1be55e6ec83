"""Imports run one way, each package says what it may import, and the tests mirror the package."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A module may import from its own package and from the lines above its own.
LAYERS = """
errors
support theory
model
readers surface
graphs
methods
findings
explain marking
notation
writers
song
reduction
learning
corpora
exercises
api
dashboard
cli
__main__
"""
AGAINST_THE_FLOW = {"tonalgraph/model/analysis.py": {"writers"}}  # so that an Analysis can write itself
LEVEL = {name: level for level, line in enumerate(LAYERS.splitlines()) for name in line.split()}
MODULES = sorted(
    {*ROOT.glob("tonalgraph/**/*.py"), *ROOT.glob("dashboard/**/*.py")} - {ROOT / "tonalgraph/__init__.py"}
)


def imported(source):
    """The parts of tonalgraph that some code imports, wherever in it."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, _, rest in (name.partition(".") for name in names):
            if package == "tonalgraph" and rest != "__version__":
                yield rest.partition(".")[0]


@pytest.mark.parametrize("package", LEVEL)
def test_a_package_imports_only_from_those_above_it(package):
    home = ROOT / package if package == "dashboard" else ROOT / "tonalgraph" / package
    modules = [path for path in MODULES if path.is_relative_to(home) or path == home.with_suffix(".py")]
    assert modules
    for path in modules:
        upward = {
            name for name in imported(path.read_text()) if name != package and LEVEL[name] >= LEVEL[package]
        }
        assert upward == AGAINST_THE_FLOW.get(path.relative_to(ROOT).as_posix(), set()), path


def test_every_package_has_a_layer():
    assert {path.stem for path in (ROOT / "tonalgraph").glob("[a-z]*") if path.name != "py.typed"} <= set(
        LEVEL
    )


def test_the_architecture_page_lists_the_layers_in_order():
    table = (ROOT / "docs/architecture.md").read_text("utf-8").split("\n## ")[0]
    assert [*re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE), "__main__"] == list(LEVEL)


def test_every_package_says_what_it_may_import():
    packages = [path for path in MODULES if path.name == "__init__.py"]
    said = {path: ast.get_docstring(ast.parse(path.read_text("utf-8"))) or "" for path in packages}
    assert [path for path, text in said.items() if "may import" not in text] == []


def test_each_folder_of_tests_is_named_after_a_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/test_*.py")}
    homes = {ROOT / f if f.parts[0] == "dashboard" else ROOT / "tonalgraph" / f for f in folders}
    assert [home for home in homes if not (home / "__init__.py").is_file()] == []
