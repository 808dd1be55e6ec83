"""What a score holds, in a form that the tests of readers can assert."""

from tonalgraph.theory import Pitch


def timed(score):
    """Each note's onset, end and name."""
    rows = score.notes[["onset", "end", "pitch", "fifths"]].tolist()
    return [(onset, end, f"{Pitch(fifths)}{Pitch(fifths).octave(midi)}") for onset, end, midi, fifths in rows]


def heard(score):
    """The names of the notes in one line."""
    return " ".join(name for _, _, name in timed(score))


def numbers(score):
    """The printed bar numbers in one line."""
    return " ".join(bar.number for bar in score.bars)
