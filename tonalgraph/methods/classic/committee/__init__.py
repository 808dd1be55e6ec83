"""The committees of small networks in Tsui and MacLean, *Harmonic Analysis Using Neural Networks*.
It may import what ``methods.classic`` shares, and what that may.

Each onset is a sonority, and the networks see nothing but its note names and those of its neighbours. Five
committees of three, with windows of 2 to 6 sonorities on each side, vote on its key. In that key one committee
names the root and another the quality, and the bass gives the inversion. After each vote an algorithm of
:mod:`.corrections` mends what theory rules out. Where the paper is unclear:

- Each network has one hidden layer of rectifiers and a softmax output. A tied vote goes to the output with the
  highest mean rating, where the paper draws lots.
- The key networks choose among 24 keys, and the notes spell the tonic.
- A minor key has both forms of degrees 6 and 7. A sonority serves as a dominant if it has the leading tone
  with degree 2, 4 or 5.
- A sonority whose bass is not in its chord keeps the inversion before it, or else is in root position.
"""

from collections.abc import Sequence

import numpy as np

from tonalgraph.methods.classic.committee import networks
from tonalgraph.methods.classic.committee.corrections import choose_pivots, correct_keys, evident_chord
from tonalgraph.methods.classic.committee.networks import KEY_REACHES, QUALITIES, ROOTS, Committee
from tonalgraph.methods.classic.keys import pinned_keys, spell
from tonalgraph.methods.classic.labels import Harmony, Label, analysis, numeral_of
from tonalgraph.methods.classic.slices import Slices, sonorities
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support.files import FilePath
from tonalgraph.theory import Key


def _keys(slices: Slices, committees: dict[str, Committee], pinned: Sequence[Key | None]) -> list[Key]:
    present = networks.letters(slices)
    votes = networks.tally(
        [networks.votes(committees[f"key{n}"], networks.windows(present, n)) for n in KEY_REACHES]
    )
    ranked = np.argsort(-votes, axis=1)
    runner_up = np.where((votes >= 1).sum(axis=1) > 1, ranked[:, 1], ranked[:, 0])
    first, second = (spell(choice.tolist(), slices, pinned) for choice in (ranked[:, 0], runner_up))
    return correct_keys(slices.pitches, first, second, pinned)


def _chords(slices: Slices, committees: dict[str, Committee], keys: Sequence[Key]) -> list[Harmony]:
    roots, qualities = (
        networks.votes(committees[name], inputs).argmax(axis=1).tolist()
        for name, inputs in zip(("root", "quality"), networks.chord_inputs(slices, keys), strict=True)
    )
    return [
        evident_chord(tones) or Harmony(key.tonic + ROOTS[key.minor][root], QUALITIES[quality])
        for tones, key, root, quality in zip(slices.pitches, keys, roots, qualities, strict=True)
    ]


def analyze(score: Score, *, weights: FilePath | None = None, pins: Sequence[Pin] = ()) -> Analysis:
    committees, slices = networks.load(weights), sonorities(score)
    pinned = pinned_keys(slices, pins)
    keys = _keys(slices, committees, pinned)
    chords, pivots = _chords(slices, committees, keys), choose_pivots(slices.pitches, keys)
    labels: list[Label] = []
    for index, (start, chord) in enumerate(zip(slices.starts.tolist(), chords, strict=True)):
        old, key = pivots.get(index, (None, keys[index]))
        held = chord.tones[labels[-1].numeral.inversion] if index and chord == chords[index - 1] else None
        numeral = numeral_of(chord, key, chord.inversion([slices.bass[index], held]))
        labels.append(Label(start, key, numeral, old))
    return analysis(labels, score, pins, method="committee")
