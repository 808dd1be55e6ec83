"""Levels are tested on given chords and cadences, so that they depend on no learned weights."""

from dataclasses import replace

import pytest

from tonalgraph.model import Analysis, BarMap, Cadence, Reading, WrittenBar
from tonalgraph.model.analysis import Span


@pytest.fixture(scope="session")
def progression():
    """An analysis with two chords to a bar: "C: I - IV V.HC", where - holds a chord and .HC is a cadence."""

    def build(text, score=None):
        spans, arrivals, key, time = [], [], "C", 0.0
        for word in text.split():
            if word.endswith(":"):
                key = word[:-1]
                continue
            numeral, _, cadence = word.partition(".")
            spans += [Span(time, Reading(key, numeral))] * (numeral != "-")
            arrivals += [(time, cadence)] * bool(cadence)
            time += 2
        analysis = Analysis.build(spans, score or BarMap.build([WrittenBar()] * int((time + 2) // 4)))
        places = ((time, kind, *analysis.bars.locate(time)) for time, kind in arrivals)
        return replace(
            analysis, cadences=tuple(Cadence(t, bar.number, at, kind) for t, kind, bar, at in places)
        )

    return build
