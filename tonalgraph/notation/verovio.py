"""Verovio, in a process of its own. This file is also the program that the process runs.

Verovio is native code that keeps state in its threads, and an odd file can crash it or stall it. In its own
process each of those is an error with one line, and no server is brought down.
"""

import json
import subprocess
import sys
import threading
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any, cast

_PATIENCE, _BYTES_A_SECOND = 60.0, 20_000


class Job:
    """A UTF-8 document that is being engraved, with one line of music to a page. ``bars`` are its measures' ids.

    Where the lines break is known long before they are drawn, so the next job can begin meanwhile. With
    ``unfinished``, the last line is not drawn. A job must be closed.
    """

    def __init__(
        self, musicxml: bytes, options: Mapping[str, object], bars: Sequence[str], *, unfinished: bool = False
    ) -> None:
        command, pipe = [sys.executable, "-P", "-S", __file__, *sys.path], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._output = cast(IO[bytes], self._process.stdout)
        self._timer = threading.Timer(_PATIENCE + len(musicxml) / _BYTES_A_SECOND, self._process.kill)
        self._timer.daemon = True
        self._timer.start()
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as request:
            request.write(json.dumps([options, bars, unfinished]).encode() + b"\n" + musicxml)

    def last_line(self) -> int | None:
        """The index in ``bars`` at which the last line begins, or None if Verovio fails. Ask once, and first."""
        answer = self._output.readline().strip()
        return int(answer) if answer.isdigit() else None

    def pages(self) -> list[bytes]:
        """The SVG pages, or none if Verovio fails."""
        pages = self._output.read().split(b"\0")[1:]
        return [] if self._process.wait() else pages

    def close(self) -> None:
        self._timer.cancel()
        self._process.kill()
        self._process.wait()
        self._output.close()


def _work(options: dict[str, Any], bars: list[str], unfinished: bool) -> None:
    """Read the document from standard input. Write where the last line begins, then each page after a zero byte."""
    document = sys.stdin.buffer.read().decode()
    import verovio

    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(options | {"systemMaxPerPage": 1})
    toolkit.setInputFrom("musicxml")
    if not toolkit.loadData(document):
        sys.exit(1)
    count = toolkit.getPageCount()
    print(bisect_left(bars, toolkit.getPageWithElement(bars[-1]), key=toolkit.getPageWithElement), flush=True)
    last = toolkit.getPageWithElement(bars[-1]) - 1 if unfinished else count
    pages = [toolkit.renderToSVG(page).encode(errors="replace") for page in range(1, last + 1)]
    sys.stdout.buffer.write(b"\0".join([b"", *pages]))  # at once, since the reader may be busy until then


if __name__ == "__main__":
    sys.path[:] = sys.argv[1:]
    _work(*json.loads(sys.stdin.buffer.readline()))
