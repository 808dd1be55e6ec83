"""Textures: the ways in which a progression is written out. Each gives its lines from the bass up."""

from collections.abc import Callable
from itertools import cycle

from tonalgraph.learning.textbook import ornaments, voicing
from tonalgraph.learning.textbook.dice import Dice, PlannedChord, PlannedNote
from tonalgraph.model import Metre

PlannedLines = list[list[PlannedNote]]
TextureMaker = Callable[[Dice, list[PlannedChord], Metre], PlannedLines]
# Figures, by whether notes come in threes. A digit counts up from the bass, and digits together sound together.
_LEFT_HAND = (
    "0 2 1 2 *5 | 0 1 2 1 *2 | 0 1 2 3 *2 | 0 12 | 0 12 12 12 | 0 2 3 2 | 0 1 2 3 4 3 2 1 | 0 3 1 3 2 3 1 3 *0.5 | 012",
    "0 1 2 *4 | 0 2 1 | 0 1 3 0 2 3 | 0 1 2 3 2 1 *2 | 0 12 12 *2 | 0 2 1 2 1 2 *2 | 012 *0.5",
)
_BOTH_HANDS = (
    "0 1 2 3 *4 | 0 1 2 3 4 2 3 4 *2 | 0 1 2 3 4 3 2 1 *2 | 0 1 2 3 4 5 6 7 | 0 2 1 3 | 0 3 2 1 "
    "| 0 1 2 3 2 1 2 3 | 0 2 1 2",
    "0 1 2 *2 | 0 1 2 3 4 5 *2 | 0 1 2 3 2 1 *3 | 0 1 2 3 4 3 | 0 3 2 | 0 2 1 3 2 4",
)
_OVER_A_BASS = (
    "0 1 2 1 | 2 1 0 1 | 0 1 2 3 | 3 2 1 0 | 0 2 1 2 | - 0 1 2 | 01 2",
    "0 1 2 *2 | 2 1 0 | - 1 2 0 1 2 | 0 1 2 3 2 1",
)


def _played(
    stacks: list[list[PlannedNote]], figure: list[str], length: float, *, held: int = 0
) -> list[PlannedNote]:
    """Each chord's notes in the order of a figure. The first ``held`` of them ring on until it comes round."""
    notes = []
    for stack in stacks:
        start, end = stack[0].start, stack[0].end
        for index, places in zip(range(max(1, round((end - start) / length))), cycle(figure)):
            time, turn = start + index * length, index % len(figure)
            stop = min(end, time + length * (len(figure) - turn if turn < held else 1))
            notes += [stack[int(place)]._replace(start=time, end=stop) for place in places.strip("-")]
    return notes


def _figure(
    dice: Dice, figures: tuple[str, str], chords: list[PlannedChord], metre: Metre
) -> tuple[list[str], float, int]:
    """A figure that fits the shortest chord, the length of its notes, and how many pitches it uses."""
    shortest = min(chord.end - chord.start for chord in chords)
    length, threes = metre.beat / dice.choice((1, 2, 2, 2, 4, 4)), False
    if metre.compound or dice.chance(0.12):
        length, threes = metre.beat / (6 if metre.compound and dice.chance(0.3) else 3), True
    elif metre.beats == 3 and shortest == metre.length and length >= metre.beat / 2:
        threes = True
    figure = dice.pick(figures[threes]).split()
    while length * min(len(figure), 4) > shortest + 1e-6:
        length /= 2
    return figure, length, int(max("".join(figure))) + 1


def _broken(
    dice: Dice, chords: list[PlannedChord], metre: Metre, figures: tuple[str, str], lowest: int
) -> list[PlannedNote]:
    figure, length, size = _figure(dice, figures, chords, metre)
    wide = size > 3 and lowest < 46 and dice.chance(0.4)
    stacks = [voicing.stack(chord, lowest, max(size, 3), wide=wide) for chord in chords]
    block = dice.chance(0.6)  # the last chord
    return (
        _played(stacks[: len(stacks) - block], figure, length, held=dice.choice((0, 0, 0, 1, 2)))
        + stacks[-1][:4] * block
    )


