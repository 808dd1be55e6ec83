"""What the score says for one reading over another: a clause for each idea.

The odds choose the idea and its side. A clause states only what is looked up here, in the score and the analysis,
and is None where nothing there bears the idea out.
"""

from tonalgraph.explain.passage import ChordInScore, bass_of, in_key, pitches
from tonalgraph.explain.tonality import cadence_in_key
from tonalgraph.model import Reading
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.model.sound import sound
from tonalgraph.support.lists import listed
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import RAISED_SIXTH
from tonalgraph.theory.quality import MEMBERS

_BRIEF = 0.26  # of the chord's length
_LENGTHS = {0.999: "throughout", 0.6: "for most of the chord", 0: "here"}


def spelled(reading: Reading, pitch: int) -> Pitch:
    key, numeral = reading.parsed()
    return Pitch(numeral.tones(key)[pitches(reading).index(pitch)])


def _is_diatonic(reading: Reading) -> bool:
    key, numeral = reading.parsed()
    return not numeral.target and set(numeral.tones(key)) <= key.notes


class Contrast:
    """The case for ``favoured`` against ``other``. ``printed`` holds the pitches that only print supplies.

    If print supplies the bass too, that is ``printed_bass``.
    """

    def __init__(
        self,
        at: ChordInScore,
        favoured: Reading,
        other: Reading,
        printed: frozenset[int] = frozenset(),
        printed_bass: int | None = None,
    ) -> None:
        self.at, self.favoured, self.other = at, favoured, other
        self.printed, self.printed_bass = printed, printed_bass
        self.key, self.other_key = favoured.parsed()[0], other.parsed()[0]
        self.same_key = self.key.sounds_like(self.other_key)
        self.its, self.theirs = self.name(favoured), self.name(other)
        self.own_tones = [pitch for pitch in pitches(favoured) if pitch not in pitches(other)]
        self.other_tones = [pitch for pitch in pitches(other) if pitch not in pitches(favoured)]

    def reversed(self) -> "Contrast":
        return Contrast(self.at, self.other, self.favoured, self.printed, self.printed_bass)

    def name(self, reading: Reading) -> str:
        """A numeral, with its key if that could be in doubt."""
        plain = self.same_key and reading.key == self.at.chord.key
        return reading.numeral if plain else f"{reading.numeral} in {reading.parsed()[0].full_name}"

    def member(self, reading: Reading, pitch: int) -> str:
        if reading.parsed()[1].quality in (*q.AUGMENTED_SIXTHS, *q.SUSPENDED):
            return f"a note of {self.name(reading)}"
        return f"the {MEMBERS[pitches(reading).index(pitch)]} of {self.name(reading)}"

    def _heard(self, least: float) -> str | None:
        at = self.at
        heard = [pitch for pitch in self.own_tones if pitch in at.notes and at.share(pitch) > least]
        if not heard:
            return None
        pitch = max(heard, key=at.share)
        length = next(words for share, words in _LENGTHS.items() if at.share(pitch) > share)
        role = self.member(self.favoured, pitch)
        return f"{at.name(pitch)} sounds {length} and is {role}, but is not in {self.theirs}"

    def _missing(self, *, altered: bool) -> str | None:
        """A tone of the other chord that does not sound. With ``altered``, one whose letter sounds in another form."""
        at = self.at
        for pitch in self.other_tones:
            needed = spelled(self.other, pitch)
            forms = [at.name(heard) for heard in at.notes if at.name(heard)[0] == needed.letter]
            if pitch not in at.notes and pitch not in self.printed and (forms or not altered):
                if forms:
                    return f"{self.theirs} needs {needed}, but the score has {listed(forms)}"
                return f"{needed}, {self.member(self.other, pitch)}, is not played here"
        return None

    def _asked_for(self) -> str | None:
        for pitch in self.printed.intersection(self.own_tones):
            note, role = spelled(self.favoured, pitch), self.member(self.favoured, pitch)
            return f"the printed harmony calls for {note}, {role}"
        return None

    def _ornament(self) -> str | None:
        for pitch in self.other_tones:
            if pitch in self.at.notes and not self.at.printed and (found := self.at.ornaments(pitch)):
                kind = NON_CHORD_TONE_NAMES[found[0].type]
                return (
                    f"{self.at.name(pitch)} can be heard as {kind}, not as {self.member(self.other, pitch)}"
                )
        return None

    def _spelling(self) -> str | None:
        for pitch in pitches(self.favoured):
            if pitch in self.at.notes and pitch in pitches(self.other):
                own, other = spelled(self.favoured, pitch).name, spelled(self.other, pitch).name
                if self.at.name(pitch) == own != other:
                    return (
                        f"the score writes {own}, as {self.its} does, where {self.theirs} would have {other}"
                    )
        return None

    def notes(self) -> str | None:
        """The plainest thing that single notes say."""
        found = (
            self._missing(altered=True)
            or self._heard(_BRIEF)
            or self._asked_for()
            or self._missing(altered=False)
        )
        return found or self._ornament() or self._heard(0) or self._spelling()

    def bass(self) -> str | None:
        """Where the two name different bass notes, and the score has the favoured one."""
        at, bass = self.at, bass_of(self.favoured)
        needs = f"but {self.theirs} needs {spelled(self.other, bass_of(self.other))} in the bass"
        if bass == bass_of(self.other):
            return None
        if self.printed_bass is not None:
            return (
                f"the printed harmony stands on {spelled(self.favoured, bass)}, {needs}"
                if bass == self.printed_bass
                else None
            )
        if bass == at.lowest:
            return f"the lowest note is {at.bass_name(bass)}, {needs}"
        if bass == at.first_bass and not at.is_one_line:
            return f"the lowest note as the chord begins is {at.bass_name(bass)}, {needs}"
        return None

    def keys(self) -> str | None:
        """The notes that belong to one key alone, or a cadence, or the key signature."""
        at, key, other = self.at, self.key, self.other_key
        if self.same_key:
            return None
        own, theirs = key.notes - other.notes - {other.tonic + RAISED_SIXTH}, self.other.parsed()[1]
        if theirs.target:  # an applied chord accounts for its own notes
            own -= set(theirs.tones(other))
        if names := [
            at.name(p) for p, notes in at.notes.items() if at.piece.notes["fifths"][notes[0]] in own
        ]:
            verb = "is" if len(names) == 1 else "are"
            return f"{listed(names)} {verb} in the scale of {key.full_name}, but not of {other.full_name}"
        if key.name == at.chord.key and (cadence := cadence_in_key(at)):
            return f"{key.full_name} is {'confirmed' if cadence.closes else 'suggested'} by {cadence.words}"
        if at.bar.key_signature == key.signature != other.signature:
            return f"the key signature is that of {key.full_name}, not of {other.full_name}"
        return None

    def _continues(self, reading: Reading) -> str | None:
        """Which chord beside this one has the same reading, if one has."""
        beside = (("before", self.at.before), ("after", self.at.after))
        same = ((side, chord) for side, chord in beside if chord and sound(chord) == sound(reading))
        return next((side for side, chord in same if set(pitches(chord)) == set(pitches(reading))), None)

    def rhythm(self) -> str | None:
        if side := self._continues(self.other):
            where = "here" if side == "before" else "where this one ends"
            return (
                f"the metre and the texture suggest a new chord {where}, and {self.theirs} would bring none"
            )
        if side := self._continues(self.favoured):
            return f"the metre and the texture give little reason to part this chord from the one {side}"
        return None

    def numerals(self) -> str | None:
        if side := self._continues(self.favoured):
            return f"{self.its} would be one harmony with the chord {side}, which saves a change of chord"
        own, other = self.favoured.parsed()[1], self.other.parsed()[1]
        if _is_diatonic(self.favoured) and not _is_diatonic(self.other):
            kind = "applied" if other.target else "chromatic"
            return f"{self.its} is a chord of the scale, and {self.theirs} is a rarer, {kind} one"
        if self.same_key and not (self.own_tones or self.other_tones or own.inversion) and other.inversion:
            return "root position is the more usual"
        return None

    def progression(self) -> str | None:
        if not self.same_key:
            keys = f"in {self.key.full_name} than in {self.other_key.full_name}"
            return f"the chords here make a more usual progression {keys}"
        sides = []
        for word, chord in (("after", self.at.before), ("before", self.at.after)):
            reading = chord and in_key(chord, self.favoured.key)
            if reading and sound(reading) not in (sound(self.favoured), sound(self.other)):
                sides.append(f"{word} {reading.numeral}")
        return (
            f"the model expects {self.its} more than {self.theirs} {' and '.join(sides)}" if sides else None
        )

    def modulation(self) -> str | None:
        at = self.at
        if (
            not self.same_key
            and at.before
            and at.after
            and at.before.key == at.after.key == self.favoured.key
        ):
            return f"the chords on each side are in {self.key.full_name}, and a key is not left lightly"
        return None
