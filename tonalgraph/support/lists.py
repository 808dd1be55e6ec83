"""Several things in one sentence."""

from collections.abc import Iterable


def joined(words: Iterable[str]) -> str:
    """Words as a sentence lists them.

    >>> joined(["I", "V", "I"])
    'I, V and I'
    """
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def listed(words: Iterable[str]) -> str:
    """:func:`joined`, with each word once.

    >>> listed(["C", "E", "C", "G"])
    'C, E and G'
    """
    return joined(dict.fromkeys(words))
