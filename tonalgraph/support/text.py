"""Users' text, made safe to put in a line, a cell or an XML document."""

import re

# Control characters, line and paragraph separators, direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBERS = re.compile(r"-?\d+(, -?\d+)*")


def one_line(text: str) -> str:
    r"""The text with each run of spaces, line breaks and control characters as one space.

    >>> one_line("Sonata\nm1 C: I\x1b")
    'Sonata m1 C: I'
    """
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def sentence(clause: str) -> str:
    """With a capital and a full stop. A numeral at its start keeps its case, and ``I`` is not left as a pronoun."""
    clause = f"the reading {clause}" if re.match(r"[Ii] ", clause) else clause
    is_word = re.match(r"(?!b*[iv]+o?\b)[a-z]+\b", clause)
    return f"{clause[0].upper() if is_word else clause[0]}{clause[1:]}{'.' * (clause[-1] not in '.?')}"


def markup(text: str) -> str:
    """:func:`one_line`, escaped for the content or a quoted attribute of an XML or HTML element."""
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("'", "&#39;")


def cell(text: str) -> str:
    """:func:`one_line`, with an apostrophe before whatever a spreadsheet would take for a formula.

    >>> cell("=1+1"), cell("V7")
    ("'=1+1", 'V7')
    """
    text = one_line(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) and not _NUMBERS.fullmatch(text) else text


def decimal(number: float, places: int = 6) -> str:
    """A number with no exponent and no trailing zeros."""
    return f"{number:.{places}f}".rstrip("0").rstrip(".")
