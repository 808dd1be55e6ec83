"""Check that each small, hard file is read as its row of index.tsv says.

    python benchmarks/reading/cases.py [FOLDER ...] [--only TEXT]

The folders are cases/reading and cases/markings unless others are named. A file whose row names a twin, X.clean.ext,
must have the twin's notes and bars. Every other row has a check here or in markings.py, and a row without one fails.
One check runs musescore3, and is reported as skipped where that is missing.
"""

import argparse
import csv
import io
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from itertools import groupby
from pathlib import Path

import markings
from checks import labels, notes, same, spelled, told
from lxml import etree

import tonalgraph
from tonalgraph import analyze, read_analysis, read_score, writers
from tonalgraph.theory import Pitch


class SkippedError(Exception):
    """A check cannot run on this machine."""


def names(path):
    rows = read_score(path).notes[["pitch", "fifths"]].tolist()
    return " ".join(f"{Pitch(fifths)}{Pitch(fifths).octave(midi)}" for midi, fifths in rows)


def dcml(analysis):
    return list(csv.DictReader(io.StringIO(writers.render(analysis, "dcml").decode()), delimiter="\t"))


def bars(score):
    """Where each bar begins. The pieces of a split bar are one."""
    pieces = [next(run) for _, run in groupby(score.bars, key=lambda bar: bar.number)]
    return [*((bar.number, bar.start, bar.offset, str(bar.metre)) for bar in pieces), ("end", score.end)]


def like_its_twin(path, twin):
    score, clean = read_score(path), read_score(twin)
    same(notes(score), notes(clean))
    same(bars(score), bars(clean))


def lower_case_key(path):
    try:
        score, said = told(read_score, path)
    except tonalgraph.InputError as error:
        return same("K:" in str(error) or "key" in str(error).removeprefix(str(path)), True)
    return same((score.bars[0].key_signature, bool(said)), (1, True))


def prose_after_tune(path):
    score, said = told(read_score, path)
    last = path.read_text().strip().splitlines()
    same(len(score.notes) == 5 or f"line {len(last)}" in said or last[-1][:12] in said, True)


def two_metres(path):
    score, said = told(read_score, path)
    onsets = [set(score.notes["onset"][score.notes["part"] == part].tolist()) for part in (0, 1)]
    same(onsets[0] == onsets[1] or bool(said), True)


def two_movements(path):
    with tempfile.TemporaryDirectory() as folder:
        analyze(path).write(written := Path(folder, "ours.rntxt"))
        marking = tonalgraph.mark(path, written)
    same((marking.counts["agrees"], len(marking.marks), marking.unmarked), (7, 7, ()))


def metre_in_split_bar(path):
    import music21

    stream = music21.converter.parse(writers.render(analyze(path)).decode(), format="romantext")
    found = stream.flatten().getElementsByClass("RomanNumeral")
    struck = [float(one.offset) for one in found if not one.tie or one.tie.type == "start"]
    same(struck, [0, 4, 7, 8, 11, 13])


def bars_on_one_line(path):
    with tempfile.TemporaryDirectory() as folder:
        (ranged := Path(folder, "range.rntxt")).write_text("Time Signature: 4/4\nm1-4 G: I IV V I\n")
        for analysis, said in (told(read_analysis, one) for one in (path, ranged)):
            same([chord.start for chord in analysis.chords] == [0, 4, 8, 12] or bool(said), True)


def key_in_header(path):
    analysis, said = told(read_analysis, path)
    same(analysis.chord_at(4).key == "D" or "line 5" in said or "Key change" in said, True)


def warned(path, read, value, wanted):
    result, said = told(read, path)
    same((value(result), bool(said)), (wanted, True))


def endings_placed(path):
    placed = read_analysis(path).placed_on(read_score(path.with_name("endings.abc")))
    same([chord.start for chord in placed.chords], [0, 4, 8, 12, 16])


def voltas(path):
    """The pins put a new chord under each ending, whatever the method hears in one voice."""
    first, second, *_ = (bar.number for bar in read_score(path).bars if bar.ending)
    rows = dcml(analyze(path, pins=["m1 C: I", f"m{first} C: V", f"m{second} C: iii"]))
    same([volta for volta, _ in groupby(row["volta"] for row in rows) if volta], ["1", "2"])


def bare_plus(path):
    row = next(row for row in dcml(analyze(path, pins=["m2 C: I+"])) if row["mn"] == "2")
    same((row["form"], row["chord_type"]), ("+", "+"))


def valid_for_its_version(path):
    """Against the 3.1 schema that partitura ships. For 4.0, what it added for numerals is taken out first."""
    import partitura
    import xmlschema

    root = etree.fromstring(writers.render(analyze(path), "musicxml"))
    if root.get("version") == "4.0":
        for numeral in root.findall(".//harmony/numeral"):
            numeral.clear()
            numeral.tag = "function"
        for inversion in root.iterfind(".//harmony/inversion"):
            inversion.attrib.pop("text", "")
    else:
        same(root.get("version"), "3.1")
    schema = xmlschema.XMLSchema(Path(partitura.__file__).parent / "assets/musicxml.xsd", allow="local")
    same([error.reason for error in schema.iter_errors(etree.tostring(root).decode())], [])


