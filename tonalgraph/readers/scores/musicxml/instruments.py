"""What a MusicXML part list says of the instruments: their names, and which of them are drums."""

import re

from lxml import etree

from tonalgraph.errors import warn
from tonalgraph.model import Part
from tonalgraph.readers.scores.heads import FIRST_NOISE

_DRUM_SOUNDS = re.compile(
    r"drum\.(?!timpani)|rattle\.|metal\.(cymbal|hi-hat|triangle|tamtam|cowbell)|wood\.wood-block"
)
_DRUM_NAMES = re.compile(r"drum|perc|\bkit\b|schlagz|batter[ií]", re.IGNORECASE)
_PIANO_NAMES = re.compile(r"pian|klavier|keyb|pno", re.IGNORECASE)


def _program(text: str | None) -> int | None:
    text = (text or "").strip()
    return int(text) - 1 if text.isdecimal() and len(text) < 4 and 0 < int(text) <= 128 else None


def part_of(listed: etree._Element) -> Part:
    return Part(
        (listed.findtext("part-name") or "").strip(),
        _program(listed.findtext("midi-instrument/midi-program")),
    )


def _is_drum(playback: etree._Element, name: str) -> bool:
    """Some programs give channel 10 to the tenth part, whatever it is, so its name and program count too."""
    if playback.find("midi-unpitched") is not None:
        return True
    program = _program(playback.findtext("midi-program")) or 0
    on_ten = (playback.findtext("midi-channel") or "").strip() == "10"
    if _DRUM_NAMES.search(name) and (on_ten or program >= FIRST_NOISE):
        return True
    if on_ten and not 0 < program < FIRST_NOISE and not _PIANO_NAMES.search(name):
        warn(f"the part {name[:40]!r} is set to play MIDI drums, and its notes there were left out")
        return True
    return False


def drums(holder: etree._Element, name: str) -> dict[str, bool]:
    """Whether each instrument that a ``<score-part>`` or a ``<sound>`` sets is a drum, by its id."""
    found: dict[str, bool] = {}
    for one in holder.iterchildren("score-instrument", "instrument-change", "midi-instrument"):
        key = one.get("id", "")
        if one.tag == "midi-instrument":
            if one.xpath("midi-unpitched | midi-channel | midi-program"):
                found[key] = found.get(key) or _is_drum(one, name)
        else:
            found[key] = bool(_DRUM_SOUNDS.match((one.findtext("instrument-sound") or "").strip()))
    return found
