"""The sentences of ``--level keys`` and ``--level functions``."""

from itertools import groupby, pairwise

from benchmarks.claims import cadences, changes
from benchmarks.claims.grammar import Grammar
from benchmarks.claims.piece import NEAR
from benchmarks.claims.theory import DEGREES, fifths, items, key_of, named, sound, sounds, steps

LEVELS = Grammar()
says = LEVELS.says
_MOVES = ("", "up a step", "up a third", "down a fifth", "down a fourth", "down a third", "down a step")
_SHIFTS = {"a step higher": 1, "a third higher": 2, "a third lower": 5, "a step lower": 6}


def _key(at):
    return key_of(at.entry["key"])


def _chords(at):
    return at.piece.chords_in(at.start, at.end)


def _with_arrival(at):
    """An elided cadence arrives just as its span ends."""
    return at.piece.chords_in(at.start, at.end + NEAR)


def _is(at, figure, chord):
    """Whether a numeral, in the span's key, names that chord of the analysis."""
    return chord is not None and at.read(figure, _key(at)).sounds_like(chord.harmony)


def _named_chords(at, figures):
    """The numerals' chords, after the claim that the span has each."""
    figures = [figure for figure in items(figures) if figure != "other chords"]
    found = all(any(_is(at, figure, chord) for chord in _with_arrival(at)) for figure in figures)
    return ("numeral and key", found), [at.read(figure, _key(at)) for figure in figures]


def _has_cadence(at, words, key, chords):
    return "cadence", any(cadences.is_found(chord, words, key) for chord in chords)


@says("{key} is the home key: the (?:tonal )?music {rest}")
def _home(at, key, why):
    key, piece = key_of(key), at.piece
    ends = {"begins": piece.chord(0).harmony.key, "ends": piece.chord(len(piece.chords) - 1).harmony.key}
    spans = [span for span in piece.said["levels"] if span["row"] == "key" and span["key"]]
    heard = {"begins": key_of(spans[0]["key"]), "ends": key_of(spans[-1]["key"])}
    where, _, more = why.partition(" in it")
    for verb in items(where):
        yield "numeral and key", key.sounds_like(ends[verb]) or key.sounds_like(heard[verb])
    if more == ", and ends on the same tonic":
        yield "numeral and key", sound(heard["ends"].tonic) == sound(key.tonic)
    elif more == ", and it has the opening key signature":
        yield "key signature", piece.chord(0).has_signature(key)
    elif more:
        rival = key_of(more.removeprefix(", and spends at least as long in it as in "))
        own, other = (
            sum(s["end"] - s["start"] for s in spans if key_of(s["key"]) == k) for k in (key, rival)
        )
        yield "length", own >= other


LEVELS.opinions("Its chords and scales are not those of a major or minor key")


@says("The home key returns")
def _returns(at):
    home = key_of(at.piece.said["home"])
    earlier = (span for span in at.piece.said["levels"] if span["row"] == "key" and span["start"] < at.start)
    yield "numeral and key", _key(at).sounds_like(home)
    yield (
        "what comes before and after",
        any(span["key"] and key_of(span["key"]).sounds_like(home) for span in earlier),
    )


@says("{key} is the (raised |lowered )?([A-Za-z]+|leading tone)(?: (major|minor))? of {key}")
def _relation(at, key, altered, name, mode, home):
    key, home = key_of(key), key_of(home)
    yield "numeral and key", key == _key(at) and home == key_of(at.piece.said["home"])
    if mode:
        yield "mode", key.minor == (mode == "minor")
    tonics = {"parallel": home.tonic, "Neapolitan": home.tonic - 5, "leading tone": home.tonic + 5}
    tonics |= {"relative": home.tonic + (-3 if home.minor else 3), "subtonic": home.tonic - 2}
    natural = range(home.signature - 1, home.signature + 6)
    tonics = {DEGREES[steps(home.tonic, note)]: note for note in natural} | tonics
    shift = {None: 0, "raised ": 7, "lowered ": -7}[altered]
    yield "relation of keys", sound(key.tonic) == sound(tonics[name] + shift)


@says(
    "An? {cadence} cadence at {place} (confirms it|points to it, but no authentic cadence confirms it here)"
)
def _confirmed(at, words, place, how):
    there = [chord for chord in _chords(at) if at.piece.is_at(chord.start, place)]
    yield "bar number", bool(there)
    yield _has_cadence(at, words, _key(at), there)
    if how != "confirms it":
        yield "cadence", not cadences.confirming(at.piece, _key(at), at.start, at.end, ("PAC", "IAC"))


@says("No authentic or half cadence confirms it here")
@says("It is only passed through: no authentic or half cadence confirms it")
def _unconfirmed(at):
    yield "cadence", not cadences.confirming(at.piece, _key(at), at.start, at.end)


