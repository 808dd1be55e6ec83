"""How each new key is reached, after section 2.5 of Tsui and MacLean, *Harmonic Analysis Using Neural Networks*.

At a change of key we try the new key's first chord and then the old key's last. The one that belongs to both keys
is the pivot. Failing that, a pivot may be chromatic in the old key, or be spelled differently in the two. With no
pivot, the change is one of mode, hangs on a common tone, or is direct.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from tonalgraph.findings import changes_of_key as links
from tonalgraph.findings.renaming.chords import chance, is_under, read_as
from tonalgraph.model import Analysis, BarMap, Chord, Pin, Reading
from tonalgraph.support.lists import listed
from tonalgraph.theory import Pitch
from tonalgraph.theory.quality import MEMBERS

_AUDIBLE = 0.1  # the confidence that the new key's reading needs to take over the old key's last chord


def _keys(old: Reading, new: Reading) -> str:
    return f"from {old.parsed()[0].full_name} to {new.parsed()[0].full_name}"


@lru_cache(maxsize=16384)
def _pivot_reason(old: Reading, key: str, figure: str) -> str:
    new = Reading(key, figure)
    before, after = old.parsed()[0], new.parsed()[0]
    both = f"{old.numeral} in {before.full_name} and {figure} in {after.full_name}"
    pairs = [(a, b) for a in links.tones(old) for b in links.tones(new) if (a - b) % 12 == 0]
    shifts = {b - a for a, b in pairs}
    if len(shifts) > 1:
        heard = listed(f"its {Pitch(a)} is heard as {Pitch(b)}" for a, b in pairs if a != b)
        return f"Enharmonic modulation {_keys(old, new)}: one sound is {both}, where {heard}."
    if any(shifts):
        return f"Pivot chord: {new.symbol} is {both}. The old key would spell it {old.symbol}."
    if before.tonic == after.tonic and old.numeral == figure:
        return f"Change of mode {_keys(old, new)}: {new.symbol} is {figure} in both."
    return f"Pivot chord: {new.symbol} is {both}."


def _reason_without_pivot(analysis: Analysis, index: int, hindrance: str) -> str:
    """``hindrance`` is why the old key's last chord is no pivot, although the new key could read it."""
    last, first = analysis.chords[index - 1 : index + 1]
    old, new, keys = last.parsed()[0], first.parsed()[0], _keys(last, first)
    if old.sounds_like(new):
        return f"Change of spelling {keys}: the key sounds the same."
    if old.pitch_class == new.pitch_class:
        return f"Change of mode {keys}: the tonic stays the same."
    if (note := links.common_tone(analysis, index)) is not None:
        kept = next(tone for tone in links.tones(first) if (tone - note) % 12 == 0)
        was, becomes = MEMBERS[links.tones(last).index(note)], MEMBERS[links.tones(first).index(kept)]
        return (
            f"Common-tone modulation {keys}: {Pitch(note)}, the {was} of {last.numeral} in the old key, "
            f"becomes {f'{Pitch(kept)}, ' * (kept != note)}the {becomes} of the new tonic."
        )
    if hindrance and links.is_diatonic(last):
        return f"Direct modulation {keys}: {first.symbol} is not in both, and {last.symbol} {hindrance}."
    return f"Direct modulation {keys}: neither {last.symbol} nor {first.symbol} belongs to both."


def _as_pivot(chord: Chord, old: Reading) -> Chord:
    return replace(chord, pivot=old, modulation=_pivot_reason(old, chord.key, chord.numeral))


def _dwelt_on(chord: Chord, before: Chord, bars: BarMap) -> bool:
    """Whether a chord lasts more than a bar, or a bar where the harmony was moving faster."""
    length, bar = chord.end - chord.start, bars.locate(chord.start)[0].metre.length
    return length > bar or before.end - before.start < length == bar


def _old_reading(analysis: Analysis, index: int) -> Reading | None:
    """The new key's first chord as the old key reads it, if it is the pivot."""
    last, first = analysis.chords[index - 1 : index + 1]
    if first.pivot or last.parsed()[0].sounds_like(first.parsed()[0]):
        return first.pivot
    return (
        (links.in_scale_of(first.key, first.numeral, last.key) if links.is_diatonic(first) else None)
        or links.chromatic_in_old_key(last, first)
        or links.enharmonic_in_old_key(analysis, index)
    )


def with_pivots(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis with ``pivot`` and ``modulation`` filled at each change of key.

    The old key's last chord keeps its key if it is pinned, is that key's only chord, or is the arrival of one of
    the analysis's cadences: a new phrase in a new key is a direct modulation. Unless it is an enharmonic pivot, it
    also does if it is dwelt on, or is hardly to be heard in the new key. A pivot already there stands.
    """
    chords, closes = list(analysis.chords), {cadence.time for cadence in analysis.cadences}
    for index in range(1, len(chords)):
        last, first = chords[index - 1], chords[index]
        if last.key == first.key:
            continue
        if old := _old_reading(analysis, index):
            chords[index] = _as_pivot(first, old)
            continue
        plain, hindrance = links.in_scale_of(last.key, last.numeral, first.key), ""
        respelled = last.parsed()[0].sounds_like(first.parsed()[0])
        new = None if respelled else plain or links.enharmonic_in_new_key(last, first)
        if last.pinned or is_under(last, pins):
            hindrance = "is pinned"
        elif last.start in closes:
            hindrance = "ends a phrase in the old key"
        elif index == 1 or chords[index - 2].key != last.key:
            hindrance = "is the old key's only chord"
        elif plain and _dwelt_on(last, chords[index - 2], analysis.bars):
            hindrance = "is dwelt on in the old key"
        elif plain and last.confidence is not None and chance(last, plain) < _AUDIBLE:
            hindrance = "fits both but is still heard in the old key"
        if new and not hindrance:
            chords[index - 1] = _as_pivot(read_as(last, new), Reading(last.key, last.numeral))
        else:
            reason = _reason_without_pivot(analysis, index, hindrance if plain else "")
            chords[index] = replace(first, modulation=reason)
    return replace(analysis, chords=tuple(chords))
