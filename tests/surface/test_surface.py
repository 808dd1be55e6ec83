import gc
import weakref

import numpy as np
from music import voices

from tonalgraph.surface import Surface
from tonalgraph.surface.slices import Slices


def test_a_line_goes_on_to_the_nearest_pitch_even_across_a_short_rest():
    score = voices("C3+E5 G3 D5 r:2 C5:1")
    before, after = Surface.of(score).in_part
    assert score.notes["pitch"].tolist() == [48, 76, 55, 74, 72]
    assert after.tolist() == [2, 3, -1, -1, -1]
    assert before.tolist() == [-1, -1, 0, 1, -1]


def test_a_held_note_stays_the_bass_and_a_rest_has_none():
    score = voices("E4 F4 r G4", "C3:2 r:2")
    slices = Slices.at_changes(score.notes, np.array([]))
    assert slices.pitch_of(slices.bass, rest=0).tolist() == [48, 48, 0, 67]
    assert slices.pitch_of(slices.top, rest=0).tolist() == [64, 65, 0, 67]


def test_a_note_counts_in_each_slice_for_as_long_as_it_sounds_there():
    slices = Slices.cut(voices("C4:3 E4:1"), np.array([2.0]))
    assert slices.chroma[:, [0, 4]].tolist() == [[2, 0], [1, 1]]


def test_a_score_has_one_surface_which_goes_when_it_goes():
    score = voices("C4 D4")
    surface = weakref.ref(Surface.of(score))
    assert Surface.of(score) is surface()
    del score
    gc.collect()
    assert surface() is None
