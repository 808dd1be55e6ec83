"""Where a hymn pauses when no fermata says so."""

from dataclasses import replace

import numpy as np
import pytest
from music import chords, labels, voices

import tonalgraph
from tonalgraph.errors import InputError
from tonalgraph.explain import explain_chord
from tonalgraph.learning import pauses as learning
from tonalgraph.notation.midi import score_bytes
from tonalgraph.readers import parse_score, read_score
from tonalgraph.support import stored
from tonalgraph.surface import Surface
from tonalgraph.surface.pauses import paused_notes, weights

CHORALE = read_score(tonalgraph.example("chorale"))


def with_fermatas(score, at):
    notes = score.notes.copy()
    notes["fermata"] = np.isin(notes["end"], at)
    return score.with_notes(notes)


def ends(score, learned=None):
    paused = paused_notes(Surface.of(score).moments, score.bars, learned)
    return sorted(set(score.notes["end"][paused].tolist()))


WRITTEN, BARE = ends(CHORALE), with_fermatas(CHORALE, [])


@pytest.mark.parametrize(("fifths", "semitones"), [(0, 0), (-3, 3), (6, -6)])
def test_a_chorale_pauses_where_its_fermatas_were_in_any_key(fifths, semitones):
    assert len(WRITTEN) == 4
    assert ends(BARE.transposed(fifths=fifths, semitones=semitones)) == WRITTEN


def test_instruments_that_double_the_voices_change_nothing():
    doubling = BARE.notes.copy()
    doubling["part"] += len(BARE.parts)
    doubled = replace(BARE.with_notes(np.concatenate([BARE.notes, doubling])), parts=2 * BARE.parts)
    assert ends(doubled) == WRITTEN


def test_from_midi_a_chorale_has_its_scores_analysis_and_no_word_of_a_fermata():
    analysis, written = tonalgraph.analyze(parse_score(score_bytes(CHORALE))), tonalgraph.analyze(CHORALE)
    assert labels(analysis) == labels(written)
    assert not analysis.score.notes["fermata"].any()
    graph = analysis.build_graph()
    for cadence in analysis.cadences:
        after = analysis.chord_at(analysis.chord_at(cadence.time).end)
        assert "fermata" not in cadence.reason + repr(
            explain_chord(graph, graph.candidates(), analysis, after)
        )


def test_the_inferred_pauses_are_the_evidence_that_the_fermatas_were():
    sure = [[chord.confidence for chord in tonalgraph.analyze(score).chords] for score in (BARE, CHORALE)]
    assert sure[0] == pytest.approx(sure[1])


def test_one_written_fermata_is_all_that_there_is():
    assert ends(with_fermatas(CHORALE, WRITTEN[-1:])) == WRITTEN[-1:]


@pytest.mark.parametrize(
    "score",
    [
        with_fermatas(read_score(tonalgraph.example("sonatina")), []),
        voices("C5 D5 E5 D5 " * 8),
        voices("C5 D5 E5 D5 " * 8, "C3 E3+G3+C4 E3+G3+C4 r " * 8, "r " * 31 + "C2"),
        chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5"),
        chords(" | ".join(["C3 C#4 D4 B4 | D3 D#4 E4 C#5"] * 16), each=1),
    ],
    ids=["a sonatina", "one line", "a tune with afterbeats", "one phrase", "clusters"],
)
def test_other_music_is_given_no_pauses(score):
    assert ends(score) == []


def test_pauses_are_learned_from_fermatas_wherever_they_stand():
    odd = [5.0, 13.0, 21.0, WRITTEN[-1]]
    learned = weights.parse(learning.fit([with_fermatas(CHORALE, odd)]).to_bytes())
    assert ends(BARE, learned) == odd
    with pytest.raises(InputError, match="needs hymns or chorales with fermatas"):
        learning.fit([BARE])


def test_a_newer_or_damaged_file_is_refused():
    arrays = stored.read_arrays(weights.load().to_bytes())
    with pytest.raises(InputError, match="newer"):
        weights.parse(stored.dump_arrays(arrays | {"format_version": 2}))
    with pytest.raises(InputError, match="lengths is missing"):
        weights.parse(stored.dump_arrays(arrays | {"lengths": np.zeros(3)}))
