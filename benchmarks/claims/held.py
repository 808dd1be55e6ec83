"""The sentences on non-chord tones, suspensions and pedal points."""

import re

from benchmarks.claims import voices
from benchmarks.claims.grammar import Grammar
from benchmarks.claims.theory import fifths, items, key_of, sound, steps
from benchmarks.claims.voices import DOWN, UP

HELD = Grammar()
says = HELD.says
_INTERVALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "octave", "ninth")
_APPROACH = "(after a rest|as a held or repeated note|by step from [A-G#b]+\\d|by leap from [A-G#b]+\\d)"


def _introduce(at, pitch):
    """The note that the next sentences call "it"."""
    at.known["it"] = at.called(pitch)
    return "notes named", bool(at.known["it"])


def _chord(at):
    return at.piece.chord(at.index)


def _ways_in(at, pitch):
    """UP, DOWN or 0 for a leap, for each note of that pitch that "it" can come from."""
    pairs = ((source, note) for note in at.known["it"] for source in voices.sources(at.piece, note))
    return {voices.step(source, note) for source, note in pairs if source.pitch == pitch}


def _ways_out(at, pitch):
    pairs = ((note, goal) for note in at.known["it"] for goal in voices.goals(at.piece, note))
    return {voices.step(note, goal) for note, goal in pairs if goal.pitch == pitch}


def _acts_as(at, kind):
    claim = "preparation" if kind in ("suspension", "retardation") else "non-chord tone"
    return claim, any(voices.acts_as(_chord(at), note, kind) for note in at.known["it"])


def _accent(at, words):
    """Any place but the downbeat may be off the accent, beside a stronger one."""
    notes = [each for note in at.known["it"] for each in voices.repetitions(at.piece, note, voices.preceding)]
    if words == "on an accent":
        return "metre", any(voices.is_accented(_chord(at), note) for note in notes)
    return "metre", any(at.piece.weakness(time) > 0 for time in (at.start, *(note.start for note in notes)))


def _approach(at, words):
    if words.startswith("by"):
        ways = _ways_in(at, words.split()[-1])
        yield "non-chord tone", bool(ways - {0}) if "step" in words else 0 in ways
    elif words == "after a rest":
        yield "non-chord tone", not all(voices.is_plain_ornament(_chord(at), note) for note in at.known["it"])
    else:
        notes = at.known["it"]
        repeated = any(len(voices.repetitions(at.piece, note, voices.preceding)) > 1 for note in notes)
        yield "preparation", repeated or any(note.start < at.start for note in notes)


@says("{pitch} is not in {numeral}")
def _outside(at, pitch, figure):
    yield _introduce(at, pitch)
    yield "chord members", at.read(figure) == at.harmony and sound(fifths(pitch)) not in at.harmony.sounds


@says("It repeats a note that {rest}")
def _repeating(at, story):
    """The story is the earlier note's, and a neighbour note may lie between the two."""
    between = [(each, note) for note in at.known["it"] for each in voices.preceding(at.piece, note)]
    pairs = [(other, note) for each, note in between for other in (each, *voices.preceding(at.piece, each))]
    earlier = [other for other, note in pairs if other.midi == note.midi]
    yield "non-chord tone", bool(earlier)
    at.known["it"] = [*at.known["it"], *earlier]
    yield from HELD.judge(at, "It " + story)


@says("In the line that the figuration implies, it {rest}")
def _opening(at, story):
    yield from HELD.judge(at, "It " + story)


@says("It passes by step from {pitch} to {pitch}, (off the accent|on an accent)")
def _passing(at, source, goal, accent):
    yield "non-chord tone", bool(_ways_in(at, source) & _ways_out(at, goal) - {0})
    yield _accent(at, accent)


@says("It is a step from {pitch}, which the voice leaves and returns to")
def _neighbour(at, pitch):
    yield "non-chord tone", bool(_ways_in(at, pitch) - {0}) and bool(_ways_out(at, pitch) - {0})


@says("It steps away from {pitch} and turns back to {pitch}")
def _turning(at, source, goal):
    yield "non-chord tone", bool(_ways_in(at, source) & {-way for way in _ways_out(at, goal)} - {0})


@says("It is held over from the chord before, and (falls|rises) by step to {pitch}")
def _held_over(at, verb, goal):
    yield "preparation", any(voices.is_carried_over(_chord(at), note) for note in at.known["it"])
    yield "resolution", (UP if verb == "rises" else DOWN) in _ways_out(at, goal)


@says(f"It comes (on an accent|off the accent) {_APPROACH}, and resolves by step to {{pitch}}")
def _leaning(at, accent, approach, goal):
    yield _accent(at, accent)
    yield from _approach(at, approach)
    yield "resolution", bool(_ways_out(at, goal) - {0})


@says("It steps away from {pitch} (off the accent), and leaps (?:back|on) to {pitch}")
def _escaping(at, source, accent, goal):
    yield "non-chord tone", bool(_ways_in(at, source) - {0}) and 0 in _ways_out(at, goal)
    yield _accent(at, accent)


@says("It belongs to the next chord, and arrives early, (off the accent)")
def _anticipation(at, accent):
    yield _acts_as(at, "anticipation")
    yield _accent(at, accent)


