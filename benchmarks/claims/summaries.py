"""The sentences of a chord's summary."""

from itertools import groupby

from benchmarks.claims import cadences, changes, voices
from benchmarks.claims.grammar import Grammar
from benchmarks.claims.piece import NEAR
from benchmarks.claims.theory import (
    DEGREES,
    POSITIONS,
    QUALITIES,
    Key,
    fifths,
    items,
    key_of,
    named,
    sound,
    sounds,
    steps,
)
from benchmarks.claims.voices import DOWN, UP

SUMMARIES = Grammar()
says = SUMMARIES.says
_NEARBY = 4  # bars
_IDENTITY = "{numeral}(?:, the ([a-z -]+))? in {key}"


def _identity(at, figure, degree, key):
    own = at.harmony
    yield "numeral and key", at.read(figure, key_of(key)) == own
    if degree:
        leads = own.root == own.key.tonic + 5
        right = "leading-tone chord" if leads else DEGREES[steps(own.key.tonic, own.root)]
        if right == "dominant" and own.key.tonic + 5 not in own.tones and "sus" not in at.chord["symbol"]:
            right = "minor dominant"
        yield "scale membership", degree == right and own.tones <= own.key.scale


def _quality(at, notes, kind):
    own, names = at.harmony, named(notes)
    yield "notes named", set(names) <= at.names
    origin = own.local - 4 if own.is_augmented_sixth else own.root
    intervals = {(pitch - sound(origin)) % 12 for pitch in own.sounds}
    yield "chord quality", intervals == QUALITIES.get(kind.removesuffix(" chord"))
    yield "spelling", set(names) <= own.tones or "enharmonically" in at.entry["summary"]


@says("{notes} make an? ([A-Za-z -]+): " + _IDENTITY)
def _complete(at, notes, kind, *identity):
    yield from _quality(at, notes, kind)
    yield "chord members", sounds(named(notes)) == at.harmony.sounds
    yield from _identity(at, *identity)


@says("{notes} (?:alone stands|stand) for an? (.+?)(?: that is incomplete| without its (.+))?: " + _IDENTITY)
def _incomplete(at, notes, kind, lacks, *identity):
    own = at.harmony
    yield from _quality(at, notes, kind)
    yield "chord members", sounds(named(notes)) == own.sounds & at.sounds != own.sounds
    if lacks:
        yield "chord members", sounds(map(own.member, items(lacks))) == own.sounds - at.sounds
    yield from _identity(at, *identity)


@says("None of its notes is written here, but the harmony is taken to be " + _IDENTITY)
def _unwritten(at, *identity):
    yield "notes named", not at.sounds & at.harmony.sounds
    yield from _identity(at, *identity)


@says("The chord (is printed, as a symbol|comes from the figured bass), and is read as " + _IDENTITY)
def _printed(at, source, *identity):
    yield "printed chord", bool(at.symbols if "symbol" in source else at.piece.figures)
    yield "printed chord", at.is_asked_for(at.harmony.root)
    yield from _identity(at, *identity)


@says("Of its notes, the score writes {notes}")
def _written(at, notes):
    yield "notes named", set(named(notes)) <= at.names
    yield "chord members", sounds(named(notes)) == at.harmony.sounds & at.sounds


@says("The printed chord stands on {note}, so it is in {position}")
def _printed_bass(at, note, position):
    yield "printed chord", any(tones[0] == fifths(note) for tones in at.symbols)
    yield (
        "inversion",
        sound(fifths(note)) == sound(at.harmony.bass) and POSITIONS[at.harmony.inversion] == position,
    )


@says("The printed symbol also has {notes}, which the numeral leaves out")
def _colours(at, notes):
    yield "printed chord", any(sounds(named(notes)) <= sounds(tones) for tones in at.symbols)
    yield "chord members", not sounds(named(notes)) & at.harmony.sounds


@says("The score spells {notes} enharmonically, as {notes}")
def _respelled(at, tones, notes):
    yield "spelling", set(named(tones)) <= at.harmony.tones and sounds(named(tones)) == sounds(named(notes))
    names = set(named(notes))
    yield "spelling", names <= at.names - at.harmony.tones and sounds(names) <= at.harmony.sounds


@says("It is taken to be in {position}, although the lowest note here is {note}")
def _other_bass(at, position, note):
    yield "inversion", POSITIONS[at.harmony.inversion] == position
    yield "bass", fifths(note) in {low.name for low in at.lowest} - {at.harmony.bass}


@says("With {note} (in the bass|as its lowest note), it is in {position}")
def _inversion(at, note, where, position):
    yield "bass", fifths(note) in {low.name for low in (at.basses if where == "in the bass" else at.lowest)}
    yield (
        "inversion",
        sound(fifths(note)) == sound(at.harmony.bass) and POSITIONS[at.harmony.inversion] == position,
    )


