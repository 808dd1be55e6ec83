"""An exercise as a web page, with a box under each chord. ``worksheet.js`` in ``writers.html`` runs it.

The page knows where the chords begin, and nothing else of the key, unless it is for practice.
"""

import hashlib
from collections.abc import Sequence
from typing import Any

from tonalgraph.exercises import pages
from tonalgraph.model import Analysis, Chord, Score
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.layout import PHONE_WIDTH, spread
from tonalgraph.notation.page.marks import NumeralMark, PageMarks
from tonalgraph.notation.page.notes import FULL_STAVES
from tonalgraph.notation.page.system import HEAD_WIDTH, System
from tonalgraph.notation.sheet import NEAR
from tonalgraph.support.text import markup, one_line
from tonalgraph.writers import romantext
from tonalgraph.writers.html.document import asset, data, least_width, page
from tonalgraph.writers.html.facts import tempos

_WIDE_LABEL = "VIII/VI"  # the notes are spaced as if each chord had this
_BOX, _PHONE_BOX = 1350, 1700  # the width of a box with its gap, in the units of the engraving
_FINGER = 46  # the least that it may be, in pixels; a line that has no room for that scrolls sideways
_TYPING = 'type="text" autocomplete="off" autocorrect="off" autocapitalize="none" spellcheck="false"'
_TASKS = {
    "numerals": "Name the key, and type a Roman numeral under each chord.",
    "figured-bass": "Name the key, and type a Roman numeral for each chord that the bass and its figures ask for.",
    "melody": "Name the key, and harmonise the melody with a Roman numeral in each box.",
}


def _box(index: int, chord: Chord, left: float, width: float) -> str:
    place = f"Bar {markup(chord.measure)}, beat {round(chord.beat, 2):g}"
    field = f'<input class="answer" data-chord="{index}" aria-label="{place}" {_TYPING}'
    return f'<span style="left: {left:.2%}; width: {width:.2%}">{field} maxlength="40" enterkeyhint="next"></span>'


def _line(system: System, chords: Sequence[Chord], box: float) -> str:
    """A line of music over its boxes, each as near to its notes as its neighbours allow."""
    own = {i: c for i, c in enumerate(chords) if system.start - NEAR < c.start < system.end - NEAR}
    width = min(box * system.scale, system.width / max(1, len(own)))
    wanted = [system.x_at(chord.start) - system.left + (HEAD_WIDTH - width) / 2 for chord in own.values()]
    lefts = spread(wanted, [width] * len(own), 0, system.width)
    boxes = (
        _box(index, chord, left / system.width, width / system.width)
        for (index, chord), left in zip(own.items(), lefts, strict=True)
    )
    least = max(least_width(system), _FINGER * system.width / width)
    content = f'{Drawing(system, PageMarks()).svg}<div class="boxes">{"".join(boxes)}</div>'
    return f'<div class="scroller"><div style="--least: {least:.0f}px">{content}</div></div>'


def _lines(kind: str, score: Score, chords: Sequence[Chord]) -> tuple[list[str], list[str]]:
    """The lines for a wide screen, and those for a phone if it can show the staves."""
    marks = PageMarks(tuple(NumeralMark(c.start, index, _WIDE_LABEL) for index, c in enumerate(chords)))
    engraver = pages.engraver(kind, score)
    wide = engraver.systems(marks)
    few = wide[0].scale == 1 and max(len(system.staves) for system in wide) <= FULL_STAVES
    narrow = engraver.systems(marks, width=PHONE_WIDTH) if few else []
    return [_line(system, chords, _BOX) for system in wide], [
        _line(system, chords, _PHONE_BOX) for system in narrow
    ]


def render(kind: str, score: Score, key: Analysis, practice: dict[str, Any] | None = None) -> bytes:
    """``practice`` is what the page needs to mark its own answers."""
    wide, narrow = _lines(kind, score, key.chords)
    notes = score.notes[["onset", "end", "pitch"]].tolist()
    known: dict[str, Any] = {
        "title": one_line(score.title),
        "end": score.end,
        "tempos": tempos(score, 0, score.end),
        "notes": [
            (row, round(onset, 4), round(end, 4), pitch) for row, (onset, end, pitch) in enumerate(notes)
        ],
        "starts": [chord.start for chord in key.chords],
        "places": romantext.places(key),
    }
    # Saved work belongs to one exercise, wherever its file is moved.
    known["name"] = hashlib.sha256(repr((kind, bool(practice), known)).encode()).hexdigest()[:24]
    title = markup(known["title"])
    body = [
        f"<header><h1>{title}</h1>\n<p>{markup(pages.byline(score))}</p></header>",
        asset("worksheet.html").format(task=_TASKS[kind], typing=_TYPING, lines="\n".join(wide)),
        data("facts", known | {"narrow": narrow}),
        *([data("practice", practice)] if practice else []),
    ]
    scripts = ("player.js", "worksheet.js", *["practice.js"] * bool(practice))
    return page(title, body, scripts=scripts, styles=("page.css", "worksheet.css"))
