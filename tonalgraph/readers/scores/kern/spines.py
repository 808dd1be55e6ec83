"""The table of a Humdrum file: its lines, and the spines that split, join and end as they go down the page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tonalgraph.errors import InputError, warn
from tonalgraph.readers.scores import typed
from tonalgraph.support import limits
from tonalgraph.theory import Key

_LAYOUT = re.compile("!tonalgraph|!pivot |head=|!LO:SIC|!LO:TX")  # the comments that may change what sounds
_SIGNS = str.maketrans({"♭": "-", "♯": "#", "♮": "n", "𝄪": "##", "𝄫": "--", "–": "-", "−": "-", "—": "--"})


@dataclass(eq=False)
class Staff:
    """What a spine shares with those that split from it."""

    labels: dict[str, str] = field(default_factory=dict)  # its part, staff, instrument and name, as given
    line: tuple[int, int] | None = None  # its part and staff in the score
    drum_clef: bool = False
    drum: bool = False
    named_drums: bool = False


@dataclass(eq=False)
class Spine:
    kind: str  # such as "**kern"
    staff: Staff = field(default_factory=Staff)
    voice: int = 1
    until: float | None = None  # the end of its latest note or rest
    rested: int = -1  # if that is a rest from a barline, the count of barlines then
    ossia: bool = False
    head: str = ""  # the shape of its note heads
    next_heads: dict[int, str] = field(default_factory=dict)  # from layout comments; 0 is the whole chord
    correction: str = ""  # the token that a layout comment gives in place of its next
    ours: bool = False  # a **harm spine that we wrote
    key: Key | None = None  # of a **harm spine
    pivot: str = ""  # the reading in the old key of its next chord


def records(text: str) -> Iterator[tuple[int, list[str], list[Spine]]]:
    """The number, tokens and spines of each line that has a token for every spine."""
    spines: list[Spine] = []
    tabbed, pieces = True, 0
    for number, raw in enumerate(text.split("\n"), start=1):
        line = raw.strip()
        if not line.isascii() or "\0" in line or "\x1a" in line:
            line = typed.straightened(line).translate(_SIGNS).strip()
        if spines and line.startswith(("!!LO:TX", "!!!OMD")):  # text for all the staves is given to the first
            yield number, [line[1:], *["!"] * (len(spines) - 1)], spines
        if not line or line.startswith("!!") or (line[0] == "!" and not _LAYOUT.search(line)):
            continue
        if not spines:
            if not line.startswith("**"):
                if line[0] != "!":
                    warn("text outside the spines was passed over")
                continue
            spines, tabbed = [Spine(kind) for kind in line.split()], "\t" in line
            limits.check(len(spines), limits.MAX_PARTS, "spines")
            if (pieces := pieces + 1) == 2:
                warn(f"a second piece begins at line {number}, and was read as a further movement")
        tokens = line.split("\t")
        if len(tokens) != len(spines) or " \t" in line or "\t " in line:
            tokens = _fields(line, len(spines), number, tabbed=tabbed)
        yield number, tokens, spines
        if line[0] == "*":
            spines = _next_spines(spines, tokens, number)
    if spines:
        raise InputError("the kern is cut short: its spines are not ended with *-")


def _fields(line: str, count: int, number: int, *, tabbed: bool) -> list[str]:
    """The tokens of a line that has extra tabs, or spaces in their place. Spaces also part the notes of a chord."""
    tokens = re.split(r" *\t[\t ]*", line) if "\t" in line and "   " not in line else [line]
    if len(tokens) == count:
        return tokens
    gaps = list(re.finditer("[ \t]+", line))
    wide = [gap for gap in gaps if gap[0] != " "]
    choices = [
        [gap for gap in gaps if "\t" in gap[0]],
        wide,
        [gap for gap in gaps if gap[0] not in (" ", "  ")],
    ]
    if line[0] in "*=!":
        choices.append([gap for gap in gaps if line[gap.end()] == line[0]])
    if wide and not tabbed:  # an editor has filled each tab with spaces, perhaps only one
        choices += [[gap for gap in gaps if gap[0] != " " or not gap.end() % stop] for stop in (8, 4)]
    for cuts in (*choices, gaps):
        if len(cuts) == count - 1:
            if tabbed and cuts is gaps:
                warn("spaces were taken for tabs where a line had too few fields")
            starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), None]
            return [line[start:end] for start, end in zip(starts, ends, strict=True)]
    if not tabbed and len(gaps) >= count > 1:
        raise InputError(
            f"line {number} has spaces for tabs, so its chords cannot be told from its spines; use tabs"
        )
    raise InputError(
        f"the kern is damaged or cut short: line {number} has {len(choices[0]) + 1} tab-separated fields"
        f" for {count} spines"
    )


def _next_spines(spines: list[Spine], tokens: list[str], number: int) -> list[Spine]:
    """The spines after a line of interpretations, which may split, join, add, exchange or end them."""
    exchanged = [spine for spine, token in zip(spines, tokens, strict=True) if token == "*x"]
    after: list[Spine] = []
    for spine, token, before in zip(spines, tokens, ["", *tokens], strict=False):
        if token.startswith("**"):
            spine.kind = token
        if token == before == "*v":
            joined = after[-1]
            joined.ossia &= spine.ossia
            if joined.until != spine.until:
                joined.until = None
        elif token != "*-":
            after.append(exchanged.pop() if token == "*x" else spine)
            after += [replace(spine)] if token == "*^" else [Spine("")] if token == "*+" else []
    limits.check(len(after), limits.MAX_PARTS, f"spines at line {number}")
    return after
