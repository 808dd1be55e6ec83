"""Holding an analysis to the printed chords, where they are all the evidence that there is."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from tonalgraph.methods.printed.written import NEAR, Asked
from tonalgraph.model import Alternative, Analysis, Chord, Pin, Reading, Span
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in

_LARGEST_FIRST = sorted(ALL_QUALITIES, key=lambda quality: -len(quality.tones))
_MAJOR_SIXTH = 3  # on the line of fifths
_FIGURED = [quality for quality in _LARGEST_FIRST if quality in (*q.QUALITIES, *q.NINTHS)]
_SYMBOLIC = [quality for quality in _LARGEST_FIRST if quality not in q.AUGMENTED_SIXTHS]


def core(chord: Asked) -> tuple[int, q.Quality] | None:
    """The root and quality that a printed chord comes to, without its added notes, if it has a name."""
    tones = set(chord.tones)
    if chord.root is not None:
        place = {tone - chord.root: index for index, tone in enumerate(dict.fromkeys(chord.tones))}
        on_root = [one for one in _SYMBOLIC if place.keys() >= set(one.tones)]
        # Of two as large, as in a polychord, the one whose tones come first is the chord on the root.
        best = min(
            on_root, key=lambda one: (-len(one.tones), max(map(place.__getitem__, one.tones))), default=None
        )
        return (chord.root, best) if best else None
    exact = (
        (root, one)
        for one in _FIGURED
        for root in chord.tones
        if {root + tone for tone in one.tones} == tones
    )
    return next(exact, None)


def without_added_sixth(chord: Asked) -> tuple[int, ...]:
    """The tones to play. With its sixth, C6 would be heard as a seventh chord on A."""
    if chord.root is None or chord.root + _MAJOR_SIXTH not in chord.tones:
        return chord.tones
    is_triad = (named := core(chord)) is not None and len(named[1].tones) == 3
    return tuple(tone for tone in chord.tones if not is_triad or tone != chord.root + _MAJOR_SIXTH)


def agrees(reading: Reading, chord: Asked, root: int, quality: q.Quality) -> bool:
    """Whether a reading has the printed triad or seventh over the printed bass, and no note that is not printed.

    It keeps a symbol's root, unless it only respells the chord as a diminished seventh or an augmented sixth.
    """
    key, numeral = reading.parsed()
    named, needed = (
        {tone % 12 for tone in numeral.tones(key)},
        {(root + tone) % 12 for tone in quality.tones[:4]},
    )
    if not needed <= named <= {tone % 12 for tone in (*chord.tones, chord.bass)}:
        return False
    respelled = named == needed and numeral.quality in (q.DIMINISHED_SEVENTH, *q.AUGMENTED_SIXTHS)
    if chord.root is not None and (key.tonic + numeral.root - root) % 12 and not respelled:
        return False
    return (
        chord.bass % 12 not in named
        or quality in q.SUSPENDED
        or (key.tonic + numeral.bass - chord.bass) % 12 == 0
    )


def _corrected(label: Chord, chord: Asked, after: Asked | None, start: float) -> Span:
    """The label or else, in its key, the printed chord, which is then as likely as that key is."""
    kept = Span(start, Reading(label.key, label.numeral), label.confidence, label.alternatives)
    if (named := core(chord)) is None or agrees(label, chord, *named):
        return kept
    rivals = (Alternative(label.key, label.numeral, label.confidence or 0.0), *label.alternatives)
    fitting, key = [rival for rival in rivals if agrees(rival, chord, *named)], label.parsed()[0]
    reading = next((Reading(rival.key, rival.numeral) for rival in fitting if rival.key == label.key), None)
    sure = label.confidence and min(
        1.0, round(sum(one.confidence for one in rivals if one.key == label.key), 6)
    )
    if not reading:
        root, quality = named
        tones = [root + tone for tone in quality.tones[:4]]
        inversion = tones.index(chord.bass) if chord.bass in tones and quality not in q.SUSPENDED else 0
        following = next_named[0] if after and (next_named := core(after)) else None
        reading = Reading.of(key, numeral_in(key, root, quality, inversion, following=following))
    return Span(start, reading, sure, tuple(rival for rival in fitting if rival.key != label.key))


def _spans(analysis: Analysis, chords: Sequence[Asked], pins: Sequence[Pin]) -> Iterator[Span]:
    starts = [chord.start for chord in chords]
    cuts = {label.start for label in analysis.chords} | {time for chord in chords for time in chord[:2]}
    given, span = None, None
    for start, end in pairwise(sorted(cuts | {analysis.bars.end})):
        label, index = analysis.chord_at(start), bisect_right(starts, start + NEAR) - 1
        pinned = label.pinned and any(
            pin.numeral and pin.start < label.end and label.start < pin.end for pin in pins
        )
        if index >= 0 and end < chords[index].end + NEAR and not pinned:
            after = chords[index + 1] if index + 1 < len(chords) else None
            span, given = _corrected(label, chords[index], after, start), label
            yield span._replace(pinned=label.pinned)
        elif label is not given or pinned:  # what is left of a label goes on as it was last read
            reading = Reading(label.key, label.numeral)
            yield Span(start, reading, label.confidence, label.alternatives, label.pivot, label.pinned)


def held_to(analysis: Analysis, chords: Sequence[Asked], pins: Sequence[Pin]) -> Analysis:
    """The analysis with no label that contradicts one of ``chords``, which are in order. Pinned numerals stand."""
    if not chords or not analysis.chords:
        return analysis
    held = Analysis.build(
        _spans(analysis, chords, pins), analysis.score or analysis.bars, method=analysis.method
    )
    return replace(analysis, chords=held.chords)
