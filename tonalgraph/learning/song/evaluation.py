"""Measuring the analysis of songs against a folder's labels."""

import warnings
from pathlib import Path
from statistics import fmean
from typing import Any

from tonalgraph import readers
from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.learning.agreement import published
from tonalgraph.learning.song import measures
from tonalgraph.learning.song.corpus import Labelled, labelled_pieces
from tonalgraph.learning.song.labels import LabelledChord, parse_label, read_chords
from tonalgraph.learning.song.references import labelled_form, melody_labels
from tonalgraph.song.analysis import Song, analyze_song, check_method, check_weights
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

MEASURES = ("root", "tetrads", "melody", "form")


def _labelled_measures(piece: Labelled) -> list[str]:
    labels = (piece.chords, piece.chords, piece.melody_track or piece.melody_table, piece.form)
    return [name for name, label in zip(MEASURES, labels, strict=True) if label]


def measure(piece: Labelled, song: Song) -> tuple[dict[str, float], dict[str, float]]:
    """A song's figures by ``MEASURES``, and by those of Jiang's report."""
    figures: dict[str, float] = {}
    reports: dict[str, float] = {}
    if piece.chords:
        found = [LabelledChord(chord.start, chord.end, parse_label(chord.chord)) for chord in song.chords]
        wanted = read_chords(piece.chords)
        figures |= measures.chord_agreement(wanted, found)
        reports |= measures.triad_agreement(wanted, found)
    if piece.melody_track or piece.melody_table:
        played = song.score
        if not piece.melody_table:  # which bar a note starts in is judged from the times as played
            with warnings.catch_warnings(action="ignore", category=ScoreWarning):
                played = readers.read_score(piece.music, quantise=False)
        right, judged = melody_labels(piece, played)
        figures["melody"] = measures.melody_agreement(right, judged, song._lines.melody_parts)
        reports["melody by bar"] = measures.melody_where_sung(right, judged, song._lines.melody_parts)
    if piece.form:
        sections = song._spans
        figures["form"] = measures.form_agreement(labelled_form(piece, piece.form), sections)
        reports["structure"] = measures.structure_score(labelled_form(piece, piece.form), sections)
    return figures, reports


def evaluate(
    folder: FilePath, *, split: str = "dev", method: str = "graph", weights: FilePath | None = None
) -> dict[str, Any]:
    """Those of ``MEASURES`` that the folder has labels for, in per cent and averaged over pieces.

    The result has ``overall``, ``collections`` and ``pieces``. A piece that cannot be read scores zero and is
    listed under ``failures``. Tracks' names are not used as evidence. ``published`` has the measures of
    Jiang's report, over the pieces that were read.
    """
    check_method(method)
    check_weights(weights)
    collection, failures = Path(folder).resolve().name, []
    rows: list[dict[str, Any]] = []
    tallies: list[published.Points] = []
    for piece in track(labelled_pieces(folder, split=split), "Evaluating"):
        try:
            song = analyze_song(piece.music, method=method, weights=weights, names=False)
            figures, reports = measure(piece, song)
            tallies.append({name: (figure / 100, 1) for name, figure in reports.items()})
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
        "published": published.pool(tallies),
        "pieces": rows,
        "failures": failures,
    }