def _decorated(
    dice: Dice, line: list[PlannedNote], others: PlannedLines, chords: list[PlannedChord], metre: Metre
) -> list[PlannedNote]:
    for _ in range(dice.choice((0, 1, 1, 2))):
        line = ornaments.skipping(dice, line, chords, metre, 0.7)
    kinds = [*ornaments.KINDS, "passing", "passing", "neighbour"]
    if bold := sum(map(len, others)) > 2 * len(chords):  # the accompaniment spells each chord out
        kinds += ["appoggiatura", "accented passing"]
    return ornaments.ornamented(
        dice, line, others, chords, metre, kinds, dice.choice((0, 0.4, 0.8, 0.8)), bold=bold
    )


def _under_a_melody(
    dice: Dice, lines: PlannedLines, chords: list[PlannedChord], metre: Metre
) -> PlannedLines:
    """The lines, with a melody that supplies any tone that they lack."""
    melody = voicing.voiced(dice, chords, voicing.RIGHT_HAND)[-1]
    for index, (note, chord) in enumerate(zip(melody, chords, strict=True)):
        heard = {n.fifths for line in lines for n in line if chord.start <= n.start < chord.end}
        for tone in [tone for tone in chord.tones if tone not in heard][-1:]:
            melody[index] = note._replace(pitch=voicing.at_or_above(tone, 67), fifths=tone)
    if dice.chance(0.12):
        return [
            *lines,
            ornaments.running(
                dice, melody, chords, metre.beat / (3 if metre.compound else dice.choice((2, 4)))
            ),
        ]
    return [*lines, _decorated(dice, melody, lines, chords, metre)]


def _tied(line: list[PlannedNote]) -> list[PlannedNote]:
    result = line[:1]
    for note in line[1:]:
        result.append(result.pop()._replace(end=note.end) if note[2:] == result[-1][2:] else note)
    return result