@says("Outside the chord, {rest}")
def _outside(at, clauses):
    for clause in clauses.split("; "):
        yield from SUMMARIES.judge(at, clause)


def _are_outside(at, notes):
    yield "notes named", set(named(notes)) <= at.names
    yield "chord members", not sounds(named(notes)) & at.harmony.sounds


_KINDS = (
    "suspension|retardation|pedal point|appoggiatura|accented passing note|passing note|neighbour note"
    "|incomplete neighbour|escape tone|anticipation|sustained note"
)
_DEFINITIONS = (
    ", carried over from the chord before and resolving (?:down|up) by step"
    "|, accented and resolving by step|, arriving ahead of the next chord"
)


def is_ornament(at, name, kind):
    claim = "preparation" if kind in ("suspension", "retardation") else "non-chord tone"
    return claim, any(voices.acts_as(at, note, kind) for note in at.called(name))


def _has_figure(at, notes, figure):
    """Whether one of the notes makes the figure's first interval with a bass, or as the bass with a note above."""
    interval = (int(figure.partition("-")[0]) - 1) % 7
    return any(
        any(steps(low.name, note.name) == interval for low in at.basses if low.midi < note.midi)
        or (note in at.basses and any(steps(note.name, high.name) == interval for high in at.notes))
        for note in notes
    )


@says(rf"{{notes}} (?:is an?|are) ({_KINDS})s?(?: \((\d-\d)\))?(?:{_DEFINITIONS})?")
def _ornaments(at, notes, kind, figure):
    yield from _are_outside(at, notes)
    yield from (is_ornament(at, name, kind) for name in items(notes))
    if figure:
        yield "suspension figure", _has_figure(at, at.called(notes), figure)


@says("{notes} (?:is|are) held into the next chord as a chord tone")
def _held_on(at, notes):
    yield from _are_outside(at, notes)
    yield "chord members", sounds(named(notes)) <= at.after.harmony.sounds
    yield "non-chord tone", sounds(named(notes)) <= {n.midi % 12 for n in at.notes if n in at.after.notes}


@says("{notes} fits? none of the usual kinds of non-chord tone")
def _unclassed(at, notes):
    yield from _are_outside(at, notes)
    for name in items(notes):
        yield "non-chord tone", not all(voices.is_plain_ornament(at, note) for note in at.called(name))


@says(
    r"Between the bass and (?:an upper voice, the interval moves|upper voices, the intervals move) (\d-\d.*)"
)
def _figures(at, figures):
    for figure in items(figures):
        yield "suspension figure", _has_figure(at, at.notes, figure)


@says("It lies within a (?:(tonic|dominant) )?pedal point that begins at {place}")
@says("Here a (?:(tonic|dominant) )?pedal point begins()")
def _pedal(at, degree, place):
    pedal = next(
        each for each in at.piece.said["pedals"] if each["start"] < at.end and at.start < each["end"]
    )
    note = fifths(pedal["pitch"])
    yield "bar number", at.piece.is_at(pedal["start"], place) if place else pedal["start"] == at.start
    bar = at.piece.bar_length(at.start)
    around = at.piece.moments(max(pedal["start"], at.start - bar), min(pedal["end"], at.end + bar))
    yield "pedal point", any(moment[0].midi % 12 == sound(note) for moment in around)
    if degree:
        yield "pedal point", sound(note) == sound(at.harmony.key.tonic + (degree == "dominant"))


@says(
    "It is a cadential six-four: the notes of a tonic chord over the bass of its dominant, which they delay"
)
def _cadential(at):
    own = at.harmony
    yield "six-four", own.inversion == 2 and at.has_in_bass(own.bass)
    coming = at.piece.chords_in(at.end, at.end + 2 * at.piece.bar_length(at.start))
    yield "resolution", any(chord.harmony.is_five_of(own.root) for chord in coming)


@says(r"It is a pedal \(neighbour\) six-four: the bass stays while the notes above it move")
def _pedal_six_four(at):
    yield "six-four", at.harmony.inversion == 2
    yield "bass", all(chord.has_in_bass(at.harmony.bass) for chord in (at.before, at, at.after))
    yield "six-four", all(side.harmony.sounds != at.harmony.sounds for side in (at.before, at.after))


@says("It is a passing six-four: the bass moves through it by step")
def _passing_six_four(at):
    yield "six-four", at.harmony.inversion == 2
    lines = ((a, b, c) for a in at.before.basses for b in at.basses for c in at.after.basses)
    yield "bass", any(voices.step(a, b) == voices.step(b, c) != 0 for a, b, c in lines)


