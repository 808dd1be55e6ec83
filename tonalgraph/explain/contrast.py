"""How two readings of a passage differ, a sentence for each note or idea.

``for_ours`` says which reading the idea turned out to favour. It chooses among true sentences, and where none
would support that side the answer is None.
"""

import re

from tonalgraph.explain.passage import ChordInScore, bass_of, pitches
from tonalgraph.explain.tonality import cadence_in_key
from tonalgraph.model import Reading
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.support.lists import listed
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.quality import MEMBERS

_BRIEF, _MOST, _ALL = 0.26, 0.6, 0.999  # of the chord's length


def _spelled(reading: Reading, pitch: int) -> Pitch:
    key, numeral = reading.parsed()
    return Pitch(numeral.tones(key)[pitches(reading).index(pitch)])


def capitalised(text: str) -> str:
    """Sentences that may begin with a reading's name. A numeral keeps its case."""
    return re.sub(r"(^|\. )the ", r"\1The ", text)


class Contrast:
    """``printed`` holds the pitches that only chord symbols or figures supply."""

    def __init__(
        self, at: ChordInScore, ours: Reading, rival: Reading, printed: frozenset[int] = frozenset()
    ) -> None:
        self.at, self.ours, self.rival, self.printed = at, ours, rival, printed
        self.same_key = ours.parsed()[0].sounds_like(rival.parsed()[0])
        self.disputed = set(pitches(ours)) ^ set(pitches(rival))

    def name(self, reading: Reading) -> str:
        """A numeral, with its key if that could be in doubt."""
        plain = self.same_key and reading.key == self.at.chord.key
        numeral = (
            f"the tonic {reading.numeral}" if reading.numeral in ("I", "i") else reading.numeral
        )  # no pronoun
        return numeral if plain else f"{numeral} in {reading.parsed()[0].full_name}"

    def sides(self, for_ours: bool) -> tuple[Reading, Reading]:
        """The favoured reading and the other."""
        return (self.ours, self.rival) if for_ours else (self.rival, self.ours)

    def _member(self, reading: Reading, pitch: int) -> str:
        if reading.parsed()[1].quality in (*q.AUGMENTED_SIXTHS, *q.SUSPENDED):
            return f"a note of {self.name(reading)}"
        return f"the {MEMBERS[pitches(reading).index(pitch)]} of {self.name(reading)}"

    def note(self, pitch: int, for_ours: bool) -> str | None:
        """About a pitch that only one of the two chords has."""
        at, (favoured, other) = self.at, self.sides(for_ours)
        if pitch not in at.notes:
            if pitch in pitches(favoured):
                asked = f"The printed chord symbols or figures call for {_spelled(favoured, pitch)}"
                return f"{asked}, {self._member(favoured, pitch)}." if pitch in self.printed else None
            needed = _spelled(other, pitch)
            forms = [at.name(heard) for heard in at.notes if at.name(heard)[0] == needed.letter]
            lack = f"but the score has {listed(forms)}" if forms else "which is not played here"
            return f"{self.name(other)} needs {needed}, {lack}."
        name, share = at.name(pitch), at.share(pitch)
        if pitch in pitches(favoured):
            length = "throughout" if share > _ALL else "for most of the chord" if share > _MOST else "here"
            return f"{name} sounds {length}. It is {self._member(favoured, pitch)}, but is not in {self.name(other)}."
        if ornaments := at.ornaments(pitch):
            kind = NON_CHORD_TONE_NAMES[ornaments[0].type]
            return f"{name} can be heard as {kind}, not as {self._member(other, pitch)}."
        brief = "is brief, and " if share < _BRIEF else ""
        return f"{name} {brief}can be heard as decoration, not as {self._member(other, pitch)}."

    def bass(self, for_ours: bool) -> str | None:
        """Where the two readings name different bass notes."""
        at, (favoured, other) = self.at, self.sides(for_ours)
        bass, needed = bass_of(favoured), bass_of(other)
        if bass == needed or bass not in (at.lowest, at.first_bass):
            return None
        fact = "The lowest note is" if bass == at.lowest else "The bass begins on"
        ours, theirs = self.name(favoured), self.name(other)
        return f"{fact} {at.name(bass)}, as in {ours}; {theirs} needs {_spelled(other, needed)} in the bass."

    def bass_line(self, for_ours: bool) -> str:
        """Where the lowest note alone does not tell them apart."""
        favoured, other = self.sides(for_ours)
        bass = bass_of(favoured)
        name, other_name = _spelled(favoured, bass), _spelled(other, bass_of(other))
        if bass != bass_of(other):
            return f"The bass line around this chord suggests {name} as the real bass, not {other_name}."
        if pitches(favoured).index(bass) != pitches(other).index(bass):
            better, worse = self._member(favoured, bass), self._member(other, bass)
            return f"In the bass, {name} is more convincing as {better} than as {worse}."
        return f"Both put {name} in the bass, but the bass line around it suits {self.name(favoured)} better."

    def root(self, for_ours: bool) -> str:
        """About the notes on which the two agree."""
        favoured, other = self.sides(for_ours)
        root, other_root = (_spelled(reading, pitches(reading)[0]) for reading in (favoured, other))
        shared = [self.at.name(p) for p in pitches(favoured) if p in pitches(other) and p in self.at.notes]
        sixths = any(reading.parsed()[1].quality in q.AUGMENTED_SIXTHS for reading in (favoured, other))
        if shared and root != other_root and not sixths:
            verb = (
                "belongs to both chords, but fits" if len(shared) == 1 else "belong to both chords, but fit"
            )
            return f"{listed(shared)} {verb} better over the root {root} than over {other_root}."
        return f"Taken as a whole, the lengths, accents and motion of the notes suit {self.name(favoured)} better."

    def scale(self, for_ours: bool) -> str | None:
        """The notes that belong to one key alone."""
        key, other = (reading.parsed()[0] for reading in self.sides(for_ours))
        own, fifths = key.notes - other.notes, self.at.piece.notes["fifths"]
        if (
            (loser := self.sides(for_ours)[1]).parsed()[1].target
        ):  # an applied chord accounts for its own notes
            own -= set(loser.parsed()[1].tones(other))
        names = [self.at.name(pitch) for pitch, notes in self.at.notes.items() if fifths[notes[0]] in own]
        if not names:
            return None
        verb = "is" if len(names) == 1 else "are"
        return f"{listed(names)} {verb} in the scale of {key.full_name}, but not of {other.full_name}."

    def key(self, for_ours: bool) -> str:
        key, other = (reading.parsed()[0] for reading in self.sides(for_ours))
        signs = ["has the written key signature"] * (
            self.at.bar.key_signature == key.signature != other.signature
        )
        if key.name == self.at.chord.key and (cadence := cadence_in_key(self.at)):
            signs.append(f"is confirmed by {cadence}")
        sentence = f"The music here and around points to {key.full_name} more than to {other.full_name}."
        sentence += f" {key.full_name} {listed(signs)}." if signs else ""
        return f"{scale} {sentence}" if (scale := self.scale(for_ours)) else sentence

    def plainest(self) -> str | None:
        """The plainest thing that the notes hold against the rival."""
        missing = [p for p in pitches(self.rival) if p in self.disputed and p not in self.at.notes]
        left_out = [p for p in pitches(self.ours) if p in self.disputed and p in self.at.notes]
        ornaments = [p for p in pitches(self.rival) if p in self.disputed and self.at.ornaments(p)]
        notes = [*sorted(left_out, key=self.at.share, reverse=True), *missing]
        sentences = (
            *(self.note(p, True) for p in notes),
            self.bass(True),
            *(self.note(p, True) for p in ornaments),
        )
        return next(filter(None, sentences), None)

    def in_short(self) -> str:
        """One sentence from the score alone, which knows nothing of the weights."""
        if self.at.chord.pivot and self.rival.label == self.at.chord.pivot.label:
            return f"{self.name(self.rival)} is right too: it is the pivot chord's name in the old key."
        if found := self.plainest() or (None if self.same_key else self.scale(True)):
            return found
        if not self.same_key and (cadence := cadence_in_key(self.at)):
            key = self.ours.parsed()[0].full_name
            return f"The notes allow {self.name(self.rival)}, but {key} is confirmed by {cadence}."
        return f"No single note speaks for {self.name(self.ours)} over {self.name(self.rival)}, so the context decides."
