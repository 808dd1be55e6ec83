"""A chord in a textbook's words: its notes, those outside it, what it does, and what establishes its key.

A summary names only notes that sound during the chord, their proper spellings, and the notes that they resolve to.
"""

from collections.abc import Iterator

from tonalgraph.explain.passage import ChordInScore, bass_of, in_key, pitches
from tonalgraph.explain.repeats import as_before
from tonalgraph.explain.tonality import cadence_name, key_evidence
from tonalgraph.methods.printed.written import Asked
from tonalgraph.model import Reading
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.model.stretches import NotTonal, holding, not_tonal_bars
from tonalgraph.support.lists import listed, with_article
from tonalgraph.support.text import sentence
from tonalgraph.surface.six_fours import is_cadential_at, kind_by_bass
from tonalgraph.theory import Key, Numeral, Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import (
    DEGREE_NAMES,
    DOMINANT,
    LEADING_TONE,
    NEAPOLITAN,
    RAISED_SIXTH,
)
from tonalgraph.theory.pitch import letters

_HOW = {
    "suspension": ", carried over from the chord before and resolving down by step",
    "retardation": ", carried over from the chord before and resolving up by step",
    "appoggiatura": ", accented and resolving by step",
    "anticipation": ", arriving ahead of the next chord",
}
_LEANING = ("suspension", "retardation", "appoggiatura")  # those that a musician gives a figure
_CLASHES = ("2", "4", "6", "7", "9")  # the intervals with which such a figure begins
_LOWERED_SIXTH, _RAISED_FOURTH = -4, 6  # in fifths above the tonic


def _kind(quality: q.Quality) -> str:
    name = quality.name.replace(" sixth", " augmented sixth")
    return with_article(name + " chord" * name.endswith(("seventh", "ninth")))


def _is_diatonic(key: Key, numeral: Numeral) -> bool:
    return key.notes.issuperset(numeral.tones(key))


def _leading_tone(key: Key, numeral: Numeral) -> int | None:
    """The pitch that leads to the chord's own tonic, if it is a dominant or a leading-tone chord."""
    local = numeral.target.tonic if numeral.target else 0
    degree, tones = numeral.root - local, numeral.quality.tones
    if (degree, tones[1]) == (DOMINANT, 4) or (degree, *tones[1:3]) == (LEADING_TONE, -3, -6):
        return 7 * (key.tonic + local + LEADING_TONE) % 12
    return None


def _is_cadential(at: ChordInScore) -> bool:
    return is_cadential_at(at.piece.analysis, at.index)


def _identity(at: ChordInScore) -> str:
    key, numeral = at.chord.parsed()
    if _is_diatonic(key, numeral) and not (numeral.target or _is_cadential(at)):
        leads = numeral.root == LEADING_TONE
        degree = "leading-tone chord" if leads else DEGREE_NAMES[letters(0, numeral.root)]
        if numeral.root == DOMINANT and q.MINOR_THIRD in numeral.quality.tones:
            degree = "minor dominant"
        return f"{at.chord.numeral}, the {degree} in {key.full_name}"
    return f"{at.chord.numeral} in {key.full_name}"


def _printed_chord(at: ChordInScore, printed: Asked) -> Iterator[str]:
    """For a chord that the written notes do not give in full."""
    numeral, bass = at.chord.parsed()[1], Pitch(printed.bass)
    source = "is printed, as a symbol" if printed.root is not None else "comes from the figured bass"
    yield f"The chord {source}, and is read as {_identity(at)}."
    if heard := [at.name(tone) for tone in pitches(at.chord) if tone in at.notes]:
        yield f"Of its notes, the score writes {listed(heard)}."
    if not numeral.inversion or bass.chromatic != bass_of(at.chord) or numeral.quality in q.AUGMENTED_SIXTHS:
        return
    if printed.root is None:
        yield f"With {bass} in the bass, it is in {q.POSITIONS[numeral.inversion]}."
    else:
        yield f"The printed chord stands on {bass}, so it is in {q.POSITIONS[numeral.inversion]}."