def block_chords(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    lines = voicing.voiced(dice, chords, dice.choice((voicing.CHOIR, voicing.CHOIR, voicing.RIGHT_HAND)))
    if dice.chance(0.2):  # a fifth voice, for what the others leave out
        sung = [{note.fifths for note in notes} for notes in zip(*lines, strict=True)]
        lacking = [
            (bass, set(chord.tones) - tones)
            for bass, chord, tones in zip(lines[0], chords, sung, strict=True)
        ]
        lines.append(
            [b._replace(pitch=voicing.at_or_above(t, 60), fifths=t) for b, tones in lacking for t in tones]
        )
    if dice.chance(0.1):
        lines.insert(0, [note._replace(pitch=note.pitch - 12) for note in lines[0]])
    return [_tied(line) for line in lines] if dice.chance(0.12) else lines


def close_chords(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """Chords on one staff, as in a drill."""
    lowest = dice.choice((45, 48, 55, 57, 60, 62))
    return [[note for chord in chords for note in voicing.stack(chord, lowest, len(chord.tones))]]


def part_song(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """Three or four voices with non-chord tones, often of one or two kinds only."""
    lines = voicing.voiced(dice, chords, voicing.TRIO if dice.chance(0.15) else voicing.CHOIR)
    kinds = dice.sample([*ornaments.KINDS, "passing", "suspension", "suspension"], dice.choice((1, 2, 3, 8)))
    rate = dice.choice((0.3, 0.6, 0.9))
    for voice in reversed(range(len(lines))):
        allowed = (
            kinds
            if voice == len(lines) - 1
            else [k for k in kinds if k in ("passing", "neighbour", "suspension")]
        )
        others, often = lines[:voice] + lines[voice + 1 :], rate if voice else rate / 2
        lines[voice] = ornaments.ornamented(dice, lines[voice], others, chords, metre, allowed, often)
    return lines


def accompanied(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """A melody over an Alberti bass, other broken chords or held chords."""
    lowest = dice.randint(43, 54)
    if dice.chance(0.25):
        left = [
            note
            for chord in chords
            for note in voicing.stack(chord, lowest, dice.choice((3, 3, len(chord.tones))))
        ]
    else:
        left = _broken(dice, chords, metre, _LEFT_HAND, lowest)
    return _under_a_melody(dice, [left], chords, metre)


def arpeggios(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """Broken chords and nothing else: in one line, or over a held bass."""
    if dice.chance(0.65):
        return [_broken(dice, chords, metre, _BOTH_HANDS, dice.randint(38, 58))]
    bass, *upper = voicing.voiced(dice, chords, voicing.RIGHT_HAND)
    stacks = [[*notes, notes[0]._replace(pitch=notes[0].pitch + 12)] for notes in zip(*upper, strict=True)]
    return [bass, _played(stacks, *_figure(dice, _OVER_A_BASS, chords, metre)[:2])]


def bass_and_chords(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """A waltz, a march, or chords struck again and again."""
    voices = voicing.voiced(dice, chords, dice.choice((voicing.RIGHT_HAND, ((50, 62), (53, 66), (57, 70)))))
    stacks = [
        [bass._replace(pitch=bass.pitch - 12 * (bass.pitch > 49)), *rest]
        for bass, *rest in zip(*voices, strict=True)
    ]
    threes = metre.compound or metre.beats == 3
    figure = dice.pick(
        "0 123 123 *5 | 0123 | 0123 123 123 | 0 - 123" if threes else "0 123 *3 | 0 123 123 123 *2 | 0123 *2"
    )
    length = metre.beat / (3 if metre.compound else 1 if threes else dice.choice((1, 2)))
    while length * len(figure.split()) > min(chord.end - chord.start for chord in chords):
        length /= 2
    lines = [_played(stacks, figure.split(), length, held=dice.chance(0.3))]
    return _under_a_melody(dice, lines, chords, metre) if dice.chance(0.65) else lines


def two_parts(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    bass = voicing.voiced(dice, chords, voicing.TRIO)[0]
    melody, pitch = [], dice.randint(64, 74)
    for chord in chords:  # the melody has the tones that tell most
        for_bass = [chord.tones[index] for index in voicing.by_need(chord.numeral)]
        tone = dice.choice(for_bass[1:3] if chord is not chords[-1] else chord.tones[:2])
        pitch = voicing.at_or_above(tone, min(max(pitch - 6, 60), 70))
        melody.append(PlannedNote(chord.start, chord.end, pitch, tone))
    melody = _decorated(dice, ornaments.skipping(dice, melody, chords, metre, 0.7), [bass], chords, metre)
    return [ornaments.ornamented(dice, bass, [melody], chords, metre, ["passing"], 0.2), melody]


def melody_alone(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    line = voicing.voiced(dice, chords, voicing.TRIO)[-1]
    line[-1] = line[-1]._replace(
        pitch=voicing.at_or_above(chords[-1].tones[0], 62), fifths=chords[-1].tones[0]
    )
    for rate in (1, 0.8):
        line = ornaments.skipping(dice, line, chords, metre, rate)
    return [
        ornaments.ornamented(dice, line, [], chords, metre, ["passing", "neighbour"], dice.choice((0.2, 0.6)))
    ]


def boogie(dice: Dice, chords: list[PlannedChord], metre: Metre) -> PlannedLines:
    """Chords over a bass that walks through the sixth, or rocks between the fifth and the sixth."""
    figure = dice.pick("0 1 2 3 4 3 2 1 *2 | 0 1 2 3 | 02 02 03 03 *2 | 0 0 1 2 | 0 2").split()
    stacks = []
    for chord in chords:
        root, third, fifth, *seventh = chord.tones
        low = voicing.at_or_above(root, 36)
        tones = (root, third, fifth, root + 3, seventh[0] if seventh else root)
        stacks.append(
            [
                PlannedNote(chord.start, chord.end, voicing.at_or_above(t, low + i), t)
                for i, t in enumerate(tones)
            ]
        )
    return [
        _played(stacks, figure, metre.beat / dice.choice((1, 2))),
        *voicing.voiced(dice, chords, voicing.RIGHT_HAND)[1:],
    ]
