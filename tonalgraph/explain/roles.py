"""What the small network that learns the notes' roles hears in a chord, where that tells two readings apart."""

import numpy as np

from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import bass_of, pitches
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.evidence.circle import place
from tonalgraph.graphs.evidence.facts import CONTEXT, SEGMENT_PITCH
from tonalgraph.theory import Key
from tonalgraph.theory import quality as q


def hearing(contrast: Contrast, evidence: Evidence) -> str | None:
    """What follows the network's name in a sentence, if one of its own answers tells the readings apart."""
    at, tree, favoured, other = contrast.at, evidence.tree, contrast.favoured, contrast.other
    leaves = tree.leaves_between(at.chord.start, at.chord.end)
    roles, context = (
        evidence.segment_pitches[tree.of_leaf[leaves]].sum(axis=0),
        evidence.context[leaves].sum(axis=0),
    )

    def acts_as(role: str, pitch: int) -> float:
        """Above 0 if the network says yes, over the whole chord."""
        column = list(SEGMENT_PITCH).index(f"acts_as_{role}")
        return float(roles[place(np.array(pitch)), column]) if pitch in at.notes else 0.0

    def votes(key: Key) -> float:
        return float(context[key.tonic % 12, list(CONTEXT).index(f"acts_in_{key.mode}")])

    for pitch in contrast.own_tones:
        if acts_as("tone", pitch) > 0:
            return f"hears {at.name(pitch)} as a chord tone"
    for pitch in contrast.other_tones:
        if acts_as("tone", pitch) < 0:
            return f"hears {at.name(pitch)} as an ornament"
    root, bass = pitches(favoured)[0], bass_of(favoured)
    if (
        root != pitches(other)[0]
        and acts_as("root", root) > 0
        and favoured.parsed()[1].quality not in q.AUGMENTED_SIXTHS
    ):
        return f"hears {at.name(root)} as the root"
    if bass != bass_of(other) and acts_as("bass", bass) > 0:
        return f"hears {at.name(bass)} as the {'bass' if bass == at.lowest else 'true bass'}"
    if votes(contrast.key) > votes(contrast.other_key):
        return f"hears the notes in {contrast.key.full_name} more than in {contrast.other_key.full_name}"
    return None