def _chord_tones(at: ChordInScore) -> Iterator[str]:
    key, numeral = at.chord.parsed()
    tones, sixth = pitches(at.chord), numeral.quality in q.AUGMENTED_SIXTHS
    order = tones[numeral.inversion :] + tones[: numeral.inversion] if sixth else tones
    heard, kind = [at.name(tone) for tone in order if tone in at.notes], _kind(numeral.quality)
    missing = [member for member, tone in zip(q.MEMBERS, tones, strict=False) if tone not in at.notes]
    if at.printed and (missing or at.is_one_line):
        yield from _printed_chord(at, at.printed)
        return
    if not heard:
        yield f"None of its notes is written here, but the harmony is taken to be {_identity(at)}."
        return
    if not missing:
        yield f"{listed(heard)} make {kind}: {_identity(at)}."
    elif len(heard) == 1:
        yield f"{heard[0]} alone stands for {kind}: {_identity(at)}."
    else:
        lack = (
            "that is incomplete"
            if sixth or numeral.quality in q.SUSPENDED
            else f"without its {listed(missing)}"
        )
        yield f"{listed(heard)} stand for {kind} {lack}: {_identity(at)}."
    spelled = dict(zip(tones, numeral.tones(key), strict=True))
    fifths = at.piece.notes["fifths"]
    if odd := [t for t in tones if t in at.notes and fifths[at.notes[t][0]] != spelled[t]]:
        due = listed(Pitch(spelled[tone]).name for tone in odd)
        yield f"The score spells {due} enharmonically, as {listed(map(at.name, odd))}."
    bass, position = bass_of(at.chord), q.POSITIONS[numeral.inversion]
    if sixth or at.lowest is None:
        return
    if bass not in (at.lowest, at.first_bass):
        yield f"It is taken to be in {position}, although the lowest note here is {at.bass_name(at.lowest)}."
    elif numeral.inversion and len(at.notes) > 1:
        place = "as its lowest note" if at.is_one_line and bass == at.lowest else "in the bass"
        if not at.is_one_line or bass == at.lowest:
            yield f"With {at.bass_name(bass)} {place}, it is in {position}."


def _other_notes(at: ChordInScore) -> Iterator[str]:
    kinds: dict[str, list[int]] = {}
    outside = [pitch for pitch in at.notes if pitch not in pitches(at.chord)]
    symbol = (
        [7 * tone % 12 for tone in at.printed.tones] if at.printed and at.printed.root is not None else []
    )
    if colours := [at.name(pitch) for pitch in outside if pitch in symbol]:
        yield f"The printed symbol also has {listed(colours)}, which the numeral leaves out."
    for pitch in outside:
        if pitch not in symbol:
            found = {tone.type for tone in at.ornaments(pitch)}
            kinds.setdefault(next((kind for kind in NON_CHORD_TONE_NAMES if kind in found), ""), []).append(
                pitch
            )
    clauses = []
    for kind, one in NON_CHORD_TONE_NAMES.items():
        if len(found_pitches := kinds.get(kind, [])) > 1:
            clauses.append(f"{listed(map(at.name, found_pitches))} are {one.partition(' ')[2]}s")
        elif found_pitches:
            tone = next(tone for tone in at.ornaments(found_pitches[0]) if tone.type == kind)
            is_figured = (
                kind in _LEANING and tone.figure.startswith(_CLASHES) and tone.start >= at.chord.start
            )
            figure = f" ({tone.figure})" * is_figured
            clauses.append(f"{at.piece.name(tone.note)} is {one}{figure}{_HOW.get(kind, '')}")
    unclassed = kinds.get("", [])
    if early := [pitch for pitch in unclassed if at.is_held_into_next(pitch)]:
        verb = "is" if len(early) == 1 else "are"
        clauses.append(f"{listed(map(at.name, early))} {verb} held into the next chord as a chord tone")
    if rest := [pitch for pitch in unclassed if pitch not in early]:
        verb = "fits" if len(rest) == 1 else "fit"
        clauses.append(f"{listed(map(at.name, rest))} {verb} none of the usual kinds of non-chord tone")
    if clauses:
        yield f"Outside the chord, {'; '.join(clauses)}."


def _held_notes(at: ChordInScore) -> Iterator[str]:
    """The figures of its suspensions, unless its non-chord tones gave them, and the pedal point under it."""
    analysis, given = at.piece.analysis, {tone.figure for tone in at.piece.tones[at.index]}
    figures = [figure for each in at.within(analysis.suspensions) for figure in each.figure.split()]
    if rest := [figure for figure in dict.fromkeys(figures) if figure not in given]:
        voices = "upper voices, the intervals move" if rest[1:] else "an upper voice, the interval moves"
        yield f"Between the bass and {voices} {listed(rest)}."
    for pedal in at.within(analysis.pedals):
        degree = f"{pedal.degree} " if pedal.degree and pedal.key == at.chord.key else ""
        if pedal.start < at.chord.start:
            yield f"It lies within a {degree}pedal point that begins at {analysis.bars.place(pedal.start)}."
        else:
            yield f"Here a {degree}pedal point begins."


