"""One run at a time in a folder or on a table.

The lock is the system's, on a hidden file. It ends with its process, so the file of a killed run blocks nothing.
Workers do not inherit it.
"""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tonalgraph.errors import InputError, naming, warn
from tonalgraph.support.files import identity

_PAUSE = 0.1  # seconds between tries
_held: set[str] = set()  # the system does not keep the threads of one process apart
_trying = threading.Lock()


def _lock(file: BinaryIO) -> bool:
    """False if another process has the lock. On a disk that has no locks, nobody has."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _taken(path: Path) -> BinaryIO | None:
    """The lock's file, open and locked; or None if another run has it."""
    with _trying:
        while str(path) not in _held:
            file = path.open("ab")
            if not _lock(file):
                file.close()
                break
            status = os.fstat(file.fileno())
            if identity(path) == (status.st_dev, status.st_ino):
                _held.add(str(path))
                return file
            file.close()  # its holder has removed it meanwhile
    return None


@contextmanager
def holding(lock: Path, what: Path, *, wait: bool) -> Iterator[None]:
    """Hold the file ``lock``, which stands for ``what``. If another run has it, wait or else raise."""
    lock, busy = Path(os.path.realpath(lock)), f"{what}: another run is writing there"
    try:
        if (file := _taken(lock)) is None:
            if not wait:
                raise InputError(f"{busy}; let it finish, or choose another name")
            warn(f"{busy}; waiting for it to finish")
            while (file := _taken(lock)) is None:
                time.sleep(_PAUSE)
    except OSError:  # nothing can be written there, as the first result will say
        file = None
    try:
        yield
    finally:
        if file:
            with _trying, file, suppress(OSError):
                _held.discard(str(lock))
                lock.unlink()


@contextmanager
def holding_folder(folder: Path) -> Iterator[None]:
    """Make an output folder, so that a bad one is reported once and before any work, and wait to have it alone."""
    with naming(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError("permission denied")
    with holding(folder / ".tonalgraph-lock", folder, wait=True):
        yield
