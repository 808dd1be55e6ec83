"""Progressions of popular music: loops, modal vamps, the blues and jazz turnarounds.

Their chords are named around their own tonic, so a seventh on the tonic is no dominant of the subdominant.
"""

from tonalgraph.learning.textbook.dice import Dice, PlannedChord
from tonalgraph.theory import Key

# For each kind: whether it is minor, how many sharps its scale has beyond the key's, its tonics and its loops.
_KINDS = {
    "major": (
        False,
        0,
        "I",
        "I V vi IV *3 | I vi IV V *3 | I IV vi V | I vi ii V | I IV V IV | I iii IV V | I V6 vi IV | I ii IV I6 | I IV "
        "| vi IV I V | IV V iii vi | I V/vi IV iv | I V/V IV I | I I+ vi6 Id7 IV | I bVI bVII | I bIII IV | I IV iv "
        "| I V54 V | I I54 I V | I vi7 IVmaj7 V754 | I V7/vi vi V7/V V | I Imaj7 Id7 IV | I iii7 vi7 ii7 V7 "
        "| I vi IV52 | I52 I IV52 IV | IV52 I V54 vi | I V52 vi IV | I ii54 ii V",
    ),
    "mixolydian": (
        False,
        -1,
        "I *5 | Id7",
        "I bVII IV *4 | I bVII *2 | I bVII IV I *3 | I v IV | I IV bVII | I bVII IV6 | I v bVII IV | I ii bVII "
        "| Id7 bVII IV | I IV bVII IV | I bVII vi IV | I v7 | I bVII V",
    ),
    "dorian": (
        True,
        1,
        "i *2 | i7",
        "i IV *3 | i7 IV7 *3 | i7 IV | i ii | i III IV *2 | i VII IV *2 | i7 ii7 III ii7 | i III VII IV *2 | i IV VII "
        "| i v IV | i IV i VII",
    ),
    "aeolian": (
        True,
        0,
        "i *4 | i7",
        "i VI III VII *2 | i VII VI VII *2 | i VI VII | i iv v | i VII VI V *2 | i iv VII III | i7 iv7 v7 "
        "| i III VII iv "
        "| i VImaj7 iv7 V7 | i imaj7 i7 IV | i v VI VII",
    ),
    "jazz": (
        False,
        0,
        "Imaj7 *4 | I",
        "ii7 V7 Imaj7 *4 | Imaj7 vi7 ii7 V7 *3 | iii7 vi7 ii7 V7 | Imaj7 V7/ii ii7 V7 *2 | iii7 V7/ii ii7 V7 "
        "| ii7 V9 Imaj7 | ii7 Vb9 Imaj7 | ii7 bIId7 Imaj7 | Imaj7 iv7 bVIId7 | Imaj7 viio7/ii ii7 V7 | Imaj7 IVmaj7 "
        "| Imaj7 IVmaj7 iii7 vi7 ii7 V7 | ii7 V7 Imaj7 IVmaj7 viiø7 V7/vi vi7 | Imaj7 V7/V ii7 V7 | ii7 V+7 Imaj7 "
        "| Imaj7 Id7 IVmaj7 iv7 | iiø7 V7 Imaj7",
    ),
    "minor jazz": (
        True,
        0,
        "i7 *3 | i *2 | imaj7 *0.3",
        "iiø7 V7 i7 *3 | iiø7 Vb9 i7 | i7 iv7 iiø7 V7 *2 | i7 VImaj7 iiø7 V7 "
        "| iv7 VII7 IIImaj7 VImaj7 iiø7 V7 i7 | i7 VI7 V7",
    ),
}
_BLUES = (
    "1 1 1 1 4 4 1 1 5 4 1 1 *3 | 1 4 1 1 4 4 1 1 5 4 1 1 *2 | 1 4 1 1 4 4 1 1 5 4 1 5 *2 | 1 1 1 1 4 4 1 1 5 5 1 1 "
    "| 1 4 1 1 4 4 1 1 2 5 1 1 | 1 5 4 4 1 5 1 1 | 1 4 1 5 4 1 | 1 4 1 5 1 | 1 4 5 1 | 1 4 1"
)
_BLUES_CHORDS = (
    "Id7 ii7 IVd7 V7 *6 | I ii IV V | I ii7 IVd7 V7 | Id7 ii7 IV V7 | Id9 ii7 IVd9 V9 *0.5",
    "i7 iiø7 iv7 V7 | i iiø7 iv V7 | i7 VI7 iv7 v7",
)


def song(dice: Dice, tonic: int) -> tuple[list[PlannedChord], int]:
    """Some bars on a tonic, and a key signature: that of the key, or that of the mode."""
    if dice.chance(0.2):
        key = Key(tonic, dice.chance(0.2))
        chords = dict(zip("1245", dice.chords(key, _BLUES_CHORDS[key.minor]), strict=True))
        return [chords[degree] for degree in dice.pick(_BLUES).split()], key.signature
    minor, sharps, tonics, loops = _KINDS[
        dice.pick("major *3 | mixolydian *2 | dorian *2 | aeolian *2 | jazz *2 | minor jazz")
    ]
    key = Key(tonic + 2 * minor, minor)
    loop = dice.chords(key, loops)
    bars = loop * dice.randint(1, 3) + (
        dice.chords(key, loops) * dice.randint(1, 2) if dice.chance(0.4) else []
    )
    if dice.chance(0.85) or not any(chord.numeral.root == 0 for chord in bars):
        bars += dice.chords(key, tonics) if bars[-1].numeral.root else []
    return bars, key.signature + sharps * dice.chance(0.5)
