"""What a MusicXML document needs, once we have written in it, for other programs to read our marks right."""

import re
from math import lcm

from lxml import etree

from tonalgraph.notation.sheet import NEAR, Element
from tonalgraph.readers.scores.xml import number
from tonalgraph.support.text import decimal

_IN_DIVISIONS = ("attack", "release", "make-time", "bezier-offset", "bezier-offset2", "divisions", "offset")
_DTD = "http://www.musicxml.org/dtds/partwise.dtd"
_FINEST = 960  # the most that divisions are multiplied by


def declare_version(root: Element, needed: str) -> None:
    """Raise the declared version to ``needed``. Each version of MusicXML holds all of those before it."""
    if number(root.get("version"), 1) < float(needed):
        root.set("version", needed)
    info = root.getroottree().docinfo
    if info.public_id and (stated := re.search(r"\d\.\d\w*", info.public_id)) and stated[0] < needed:
        info.public_id = f"-//Recordare//DTD MusicXML {root.get('version')} Partwise//EN"
        info.system_url = _DTD  # type: ignore[attr-defined]  # lxml's stubs lack it


def make_whole(part: Element, amounts: list[Element]) -> None:
    """Multiply a part's divisions until these offsets and durations are whole: few programs read a decimal."""
    values = {number(amount.text) for amount in amounts}
    fits = (next((n for n in range(1, 65) if abs(x * n - round(x * n)) < NEAR), 64) for x in values)
    if (factor := min(lcm(*fits), _FINEST)) == 1:
        return
    if part.find("measure[1]/attributes/divisions") is None:  # it was taken to be 1
        part.findall("measure")[0].insert(
            0, etree.fromstring("<attributes><divisions>1</divisions></attributes>")
        )
    for item in part.iter("*"):
        if item.tag in ("divisions", "duration", "offset"):
            item.text = decimal(number(item.text) * factor)
        for name in set(item.keys()).intersection(_IN_DIVISIONS):
            item.set(name, decimal(number(item.get(name)) * factor))
    for amount in amounts:
        amount.text = str(round(number(amount.text)))
