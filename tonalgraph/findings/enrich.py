"""Adding to an analysis what a teacher asks after the numerals."""

from collections.abc import Sequence
from dataclasses import replace

from tonalgraph.findings.cadences import phrasing
from tonalgraph.findings.cadences.weights import CadenceWeights
from tonalgraph.findings.held import with_ornaments
from tonalgraph.findings.held.weights import HeldWeights
from tonalgraph.findings.not_tonal import without_tonal_claims
from tonalgraph.findings.pivots import with_pivots
from tonalgraph.model import Analysis, Pin
from tonalgraph.support.files import FilePath
from tonalgraph.surface import Surface


def enrich(
    analysis: Analysis,
    pins: Sequence[Pin] = (),
    *,
    cadence_weights: FilePath | CadenceWeights | None = None,
    suspension_weights: FilePath | HeldWeights | None = None,
) -> Analysis:
    """Any method's analysis, with its pivot chords and, if it has its score, every other finding.

    No pivot changes the key of a chord under one of ``pins``.
    """
    if analysis.score is None or not analysis.chords:
        return with_pivots(analysis, pins)
    surface = Surface.of(analysis.score)
    # A cadence may arrive on a pivot, and a chord that ends a phrase is not then moved to the next key.
    cadences, phrases = phrasing(with_pivots(analysis, pins), surface, cadence_weights)
    analysis = with_pivots(replace(analysis, cadences=cadences, phrases=phrases), pins)
    return without_tonal_claims(with_ornaments(analysis, surface, suspension_weights))
