"""Corpora: scores with reference analyses.

A corpus is a folder in one of three layouts:

- ``index.tsv`` with the columns ``piece``, ``score`` and ``analysis``, and optionally ``split``,
  ``collection``, ``second_analysis`` and ``same_as``, which is the piece's name in another corpus;
- When in Rome's, with ``score.mxl`` beside ``analysis.txt`` at any depth;
- scores, each beside a ``.rntxt`` file of the same name.
"""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tonalgraph.errors import InputError, naming, warn
from tonalgraph.model import Analysis, Score
from tonalgraph.readers import SCORE_SUFFIXES, read_analysis, read_score
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import FilePath, decode, read_bytes
from tonalgraph.support.progress import track


@dataclass(frozen=True)
class CorpusEntry:
    name: str
    collection: str
    score: Path
    analysis: Path
    second_analysis: Path | None = None
    same_as: str = ""


def read_reference(path: Path) -> Analysis:
    """A reference analysis. Published corpora have stray marks, so RomanText that cannot be read is passed over."""
    if path.suffix.lower() in (".tsv", ".csv", ".json"):
        return read_analysis(path)
    with naming(path):
        return romantext.read_leniently(decode(read_bytes(path)))[0]


def read_table(path: FilePath, *columns: str) -> list[dict[str, str]]:
    """The rows below the header that names ``columns``, whichever of tab, comma or semicolon parts them.

    The caller names the file.
    """
    lines = decode(read_bytes(path)).split("\n")
    for skipped, line in enumerate(lines[:20]):
        for delimiter in "\t,;":
            header = [name.strip(" \"'\xa0").lower().replace(" ", "_") for name in line.split(delimiter)]
            if set(columns) <= set(header):
                body = csv.reader(io.StringIO("\n".join(lines[skipped + 1 :])), delimiter=delimiter)
                try:
                    rows = [[value.strip() for value in row] + [""] * len(header) for row in body]
                except csv.Error as error:
                    raise InputError(f"not a table: {error}") from None
                return [dict(zip(header, row, strict=False)) for row in rows if any(row)]
    raise InputError(f"needs a header with the columns {', '.join(columns)}")


def number_in(row: dict[str, str], column: str) -> float:
    """A cell of a table as a number, with a decimal point or a decimal comma."""
    try:
        if abs(number := float(row[column].replace(",", "."))) < 1e7:
            return number
    except ValueError:
        pass
    raise InputError(f"{column} must be a number, not {row[column][:40]!r}")


def _indexed(folder: Path, split: str) -> list[CorpusEntry]:
    with naming(folder / "index.tsv"):
        pieces = []
        for line, cells in enumerate(read_table(folder / "index.tsv", "score", "analysis"), start=2):
            row = {column: cell for column, cell in cells.items() if cell}
            if split not in ("all", row.get("split", split)):
                continue
            if not {"score", "analysis"} <= row.keys():
                raise InputError(f"row {line} needs the tab-separated columns 'score' and 'analysis'")
            score, analysis = folder / row["score"], folder / row["analysis"]
            second = folder / row["second_analysis"] if "second_analysis" in row else None
            collection = row.get("collection", folder.resolve().name)
            name = row.get("piece", score.stem)
            pieces.append(CorpusEntry(name, collection, score, analysis, second, row.get("same_as", "")))
        if not pieces:
            raise InputError(f"no piece is in the split {split!r}")
    return pieces


def _found(folder: Path) -> list[CorpusEntry]:
    pieces: dict[Path, CorpusEntry] = {}
    for score in sorted(path for path in folder.rglob("*") if path.suffix.lower() in SCORE_SUFFIXES):
        place, beside = score.relative_to(folder).with_suffix(""), [score.with_suffix(".rntxt")]
        if score.stem == "score":
            place = place.parent
            beside += [score.with_name("analysis.txt"), score.with_name("analysis.rntxt")]
        collection = place.parts[0] if len(place.parts) > 1 else folder.resolve().name
        for analysis in [path for path in beside if path.is_file()][:1]:
            pieces.setdefault(analysis, CorpusEntry(place.as_posix(), collection, score, analysis))
    if not pieces:
        raise InputError(f"{folder}: found no index.tsv, and no score beside an analysis.txt or a .rntxt")
    return list(pieces.values())


def pieces(corpus: FilePath, *, split: str = "all") -> list[CorpusEntry]:
    """A corpus's pieces. A corpus without splits gives all of them, whatever ``split`` is."""
    folder = Path(corpus)
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    return _indexed(folder, split) if (folder / "index.tsv").exists() else _found(folder)


def distinct_pieces(*corpora: FilePath, split: str = "all") -> list[CorpusEntry]:
    """The pieces of some corpora, less those that are the ``same_as`` another among them."""
    listed = [piece for corpus in corpora for piece in pieces(corpus, split=split)]
    names = {piece.name for piece in listed if not piece.same_as}
    return [piece for piece in listed if piece.same_as not in names]


def analysed_scores(
    *corpora: FilePath, split: str, only: Callable[[CorpusEntry], bool] | None = None
) -> Iterator[tuple[Score, list[Analysis]]]:
    """:func:`analysed_pieces`, without their entries."""
    return ((score, references) for _, score, references in analysed_pieces(*corpora, split=split, only=only))


def analysed_pieces(
    *corpora: FilePath, split: str, only: Callable[[CorpusEntry], bool] | None = None
) -> Iterator[tuple[CorpusEntry, Score, list[Analysis]]]:
    """Each score with its one or two references placed on it. A piece that cannot be read is passed over."""
    found = False
    for piece in track(list(filter(only, distinct_pieces(*corpora, split=split))), "Reading"):
        try:
            score = read_score(piece.score)
            paths = filter(None, (piece.analysis, piece.second_analysis))
            references = [read_reference(path).placed_on(score) for path in paths]
            if not references[0].chords:
                raise InputError(f"{piece.analysis}: none of its bars is in the score")
        except InputError as error:
            warn(f"passed over {error}")
            continue
        found = True
        yield piece, score, [reference for reference in references if reference.chords]
    if not found:
        raise InputError(f"{', '.join(map(str, corpora))}: no piece could be read")
