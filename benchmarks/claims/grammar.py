"""The sentences that we know. Each pattern has a judge, which yields a kind of claim and whether it holds.

A judge yields None for what no score can show, such as the odds that the model gives.
"""

import re
from functools import cache

UNKNOWN = "unknown wording"
OPINION = "the model's own view", None

_NOTE = r"[A-G](?:#*|b*)"
_NUMERAL = r"(?:[b#]*(?:[IViv]+|N)|Cad|It|Fr|Ger)(?:[^\s,.:;–]*[^\s,.:;–)])?"
_KEY = _NOTE + " m(?:ajor|inor)"
_READING = rf"(?:[A-Ga-g][#b]*: )?{_NUMERAL}(?: in {_KEY})?"
_SLOTS = {
    "note": _NOTE,
    "notes": rf"{_NOTE}(?:(?:, | and |–){_NOTE})*",
    "pitch": _NOTE + r"\d",
    "numeral": _NUMERAL,
    "numerals": rf"{_NUMERAL}(?:(?:, | and |–){_NUMERAL})*(?: and other chords)?",
    "key": _KEY,
    "reading": _READING,
    "symbol": _NOTE + r"\S*?",
    "member": "root|third|fifth|seventh|ninth",
    "position": r"root position|\w+ inversion",
    "cadence": r"(?:[Pp]erfect authentic|[Ii]mperfect authentic|[Hh]alf|[Dd]eceptive|[Ee]vaded|[Pp]lagal)(?= cadence)",
    "bar": r"\d+\w*",
    "place": r"m\d+\w* b[\d.]*\d",
    "rest": ".+",
}


def sentences(paragraph):
    return re.split(r"(?<=\.) ", paragraph) if paragraph else []


class Grammar:
    """Patterns are regular expressions with slots such as ``{note}``. A judge is given each group's text."""

    def __init__(self):
        self.rules = []
        self._match = cache(self._first_match)

    def says(self, *patterns):
        def register(judge):
            for pattern in patterns:
                filled = re.sub(r"\{([a-z]+)\}", lambda slot: f"({_SLOTS[slot[1]]})", pattern)
                self.rules.append((re.compile(filled), judge))
            return judge

        return register

    def opinions(self, *patterns):
        self.says(*patterns)(lambda *_: [OPINION])

    def _first_match(self, text):
        """A clause may open a sentence, and then it has a capital."""
        for form in dict.fromkeys((text, text[0].lower() + text[1:])):
            for pattern, judge in self.rules:
                if found := pattern.fullmatch(form):
                    return judge, found.groups()
        return None

    def knows(self, text):
        return self._match(text) is not None

    def judge(self, at, text):
        """The claims of a sentence without its full stop, or of a clause."""
        found = self._match(text)
        return found[0](at, *found[1]) if found else [(UNKNOWN, False)]
