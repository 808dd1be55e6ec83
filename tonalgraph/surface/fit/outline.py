"""The most lenient rules, which need only know which tones sound in a stretch, and roughly for how long.

A *tone* is on the line of fifths. Its *place* is ``tone % 12``, which is the same for G sharp and A flat.
"""

from collections.abc import Iterator, Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.theory import QUALITIES
from tonalgraph.theory import quality as q

NOTABLE, THROUGHOUT = 0.3, 0.8  # shares of a stretch
FULL_TEXTURE = 1.2  # with no more tones than this at once, on average, the lowest need not be a bass
SHARP = 7  # the distance between two forms of one letter
ALL_PLACES = frozenset(range(12))


class Rule(Enum):
    """What the notes may have against a reading. The first four bind the decoder too."""

    ALTERED_TONE = "this tone sounds, and the reading has another form of its letter"
    MISSING_TONE = "the reading needs this tone, and it does not sound"
    LEFT_OUT = "this tone belongs to the harmony, and the reading lacks it"
    WRONG_BASS = "this tone is the bass, and the reading has another"
    PASSING_ROOT = "this tone, the root, is only touched in passing"
    ORNAMENTAL_TONE = "this seventh or ninth is only an ornament"
    MISSPELLED = "the reading sounds right, but this tone spells another chord"
    TOO_LITTLE = "too little of the sound is the chord on this root"
    UNEXPLAINED = "too much of the sound, such as this tone, moves as no non-chord tone does"


class Objection(NamedTuple):
    """A rule that a reading breaks, the tone that it speaks of, and the rows of the notes at fault if known."""

    rule: Rule
    tone: int
    rows: Sequence[int] = ()


@lru_cache(maxsize=4096)
def _shape(tones: tuple[int, ...] | frozenset[int]) -> frozenset[int]:
    flattest = min(tones, default=0)
    return frozenset(tone - flattest for tone in tones)


_WHOLE_CHORDS = {_shape(quality.tones) for quality in QUALITIES}
_SEVENTHS_WITHOUT_FIFTH = {
    _shape((root, third, seventh))
    for root, third, _, seventh in (q.DOMINANT_SEVENTH.tones, q.MINOR_SEVENTH.tones)
}


class Outline(NamedTuple):
    """What sounds in a stretch. ``spelled`` has tones, and the others have places."""

    spelled: frozenset[int]
    sounding: frozenset[int]
    notable: frozenset[int]
    lasting: frozenset[int]  # struck in the stretch, and heard nearly throughout: so no ornament
    basses: frozenset[int]  # heard or implied as the bass; in a thin texture, every place
    first_bass: frozenset[int]  # one place, or none in silence

    @property
    def is_one_chord(self) -> bool:
        """Whether the notes spell a triad or a seventh chord. One without its fifth counts only if it is held."""
        shape = _shape(self.spelled)
        return shape in _WHOLE_CHORDS or (shape in _SEVENTHS_WITHOUT_FIFTH and self.lasting == self.sounding)

    def objections(self, tones: Sequence[int], bass: int) -> Iterator[Objection]:
        """What speaks against a chord with these tones, from the root up, over this bass.

        - One of its tones never sounds while another form of that letter does, as F does against ``V/V`` in C.
        - The notes spell exactly one chord, and it leaves out a lasting tone, or adds any tone but a fifth.
        - The lowest note is one of its tones, and the bass that it names is neither heard nor implied.
        """
        one_chord = self.is_one_chord
        absent = [tone for tone in tones if tone % 12 not in self.sounding]
        plainly_heard = self.sounding if one_chord else self.notable
        for tone in absent:
            for other in (tone - SHARP, tone + SHARP):
                if other in self.spelled and other % 12 in plainly_heard:
                    yield Objection(Rule.ALTERED_TONE, other)
        named = {tone % 12 for tone in tones}
        if one_chord:
            for place in self.lasting - named:
                yield Objection(Rule.LEFT_OUT, self._spell(place))
            for tone in absent:
                if tone != tones[q.FIFTH]:
                    yield Objection(Rule.MISSING_TONE, tone)
        if bass % 12 not in self.basses:
            for place in self.first_bass & named:
                yield Objection(Rule.WRONG_BASS, self._spell(place))

    def _spell(self, place: int) -> int:
        return min((tone for tone in self.spelled if tone % 12 == place), default=place)
