"""Adding to an analysis what a teacher asks after the numerals."""

from tonalgraph.insight.pivots import with_pivots
from tonalgraph.model import Analysis


def enrich(analysis: Analysis) -> Analysis:
    """Any method's analysis, with its pivot chords, cadences and non-chord tones."""
    return with_pivots(analysis)