@says("The chords are labelled in {key}, as a tonicization")
def _labelled(at, key):
    yield "numeral and key", at.harmony.key == key_of(key) != _key(at)


@says("((?:Pivot chord:|The old key would|(?:Direct|Enharmonic|Common-tone) modulation|Change of) .+)")
def _change(at, sentence):
    yield from changes.CHANGES.judge(at.piece.chord(at.index), sentence)


@says("This is read in {key}, the key of the cadence")
def _read_in(at, key):
    yield "numeral and key", key_of(key) == _key(at)
    later = (at.piece.chord(index) for index in at.piece.cadences if index >= at.index)
    chord = next(later)
    yield "cadence", cadences.is_cadence(chord, at.piece.cadences[chord.index]["type"], key_of(key).tonic)


@says("No cadence was found at its end")
def _no_cadence(at):
    yield (
        "cadence",
        at.piece.cadences.get(_chords(at)[-1].index, {"type": "EC"})["type"] == "EC"
        or (_chords(at)[-1].start <= at.start),
    )


@says("It leads to an? {cadence} cadence in {key}")
def _leads(at, words, key):
    yield _has_cadence(at, words, key_of(key), _with_arrival(at))


def _tune(piece, start, length, handed_on):
    """The heights of the first staff's notes, by time. A tune that is ``handed_on`` is in the first that plays."""
    tune = {}
    for moment in piece.moments(start, start + length):
        staff = min(note.staff for note in moment) if handed_on else 0
        for note in moment:
            if note.start > start - NEAR and note.staff == staff:
                tune.setdefault(round(note.start - start, 2), set()).add(note.height)
    return tune


def _is_repeated(piece, model, copy, length, shifts=range(7)):
    """Whether most of a tune's notes come again, all at one distance."""
    pairs = ([_tune(piece, time, length, handed_on) for time in (model, copy)] for handed_on in (False, True))
    return any(_is_alike(first, second, shifts) for first, second in pairs)


def _is_alike(first, second, shifts):
    distances = [{(b - a) % 7 for a in first[time] for b in second[time]} for time in first.keys() & second]
    return any(sum(shift in each for each in distances) > max(1, len(first) / 2) for shift in shifts)


def _downbeat(piece, time):
    return time if piece.offset(time) < NEAR else piece.bar(time)["end"]


@says("A two-bar idea is stated and repeated, and a continuation leads to an? {cadence} cadence in {key}")
def _sentence(at, words, key):
    start, bar = _downbeat(at.piece, at.start), at.piece.bar_length(at.start)
    yield "melody", _is_repeated(at.piece, start, start + 2 * bar, 1.75 * bar)
    yield from _leads(at, words, key)


@says("The (next) phrase begins alike and closes more firmly, so the two make a period")
@says("It begins like the phrase (before), and answers its weaker cadence")
def _period(at, side):
    phrases = [span for span in at.piece.said["levels"] if span["row"] == "phrase"]
    first, second = phrases[phrases.index(at.entry) - (side == "before") :][:2]
    starts = (_downbeat(at.piece, span["start"]) for span in (first, second))
    yield "melody", _is_repeated(at.piece, *starts, 1.5 * at.piece.bar_length(at.start), [0])
    yield "cadence", first["text"].endswith(("HC", "IAC")) and second["text"].endswith("PAC")


@says("These chords follow the pattern of a sequence, which outweighs their functions")
def _in_sequence(at):
    spans = (span for span in at.piece.said["levels"] if span["row"] == "sequence")
    yield "sequence", any(span["start"] < at.end and at.start < span["end"] for span in spans)


@says("{numerals} links? other harmonies, and (?:is|are) not tonic, predominant or dominant")
def _link(at, figures):
    claim, chords = _named_chords(at, figures)
    yield claim
    tonic = _key(at).tonic
    yield "function", not any(each.leads_to(tonic) or each.figure in ("I", "i") for each in chords)


def _next_chord(at):
    return _chords(at)[-1].after


@says("{numerals} moves? straight to the tonic(, in a plagal cadence)?")
def _subdominant(at, figures, plagal):
    yield _named_chords(at, figures)[0]
    yield "what comes before and after", sound(_next_chord(at).harmony.root) == sound(_key(at).tonic)
    if plagal:
        yield _has_cadence(at, "plagal", _key(at), [_next_chord(at)])


def _is_dominant(chord, tonic):
    return chord.leads_to(tonic) or (sound(chord.root) == sound(tonic) and chord.inversion == 2)


@says("{numerals} prepares? the dominant")
def _predominant(at, figures):
    yield _named_chords(at, figures)[0]
    coming = at.piece.chords_in(at.end, at.end + 2 * at.piece.bar_length(at.end))
    yield "what comes before and after", any(_is_dominant(chord.harmony, _key(at).tonic) for chord in coming)


