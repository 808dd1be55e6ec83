"""Verovio, in a process of its own. This file is also the program that the process runs.

Verovio is native code that keeps state in its threads, and an odd file can crash it, stall it or make it take
all the memory. In its own process each of those is an error with one line, and no server is brought down.
"""

import json
import subprocess
import sys
from collections.abc import Mapping

_SECONDS, _SECONDS_A_MEGABYTE = 5, 40  # of processor time, to read
_MEMORY, _MEMORY_A_BYTE = 700 * 2**20, 400
_READING = {"breaks": "none", "header": "none", "footer": "none", "expandNever": True, "mdivAll": True}


def _run(document: bytes, patience: float, **job: object) -> tuple[list[bytes], list[str]]:
    """What Verovio made of a UTF-8 document, which is nothing if it failed, and the lines that it logged."""
    command = [sys.executable, "-P", "-S", __file__, json.dumps(job), *sys.path]
    try:
        done = subprocess.run(command, input=document, capture_output=True, timeout=patience, check=False)
    except subprocess.TimeoutExpired:
        return [], ["Error: Verovio did not finish reading it"]
    made = [] if done.returncode else done.stdout.split(b"\0")[1:]
    return made, done.stderr.decode("utf-8", "replace").splitlines()


def to_mei(document: bytes, source: str) -> tuple[bytes, str]:
    """The plain MEI of a document in the format ``source``, or no bytes and the reason."""
    seconds = _SECONDS + _SECONDS_A_MEGABYTE * len(document) // 2**20
    memory = _MEMORY + _MEMORY_A_BYTE * len(document) * (source == "humdrum")
    limits = {"RLIMIT_CPU": seconds, "RLIMIT_DATA": memory}
    made, log = _run(document, 6 * seconds, source=source, options=_READING, limits=limits, pages=False)
    # After an error of its Humdrum parser, Verovio goes on and gives wrong rhythms.
    fatal = [line for line in log if line.startswith("Error")]
    if made and not fatal:
        return made[0], ""
    errors = fatal or [line for line in log if line.startswith("[Error]")] or ["Verovio could not read it"]
    return b"", errors[0].removeprefix("[Error]").removeprefix("Error:").strip()[:200]


def to_pages(musicxml: bytes, options: Mapping[str, object]) -> list[bytes]:
    """The SVG pages of a document, or none if Verovio fails."""
    patience = 60 + len(musicxml) / 20_000
    return _run(musicxml, patience, source="musicxml", options=options, limits={}, pages=True)[0]


def _work(source: str, options: dict[str, object], limits: dict[str, int], pages: bool) -> None:
    """Read the document from standard input, and write each result after a zero byte."""
    import verovio

    if sys.platform == "linux":
        import resource

        for name, most in (limits | {"RLIMIT_CORE": 0}).items():
            allowed = resource.getrlimit(kind := getattr(resource, name))[1]
            resource.setrlimit(kind, (most if allowed < 0 else min(most, allowed),) * 2)
    if pages:
        verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(options)
    toolkit.setInputFrom(source)
    if not toolkit.loadData(sys.stdin.buffer.read().decode()):
        sys.exit(1)
    for made in (
        map(toolkit.renderToSVG, range(1, toolkit.getPageCount() + 1)) if pages else [toolkit.getMEI()]
    ):
        sys.stdout.buffer.write(b"\0" + made.encode(errors="replace"))


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    _work(**json.loads(sys.argv[1]))
