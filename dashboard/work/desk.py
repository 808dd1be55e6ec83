"""Where work is saved: a folder for each visitor, who is known by a secret that the browser keeps."""

import hashlib
import json
import re
import secrets
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.support.files import write_atomically

SUFFIX = ".tonalgraph"
HEADER = "work.json"
MOST_FILES = 200  # of one visitor
MOST_BYTES = 4 * 2**30  # of all visitors
_WRITING = Lock()


class Saved(NamedTuple):
    """A file on a desk as a tab last saw it. ``revision`` changes with every write."""

    name: str
    revision: tuple[int, int]


class Listed(NamedTuple):
    """``when`` is in seconds since 1970, and ``about`` names the score's file and counts its chords."""

    name: str
    when: float
    title: str
    about: str


def _saved(path: Path) -> Saved | None:
    with suppress(OSError):
        status = path.stat()
        return Saved(path.stem, (status.st_ino, status.st_mtime_ns))
    return None


def _listed(path: Path, when: float) -> Listed:
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(archive.read(HEADER))
        about = (
            f"{str(header['name'])[-200:]} · {header['confirmed']:,} of {header['chords']:,} chords confirmed"
        )
        return Listed(path.stem, when, str(header["title"]), about)
    except Exception:  # zipfile and json raise many unrelated types; opening it will name the cause
        return Listed(path.stem, when, path.name, "cannot be read")


@dataclass(frozen=True)
class Desk:
    """Nothing is written until there is work to save, and nothing is deleted unasked."""

    folder: Path

    @classmethod
    def of(cls, root: Path, secret: str) -> "Desk":
        return cls(root / hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:32])

    def _path(self, name: str) -> Path:
        if not re.fullmatch(r"[\w-]{1,80}", name):
            raise UsageError("there is no such saved work")
        return self.folder / f"{name}{SUFFIX}"

    def listing(self, most: int = MOST_FILES) -> list[Listed]:
        """The latest first."""
        found = [
            (saved.revision[1], path) for path in self.folder.glob(f"*{SUFFIX}") if (saved := _saved(path))
        ]
        return [_listed(path, when / 1e9) for when, path in sorted(found, reverse=True)[:most]]

    def read(self, name: str) -> tuple[bytes, Saved | None]:
        with _WRITING, naming("the saved work"):
            return self._path(name).read_bytes(), _saved(self._path(name))

    def delete(self, name: str) -> None:
        with _WRITING, naming("the saved work"):
            self._path(name).unlink(missing_ok=True)

    def _check_room(self, size: int) -> None:
        if len(list(self.folder.glob(f"*{SUFFIX}"))) >= MOST_FILES:
            raise InputError(f"you have {MOST_FILES} saved pieces; delete some under Work")
        if size + sum(path.stat().st_size for path in self.folder.parent.glob(f"*/*{SUFFIX}")) > MOST_BYTES:
            raise InputError(f"the saved work on this server has reached {MOST_BYTES // 2**30} GB")

    def write(self, data: bytes, earlier: Saved | None, stem: str) -> Saved | None:
        """Replace the ``earlier`` file. If another tab has written it since, or there is none, begin a new one."""
        with _WRITING:
            try:
                if earlier and earlier == _saved(self._path(earlier.name)):
                    path = self._path(earlier.name)
                else:
                    self._check_room(len(data))
                    path = self._path(f"{re.sub(r'[^A-Za-z0-9]+', '-', stem)[:50]}-{secrets.token_hex(4)}")
                self.folder.mkdir(0o700, parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"the data folder cannot be written: {error.strerror}".lower()) from None
            try:
                write_atomically(path, data)
            except InputError as error:  # a visitor is not told the server's paths
                raise InputError(
                    f"the data folder cannot be written: {str(error).rpartition(': ')[2]}"
                ) from None
            return _saved(path)