@says("{numerals} would prepare a dominant, but none comes next in this phrase and key")
def _no_dominant(at, figures):
    yield _named_chords(at, figures)[0]
    spans = (span for span in at.piece.said["levels"] if span["row"] in ("phrase", "key"))
    end = min(span["end"] for span in spans if span["start"] <= at.start < span["end"])
    coming = at.piece.chords_in(at.end, end)[:1] if at.end < end else []
    yield "what comes before and after", not any(chord.harmony.is_five_of(_key(at).tonic) for chord in coming)


@says("The phrase comes to rest on the dominant, in an? {cadence} cadence")
def _rests(at, words):
    yield _has_cadence(at, words, _key(at), _with_arrival(at))
    yield "function", words == "half"


@says("{numerals} (is|are|stands? in for) the dominant of an? {cadence} cadence")
def _cadential_dominant(at, figures, verb, words):
    claim, chords = _named_chords(at, figures)
    yield claim
    yield "function", all(_is_dominant(chord, _key(at).tonic) for chord in chords)
    yield "function", "stand" in verb or all(chord.is_five_of(_key(at).tonic) for chord in chords)
    yield _has_cadence(at, words, _key(at), at.piece.chords_in(at.start, _next_chord(at).end + NEAR))


@says(
    "{numerals} ha(?:s|ve) the function of the dominant"
    "(?:(, and resolves? with no cadence)|, and leads? to an? {cadence} cadence)?"
)
def _dominant(at, figures, resolves, words):
    claim, chords = _named_chords(at, figures)
    yield claim
    tonic = _key(at).tonic
    yield "function", all(_is_dominant(each, tonic) or sound(tonic + 5) in each.sounds for each in chords)
    if words:
        yield _has_cadence(at, words, _key(at), [_next_chord(at)])
    if resolves:
        goal = _next_chord(at)
        yield "cadence", goal.index not in at.piece.cadences
        yield "resolution", sound(goal.harmony.root) == sound(tonic)


@says("{numerals} stands? in for the tonic(?:, in an? {cadence} cadence)?")
def _substitute(at, figures, words):
    claim, chords = _named_chords(at, figures)
    yield claim
    tonic = _key(at).tonic
    yield "function", all(each.sounds & sounds((tonic, tonic + 4, tonic - 3)) for each in chords)
    if words:
        yield _has_cadence(at, words, _key(at), _with_arrival(at))


@says("{numerals} points? to {numerals}, which can stand in for the tonic")
def _applied_to_substitute(at, figures, goals):
    claim, chords = _named_chords(at, figures)
    yield claim
    goals = [at.read(goal, _key(at)) for goal in items(goals)]
    yield "applied chord", {chord.local for chord in chords} == {goal.root for goal in goals}
    yield "function", all(steps(_key(at).tonic, goal.root) in (2, 5) for goal in goals)


@says("The tonic arrives in an? {cadence} cadence")
def _arrives(at, words):
    yield _has_cadence(at, words, _key(at), _with_arrival(at))


@says("The tonic of {key} is (?:established|reached|kept) by {numerals}(?:, and prolonged through {rest})?")
def _tonic(at, key, figures, means):
    claim, chords = _named_chords(at, figures)
    yield claim
    yield "function", key_of(key) == _key(at) and all(chord.root == _key(at).tonic for chord in chords)
    for each in items(means) if means else ():
        if each.startswith("a sequence of "):
            yield from _in_sequence(at)
        else:
            yield _named_chords(at, each)[0]


@says(
    "{numeral} belongs to the (dominant|tonic): over the bass {note}, "
    "its sixth and fourth delay the fifth and third of {numeral}"
)
def _six_four(at, figure, function, bass, goal):
    chord, bass = at.piece.chord(at.index), fifths(bass)
    yield "numeral and key", _is(at, figure, chord) and _is(at, goal, chord.after)
    yield "bass", chord.has_in_bass(bass) and chord.after.has_in_bass(bass)
    yield (
        "six-four",
        sound(bass) == sound(_key(at).tonic + (function == "dominant")) == sound(chord.harmony.bass),
    )


@says("{numeral} is the (dominant|leading-tone chord) of the {numeral} that follows it")
def _applied(at, figure, role, goal):
    chord = at.piece.chord(at.index)
    yield "numeral and key", _is(at, figure, chord) and _is(at, goal, chord.after)
    tonic = chord.after.harmony.root
    yield (
        "applied chord",
        chord.harmony.leads_to(tonic) and chord.harmony.is_five_of(tonic) == (role == "dominant"),
    )


