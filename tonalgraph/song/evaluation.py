"""Measuring the analysis of songs against a folder's labels."""

import warnings
from pathlib import Path
from statistics import fmean
from typing import Any

from tonalgraph import readers
from tonalgraph.errors import InputError, ScoreWarning, one_of
from tonalgraph.song import measures
from tonalgraph.song.analysis import METHODS, analyze_song, check_weights
from tonalgraph.song.chords.labels import LabelledChord, parse_label, read_chords
from tonalgraph.song.corpus import Labelled, labelled_pieces
from tonalgraph.song.references import labelled_form, melody_labels
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

MEASURES = ("root", "tetrads", "melody", "form")


def _labelled_measures(piece: Labelled) -> list[str]:
    labels = (piece.chords, piece.chords, piece.melody_track or piece.melody_table, piece.form)
    return [name for name, label in zip(MEASURES, labels, strict=True) if label]


def _measure(piece: Labelled, method: str, weights: FilePath | None) -> dict[str, float]:
    song = analyze_song(piece.music, method=method, weights=weights, names=False)
    figures: dict[str, float] = {}
    if piece.chords:
        found = [LabelledChord(chord.start, chord.end, parse_label(chord.chord)) for chord in song.chords]
        figures |= measures.chord_agreement(read_chords(piece.chords), found)
    if piece.melody_track or piece.melody_table:
        played = song.score
        if not piece.melody_table:  # which bar a note starts in is judged from the times as played
            with warnings.catch_warnings(action="ignore", category=ScoreWarning):
                played = readers.read_score(piece.music, quantise=False)
        figures["melody"] = measures.melody_agreement(*melody_labels(piece, played), song._lines.melody_parts)
    if piece.form:
        sections = [(each.bar - 1, each.bar - 1 + each.length, each.label) for each in song.sections]
        figures["form"] = measures.form_agreement(labelled_form(piece, piece.form), sections)
    return figures


def evaluate(
    folder: FilePath, *, split: str = "dev", method: str = "graph", weights: FilePath | None = None
) -> dict[str, Any]:
    """Those of ``MEASURES`` that the folder has labels for, in per cent and averaged over pieces.

    The result has ``overall``, ``collections`` and ``pieces``. A piece that cannot be read scores zero and is
    listed under ``failures``. Tracks' names are not used as evidence.
    """
    one_of("method for songs", method, METHODS)
    check_weights(weights)
    collection, failures = Path(folder).resolve().name, []
    rows: list[dict[str, Any]] = []
    for piece in track(labelled_pieces(folder, split=split), "Evaluating"):
        try:
            figures = _measure(piece, method, weights)
        except InputError as error:
            failures.append(str(error))
            figures = dict.fromkeys(_labelled_measures(piece), 0.0)
        rows.append({"piece": piece.name, "collection": collection, **figures})
    columns = {name: [row[name] for row in rows if name in row] for name in MEASURES}
    overall = {"pieces": len(rows)} | {name: round(fmean(each), 2) for name, each in columns.items() if each}
    return {
        "method": method,
        "split": split,
        "overall": overall,
        "collections": {collection: overall},
        "pieces": rows,
        "failures": failures,
    }
