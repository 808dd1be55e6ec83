"""The sentences on why a rival reading was not chosen."""

from benchmarks.claims import cadences, summaries
from benchmarks.claims.grammar import OPINION, Grammar
from benchmarks.claims.piece import NEAR
from benchmarks.claims.theory import fifths, key_of, named, sound, sounds

WHY_NOT = Grammar()
says = WHY_NOT.says
_ODDS = "(?:only just|a little|thousands of times|about [a-z ]+ times) likelier|about twice as likely"
_NETWORK = "the network(?: that learns the notes' roles)?"
_ROLE = "(?:the {member}|a note) of {reading}"


def _one_of_ours(at, text):
    """The reading that a sentence names, which must be the chord's own or the rival."""
    chord = at.read(text)
    if chord not in (at.harmony, at.rival):
        raise ValueError(f"{text} is neither reading")
    return chord


def _the_other(at, chord):
    return at.rival if chord == at.harmony else at.harmony


def _is_member(at, note, member, text):
    chord = _one_of_ours(at, text)
    return "chord members", sound(fifths(note)) in (
        sounds([chord.member(member)]) if member else chord.sounds
    )


@says("(?:the reading|on the other side,|in favour of (?:[^,]+),) {rest}", "the notes rule it out: {rest}")
def _opening(at, clause):
    yield from WHY_NOT.judge(at, clause)


@says(f"{{reading}} is (?:{_ODDS})(?:, mainly because | as the chord begins, but ){{rest}}")
@says(f"{{reading}} is (?:{_ODDS}), mainly on the learned roles of the notes(?:: {{rest}})?")
@says(f"{{reading}} is (?:{_ODDS})()")
def _verdict(at, text, clause):
    _one_of_ours(at, text)
    yield OPINION
    if clause:
        yield from WHY_NOT.judge(at, clause)


@says("{note} sounds (throughout|for most of the chord|here) and is " + _ROLE + ", but is not in {reading}")
def _heard(at, note, length, member, own, other):
    yield "notes named", fifths(note) in at.names
    yield _is_member(at, note, member, own)
    yield "chord members", sound(fifths(note)) not in _one_of_ours(at, other).sounds
    covered, reached = 0.0, at.start
    for each in sorted(each for each in at.notes if sound(each.name) == sound(fifths(note))):
        covered += max(0.0, min(each.end, at.end) - max(each.start, reached))
        reached = max(reached, each.end)
    if length != "here":
        yield "length", covered > (at.end - at.start) * (1 if length == "throughout" else 0.5) - 2 * NEAR


@says("{reading} needs {note}, but the score has {notes}")
def _other_form(at, text, needed, notes):
    yield "chord members", fifths(needed) in _one_of_ours(at, text).tones
    yield "notes named", sound(fifths(needed)) not in at.sounds and set(named(notes)) <= at.names


@says("{note}, " + _ROLE + ", is not played here")
def _absent(at, note, member, text):
    yield _is_member(at, note, member, text)
    yield "notes named", sound(fifths(note)) not in at.sounds


@says("the printed harmony calls for {note}, " + _ROLE)
def _called_for(at, note, member, text):
    yield _is_member(at, note, member, text)
    yield "printed chord", at.is_asked_for(fifths(note))


@says("{note} can be heard as an? ([a-z ]+), not as " + _ROLE)
def _ornament(at, note, kind, member, text):
    yield _is_member(at, note, member, text)
    yield summaries.is_ornament(at, note, kind)


@says("the score writes {note}, as {reading} does, where {reading} would have {note}")
def _spelling(at, note, own, other, respelled):
    yield "spelling", fifths(note) in at.names & _one_of_ours(at, own).tones
    yield "spelling", fifths(respelled) in _one_of_ours(at, other).tones - at.names


@says("(the printed harmony stands on|the lowest note is|the lowest note as the chord begins is) {note}"
      "(?:, but {reading} needs {note} in the bass)?")  # fmt: skip
def _bass(at, how, note, text, needed):
    if "printed" in how:
        yield "printed chord", bool(at.symbols or at.piece.figures) and at.has_in_bass(fifths(note))
    else:
        first = [low for low in at.moments[0] if low.midi == at.moments[0][0].midi]
        yield "bass", fifths(note) in {low.name for low in (first if "begins" in how else at.lowest)}
    other = _one_of_ours(at, text) if text else at.rival
    yield (
        "inversion",
        sound(other.bass) != sound(fifths(note)) and (not needed or other.bass == fifths(needed)),
    )


@says("{notes} (?:is|are) in the scale of {key}, but not of {key}")
def _scale(at, notes, key, other):
    names = set(named(notes))
    yield "notes named", names <= at.names
    yield "scale membership", names <= key_of(key).scale - key_of(other).wide_scale


@says("{key} is (confirmed|suggested) by (?:this cadence|an? {cadence} cadence in bar {bar})")
def _confirmed(at, key, verb, words, bar):
    piece, key = at.piece, key_of(key)
    kind = cadences.TYPES[words] if bar else piece.cadences[at.index]["type"]
    yield "cadence", verb == "suggested" or kind != "HC"
    if bar:
        yield "cadence", cadences.is_in_bar(piece, words, key, bar)
    else:
        yield "cadence", bool(cadences.confirming(piece, key, at.start, at.end, cadences.TYPES.values()))


