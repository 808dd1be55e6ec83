"""Progressions as a harmony course teaches them.

A phrase prolongs its tonic, may pass through a sequence or another degree, and goes by a predominant to its cadence.
A new key counts as one only if a cadence confirms it: a phrase that merely stops on its dominant stays at home.
Tables are pairs, for major and for minor, in the notation of :meth:`Dice.pick`.
"""

from dataclasses import replace
from itertools import cycle

from tonalgraph.learning.textbook.dice import Dice, PlannedChord
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in
from tonalgraph.theory.quality import BY_TONES

_TONIC = (
    "I *14 | I I6 *4 | I6 | V I | V7 I | I V I *2 | I V7 I *2 | I V6 I *2 | I V65 I *3 | I V43 I *2 | I viio6 I6 *2 "
    "| I V43 I6 *2 | I V64 I6 *2 | I6 V64 I | I6 viio6 I | I6 V43 I | I V42 I6 *2 | I V V42 I6 | I IV I *2 "
    "| I IV64 I *3 | I IV I6 | I IV6 I6 | I IV V42 I6 | I ii42 V65 I *2 | I ii6 V42 I6 | I IV6 V65 I | I ii V6 I "
    "| I V43 V65 I | I V65 V43 I6 | I IV64 V65 I | I viio6 I | I viiø7 I | I viiø43 I6 *0.5 | I viio I *0.5",
    "i *14 | i i6 *4 | i6 | V i | V7 i | i V i *2 | i V7 i *2 | i V6 i *2 | i V65 i *3 | i V43 i *2 | i viio6 i6 *2 "
    "| i V43 i6 *2 | i V64 i6 *2 | i6 V64 i | i6 viio6 i | i6 V43 i | i V42 i6 *2 | i V V42 i6 | i iv i *2 "
    "| i iv64 i *3 | i iv i6 | i iv6 i6 | i iv V42 i6 | i iiø42 V65 i *2 | i iio6 V42 i6 | i IV6 V65 i | i IV6 V6 i "
    "| i V43 V65 i | i viio7 i *3 | i viio65 i6 *2 | i viio43 i6 *2 | i6 viio65 i | i viio7 V65 i | i viio42 V7 i",
)
_COLOURED_TONIC = (
    "I viio7 I *2 | I viio65 I6 | I viio43 I6 | I #iio42 I *3 | I6 #iio7 I6 | I #iio7 I6 | I iv I *2 | I iv64 I "
    "| I IV iv I | I iiø42 V65 I | I iiø42 I | I V+ I | I V+6 I | I V V+ I | I V43[b5] I | I bVI I | I bVI6 I *0.5 "
    "| I III I *0.5 | I bIII I *0.5 | I bVII I | I bVII IV I | I bVI bVII I | I i6 *0.5 | I V9 I | I V+65 I *0.5 "
    "| I V+42 I6 *0.5 | I Ger65 I *0.3 | I V64[b5] I *0.3",
    "i V43[b5] i | i IV i | i VII i | i v i | i VI6 i | i Vb9 i | i N6 V42 i6 | i #ivo43 i *0.5 | i imaj7 i7 *0.5",
)
_BRIDGE = (
    "*14 | vi *6 | iii *2 | iii vi *2 | V vi *2 | V6 vi *2 | V7 vi *2 | vi iii | Imaj7 | Imaj42 vi | Imaj65 *0.5 "
    "| iii7 vi7 | vi7 *2 | vi vi42 | V6 IV6 | V iii | iii6 vi | vi6 *0.5 | iii64 vi | vi I6 | vi65 *0.5",
    "*14 | VI *6 | III *3 | VII III *3 | VII7 III | V VI *2 | V7 VI *2 | v6 VI | v6 iv6 *2 | VI III | i7 | i42 VI "
    "| VImaj7 | IIImaj7 VImaj7 | III VI | VII6 III | v VI | VII VI | VI6 *0.5 | iv VII III | III6 *0.5",
)
_COLOURED_BRIDGE = (
    "I+ *2 | I+6 | bIII *2 | bVI *3 | bVII *2 | bVII bVI | bIII bVI | v6 iv6 | V7 bVI *2 | V bVI | bVII6 bVI6 *0.3 | i",
    "III+ | III+6 | V6 v6 IV6 | v7 | viø7 V65 i | ii V6 i",
)
_PREDOMINANT = (
    "IV *8 | ii6 *9 | ii *4 | ii65 *7 | ii7 *4 | IV ii *2 | IV ii6 | IV ii7 | IV ii65 | IV6 *2 | ii43 | IVmaj7 *2 "
    "| IV6 I64 IV | IV I64 IV6 | IV6 I64 ii65 | IV6 I64 ii6 | ii I6 ii6 | IVmaj7 ii65 | ii6 ii | ii ii7 *0.5 | IV IV6",
    "iv *8 | iio6 *9 | iiø65 *7 | iiø7 *3 | iv iio6 *2 | iv iiø7 | iv iiø65 | iv6 *5 | iiø43 *2 | iv7 *2 | iv65 "
    "| iv6 i64 iv | iv i64 iv6 | iv6 i64 iiø65 | iio *0.7 | iv iv6 | iv7 iiø65",
)
_COLOURED_PREDOMINANT = (
    "iv *3 | IV iv *2 | iv6 *2 | IV6 iv6 | iio6 *2 | iiø65 *3 | iiø7 *2 | iiø43 | ii65 iiø65 | ii7 iiø7 | iv iiø65 "
    "| iv iio6 | N6 *3 | bII | IV N6 | bVI *2 | iv7 | bVI iv",
    "N6 *6 | bII *2 | iv N6 *2 | IV | IV7 | VI N6 | ii6 *0.5 | ii65 *0.5 | N6 iv *0.5",
)
_TO_THE_DOMINANT = (
    "V/V *2 | V7/V *2 | V65/V *4 | V6/V *2 | V43/V | viio7/V *4 | viio6/V | viiø7/V | It6 *2 | Fr43 *2 "
    "| Ger65 *2 | V9/V *0.4",
    "V/V | V7/V | V65/V *3 | V6/V | V43/V | viio7/V *4 | viio6/V | viio65/V | It6 *4 | Fr43 *4 | Ger65 *4 "
    "| Ger7 *0.7 | Vb9/V *0.3",
)
_DOMINANT = "V *5 | V7 *7 | Cad64 V *3 | Cad64 V7 *5 | V V7 | Cad64 V V7 *0.5"
_COLOURED_DOMINANT = (
    "V9 *4 | Vb9 *2 | V+ *2 | V V+ *2 | V+7 *2 | V7[b5] | V43[b5] | Cad64 V9 | V7 V9 *0.5 | V9 V7 *0.5 | V7 V+7 "
    "| viio7 *2 | viiø7 | V #vio42 V7 | V7 #vio42 V7 | i64 V7 | viio65 *0.5",
    "Vb9 *4 | Cad64 Vb9 | V7[b5] | V43[b5] | viio7 *2 | V7 Vb9 *0.5 | V+ *0.3",
)
_AFTER_THE_CADENCE = (
    "IV I *3 | IV64 I *2 | iv I | IV iv I | V7/IV IV I | ii65 I *0.5",
    "iv i *3 | iv64 i *2 | iv I *2 | V7/iv iv I",
)
_DECEPTIVE = ("vi *6 | bVI *2 | IV6", "VI *6 | iv6")
_CHROMATIC = (
    "I V7/vi V7/ii V7/V V7 I | I V65/vi V42/ii V65/V V42 I6 | I V43/vi V7/ii V43/V V7 I | I V/vi V/ii V/V V I "
    "| I V65/ii ii V65/iii iii V65/IV IV | I V6/ii ii V6/iii iii | I viio7/ii ii viio7/iii iii | I V6 V42/IV IV6 iv6 "
    "| I V65/IV IV V65/V V V65/vi vi | I V43/vi vi V43/IV IV | I V6 V42/IV IV6 | I V7/vi IV | I iiø7/vi V7/vi vi",
    "i V6 V42/iv IV6 iv6 | i V6 v6 IV6 iv6 | i v6 iv6 *2 | i i42 iv6 | i VII VI | i V6 VII6 IV6 VI | i V65 V42/iv IV6 "
    "| i V7/iv V7/VII V7/III III | i V65/iv iv V65/III III | i V65/III III V65/iv iv | i V43/VI VI V43/iv iv",
)
# The degrees of each sequence, and the figures that its chords may take in turn.
_SEQUENCES = (
    ("14736251", "5 | 5 6 | 6 5 | 7 *3 | 7 43 | 43 7 | 42 65 | 5 65 | 65 5 | 5 7 | 7 5"),
    ("14736251", "5 | 7"),
    ("156341", "5 | 5 6"),
    ("1627314", "5 6"),
    ("1765432", "6"),
    ("12345", "6"),
    ("15264", "5 | 5 6"),
    ("1642", "5"),
)
_FIGURES = {"5": (3, 0), "6": (3, 1), "64": (3, 2), "7": (4, 0), "65": (4, 1), "43": (4, 2), "42": (4, 3)}
_NEW_KEYS = (
    "G *8 | a *4 | e *2 | d *2 | F *3 | Ab *0.6 | Eb *0.5 | E *0.5 | c *0.3 | Db *0.3 | D *0.3 | A *0.3",
    "Eb *8 | g *5 | f *2 | Ab *2 | Bb | C *0.3",
)

