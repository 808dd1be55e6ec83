"""How well the melody, chords and form of songs are found, and the melody of orchestral scores.

    python benchmarks/song/songs.py [DATA] [--split dev] [--weights FILE] [--quick]

Percentages, averaged over pieces. Chords are scored by mir_eval, and no track's name is used. Unless --quick
is given, it also measures Temperley's rules, two baselines for form, and altered songs:

one track   all tracks merged; the F-measure of the melody's notes, by onset and pitch
lifted      the last third of the sections moved up a tone; the agreement of the form with the labels

Exits with 1 if a figure is below its floor.
"""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import mir_eval
import numpy as np

from tonalgraph import readers
from tonalgraph.learning.corpus import read_table
from tonalgraph.learning.song.corpus import labelled_pieces
from tonalgraph.learning.song.measures import form_agreement, melody_agreement
from tonalgraph.learning.song.references import labelled_form, melody_labels, melody_track
from tonalgraph.song.analysis import analyze_song
from tonalgraph.song.melody import lines
from tonalgraph.theory import Key

FLOORS = {
    "chord root": 89,
    "chord with seventh": 80,
    "melody, songs": 99,
    "melody, orchestra": 78,
    "form": 75,
}


def chord_figures(piece, song, suffix=""):
    rows = read_table(piece.chords, "start", "end", "chord")
    times = np.array([(float(row["start"]), float(row["end"])) for row in rows])
    times[:-1, 1] = np.minimum(times[:-1, 1], times[1:, 0])  # a few labels overlap, which mir_eval refuses
    # These are the steps of mir_eval.chord.evaluate, less its measures of segmentation, which fail when a
    # chord starts just where the labels end.
    found = np.array([(chord.start, chord.end) for chord in song.chords])
    labels = [chord.chord for chord in song.chords]
    found, labels = mir_eval.util.adjust_intervals(found, labels, times.min(), times.max(), "N", "N")
    spans, wanted, given = mir_eval.util.merge_labeled_intervals(
        times, [row["chord"] for row in rows], found, labels
    )
    comparisons = {
        "chord root": mir_eval.chord.root,
        "chord with seventh": mir_eval.chord.tetrads,
        "chord with its inversion": mir_eval.chord.tetrads_inv,
    }
    return {
        name + suffix: 100 * mir_eval.chord.weighted_accuracy(compare(wanted, given), np.diff(spans)[:, 0])
        for name, compare in comparisons.items()
    }


def form_figure(piece, song):
    sections = song._spans
    return form_agreement(labelled_form(piece, piece.form), sections)


def one_track(piece, score, path):
    notes = score.notes.copy()
    wanted = set(notes[notes["part"] == melody_track(piece, score)][["onset", "pitch"]].tolist())
    notes["part"] = 0
    merged = score.with_notes(notes)
    found = set(merged.notes[lines.find_lines(merged, weights=path).melody][["onset", "pitch"]].tolist())
    return 200 * len(wanted & found) / (len(wanted) + len(found))


def lifted(piece, score):
    sections, notes = labelled_form(piece, piece.form), score.notes.copy()
    late = score.bars.indices_at(notes["onset"]) >= sections[2 * len(sections) // 3][0]
    notes["pitch"] += 2 * late
    notes["fifths"] += 2 * late
    return score.with_notes(notes)


def measure(piece, path, quick):
    score = readers.read_score(piece.music, pedal=False)
    kind = "orchestra" if piece.melody_table else "songs"
    truth = melody_labels(
        piece, score if piece.melody_table else readers.read_score(piece.music, quantise=False)
    )
    parts = lines.find_lines(score, names=False, weights=path).melody_parts
    figures = {f"melody, {kind}": melody_agreement(*truth, parts)}
    if piece.melody_table:
        return figures
    song = analyze_song(score, weights=path, names=False)
    figures |= chord_figures(piece, song) | {"form": form_figure(piece, song)}
    if piece.key:
        figures["key"] = 100 * Key.parse(song.key).sounds_like(piece.key)
    if not quick:
        form = labelled_form(piece, piece.form)
        figures |= chord_figures(piece, analyze_song(score, method="temperley", names=False), ": temperley")
        figures["form: one letter"] = form_agreement(form, [(0, len(score.bars), "A")])
        figures["form: second analyst"] = form_agreement(form, labelled_form(piece, piece.second_form))
        figures["form: lifted"] = form_figure(
            piece, analyze_song(lifted(piece, score), weights=path, names=False)
        )
        figures["melody notes: one track"] = one_track(piece, score, path)
    return figures


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    parser.add_argument("--split", default="dev")
    parser.add_argument("--weights")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    columns = defaultdict(list)
    for folder in ("songs", "orchestra"):
        for piece in labelled_pieces(options.data / folder, split=options.split):
            for name, figure in measure(piece, options.weights, options.quick).items():
                columns[name].append(figure)
    print(f"{'measure':<38}pieces  figure  floor")
    for name, figures in sorted(columns.items()):
        print(f"{name:<38}{len(figures):6}{fmean(figures):8.1f}{FLOORS.get(name, ''):>7}")
    return int(any(fmean(columns[name]) < floor for name, floor in FLOORS.items()))


if __name__ == "__main__":
    sys.exit(main())
