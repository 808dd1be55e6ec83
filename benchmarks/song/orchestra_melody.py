"""How well an orchestra's melody is found in works that the weights did not learn from.

    python benchmarks/song/orchestra_melody.py [DATA]

The works of orchestra/ and orchestra-more/ are dealt into four folds, each with all its movements. Every fold
is judged by weights learned from the train movements of the other three. Figures are percentages of bars:

score     with the parts' names and the marks, as `song` and `reduce` read MusicXML
midi      with General MIDI programs alone
violins   always choosing the first violins

Exits with 1 if the mean over movements is below its floor.
"""

import argparse
import re
import sys
from pathlib import Path

import numpy as np

from tonalgraph import readers
from tonalgraph.learning.song.corpus import HELD_OUT, labelled_pieces
from tonalgraph.learning.song.measures import melody_agreement
from tonalgraph.learning.song.orchestra import lessons_of, train_orchestra
from tonalgraph.learning.song.references import melody_labels
from tonalgraph.song.melody.lines import choose_melody
from tonalgraph.song.melody.orchestra.instruments import VIOLIN, Players

FOLDS, FLOOR = 4, 78


def work_of(name):
    return re.sub(r"-\d+\w?(-trio)?$", "", name)


def found_by(model, desks, bars):
    return choose_melody(desks.cells.bar, desks.cells.part, model.probability(desks), bars, everywhere=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    data, lessons, truth, violins = parser.parse_args().data, {}, {}, {}
    for piece in (
        piece for folder in ("orchestra", "orchestra-more") for piece in labelled_pieces(data / folder)
    ):
        score = readers.read_score(piece.music, pedal=False)
        lessons[piece.name], truth[piece.name] = (
            list(lessons_of(score, piece.melody_table)),
            melody_labels(piece, score),
        )
        players = Players.of(score)
        violins[piece.name] = np.argmax(players.first & ~players.solo & (players.instrument == VIOLIN))
    works, rows = sorted({work_of(name) for name in lessons}), {}
    for fold in range(FOLDS):
        unseen = [name for name in lessons if work_of(name) in works[fold::FOLDS]]
        model = train_orchestra([own for name, own in lessons.items() if name not in (*unseen, *HELD_OUT)])
        for name in unseen:
            right, judged = truth[name]
            paths = [found_by(model, lesson.desks, len(right)) for lesson in lessons[name][:2]]
            paths.append(np.full(len(right), violins[name]))
            rows[name] = [judged.sum(), *(melody_agreement(right, judged, path) for path in paths)]
    table = np.array(list(rows.values()))
    means = {
        f"mean of {len(rows)} movements, {len(works)} works": table.mean(axis=0),
        "all their bars together": np.average(table, axis=0, weights=table[:, 0]),
    }
    print(f"{'':36}  score   midi violins")
    for name, row in (*sorted(rows.items()), *means.items()):
        print(f"{name:36}", *(f"{figure:6.1f}" for figure in row[1:]))
    return int(table[:, 1].mean() < FLOOR)


if __name__ == "__main__":
    sys.exit(main())