_ANY_QUALITY = [
    quality for quality in ALL_QUALITIES if quality not in (*q.SUSPENDED, *q.AUGMENTED_SIXTHS, q.FLAT_FIFTH)
]


def diatonic(key: Key, degree: int, figure: str, *, leading: bool) -> PlannedChord:
    """The chord of the scale on a degree from 1 to 7. With ``leading``, a minor scale has its leading tone."""
    size, inversion = _FIGURES[figure]
    scale = [5 if leading and tone == -2 else tone for tone in Key(0, key.minor).scale]
    tones = [scale[(degree - 1 + 2 * step) % 7] for step in range(size)]
    return PlannedChord(key, Numeral(tones[0], BY_TONES[tuple(tone - tones[0] for tone in tones)], inversion))


def _sequence(dice: Dice, key: Key) -> list[PlannedChord]:
    degrees, patterns = dice.choice(_SEQUENCES)
    figures = [figure for figure, _ in zip(cycle(dice.pick(patterns).split()), degrees, strict=False)]
    for end in (0, -1):  # it starts and ends on a triad
        figures[end] = "6" if figures[end] in ("6", "65") else "5"
    return [
        diatonic(key, int(degree), figure, leading=degrees[index : index + 2] in ("51", "5"))
        for index, (degree, figure) in enumerate(zip(degrees, figures, strict=True))
    ]


