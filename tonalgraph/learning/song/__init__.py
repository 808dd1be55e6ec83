"""Learning a file of weights from folders of labelled music.
It may import what ``learning`` may."""

from collections.abc import Callable, Collection

import numpy as np

from tonalgraph.errors import InputError, UsageError, require
from tonalgraph.learning.song import jiang
from tonalgraph.learning.song.chords import train_chords
from tonalgraph.learning.song.corpus import Labelled, labelled_pieces
from tonalgraph.learning.song.form import train_form
from tonalgraph.learning.song.melody import train_melody
from tonalgraph.learning.song.orchestra import lessons_of, train_orchestra
from tonalgraph.learning.song.references import melody_track
from tonalgraph.model import Score
from tonalgraph.readers import read_score
from tonalgraph.song import weights
from tonalgraph.song.chords import arrays as chord_arrays
from tonalgraph.song.melody.lines import find_lines
from tonalgraph.song.strikes import Strikes
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track


def _melody(piece: Labelled, score: Score) -> np.ndarray:
    """The top line of the labelled track, or else what the shipped weights find."""
    if not piece.melody_track:
        return find_lines(score).melody
    strikes = Strikes.of(score)
    return np.sort(
        strikes.top[strikes.outer_line(score, top=True) & (strikes.part == melody_track(piece, score))]
    )


def train(
    *folders: FilePath,
    split: str = "train",
    only: Collection[str] = weights.TASKS,
    search: Callable[[str], None] | None = None,
) -> bytes:
    """The content of a weights file, with each of ``weights.TASKS`` that the folders have labels for.

    Jiang's model has the report's features. Given ``search``, it has those that cross-validation finds best,
    and ``search`` is called with an account of them.
    """
    if not only or set(only) - set(weights.TASKS):
        raise UsageError(f"songs can teach {', '.join(weights.TASKS)}, not {', '.join(only) or 'nothing'}")
    if search and "jiang" not in only:
        raise UsageError("the search for features is for 'jiang', which is not to be learned")
    pieces = [piece for folder in folders for piece in labelled_pieces(folder, split=split)]
    labels = {"melody": ("melody_track", "melody_table"), "form": ("form",), "chords": ("chords",)}
    labels["jiang"] = labels["melody"]
    wanted = {task: [p for p in pieces if any(getattr(p, label) for label in labels[task])] for task in only}
    if not any(wanted.values()):
        raise InputError(f"{', '.join(map(str, folders))}: no piece has labels for {' or '.join(only)}")
    if search and not wanted["jiang"]:
        raise InputError(
            f"{', '.join(map(str, folders))}: no piece has melody labels to search for features on"
        )
    if wanted.get("melody") or wanted.get("form"):
        require("sklearn", extra="train")
    from threadpoolctl import threadpool_limits

    needed = dict.fromkeys(piece for chosen in wanted.values() for piece in chosen)
    scores = {piece: read_score(piece.music, pedal=False) for piece in track(needed, "Reading")}
    arrays: dict[str, np.ndarray] = {}
    with threadpool_limits(1):  # faster at these sizes, and the sums are then the same on every run
        if chosen := wanted.get("jiang"):
            arrays |= jiang.train([(piece, scores[piece]) for piece in chosen], search).arrays()
        if chosen := wanted.get("melody"):
            arrays |= train_melody([(piece, scores[piece]) for piece in chosen]).arrays()
            movements = [list(lessons_of(scores[p], p.melody_table)) for p in chosen if p.melody_table]
            arrays |= orchestra.arrays() if (orchestra := train_orchestra(movements)) else {}
        if chosen := wanted.get("form"):
            arrays |= train_form([(p, scores[p], _melody(p, scores[p])) for p in chosen]).arrays()
        if chosen := wanted.get("chords"):
            arrays |= chord_arrays(train_chords([(p, scores[p], _melody(p, scores[p])) for p in chosen]))
    return weights.dump(arrays)
