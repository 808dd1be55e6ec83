"""Humdrum kern to :class:`Score`.
It may import what ``readers.scores`` shares, and what that may.

The reader is our own. Verovio's importer is made for engraving: it takes twenty times as long, loses the time of
invisible rests, and moves the barline to the end of a note that crosses it.

- It reads spines that split, join and exchange, ``**recip``, drum codes and ``*clefX``, ``*ossia`` and strophes, head
  shapes, ``!LO:SIC`` corrections, and section labels as endings. Bars that the numbers skip are rests. Jumps and
  tempos may be in ``!LO:TX`` or ``!!LO:TX``, and a tempo in ``!!!OMD``.
- A note sounds as it is typed, whatever the key signature, ``*ITr``, ``*8va`` or ``*cue``. ``!!!filter`` is not run.
  Spaces may stand for tabs where the columns are clear. Spines whose rhythms disagree are an error.
- It warns of ``**mens``, a token with no pitch, a correction that changes the rhythm, two metres at once, and a
  second piece, which is read as a further movement.
"""

import re

from tonalgraph.model import Score
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.kern.barring import drafted
from tonalgraph.readers.scores.kern.music import Music
from tonalgraph.readers.scores.kern.spines import records
from tonalgraph.support import limits
from tonalgraph.support.files import decode

_REFERENCE = re.compile(r"^[ \t]*!!! ?(COM|OTL|OMD)[@\w]{0,8} ?:(.*)", re.MULTILINE)
# Files that came from MuseData number their accents, so that \u3 is ü.
_NUMBERED = re.compile(r"\\(?:([A-Za-z])([1-357-9])|([1-357-9])([A-Za-z]))")
_ACCENTS = dict(zip("1235789", "\u0303\u0327\u0308\u030c\u0301\u0300\u0302", strict=True))


def read(data: bytes) -> Score:
    """Read a kern file."""
    limits.check(len(data), limits.MAX_KERN_BYTES, "bytes in a kern file")
    text = decode(data).removeprefix("ï»¿")
    limits.check(text.count("\n"), 2 * limits.MAX_NOTES, "lines in a kern file")
    music = Music()
    for record in records(text):
        music.take(*record)
    credits = {key: _accented(value) for key, value in reversed(_REFERENCE.findall(text))}
    titles = [credits.get("OTL"), credits.get("OMD")]
    draft = drafted(music)
    for key, value in _REFERENCE.findall(text.partition("**")[0]) if draft.bars else ():
        draft.bars[0].mark_tempo(0.0, 0.0, value if key == "OMD" else "")
    return draft.score(music.parts, titles=titles, composer=credits.get("COM"))


def _accented(text: str) -> str:
    text = _NUMBERED.sub(
        lambda code: (code[1] or code[4]) + _ACCENTS[code[2] or code[3]], re.sub(r"\\(2s|s2)", "ß", text)
    )
    return typed.without_entities(text)
