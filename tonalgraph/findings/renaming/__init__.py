"""A method's chords under the names that a teacher would give them, before anything is said about them.
It may import the rest of ``findings``, and what that may.

A method chooses among sounds. These passes keep each chord's notes, and correct its mode (``modes``), its spelling
(``spelling``) and what a six-four is called (``six_fours``). None changes what a pin has fixed.
"""

from collections.abc import Sequence

from tonalgraph.findings.renaming.modes import with_modes
from tonalgraph.findings.renaming.six_fours import with_six_fours
from tonalgraph.findings.renaming.spelling import with_spelling
from tonalgraph.model import Analysis, Pin


def renamed(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis after all three passes. One without its score is left as it is."""
    if analysis.score is None or not analysis.chords:
        return analysis
    named = [pin for pin in pins if pin.numeral]
    return with_six_fours(with_spelling(with_modes(analysis, pins), named), named)
