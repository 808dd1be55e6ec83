"""Compiling the kernel. The build runs this file by itself, so it imports only the standard library."""

import os
import zlib
from pathlib import Path

HOME = Path(__file__).parent
_SOURCES = (HOME / "loops.c", HOME / "notes.c")
_FLAGS = ("-O3", "-fopenmp-simd", "-fno-math-errno", "-shared", "-fPIC")


def library_name() -> str:
    """It follows the source, so that a library left from other source is never loaded."""
    return f"loops-{zlib.crc32(b''.join(map(Path.read_bytes, _SOURCES))):08x}.so"


def build(folder: Path) -> Path | None:
    """The library, compiled into a folder by ``$CC`` or ``cc``. None if there is no compiler that can."""
    import shlex
    import subprocess

    library = folder / library_name()
    command = [
        *shlex.split(os.environ.get("CC") or "cc"),
        *_FLAGS,
        *map(str, _SOURCES),
        "-o",
        str(library),
        "-lm",
    ]
    try:
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return library
