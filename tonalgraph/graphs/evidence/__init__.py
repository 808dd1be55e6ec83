"""Evidence: the musical facts that the learned tonal graph weighs. None depends on the weights.
It may import the note graph, the rhythm tree and what ``graphs`` may, but not ``graphs.tonal``.

A fact about pitches has a value for each of the twelve places on the circle of fifths (C = 0, G = 1), so
that transposing the music only turns the array.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tonalgraph.graphs.evidence.boundaries import boundary_facts, opening_pitch_facts
from tonalgraph.graphs.evidence.context import context_facts, home_key, likely_keys, spelling_centres
from tonalgraph.graphs.evidence.segments import segment_facts, segment_pitch_facts, spellings
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.model import Score


@dataclass(frozen=True, eq=False)
class Evidence:
    """The facts about one score, on its rhythm tree."""

    score: Score
    cuts: frozenset[float]
    tree: RhythmTree
    beats: np.ndarray  # [leaf] its length in beats
    segment_pitches: np.ndarray  # [node, 12, fact]
    segments: np.ndarray  # [node, fact]
    spellings: np.ndarray  # [node, place on the line of fifths] how present each spelling is
    opening_pitches: np.ndarray  # [leaf, 12, fact]
    boundaries: np.ndarray  # [leaf, fact]
    context: np.ndarray  # [leaf, 12, fact]
    likely_keys: np.ndarray  # [bar, mode, 12] a first guess at the key, as probabilities
    centres: np.ndarray  # [bar] where the notes nearby lie on the line of fifths

    @classmethod
    def gather(
        cls, score: Score, *, cuts: Iterable[float] = (), emphasis: np.ndarray | None = None
    ) -> "Evidence":
        """``cuts`` are times at which a chord must be free to start. ``emphasis`` weighs each note, up to 1."""
        cuts = frozenset(cuts)
        tree = RhythmTree.build(score, cuts=cuts)
        texture = Texture(score, tree, emphasis)
        node, note = tree.sounding(score.notes)
        pitches = segment_pitch_facts(texture, node, note)
        likely = likely_keys(texture)
        home = home_key(texture, likely)
        return cls(
            score,
            cuts,
            tree,
            np.diff(texture.clock[texture.of_leaf]).astype(np.float32),
            pitches,
            segment_facts(texture, pitches),
            spellings(texture, node, note),
            opening_pitch_facts(texture, home),
            boundary_facts(texture),
            context_facts(texture, likely, home),
            likely,
            spelling_centres(texture),
        )
