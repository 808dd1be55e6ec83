"""A plain document measure by measure, so that its tree, at fifteen times the size of its text, is never in memory."""

import io
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from lxml import etree

from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.musicxml import omitted
from tonalgraph.support import limits

Parts = Iterator[tuple[etree._Element, Iterator[etree._Element]]]


class NeedsTree(Exception):
    """The document must be mended or looked at as a whole, so what was read of it does not count."""


def _emptied(measures: Iterator[etree._Element]) -> Iterator[etree._Element]:
    for measure in measures:
        yield measure
        if next(measure.iter("multiple-rest"), None) is None:  # ``omitted`` looks for these
            del measure[:]


def parts(data: bytes) -> Parts:
    """Each ``<part>`` with its measures, which are emptied once they have been read.

    Damage raises lxml's own error.
    """
    if (
        b"<capo" in data or data.count(b"</measure>") > limits.MAX_STAFF_BARS
    ):  # a capo looks ahead at the frets
        raise NeedsTree
    events, seen = etree.iterparse(io.BytesIO(data), tag="measure", **xml.options(layout=False)), []
    root: Any = None
    for part, measures in groupby((measure for _, measure in events), lambda measure: measure.getparent()):
        root = None if part is None else part.getparent()
        if root is None or (root.tag, part.tag) != ("score-partwise", "part") or root.getparent() is not None:
            raise NeedsTree
        seen.append(part)
        yield part, _emptied(measures)
    lengths = {len(part) for part in seen}
    if len(lengths) != 1 or len(events.error_log) or seen != root.findall("part"):
        raise NeedsTree
    omitted.fill(root)
    if lengths != {len(part) for part in seen} or next(seen[0].itersiblings("part-list"), None) is not None:
        raise NeedsTree
