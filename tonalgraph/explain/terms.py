"""The entries of a ledger as terms, named in a musician's words."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum

import numpy as np

from tonalgraph.explain.values import Term
from tonalgraph.graphs.tonal.ledger import Entry
from tonalgraph.graphs.tonal.tables import FACTS
from tonalgraph.graphs.tonal.vocabulary import figure_of
from tonalgraph.graphs.tonal.weights import GAINS
from tonalgraph.model import Chord, Reading, Score
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.quality import MEMBERS

_ABOUT_THE_KEY = ("key", "key_signature", "context", "modulation")
_NEAR = 8  # quarter notes within which a note lends its spelling
_SMALL = 0.005  # terms below this are summed by family


def _spellings(score: Score, chord: Chord) -> dict[int, int]:
    """Each place on the circle as the nearest notes spell it, and otherwise as the key would."""
    notes, key = score.notes, chord.parsed()[0]
    distance = np.maximum(notes["onset"] - chord.end + 1e-3, chord.start - notes["end"] + 1e-3)
    near = np.flatnonzero(distance < _NEAR)
    written = notes["fifths"][near[np.argsort(-distance[near])]].tolist()
    return {fifths % 12: fifths for fifths in (*range(key.signature - 3, key.signature + 9), *written)}


def _name(entry: Entry, pitch: Pitch | None) -> str:
    if entry.target == "dial":
        return "your readiness to modulate" if entry.fact == "modulates" else "your fineness"
    words = FACTS[entry.target][entry.fact].words
    if entry.chords:
        minor, first, second = entry.chords
        mode = "minor" if minor else "major"
        return f"{figure_of(first, bool(minor))} goes to {figure_of(second, bool(minor))} in {mode}"
    return {
        "spellings": f"a note is spelled {pitch}",
        "key_change": "which key follows which",
        "ends": f"which chord {words}",
        "key_boundaries": "the key changes" + f" {words}" * (entry.fact != "change"),
        "boundaries": "how usual each new chord is" if entry.fact == "change" else f"a chord begins {words}",
    }.get(entry.target) or words.format(pitch)


def _role(entry: Entry, pitch: Pitch, reading: Reading) -> str:
    """What a pitch is under a reading, such as ``third of D7``."""
    key, numeral = reading.parsed()
    if entry.family in _ABOUT_THE_KEY:
        degree = (pitch - Pitch(key.tonic)).diatonic
        return f"degree {accidentals((pitch.fifths - key.scale[degree]) // 7)}{degree + 1} of {key.full_name}"
    tones = numeral.pitch_classes(key)
    member = f"{MEMBERS[tones.index(pitch.chromatic)]} of" if pitch.chromatic in tones else "outside"
    return f"{member} {reading.symbol}"


def named(
    entries: Iterable[Entry], score: Score, chord: Chord, readings: Sequence[Reading], *, sign: int = 1
) -> tuple[float, tuple[Term, ...]]:
    """The total, and a term for each name and family, largest first. A pitch has its role in each of ``readings``."""
    spellings, shares = _spellings(score, chord), defaultdict(list)
    for entry in entries:
        if abs(entry.merit) < _SMALL:
            shares[f"smaller facts: {GAINS[entry.family][0].lower()}", entry.family, ""].append(entry.merit)
            continue
        pitch, role = None, ""
        if entry.pitch is not None:
            pitch = Pitch(entry.pitch if entry.target == "spellings" else spellings[entry.pitch])
            if not entry.fact.endswith("signature"):
                role = ", against ".join(dict.fromkeys(_role(entry, pitch, each) for each in readings))
        shares[_name(entry, pitch), entry.family, role].append(entry.merit)
    terms = [Term(name, sign * fsum(merits), family, role) for (name, family, role), merits in shares.items()]
    terms.sort(key=lambda term: -abs(term.cost))
    return fsum(term.cost for term in terms), tuple(terms)
