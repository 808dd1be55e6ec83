"""Verovio as a program of its own: options as an argument, MusicXML in, SVG pages out with a zero between.

Verovio is native code that keeps state in its threads and can crash on an odd file. In its own process it
can neither block nor bring down a server.
"""

import json
import sys


def main() -> None:
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(json.loads(sys.argv[1]))
    if not toolkit.loadData(sys.stdin.buffer.read().decode()):
        sys.exit(1)
    for page in range(1, toolkit.getPageCount() + 1):
        sys.stdout.buffer.write(b"\0" + toolkit.renderToSVG(page).encode(errors="replace"))


if __name__ == "__main__":
    main()
