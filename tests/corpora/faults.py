"""Tasks that misbehave on purpose. Workers import them from here."""

import os
import signal
import time
import warnings
from pathlib import Path

from tonalgraph.errors import InputError, ScoreWarning, UsageError


def obey(name, data):
    """Does what the file says, or else gives its content in capitals."""
    order = data.decode().strip()
    if order == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if order == "hang":
        time.sleep(60)
    if order == "warn":
        warnings.warn("an assumption", ScoreWarning, stacklevel=1)
    if order == "two files":
        return {".b": b"main", ".more.c": b"more"}
    if order == "pid":
        return os.getpid()
    if errors := {"bad": InputError, "wrong call": UsageError, "bug": KeyError}.get(order):
        raise errors(order)
    return data.upper()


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
    """Every file below `folder`, hidden ones too, as {relative path: bytes}."""
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
