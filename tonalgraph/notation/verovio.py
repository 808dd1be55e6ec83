"""Verovio, in a process of its own. This file is also the program that the process runs.

Verovio is native code that keeps state in its threads, and an odd file can crash it or stall it. In its own
process each of those is an error with one line, and no server is brought down.
"""

import json
import subprocess
import sys
from collections.abc import Mapping


def to_pages(musicxml: bytes, options: Mapping[str, object]) -> list[bytes]:
    """The SVG pages of a UTF-8 document, or none if Verovio fails."""
    command = [sys.executable, "-P", "-S", __file__, json.dumps(options), *sys.path]
    patience = 60 + len(musicxml) / 20_000
    try:
        done = subprocess.run(command, input=musicxml, capture_output=True, timeout=patience, check=False)
    except subprocess.TimeoutExpired:
        return []
    return [] if done.returncode else done.stdout.split(b"\0")[1:]


def _work(options: dict[str, object]) -> None:
    """Read the document from standard input, and write each page after a zero byte."""
    import verovio

    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(options)
    toolkit.setInputFrom("musicxml")
    if not toolkit.loadData(sys.stdin.buffer.read().decode()):
        sys.exit(1)
    for page in map(toolkit.renderToSVG, range(1, toolkit.getPageCount() + 1)):
        sys.stdout.buffer.write(b"\0" + page.encode(errors="replace"))


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    _work(json.loads(sys.argv[1]))
