"""Humdrum kern to :class:`Score`, through Verovio, which holds the reference Humdrum importer."""

import re

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.mei import music as mei_music
from tonalgraph.support import limits
from tonalgraph.support.files import decode
from tonalgraph.support.verovio import to_mei

# Kern holds the notes as they sound. These marks only ask for them to be engraved in another way.
_ENGRAVING = re.compile(r"\*(?:ITr|Tr|X?tremolo|X?cue|X?(?:8|15)[vbm]a|X?rep|rscale)[^\t]*")
_TOO_LONG = re.compile(r"%\d{4}|0{5}|\d{6}")


def read(data: bytes) -> Score:
    """Read a kern file that holds one piece."""
    limits.check(len(data), limits.MAX_KERN_BYTES, "bytes in a kern file")
    text = decode(data).removeprefix("ï»¿")
    limits.check(text.count("\n"), 4 * limits.MAX_LIBRARY_NOTES, "lines in a kern file")
    lines = [_plain(line) for line in text.split("\n")]
    notes = _count_notes(lines)
    plain, problem = to_mei("\n".join(lines).encode("utf-8", "replace") + b"\n", "humdrum")
    if not plain:
        raise InputError(f"the kern is damaged: {problem}")
    root = xml.without_namespace(xml.parse(plain, layout=False))
    if (found := len(root.findall("music//note"))) < notes:
        raise InputError(f"the kern is damaged: only {found:,} of its {notes:,} notes could be read")
    draft, parts = mei_music.read(root)
    records = dict(reversed(re.findall(r"^!!!(COM|OTL|OMD)[@\w]{0,8}:(.*)", text, re.MULTILINE)))
    return draft.score(parts, titles=[records.get("OTL"), records.get("OMD")], composer=records.get("COM"))


def _plain(line: str) -> str:
    """A line without comments, since those can hold commands for Verovio. Lines keep their numbers."""
    line = re.sub(r"\t[\t ]+", "\t", line.strip()).replace(" \t", "\t")
    if not line or line.startswith("!"):
        return "!!"
    return _ENGRAVING.sub("*", line) if line.startswith("*") else line


def _count_notes(lines: list[str]) -> int:
    """The pitched notes of the kern spines. On the way, check that the spines add up and are ended."""
    spines: list[bool] | None = None  # whether each is kern
    notes = bars = 0
    for number, line in enumerate(lines, start=1):
        if line == "!!":
            continue
        tokens = line.split("\t")
        if not spines and line.startswith("**"):
            if spines is not None:
                raise InputError(f"a second piece begins at line {number}; save each in a file of its own")
            spines = [False] * len(tokens)
        if len(tokens) != len(spines or ()):
            raise InputError(
                f"the kern is damaged or cut short: line {number} has {len(tokens)} tab-separated fields"
                f" for {len(spines or ())} spines"
            )
        limits.check(len(tokens), limits.MAX_PARTS, "spines")
        if line.startswith("*"):
            spines = _next_spines(spines or [], tokens)
        elif line.startswith("="):
            limits.check(bars := bars + 1, limits.MAX_BARS, "bars")
        else:
            heads = " ".join(token for token, kern in zip(tokens, spines or (), strict=True) if kern)
            if _TOO_LONG.search(heads):
                raise InputError(f"line {number} has a note of an impossible length")
            notes += sum("r" not in head and bool(re.search("[a-gA-G]", head)) for head in heads.split())
            limits.check(notes, limits.MAX_LIBRARY_NOTES, "notes in a kern file")
    if spines:
        raise InputError("the kern is cut short: its spines are not ended with *-")
    return notes


def _next_spines(spines: list[bool], tokens: list[str]) -> list[bool]:
    """The spines after a line of interpretations, which may split, join, add, exchange or end them."""
    exchanged = [kern for kern, token in zip(spines, tokens, strict=True) if token == "*x"]
    after: list[bool] = []
    for kern, token, before in zip(spines, tokens, ["", *tokens], strict=False):
        if token.startswith("**"):
            after.append(token == "**kern")
        elif token == "*x":
            after.append(exchanged.pop())
        elif token != "*-" and not token == before == "*v":
            after += {"*^": [kern, kern], "*+": [kern, False]}.get(token, [kern])
    return after
