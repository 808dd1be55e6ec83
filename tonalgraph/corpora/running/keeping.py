"""Making room for a result without destroying anyone's work.

A file is replaced only if it is just as we wrote it, which its digest shows. Any other is set aside. The digests of a
folder of results are in its ledger. Those of single outputs are in the user's data folder, so that ``-o`` leaves no
hidden file beside its own. A digest that is lost costs a needless copy, and never a file.
"""

import hashlib
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from tonalgraph.errors import InputError, naming, warn
from tonalgraph.support.files import FilePath, protect, write_atomically
from tonalgraph.support.resources import data_folder

_REMEMBERED = 400  # outputs in each of 256 lists


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def digest_of(path: FilePath) -> str:
    """The :func:`digest` of a file's content. Empty for a pipe, or a file that cannot be read."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    return ""


def _is_stream(path: Path) -> bool:
    """Such as ``/dev/stdout``, which is a file only because the shell has pointed it at one."""
    return path.absolute().parent.as_posix() in ("/dev", "/dev/fd", "/proc/self/fd")


def make_room(path: Path, new: str, ours: Collection[str]) -> None:
    """Set the file at ``path`` aside, unless it is empty, has the ``new`` digest already, or has one of ``ours``."""
    with naming(path):
        if not path.is_file() or not path.stat().st_size or _is_stream(path):
            return
        if (present := digest_of(path)) and present in (new, *ours):
            return
        names = (path.with_name(f"{path.name}.kept" + f"-{n}" * (n > 1)) for n in count(1))
        aside = path.rename(next(name for name in names if not os.path.lexists(name)))
    why = "has changed since tonalgraph wrote it" if ours else "is not known to be tonalgraph's own"
    warn(f"{path}: {why}, so it was set aside as {aside.name}")


def _list_for(path: Path) -> tuple[Path, str, dict[str, str]]:
    """The list that would have an output, its name there, and what that list holds."""
    name, held = digest(os.fsencode(os.path.realpath(path))), {}
    file = data_folder("written") / name[:2]
    with suppress(OSError, ValueError):
        held = dict(line.split() for line in file.read_text("ascii").splitlines())
    return file, name, held


def recalled(path: Path) -> list[str]:
    """What :func:`remember` was last told of ``path``, if anything."""
    _, name, held = _list_for(path)
    return [held[name]] if name in held else []


def remember(path: Path, written: str) -> None:
    file, name, held = _list_for(path)
    lines = [f"{other} {known}\n" for other, known in held.items() if other != name][1 - _REMEMBERED :]
    with suppress(InputError):
        write_atomically(file, "".join([*lines, f"{name} {written}\n"]).encode())


def write(path: FilePath, data: bytes, *, inputs: Iterable[FilePath | None] = ()) -> None:
    """Write one output whole, never over one of ``inputs``, and set aside any work that was in its place."""
    protect(inputs, [path])
    make_room(Path(path), digest(data), recalled(Path(path)))
    write_atomically(path, data)
    remember(Path(path), digest(data))
