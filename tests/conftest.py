"""Settings and fixtures for every test."""

import shutil
import subprocess
import sys

import pytest
from hypothesis import settings

from tonalgraph.readers.analyses import romantext

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _no_users_data(tmp_path_factory):
    """Commands note their outputs in the data folder, which must not be the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, which does nothing on the network of its own accord."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    quiet = "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
    playwright.expect.set_options(timeout=15_000)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=quiet.split())
        yield launched
        launched.close()


@pytest.fixture
def run():
    """Runs the command line in a new process, as a user does."""

    def tonalgraph(*arguments, **options):
        command = [sys.executable, "-m", "tonalgraph", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)

    return tonalgraph


@pytest.fixture
def labelled():
    """An analysis of a score from RomanText, with ; between its lines."""

    def place(score, text):
        analysis, problems = romantext.read_leniently(text.replace("; ", "\n"), bars=score.bars)
        assert not problems
        return analysis.placed_on(score)

    return place
