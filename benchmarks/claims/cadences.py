"""What a cadence of each type must have, and the sentences on cadences and phrases."""

from benchmarks.claims.grammar import Grammar
from benchmarks.claims.piece import NEAR
from benchmarks.claims.theory import Key, key_of, sound

TYPES = {
    "perfect authentic": "PAC", "imperfect authentic": "IAC", "half": "HC",
    "deceptive": "DC", "evaded": "EC", "plagal": "PC",
}  # fmt: skip
CADENCES = Grammar()
says = CADENCES.says


def approach(at):
    """The chord that leads to an arrival. The tonic may come over a suspension that has a label of its own."""
    before = at.before
    while before and before.harmony.root == at.harmony.root and not before.harmony.is_cadential:
        before = before.before
    return before


def _settles_on(at, tonic):
    """Whether the highest note of the chord's first bar, or of some part's own line, is the tonic."""
    moments = at.piece.moments(at.start, min(at.end, at.start + at.piece.bar_length(at.start)))
    tops = [moment[-1] for moment in moments]
    tops += [note for moment in moments for note in moment if note.staff == 0 and note is not moment[0]]
    return any(sound(note.name) == sound(tonic) for note in tops or at.notes) or not tops


def is_cadence(at, kind, tonic):
    """Whether the chords and the bass at an arrival make that type of cadence, in the key with that tonic."""
    goal, before = at.harmony, approach(at)
    on_tonic = sound(goal.root) == sound(tonic)
    if kind == "HC":
        return goal.is_five_of(tonic) or (on_tonic and goal.inversion == 2)
    if before is None:
        return False
    if kind == "PC":
        return on_tonic and sound(tonic - 1) in before.harmony.sounds and not before.harmony.leads_to(tonic)
    if kind in ("DC", "EC"):
        due = before.harmony.leads_to(tonic) or before.harmony.is_cadential
        return due and (kind == "EC" or not on_tonic)
    if kind == "IAC":
        return on_tonic and before.harmony.leads_to(tonic)
    roots = goal.bass == goal.root and before.harmony.is_five_of(tonic) and before.harmony.inversion == 0
    return on_tonic and roots and _settles_on(at, tonic)


def is_found(at, words, key):
    """Whether the analysis has that cadence at this chord, and it is one in that key."""
    kind = TYPES[words.lower()]
    return at.piece.cadences.get(at.index, {}).get("type") == kind and is_cadence(at, kind, key.tonic)


def confirming(piece, key, start, end, kinds=("PAC", "IAC", "HC")):
    """The chords of a stretch at which a cadence is in a key, and is labelled in it."""
    return [
        at
        for at in piece.chords_in(start, end)
        if (kind := piece.cadences.get(at.index, {}).get("type")) in kinds
        and any(each.key == key and each.local == key.tonic for each in at.readings)
        and is_cadence(at, kind, key.tonic)
    ]


def is_in_bar(piece, words, key, bar):
    places = (
        piece.chord(index) for index, each in piece.cadences.items() if piece.is_in_bar(each["time"], bar)
    )
    return any(is_found(at, words, key) for at in places)


def _has_fermata(piece, start, end):
    bars = piece.bars[piece.bar_index(start) - 1 : piece.bar_index(end) + 1] or piece.bars[:2]
    return any(start - NEAR < time < end - NEAR for bar in bars for time in bar["fermatas"])


def _harmony_end(at):
    """Where the harmony of an arrival ends, through its changes of position and any six-four over its root."""
    root, end = sound(at.harmony.bass if at.harmony.is_cadential else at.harmony.root), at.end
    while (at := at.after) and root in (sound(at.harmony.root), sound(at.harmony.bass)):
        end = at.end if sound(at.harmony.root) == root else end
    return end


