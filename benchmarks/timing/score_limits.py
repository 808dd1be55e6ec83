"""Time and memory of `tonalgraph analyze` on files past each limit, and of reading large files below them.

    python benchmarks/timing/score_limits.py [--only past|below|WORD]

Every file is made here, in a temporary folder. Each run is a new process; the memory is the peak of that
process or of its child. Linux only.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

NOTE = b"<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>"
TIME = b"<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
KERN_BAR = b"=\t=\n4C\t8eL\n.\t8fJ\n4D\t8gL\n.\t8fJ\n4E\t4c\n4G\t4B\n"
READ = "import sys, tonalgraph.readers as r; print(r.read_score(sys.argv[1]), file=sys.stderr)"


def musicxml(bar: bytes, bars: int = 1, parts: int = 1) -> bytes:
    part = b"<part><measure>" + TIME + b"</measure><measure>".join([bar] * bars) + b"</measure></part>"
    return b"<score-partwise>" + part * parts + b"</score-partwise>"


def archive(megabytes: int, *, declared: int | None = None) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        with zipped.open("score.xml", "w", force_zip64=True) as member:
            for _ in range(megabytes):
                member.write(b" " * 2**20)
        zipped.infolist()[0].file_size = declared or megabytes * 2**20
    return content.getvalue()


def entities() -> bytes:
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    return f'<!DOCTYPE a [<!ENTITY e0 "la">{levels}]>'.encode() + musicxml(NOTE + b"<a b='&e10;'>&e10;</a>")


def midi(track: bytes) -> bytes:
    track = b"\0\xff\x58\4\4\2\x18\x08" + track
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track


def kern(bars: int) -> bytes:
    return b"**kern\t**kern\n*M4/4\t*M4/4\n" + KERN_BAR * bars + b"*-\t*-\n"


def mei(bars: int) -> bytes:
    layer = b"<layer>" + b'<note dur="16" pname="c" oct="4"/>' * 16 + b"</layer>"
    opening = b'<scoreDef meter.count="4" meter.unit="4"><staffGrp><staffDef n="1" lines="5"/></staffGrp></scoreDef>'
    section = b"<section>" + b'<measure><staff n="1">%s</staff></measure>' % layer * bars + b"</section>"
    return b'<mei meiversion="5.0"><music><body><mdiv><score>%s</score></mdiv></body></music></mei>' % (
        opening + section
    )


PAST: dict[str, Callable[[], bytes]] = {
    "archive of 2 GiB": lambda: archive(2048),
    "archive that lies": lambda: archive(512, declared=1000),
    "entity expansion": entities,
    "deep nesting": lambda: musicxml(b"<a>" * 100_000 + b"</a>" * 100_000),
    "25 million elements": lambda: musicxml(b"<a/>" * 25_000_000),
    "most nodes, no notes": lambda: musicxml(b"<a>x</a>y" * 1_950_000),
    "100,000 bars": lambda: musicxml(NOTE, 100_000),
    "600,000 notes": lambda: musicxml(NOTE * 4, 15_000, 10),
    "a million rests": lambda: musicxml(b"<note><rest/><duration>1</duration></note>" * 1_000_000),
    "absurd duration": lambda: musicxml(NOTE.replace(b">1<", b">1e15<")),
    "MIDI, absurd wait": lambda: midi(b"\0\x90\x3c\x40\xff\xff\xff\x7f\x80\x3c\0"),
    "MIDI, 2 million notes": lambda: midi(b"\0\x90\x3c\x40\1\x80\x3c\0" * 2_000_000),
    "MIDI, no notes in 16 MB": lambda: midi(b"\0\xd0\1" + b"\0\1" * 8_000_000),
    "kern, 133,000 bars": lambda: kern(133_000),
    "kern, absurd duration": lambda: kern(1).replace(b"4C", b"1%99999999C"),
    "MEI, 512,000 notes": lambda: mei(32_000),
    "ABC, 2 million notes": lambda: b"X:1\nM:4/4\nL:1/64\nK:C\n" + (b"C" * 256 + b"|") * 8_000,
    "ABC, absurd rest": lambda: b"X:1\nM:4/4\nK:C\nC|Z999999999|",
}
BELOW: dict[str, Callable[[], bytes]] = {
    "MusicXML, 48,000 notes": lambda: musicxml(NOTE * 4, 1_200, 10),
    "MusicXML, 480,000 notes": lambda: musicxml(NOTE * 4, 12_000, 10),
    "MIDI, 48,000 notes": lambda: midi(b"\0\x90\x3c\x40\x0c\x80\x3c\0" * 48_000),
    "MIDI, 480,000 notes": lambda: midi(b"\0\x90\x3c\x40\x0c\x80\x3c\0" * 480_000),
    "kern, 14,000 notes": lambda: kern(1_400),
    "kern, 140,000 notes": lambda: kern(14_000),
    "MEI, 14,400 notes": lambda: mei(900),
    "MEI, 144,000 notes": lambda: mei(9_000),
}


def measure(name: str, command: list[str], folder: Path) -> None:
    # The file is made by another process, since a child inherits its parent's peak memory.
    path = folder / "file"
    subprocess.run([sys.executable, __file__, "--make", name, str(path)], check=True)
    with subprocess.Popen(
        [*command, path], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        said = run.stderr.read().strip().rpartition(f"{path}: ")[2]
        usage = os.wait4(run.pid, 0)[2]
    print(
        f"{name:26}{usage.ru_utime + usage.ru_stime:6.1f} s{usage.ru_maxrss // 1024:6} MiB  {said}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="")
    parser.add_argument("--make", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.make:
        Path(options.make[1]).write_bytes((PAST | BELOW)[options.make[0]]())
        return
    with tempfile.TemporaryDirectory() as folder:
        groups = {"past": (PAST, ["-m", "tonalgraph", "analyze"]), "below": (BELOW, ["-c", READ])}
        for group, (cases, command) in groups.items():
            for name in cases:
                if options.only == group or options.only in name:
                    measure(name, [sys.executable, *command], Path(folder))


if __name__ == "__main__":
    main()
