"""Measure the marking of figured bass on the four-part chorales that have Bach's own figures.

    python benchmarks/marking/figures.py [SCORE ...] [--show] [--seed N]

It counts the places where Bach's voices are said to break his figures, and --show prints each beside its notes.
It then plants wrong notes: an upper voice's note, struck with a bass note or a figure, is moved by a step or a
semitone to a note that no figure over that bass asks for. Last, it sets derived figures beside Bach's.
With no SCORE it takes ../shared/figured-bass.
"""

import argparse
import random
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from part_writing import chords_around

import tonalgraph
from tonalgraph.marking.figuring import derived_figures
from tonalgraph.marking.part_writing.rules import faults
from tonalgraph.marking.part_writing.voices import CHOIR, separate_voices
from tonalgraph.methods.printed.figures import asked
from tonalgraph.model.printed import Printed
from tonalgraph.model.stretches import holding
from tonalgraph.surface import Surface

CHORALES = Path(__file__).resolve().parents[3] / "shared" / "figured-bass"
STEPS = ((1, -5), (2, 2), (-1, 5), (-2, -2))  # in semitones and in fifths
APART = 3  # quarter notes between planted notes, so that each is judged among Bach's own


def broken(analysis, score):
    surface = Surface.of(score)
    found = faults(analysis, surface, separate_voices(surface), strict=True)
    return [fault for fault in found if fault.type == "figures"]


def planted(score, voices, chords, chance):
    """The score with wrong notes, and the chord of each."""
    notes, places = score.notes.copy(), []
    upper = np.concatenate([voice.notes for voice in voices[:-1]])
    for chord in chords:
        struck = upper[(notes["onset"][upper] == chord.start) & np.isin(notes["fifths"][upper], chord.tones)]
        if not len(struck) or (places and chord.start < places[-1].start + APART) or chance.random() < 0.5:
            continue
        note = chance.choice(struck)
        place = notes["fifths"][note] - (score.bars.locate(chord.start)[0].key_signature or 0)
        moves = [move for move in STEPS if -1 <= place + move[1] <= 5] + [(1, 7) if place < 3 else (-1, -7)]
        right = {7 * tone % 12 for other in chords if other.since == chord.since for tone in other.tones}
        if moves := [move for move in moves if (notes["pitch"][note] + move[0]) % 12 not in right]:
            semitones, fifths = chance.choice(moves)
            notes["pitch"][note] += semitones
            notes["fifths"][note] += fifths
            places.append(chord)
    return score.with_notes(notes), places


def kind(chord):
    return "with a figure" if chord.stack else "with no figure"


def agreement(score, chords):
    """For each of Bach's chords, whether figures derived without sight of his ask for the same notes."""
    analysis = tonalgraph.analyze(replace(score, printed=Printed()))
    his = score.printed.figures[0]
    stacks = tuple(replace(stack, part=his.part, staff=his.staff) for stack in derived_figures(analysis))
    ours = list(asked(replace(score, printed=Printed(figures=stacks)), None))
    for chord in chords:
        own = holding(ours, chord.start)
        yield kind(chord), own is not None and {own.bass, *own.tones} == set(chord.tones)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scores", nargs="*", type=Path)
    parser.add_argument("--show", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    chance, counts, caught, agreed = random.Random(arguments.seed), [], Counter(), Counter()
    for path in arguments.scores or sorted(CHORALES.glob("*.mxl")):
        score = tonalgraph.read_score(path)
        voices = separate_voices(Surface.of(score))
        if tuple(voice.singer for voice in voices) != CHOIR:
            continue
        analysis = tonalgraph.analyze(score)
        own = broken(analysis, score)
        counts.append(len(own))
        for fault in own if arguments.show else ():
            print(f"{path.stem} m{fault.measure} b{fault.beat:g}: {fault.reason}")
            print(f"    {' | '.join(chords_around(score, fault.time))}")
        chords = [chord for chord in asked(score, None) if chord.stack or chord.firm]
        spoiled, places = planted(score, voices, chords, chance)
        new = {
            fault.time
            for fault in broken(analysis, spoiled)
            if fault.reason not in {f.reason for f in own if f.time == fault.time}
        }
        caught.update((kind(chord), any(chord.since <= time < chord.end for time in new)) for chord in places)
        agreed.update(agreement(score, chords))
    print(f"{len(counts)} chorales in four parts")
    print(f"Bach against his figures: {sum(counts)}, or {np.mean(counts):.2f} a chorale")
    print(f"    chorales by their number: {dict(sorted(Counter(counts).items()))}")
    for title, tally in (("Planted notes caught", caught), ("Derived figures that agree", agreed)):
        for name in ("with a figure", "with no figure", ""):
            yes, no = (
                sum(n for (k, v), n in tally.items() if v == side and name in k) for side in (True, False)
            )
            print(f"{title}, {name or 'in all'}: {yes / max(1, yes + no):.1%} of {yes + no}")


if __name__ == "__main__":
    main()