@says("It is a common-tone diminished seventh: it shares {note} with the chord that it decorates")
def _common_tone(at, note):
    yield "chord quality", {(pitch - sound(fifths(note))) % 12 for pitch in at.harmony.sounds} == {0, 3, 6, 9}
    yield "notes named", fifths(note) in at.names and sound(fifths(note)) in at.after.sounds
    yield "resolution", not at.after.harmony.is_cadential


@says(
    r"It is an applied \(secondary\) (dominant|leading-tone chord), which treats {numeral} as a tonic for a moment"
)
def _applied(at, role, target):
    tonic = at.read(target).root
    yield "applied chord", at.harmony.leads_to(tonic) and at.harmony.is_five_of(tonic) == (role == "dominant")


@says("It is borrowed from the key of {numeral}")
def _borrowed(at, target):
    goal = at.read(target)
    yield "scale membership", at.harmony.tones <= Key(goal.root, goal.root - 3 in goal.tones).wide_scale


@says("It is the Neapolitan, the major chord on the lowered second degree")
def _neapolitan(at):
    root = at.harmony.key.tonic - 5
    yield "chord quality", at.harmony.tones == {root, root + 4, root + 1}


@says("{note} is a Picardy third: it ends a minor key on a major chord")
def _picardy(at, note):
    key = at.harmony.key
    yield "mode", key.minor and fifths(note) == key.tonic + 4 and fifths(note) in at.names and not at.after


@says("{note} is the raised sixth degree, as in the melodic minor scale")
def _raised_sixth(at, note):
    key = at.harmony.key
    yield "scale membership", key.minor and fifths(note) == key.tonic + 3 and fifths(note) in at.names


@says("It borrows {notes} from {key}, which is called mixture")
def _mixture(at, notes, source):
    key, names = at.harmony.key, set(named(notes))
    yield "mode", key_of(source) == Key(key.tonic, not key.minor)
    yield "notes named", names <= at.names
    yield "scale membership", names <= key_of(source).scale - key.scale


@says("{note} and {note} resolve outwards to {note}")
def _outwards(at, low, high, goal):
    yield "resolution", voices.resolves(at, low, goal, DOWN) and voices.resolves(at, high, goal, UP)
    yield "bass", any(note in at.basses for note in at.called(low))


@says("(.+ (?:rises to|falls to|is) [A-G][#b]*)(?:, and )(.+ (?:rises|falls) to [A-G][#b]*)")
def _both(at, first, second):
    yield from SUMMARIES.judge(at, first)
    yield from SUMMARIES.judge(at, second)


@says("{note} (rises|falls) to {note}")
def _moves(at, note, verb, goal):
    yield "resolution", voices.resolves(at, note, goal, UP if verb == "rises" else DOWN)


@says(
    "the leading tone(?: of {numeral})?, {note}, rises to {note}", "the leading tone of {numeral} is {note}()"
)
def _leading_tone(at, target, note, goal):
    tonic = at.read(target).root if target else at.harmony.key.tonic
    yield "notes named", fifths(note) in at.names
    respelled = "enharmonically" in at.entry["summary"] and sound(fifths(note)) == sound(tonic + 5)
    yield "chord members", fifths(note) == tonic + 5 or respelled
    if goal:
        yield from _moves(at, note, "rises", goal)


@says("the seventh, {note}, falls to {note}")
def _seventh(at, note, goal):
    yield "chord members", sound(fifths(note)) == sound(at.harmony.member("seventh"))
    yield from _moves(at, note, "falls", goal)


def _makes(at, key, words, goal, own_key):
    """A cadence "on" a chord that is not the key's own tonic or dominant is in the key that this implies."""
    key = key_of(own_key) if own_key else key
    if goal:
        chord = at.read(goal, key)
        yield "numeral and key", chord in at.readings
        key = Key(chord.root - (words == "half" and not chord.is_cadential), False)
    yield "cadence", cadences.is_found(at, words, key)


_CADENCE = "an? {cadence} cadence(?: on {numeral})?(?: in {key})?"


@says("It is the goal of " + _CADENCE)
def _goal(at, *cadence):
    yield from _makes(at, at.harmony.key, *cadence)


@says("The cadence that was due here is evaded")
def _evaded(at):
    yield (
        "cadence",
        any(cadences.is_found(at, "evaded", each.key) for each in at.readings + at.before.readings),
    )


@says("A phrase ends on it, with no cadence")
def _phrase_end(at):
    arrivals = (phrase["arrival"] for phrase in at.piece.said["phrases"])
    yield "phrase", at.index not in at.piece.cadences and any(at.start <= time < at.end for time in arrivals)


@says("It ends the piece")
def _ends(at):
    yield "what comes before and after", at.end > at.piece.end - NEAR


