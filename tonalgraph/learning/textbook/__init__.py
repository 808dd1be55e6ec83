"""Exercises written by rule, with their analyses: the corpora have too few plain examples of rare chords.
It may import the rest of ``learning``, and what that may."""

from collections.abc import Iterator
from dataclasses import replace

from tonalgraph.learning.textbook import popular, progressions, resetting, rhythms, textures
from tonalgraph.learning.textbook.dice import Dice, PlannedChord, PlannedNote
from tonalgraph.learning.textbook.voicing import at_or_above
from tonalgraph.model import Analysis, BarMap, Metre, Reading, Score, Span, WrittenNote
from tonalgraph.theory import Key
from tonalgraph.theory.quality import BY_TONES

_TEXTURES = {
    "phrases": "block_chords *9 | close_chords *0.7 | part_song *5 | accompanied *3 | arpeggios *2.5 "
    "| bass_and_chords *2 "
    "| two_parts *1.5 | melody_alone",
    "drill": "block_chords | close_chords",
    "framed": "block_chords *8 | close_chords | arpeggios",
    "pedal": "block_chords",
    "cadences": "block_chords *4 | part_song | accompanied *3 | bass_and_chords",
    "reset": "part_song *2 | accompanied *4 | arpeggios *2 | bass_and_chords *4 | two_parts *0.5",
    "song": "block_chords *4 | close_chords | accompanied *2 | arpeggios | bass_and_chords *2 | boogie",
}
_BLOCKS = ("block_chords", "close_chords", "part_song")
_THIN = ("two_parts", "melody_alone")


def _as_heard(chord: PlannedChord, lines: textures.PlannedLines, *, melody: bool) -> PlannedChord:
    """A chord without any ninth or seventh that no line has. A melody alone gives no inversion."""
    heard = {
        note.fifths for line in lines for note in line if note.start < chord.end and note.end > chord.start
    }
    numeral, tones = chord.numeral, chord.numeral.quality.tones
    while len(tones) > 3 and chord.tones[len(tones) - 1] not in heard and tones[:-1] in BY_TONES:
        tones = tones[:-1]
        numeral = replace(numeral, quality=BY_TONES[tones], inversion=min(numeral.inversion, len(tones) - 1))
    return chord._replace(numeral=replace(numeral, inversion=0, cadential=False) if melody else numeral)


def _with_pedal(dice: Dice, chords: list[PlannedChord], lines: textures.PlannedLines) -> list[PlannedChord]:
    """Put the tonic under the lines. A chord that has it is then inverted to stand on it."""
    tonic = chords[0].key.tonic
    if dice.chance(0.5):  # in place of the bass, where the upper voices are then left to name the chord
        del lines[0]
        chords = [c._replace(numeral=replace(c.numeral, inversion=0)) for c in chords]
    pitch = at_or_above(tonic, min(note.pitch for note in lines[0]) - 14)
    spans = [(0.0, chords[-1].end)] if dice.chance(0.6) else [(chord.start, chord.end) for chord in chords]
    lines.insert(0, [PlannedNote(*span, pitch, tonic) for span in spans])
    return [
        c._replace(numeral=replace(c.numeral, inversion=c.tones.index(tonic))) if tonic in c.tones else c
        for c in chords
    ]


def _exercise(dice: Dice, kind: str) -> tuple[Score, Analysis]:
    texture, minor = dice.pick(_TEXTURES[kind]), dice.chance(0.42)
    key = Key(dice.randint(-5, 5) + 3 * minor, minor)
    signature, metre = key.signature, Metre(*map(int, dice.pick(rhythms.METRES).split("/")))
    if kind == "song":
        chords, signature = popular.song(dice, dice.randint(-4, 4))
        metre = metre if dice.chance(0.2) else Metre()
    elif kind == "phrases":
        chords = progressions.phrases(
            dice, key, 0 if texture in _THIN else dice.choice((0, 0, 0.15, 0.3, 0.45))
        )
    else:
        chords = {
            "drill": progressions.drill,
            "framed": progressions.framed,
            "cadences": progressions.cadence_lesson,
            "pedal": progressions.over_a_pedal,
        }[kind](dice, key)
    slow = texture not in _BLOCKS or (kind == "song" and dice.chance(0.8))
    chords, bars = rhythms.laid_out(dice, chords, metre, signature, slow=slow)
    return _written_out(dice, kind, texture, chords, bars)


def _written_out(
    dice: Dice, kind: str, texture: str, chords: list[PlannedChord], bars: BarMap
) -> tuple[Score, Analysis]:
    lines: textures.PlannedLines = getattr(textures, texture)(dice, chords, bars[0].metre)
    if kind == "pedal":
        chords = _with_pedal(dice, chords, lines)
    if kind == "drill" and dice.chance(0.2):  # with rests between the chords
        lines = [[note._replace(end=(note.start + note.end) / 2) for note in line] for line in lines]
    open_score = texture in _BLOCKS and dice.chance(0.5)
    pauses = (
        {chord.end for chord in chords if chord.closes} if texture in _BLOCKS and dice.chance(0.2) else set()
    )
    notes = [
        WrittenNote(*note, part=voice * open_score, voice=voice + 1, fermata=note.end in pauses)
        for voice, line in enumerate(lines)
        for note in line
    ]
    score = Score.build(notes, bars)
    heard = (_as_heard(chord, lines, melody=texture == "melody_alone") for chord in chords)
    return score, Analysis.build([Span(c.start, Reading.of(c.key, c.numeral)) for c in heard], score)


def cadence_lessons(count: int, *, seed: int) -> Iterator[tuple[Score, Analysis]]:
    """Exercises in which a full cadence confirms a key, and a half cadence does not."""
    dice = Dice(seed)
    return (_exercise(dice, "cadences") for _ in range(count))


def in_new_texture(reference: Analysis, *, seed: int) -> tuple[Score, Analysis] | None:
    """A passage of an analysis, written out anew, if it has one that can be."""
    dice = Dice(seed)
    found = resetting.passage(dice, reference)
    return found and _written_out(dice, "reset", dice.pick(_TEXTURES["reset"]), *found)


def exercises(count: int, *, seed: int, songs: float = 0.0) -> Iterator[tuple[Score, Analysis]]:
    """Short pieces, each with its analysis. ``songs`` is the share that are in a popular style."""
    dice = Dice(seed)
    for _ in range(count):
        yield _exercise(
            dice,
            "song" if dice.chance(songs) else dice.pick("phrases *76 | drill *9 | framed *13 | pedal *2"),
        )
