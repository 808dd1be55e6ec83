"""Folders of labelled music.

- Songs: ``NAME.mid`` beside ``NAME.chords.tsv``, and optionally an ``index.tsv`` with the columns ``song``,
  ``split``, ``key``, ``melody_track``, ``form_first_bar``, ``form`` and ``second_form``. Any label may be missing.
- Scores with their melody, as Hauptstimme labels it: ``NAME.mxl`` beside ``NAME.melody.csv``.

The chords have ``start`` and ``end`` in quarter notes and a Harte label under ``chord``; ``X`` is not measured. A
form is letters with lengths in bars, as in ``i4A8B8``. Without ``key``, keys are model-labelled by a rule on the
chords. The melody's table has ``measure``, ``beat`` and ``part_num`` from 0. If it has ``measure_fraction``, that
replaces ``beat`` and each staff counts as a part, as Hauptstimme publishes it.
"""

from dataclasses import dataclass
from pathlib import Path

from tonalgraph.errors import InputError, naming
from tonalgraph.learning.corpus import number_in, read_table
from tonalgraph.readers import SCORE_SUFFIXES
from tonalgraph.support.files import FilePath
from tonalgraph.theory import Key

# Hauptstimme has no splits. These movements are ours for ``dev``: the shipped weights never saw them.
HELD_OUT = ("beethoven-op-36-2", "beethoven-op-68-1", "brahms-op-90-3", "haydn-104-1")
_CHORDS, _MELODY = ".chords.tsv", ".melody.csv"


@dataclass(frozen=True)
class Labelled:
    """A piece and the labels that it has. ``split`` is empty in a corpus without splits."""

    name: str
    music: Path
    split: str = ""
    chords: Path | None = None
    melody_table: Path | None = None
    melody_track: str = ""
    form: str = ""
    second_form: str = ""
    form_first_bar: int = 1
    key: Key | None = None


def _index(folder: Path) -> list[dict[str, str]]:
    if not (folder / "index.tsv").exists():
        return []
    with naming(folder / "index.tsv"):
        return read_table(folder / "index.tsv", "song")


def is_song_corpus(folder: FilePath) -> bool:
    """Whether a folder holds labelled songs or melodies, and not Roman numeral analyses."""
    if any(next(Path(folder).glob(f"*{suffix}"), None) for suffix in (_CHORDS, _MELODY)):
        return True
    try:
        return bool(_index(Path(folder)))
    except InputError:
        return False


def _labelled(folder: Path, name: str, row: dict[str, str], music: dict[str, Path]) -> Labelled:
    if name not in music and name.isdecimal():  # a spreadsheet drops the zeros of 001
        name = next((stem for stem in music if stem.lstrip("0") == name.lstrip("0")), name)
    chords, melody = folder / f"{name}{_CHORDS}", folder / f"{name}{_MELODY}"
    with naming(f"{folder / 'index.tsv'}, song {name}"):
        first_bar = number_in(row, "form_first_bar") if row.get("form_first_bar") else 1
        if first_bar < 1:
            raise InputError("form_first_bar counts from 1")
        try:
            key = Key.parse(row["key"]) if row.get("key") else None
        except ValueError as error:
            raise InputError(str(error)) from None
    return Labelled(
        name,
        music.get(name, folder / f"{name}.mid"),
        row.get("split", "").lower(),
        chords if chords.is_file() else None,
        melody if melody.is_file() else None,
        row.get("melody_track", ""),
        row.get("form", ""),
        row.get("second_form", ""),
        int(first_bar),
        key,
    )


def labelled_pieces(corpus: FilePath, *, split: str = "all") -> list[Labelled]:
    """A folder's pieces. A folder without splits gives all of them, whatever ``split`` is."""
    folder = Path(corpus)
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = sorted(folder.iterdir())
    music = {path.stem: path for path in files if path.suffix.lower() in (*SCORE_SUFFIXES, ".mid")}
    rows = _index(folder)
    if not rows:
        names = {path.name.rsplit(".", 2)[0] for path in files if path.name.endswith((_CHORDS, _MELODY))}
        held_out = names.intersection(HELD_OUT)
        splits = {name: "dev" if name in held_out else "train" for name in names if held_out}
        rows = [{"song": name, "split": splits.get(name, "")} for name in sorted(names)]
    if not rows:
        raise InputError(f"{folder}: found no index.tsv of songs, and no {_CHORDS} or {_MELODY} file")
    pieces = [_labelled(folder, row["song"], row, music) for row in rows]
    if split == "all" or not any(piece.split for piece in pieces):
        return pieces
    if chosen := [piece for piece in pieces if piece.split == split]:
        return chosen
    raise InputError(f"{folder}: no piece is in the split {split!r}")