def _tonicized(dice: Dice, chords: list[PlannedChord], rate: float) -> list[PlannedChord]:
    """Some of the chords get a dominant or a leading-tone chord of their own."""
    result = chords[:1]
    for chord in chords[1:]:
        numeral, before = chord.numeral, result[-1].numeral
        stable = numeral.quality in (q.MAJOR, q.MINOR, q.MINOR_SEVENTH) and numeral.inversion < 2
        prepared = before.target or before.inversion == 2 or before.quality in q.AUGMENTED_SIXTHS
        if stable and numeral.root and not (numeral.target or prepared) and dice.chance(rate):
            target = Key(numeral.root, numeral.quality is not q.MAJOR)
            options = "V *2 | V7 *4 | V6 *2 | V65 *5 | V43 *3 | viio7 *4 | viio6 *2 | V+ *0.3 | Vb9 *0.2"
            figure = dice.pick(
                "V42 *5 | V43 *2 | viio65 *2 | viio43 | viio6" if numeral.inversion else options
            )
            local = Numeral.parse(figure, minor=target.minor)
            applied = replace(local, root=local.root + target.tonic, target=target)
            if not set(applied.tones(chord.key)) <= set(chord.key.scale):
                result.append(PlannedChord(chord.key, applied))
        result.append(chord)
    return result


