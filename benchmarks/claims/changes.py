"""The sentences on a change of key."""

import re
from functools import cache

from music21.harmony import ChordSymbol

from benchmarks.claims.grammar import OPINION, Grammar
from benchmarks.claims.theory import fifths, key_of, sound, sounds

CHANGES = Grammar()
says = CHANGES.says


@cache
def _symbol_sounds(symbol):
    flats = re.sub(r"(^|/)([A-G])(b+)", lambda found: found[1] + found[2] + "-" * len(found[3]), symbol)
    return {pitch.pitchClass for pitch in ChordSymbol(flats).pitches}


def _is_named(chord, symbol):
    """music21 has no symbol for an augmented sixth, and reads only some of the rarer ones."""
    if chord.is_augmented_sixth or re.search(r"aug|mmaj|\(|sus", symbol):
        return sound(fifths(re.match("[A-G][#b]*", symbol)[0])) in chord.sounds
    return _symbol_sounds(symbol) == chord.sounds


def _keys(at, old, new):
    return "numeral and key", (key_of(old), key_of(new)) == (at.before.harmony.key, at.harmony.key)


def _belongs_to_both(chord, *keys):
    """To the major scale, or to the natural or the harmonic minor."""
    return all(chord.tones <= key.scale and not {key.tonic - 2, key.tonic + 5} <= chord.tones for key in keys)


def is_pivot(at, old, new):
    yield "pivot", old.sounds_like(new) and new == at.harmony
    yield "pivot", old.key == at.before.harmony.key != new.key


@says("Pivot chord: {symbol} is {numeral} in {key} and {numeral} in {key}")
def _pivot(at, symbol, old, old_key, new, new_key):
    yield "chord members", _is_named(at.harmony, symbol)
    yield from is_pivot(at, at.read(old, key_of(old_key)), at.read(new, key_of(new_key)))


@says("The old key would spell it {symbol}")
def _old_spelling(at, symbol):
    yield "spelling", _is_named(at.harmony, symbol) and at.readings[0].tones != at.readings[1].tones


@says("Enharmonic modulation from {key} to {key}: one sound is {reading} and {reading}, where {rest}")
def _enharmonic(at, old_key, new_key, old, new, respellings):
    old, new = at.read(old), at.read(new)
    yield _keys(at, old_key, new_key)
    yield from is_pivot(at, old, new)
    pairs = re.findall(r"its (\S+) is heard as ([A-G][#b]*)", respellings)
    pairs = {(fifths(was), fifths(becomes)) for was, becomes in pairs}
    yield (
        "spelling",
        pairs == {(a, b) for a in old.tones for b in new.tones if a != b and sound(a) == sound(b)},
    )


@says("Change of mode from {key} to {key}: (?:the tonic stays the same|{symbol} is {numeral} in both)")
def _mode(at, old, new, symbol, figure):
    yield _keys(at, old, new)
    old, new = key_of(old), key_of(new)
    yield "mode", sound(old.tonic) == sound(new.tonic) and old.minor != new.minor
    if symbol:
        yield "chord members", _is_named(at.harmony, symbol)
        yield from is_pivot(at, at.read(figure, old), at.read(figure, new))


@says("Change of spelling from {key} to {key}: the key sounds the same")
def _spelling(at, old, new):
    yield _keys(at, old, new)
    yield "spelling", key_of(old).sounds_like(key_of(new))


@says(
    "Common-tone modulation from {key} to {key}: {note}, the {member} of {numeral} in the old key, "
    "becomes (?:{note}, )?the {member} of the new tonic"
)
def _common_tone(at, old, new, note, was, figure, respelled, becomes):
    last, first = at.before.harmony, at.harmony
    yield _keys(at, old, new)
    yield "chord members", last.figure == figure and last.member(was) == fifths(note)
    yield (
        "chord members",
        first.root == first.key.tonic and first.member(becomes) == fifths(respelled or note),
    )
    yield "notes named", sound(fifths(note)) in at.before.sounds & at.sounds


@says("Direct modulation from {key} to {key}: neither {symbol} nor {symbol} belongs to both")
def _direct(at, old, new, last, first):
    yield _keys(at, old, new)
    yield (
        "chord members",
        last != first and _is_named(at.before.harmony, last) and _is_named(at.harmony, first),
    )
    yield (
        "pivot",
        not any(_belongs_to_both(chord.harmony, key_of(old), key_of(new)) for chord in (at.before, at)),
    )


@says("Direct modulation from {key} to {key}: {symbol} is not in both, and {symbol} {rest}")
def _hindered(at, old, new, first, last, hindrance):
    yield _keys(at, old, new)
    yield "chord members", _is_named(at.before.harmony, last) and _is_named(at.harmony, first)
    yield "pivot", not _belongs_to_both(at.harmony, key_of(old), key_of(new))
    yield from CHANGES.judge(at, hindrance)


@says("ends a phrase in the old key")
def _after_a_cadence(at):
    yield "cadence", at.before.index in at.piece.cadences


@says("is the old key's only chord")
def _only_chord(at):
    yield (
        "what comes before and after",
        not at.before.before or at.before.before.harmony.key != at.before.harmony.key,
    )


@says("is dwelt on in the old key")
def _dwelt_on(at):
    yield "length", at.before.end - at.before.start >= at.piece.bar_length(at.before.start)


@says("fits both but is still heard in the old key")
def _still_heard(at):
    last = at.before.harmony
    yield "scale membership", all(last.sounds <= sounds(key.wide_scale) for key in (last.key, at.harmony.key))
    yield OPINION
