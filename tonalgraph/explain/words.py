"""The entries of a path's ledger, in a musician's words."""

from collections.abc import Mapping
from dataclasses import dataclass

from tonalgraph.graphs.tonal.ledger import Entry
from tonalgraph.graphs.tonal.tables import FACTS
from tonalgraph.model import Reading
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.quality import MEMBERS

_ABOUT_THE_KEY = ("key", "key_signature", "context", "modulation")


@dataclass(frozen=True)
class Wording:
    """Names the entries of one chord. ``spellings`` gives the score's spelling of each place on the circle."""

    spellings: Mapping[int, int]

    def pitch(self, entry: Entry) -> Pitch | None:
        if entry.pitch is None:
            return None
        return Pitch(entry.pitch if entry.target == "spellings" else self.spellings[entry.pitch])

    def name(self, entry: Entry, before: Reading | None, reading: Reading) -> str:
        """Facts about the notes have the same name under every reading, so that two readings can be compared."""
        if entry.target == "dial":
            return "your readiness to modulate" if entry.fact == "modulates" else "your fineness"
        words, pitch = FACTS[entry.target][entry.fact].words, self.pitch(entry)
        if entry.target == "spellings":
            words = "a note is spelled {}"
        elif entry.target == "progression" and before:
            return f"{before.numeral} goes to {reading.numeral} in {reading.parsed()[0].full_name}"
        elif entry.target == "key_change" and before:
            return f"the key goes from {before.parsed()[0].full_name} to {reading.parsed()[0].full_name}"
        elif entry.target == "ends":
            return f"{(before if before and entry.fact == 'leave' else reading).label} {words}"
        elif entry.target == "key_boundaries":
            return "the key changes" + ("" if entry.fact == "change" else f" {words}")
        elif entry.target == "boundaries":
            common = f"how common {reading.numeral} is in {reading.parsed()[0].mode} keys"
            return common if entry.fact == "change" else f"a chord begins {words}"
        return words.format(pitch)

    def role(self, entry: Entry, reading: Reading) -> str:
        """What the entry's pitch is under a reading, such as ``third of D7``."""
        if (pitch := self.pitch(entry)) is None or entry.fact == "signature":
            return ""
        key, numeral = reading.parsed()
        if entry.family in _ABOUT_THE_KEY:
            degree, alter = key.degree(pitch.fifths)
            return f"degree {accidentals(alter)}{degree + 1} of {key.full_name}"
        tones = numeral.pitch_classes(key)
        member = f"{MEMBERS[tones.index(pitch.chromatic)]} of" if pitch.chromatic in tones else "outside"
        return f"{member} {reading.symbol}"
