"""What the checks of cases.py and markings.py have in common."""

import warnings

from tonalgraph.theory import Pitch


def same(found, wanted):
    if isinstance(found, list) and isinstance(wanted, list) and found != wanted and len(found) > 8:
        found, wanted = [x for x in found if x not in wanted][:4], [x for x in wanted if x not in found][:4]
        raise AssertionError(f"has {found}, and lacks {wanted}")
    if found != wanted:
        raise AssertionError(f"{found!r}, not {wanted!r}")


def told(read, path):
    """What a call returns, and its warnings without the file's name."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(path), " ".join(str(one.message).removeprefix(f"{path}: ") for one in caught)


def notes(score):
    return sorted(score.notes[["onset", "end", "pitch", "fifths"]].tolist())


def labels(analysis):
    keys = ["", *(chord.key for chord in analysis.chords)]
    return " ".join(
        c.numeral if c.key == key else c.label for c, key in zip(analysis.chords, keys, strict=False)
    )


def spelled(chord):
    key, numeral = chord.parsed()
    return sorted(Pitch(tone).name for tone in numeral.tones(key))
