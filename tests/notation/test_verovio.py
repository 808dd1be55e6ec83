"""Verovio's own process."""

import subprocess

import pytest

from tonalgraph.notation import verovio


@pytest.mark.parametrize("fate", ["crash", "stall"])
def test_a_crash_or_a_stall_gives_no_pages(monkeypatch, fate):
    def run(command, **options):
        if fate == "stall":
            raise subprocess.TimeoutExpired(command, options["timeout"])
        return subprocess.CompletedProcess(command, -11, b"\0<svg", b"")

    monkeypatch.setattr(verovio.subprocess, "run", run)
    assert verovio.to_pages(b"<score-partwise/>", {}) == []