def _common_tone(at: ChordInScore) -> int | None:
    """The root of the next chord, if this is a diminished seventh that already holds it.

    Before a cadential six-four it is no such thing: it leads to the dominant, which the six-four delays.
    """
    if at.after is None or at.chord.parsed()[1].quality != q.DIMINISHED_SEVENTH:
        return None
    if is_cadential_at(at.piece.analysis, at.index + 1):
        return None
    root, major = pitches(at.after)[0], at.after.parsed()[1].quality.tones[1:3] == (4, 1)
    return root if major and root in pitches(at.chord) and root in at.notes else None


def _character(at: ChordInScore) -> Iterator[str]:
    """Whether it is a cadential six-four, or what kind of chromatic chord."""
    key, numeral = at.chord.parsed()
    parallel, target = Key(key.tonic, not key.minor), at.chord.numeral.partition("/")[2]
    foreign = [7 * t % 12 for t in numeral.tones(key) if t not in key.notes and 7 * t % 12 in at.notes]
    if any(Pitch.parse(at.name(pitch)).fifths not in numeral.tones(key) for pitch in foreign):
        foreign = []  # as the score spells them, they are no degrees of the other scale
    if _is_cadential(at):
        yield "It is a cadential six-four: the notes of a tonic chord over the bass of its dominant, which they delay."
    elif numeral.quality in q.AUGMENTED_SIXTHS:
        return
    elif (common := _common_tone(at)) is not None:
        yield f"It is a common-tone diminished seventh: it shares {at.name(common)} with the chord that it decorates."
    elif numeral.target and _leading_tone(key, numeral) is not None:
        role = "dominant" if numeral.root - numeral.target.tonic == DOMINANT else "leading-tone chord"
        yield f"It is an applied (secondary) {role}, which treats {target} as a tonic for a moment."
    elif numeral.target:
        yield f"It is borrowed from the key of {target}."
    elif (numeral.root, numeral.quality) == (NEAPOLITAN, q.MAJOR):
        yield "It is the Neapolitan, the major chord on the lowered second degree."
    elif foreign and key.minor and (numeral.root, numeral.quality) == (0, q.MAJOR) and not at.after:
        yield f"{at.name(foreign[0])} is a Picardy third: it ends a minor key on a major chord."
    elif key.minor and foreign == [7 * (key.tonic + RAISED_SIXTH) % 12] and numeral.root in (2, -1, 3):
        yield f"{at.name(foreign[0])} is the raised sixth degree, as in the melodic minor scale."
    elif foreign and _is_diatonic(parallel, numeral):
        yield f"It borrows {listed(map(at.name, foreign))} from {parallel.full_name}, which is called mixture."


def _six_four(at: ChordInScore) -> Iterator[str]:
    """The six-fours that are named for their bass line."""
    numeral, bass = at.chord.parsed()[1], bass_of(at.chord)
    if _is_cadential(at) or (numeral.inversion, len(numeral.quality.tones)) != (2, 3) or at.lowest != bass:
        return
    if at.before and at.after and not (at.printed and at.is_one_line):
        come, go = (ChordInScore(at.piece, at.index + side).depth for side in (-1, 1))
        if come is None or go is None or at.depth is None:
            return
        kind = kind_by_bass(come, at.depth, go)
        moves = set(pitches(at.chord)) not in (set(pitches(at.before)), set(pitches(at.after)))
        if moves and kind == "pedal":
            yield "It is a pedal (neighbour) six-four: the bass stays while the notes above it move."
        elif kind == "passing":
            yield "It is a passing six-four: the bass moves through it by step."


