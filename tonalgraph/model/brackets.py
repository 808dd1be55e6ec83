"""Suspensions in RomanText's brackets, read and written: DCML's ``V(4)`` is ``V[no3][add4]``.

A 2, 4 or 6 is a suspension if the tone that it replaces is omitted. A 7 or a 9 needs no omission, since the root
sounds under it. ``V7[add9]`` is a chord, so a ninth that is suspended over a dominant seventh is ``V7[add2]``.
"""

import re
from functools import lru_cache

from tonalgraph.model.analysis import Reading
from tonalgraph.theory import quality as q
from tonalgraph.theory.changes import CHANGE, can_suspend, stand_ins
from tonalgraph.theory.pitch import accidentals, alteration

NOTE = (
    "Brackets show suspensions within a chord"  # in a header, it asks a reader to join them with their chords
)
_ADDED = re.compile(r"\[add([#b-]{0,3})(1[13]|[24679])\]")
_OMITTED = re.compile(r"\[no([1357])\]")


def bracketed(reading: Reading, changes: str) -> str:
    """The numeral with the brackets of a suspension.

    >>> bracketed(Reading("C", "V7/V"), "4"), bracketed(Reading("a", "i"), "9#7")
    ('V7[no3][add4]/V', 'i[add9][add#7]')
    """
    if not changes or split(reading)[1]:
        return reading.numeral
    key, numeral = reading.parsed()
    signs = {int(digits): signs for action, signs, digits in CHANGE.findall(changes) if action in "^v"}
    omitted, added = set(), ""
    for interval, resolution, _ in stand_ins(changes, numeral, minor=key.minor):
        if interval == 9 and numeral.quality in q.NINTHS:
            continue  # the numeral already has it
        if interval < 7:
            omitted.add(resolution)
        over_dominant = interval == 9 and numeral.quality == q.DOMINANT_SEVENTH
        added += f"[add{signs[interval]}{2 if over_dominant else interval}]"
    head, slash, applied = re.split(r"(/(?=[#b-]*[IVivN])|$)", reading.numeral, maxsplit=1)
    return head + "".join(f"[no{tone}]" for tone in sorted(omitted)) + added + slash + applied


@lru_cache(maxsize=4096)
def split(reading: Reading) -> tuple[str, str]:
    """The plain numeral and the changes of its suspension, which are empty if it has none.

    >>> split(Reading("C", "V7[no3][add4]/V")), split(Reading("C", "I[add6]"))
    (('V7/V', '4'), ('I[add6]', ''))
    """
    omitted = {int(tone) for tone in _OMITTED.findall(reading.numeral)}
    plain = _OMITTED.sub("", _ADDED.sub("", reading.numeral))
    numeral = Reading(reading.key, plain).parsed()[1]
    dominant, changes = numeral.quality == q.DOMINANT_SEVENTH, {}
    for found in _ADDED.finditer(reading.numeral):
        signs, interval = accidentals(alteration(found[1])), int(found[2])
        if dominant and interval == 9 and 1 not in omitted:
            plain = _OMITTED.sub("", _ADDED.sub(lambda added: added[0] * (added[2] == "9"), reading.numeral))
        elif interval >= 7 or ("#" in signs and interval + 1 in omitted):
            changes[interval] = f"{signs}{interval}"
        elif interval - 1 in omitted:
            changes[interval] = f"{'v' * ('#' in signs and interval != 6)}{signs}{interval}"
        elif dominant and interval == 2:
            changes[9] = f"{signs}9"
        elif interval + 1 in omitted:
            changes[interval] = f"^{signs}{interval}"
    if not (can_suspend(numeral) and changes.keys() - {11, 13}):
        return reading.numeral, ""
    return plain, "".join(changes[interval] for interval in sorted(changes, reverse=True))
