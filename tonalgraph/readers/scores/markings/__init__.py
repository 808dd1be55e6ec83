"""What a MuseScore, kern, MEI or ABC file prints beside its notes, with a module for each format.
It may import ``readers`` and what that may.

Harmony needs none of this, so it is read from ``Score.source`` only when a page is made. Whatever the file hides is
left out.
"""

from importlib import import_module

from tonalgraph import readers
from tonalgraph.errors import collected_warnings
from tonalgraph.model import Score
from tonalgraph.readers.scores.markings.marking import Marking, unshown
from tonalgraph.support import limits


def markings_of(score: Score) -> list[Marking]:
    """In order of time. A score with no source has none."""
    if score.source is None:
        return []
    reader, found = import_module(f"{__name__}.{score.source.format}"), list[Marking]()
    with collected_warnings():  # the user has heard them already
        try:
            for marking in reader.read(readers.unpacked(score.source.content), score):
                if len(found) == limits.MAX_NOTES:
                    found.append(unshown(marking, f"marks after the first {limits.MAX_NOTES:,}"))
                    break
                found.append(marking)
        except (ValueError, ArithmeticError, LookupError):  # a bad mark is no reason to refuse the notes
            found.append(Marking("unshown", text="the marks that follow a damaged one"))
    return sorted((m for m in found if 0 <= m.time <= score.end), key=lambda marking: marking.time)
