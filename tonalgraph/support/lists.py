"""Things in a sentence: lists, articles and plurals."""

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


def with_article(words: str) -> str:
    """Such as ``an Italian sixth`` or ``an 8-bar phrase``."""
    return f"{'an' if words.lower().startswith((*'aeiou8', '11-', '18-')) else 'a'} {words}"


def counted(count: int, noun: str) -> str:
    """Such as ``1 bar`` or ``1,200 bars``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
