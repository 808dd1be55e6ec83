"""The name of every fact, its family, and the words in which an explanation gives it.

A fact that comes in degrees is worded as a measure ("how far"), since it is listed however small it is.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tonalgraph.support import kernel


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
        doubled="how often {} is doubled or repeated",
        accent="how strong a place in the bar {} falls on",
        in_chord="{} is struck as part of a chord",
        before="how long {} sounds in the beat before",
        after="{} sounds just after",
        in_bar="how long {} sounds in this bar",
        in_beat="{} sounds within the same beat",
        consonant="how long {} sounds in a consonant sonority",
        sonority="how long the notes make a chord on {}",
        spelled_out="{} is among notes that spell a chord and nothing else",
        plain_tone="{} sounds, given how plain the chords are",
        plain_gap="{} is missing, given how plain the chords are",
        acts_as_tone="how far {} behaves as a chord tone",
        acts_as_root="how far {} behaves as a root",
        acts_as_seventh="how far {} behaves as a seventh",
        in_figure="{} is among the notes of the accompaniment's figure",
    )
    | _family(
        "bass",
        first_bass="{} is the first bass note",
        deep_bass="how low {} lies as the first bass note",
        lowest="{} is the lowest note",
        lowest_so_far="{} is the lowest note so far in the bar",
        implied_bass="{} is the bass that the figure implies",
        above_bass="{} lies next above the bass",
        pedal="how long {} is the bass both before and after",
        rising_bass="{} in the bass rises by a semitone",
        leaping_bass="{} in the bass leaps by a fourth or fifth",
        plain_bass="{} is the lowest note, given how plain the chords are",
        acts_as_bass="how far {} behaves as the true bass",
        standing_bass="{} is the low note of the figure, and the notes here lie above it",
        afterbeat_bass="{} is the lowest note, but only as part of a figure that comes again",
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
        suspended="{} is held or repeated, and then falls",
        stays="{} does not move on by step before the chord ends",
        structural="{} is more than an ornament",
        resolution="{} resolves an accented note",
    )
)

# About a segment as a whole.
SEGMENT = _family(
    "harmonic_rhythm",
    segment="one more segment",
    length="the length of the segment",
    log_length="how the segment compares with a beat",
    whole_bar="the segment is a whole bar",
    on_downbeat="the segment starts on the downbeat",
    on_beat="the segment starts on a later beat",
    one_pitch="a single pitch sounds",
    two_pitches="only two pitches sound",
    three_pitches="three pitches sound",
    many_pitches="five or more pitches sound",
    high_bass="how high the lowest note lies",
    plain_chord="how plain the chords nearby are",
)

# About a pitch, where a chord begins.
OPENING_PITCH = (
    _family(
        "chord",
        held_over="{} is held over into the chord",
        new="{} is new as the chord begins",
        just_before="{} sounds just before the chord",
        first_beat="{} sounds in the chord's first beat",
        first_two_beats="{} sounds in the chord's first two beats",
        opening_top="{} is on top as the chord begins",
        opening_root="the first notes make a chord on {}",
        opens_as_root="how far {} behaves as a root where the chord begins",
        root_before="the notes before make a chord on {}",
    )
    | _family("context", home="how far the piece as a whole centres on {}")
    | _family(
        "bass",
        opening_bass="the chord begins with {} in the bass",
        opening_low="{} is the lowest note of the chord's first beat",
        opens_as_bass="how far {} behaves as the true bass where the chord begins",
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
    bass_turns="where the bass line turns upwards",
    implied_change="where the implied bass changes",
    figure_repeats="where the figure repeats",
    heard_in_bar="where the next beat brings nothing new to the bar",
    consonance="on a consonant sonority",
    dissonance="on a sonority that is no chord",
    after_dissonance="after a sonority that is no chord",
    new_root="where the sounding notes have a new root",
    usual_place="where the bars nearby change their pitches",
    usual_bass="where the bars nearby change their bass",
    chordal="here, given how chordal the piece is",
    chordal_offbeat="between beats, given how chordal the piece is",
    thick="here, given how thick the texture is",
    wide="here, given the range of the piece",
    chromatic="here, given how chromatic the piece is",
    new_signature="at a new key signature",
    near_start="near the start of the piece",
    last_notes="on the last notes of the piece",
    near_end="near the end of the piece",
    after_fermata="after a pause, written or inferred",
    after_repeat="after a repeat sign",
    plain="here, given how plain the chords nearby are",
    plain_change="where one plain chord follows another",
    inside_chord="in the middle of notes that spell one chord",
    inside_plain="in the middle of one of a run of plain chords",
    brief="here, given how short the piece is",
    acts_as_change="where the notes behave as those of a new chord",
    afterbeat="in the middle of a figure, above its low note",
    afterbeat_chord="on the afterbeat of a waltz or a march",
    usual_afterbeat="in the middle of a figure that the bars nearby have too",
    new_figure="on the low note of a figure",
    early="here, given how much the piece is like music before 1650",
    accompanied="here, in a melody with a keyboard under it",
    tense="here, given how many tritones the piece has",
    grounded="here, given how many of the piece's chords are in root position",
    slow_bass="here, given how slowly the piece's bass moves",
    long_piece="here, given how long the piece is",
    habit="here, given the analyst's readiness to modulate",
)

# About a pitch, in the music around a moment. These bear on the key alone.
CONTEXT = _family(
    "key_signature", signature="the key signature, written or implied, is that of {} major"
) | _family(
    "context",
    soon="how much {} sounds in the next two bars",
    earlier="how much {} sounded in the last eight bars",
    nearby_bass="how much {} is in the bass nearby",
    in_force="{} is the latest form of its letter",
    coming="{} is the next form of its letter",
    last_arrival="how lately the bass came to {} from its dominant",
    next_arrival="how soon the bass comes to {} from its dominant",
    likely_major="how far the bars around suggest {} major",
    likely_minor="how far the bars around suggest {} minor",
    home_major="how far the piece as a whole suggests {} major",
    home_minor="how far the piece as a whole suggests {} minor",
    dominants="how much dominant or diminished chords on {} sound nearby",
    resting="how far a phrase nearby comes to rest on {}",
    piece="how much {} sounds in the whole piece",
    final_bass="the piece ends on {}",
    home_at_start="how far the opening centres on {}",
    home_at_end="how far the ending centres on {}",
    lately="how lately {} sounded",
    shortly="how soon {} sounds",
    closed_major="the last full close was in {} major",
    closed_minor="the last full close was in {} minor",
    closes_major="the next full close is in {} major",
    closes_minor="the next full close is in {} minor",
    phrase_end="the music runs on to a pause, a repeat sign or the end over {}",
    brief_signature="the key signature is that of {} major, given how short the piece is",
    brief_opening="the piece opens over {}, given how short it is",
    confirms_major="the phrase comes to rest with a full cadence in {} major",
    confirms_minor="the phrase comes to rest with a full cadence in {} minor",
    closing_signature="the piece is closing on {}, a tonic of its key signature",
    half_closing_signature="the piece is closing on {}, a dominant of its key signature, with no full cadence",
    acts_in_major="how far the notes behave as degrees of {} major",
    acts_in_minor="how far the notes behave as degrees of {} minor",
    fits_major="how far the notes could be degrees of {} major",
    fits_minor="how far the notes could be degrees of {} minor",
    early_signature="the key signature is that of {} major, in music like that before 1650",
    early_final="the piece ends on {}, in music like that before 1650",
    early_piece="how much {} sounds in the whole piece, in music like that before 1650",
    early_opening="how much {} sounds in the opening, in music like that before 1650",
    wide_home="how far the piece as a whole centres on {}, given its range",
    accompanied_home="how far the piece as a whole centres on {}, in a melody with a keyboard under it",
    long_home="how far the piece as a whole centres on {}, given its length",
    brief_confirms_major="a phrase of a short or plain piece ends with a full cadence in {} major",
    brief_confirms_minor="a phrase of a short or plain piece ends with a full cadence in {} minor",
    brief_closing="a short or plain piece is closing on {}, a tonic of its key signature",
    brief_half_closing="a short or plain piece is closing on {}, a dominant of its signature, with no full cadence",
    habit_signature="the key signature is that of {} major, given the analyst's readiness to modulate",
    habit_home="how far the piece as a whole centres on {}, given the analyst's readiness to modulate",
    habit_arrival="how near the bass comes to {} from its dominant, given the analyst's readiness to modulate",
)

# About a stretch in one key, and the key beside it that could be its host. ``tonal.stays`` measures them.
STAY_STYLE = (
    "chordal",
    "wide",
    "early",
    "brief",
    "long_piece",
    "slow_bass",
    "grounded",
    "chromatic",
    "accompanied",
)
_OF_A_KEY = {
    "posterior": "how likely {} is there",
    "log_posterior": "how far {} is ever unlikely there",
    "signature": "the key signature is that of {}",
    "home": "how far the piece as a whole suggests {}",
    "final": "the piece ends on the tonic of {}",
    "share": "how much of the piece is in {}",
}
STAY = {
    "stay": "one more stay",
    "length": "how many bars it lasts",
    "under_two_bars": "it is shorter than two bars",
    "under_four_bars": "it is shorter than four bars",
    "chords": "how many chords it has",
    "has_tonic": "it has its tonic in root position",
    "cadence": "its dominant goes to its tonic, both in root position",
    "cadence_on_downbeat": "that tonic comes on a downbeat",
    "full_close": "that tonic is in the melody too",
    "confirmed": "a phrase comes to rest with a full cadence in it",
    "rests": "how far the music waits on its tonic",
    "ends_phrase": "how near a fermata, a repeat sign or the end comes over its tonic",
    "has_pause": "it has a fermata",
    "opens_section": "it starts at a repeat sign or a new key signature",
    "closes_section": "it runs up to one",
    "opens_piece": "it opens the piece",
    "closes_piece": "it closes the piece",
    "returns": "the same key lies on each side",
    "minor": "it is in minor",
    "dominant": "it is on the host's dominant",
    "parallel": "it has the host's tonic",
    "relative": "it has the host's key signature",
    "remote": "it is not closely related to the host",
    **{name: BOUNDARY[name].words for name in STAY_STYLE},
    "habit": BOUNDARY["habit"].words,
    **{name: words.format("its key") for name, words in _OF_A_KEY.items()},
    **{f"host_{name}": words.format("the host") for name, words in _OF_A_KEY.items()},
}

# These are filled in last, by the module ``roles``.
FROM_ROLES = frozenset(
    name
    for name in (*SEGMENT_PITCH, *OPENING_PITCH, *BOUNDARY, *CONTEXT)
    if name.startswith(("acts_", "opens_as_", "fits_"))
)
# These are kept as for a habit of 1, and a lattice scales them by its own: above 0, the analyst modulates readily.
OF_HABIT = frozenset(name for name in (*BOUNDARY, *CONTEXT) if name.startswith("habit"))
_LARGE = 6_000_000  # numbers in a table: the pitch facts of some 800 bars of a sonata


def blank(shape: tuple[int, ...]) -> np.ndarray:
    """A table to fill with facts. A large one has half the precision, to save memory."""
    return np.empty(shape, np.float16 if math.prod(shape) > _LARGE else np.float32)


def stacked(facts: Mapping[str, Fact], **values: np.ndarray | float) -> np.ndarray:
    """The values along a new last axis, in the order of ``facts``. Those in ``FROM_ROLES`` are left at 0."""
    assert values.keys() == facts.keys() - FROM_ROLES, values.keys() ^ facts.keys()
    table = blank((len(facts), *np.shape(values[next(iter(facts))])))
    for row, name in zip(table, facts, strict=True):
        row[...] = values.pop(name, 0)
    if table.dtype != np.float32 or not kernel.is_there():
        return np.ascontiguousarray(np.moveaxis(table, 0, -1))
    turned = np.empty((*table.shape[1:], len(table)), np.float32)
    kernel.run("transposed", len(table), table[0].size, table, turned)
    return turned
