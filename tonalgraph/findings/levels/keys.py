"""The plan of keys: the home key, each other key's relation to it, and what confirms each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from tonalgraph.findings.levels.piece import FunctionalReading, HeardChord
from tonalgraph.model import Analysis
from tonalgraph.model.findings import a_cadence
from tonalgraph.model.levels import LevelSpan
from tonalgraph.theory import Key
from tonalgraph.theory.naming import DEGREE_NAMES, fifths_between, key_numeral

_CONFIRMING = ("PAC", "IAC", "HC")  # from the strongest
_LONGEST_TONICIZATION = 4  # bars


def home_key(parts: Sequence[FunctionalReading]) -> tuple[Key, str]:
    """The home key of a piece's tonal ``parts``, and why it is that."""
    home, why = _home_key([step for part in parts for step in part.steps], parts[0].bars[0].key_signature)
    return home, why.replace("the music", "the tonal music") if parts[0].analysis.not_tonal else why


def _home_key(steps: Sequence[HeardChord], signature: int | None) -> tuple[Key, str]:
    first, last = steps[0].key, steps[-1].key
    if first.sounds_like(last):
        return first, "the music begins and ends in it"
    if first.pitch_class == last.pitch_class:
        return first, "the music begins in it, and ends on the same tonic"
    lasts: dict[Key, float] = defaultdict(float)
    for step in steps:
        lasts[step.key] += step.end - step.start
    signed = [key for key in (first, last) if key.signature == signature]
    home = max(signed or (first, last), key=lasts.__getitem__)
    where = "the music begins in it" if home == first else "the music ends in it"
    if len(signed) == 1:
        return home, f"{where}, and it has the opening key signature"
    other = last if home == first else first
    return home, f"{where}, and spends at least as long in it as in {other.full_name}"


def relation(key: Key, home: Key) -> tuple[str, str]:
    """A key as a numeral of the home key, and in words.

    >>> relation(Key.parse("Eb"), Key.parse("c")), relation(Key.parse("G#"), Key.parse("C"))
    (('III', 'relative major'), ('bVI', 'lowered submediant major'))
    """
    fifths, numeral = fifths_between(home, key), key_numeral(key, home)
    degree, alter = home.degree(home.tonic + fifths)
    distance = abs(Key(fifths, key.minor).signature - Key(0, home.minor).signature)
    if not fifths:
        return numeral, "home key" if key.minor == home.minor else f"parallel {key.mode}"
    if not distance:
        return numeral, f"relative {key.mode}"
    if (fifths, key.minor) == (-5, False):
        return numeral, "Neapolitan"
    name = "leading tone" if fifths == 5 else DEGREE_NAMES[degree]
    if alter and fifths not in (-2, 5):
        name = f"{'raised' if alter > 0 else 'lowered'} {name}"
    return numeral, name if distance == 1 and (fifths, key.minor) != (1, True) else f"{name} {key.mode}"


def _confirmation(piece: FunctionalReading, chords: range) -> tuple[bool, str]:
    """Whether a cadence on the key's own tonic or dominant confirms it, and a sentence that says so."""
    for kind in _CONFIRMING:
        for index in chords:
            step, cadence = piece.steps[index], piece.cadences.get(index)
            if cadence and cadence.type == kind and (step.is_five if kind == "HC" else step.is_tonic):
                found = f"{a_cadence(kind).capitalize()} at {piece.bars.place(cadence.time)}"
                if kind == "HC":
                    return True, f"{found} points to it, but no authentic cadence confirms it here."
                return True, f"{found} confirms it."
    return False, "No authentic or half cadence confirms it here."


def keyless_spans(analysis: Analysis) -> Iterator[LevelSpan]:
    """What the plan of keys has for each stretch that is not tonal."""
    reason = "Its chords and scales are not those of a major or minor key."
    for each in analysis.not_tonal:
        yield LevelSpan(
            each.start, each.end, each.measure, each.offset, "key", "not tonal", "no key", "", (), reason
        )


def plan(piece: FunctionalReading, home: Key, why: str) -> Iterator[LevelSpan]:
    """A span for each stay in a key. One that is only passed through has its numeral in brackets."""
    been_home = False
    for key, run in groupby(range(len(piece.steps)), lambda index: piece.steps[index].key):
        indices = list(run)
        chords, start = range(indices[0], indices[-1] + 1), piece.steps[indices[0]].start
        (numeral, name), (confirmed, evidence) = relation(key, home), _confirmation(piece, chords)
        if key.sounds_like(home):
            role = "The home key returns." if been_home else f"{key.full_name} is the home key: {why}."
            been_home = True
        else:
            role = f"{key.full_name} is the {name} of {home.full_name}."
            brief = piece.steps[chords[-1]].end - start <= _LONGEST_TONICIZATION * piece.bar_length(start)
            if brief and not confirmed:
                numeral, evidence = (
                    f"({numeral})",
                    "It is only passed through: no authentic or half cadence confirms it.",
                )
        written = piece.analysis.chords[chords[0]]
        if any(
            chord.pinned and chord.key == key.name
            for chord in piece.analysis.chords[chords.start : chords.stop]
        ):
            evidence = "You pinned it here."
        entry = written.modulation if written.key == key.name else ""
        if all(piece.analysis.chords[index].key != key.name for index in chords):
            entry = f"The chords are labelled in {written.parsed()[0].full_name}, as a tonicization."
        reason = " ".join(filter(None, (role, evidence, entry)))
        yield replace(piece.span("key", chords, f"{key.full_name}: {numeral}", name, reason), numerals=())