@says("It is the note of a pedal point, which stays while the harmony moves")
@says("It begins as a chord tone, and stays while the harmony moves and comes back to it")
def _staying(at):
    yield _acts_as(at, "pedal point")


@says(
    f"It comes (on an accent|off the accent) {_APPROACH} and (?:ends its line|(steps|leaps) to {{pitch}}), "
    "which fits no class"
)
def _unclassed(at, accent, approach, verb, goal):
    yield _accent(at, accent)
    yield from _approach(at, approach)
    if goal:
        yield (
            "non-chord tone",
            bool(_ways_out(at, goal) - {0}) if verb == "steps" else 0 in _ways_out(at, goal),
        )
    yield "non-chord tone", not all(voices.is_plain_ornament(_chord(at), note) for note in at.known["it"])


@says(f"It comes (on an accent|off the accent) {_APPROACH} and stays")
def _stays(at, accent, approach):
    yield _accent(at, accent)
    yield from _approach(at, approach)
    again = any(voices.repetitions(at.piece, note, voices.following)[1:] for note in at.known["it"])
    yield "non-chord tone", again or any(note.end > at.end for note in at.known["it"])


def _introduce_delay(at, pitch):
    """A delay lasts until it resolves, although its note may stop sooner."""
    at.known["it"] = at.called(pitch) or _chord(at).called(pitch)
    return "notes named", bool(at.known["it"])


@says("{pitch} is (?:a retardation, )?prepared in {reading} and (held over|struck again)")
def _prepared(at, pitch, text, how):
    yield _introduce_delay(at, pitch)
    chord = _chord(at)
    yield "what comes before and after", at.read(text) in chord.before.readings
    yield "preparation", any(note.midi == at.known["it"][0].midi for note in chord.before.notes)
    tied = [note.start < chord.start - 0.01 for note in chord.called(pitch)]
    yield "preparation", (how == "held over") in tied


@says("{pitch} comes with {numeral}")
def _comes_with(at, pitch, figure):
    yield _introduce_delay(at, pitch)
    yield "numeral and key", at.read(figure) == at.harmony


@says("{pitch} is an? ([a-z ]+)")
def _of_a_kind(at, pitch, kind):
    yield _introduce_delay(at, pitch)
    yield _acts_as(at, kind)


def _resolution(at, verb, goal, member, figure):
    yield "resolution", (UP if verb == "rises" else DOWN) in _ways_out(at, goal)
    chords = [
        chord.harmony for chord in (_chord(at), _chord(at).after) if chord and chord.harmony.figure == figure
    ]
    yield "chord members", any(sound(chord.member(member)) == sound(fifths(goal)) for chord in chords)


_RESOLUTION = ", and it (falls|rises) by step to {pitch}, the {member} of {numeral}"


@says(r"It is an? (\w+) above the bass, {pitch}(?:, which then moves to {pitch})?" + _RESOLUTION)
def _above_the_bass(at, interval, bass, new_bass, *resolution):
    chord = _chord(at)
    yield "bass", any(note in chord.basses or note in at.basses for note in chord.called(bass))
    yield (
        "suspension figure",
        steps(fifths(bass), at.known["it"][0].name) == (_INTERVALS.index(interval) + 1) % 7,
    )
    if new_bass:
        yield "bass", any(note.pitch == new_bass for note in chord.basses + chord.after.basses)
    yield from _resolution(at, *resolution)


@says(r"It is the bass, an? (\w+) below {pitch}" + _RESOLUTION)
def _in_the_bass(at, interval, above, *resolution):
    yield "bass", any(note in at.basses + _chord(at).basses for note in at.known["it"])
    pairs = ((low, high) for low in at.known["it"] for high in _chord(at).called(above))
    yield "notes named", any(high.start < low.end or high[-2:] != low[-2:] for low, high in pairs)
    yield (
        "suspension figure",
        steps(at.known["it"][0].name, fifths(above)) == (_INTERVALS.index(interval) + 1) % 7,
    )
    yield from _resolution(at, *resolution)


@says(
    "The bass (stays on|keeps returning to) {note}(?:, the (tonic|dominant) of {key},)? "
    "while the harmony above it moves through {rest}"
)
def _pedal(at, how, note, degree, key, chords):
    pitch, within = sound(fifths(note)), at.piece.chords_in(at.start, at.end)
    under = [any(low.midi % 12 == pitch for low in chord.basses) for chord in within]
    yield "pedal point", all(under) if how == "stays on" else sum(under) >= 2
    if degree:
        yield "pedal point", fifths(note) == key_of(key).tonic + (degree == "dominant")
    listed = [
        at.read(text, key_of(at.entry["key"])) for text in items(chords) if not text.endswith("more chords")
    ]
    found = iter(chord.harmony for chord in within)
    yield "what comes before and after", all(chord in found for chord in listed)


@says("{note} is not in {rest}")
def _foreign(at, note, chords):
    for text in items(chords):
        if not re.fullmatch(r"\d+ more chords", text):
            yield "chord members", sound(fifths(note)) not in at.read(text, key_of(at.entry["key"])).sounds