@says("(The same harmony goes on as|It resolves to|It moves to) {reading}(?:, making " + _CADENCE + ")?")
def _course(at, verb, goal, words, *rest):
    own, after = at.harmony, at.after.harmony
    yield "what comes before and after", at.read(goal) in at.after.readings
    if verb == "It resolves to":
        yield "resolution", own.leads_to(after.root) and not after.is_cadential
    elif verb != "It moves to":
        triads = [sounds(map(each.member, ("root", "third", "fifth"))) for each in (own, at.read(goal))]
        yield "chord members", triads[0] == triads[1] and own.is_cadential == after.is_cadential
    if words:
        yield from _makes(at.after, own.key, words, *rest)


@says("It is a pivot chord: it is also {numeral} in {key}, the key that the music is leaving")
def _pivot(at, figure, key):
    yield from changes.is_pivot(at, at.read(figure, key_of(key)), at.harmony)


@says("The key changes here from {key}, with no pivot chord")
def _direct(at, key):
    yield "pivot", at.before.harmony.key == key_of(key) != at.harmony.key and not at.chord["pivot"]


@says("((?:Enharmonic modulation|Common-tone modulation|Change of) .+)")
def _change(at, sentence):
    yield from changes.CHANGES.judge(at, sentence)


@says("The key is (shown by the key signature and|shown|established) by {rest}")
def _established(at, how, evidence):
    if how == "established":
        yield (
            "cadence",
            "half" not in evidence
            and (evidence != "this cadence" or at.piece.cadences[at.index]["type"] != "HC"),
        )
    if "signature" in how:
        yield "key signature", at.has_signature(at.harmony.key)
    yield from SUMMARIES.judge(at, evidence)


@says("this cadence")
def _this_cadence(at):
    yield (
        "cadence",
        bool(cadences.confirming(at.piece, at.harmony.key, at.start, at.end, cadences.TYPES.values())),
    )


@says("an? {cadence} cadence in bar {bar}")
def _that_cadence(at, words, bar):
    yield "cadence", cadences.is_in_bar(at.piece, words, at.harmony.key, bar)


@says("{numeral} going to {numeral} in bar {bar}")
def _dominant_to_tonic(at, first, second, bar):
    piece, tonic = at.piece, at.harmony.key.tonic
    known = at.piece.said.setdefault("places", {})
    if (sought := (at.read(first), at.read(second), bar)) not in known:
        goals = (
            piece.chord(i)
            for i, chord in enumerate(piece.chords)
            if i and piece.is_in_bar(chord["start"], bar)
        )
        known[sought] = any(
            sought[1] in goal.readings and sought[0] in goal.before.readings for goal in goals
        )
    yield "bar number", known[sought]
    yield "resolution", at.read(first).leads_to(tonic) and at.read(second).root == tonic


@says("The key fits the key signature, but no cadence in this passage confirms (it)")
@says("No cadence in this passage confirms the key, so it rests on the notes (around)")
def _unconfirmed(at, last_word):
    """The passage is this stay in the key, with the pivot that leaves it."""
    key, reach = at.harmony.key, _NEARBY * at.piece.bar_length(at.start)
    if last_word == "it":
        yield "key signature", at.has_signature(key)
    around = groupby(at.piece.chords_in(at.start - reach, at.end + reach), lambda chord: chord.harmony.key)
    stay = next(run for run in (list(run) for _, run in around) if run[-1].index >= at.index)
    yield "cadence", not cadences.confirming(at.piece, key, stay[0].start, stay[-1].end + NEAR)


@says("The music that (follows) is not tonal", "It follows music that is not (tonal)")
def _beside_no_key(at, word):
    time = at.end if word == "follows" else at.start - NEAR
    yield (
        "what comes before and after",
        any(each["start"] <= time < each["end"] for each in at.piece.said["not_tonal"]),
    )


@says("The score has {notes}")
def _all_notes(at, notes):
    yield "notes named", set(named(notes)) <= at.names and sounds(named(notes)) == at.sounds


@says("The reading {reading} is only the nearest label, and says nothing of a function")
def _nearest_label(at, text):
    yield "numeral and key", at.read(text) == at.harmony


@says("Bars? {bar}(?: to {bar})? (?:is|are) not tonal, so no key is established here")
def _not_tonal(at, first, last):
    stretch = next(each for each in at.piece.said["not_tonal"] if each["start"] <= at.start < each["end"])
    yield "bar number", at.piece.is_in_bar(stretch["start"], first)
    yield "bar number", at.piece.is_in_bar(stretch["end"] - 2 * NEAR, last or first)


@says("The key is pinned here, so it was given and not found")
def _pinned(at):
    yield "numeral and key", at.chord["pinned"]
