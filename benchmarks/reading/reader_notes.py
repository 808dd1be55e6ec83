"""Compare the notes that we read with those that music21 reads, and name each difference.

    python benchmarks/reading/reader_notes.py [CORPUS] [--split all] [--slice K/N] [--each]

A note is its bar, its offset in the bar, its length with ties joined, and its spelled sounding pitch. Grace
notes and chord symbols are left out on both sides. music21 takes minutes over the corpus, so ``--slice 2/5``
runs the second of five shares. ``--each`` lists the pieces with differences of no known kind.
"""

import argparse
import re
import warnings
from collections import Counter, defaultdict
from pathlib import Path

from music21 import converter, harmony, note

from tonalgraph.learning.corpus import pieces
from tonalgraph.model import Score
from tonalgraph.readers import parse_score, read_score
from tonalgraph.support.progress import track

ROUNDING = 0.04  # quarter notes
Note = tuple[int, int, float, float]  # pitch, fifths, onset, end


def music21_heads(path: Path) -> list[tuple]:
    """Each head's part, bar index, offset, length, pitch, fifths, and whether a tie leaves it."""
    stream = converter.parse(path, forceSource=True, storePickle=False)
    stream.toSoundingPitch(inPlace=True)
    heads = []
    for part in stream.parts:
        instrument = str(part.id).partition("-Staff")[0] if "-Staff" in str(part.id) else str(id(part))
        for index, measure in enumerate(part.getElementsByClass("Measure")):
            for element in measure.flatten().notes:
                for head in getattr(element, "notes", [element]):
                    if isinstance(head, note.Note) and not isinstance(element, harmony.Harmony):
                        pitch = head.pitch
                        fifths = "FCGDAEB".index(pitch.step) - 1 + 7 * round(pitch.alter)
                        tied = bool(head.tie and head.tie.type in ("start", "continue"))
                        times = (float(element.offset), float(element.quarterLength))
                        heads.append((instrument, index, *times, round(pitch.ps), fifths, tied))
    return [head for head in heads if head[3]]


def joined(heads: list[tuple], score: Score) -> Counter[Note]:
    """Heads as notes on our bars' timeline."""
    starts = [*score.bars.starts.tolist(), score.end]
    notes, open_ties = [], defaultdict(list)
    for part, index, offset, length, pitch, fifths, tied in sorted(heads, key=lambda head: head[1:3]):
        onset = starts[min(index, len(starts) - 1)] + offset
        waiting = open_ties[part, pitch, round(onset, 2)]
        if not waiting:
            notes.append(current := [pitch, fifths, onset, 0.0])
        else:
            current = waiting.pop(0)
        current[3] = onset + length
        if tied:
            open_ties[part, pitch, round(current[3], 2)].append(current)
    return Counter((pitch, fifths, round(onset, 3), round(end, 3)) for pitch, fifths, onset, end in notes)


def notes_of(score: Score) -> Counter[Note]:
    rows = score.notes[["pitch", "fifths", "onset", "end"]].tolist()
    return Counter((pitch, fifths, round(onset, 3), round(end, 3)) for pitch, fifths, onset, end in rows)


def covers(notes: list[Note], start: float, end: float) -> bool:
    """Whether one of ``notes`` sounds at every moment from ``start`` to ``end``."""
    for _, _, onset, release in sorted(notes, key=lambda found: found[2]):
        if onset <= start + ROUNDING:
            start = max(start, release)
    return start >= end - ROUNDING


def kind_of(lone: Note, others: list[Note]) -> str:
    """Why a note is on one side only. ``others`` are the other side's notes of its pitch."""
    _, _, onset, end = lone
    starts_too = [other for other in others if abs(other[2] - onset) < ROUNDING]
    if any(other[2:] == lone[2:] and other[1] != lone[1] for other in starts_too):
        return "spelling"
    if any(abs(other[3] - end) < ROUNDING and other != lone for other in starts_too):
        return "rounded tuplets"
    if covers(others, onset, end):
        return "ties and unisons"
    return "length" if starts_too else "other"


def differences(path: Path) -> tuple[Counter[str], list[tuple]]:
    """How many notes are the same or differ in each way, and the places of the unexplained ones."""
    score = with_cues = read_score(path)
    if score.musicxml and b"<cue" in score.musicxml:
        with_cues = parse_score(re.sub(rb"<cue\s*/>", b"", score.musicxml))
    ours, theirs = notes_of(with_cues), joined(music21_heads(path), score)
    cues = len(with_cues.notes) - len(score.notes)
    counts, places = Counter({"same": (ours & theirs & notes_of(score)).total(), "cue notes": cues}), []
    for side, own, other in (("ours", ours, theirs), ("music21", theirs, ours)):
        by_pitch = defaultdict(list)
        for found in other:
            by_pitch[found[0]].append(found)
        for lone in (own - other).elements():
            kind = kind_of(lone, by_pitch[lone[0]])
            counts[kind] += 1
            if kind in ("other", "length", "spelling"):
                places.append(
                    (lone[2], kind, side, score.bars.place(lone[2]), lone[0], round(lone[3] - lone[2], 3))
                )
    return +counts, [place[1:] for place in sorted(places)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", nargs="?", default="../shared/corpus")
    parser.add_argument("--split", default="all")
    parser.add_argument("--slice", default="1/1")
    parser.add_argument("--each", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    share, shares = map(int, options.slice.split("/"))
    chosen = pieces(options.corpus, split=options.split)[share - 1 :: shares]
    notes, affected, identical = Counter(), Counter(), 0
    for piece in track(chosen, "Comparing"):
        counts, places = differences(piece.score)
        notes.update(counts)
        affected.update(list(counts))
        identical += set(counts) == {"same"}
        if options.each and places:
            print(piece.name, len(places), *places[:4])
    print(f"{identical} of {len(chosen)} scores are identical\n{'':18}{'notes':>10}{'scores':>8}")
    for kind, count in notes.most_common():
        print(f"{kind:18}{count:10,}{affected[kind]:8}")


if __name__ == "__main__":
    main()
