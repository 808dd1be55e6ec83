"""Notes that are held against the harmony: suspensions above or in the bass, and pedal points below.
It may import the rest of ``findings``, and what that may.

Both are found in one way. Rules propose whatever has the right shape, so that nothing reported is false of the
notes. A small network on named facts then says which of those an analyst would write down. A textbook case
stands even if the network, which saw no exercises, is in doubt.
"""

from dataclasses import replace

from tonalgraph.findings.held.pedals import pedals
from tonalgraph.findings.held.suspensions import suspensions
from tonalgraph.findings.held.weights import HeldWeights, load
from tonalgraph.model import Analysis
from tonalgraph.support.files import FilePath
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays


def with_held_notes(
    analysis: Analysis, surface: Surface, harmony: ChordArrays, weights: FilePath | HeldWeights | None = None
) -> Analysis:
    """An analysis that has its non-chord tones, with its suspensions and pedal points too."""
    judges = load(weights)
    return replace(
        analysis,
        suspensions=suspensions(analysis, surface, harmony, judges.suspensions),
        pedals=pedals(analysis, surface, harmony, judges.pedals),
    )