@says(
    "{cadence} cadence: {reading} to {numeral} in {key}(?:, closing for the moment in {key})?, (.+?), with {rest}"
)
def _cadence(at, words, source, goal, key, closing, signs, voices):
    key = key_of(key)
    at.known["tonic"] = tonic = key_of(closing).tonic if closing else key.tonic
    yield "numeral and key", at.read(goal, key) in at.readings
    chords = [chord for chord in (at.before, approach(at)) if chord]
    yield "what comes before and after", any(at.read(source, key) in chord.readings for chord in chords)
    yield "cadence", is_found(at, words, key_of(closing) if closing else key)
    if words.endswith("authentic"):
        minor = sound(tonic - 3) in at.harmony.sounds
        mode = (key_of(closing) if closing else key).minor
        yield "mode", minor == mode or "The tonic chord is" in at.entry["reason"]
    for sign in signs.split(", "):
        yield from CADENCES.judge(at, sign)
    voices, _, evaded = voices.partition(", but ")
    yield from CADENCES.judge(at, voices)
    if evaded:
        yield from CADENCES.judge(at, evaded)


@says("(on the downbeat|on a strong beat|on a beat|off the beat)")
def _metre(at, words):
    places = ("on the downbeat", "on a strong beat", "on a beat", "off the beat")
    weakness = min(at.piece.weakness(at.start), 3)
    yield "metre", places[weakness] == words or (words == "on a beat" and weakness < 3)


@says("under a fermata")
def _fermata(at):
    yield "fermata", _has_fermata(at.piece, at.start, _harmony_end(at))


@says("as the last harmony")
def _last(at):
    yield "what comes before and after", _harmony_end(at) > at.piece.end - NEAR


def _reaches_root(at):
    soon = at.piece.during(at.start, at.start + 2 * at.piece.beat_length(at.start))
    return any(sound(note.name) == sound(at.harmony.root) and note not in at.lowest for note in soon)


@says("{pitch} in the bass and {pitch} (on top|in the top part)(, which reaches the root within a beat)?")
def _outer_voices(at, bass, top, where, later):
    yield "bass", any(note in at.basses for note in at.called(bass))
    order = (lambda note: note.midi) if where == "on top" else (lambda note: (-note.staff, note.midi))
    yield "top voice", any(max(moment, key=order).pitch == top for moment in at.moments)
    yield "top voice", any(len(moment) > 1 for moment in at.moments)
    if later:
        yield "top voice", _reaches_root(at)
    elif at.entry["type"] == "PAC":
        yield "cadence", any(sound(note.name) == sound(at.harmony.root) for note in at.called(top))


@says("{pitch} in the bass")
def _bass_alone(at, bass):
    yield "bass", any(note in at.basses for note in at.called(bass))


@says(
    "(printed chords and )?{pitch} in the (?:melody|only line that sounds)(, which reaches the root within a beat)?"
)
def _one_line(at, printed, pitch, later):
    yield "notes named", bool(at.called(pitch))
    arrival = at.piece.moments(at.start, min(at.end, at.start + at.piece.bar_length(at.start)))
    yield "bass", all(len({note.midi for note in moment}) == 1 for moment in arrival)
    if printed:
        yield "printed chord", bool(at.symbols)
    if later:
        yield "top voice", sound(at.harmony.root) in at.sounds


@says("printed chords and no melody")
def _chart(at):
    yield "printed chord", bool(at.symbols) and not at.notes


@says("no new note written")
def _no_note(at):
    yield "notes named", all(note.start < at.start - NEAR for note in at.notes)


@says("the phrase goes on without closing")
def _goes_on(at):
    yield "what comes before and after", at.piece.end > at.start + at.piece.beat_length(at.start)


@says("It is imperfect because a leading-tone chord stands in for V")
def _from_leading_tone(at):
    yield "cadence", sound(approach(at).harmony.root) == sound(at.known["tonic"] + 5)


@says("It is imperfect because the (dominant|tonic) is inverted")
def _inverted(at, which):
    chord = approach(at) if which == "dominant" else at
    yield "inversion", chord.harmony.inversion > 0


