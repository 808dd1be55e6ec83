"""Kern or MEI in, plain MEI out: Verovio in a process of its own.

Verovio is native code, and a damaged file can crash it, stall it or make it take all the memory. In its own
process, each of those is an error with one line. This file is also the program that the process runs.
"""

import subprocess
import sys

_SECONDS, _SECONDS_A_MEGABYTE = 5, 40  # of processor time
_MEMORY, _MEMORY_A_BYTE = 700 * 2**20, 400
_OPTIONS = {"breaks": "none", "header": "none", "footer": "none", "expandNever": True, "mdivAll": True}


def to_mei(document: bytes, source: str) -> tuple[bytes, str]:
    """The MEI of a UTF-8 document in the format ``source``, or no bytes and the reason."""
    seconds = _SECONDS + _SECONDS_A_MEGABYTE * len(document) // 2**20
    memory = _MEMORY + _MEMORY_A_BYTE * len(document) * (source == "humdrum")
    command = [sys.executable, "-P", "-S", __file__, source, str(seconds), str(memory), *sys.path]
    try:
        done = subprocess.run(command, input=document, capture_output=True, timeout=6 * seconds, check=False)
    except subprocess.TimeoutExpired:
        return b"", "Verovio did not finish reading it"
    lines = done.stderr.decode("utf-8", "replace").splitlines()
    # After an error of its Humdrum parser, Verovio goes on and gives wrong rhythms.
    fatal = [line for line in lines if line.startswith("Error")]
    start = done.stdout.find(b"<?xml")
    if done.returncode == 0 and start >= 0 and not fatal:
        return done.stdout[start:], ""
    errors = fatal or [line for line in lines if line.startswith("[Error]")] or ["Verovio could not read it"]
    return b"", errors[0].removeprefix("[Error]").removeprefix("Error:").strip()[:200]


def _convert(source: str, seconds: str, memory: str, *path: str) -> int:
    sys.path[:] = path
    import verovio

    if sys.platform == "linux":
        import resource

        for kind, most in (
            (resource.RLIMIT_CPU, int(seconds)),
            (resource.RLIMIT_DATA, int(memory)),
            (resource.RLIMIT_CORE, 0),
        ):
            allowed = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (most if allowed < 0 else min(most, allowed),) * 2)
    toolkit = verovio.toolkit()
    toolkit.setOptions(_OPTIONS)
    toolkit.setInputFrom(source)
    if not toolkit.loadData(sys.stdin.buffer.read().decode()):
        return 1
    sys.stdout.buffer.write(toolkit.getMEI().encode("utf-8", "replace"))
    return 0


if __name__ == "__main__":
    sys.exit(_convert(*sys.argv[1:]))
