"""A printed figured bass, put in the form in which Verovio engraves all of it."""

from collections.abc import Iterator
from math import lcm

from tonalgraph.notation.page.lettering import BACKSLASH, SLASH, UPRIGHT
from tonalgraph.notation.sheet import Element, child, remove
from tonalgraph.readers.scores.xml import number

_STROKES = {"slash": SLASH, "backslash": BACKSLASH, "back-slash": BACKSLASH, "vertical": UPRIGHT}
_FINEST = 60  # the most by which a part's divisions are multiplied


def _spell_signs(figure: Element) -> None:
    """Verovio drops the signs that it has no name for, so they join the number."""
    text = figure.findtext("figure-number", "").strip()
    for sign in list(figure.iterchildren("prefix", "suffix")):
        if (name := (sign.text or "").strip()) in _STROKES:
            text += _STROKES[name]
        elif name in ("plus", "cross"):
            text = f"+{text}" if sign.tag == "prefix" else f"{text}+"
        else:
            continue
        remove(sign)
    if (written := figure.find("figure-number")) is None:
        written = child(figure, "figure-number")
    # Verovio would skip an empty stack, and the time that it takes.
    written.text = text or "\xa0" * (len(figure) == 1)


def _shared_notes(part: Element) -> Iterator[tuple[list[Element], Element]]:
    """Each note that has several stacks of figures, after those stacks."""
    for measure in part:
        stacks = []
        for item in measure.iterchildren("figured-bass", "note"):
            if item.tag == "figured-bass":
                stacks.append(item)
            elif item.find("grace") is None:
                if len(stacks) > 1:
                    yield stacks, item
                stacks = []


def _time_stacks(part: Element) -> None:
    """Stacks with no duration share their note evenly, as they do when the score is read."""
    shared = [
        (stacks, note)
        for stacks, note in _shared_notes(part)
        if any(number(stack.findtext("duration")) <= 0 for stack in stacks[:-1])
    ]
    if shared and part.find("measure/attributes/divisions") is not None:  # Verovio counts in whole divisions
        finer = min(lcm(*(len(stacks) for stacks, _ in shared)), _FINEST)
        for count in part.iter("divisions", "duration", "offset"):
            count.text = str(round(number(count.text) * finer))
    for stacks, note in shared:
        left = number(note.findtext("duration"))
        for index, stack in enumerate(stacks):
            if (duration := stack.find("duration")) is None:
                duration = child(stack, "duration")
            length = max(0.0, number(duration.text)) or max(0.0, left) // (len(stacks) - index)
            duration.text, left = str(round(length)), left - length


def prepare(document: Element) -> None:
    """Keep every stroke and cross, and give each stack of figures a place of its own."""
    for part in document.iterfind("part"):
        if figures := part.findall("measure/figured-bass/figure"):
            for figure in figures:
                _spell_signs(figure)
            _time_stacks(part)
