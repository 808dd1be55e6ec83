"""How a note is reached and left, and what each kind of non-chord tone must therefore do.

A line may run through a broken chord, so a note's neighbours are sought in its part for up to a bar.
"""

from benchmarks.claims.piece import NEAR

UP, DOWN = 1, -1


def step(first, second):
    """UP, DOWN, or 0 if it is no step. A chromatic semitone and an augmented second are steps."""
    distance = second.midi - first.midi
    is_step = 0 < abs(distance) <= 2 or (abs(distance) == 3 and abs(second.height - first.height) == 1)
    return (UP if distance > 0 else DOWN) if is_step else 0


def _reach(piece, note):
    return max(piece.bar_length(note.start), 3.0) + 2 * NEAR


def _may_join(piece, first, second):
    """A line passes from one instrument to another only without a gap."""
    return piece.parts[first.staff] == piece.parts[second.staff] or abs(second.start - first.end) < NEAR


def following(piece, note):
    later = piece.during(note.end - 2 * NEAR, note.end + _reach(piece, note))
    return [other for other in later if other.start > note.start + NEAR and _may_join(piece, note, other)]


def preceding(piece, note):
    earlier = piece.during(note.start - _reach(piece, note), note.start + 2 * NEAR)
    return [other for other in earlier if other.start < note.start - NEAR and _may_join(piece, other, note)]


def repetitions(piece, note, side):
    """The note, and those of its pitch that repeat it on the side of ``preceding`` or ``following``."""
    found = [note]
    for each in found:
        found += [
            other
            for other in side(piece, each)
            if other.midi == note.midi and other not in found and abs(other.start - note.start) < 16
        ]
    return found


def sources(piece, note):
    return {other for each in repetitions(piece, note, preceding) for other in preceding(piece, each)}


def goals(piece, note):
    return {other for each in repetitions(piece, note, following) for other in following(piece, each)}


def is_accented(at, note):
    """It comes with its chord, or on a beat, or on a stronger place than a note that it steps to."""
    piece, own = at.piece, at.piece.weakness(note.start)
    weaker = any(step(note, goal) and piece.weakness(goal.start) > own for goal in following(piece, note))
    return note.start < at.chord["start"] + NEAR or own <= 2 or weaker


def is_carried_over(at, note):
    """Its pitch sounds in the chord before."""
    return at.before is not None and any(other.midi == note.midi for other in at.before.notes)


def is_plain_ornament(at, note):
    """A passing or neighbour note beyond doubt: alone in its voice, short, with a step straight into and out of it."""
    piece = at.piece
    if note.start < at.start - NEAR:
        return False

    def voice(time):
        return [other for other in piece.sounding(time) if other[-2:] == note[-2:]]

    line = [voice(time) for time in (note.start - 3 * NEAR, note.start, note.end)]
    if any(len(notes) != 1 for notes in line) or note.end - note.start > piece.beat_length(note.start):
        return False
    return bool(step(line[0][0], note) and step(note, line[2][0]))


def acts_as(at, note, kind):
    """Whether a note of the chord ``at`` does what a textbook asks of that kind of non-chord tone."""
    piece = at.piece
    if kind == "anticipation":
        return at.after is not None and note.midi % 12 in at.after.harmony.sounds
    if kind in ("pedal point", "sustained note"):
        return any(side and note.midi % 12 in side.sounds for side in (at.before, at.after)) or any(
            pedal["start"] <= note.start < pedal["end"] for pedal in piece.said["pedals"]
        )
    come = {step(source, note) for source in sources(piece, note)} - {0}
    go = {step(note, goal) for goal in goals(piece, note)} - {0}
    if kind in ("accented passing note", "appoggiatura"):
        if not any(is_accented(at, each) for each in repetitions(piece, note, preceding)):
            return False
        return bool(go if kind == "appoggiatura" else come & go)
    return bool(
        {
            "passing note": come & go,
            "neighbour note": come & {-way for way in go},
            "incomplete neighbour": come or go,
            "escape tone": come,
            "suspension": DOWN in go and is_carried_over(at, note),
            "retardation": UP in go and is_carried_over(at, note),
        }[kind]
    )


def resolves(at, name, goal_name, way):
    """Whether a note of the chord goes by a second to that note of the next chord."""
    return at.after is not None and any(
        goal in at.after.called(goal_name) and goal.height - note.height == way == step(note, goal)
        for note in at.called(name)
        for goal in following(at.piece, note)
    )
