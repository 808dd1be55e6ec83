"""The committees of small networks in Tsui and MacLean, *Harmonic Analysis Using Neural Networks*.
It may import what ``methods.classic`` shares, and what that may.

Each onset is a sonority, and the networks see nothing but its note names and those of its neighbours. Five
committees of three, with windows of 2 to 6 sonorities on each side, vote on its key. In that key one committee
names the root and another the quality, and the bass gives the inversion. After each vote an algorithm of
:mod:`.corrections` mends what theory rules out.

We depart from the paper's choice of pivots (section 2.5) by one more condition: the old key's last sonority is
the pivot only if the sonority before it is in that key too, so that a pivot never takes a key's only sonority.

Where the paper is unclear:

- Each network has one hidden layer of rectifiers and a softmax output. A tied vote goes to the output with the
  highest mean rating, where the paper draws lots.
- The key networks choose among 24 keys, and the notes spell the tonic.
- A minor key has both forms of degrees 6 and 7. A sonority serves as a dominant if it has the leading tone
  with degree 2, 4 or 5.
- The paper's root and quality algorithms name every sonority that spells a chord, so they undo the passing
  chords that the networks have learned to ignore. Unless ``corrections`` asks for them as published, they
  apply on the beat only. Where they correct a root and not its quality, the quality stays as it was voted.
- A sonority whose bass is not in its chord keeps the inversion before it, or else is in root position.
"""

from collections.abc import Collection, Sequence

import numpy as np

from tonalgraph.methods import CORRECTIONS
from tonalgraph.methods.classic.committee import networks
from tonalgraph.methods.classic.committee.corrections import choose_pivots, correct_chord, correct_keys
from tonalgraph.methods.classic.committee.networks import KEY_REACHES, QUALITIES, ROOTS, Committee
from tonalgraph.methods.classic.keys import pinned_keys, spell
from tonalgraph.methods.classic.labels import KeylessChord, NamedChord, analysis, in_context
from tonalgraph.methods.classic.pitch_sets import sets_in
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support.files import FilePath
from tonalgraph.surface import Surface
from tonalgraph.surface.metre import BEAT, metrical_levels
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key
from tonalgraph.theory.naming import numeral_in


def _keys(
    slices: Slices, committees: dict[str, Committee], pinned: Sequence[Key | None], *, corrected: bool
) -> list[Key]:
    present = networks.letters(slices)
    votes = networks.tally(
        [networks.votes(committees[f"key{n}"], networks.windows(present, n)) for n in KEY_REACHES]
    )
    ranked = np.argsort(-votes, axis=1)
    runner_up = np.where((votes >= 1).sum(axis=1) > 1, ranked[:, 1], ranked[:, 0])
    first, second = (spell(choice.tolist(), slices, pinned) for choice in (ranked[:, 0], runner_up))
    if not corrected:
        return [pin or key for pin, key in zip(pinned, first, strict=True)]
    return correct_keys(sets_in(slices), first, second, pinned)


def _chords(slices: Slices, committees: dict[str, Committee], keys: Sequence[Key]) -> list[KeylessChord]:
    roots, qualities = (
        networks.votes(committees[name], inputs).argmax(axis=1).tolist()
        for name, inputs in zip(("root", "quality"), networks.chord_inputs(slices, keys), strict=True)
    )
    return [
        KeylessChord(key.tonic + ROOTS[key.minor][root], QUALITIES[quality])
        for key, root, quality in zip(keys, roots, qualities, strict=True)
    ]


def analyze(
    score: Score,
    *,
    weights: FilePath | None = None,
    pins: Sequence[Pin] = (),
    corrections: Collection[str] | None = None,
) -> Analysis:
    """``corrections`` are those of ``CORRECTIONS`` to apply as published. By default all apply, as we limit them."""
    committees, slices = networks.load(weights), Surface.of(score).moments
    chosen = CORRECTIONS if corrections is None else corrections
    keys = _keys(slices, committees, pinned_keys(slices, pins), corrected="key" in chosen)
    chords, pivots = _chords(slices, committees, keys), choose_pivots(sets_in(slices), keys)
    on_beat = metrical_levels(score.bars, slices.starts) <= BEAT
    for index in np.flatnonzero(on_beat | (corrections is not None)).tolist():
        chords[index] = correct_chord(chords[index], sets_in(slices)[index], chosen)
    labels: list[NamedChord] = []
    for index, (start, chord) in enumerate(zip(slices.starts.tolist(), chords, strict=True)):
        old, key = pivots.get(index, (None, keys[index]))
        held = chord.tones[labels[-1].numeral.inversion] if index and chord == chords[index - 1] else None
        numeral = numeral_in(key, *chord, chord.inversion([slices.spelled_bass[index], held]))
        labels.append(NamedChord(start, key, numeral, old))
    return analysis(in_context(labels), score, pins, method="committee")
