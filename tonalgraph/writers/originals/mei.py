"""Our marks in an MEI document: ``<harm>`` for numerals and ``<dir>`` for words, at the end of each measure.

Each has the ``type`` ``tonalgraph``, by which the next annotation removes it, and is placed by a time stamp.
"""

from collections import defaultdict

from tonalgraph.model import Score
from tonalgraph.readers.scores.mei import bars_of
from tonalgraph.readers.scores.mei.edition import OURS, is_ours
from tonalgraph.support.text import markup
from tonalgraph.writers.originals.marks import BLACK, Label, Marks, Words, warn_of_unplaced
from tonalgraph.writers.originals.splicing import Document, Element


def erased(data: bytes) -> bytes:
    """The document without our marks."""
    document = Document(data)
    for mark in filter(is_ours, document.root.iter("harm", "dir")):
        document.remove(mark)
    return document.to_bytes()


def _element(mark: Label | Words, prefix: str, staves: list[str], stamp: float) -> str:
    name, kind = ("harm", "roman") if isinstance(mark, Label) else ("dir", mark.kind)
    place, staff = ("above", staves[0]) if kind == "remark" else ("below", staves[-1])
    attributes = (
        f'type="{OURS} {kind}" staff="{markup(staff)}" place="{place}" tstamp="{round(stamp, 7):.10g}"'
    )
    attributes += f' n="{OURS}"' * (name == "harm")  # a row of its own, beside any of the user's
    attributes += f' color="{mark.colour}"' * (mark.colour != BLACK)
    text = markup(mark.text)
    if isinstance(mark, Words):
        style = 'rend="box"' if kind == "cadence" else 'fontsize="x-small"'
        text = f"<{prefix}lb/>".join(map(markup, mark.lines))
        text = f'<{prefix}rend fontstyle="normal" {style}>{text}</{prefix}rend>'
    return f"<{prefix}{name} {attributes}>{text}</{prefix}{name}>"


def annotated(data: bytes, score: Score, marks: Marks) -> bytes:
    document = Document(data := erased(data))
    measures, bars = list(document.root.iter("measure")), bars_of(data)
    hidden = {staff.get("n") for staff in document.root.iterfind(".//staffDef[@visible='false']")}
    added: dict[Element, list[str]] = defaultdict(list)
    every: list[Label | Words] = [*marks.labels, *marks.words]
    unplaced = []
    for mark in every:
        bar = score.bars[index := score.bars.index_at(mark.time)]
        if index not in bars or not len(measure := measures[bars[index]]):
            unplaced.append(mark.time)
            continue
        names = [staff.get("n", str(n)) for n, staff in enumerate(measure.iter("staff"), start=1)] or ["1"]
        stamp = 1 + (mark.time - bar.start) * bar.metre.denominator / 4
        shown = [name for name in names if name not in hidden] or names
        added[measure].append(_element(mark, document.prefix(measure), shown, stamp))
    warn_of_unplaced(score, unplaced)
    for measure, elements in added.items():
        document.put_after(measure.findall("*")[-1], elements)
    return document.to_bytes()
