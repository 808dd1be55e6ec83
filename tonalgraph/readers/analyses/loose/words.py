"""One line of a student's answer as plain words: keys, numerals, cadences, barlines and dashes."""

import re

from tonalgraph.theory import Key, typed

BARLINE, HOLD, PIVOT = "|", "-", "="
# The kinds that each name may mean. In Britain a perfect cadence is any authentic one, and an imperfect one is half.
_CADENCE_NAMES = {
    "perfect authentic|pac": "PAC",
    "imperfect authentic|iac": "IAC",
    "authentic|perfect|ac": "PAC+IAC",
    "phrygian half|phrygian hc|phrygian|half|semi|phc|hc": "HC",
    "imperfect": "HC+IAC",
    "deceptive|interrupted|dc": "DC",
    "evaded|ec": "EC",
    "plagal|pc": "PC",
}
CADENCES = {kinds: tuple(kinds.split("+")) for kinds in _CADENCE_NAMES.values()}

_TONIC = r"[A-Ga-g](?:[ -]?(?i:sharp|flat)|[#b])?"
_WITH_MODE = rf"(?:{_TONIC}[ -]?(?i:major|minor|maj|min)\b\.?|(?i:[a-h](?:is|e?s)?[ -](?:dur|moll))\b)"
_ANY_KEY = rf"(?:{_WITH_MODE}|{_TONIC}[mM]?(?![\w#/]))"
_LEAD = r"(?i:\b(?:(?:new |home )?key(?: change)?|tonality|modulat\w+|now|back|in|to)\b(?: of| is)?[ :=-]{0,3}){1,4}"
_CADENCE = re.compile(
    rf"(?:(?<=[(\[]){_ANY_KEY} ?: ?)?(?<![\w/])(?i:({'|'.join(_CADENCE_NAMES)})(?:[ -]?cad(?:ence)?)?)\b\.?"
    rf"(?!-? ?dim)(?: in {_ANY_KEY})?"
)
_KEY = re.compile(
    rf"{_LEAD}({_ANY_KEY}) ?:?|(?<![\w#/])({_WITH_MODE}) ?:?|[(\[]({_ANY_KEY}):?[)\]]|^({_ANY_KEY})\.?$"
)
_KEY_IN_HEADING = re.compile(rf"(?<![\w#])({_WITH_MODE})|{_LEAD}({_ANY_KEY})\W*$")
_NUMERAL = r"[#b]?(?:[IViv]|Ger|Fr|It|N)[^\s()\[\]|=,:]{0,20}"
_KEY_AFTER = rf"(?: in ({_ANY_KEY})(?! ?:)| ?\(({_ANY_KEY})\))"
_SIGNS = str.maketrans(
    {"‖": "|", "│": "|", "¦": "|", "→": " ", "⇒": " ", "…": " - ", "―": "-", "{": "(", "}": ")"}
    | dict.fromkeys("“”„‘’\"'`*•", " ")
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[-=]{1,3}>", " "),
        (r"(?i:\bcadential) ?", "Cad"),
        (r"(?i:\(?\bpivot(?: chord)?\b:?\)?)", " "),
        (r":?\|+:?", " | "),
        # Pivots: vi = ii in D, vi (ii in D), vi (D: ii) and vi/D: ii.
        (rf"= ?({_NUMERAL}){_KEY_AFTER}", r"= \2\3: \1"),
        (rf"[(\[](?:= ?)?({_NUMERAL}) in ({_ANY_KEY})[)\]]", r" = \2: \1 "),
        (rf"[(\[]= ?({_ANY_KEY}) ?: ?({_NUMERAL})[)\]]", r" = \1: \2 "),
        (rf"(?<=[^\s|]) ?[(\[]({_ANY_KEY}) ?: ?({_NUMERAL})[)\]]", r" = \1: \2 "),
        (rf" ?/ ?({_ANY_KEY}) ?:", r" = \1:"),
        (r"=", " = "),
    )
]
# Brackets that belong to no figure, as those of V7(b9) and V[add4] do.
_LOOSE_BRACKETS = re.compile(
    r"(?<=\S)(\([#b\d][\d/#b-]{0,6}\)|\(sus\d?\)|(?:\[(?:no|add|[#b])\w*#?\d\])+)|[()\[\]]"
)
# After a chord that cannot be applied, a slash between spaces is a barline.
_SLASH_AS_BARLINE = re.compile(r"(?<![^\s:])[Ii]\d* / (?![A-Ga-g][#b]? ?:)")
_HOLDS = re.compile(r"-+|\.+|%|~")


def _cadence(found: re.Match[str]) -> str:
    name = found[1].lower()
    return next(f" {kinds} " for names, kinds in _CADENCE_NAMES.items() if name in names.split("|"))


def _named_key(found: re.Match[str]) -> Key:
    return Key.parse(next(filter(None, found.groups())))


def key_in_heading(line: str) -> Key | None:
    """The key of a heading such as ``Homework 4: a hymn in E flat major``."""
    found = _KEY_IN_HEADING.search(line)
    return _named_key(found) if found else None


def plain(line: str) -> str:
    """A line without its typographic signs and its comment."""
    return typed.uncommented(typed.plain(line.translate(_SIGNS)))


def words(line: str) -> list[str]:
    """The words of a :func:`plain` line.

    >>> words("in G major: I - vi (ii in D) | V 6/5 I (perfect cadence)")
    ['G:', 'I', '-', 'vi', '=', 'D:', 'ii', '|', 'V6/5', 'I', 'PAC+IAC']
    """
    line = _CADENCE.sub(_cadence, line)
    if BARLINE not in line and _SLASH_AS_BARLINE.search(line):
        line = line.replace(" / ", " | ")
    for pattern, replacement in _REWRITES:
        line = pattern.sub(replacement, line)
    line = _KEY.sub(lambda found: f" {_named_key(found)}: ", " ".join(line.split()))
    line = _LOOSE_BRACKETS.sub(lambda found: found[1] or " ", line)
    line = re.sub(r"(?<=[IViv\d])-+(?= |$)", " -", line)
    return [HOLD if _HOLDS.fullmatch(word) else word for word in typed.words(line) if word != ":"]
