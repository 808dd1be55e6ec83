"""Which labels of an exercise are in a key that the music establishes there.

Any chord can be spelled in any key, so a label's notes do not vouch for its key. A key holds where we hear it too,
and around a dominant that leads to its tonic with a note that the old key lacks.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.model.sound import sound
from tonalgraph.theory import Key
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, LEADING_TONE, RAISED_SIXTH, TONIC

REACH = 4  # the chords on either side of its cadence for which a passing key may be kept
_PREPARATION = 2  # the chords before its dominant that may be chromatic in it
_SUBMEDIANTS = (3, -4)  # in fifths from the tonic


def _key(reading: Reading) -> Key:
    return reading.parsed()[0]


def _pitch_classes(key: Key) -> set[int]:
    return {7 * tone % 12 for tone in key.notes}


def _is_tonic(label: Chord) -> bool:
    key, numeral = label.parsed()
    is_minor = numeral.quality.tones[1] == q.MINOR.tones[1]
    return numeral.root == TONIC and not numeral.target and not numeral.cadential and is_minor == key.minor


def _is_dominant(label: Chord) -> bool:
    key, numeral = label.parsed()
    leads = key.tonic + LEADING_TONE in numeral.tones(key)
    return leads and not numeral.target and numeral.root in (DOMINANT, LEADING_TONE)


def frames(ours: Analysis) -> Key | None:
    """The key on whose tonic chord the music begins and ends, if there is one. Modal music has no other proof."""
    downbeat = ours.bars[0].end if ours.bars[0].offset else 0.0  # a pickup may be the dominant
    first, last = ours.chord_at(downbeat), ours.chords[-1]
    (key, numeral), other = first.parsed(), last.parsed()[1]
    is_same = (
        sound(first).root == sound(last).root == sound(last).bass
        and numeral.quality.tones[:3] == other.quality.tones[:3]
    )
    if len(ours.chords) < 3 or not is_same or numeral.quality.tones[:3] not in (q.MAJOR.tones, q.MINOR.tones):
        return None
    return Key(key.tonic + numeral.root, numeral.quality.tones[:3] == q.MINOR.tones)


class _Passage:
    """A run of labels in one key. ``fits`` says of every label whether its notes are there."""

    def __init__(self, run: list[int], labels: Sequence[Chord], fits: Sequence[bool], ours: Analysis) -> None:
        self.run, self.labels, self.fits, self.ours = run, labels, fits, ours
        self.key = _key(labels[run[0]])
        self.mine = {index: ours.chord_at(labels[index].start) for index in run}

    def _is_ours(self, index: int) -> bool:
        mine = self.mine[index]
        return any(_key(reading).sounds_like(self.key) for reading in (mine, mine.pivot) if reading)

    def _is_beside_ours(self, index: int) -> bool:
        """Whether we hear the key a few chords away, so that the label only changes key sooner or later."""
        at = self.ours.index_at(self.labels[index].start)
        near = self.ours.chords[max(0, at - _PREPARATION) : at + _PREPARATION + 1]
        return any(_key(chord).sounds_like(self.key) for chord in near) and not self._cancels(index)

    def _is_parallel(self, index: int) -> bool:
        """Whether we hear the same tonic in the other mode, and the passage's tonic chords are not in ours."""
        tonics = [self.labels[other] for other in self.run if self.labels[other].parsed()[1].root == TONIC]
        same_tonic = _key(self.mine[index]).pitch_class == self.key.pitch_class
        return same_tonic and (not tonics or any(map(_is_tonic, tonics)))

    def _cancels(self, index: int) -> bool:
        """Whether a chord has a note of our key that this key lacks, as F does in G major."""
        own = _pitch_classes(self.key) | (
            {7 * (self.key.tonic + RAISED_SIXTH) % 12} if self.key.minor else set()
        )
        return bool((sound(self.labels[index]).chord[1] & _pitch_classes(_key(self.mine[index]))) - own)

    def _brings_a_note(self, index: int) -> bool:
        """Whether a dominant or its preparation leaves our key. That of the relative major has no need to."""
        old = _key(self.mine[index])
        near = range(max(self.run[0], index - _PREPARATION), index + 1)
        heard = {tone for other in near for tone in sound(self.labels[other]).chord[1]}
        is_relative = old.minor and not self.key.minor and old.signature == self.key.signature
        return is_relative or bool((heard & _pitch_classes(self.key)) - _pitch_classes(old))

    def _cadences(self) -> Iterator[range]:
        """The labels of each dominant and its arrival, or of a half cadence, that prove the key."""
        for index in self.run:
            label = self.labels[index]
            if not (self.fits[index] and _is_dominant(label)):
                continue
            start = max(self.run[0], index - _PREPARATION)
            if index < self.run[-1]:
                after = self.labels[index + 1]
                closes = _is_tonic(after) and self.fits[index + 1]
                arrives = closes or after.parsed()[1].bass in _SUBMEDIANTS  # as VI and IV6 have it
                if (closes and index + 2 == len(self.labels)) or (arrives and self._brings_a_note(index)):
                    yield range(start, index + 2)
            elif label.parsed()[1].quality == q.MAJOR and index > self.run[0] and self._brings_a_note(index):
                yield range(start, index + 1)

    def _applied(self) -> set[int]:
        """An applied chord or its goal, at the edge of the passage, whose partner has another key or no label."""
        (first, last), ours, found = (self.run[0], self.run[-1]), self.ours, set()
        at = ours.index_at(self.labels[last].start)
        following = map(sound, [*self.labels[last + 1 : last + 2], *ours.chords[at + 1 : at + 2]])
        if _is_dominant(self.labels[last]) and any(
            self.key.pitch_class in (one.root, one.bass) for one in following
        ):
            found.add(last)
        key, before = ours.chords[max(0, ours.index_at(self.labels[first].start) - 1)].parsed()
        if (
            _is_tonic(self.labels[first])
            and before.target
            and key.tonic + before.target.tonic == self.key.tonic
        ):
            found.add(first)
        return found

    def standing(self) -> set[int]:
        """The labels for which the key holds."""
        is_parallel = self._is_parallel(self.run[0])
        sure = {index for index in self.run if is_parallel or self._is_ours(index)}
        sure |= {index for cadence in self._cadences() for index in cadence}
        ends_there = len(self.labels) - 1 in sure and _is_tonic(self.labels[-1])
        found, is_heard = sure | self._applied(), any(map(self._is_ours, self.run))
        found |= set(filter(self._is_beside_ours, self.run))
        for order in (self.run, self.run[::-1]):
            left = 0
            for index in order:
                if index in sure:
                    left = len(self.run) if ends_there else REACH
                elif left and (
                    (is_heard and self.labels[index].parsed()[1].target) or not self._cancels(index)
                ):
                    left -= 1
                    found.add(index)
                else:
                    left = 0
        return found


def unestablished(labels: Sequence[Chord], fits: Sequence[bool], ours: Analysis) -> Iterator[str | None]:
    """For each label, why its key does not hold, if it does not. The key of the whole piece holds everywhere."""
    homes = [_key(ours.chords[0]), frames(ours)]
    for _, group in groupby(range(len(labels)), lambda index: sound(labels[index]).key):
        passage = _Passage(list(group), labels, fits, ours)
        key = passage.key
        is_home = any(key.sounds_like(home) for home in homes if home)
        standing = set(passage.run) if is_home else passage.standing()
        reason = f"the notes fit, but the music does not establish {key.full_name} here"
        for index in passage.run:
            stands = index in standing or (labels[index].pivot is not None and index + 1 in standing)
            yield None if stands else reason
