"""Tasks that misbehave on purpose. Workers import them from here."""

import itertools
import os
import signal
import sys
import time
from pathlib import Path

from tonalgraph.corpora import converting
from tonalgraph.corpora.running import ledger, runner
from tonalgraph.errors import InputError, UsageError, warn

IMPORTABLE = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])}


def obey(name, data):
    """Does what the file says, or else gives its content in capitals."""
    order = data.decode().strip()
    if order == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if order == "hang":
        time.sleep(60)
    while order == "spin":
        pass
    if order == "hold the interpreter":
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        sum(itertools.count())
    if order == "warn":
        warn("an assumption")
    if order == "two files":
        return {".b": b"main", ".more.c": b"more"}
    if order == "pid":
        return os.getpid()
    if errors := {"bad": InputError, "wrong call": UsageError, "bug": KeyError}.get(order):
        raise errors(order)
    return data.upper()


def convert(task, sources, out_dir, *, extension=".b", suffixes=(".a",), recipe="", resume=False, **crew):
    options = {"extension": extension, "suffixes": suffixes, "recipe": recipe, "resume": resume}
    return converting.convert(task, sources, out_dir, runner.Crew(**crew), **options)


def die_once(task, flag, name, data):
    """`task`, but the first worker to call it is killed."""
    try:
        Path(flag).touch(exist_ok=False)
    except FileExistsError:
        return task(name, data)
    os.kill(os.getpid(), signal.SIGKILL)


def tree(folder, files):
    """Writes {relative path: text or bytes} below `folder`."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def contents(folder):
    """Every file below `folder` but a ledger, hidden ones too, as {relative path: bytes}."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ledger.NAME)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
