"""Evidence: the musical facts that the learned tonal graph weighs. None depends on the gains.
It may import the note graph, the rhythm tree and what ``graphs`` may, but not ``graphs.tonal``.

A fact about pitches has a value for each of the twelve places on the circle of fifths (C = 0, G = 1), so
that transposing the music only turns the array.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tonalgraph.graphs.chord_scores import Picks, picks
from tonalgraph.graphs.evidence.accompaniment import Accompaniment
from tonalgraph.graphs.evidence.boundaries import boundary_facts, opening_pitch_facts
from tonalgraph.graphs.evidence.context import context_facts
from tonalgraph.graphs.evidence.first_guess import home_key, likely_keys, spelling_centres
from tonalgraph.graphs.evidence.plain import Plainness, block_changes
from tonalgraph.graphs.evidence.pooling import Pools, pool
from tonalgraph.graphs.evidence.roles import fill_in
from tonalgraph.graphs.evidence.segments import segment_facts, segment_pitch_facts, spellings
from tonalgraph.graphs.evidence.style import style_facts
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.model import Score
from tonalgraph.support.network import Network
from tonalgraph.surface import Surface
from tonalgraph.surface.repeats import Repeats

_FIRST_GUESS = 0.2  # its share in the likely keys, once the notes' roles are known


def _tree(score: Score, cuts: Iterable[float]) -> RhythmTree:
    return RhythmTree.build(score, cuts=[*cuts, *block_changes(score.notes)])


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
    picks: Picks  # [node] the chords that fit it best
    roles: Network | None = None  # what filled in the facts about the notes' roles

    @classmethod
    def gather(
        cls,
        score: Score,
        *,
        cuts: Iterable[float] = (),
        emphasis: np.ndarray | None = None,
        roles: Network | None = None,
    ) -> "Evidence":
        """``cuts`` are times at which a chord must be free to start. ``emphasis`` weighs each note, up to 1."""
        return cls._by_rule(score, frozenset(cuts), emphasis).with_roles(roles)

    @classmethod
    def _by_rule(cls, score: Score, cuts: frozenset[float], emphasis: np.ndarray | None) -> "Evidence":
        """The facts that take most memory to find are found first, while there is most to spare."""
        tree = _tree(score, cuts)
        picked, texture = picks(score.notes, tree), Texture(score, tree, emphasis)
        plain, likely = Plainness.of(tree, picked.exact), likely_keys(texture)
        home = home_key(texture, likely)
        figures, style = Accompaniment.of(texture), style_facts(texture, plain.brief)
        context, opening = (
            context_facts(texture, likely, home, plain, style),
            opening_pitch_facts(texture, home),
        )
        pitches = segment_pitch_facts(texture, plain, figures, *(sounding := tree.sounding(score.notes)))
        return cls(
            score,
            cuts,
            tree,
            np.diff(texture.clock[texture.of_leaf]).astype(np.float32),
            pitches,
            segment_facts(texture, plain, pitches),
            spellings(texture, *sounding),
            opening,
            boundary_facts(texture, plain, figures, style),
            context,
            likely,
            spelling_centres(texture),
            picked,
        )

    def serves(self, cuts: set[float], roles: Network | None) -> bool:
        """Whether gathering with these would give the same. Most cuts fall where a leaf starts anyway."""
        if roles is not self.roles:
            return False
        return cuts == self.cuts or np.array_equal(_tree(self.score, cuts).times, self.tree.times)

    def with_roles(self, network: Network | None) -> "Evidence":
        """This evidence with the notes' roles among its facts. The two share their arrays, so drop this one."""
        if network is None:
            return self
        likely = (1 - _FIRST_GUESS) * fill_in(self, network) + _FIRST_GUESS * self.likely_keys
        filled = replace(self, roles=network, likely_keys=likely)
        pool(filled)
        return filled

    @cached_property
    def pools(self) -> Pools:
        """The leaves that come more than once."""
        return self._pools_of(Surface.of(self.score).repeats)

    @cached_property
    def key_pools(self) -> Pools:
        """Those in passages that bring their key with them."""
        return self._pools_of(Surface.of(self.score).long_repeats)

    def _pools_of(self, repeats: Repeats) -> Pools:
        return Pools.of(repeats, self.score.bars, self.tree.times[:-1], self.tree.times[1:])

    @property
    def keys_to_try(self) -> int:
        """How many keys of each mode are worth a close look in a bar. The notes' roles make the first guess surer."""
        return 2 if self.roles else 4
