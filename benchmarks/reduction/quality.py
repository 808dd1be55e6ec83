"""What piano reductions keep, and whether they can be played and opened.

    python benchmarks/reduction/quality.py [DATA] [--level medium] [--only WORD] [--open]

Reduces every orchestral movement and every dev quartet, writes each as MusicXML, and measures what is read
back from that file:

keys, span, voices  the most that a hand holds, or a staff has; "crossed" counts moments with crossed hands
bad bars            bars in which a voice does not add up to the original's bar
bass                of the notes that are lowest when struck, the percentage kept, by onset and pitch class
lowest              of the same notes, the percentage that are also the lowest of the reduction
melody, top         likewise for the labelled melody, and for the top of the reduction
octave              of the labelled melody on top, the percentage at a pitch that some part strikes then
jumps               of the labelled melody's steps that are on top, the percentage changed by an octave
low, high           of the notes that are lowest, or highest, when struck, the percentage that are so on the same key
deep                of the bass notes below C3, the percentage where the reduction reaches down to C3 at least
tutti, bare         where five keys or more are struck forte: the mean of the keys held, and the percentage with under 3
above               how many keys are struck above all that the original sounds then
leaps               the percentage of a hand's moves that pass an octave in under 0.2 seconds
cuts                how many octave lines start or end inside a run
muddy, marks        how many close triads lie below C3, and how many dynamics are written
root                the percentage of the time for which both analyses have the same root

--open also has music21 and Verovio open each file, which takes far longer than the rest. Exits with 1 if a
limit is broken or a file does not open.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from lxml import etree

import tonalgraph
from benchmarks.reduction import register
from benchmarks.reduction.playability import deep_triads, demands, octave_jumps, share_in_register, share_kept
from tonalgraph import readers, reduce
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.song.references import labelled_melody
from tonalgraph.reduction import LEVELS
from tonalgraph.reduction.choosing.texture import outer_pitches
from tonalgraph.reduction.levels import SPAN

ORCHESTRA_DEV = ("beethoven-op-36-2", "beethoven-op-68-1", "brahms-op-90-3", "haydn-104-1")
SHARES = ("bass", "lowest", "melody", "top", "octave", "jumps", "root", "muddy", "marks")
SHARES += ("low", "high", "deep", "tutti", "bare", "above", "leaps", "cuts")


def movements(data):
    """Each movement's group and path."""
    for path in sorted((data / "orchestra").glob("*.mxl")):
        yield "orchestra dev" if path.stem in ORCHESTRA_DEV else "orchestra train", path
    with (data / "corpus" / "index.tsv").open(encoding="utf-8") as index:
        for row in csv.DictReader(index, delimiter="\t"):
            if row["split"] == "dev" and row["collection"].endswith("quartets"):
                yield "quartets dev", data / "corpus" / row["score"]


def bad_bars(document, bars):
    root = etree.fromstring(document)
    divisions, measures = int(root.findtext(".//divisions")), root.findall("part/measure")
    bad = abs(len(measures) - len(bars))
    for measure, bar in zip(measures, bars, strict=False):
        filled = Counter()
        for note in measure.xpath("note[not(chord or grace)]"):
            filled[note.findtext("voice")] += int(note.findtext("duration"))
        bad += not filled or any(abs(total / divisions - bar.duration) > 1e-6 for total in filled.values())
    return bad


def opens(document, piano):
    """Whether music21 finds the same length, and Verovio the same bars and at least as many notes."""
    import music21
    import verovio

    stream = music21.converter.parseData(document.decode(), format="musicxml")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none", "expandNever": True})
    engraved = toolkit.loadData(document.decode()) and toolkit.getMEI()
    return (
        abs(stream.highestTime - piano.end) < 1e-3
        and bool(engraved)
        and engraved.count("<measure ") == len(piano.bars)
        and engraved.count("<note ") >= len(piano.notes)
    )


def shares(path, analysis, piano):
    source, notes, played = analysis.score, analysis.score.notes, piano.notes
    bass, (lowest, highest) = notes[notes["pitch"] == outer_pitches(notes)[0]], outer_pitches(played)
    found = {
        "bass": share_kept(bass, played),
        "lowest": share_kept(bass, played[played["pitch"] == lowest]),
        "root": agreement(analysis, tonalgraph.analyze(piano))["root"],
        "muddy": deep_triads(piano),
        "marks": piano.musicxml.count(b"<dynamics>"),
        "low": register.share_in_place(source, piano, 0),
        "high": register.share_in_place(source, piano, -1),
        "deep": register.share_deep(source, piano),
        "above": register.strikes_above(source, piano),
        "leaps": register.share_of_quick_leaps(source, piano),
        "cuts": register.cut_runs(piano),
    }
    if sizes := register.tutti_sizes(source, piano):
        found |= {"tutti": np.mean(sizes), "bare": 100 * np.mean(np.array(sizes) < 3)}
    if (labels := path.with_suffix(".melody.csv")).exists():
        melody = notes[labelled_melody(analysis.score, labels)]
        found["melody"] = share_kept(melody, played)
        found["top"] = share_kept(melody, played[played["pitch"] == highest])
        found["octave"] = share_in_register(melody, notes, piano)
        found["jumps"] = octave_jumps(melody, piano)
    return found


def cells(found):
    return " ".join(f"{found[name]:6.1f}" if name in found else " " * 6 for name in SHARES)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).resolve().parents[3] / "shared")
    parser.add_argument("--level", action="append", choices=list(LEVELS), help="default: all three")
    parser.add_argument("--only", default="", help="movements whose group or name holds this")
    parser.add_argument("--open", action="store_true")
    options = parser.parse_args()
    results, failures = {}, 0
    print(f"{'':42} notes keys span voices crossed bad bars", *(f"{name:>6}" for name in SHARES))
    for group, path in movements(options.data):
        if options.only not in f"{group} {path.stem}":
            continue
        analysis = tonalgraph.analyze(path)
        for level in options.level or LEVELS:
            document = reduce(analysis, level=level).render()
            piano = readers.parse_score(document)
            keys, span, voices, crossed = demands(piano)
            bad, found = bad_bars(document, analysis.bars), shares(path, analysis, piano)
            broken = keys > LEVELS[level].keys or span > SPAN or voices > 2 or crossed or bad
            verdict = "BREAKS A LIMIT" if broken else ""
            verdict += "" if not options.open or opens(document, piano) else " DOES NOT OPEN"
            failures += bool(verdict)
            limits = f"{len(piano.notes):5} {keys:4} {span:4} {voices:6} {crossed:7} {bad:8}"
            print(f"{path.stem:35} {level:6}", limits, cells(found), verdict, flush=True)
            results.setdefault((group, level), []).append(found)
    print()
    for (group, level), rows in sorted(results.items()):
        for name, summary in (("mean", np.mean), ("least", np.min), ("most", np.max)):
            columns = {share: [row[share] for row in rows if share in row] for share in SHARES}
            found = {share: summary(column) for share, column in columns.items() if column}
            print(f"{f'{group} ({len(rows)}), {name}':35} {level:46}", cells(found))
    print(f"{failures} of {sum(map(len, results.values()))} reductions fail")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
