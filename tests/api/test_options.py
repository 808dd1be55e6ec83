"""An option is declared in one place."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from corpora.faults import IMPORTABLE

import tonalgraph


def test_one_new_line_reaches_every_function_command_and_route_the_ledger_and_the_dashboard(tmp_path):
    pytest.importorskip("dash")
    command = [sys.executable, Path(__file__).with_name("new_option.py"), tonalgraph.example()]
    done = subprocess.run(command, cwd=tmp_path, env=IMPORTABLE, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert {way: paces for way, paces in found.items() if paces != ["fast"]} == {}
    jobs = {name for name in vars(tonalgraph.Analyzer) if name in tonalgraph.__all__}
    assert {f"function {name}" for name in jobs - {"explain"}} <= found.keys()  # which is for graph alone
