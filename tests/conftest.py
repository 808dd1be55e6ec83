"""Settings and fixtures for every test."""

import subprocess
import sys

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture
def run():
    """Runs the command line in a new process, as a user does."""

    def tonalgraph(*arguments, **options):
        command = [sys.executable, "-m", "tonalgraph", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)

    return tonalgraph