def _has_bass_line(chords, line):
    """Whether the chords stand on those notes in turn. One note may serve several chords in a row."""
    reached = {0} if chords[0].has_in_bass(line[0]) else set()
    for chord in chords[1:]:
        options = {place + move for place in reached for move in (0, 1) if place + move < len(line)}
        reached = {place for place in options if chord.has_in_bass(line[place])}
    return len(line) - 1 in reached


@says(
    "{numeral} keeps the harmony of {numeral}: "
    "the bass (moves to another of its notes|steps down to its seventh), {notes}"
)
def _arpeggiation(at, figure, first, how, line):
    chord = at.piece.chord(at.index)
    if "seventh" in how:
        yield "chord members", named(line) == [chord.harmony.root, chord.harmony.member("seventh")]
    at.known["frame"] = chord.before, chord
    yield "numeral and key", _is(at, figure, chord) and _is(at, first, chord.before)
    yield (
        "chord members",
        sounds(named(line)) <= chord.harmony.sounds and chord.harmony.root == chord.before.harmony.root,
    )
    yield "bass", _has_bass_line([chord.before, chord], named(line))


@says("{numerals} (?:prolongs? {numeral}|leads? from {numeral} to {numeral}): (the .+?),? (?:over the bass )?{notes}"
      "(?: while the upper voices move( away and back)?)?")  # fmt: skip
def _prolongs(at, figures, both, first, last, how, line, back):
    line, count = named(line), len(items(figures))
    chords = [at.piece.chord(at.index + place) for place in range(-1, count + 1)]
    at.known["frame"] = chords[0], chords[-1]
    figures = [both or first, *items(figures), both or last]
    yield "what comes before and after", all(_is(at, *pair) for pair in zip(figures, chords, strict=True))
    yield "bass", _has_bass_line(chords, line)
    moves = [steps(*pair) for pair in pairwise(line)]
    shapes = {
        "the bass stays on": not moves,
        "the bass passes by step": set(moves) <= {0, 1} or set(moves) <= {0, 6},
        "the bass steps away and comes back": line[0] == line[-1]
        and all(steps(line[0], n) in (0, 1, 6) for n in line),
        "the bass leaps away and resolves by step": len(moves) == 2
        and 1 < moves[0] < 6
        and moves[1] in (0, 1, 6),
        "the bass divides its leap with a third": moves[:1] == [5],
        "the harmony leaves and returns": chords[0].harmony.root == chords[-1].harmony.root,
        "the function stays the same": len(chords[0].harmony.sounds & chords[-1].harmony.sounds) > 0,
    }
    if back:
        yield "chord members", chords[0].harmony.root == chords[-1].harmony.root
    yield "bass", shapes[how]


@says("The outer voices make a voice exchange: {notes} in the bass against {notes} in the melody")
def _exchange(at, bass, melody):
    yield "bass", named(bass) == named(melody)[::-1]
    for chord, top in zip(at.known["frame"], named(melody), strict=True):
        upper = [note for m in chord.moments for note in m[1:] if note is m[-1] or note.staff == 0]
        yield "top voice", any(note.name == top for note in upper)


def _has_roots(at, roots):
    """A cadential six-four counts as its dominant."""
    found = (each.bass if each.is_cadential else each.root for each in (c.harmony for c in _chords(at)))
    return "sequence", [root for root, _ in groupby(map(sound, found))] == [sound(root) for root in roots]


@says(
    r"The roots go (?:(.+) and (.+) in turn|(.+) each time) \({notes}\), so each pair of chords comes again (.+)"
)
def _sequence(at, one, other, each, roots, shift):
    roots = named(roots)
    yield _has_roots(at, roots)
    told = [
        _MOVES.index(move.replace("up a fifth", "down a fourth")) for move in (one or each, other or each)
    ]
    yield "sequence", all(steps(*pair) == told[place % 2] for place, pair in enumerate(pairwise(roots)))
    yield "sequence", sum(told) % 7 == _SHIFTS[shift]
    at.known["shift"] = _SHIFTS[shift]


@says("The melody moves with them")
def _melodic(at):
    copies = [chord.start for chord in _chords(at)[2:]]
    found = (_is_repeated(at.piece, at.start, copy, copy - at.start, [at.known["shift"]]) for copy in copies)
    yield "melody", any(found)


@says("Chords in first inversion (rise|fall) by step, on the roots {notes}")
def _parallel(at, verb, roots):
    yield _has_roots(at, named(roots))
    yield "sequence", {steps(*pair) for pair in pairwise(named(roots))} == {1 if verb == "rise" else 6}
    firsts = [next(run) for _, run in groupby(_chords(at), lambda chord: chord.harmony.root)]
    yield "inversion", all(chord.has_in_bass(chord.harmony.member("third")) for chord in firsts)
