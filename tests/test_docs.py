"""The examples in the README and the docs run, their links lead somewhere, and the reference is current."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [
    README,
    *sorted(ROOT.glob("docs/**/*.md")),
    ROOT / "weights/README.md",
    ROOT / "corpus/README.md",
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def examples(page):
    """Blocks marked sh or python. Those marked console need a server, an install or the research data."""
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_of_a_page_run_in_order(page, tmp_path):
    for folder in ("corpus", "docs", "weights"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = []
    for language, code in examples(page):
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"
        printed += done.stdout.splitlines()
    if page != README:  # whose first example installs, and is checked below
        shown = "".join(blocks(page, "text")).splitlines()  # a reader holds these against the screen
        assert [line for line in shown if line not in printed] == []


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def links(page):
    """Each relative link, as the file that it names and its anchor."""
    found = (link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", prose(page)))
    return [((page.parent / target).resolve() if target else page, anchor) for target, _, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(ROOT.glob("docs/**/*.md")) <= {path for path, _ in links(README)}


def test_the_readme_shows_what_the_example_gives(run):
    assert blocks(README, "text")[0] in run("analyze", ROOT / "corpus/chorale.musicxml").stdout


def test_the_generated_reference_is_up_to_date():
    """In a new process, because click keeps the first help option that any test makes it build."""
    folder = ROOT / "docs/reference"
    script = "import json, runpy, sys; print(json.dumps(runpy.run_path(sys.argv[1])['pages']()))"
    printed = subprocess.check_output([sys.executable, "-c", script, folder / "generate.py"], cwd=ROOT)
    for name, text in json.loads(printed).items():
        assert (folder / name).read_text("utf-8") == text, "run python docs/reference/generate.py"
