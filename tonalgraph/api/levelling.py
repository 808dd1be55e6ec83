"""The levels above the chords, in one call."""

from tonalgraph.api.pipeline import analyze
from tonalgraph.findings import levels as finding
from tonalgraph.model import Analysis
from tonalgraph.model.levels import Levels
from tonalgraph.readers import ScoreSource


def levels(source: "Analysis | ScoreSource") -> Levels:
    """The functions within each phrase, the chords that only prolong another, the sequences and the plan of keys.

    ``source`` is an analysis, whoever made it, or a score to analyse with the default options.

    >>> import tonalgraph
    >>> found = tonalgraph.levels(tonalgraph.example("chorale"))
    >>> found.home, [span.name for span in found.functions[-3:]]
    ('G', ['predominant', 'dominant', 'tonic'])
    """
    return finding.levels(source if isinstance(source, Analysis) else analyze(source))
