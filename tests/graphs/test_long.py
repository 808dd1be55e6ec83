"""A long piece's evidence is gathered in parts and kept at half precision."""

import numpy as np

import tonalgraph
from tonalgraph.graphs.evidence import facts, roles, segments
from tonalgraph.methods import graph


def test_it_is_the_evidence_of_a_short_one(monkeypatch):
    score = tonalgraph.read_score(tonalgraph.example("sonatina"))
    short, labels = graph.build(score).evidence, [chord.label for chord in graph.analyze(score).chords]
    monkeypatch.setattr(facts, "_LARGE", 20_000)
    monkeypatch.setattr(segments, "_AT_ONCE", 17)
    monkeypatch.setattr(roles, "_AT_ONCE", 5)
    monkeypatch.setattr(roles, "_FILLED_AT_ONCE", 20)
    long = graph.build(score).evidence
    assert long.segment_pitches.dtype == long.context.dtype == np.float16
    for name in ("segment_pitches", "opening_pitches", "boundaries", "context", "likely_keys"):
        np.testing.assert_allclose(getattr(long, name), getattr(short, name), atol=0.02)
    assert [chord.label for chord in graph.analyze(score).chords] == labels
