"""Verovio, in a process of its own. This file is also the program that the process runs.

Verovio is native code that keeps state in its threads, and an odd file can crash it or stall it. In its own
process each of those is an error with one line, and no server is brought down.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, cast

_PATIENCE, _BYTES_A_SECOND = 60.0, 20_000
_LIFETIME = 16 * 2**20  # bytes of documents after which a process is not used again, as Verovio keeps memory


class _Worker:
    """A process that engraves one document after another, and ends when its input does."""

    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", "-S", __file__, *sys.path], subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self.input, self.output = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self.engraved = 0

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.output.close()
        with suppress(OSError):
            self.input.close()


class _Spare:
    """The worker that waits between jobs, in the one process that has asked for that."""

    def __init__(self) -> None:
        self.owner: int | None = None
        self._worker: _Worker | None = None
        self._lock = threading.Lock()

    def swap(self, worker: _Worker | None = None) -> _Worker | None:
        if self.owner != os.getpid():  # not asked, or forked since
            return worker
        with self._lock:
            self._worker, worker = worker, self._worker
        return worker

    def put(self, worker: _Worker | None = None) -> None:
        if (other := self.swap(worker)) is not None:
            other.stop()

    def take(self) -> _Worker:
        if (worker := self.swap()) is not None and worker.process.poll() is not None:
            worker.stop()
            worker = None
        return worker or _Worker()


_SPARE = _Spare()


def keep_running() -> None:
    """From now on keep one Verovio waiting, so that a server's pages do not each pay for starting it."""
    if _SPARE.owner != os.getpid():
        _SPARE.owner = os.getpid()
        _SPARE.put(_Worker())
        atexit.register(_SPARE.put)


class Job:
    """A UTF-8 document that is being engraved, with one line of music to a page. ``bars`` are its measures' ids.

    Where the lines break is known long before they are drawn, so the next job can begin meanwhile. With
    ``unfinished``, the last line is not drawn. A job must be closed.
    """

    def __init__(
        self, musicxml: bytes, options: Mapping[str, object], bars: Sequence[str], *, unfinished: bool = False
    ) -> None:
        self._worker: _Worker | None
        self._worker = worker = _SPARE.take()
        self._output, self._answered = worker.output, False
        self._timer = threading.Timer(_PATIENCE + len(musicxml) / _BYTES_A_SECOND, worker.process.kill)
        self._timer.daemon = True
        self._timer.start()
        worker.engraved += len(musicxml)
        with suppress(OSError):
            worker.input.write(
                json.dumps([len(musicxml), options, bars, unfinished]).encode() + b"\n" + musicxml
            )
            worker.input.flush()

    def _number(self) -> int | None:
        answer = self._output.readline().strip()
        return int(answer) if answer.isdigit() else None

    def last_line(self) -> int | None:
        """The index in ``bars`` at which the last line begins, or None if Verovio fails. Ask once, and first."""
        return self._number()

    def pages(self) -> list[bytes]:
        """The SVG pages, or none if Verovio fails."""
        size = self._number()
        answer = self._output.read(size or 0)
        self._answered = len(answer) == size
        return answer.split(b"\0")[1:] if self._answered else []

    def close(self) -> None:
        self._timer.cancel()
        worker, self._worker = self._worker, None
        if worker and self._answered and worker.engraved < _LIFETIME:
            _SPARE.put(worker)
        elif worker:
            worker.stop()


def _engrave(toolkit: Any, size: int, options: dict[str, Any], bars: list[str], unfinished: bool) -> None:
    """Read a document. Write where the last line begins, the size of the rest, and each page after a zero byte."""
    document = sys.stdin.buffer.read(size).decode()
    toolkit.resetOptions()
    toolkit.setOptions(options | {"systemMaxPerPage": 1})
    toolkit.setInputFrom("musicxml")
    if not toolkit.loadData(document):
        sys.exit(1)
    count = toolkit.getPageCount()
    print(bisect_left(bars, toolkit.getPageWithElement(bars[-1]), key=toolkit.getPageWithElement), flush=True)
    last = toolkit.getPageWithElement(bars[-1]) - 1 if unfinished else count
    pages = b"".join(
        b"\0" + toolkit.renderToSVG(page).encode(errors="replace") for page in range(1, last + 1)
    )
    print(len(pages), flush=True)  # all at once, since the reader may be busy until then
    sys.stdout.buffer.write(pages)
    sys.stdout.buffer.flush()


def _work() -> None:
    import verovio

    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    while request := sys.stdin.buffer.readline():
        _engrave(toolkit, *json.loads(request))


if __name__ == "__main__":
    sys.path[:] = sys.argv[1:]
    _work()
