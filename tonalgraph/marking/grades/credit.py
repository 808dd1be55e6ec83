"""One label against one reading of the key: the share of each part that it earns."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from tonalgraph.marking.grades.rubric import CHORD_PARTS, Rubric
from tonalgraph.model import Chord, Reading
from tonalgraph.model.sound import sound
from tonalgraph.support.lists import joined
from tonalgraph.theory import quality as q
from tonalgraph.theory import typed
from tonalgraph.theory.naming import DOMINANT, is_cadential

_LETTER = re.compile(r"[IViv](?:[oø+0]|dim|aug|maj|M)?7?[a-d](?=/|$)")


class Match(NamedTuple):
    """The ``shares`` of key, degree, quality and inversion, from 0 to 1.

    ``refused`` says why the course does not accept a label that names the right chord.
    """

    shares: tuple[float, ...]
    same_root: bool = True
    refused: str = ""

    @property
    def whole(self) -> bool:
        return min(self.shares) == 1

    def points(self, rubric: Rubric) -> float:
        return sum(share * rubric.points[part] for part, share in zip(CHORD_PARTS, self.shares, strict=True))

    def difference(self) -> str:
        """What keeps it from full credit, as a sentence."""
        if self.refused:
            return self.refused
        if not self.same_root:
            return "The root differs."
        parts = [part for part, share in zip(CHORD_PARTS, self.shares, strict=True) if share < 1]
        parts = ["function" if part == "degree" and self.shares[1] else part for part in parts]
        return f"The {joined(parts)} differ{'s' * (len(parts) == 1)}."


WHOLE = Match((1, 1, 1, 1))


def lettered(labels: Sequence[Chord], text: str) -> list[bool]:
    """For each label that was read from ``text``, whether its inversion was typed as a letter."""
    typings: dict[str, deque[bool]] = defaultdict(deque)
    for word in (word for line in text.splitlines() for word in typed.words(line)):
        if typed.is_numeral(word):
            typings[typed.figure(word)[0]].append(bool(_LETTER.search(word)))
    found = []
    for label in labels:
        if label.pivot and typings[label.pivot.numeral]:
            typings[label.pivot.numeral].popleft()
        found.append(bool(typings[label.numeral]) and typings[label.numeral].popleft())
    return found


def _is_dominant_triad(reading: Reading) -> bool:
    numeral = reading.parsed()[1]
    degree = numeral.root - (numeral.target.tonic if numeral.target else 0)
    return degree == DOMINANT and numeral.quality == q.MAJOR


def cadential_bass(chord: Chord, following: Sequence[Chord], ours: Chord) -> int | None:
    """The bass, if the key's chord is a cadential six-four in any notation. Our chord tells a V64 that is one."""
    key, numeral = chord.parsed()
    if numeral.cadential or any(is_cadential(key, numeral, after.parsed()) for after in following):
        return sound(chord).bass
    if numeral.is_six_four and _is_dominant_triad(chord):
        resolves = any(sound(after).bass == sound(after).root == sound(chord).root for after in following[:1])
        if resolves or (ours.parsed()[1].is_six_four and sound(ours).bass == sound(chord).root):
            return sound(chord).root
    return None


def six_four_form(label: Reading, bass: int) -> str | None:
    """Which of the rubric's notations a label is, as a name for the cadential six-four on ``bass``."""
    numeral = label.parsed()[1]
    if numeral.is_six_four and sound(label).bass == bass:
        on_tonic = numeral.root == (numeral.target.tonic if numeral.target else 0)
        return "Cad64" if numeral.cadential else "I64" if on_tonic else None
    if _is_dominant_triad(label) and sound(label).root == bass:
        return {q.ROOT: "V", q.FIFTH: "V64"}.get(numeral.inversion)
    return None


def _in_capitals(reading: Reading) -> str:
    key, numeral = reading.parsed()
    figure = re.sub(r"(?<=[IViv])(?:[oø+]|maj|d)|\[[^][]*\]", "", numeral.figure(minor=key.minor))
    return figure.replace("i", "I").replace("v", "V")


def _local(reading: Reading) -> tuple[int, bool]:
    """The key in which a chord has its function: the one that it is applied to, or else its own."""
    key, numeral = reading.parsed()
    target = numeral.target
    return (7 * (key.tonic + target.tonic) % 12, target.minor) if target else sound(reading).key


def is_modulation_for(label: Reading, expected: Reading) -> bool:
    """Whether a label reads an applied chord, or the chord that it is applied to, in that chord's own key."""
    theirs, ours = sound(label), sound(expected)
    in_its_key = theirs.key == _local(expected) or theirs.key[0] == ours.root
    return in_its_key and theirs.key != ours.key and (theirs.chord, theirs.bass) == (ours.chord, ours.bass)


def compare(label: Reading, expected: Reading, rubric: Rubric, *, six_four: int | None = None) -> Match:
    """``six_four`` is the bass, where the key has a cadential six-four."""
    theirs, ours = sound(label), sound(expected)
    given, wanted = label.parsed()[1], expected.parsed()[1]
    same_key = theirs.key == ours.key
    form = six_four_form(label, six_four) if six_four is not None and same_key else None
    # A six-four of the other mode is the wrong chord, whatever it is called.
    if form and (form.startswith("V") or theirs.root != ours.root or given.quality == wanted.quality):
        if form in rubric.six_four:
            return WHOLE
        refused = f"This course writes a cadential six-four as {' or '.join(rubric.six_four)}."
        return Match((1, 0, 1, 1), refused=refused)
    if rubric.capitals and same_key and label.numeral == _in_capitals(expected):
        return WHOLE
    sixths = given.quality in q.AUGMENTED_SIXTHS and wanted.quality in q.AUGMENTED_SIXTHS
    if theirs.root != ours.root and not (sixths and theirs.bass == ours.bass):
        return Match((same_key, 0, 0, 0), same_root=False)
    quality = given.quality == wanted.quality
    inversion = theirs.bass == ours.bass if sixths else given.inversion == wanted.inversion
    if theirs.key[0] != ours.key[0]:
        return Match((0, 0, quality, inversion))
    by_root = wanted.target is not None and given.target is None
    if theirs.degree[1] == ours.degree[1] or (by_root and rubric.applied_by_root):
        return Match((same_key, 1, quality, inversion))
    key = label.parsed()[0]
    chromatic = not set(given.tones(key)) <= set(key.notes)  # VII for V/III is another reading, and no slip
    only_that = by_root and chromatic and same_key and quality and inversion
    refused = "It is named by its root alone, and not as an applied chord." * only_that
    return Match((same_key, 0.5, quality, inversion), refused=refused)


def without_letters(match: Match) -> Match:
    """The match of a label whose inversion is a letter, in a course that asks for figures."""
    refused = "This course writes inversions as figures, not as letters." if match.whole else match.refused
    return match._replace(shares=(*match.shares[:3], 0), refused=refused)