@says("the key signature is that of {key}, not of {key}")
def _signature(at, key, other):
    yield "key signature", at.has_signature(key_of(key)) and key_of(key).signature != key_of(other).signature


@says(
    "the metre and the texture suggest a new chord (here|where this one ends), and {reading} would bring none"
)
def _no_new_chord(at, where, text):
    beside = at.before if where == "here" else at.after
    yield "what comes before and after", beside.harmony.sounds_like(_one_of_ours(at, text))
    yield OPINION


@says("the metre and the texture give little reason to part this chord from the one (before|after)")
def _no_parting(at, side):
    yield (
        "what comes before and after",
        any(map(getattr(at, side).harmony.sounds_like, (at.rival, at.harmony))),
    )
    yield OPINION


@says("{reading} would be one harmony with the chord (before|after), which saves a change of chord")
def _one_harmony(at, text, side):
    chord, beside = _one_of_ours(at, text), getattr(at, side).harmony
    yield (
        "what comes before and after",
        beside.sounds_like(chord) and not beside.sounds_like(_the_other(at, chord)),
    )


@says("{reading} is a chord of the scale, and {reading} is a rarer, (chromatic|applied) one")
def _diatonic(at, own, other, kind):
    own, other = _one_of_ours(at, own), _one_of_ours(at, other)
    yield "scale membership", own.tones <= own.key.scale
    yield "scale membership", "/" in other.figure if kind == "applied" else not other.tones <= other.key.scale


@says("root position is the more usual")
def _root_position(at):
    yield (
        "inversion",
        at.harmony.sounds == at.rival.sounds and 0 in (at.harmony.inversion, at.rival.inversion),
    )


@says("the model expects {reading} more than {reading} (?:after {numeral})?(?: and )?(?:before {numeral})?")
def _expected(at, own, other, before, after):
    key = _one_of_ours(at, own).key
    _one_of_ours(at, other)
    for figure, side in ((before, at.before), (after, at.after)):
        if figure:
            yield "what comes before and after", at.read(figure, key) in side.readings
    yield OPINION


@says("the chords on each side are in {key}, and a key is not left lightly")
def _stays(at, key):
    yield "what comes before and after", at.before.harmony.key == at.after.harmony.key == key_of(key)


@says(_NETWORK + " hears {note} as (a chord tone|an ornament|the root|the (?:true )?bass)")
def _hears(at, note, role):
    yield "notes named", fifths(note) in at.names
    if role == "the root":
        yield "chord members", sound(fifths(note)) in sounds((at.harmony.root, at.rival.root))
    yield OPINION


@says("{reading} is another name for the same chord")
def _other_name(at, text):
    yield "chord members", _one_of_ours(at, text).sounds_like(at.harmony)


@says("{reading} is right too: it is the pivot chord's name in the old key")
def _old_name(at, text):
    old = _one_of_ours(at, text)
    yield "pivot", old.sounds_like(at.harmony) and old.key.sounds_like(at.before.harmony.key)


@says(
    "{reading} is another school's name for (?:this cadential six-four: that school|the start of this chord: ours) "
    "hears the sixth and the fourth as notes that delay the dominant"
)
def _other_school(at, text):
    dominant, six_four = sorted((_one_of_ours(at, text), at.harmony), key=lambda chord: chord.is_cadential)
    yield "six-four", six_four.is_cadential and dominant.is_five_of(six_four.root)
    if dominant == at.harmony:
        yield (
            "six-four",
            all(sound(note.name) != sound(dominant.root + 1) for note in at.piece.sounding(at.start)),
        )


@says("{note} sounds, and it has another form of that letter")
def _altered(at, note):
    yield "notes named", fifths(note) in at.names
    yield (
        "chord members",
        any(tone != fifths(note) and (tone - fifths(note)) % 7 == 0 for tone in at.rival.tones),
    )


@says("it leaves out {note}")
def _left_out(at, note):
    yield "notes named", fifths(note) in at.names
    yield "chord members", sound(fifths(note)) not in at.rival.sounds


@says("it needs {note}, which is not played here")
def _needs(at, note):
    yield "notes named", sound(fifths(note)) not in at.sounds
    yield "chord members", fifths(note) in at.rival.tones


@says("the printed harmony names {symbol}, and it is followed")
def _followed(at, _):
    yield "printed chord", at.is_asked_for(at.harmony.root)


WHY_NOT.opinions(
    "the (?:lengths, accents and motion of the notes suit|bass line here and around suits) {reading} better",
    "the notes here and around, taken as degrees of a scale, suit {reading} better",
    "the chords then change where the metre and the texture suggest, which favours {reading}",
    "the model takes {reading} for the more usual chord in such a place",
    "the model finds the progression more usual with {reading}",
    "the changes of key that are possible nearby suit {reading} better",
    "more of the possible analyses of the chords around have {reading} here",
    "the chords here make a more usual progression in {key} than in {key}",
    _NETWORK + " (?:favours {reading}|hears the notes in {key} more than in {key})",
    "the notes rule it out over the longer stretch for which it would hold",
    "the model's own choice was {reading}, and the notes correct that to {reading}",
    "{reading} is the likelier over the chord as a whole",
    "so small a lead does not move a chord out of {key}",
    "so brief a lead is smoothed away, to keep the analysis steady",
    "so slight a stay in {key} is heard as a tonicization",
    "the model first heard a slight stay in another key, and its chords are only renamed in this one",
    "{reading} is the likelier when the repeats of this passage are heard with it",
)