@says("It is imperfect because the melody does not land on the tonic")
def _melody_elsewhere(at):
    """False where the highest note is the tonic, in the highest part, from the arrival to the chord's end."""
    tops = [moment[-1] for moment in at.moments]
    tonic = sound(at.known["tonic"])
    sung = [note for note in at.notes if note.staff == 0 and note not in tops]
    yield "top voice", any(sound(note.name) != tonic for note in tops + sung) or not tops


@says("The tonic chord is (major), with a Picardy third()")
@says("The tonic chord is (major|minor)(?: for the moment)?, borrowed from {key}")
def _other_mode(at, mode, source):
    goal = at.readings[-1]
    third = goal.key.tonic + (4 if mode == "major" else -3)
    yield "mode", sound(third) in at.sounds and goal.key.minor == (mode == "major")
    if source:
        yield "mode", key_of(source) == Key(goal.key.tonic, mode == "minor")


def _arrival(at, bars, bar):
    """The claims that every phrase makes. Its length may count an upbeat or the bar of an elision, or not."""
    piece, arrival = at.piece, at.entry["arrival"]
    yield "bar number", piece.is_in_bar(arrival, bar)
    spanned = piece.bars[piece.bar_index(at.start) : piece.bar_index(max(arrival, at.end - 2 * NEAR)) + 1]
    length = sum(
        (min(at.end, each["end"]) - max(at.start, each["start"])) / piece.bar_length(each["start"])
        for each in spanned
    )
    yield "phrase", abs(length - int(bars)) <= 1 + NEAR


def _signs(at, fermata, sign):
    arrival = at.piece.chord(at.piece.chord_index(at.entry["arrival"]))
    if fermata:
        yield from _fermata(arrival)
    if sign:
        yield from CADENCES.judge(at, sign)


@says(
    r"An? (\d+)-bar phrase that ends with an? {cadence} cadence in {key} at bar {bar}(, under a fermata)?(?:; {rest})?"
)
def _phrase(at, bars, words, key, bar, fermata, sign):
    yield from _arrival(at, bars, bar)
    yield "cadence", is_found(at.piece.chord(at.piece.chord_index(at.entry["arrival"])), words, key_of(key))
    yield from _signs(at, fermata, sign)


@says(
    r"An? (\d+)-bar phrase that ends on {numeral} in {key} at bar {bar}(, without a cadence)?"
    "(, under a fermata)?(?:; {rest})?"
)
def _open_phrase(at, bars, figure, key, bar, without, fermata, sign):
    arrival = at.piece.chord(at.piece.chord_index(at.entry["arrival"]))
    yield from _arrival(at, bars, bar)
    yield "numeral and key", at.read(figure, key_of(key)) in arrival.readings
    if without:
        yield "cadence", arrival.index not in at.piece.cadences
    yield from _signs(at, fermata, sign)


@says(r"the next phrase begins at that same moment \(an elision\)")
def _elision(at):
    yield "phrase", any(other["start"] == at.entry["arrival"] for other in at.piece.said["phrases"])


@says("the melody rests")
def _rests(at):
    """Some upper voice that sounded at the arrival has fallen silent before the next phrase, or as it begins."""
    before, after = ({note[-2:] for note in at.piece.sounding(at.end + side * 3 * NEAR)} for side in (-1, 1))
    last = before & after
    earlier = at.piece.during(at.entry["arrival"] - at.piece.beat_length(at.end), at.end)
    yield "phrase", any(note[-2:] not in last for note in earlier) or not earlier


@says("the melody pauses on a long note")
def _pauses(at):
    beat, held = at.piece.beat_length(at.entry["arrival"]), at.piece.during(at.entry["arrival"], at.end)
    yield "phrase", any(note.end - note.start > 1.5 * beat - NEAR for note in held)


@says("the section ends")
def _section(at):
    last, following = at.piece.bar(at.end - 2 * NEAR), at.piece.bar(at.end)
    marked = last["closes"] or following["opens"] or last is at.piece.bars[-1]
    yield "phrase", marked and at.end > min(last["end"], at.piece.end) - NEAR
