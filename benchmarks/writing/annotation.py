"""Do music21 and Verovio open every annotated score, with each label at its place?

    python benchmarks/writing/annotation.py [CORPUS] [--split dev] [--slice 1/4] [--method M]

A score passes a check when:

    kept      without our marks, the document equals the one that was read, but for its version and divisions
    twice     annotating the annotated file gives the same bytes
    music21   it opens, with a harmony at the bar and offset of every chord
    verovio   it opens, and its pages show every label
    page      our own engraving has an element for every chord
"""

import re
import warnings
from collections import Counter
from dataclasses import replace

import music21
import verovio
from lxml import etree

import tonalgraph
from benchmarks.common import chosen_pieces, sliced_parser
from tonalgraph import readers, writers
from tonalgraph.notation import engraving, harmony, musicxml
from tonalgraph.notation.labels import numeral_labels
from tonalgraph.readers.scores.musicxml import partwise


def kept(analysis, annotated):
    before = partwise(analysis.score.musicxml or musicxml.render(analysis.score))
    after = partwise(annotated)
    for mark in after.xpath("//*[starts-with(@id, 'tonalgraph-')]"):
        mark.getparent().remove(mark)
    for root in (before, after):
        root.attrib.pop("version", "")
        for part in root.iterfind("part"):
            first = float(part.findtext(".//divisions") or 1)
            for amount in part.iter("divisions", "duration", "offset"):
                amount.text = f"{float(amount.text) / first:.6f}"
    return etree.tostring(before) == etree.tostring(after)


def twice(analysis, annotated):
    return writers.render(replace(analysis, score=readers.parse_score(annotated)), "musicxml") == annotated


def in_music21(analysis, annotated):
    places = set()
    for part in music21.converter.parseData(annotated.decode(), format="musicxml").parts:
        for index, measure in enumerate(part.getElementsByClass("Measure")):
            for label in measure.recurse().getElementsByClass("Harmony"):
                places.add((index, round(float(label.getOffsetInHierarchy(measure)), 4)))
    bars = [analysis.bars.index_at(chord.start) for chord in analysis.chords]
    offsets = [c.start - analysis.bars[bar].start for c, bar in zip(analysis.chords, bars, strict=True)]
    return all(
        any((bar, round(offset + step / 10_000, 4)) in places for step in range(-30, 31))  # rounded tuplets
        for bar, offset in zip(bars, offsets, strict=True)
    )


def in_verovio(analysis, annotated):
    toolkit, shown = verovio.toolkit(), Counter()
    if not toolkit.loadData(annotated.decode()):
        return False
    for page in range(1, toolkit.getPageCount() + 1):
        root = etree.fromstring(toolkit.renderToSVG(page).encode())
        texts = ("".join(group.itertext()).strip() for group in root.iterfind(".//{*}g[@class='harm']"))
        shown.update(text.partition("(")[0] for text in texts)  # Verovio adds altered degrees in brackets
    return Counter(map(harmony.before_degrees, analysis.chords, numeral_labels(analysis))) <= shown


def on_page(analysis, _):
    found = re.findall(r'<g id="chord-(\d+)"', "".join(line.svg for line in engraving.drawings(analysis)))
    return sorted(map(int, found)) == list(range(len(analysis.chords)))


CHECKS = {"kept": kept, "twice": twice, "music21": in_music21, "verovio": in_verovio, "page": on_page}


def main():
    parser = sliced_parser(__doc__, split="dev")
    parser.add_argument("--checks", nargs="+", choices=CHECKS, default=list(CHECKS))
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    verovio.enableLog(verovio.LOG_OFF)
    chosen, passed, chords = chosen_pieces(args), Counter(), 0
    for piece in chosen:
        analysis = tonalgraph.analyze(piece.score, method=args.method)
        annotated = writers.render(analysis, "musicxml")
        chords += len(analysis.chords)
        for name in args.checks:
            try:
                cause = "" if CHECKS[name](analysis, annotated) else "differs"
            except Exception as error:  # music21 raises many unrelated types
                cause = repr(error)[:200]
            passed[name] += not cause
            if cause:
                print(f"{piece.name}: {name}: {cause}", flush=True)
    print(f"{len(chosen)} scores, {chords} chords; passed:", *(f"{n} {passed[n]}" for n in args.checks))
    raise SystemExit(any(passed[name] < len(chosen) for name in args.checks))


if __name__ == "__main__":
    main()
