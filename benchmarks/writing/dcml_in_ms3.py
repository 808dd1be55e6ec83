"""Does ms3, the DCML corpora's own library, read our tables as we mean them?

    python benchmarks/writing/dcml_in_ms3.py [../shared/dcml] [--split dev] [--slice 1/4] [--python PATH]

Each piece gives two tables: its reference, read and written again, and our own analysis of its score. ms3 must
load the table, take every label by its grammar, and expand the labels alone to the columns that we wrote. Our own
reader must give back the chords, suspensions, pedals and phrases, but for what the standard writes as a chord: a
suspension that its numeral names, and a six-four suspended over the dominant. ms3 needs an older NumPy than we do, so
--python names the interpreter of an environment that has it.
"""

import logging
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

COLUMNS = (
    *("globalkey", "localkey", "pedal", "chord", "numeral", "form", "figbass", "changes", "relativeroot"),
    *("cadence", "phraseend", "chord_type", "chord_tones", "added_tones", "root", "bass_note"),
)


def in_ms3(path):
    """Each way in which ms3 differs from a table, and the number of its labels."""
    import ms3
    import pandas as pd
    from ms3.expand_dcml import expand_labels

    def text(value):
        return str(value or "") if isinstance(value, tuple) else "" if pd.isna(value) else str(value)

    table, complaints = ms3.load_tsv(path), []
    logger = logging.Logger(path.name, logging.WARNING)
    logger.addHandler(handler := logging.Handler())
    handler.emit = lambda record: complaints.append(" ".join(record.getMessage().split())[:200])
    complaints += [f"{label!r} is no label" for label in table.label if not ms3.DCML_REGEX.match(label)]
    labels = table[["mc", "mn", "mc_onset", "mn_onset", "timesig", "staff", "voice", "volta", "label"]]
    expanded = expand_labels(labels, column="label", chord_tones=True, logger=logger)
    harmonies = table.chord.notna()
    for name in COLUMNS:
        rows = slice(None) if name in ("cadence", "phraseend") else harmonies
        for label, ours, theirs in zip(
            table.label[rows], table[name][rows], expanded[name][rows], strict=True
        ):
            if text(ours) != text(theirs):
                complaints.append(f"{name} of {label} is {theirs}, not {ours}")
    return complaints, len(table)


def check_folder(folder):
    """The part that runs beside ms3."""
    failed = 0
    for kind in sorted(folder.iterdir()):
        paths, clean, labels = sorted(kind.iterdir()), 0, 0
        for path in paths:
            complaints, count = in_ms3(path)
            clean, labels = clean + (not complaints), labels + count
            for complaint in list(dict.fromkeys(complaints))[:5]:
                print(f"{kind.name}/{path.name}: {complaint}")
        print(f"{kind.name}: ms3 agrees on {clean} of {len(paths)} tables ({labels:,} labels)")
        failed += len(paths) - clean
    return failed


def six_fours(analysis):
    """The start and end of each 6-5 and 4-3 over the dominant, which the standard cannot tell from Cad64 V."""
    return {
        time
        for each in analysis.suspensions
        if each.changes.lstrip("b#") == "64"
        and analysis.chord_at(each.start).numeral.partition("/")[0] == "V"
        for time in (each.start, each.end)
    }


def findings(analysis, left_out=()):
    return {
        "chords": [
            (chord.start, *chord.parsed()) for chord in analysis.chords if chord.start not in left_out
        ],
        "suspensions": [
            (each.start, each.end, each.changes)
            for each in analysis.suspensions
            if each.changes and not {each.start, each.end} <= set(left_out)
        ],
        "pedals": [(each.start, each.end, each.pitch) for each in analysis.pedals],
        "phrases": [(each.start, each.arrival) for each in analysis.phrases],
    }


def write_tables(args, folder):
    """Write both tables of each piece, and count those that we do not read back the same."""
    from slices import chosen_pieces

    import tonalgraph

    chosen, failed = chosen_pieces(args), 0
    for piece in chosen:
        score = tonalgraph.read_score(piece.score)
        analyses = {
            "references": tonalgraph.read_analysis(piece.analysis).placed_on(score),
            "analyses": tonalgraph.analyze(score, method=args.method),
        }
        for kind, analysis in analyses.items():
            analysis.write(path := folder / kind / f"{piece.name}.harmonies.tsv")
            left_out = six_fours(analysis)
            again = findings(tonalgraph.read_analysis(path).placed_on(score), left_out)
            if changed := [
                name for name, found in findings(analysis, left_out).items() if found != again[name]
            ]:
                print(f"{kind}/{path.name}: we read back other {' and '.join(changed)}", flush=True)
                failed += 1
    print(f"we read back {2 * len(chosen) - failed} of {2 * len(chosen)} tables unchanged", flush=True)
    return failed


def main():
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--tables"]:
        raise SystemExit(bool(check_folder(Path(sys.argv[2]))))
    from slices import sliced_parser

    parser = sliced_parser(__doc__, split="dev")
    parser.set_defaults(corpus=Path("../shared/dcml"))
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has ms3")
    parser.add_argument("--keep", type=Path, help="a folder for the tables")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        failed = write_tables(args, folder)
        checked = subprocess.run([args.python, __file__, "--tables", folder], check=False)
    raise SystemExit(bool(failed or checked.returncode))


if __name__ == "__main__":
    main()
