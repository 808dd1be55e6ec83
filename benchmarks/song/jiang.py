"""`song --method jiang` beside the default method, by the measures of Jiang's report and by ours.

    python benchmarks/song/jiang.py [SONGS] [--split dev]

Percentages, averaged over songs. Besides what `tonalgraph evaluate` gives:

main melody track   the track with the melody in most bars is the labelled one
finds repeats       two sections share a letter
repeats are right   of the bars that face each other in two such sections, those labelled with one letter
bass as by default  bars whose bass track is the default method's; the bass has no labels

Exits with 1 if a figure of `jiang` is below its floor.
"""

import argparse
import sys
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path
from statistics import fmean

from tonalgraph import readers
from tonalgraph.learning.song.corpus import labelled_pieces
from tonalgraph.learning.song.evaluation import measure
from tonalgraph.learning.song.measures import structure_score
from tonalgraph.learning.song.references import labelled_form, letter_of_bars
from tonalgraph.song.analysis import analyze_song

FLOORS = {"main melody track": 80, "finds repeats": 90}
SETTINGS = {
    "jiang": {"method": "jiang"},
    "by chroma": {"method": "jiang", "compare_by": "chroma"},
    "default": {},
}


def figures_of(piece, song, default):
    ours, reports = measure(piece, song)
    figures = {f"the report's: {name}": figure for name, figure in reports.items()} | ours
    tracks = Counter(bar.melody for bar in song.bars if bar.melody)
    figures["main melody track"] = 100 * (max(tracks, key=tracks.get, default="") == piece.melody_track)
    letters = letter_of_bars(labelled_form(piece, piece.form))
    repeats = [
        letters.get(bar, "none") == letters.get(again)
        for pair in combinations(song.sections, 2)
        if pair[0].label == pair[1].label not in ("X", "x")
        for bar, again in zip(*(s.indices(song.score.bars) for s in pair), strict=False)
    ]
    figures["finds repeats"] = 100 * bool(repeats)
    if repeats:
        figures["repeats are right"] = 100 * fmean(repeats)
    same = (one.bass == other.bass for one, other in zip(song.bars, default.bars, strict=True))
    return figures | {"bass as by default": 100 * fmean(same)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("songs", nargs="?", default=Path(__file__).resolve().parents[3] / "shared/songs")
    parser.add_argument("--split", default="dev")
    options = parser.parse_args()
    columns, analysts = defaultdict(lambda: defaultdict(list)), []
    for piece in labelled_pieces(options.songs, split=options.split):
        score = readers.read_score(piece.music, pedal=False)
        songs = {name: analyze_song(score, names=False, **chosen) for name, chosen in SETTINGS.items()}
        for setting, song in songs.items():
            for name, figure in figures_of(piece, song, songs["default"]).items():
                columns[name][setting].append(figure)
        analysts.append(structure_score(*(labelled_form(piece, f) for f in (piece.form, piece.second_form))))
    print(f"{'measure':<38}{''.join(f'{name:>12}' for name in SETTINGS)}  floor")
    for name, row in columns.items():
        print(f"{name:<38}{''.join(f'{fmean(row[s]):12.1f}' for s in SETTINGS)}{FLOORS.get(name, ''):>7}")
    print(f"\nA second analyst's structure, by the report's measure: {fmean(analysts):.1f}")
    return int(any(fmean(columns[name]["jiang"]) < floor for name, floor in FLOORS.items()))


if __name__ == "__main__":
    sys.exit(main())
