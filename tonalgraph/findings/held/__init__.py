"""Non-chord tones, suspensions and pedal points: three views of the one table of ``surface.ornaments``.
It may import the rest of ``findings``, and what that may.

Rules propose every suspension and pedal point that has the right shape, so that nothing reported is false of the
notes. A small network on named facts then says which of those an analyst would write down. A textbook case
stands even if the network, which saw no exercises, is in doubt. What is chosen goes into the table.
"""

from dataclasses import replace

from tonalgraph.findings.held.pedals import pedals
from tonalgraph.findings.held.suspensions import choose, suspensions
from tonalgraph.findings.held.tones import non_chord_tones
from tonalgraph.findings.held.weights import HeldWeights, load
from tonalgraph.model import Analysis
from tonalgraph.support.files import FilePath
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.ornaments import ornaments
from tonalgraph.surface.ornaments.delays import Delays
from tonalgraph.surface.ornaments.figures import figured
from tonalgraph.surface.ornaments.pedals import Runs


def with_ornaments(
    analysis: Analysis, surface: Surface, weights: FilePath | HeldWeights | None = None
) -> Analysis:
    """An analysis with its non-chord tones, suspensions and pedal points."""
    judges, harmony = load(weights), ChordArrays.of(analysis.chords)
    pedal_points, under = pedals(analysis, Runs.of(surface, harmony), judges.pedals)
    table = ornaments(surface, harmony, under)
    delays = Delays.of(table, surface, harmony)
    chosen, chances = choose(delays, judges.suspensions)
    of_delays, of_rows = figured(table, delays, chosen)
    return replace(
        analysis,
        non_chord_tones=non_chord_tones(analysis, surface, table, of_rows),
        suspensions=suspensions(analysis, table, delays, zip(chosen, chances, of_delays, strict=True)),
        pedals=pedal_points,
    )
