"""How long a song of four minutes takes once tonalgraph is imported, and one of forty minutes.

    python benchmarks/timing/songs.py [DATA] [--songs 5]

Takes the dev songs that are nearest to four minutes long, and plays each ten times over for the long one.
Times are CPU seconds from reading the MIDI file to the finished JSON, the best of three runs. "first" is the
first call of the process, which also loads the weights and the remaining modules.

Exits with 1 if a song takes a second, or its long version more than fifteen times as long.
"""

import argparse
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import mido
from threadpoolctl import threadpool_limits

from tonalgraph.learning.song.corpus import labelled_pieces
from tonalgraph.song.analysis import analyze_song


def repeated(file, times):
    """The song again and again, each time from a new bar of 4/4."""
    bar = 4 * file.ticks_per_beat
    lengths = [sum(message.time for message in track) for track in file.tracks]
    whole = -(-max(lengths) // bar) * bar
    long = mido.MidiFile(ticks_per_beat=file.ticks_per_beat)
    for track, length in zip(file.tracks, lengths, strict=True):
        rest = mido.MetaMessage("marker", time=whole - length + track[-1].time)
        long.add_track().extend([*track[:-1], rest] * times)
    return long


def seconds(path):
    start = time.process_time()
    analyze_song(path).render("json")
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    parser.add_argument("--songs", type=int, default=5)
    options = parser.parse_args()
    lengths = {
        p.music: mido.MidiFile(p.music).length for p in labelled_pieces(options.data / "songs", split="dev")
    }
    paths = sorted(lengths, key=lambda path: abs(lengths[path] - 240))[: options.songs]
    too_slow = False
    with threadpool_limits(1), TemporaryDirectory() as folder:
        print(f"first: {seconds(paths[0]):.2f} s\nsong  minutes  seconds  ten times over  ratio")
        for path in paths:
            repeated(mido.MidiFile(path), 10).save(long := Path(folder, "long.mid"))
            once, tenfold = (min(seconds(each) for _ in range(3)) for each in (path, long))
            print(f"{path.stem:<4}{lengths[path] / 60:9.1f}{once:9.2f}{tenfold:16.2f}{tenfold / once:7.1f}")
            too_slow |= once >= 1 or tenfold > 15 * once
    return int(too_slow)


if __name__ == "__main__":
    sys.exit(main())
