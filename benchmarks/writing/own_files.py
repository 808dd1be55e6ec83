"""Does the user's own file come back whole, with labels that read back?

    python benchmarks/writing/own_files.py [FOLDER] [--slice 1/25] [--analyse]

Each MuseScore, kern and MEI file under FOLDER gets the labels of its table in index.tsv, which costs little. With
--analyse, or with no table, it gets our own analysis. A score passes a check when:

    kept      without our marks, the document is byte for byte the one that went in
    members   every other member of an archive has its name, place and content
    notes     the written file has the same notes and bars
    read      what `check` reads from it is every chord, key and pivot at its time
              (a file that has numerals of the user's must give those instead)
"""

import argparse
import csv
import io
import warnings
import zipfile
from collections import Counter
from importlib import import_module
from pathlib import Path

import tonalgraph
from tonalgraph import readers, writers
from tonalgraph.readers.analyses import in_score
from tonalgraph.theory import Key
from tonalgraph.writers.originals import own_format


def other_members(data):
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return []
    document = readers.unpacked(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [(name, archive.read(name)) for name in archive.namelist()]
    return [(name, None if content == document else content) for name, content in members]


def readings(analysis):
    """Chords are compared by their notes, since kern has no sign for a cadential six-four."""

    def sound(reading):
        key, numeral = reading.parsed()
        return key, numeral.tones(key), numeral.inversion

    return [
        (chord.start, sound(chord), chord.pivot and chord.pivot.key != chord.key and sound(chord.pivot))
        for chord in analysis.chords
    ]


def checks(analysis):
    score = analysis.score
    written = writers.render(analysis, own_format(score))
    erased = import_module(f"tonalgraph.writers.originals.{score.source.format}").erased
    again = readers.parse_score(written)
    texts = in_score.numeral_texts(again)
    if theirs := in_score.numeral_texts(score):
        read = texts == theirs
    else:
        found, unread = in_score.read(again, texts, Key.parse("C"))
        read = not unread and readings(found) == readings(analysis)
    return {
        "kept": erased(readers.unpacked(written)) == readers.unpacked(score.source.content),
        "members": other_members(written) == other_members(score.source.content),
        "notes": again.notes.tobytes() == score.notes.tobytes() and again.bars == score.bars,
        "read": read,
    }


def tables_of(folder):
    if not (index := folder / "index.tsv").exists():
        return {}
    with index.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row.get("analysis")]
    return {folder / row["score"]: folder / row["analysis"] for row in rows}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/dcml"))
    parser.add_argument("--slice", default="1/1", help="K/N: every Nth piece, from the Kth")
    parser.add_argument("--analyse", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    first, step = map(int, args.slice.split("/"))
    paths = sorted(
        path for path in args.folder.rglob("*") if path.suffix in (".mscz", ".mscx", ".krn", ".mei")
    )
    paths, tables, passed = (
        paths[first - 1 :: step],
        {} if args.analyse else tables_of(args.folder),
        Counter(),
    )
    for path in paths:
        try:
            score = tonalgraph.read_score(path)
            table = tables.get(path)
            found = checks(
                tonalgraph.read_analysis(table).placed_on(score) if table else tonalgraph.analyze(score)
            )
        except tonalgraph.TonalgraphError as error:
            print(f"{path}: refused: {error}", flush=True)
            continue
        passed.update({name: int(holds) for name, holds in found.items()})
        if failed := [name for name, holds in found.items() if not holds]:
            print(f"{path}: fails {', '.join(failed)}", flush=True)
    print(f"{len(paths)} scores:", ", ".join(f"{name} {count}" for name, count in passed.items()))


if __name__ == "__main__":
    main()
