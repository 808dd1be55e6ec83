"""What a pianist expects: hands as written, lines in their register, and a clear bass."""

from dataclasses import replace

import pytest
from music import chords, voices

from benchmarks.reduction.playability import deep_triads, demands, share_in_hand
from tonalgraph import readers, reduce
from tonalgraph.model import Part
from tonalgraph.reduction import LEVELS


def from_music21(name):
    import music21

    return readers.read_score(music21.corpus.getWork(name))


def top_line(reduction):
    notes = reduction.score.notes
    return dict(notes[notes["staff"] == 1][["onset", "pitch"]].tolist())


def test_a_sonata_stays_in_its_hands():
    sonata = from_music21("mozart/k545/movement1_exposition.mxl")
    assert share_in_hand(sonata, readers.parse_score(reduce(sonata, level="full").render())) == 100
    assert share_in_hand(sonata, reduce(sonata).score) > 95


def test_only_the_bar_that_is_out_of_reach_changes():
    score = voices("E5:.25 " * 16 + "| E5:4 | C5+E5+G5", "C2+E2+G2:4 | C2+G2+E3 | C3")
    piano = reduce(score, level="full").score
    assert demands(piano).span <= 12
    kept, written = (n[(n["onset"] < 4) | (n["onset"] >= 8)] for n in (piano.notes, score.notes))
    assert kept[["onset", "end", "pitch"]].tolist() == written[["onset", "end", "pitch"]].tolist()


def test_a_threshold_still_thins_piano_music():
    score = voices("C5+E5+G5:2 B4+D5+G5", "C3+G3:2 G2+G3")
    assert len(reduce(score, level="full", threshold=99).score.notes) == 4


def test_the_hunt_quartet_starts_where_the_first_violin_does():
    quartet = from_music21("mozart/k458/movement1.mxl")
    opening = quartet.with_notes(quartet.notes[quartet.notes["end"] <= 24])
    top, violin = top_line(reduce(opening)), opening.notes[opening.notes["part"] == 0]
    assert all(top[onset] == pitch for onset, pitch in dict(violin[["onset", "pitch"]].tolist()).items())


def test_a_tune_that_dips_under_the_bass_does_not_jump():
    score = voices("G4:.5 F4 E4 D4 C4 B3 A3 G3 | A3 B3 C4 D4 E4 F4 G4:1", "E3:4 E3", "C3:3 B3:1 | C3:4")
    score = replace(score, parts=(Part("Melody"), Part(), Part()))
    top, tune = top_line(reduce(score)), score.notes[score.notes["part"] == 0]
    assert len({top[onset] - pitch for onset, pitch in tune[["onset", "pitch"]].tolist()}) == 1


@pytest.mark.parametrize("level", LEVELS)
def test_no_close_triad_lies_deep_in_the_bass(level):
    score = chords("F2 A2 C3 F5 | G2 B2 D3 G5 | E2 G2 C3 C6")
    assert deep_triads(score) == 2
    assert deep_triads(reduce(score, level=level).score) == 0