class _Writer:
    """Writes the phrases of one exercise. ``colour`` is how often it reaches for a chromatic chord."""

    def __init__(self, dice: Dice, colour: float) -> None:
        self.dice, self.colour = dice, colour
        self.applying = dice.choice((0, 0.15, 0.5)) if colour else 0

    def some(self, key: Key, plain: tuple[str, str], coloured: tuple[str, str]) -> list[PlannedChord]:
        return self.dice.chords(key, (coloured if self.dice.chance(self.colour) else plain)[key.minor])

    def opening(self, key: Key) -> list[PlannedChord]:
        if self.dice.chance(0.1):
            return _sequence(self.dice, key)
        if self.dice.chance(self.colour / 3):
            return self.dice.chords(key, _CHROMATIC[key.minor])
        return self.some(key, _TONIC, _COLOURED_TONIC) + self.some(key, _BRIDGE, _COLOURED_BRIDGE)

    def approach(self, key: Key, before: list[PlannedChord], leaning: float) -> list[PlannedChord]:
        """``before``, and the chords from there up to the dominant. ``leaning`` is the chance of a chromatic one."""
        chords = before + (
            self.some(key, _PREDOMINANT, _COLOURED_PREDOMINANT) if self.dice.chance(0.8) else []
        )
        chords = _tonicized(self.dice, chords, self.applying)
        return chords + (
            self.dice.chords(key, _TO_THE_DOMINANT[key.minor]) if self.dice.chance(leaning) else []
        )

    def cadence(self, key: Key, chords: list[PlannedChord], *, last: bool) -> list[PlannedChord]:
        dice = self.dice
        if chords and chords[-1].numeral.quality is q.GERMAN and dice.chance(0.7):
            chords = chords + dice.chords(key, "Cad64 V | Cad64 V7")
        else:
            chords = chords + self.some(key, (_DOMINANT, _DOMINANT), _COLOURED_DOMINANT)
        if chords[-1].numeral.bass == 1 and dice.chance(0.07 if last else 0.25):
            return chords + dice.chords(key, _DECEPTIVE[key.minor])
        chords += dice.chords(key, ("i *6 | I" if last else "i") if key.minor else "I")
        plagal = last and chords[-1].numeral.quality.tones[1] == key.scale[2] - key.tonic and dice.chance(0.1)
        return chords + (dice.chords(key, _AFTER_THE_CADENCE[key.minor]) if plagal else [])

    def phrase(self, key: Key, *, last: bool) -> list[PlannedChord]:
        dice = self.dice
        if dice.chance(0.06):
            return self.some(key, _TONIC, _COLOURED_TONIC) + self.some(key, _TONIC, _COLOURED_TONIC)
        if dice.chance(0.2 if last else 0.5):
            return self.approach(key, self.opening(key), 0.5 * bool(self.colour)) + dice.chords(
                key, "V *2 | Cad64 V"
            )
        return self.cadence(key, self.approach(key, self.opening(key), self.colour), last=last)

    def modulating(self, key: Key, new: Key, *, last: bool) -> list[PlannedChord]:
        """A phrase that turns at a pivot or at the new dominant, and closes in the new key."""
        dice = self.dice
        old = self.some(key, _TONIC, _COLOURED_TONIC)
        old += self.some(key, _TONIC, _COLOURED_TONIC)[1:] if len(old) < 3 else []
        tonic, shared = "i" if new.minor else "I", key.notes
        pivots = [
            diatonic(new, degree, figure, leading=False) for degree in (1, 2, 2, 4, 4, 6) for figure in "56"
        ]
        pivots = [p for p in pivots if set(p.tones) <= shared and p.tones[0] != old[-1].tones[0]]
        pivot = [dice.choice(pivots)] if pivots and dice.chance(0.85) else []
        if pivot and dice.chance(0.5):
            plain = "| V7 | V" if new.tonic - key.tonic != 1 or new.minor else ""
            after = dice.chords(new, _PREDOMINANT[new.minor]) if pivot[0].numeral.root not in (2, -1) else []
            return (
                old
                + pivot
                + after
                + dice.chords(new, f"Cad64 V7 *2 | Cad64 V {plain}")
                + dice.chords(new, tonic)
            )
        arrival = dice.chords(
            new, f"V65 {tonic} *2 | V7 {tonic} *2 | V42 {tonic}6 | viio6 {tonic}6 | V {tonic} | V43 {tonic}"
        )
        return old + self.cadence(new, self.approach(new, pivot + arrival, self.colour / 2), last=last)


def phrases(dice: Dice, key: Key, colour: float) -> list[PlannedChord]:
    """One to four phrases, which may modulate and may come home."""
    writer, chords, now = _Writer(dice, colour), [], key
    count, modulates = int(dice.pick("1 *10 | 2 *6 | 3 *2 | 4")), dice.chance(0.25)
    turn = dice.randrange(count) if modulates else count
    for index in range(count):
        last, step = index == count - 1, Key.parse(dice.pick(_NEW_KEYS[key.minor]))
        new = Key(key.tonic + step.tonic, step.minor) if index == turn else key if dice.chance(0.7) else now
        if new != now and (index == 0 or dice.chance(0.7)):
            chords += writer.modulating(now, new, last=last)
        elif new != now:  # the new phrase simply starts in the new key
            chords += writer.cadence(new, writer.approach(new, writer.opening(new), colour), last=last)
        else:
            chords += writer.phrase(now, last=last)
        chords[-1], now = chords[-1]._replace(closes=True), new
    return chords