def _resolutions(at: ChordInScore) -> Iterator[str]:
    key, numeral = at.chord.parsed()
    tones, local = pitches(at.chord), key.tonic + (numeral.target.tonic if numeral.target else 0)
    clauses = []
    rests = at.index in at.piece.cadences and at.piece.cadences[at.index].type == "HC"
    if rests or _common_tone(at) is not None:
        return
    if numeral.quality in q.AUGMENTED_SIXTHS:
        low, high = (7 * (local + degree) % 12 for degree in (_LOWERED_SIXTH, _RAISED_FOURTH))
        down, up = at.resolution(low, -1), at.resolution(high, 1)
        if down and up and low == at.lowest:
            yield f"{at.name(low)} and {at.name(high)} resolve outwards to {down}."
            return
        clauses += [f"{at.name(low)} falls to {down}"] if down else []
        clauses += [f"{at.name(high)} rises to {up}"] if up else []
    else:
        if (leading := _leading_tone(key, numeral)) is not None and leading in at.notes:
            whose = f" of {at.chord.numeral.partition('/')[2]}" if numeral.target else ""
            if up := at.resolution(leading, 1):
                clauses.append(f"the leading tone{whose}, {at.name(leading)}, rises to {up}")
            elif whose:
                clauses.append(f"the leading tone{whose} is {at.name(leading)}")
        if len(tones) > 3 and (down := at.resolution(tones[3], -1, -2)):
            clauses.append(f"the seventh, {at.name(tones[3])}, falls to {down}")
    if sentence := ", and ".join(clauses):
        yield f"{sentence[0].upper()}{sentence[1:]}."


def _seen_from(at: ChordInScore, other: Reading) -> str:
    return other.numeral if other.key == at.chord.key else f"{other.numeral} in {other.parsed()[0].full_name}"


def _course(at: ChordInScore) -> Iterator[str]:
    """Where the chord goes, and the cadence that it makes."""
    cadence, coming = (at.piece.cadences.get(at.index + step) for step in (0, 1))
    if cadence and cadence.type == "EC":
        yield "The cadence that was due here is evaded."
    elif cadence:
        yield f"It is the goal of {cadence_name(cadence, at.chord, at.chord.key)}."
    elif at.after and at.index in at.piece.arrivals:
        yield "A phrase ends on it, with no cadence."
    if at.after is None:
        yield "It ends the piece."
    elif holding(at.piece.analysis.not_tonal, at.after.start):
        yield "The music that follows is not tonal."
    elif not cadence:
        after = in_key(at.after, at.chord.key) or at.after
        key, numeral = at.chord.parsed()
        same = (
            pitches(after)[:3] == pitches(at.chord)[:3]
            and at.after.parsed()[1].cadential == numeral.cadential
        )
        leading = _leading_tone(key, numeral)
        resolves = leading is not None and pitches(after)[0] == (leading + 1) % 12
        resolves &= not after.parsed()[1].cadential
        verb = "The same harmony goes on as" if same else "It resolves to" if resolves else "It moves to"
        making = f", making {cadence_name(coming, at.after, at.chord.key)}" if coming else ""
        yield f"{verb} {_seen_from(at, after)}{making}."


def _change_of_key(at: ChordInScore) -> Iterator[str]:
    chord = at.chord
    if holding(at.piece.analysis.not_tonal, chord.start - 1e-6):
        yield "It follows music that is not tonal."
    elif chord.modulation.startswith(("Enharmonic", "Common-tone", "Change of")):
        yield chord.modulation
    elif chord.pivot:
        old = chord.pivot.parsed()[0].full_name
        yield f"It is a pivot chord: it is also {chord.pivot.numeral} in {old}, the key that the music is leaving."
    elif at.before and at.before.key != chord.key:
        yield f"The key changes here from {at.before.parsed()[0].full_name}, with no pivot chord."


def _without_a_key(at: ChordInScore, keyless: NotTonal) -> Iterator[str]:
    yield sentence(f"{not_tonal_bars([keyless], at.piece.analysis.bars)}, so no key is established here")
    if at.notes:
        yield f"The score has {listed(map(at.name, at.notes))}."
    how = "was pinned" if at.chord.pinned else "is only the nearest label"
    yield f"The reading {at.chord.label} {how}, and says nothing of a function."


def summary(at: ChordInScore, *, onward: bool = True) -> str:
    """A short paragraph. Unless it looks ``onward``, it does not say where the chord goes."""
    if keyless := holding(at.piece.analysis.not_tonal, at.chord.start):
        return " ".join(_without_a_key(at, keyless))
    parts = (
        _chord_tones,
        _other_notes,
        _character,
        _six_four,
        _held_notes,
        *[_resolutions, _course] * onward,
    )
    return " ".join(
        [
            *(sentence for part in parts for sentence in part(at)),
            *_change_of_key(at),
            key_evidence(at),
            *as_before(at),
        ]
    )
