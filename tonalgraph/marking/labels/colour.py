"""Music in which sixths, ninths and thirteenths colour every chord, as in jazz, so that a label need not name them."""

from tonalgraph.model import Reading
from tonalgraph.model.sound import sound
from tonalgraph.surface.fit.stretch import LabelledNotes, Music, classes
from tonalgraph.theory import quality as q

_SHARE_OF_FULL_CHORDS = 0.6  # that have four notes or more
_SHARE_OF_RICH_CHORDS = 0.5  # that have five
_TENOR_C = 48  # a voicing that leaves its root to the bass player lies above this
# In semitones above the root.
_ADDED = {
    q.MAJOR: (2, 9),
    q.MINOR: (2, 9),
    q.MAJOR_SEVENTH: (2, 6, 9),
    q.MINOR_SEVENTH: (2, 5, 9),
    q.HALF_DIMINISHED: (2, 5, 8),
    q.DOMINANT_SEVENTH: (1, 2, 3, 6, 8, 9),
}
_SEVENTHS = [{7 * tone % 12 for tone in quality.tones} for quality in q.QUALITIES if len(quality.tones) == 4]


def is_coloured(music: Music) -> bool:
    """Whether half of the chords have five notes, or most have four and even the last has a sixth or a ninth.

    A drill of seventh chords is neither, unless it begins and ends on one inversion of one chord.
    """
    chords = [notes for time in music.times if len(classes(notes := music.at(time))) >= 3]
    sizes = [len(classes(notes)) for notes in chords]
    if not chords or sum(size >= 4 for size in sizes) < _SHARE_OF_FULL_CHORDS * len(sizes):
        return False
    if sum(size >= 5 for size in sizes) >= _SHARE_OF_RICH_CHORDS * len(sizes):
        return True
    last = chords[-1]
    above = {(note.pitch - last[0].pitch) % 12 for note in last}
    is_plain = len(above) < 4 or above in _SEVENTHS
    as_first = classes(chords[0]) == classes(last) and chords[0][0].is_(last[0].fifths)
    return not is_plain and (as_first or not _is_inverted_seventh(above))


def _is_inverted_seventh(above: set[int]) -> bool:
    return any({(step - root) % 12 for step in above} in _SEVENTHS for root in above)


def colours(reading: Reading) -> set[int]:
    """The pitch classes that may be added to a chord without changing its name."""
    return {(sound(reading).root + step) % 12 for step in _ADDED.get(reading.parsed()[1].quality, ())}


def fits_with_colour(heard: LabelledNotes) -> bool:
    """Whether its third and any seventh sound, over its bass or in a rootless voicing, and the rest is colour."""
    if not heard.is_block or not all(map(heard.sounds, heard.tones[1:4:2])):
        return False
    allowed, lowest = colours(heard.label), heard.opening[0]
    struck = [note for time in heard.music.moments(heard.start, heard.end) for note in heard.music.at(time)]
    others = [n for n in (*heard.opening, *struck) if not heard.has(n) and n.pitch % 12 not in allowed]
    if any(note in heard.opening or not heard.is_ornament(note) for note in others):
        return False
    is_rootless = (
        not heard.sounds(heard.tones[0]) and lowest.pitch >= _TENOR_C and not heard.numeral.inversion
    )
    return is_rootless or lowest.is_(heard.key.tonic + heard.numeral.bass)
