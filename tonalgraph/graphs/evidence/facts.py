"""The name of every fact, its family, and the words in which an explanation gives it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np


class Fact(NamedTuple):
    family: str
    words: str  # {} stands for a pitch


def _family(family: str, **words: str) -> dict[str, Fact]:
    return {name: Fact(family, text) for name, text in words.items()}


# About a pitch, in a segment.
SEGMENT_PITCH = (
    _family(
        "chord",
        time="how long {} sounds",
        share="the share of the time that {} fills",
        present="{} is present",
        at_start="{} sounds at the start",
        at_end="{} sounds at the end",
        top="{} is in the top voice",
        doubled="{} is doubled or repeated",
        accent="{} falls on a strong place in the bar",
        in_chord="{} is struck as part of a chord",
        before="{} sounds a beat before",
        after="{} sounds just after",
        in_bar="{} sounds elsewhere in the bar",
        in_beat="{} sounds within the same beat",
    )
    | _family(
        "bass",
        first_bass="{} is the first bass note",
        deep_bass="{} is a bass note in the lowest register",
        lowest="{} is the lowest note",
        lowest_so_far="{} is the lowest note so far in the bar",
        lowest_lately="{} is the lowest note of the last two beats",
        bass_share="how long {} stays in the bass",
        above_bass="{} lies next above the bass",
        pedal="{} is a pedal point",
        passing_bass="{} in the bass is a passing note",
        rising_bass="{} in the bass rises by a semitone",
        leaping_bass="{} in the bass leaps by a fourth or fifth",
    )
    | _family(
        "voice_leading",
        leaps="{} is reached and left by leap",
        leaps_away="{} is not left by step",
        passing="{} is reached and left by step, in passing",
        neighbour="{} is a neighbour note",
        falling="{} is accented and then falls by step",
        rising="{} rises by a semitone",
        falls_within="{} falls by step before the chord ends",
        rises_within="{} rises by step before the chord ends",
        suspended="{} is suspended and then falls",
        stays="{} does not resolve before the chord ends",
        structural="{} is more than an ornament",
        resolution="{} resolves an accented note",
    )
)

# About a segment as a whole.
SEGMENT = _family(
    "harmonic_rhythm",
    segment="one more segment",
    length="the length of the segment",
    log_length="the segment is long or short for a beat",
    whole_bar="the segment is a whole bar",
    on_downbeat="the segment starts on the downbeat",
    on_beat="the segment starts on a later beat",
    one_pitch="a single pitch sounds",
    two_pitches="only two pitches sound",
    three_pitches="three pitches sound",
    many_pitches="five or more pitches sound",
    high_bass="the bass voice is silent",
)

# About a pitch, where a chord begins.
OPENING_PITCH = (
    _family(
        "chord",
        struck="{} is struck as the chord begins",
        held_over="{} is held over into the chord",
        new="{} is new as the chord begins",
        just_before="{} sounds just before the chord",
        first_beat="{} sounds in the chord's first beat",
        first_two_beats="{} sounds in the chord's first two beats",
        first_bar="{} sounds in the bar that follows",
        opening_top="{} is on top as the chord begins",
    )
    | _family(
        "bass",
        opening_bass="the chord begins with {} in the bass",
        opening_low="{} is the lowest note of the chord's first beat",
        opening_lowest="{} is the lowest note of the chord's first two beats",
        bass_before="the bass comes from {}",
        next_bass="the bass goes on to {}",
    )
    | _family("voice_leading", opening_falls="{} opens the chord and falls by step")
)

# About the place where a chord begins.
BOUNDARY = _family("numeral", change="a new chord") | _family(
    "harmonic_rhythm",
    downbeat="on the downbeat",
    strong_beat="on a strong beat",
    beat="on a weak beat",
    division="between beats",
    subdivision="on a small part of a beat",
    second_of_three="on the second of three beats",
    third_of_three="on the third of three beats",
    second_of_two="on the second of two beats",
    last_third="on the last third of a beat",
    compound_offbeat="between dotted beats",
    long_beat="inside a long beat",
    short_beat="on a short beat",
    busy_downbeat="on the downbeat of a busy bar",
    busy_beat="on a beat of a busy bar",
    busy_offbeat="between the beats of a busy bar",
    one_struck="where one note is struck",
    two_struck="where two notes are struck",
    many_struck="where three or more notes are struck",
    share_struck="where most voices move",
    bass_struck="where the bass is struck",
    new_bass="over a new bass note",
    bass_steps="where the bass moves by step",
    bass_fifth="where the bass moves by a fourth or fifth",
    low_bass="over a low bass note",
    lower_bass="where the bass drops below the last beat's",
    long_bass="over a long bass note",
    after_rest="after a rest",
    silent="in a rest",
    after_long="after a long note",
    nothing_new="where no new pitch enters",
    much_new="where several new pitches enter",
    contrast="where the pitches differ from the last beat's",
    wide_contrast="where the pitches differ from the last two beats'",
    bar_contrast="where the pitches differ from the last bar's",
    usual_place="where the bars nearby change their pitches",
    usual_bass="where the bars nearby change their bass",
    chordal="in a piece of block chords",
    chordal_offbeat="between the beats of a piece of block chords",
    thick="in a thick texture",
    wide="in a piece of wide range",
    chromatic="in a chromatic piece",
    new_signature="at a new key signature",
    near_start="near the start of the piece",
    near_end="near the end of the piece",
)

# About a pitch, in the music around a moment. These bear on the key alone.
CONTEXT = _family("key_signature", signature="the key signature is that of {} major") | _family(
    "context",
    nearby="{} sounds nearby",
    lately="{} sounded in the last two bars",
    soon="{} sounds in the next two bars",
    earlier="{} sounded in the last eight bars",
    later="{} sounds in the next eight bars",
    nearby_bass="{} is in the bass nearby",
    in_force="{} is the latest form of its letter",
    coming="{} is the next form of its letter",
    last_arrival="a cadence lately arrived on {}",
    next_arrival="a cadence soon arrives on {}",
    piece="{} sounds throughout the piece",
    final_bass="the piece ends on {}",
    home_at_start="the piece opens with {}",
    home_at_end="the piece is closing on {}",
)


def stacked(facts: Mapping[str, Fact], **values: np.ndarray) -> np.ndarray:
    """The values along a new last axis, in the order of ``facts``."""
    assert values.keys() == facts.keys(), values.keys() ^ facts.keys()
    table = np.empty((len(facts), *np.shape(values[next(iter(facts))])), np.float32)
    for row, name in zip(table, facts, strict=True):
        row[...] = values[name]
    return np.ascontiguousarray(np.moveaxis(table, 0, -1))
