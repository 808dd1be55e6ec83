"""A score's figured bass, from its MusicXML, because music21 does not read it."""

from pathlib import Path
from xml.etree import ElementTree

from music21.converter import ArchiveManager


def stacks(path):
    """For each stack of figures: the index of its bar, the offset of its bass note, and its numbers."""
    path = Path(path)
    if path.suffix not in (".mxl", ".musicxml", ".xml"):
        return
    root = ElementTree.fromstring(
        ArchiveManager(path).getData() if path.suffix == ".mxl" else path.read_bytes()
    )
    for part in root.iter("part"):
        divisions = 1.0
        for index, measure in enumerate(part.iter("measure")):
            offset = 0.0
            for element in measure:
                divisions = float(element.findtext("divisions") or divisions)
                length = float(element.findtext("duration") or 0) / divisions
                if element.tag == "figured-bass":
                    numbers = (figure.findtext("figure-number") or "3" for figure in element.iter("figure"))
                    yield index, offset, [int(number) for number in numbers if number.isdecimal()]
                elif element.tag == "backup":
                    offset -= length
                elif element.tag in ("note", "forward") and element.find("chord") is None:
                    offset += length


def letters_above(numbers):
    """The steps above the bass that a stack asks for. No figure means a triad."""
    given = {(number - 1) % 7 + 1 for number in numbers}
    implied = {4, 6} if 2 in numbers else {6} if given >= {3, 4} else {2, 5, 6} if 4 in given else {3}
    return {number - 1 for number in {1, *given, *implied, *([5] * (6 not in given))}}