def cadence_lesson(dice: Dice, key: Key) -> list[PlannedChord]:
    """A phrase that stops on its tonicized dominant, or some that close fully in a new key and may come home."""
    writer, step = _Writer(dice, 0), Key.parse(dice.pick(_NEW_KEYS[key.minor]))
    if dice.chance(0.5):
        applied = dice.chords(key, "V/V | V7/V *3 | V65/V *2 | V6/V | V43/V | viio7/V | viio6/V")
        phrases = [writer.opening(key) + applied + dice.chords(key, "V")]
    else:
        new, home = Key(key.tonic + step.tonic, step.minor), dice.chance(0.7)
        away = writer.cadence(new, writer.approach(new, writer.opening(new), 0), last=not home)
        phrases = [writer.phrase(key, last=False), away] + [writer.phrase(key, last=True)] * home
    return [chord._replace(closes=chord is phrase[-1]) for phrase in phrases for chord in phrase]


def drill(dice: Dice, key: Key) -> list[PlannedChord]:
    """Chords of one scale to be named one by one, in no order that a piece would have."""
    figures = dice.pick("5 | 5 6 64 *3 | 7 | 7 65 43 42 *3 | 5 6 64 7 65 43 42 *2").split()
    kind = dice.pick("any *6 | scale | inversions")
    if kind == "scale":
        pairs = [(degree, figures[0]) for degree in (*range(1, 8), 1)]
    elif kind == "inversions":
        pairs = [(degree, figure) for degree in (1, dice.choice((2, 4)), 5) for figure in figures[-4:]]
    else:
        degrees = [
            *dice.sample(range(1, 8), dice.randint(3, 7)),
            *dice.choices(range(1, 8), k=dice.randint(0, 4)),
        ]
        for needed in {1, 5} - set(degrees):
            degrees.insert(dice.randrange(len(degrees) + 1), needed)
        pairs = [(degree, dice.choice(figures)) for degree in degrees]
    chords = [
        diatonic(key, d, figure, leading=d == 5 or (d == 7 and dice.chance(0.8))) for d, figure in pairs
    ]
    return chords + dice.chords(key, "*2 | i | V7 i" if key.minor else "*2 | I | V7 I")


def any_chord(dice: Dice, key: Key) -> PlannedChord:
    """Any quality on any root in any inversion."""
    quality = dice.choice(_ANY_QUALITY if dice.chance(0.5) else _ANY_QUALITY[:9])
    root = dice.choice([r for r in range(-6, 11) if all(-10 <= r + tone <= 11 for tone in quality.tones)])
    return PlannedChord(key, numeral_in(key, key.tonic + root, quality, dice.choice(quality.inversions)))


def framed(dice: Dice, key: Key) -> list[PlannedChord]:
    """Any chord, between a tonic and a cadence."""
    tonic = "i" if key.minor else "I"
    before = dice.chords(key, _TONIC[key.minor] if dice.chance(0.4) else tonic)
    after = dice.chords(key, _PREDOMINANT[key.minor] if dice.chance(0.3) else f"*3 | {tonic}")
    return [*before, any_chord(dice, key), *after, *dice.chords(key, _DOMINANT), *dice.chords(key, tonic)]


def over_a_pedal(dice: Dice, key: Key) -> list[PlannedChord]:
    """Chords to stand over a tonic pedal."""
    options = (
        "I IV V7 I *2 | I IV V I | I V7/IV IV V7 I *2 | I V7/IV IV viio I | I ii V7 I | I V7 I "
        "| I IV viio6 I | I ii7 V65 I",
        "i iv V7 i *2 | i iv V i | i V7/iv iv V7 i | i V7/iv iv viio7 i *2 | i iv viio7 i | i V7 i | i iiø7 V65 i",
    )
    return dice.chords(key, options[key.minor]) + dice.chords(key, f"*2 | {options[key.minor].split('*')[0]}")