def symbol_on_its_beat(path):
    if not (program := shutil.which("musescore3")):
        raise SkippedError("needs musescore3")
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.musicxml"), Path(folder, "theirs.mscx")
        analyze(path).write(ours, labels="symbols")
        headless = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": folder}
        subprocess.run([program, "-o", theirs, ours], check=True, capture_output=True, env=headless)
        symbols = read_score(theirs).printed.symbols
    same([symbol.time for symbol in symbols if symbol.tones[:1] == (Pitch.parse("F").fifths,)], [1.5])


def stray_byte(path):
    title = read_score(path).title
    same(title.startswith("Little cadence Lu") and title.endswith(" Sätä-Neçlögé"), True)


def triplet(path):
    score = read_score(path)
    same(
        ([round(3 * onset, 3) for onset in score.notes["onset"][:4]], score.bars[0].duration),
        ([0, 1, 2, 3], 4),
    )


def both_staves(path):
    same((labels(analyze(path)), set(read_score(path).notes["staff"].tolist())), ("C: I ii V I", {1, 2}))


CHECKS = {
    "piano-part.mscz": both_staves,
    "transpose-double.musicxml": lambda path: same(names(path), "C2 C3"),
    "tuplet-attributes.mei": triplet,
    "sic-corr-accid.mei": lambda path: same(names(path), "F#4 G#4"),
    "pname-ges.mei": lambda path: same(names(path), "Bb3"),
    "keyaccid.mei": lambda path: same(names(path), "F#4 C#4"),
    "invisible-rest.krn": lambda path: same(read_score(path).bars[1].duration, 4),
    "key-flat-sign.abc": lambda path: same(names(path), "Bb4 Eb4 A4 F4"),
    "key-lower-case.abc": lower_case_key,
    "decoration-with-spaces.abc": lambda path: same(notes(read_score(path))[4:], [(4, 8, 60, 0)]),
    "title-escapes.abc": lambda path: same(read_score(path).title, "Café über é é"),
    "title-entities.krn": lambda path: same(read_score(path).title, "Die schöne Müllerin"),
    "stray-byte.musicxml": stray_byte,
    "xml-polymetre-two-four-six-eight.musicxml": two_metres,
    "midi-rubato-no-click.mid": lambda path: same("beat" in told(read_score, path)[1], True),
    "xml-lead-sheet.musicxml": lambda path: same(labels(analyze(path)), "C: I vi IV V I"),
    "xml-two-movements-split-bar.musicxml": two_movements,
    "xml-metre-change-in-split-bar.musicxml": metre_in_split_bar,
    "optional-key.rntxt": lambda path: same(
        [c.label for c in read_analysis(path).chords[3:5]], ["G: vi", "G: ii6"]
    ),
    "altered-figures.rntxt": lambda path: same(
        [spelled(chord) for chord in read_analysis(path).chords],
        [["B", "C", "Eb", "G"], ["B", "Db", "F", "G"]],
    ),
    "additive-metre.rntxt": lambda path: same(read_analysis(path).chords[1].start, 1),
    "rntxt-figure-on-applied-key.rntxt": lambda path: warned(
        path, read_analysis, lambda analysis: analysis.chords[1].numeral, "V7/ii"
    ),
    "rntxt-both-diminished-signs.rntxt": lambda path: same(read_analysis(path).chords[1].numeral, "iiø65"),
    "endings.abc": voltas,
    "endings.harmonies.tsv": endings_placed,
    "augmented.abc": bare_plus,
    "version-3.1.musicxml": valid_for_its_version,
    "decimal-offset.musicxml": symbol_on_its_beat,
    "mscx-change-to-drums.mscx": lambda path: same(labels(analyze(path)), "G: I IV V I"),
    "mei-cross-staff-accidental.mei": lambda path: same(labels(analyze(path)), "C: I V/V V I"),
    "midi-coarse-tuning.mid": lambda path: same(labels(analyze(path)), "D: I IV V I"),
    "abc-prose-after-tune.abc": prose_after_tune,
    "rntxt-bars-on-one-line.rntxt": bars_on_one_line,
    "rntxt-key-in-header.rntxt": key_in_header,
    "older-columns.harmonies.tsv": lambda path: same(labels(read_analysis(path)), "G: I V"),
} | markings.CHECKS


def outcome(path, right):
    """An empty text if the row holds, or else why it does not."""
    twins = [path.with_name(word) for word in right.split() if ".clean." in word]
    try:
        if not twins and path.name not in CHECKS:
            return "FAILS: it has no check"
        for twin in twins:
            like_its_twin(path, twin)
        CHECKS.get(path.name, str)(path)
    except SkippedError as reason:
        return f"skipped: {reason}"
    except Exception as error:  # one row's crash must not hide the others
        return f"FAILS: {type(error).__name__}: {str(error)[:300]}"
    return ""


def holds(folder, only):
    """Print the rows of a folder that do not hold. The last column of its index is the right result."""
    rows = [line.split("\t") for line in (folder / "index.tsv").read_text("utf-8").splitlines()[1:]]
    outcomes = {row[0]: outcome(folder / row[0], row[-1]) for row in rows if only in row[0]}
    for name, fault in outcomes.items():
        if fault:
            print(f"{name}: {fault}")
    print(f"{folder.name}: {list(outcomes.values()).count('')} of {len(outcomes)} rows hold")
    return not any(fault.startswith("FAILS") for fault in outcomes.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    usual = [Path("../shared/cases", name) for name in ("reading", "markings")]
    parser.add_argument("folders", nargs="*", type=Path, default=usual)
    parser.add_argument("--only", default="", help="check the files with this in their name")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    results = [holds(folder, options.only) for folder in options.folders]
    sys.exit(not all(results))
