"""Telling a file's format from its content, since names mislead."""

import re

from tonalgraph.errors import InputError
from tonalgraph.support.files import decode

_HEAD = 2**18  # bytes that are looked at: comments and licences come before the music
_ROOTS = {"score-partwise": "musicxml", "score-timewise": "musicxml", "museScore": "musescore", "mei": "mei"}
_MARKUP = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]{1,40}:)?([A-Za-z][\w.-]{0,40})", re.DOTALL)
_SIGNATURES = {
    (b"%PDF",): "a PDF, which holds pictures of the music; export MusicXML from a notation program",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture, not a score",
    (b"RIFF", b"ID3", b"OggS", b"fLaC", b"FORM", b"\xff\xfb"): "audio, not a score",
    (b"\x0fSIBELIUS",): "a Sibelius file; export it as MusicXML",
    (b"ENIGMA",): "a Finale file; export it as MusicXML",
    (b"\x1f\x8b", b"BZh", b"7z\xbc", b"Rar!", b"\xfd7zXZ"): "an archive, but not a zip; unpack it first",
    (b"version https://git-lfs",): "a Git LFS pointer, not the file itself; run git lfs pull",
}
_SCORES = "MusicXML, MuseScore, MEI, kern, ABC or MIDI"


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def score_format(data: bytes) -> str:
    """The name of the module that reads an uncompressed score, or an error that says what the file is.

    >>> score_format(b"X:1\\nK:D\\nDEFG|")
    'abc'
    """
    if data.startswith(b"MThd") or b"MThd\0\0\0\x06" in data[:512]:
        return "midi"
    head = text_head(data)
    if head.startswith("<"):
        root = next((found[1] for found in _MARKUP.finditer(head) if found[1]), None)
        if root in _ROOTS:
            return _ROOTS[root]
        if root is None:
            raise InputError("the XML is damaged or cut short")
        raise InputError(f"not a score: this is XML that begins with <{root}>")
    if re.search(r"^[ \t]*(\*\*[^\n]*\s)?\*\*kern\b", head, re.MULTILINE):
        return "kern"
    if re.search(r"^[ \t]*m\d+[a-z]? +(\|\|: )?(b\d|[A-Ga-g][#b-]?:)", head, re.MULTILINE):
        raise InputError("this is a RomanText analysis, not a score")
    if re.search(r"^[ \t]*K:", head, re.MULTILINE) and re.search(
        r"^[ \t]*([XML]: *[\dC]|%abc)", head, re.MULTILINE
    ):
        return "abc"
    raise InputError(f"not a score: this is {'binary data' if chr(0) in head else 'text'}, but not {_SCORES}")


def analysis_format(data: bytes) -> str:
    """The name of the module that reads an analysis."""
    head = "" if is_archive(data) or data.startswith(b"MThd") else text_head(data)
    office = is_archive(data) and re.search(rb"word/document|xl/work|opendocument|Index/Document", data)
    if office or head.startswith("{\\rtf") or data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is a word processor's or a spreadsheet's own file; save it as text or CSV")
    if (
        not head
        or head.startswith("<")
        or re.search(r"^(\*\*kern|X: *\d+ *\n(.*\n){0,30}K:)", head, re.MULTILINE)
    ):
        raise InputError("not an analysis in RomanText, JSON or a table; is it the score?")
    head = re.sub(r"\A(?:(?:```|//|# )[^\n]*\s*|/\*.*?\*/\s*){1,20}", "", head)
    if re.match(r"""\{\s*(["'“}]|/[/*]|\w+:\s*[\d"]|$)|\[\s*([][{"]|$)""", head):
        return "json"
    for line in head.lower().split("\n", 20)[:20]:
        cells = re.split("[\t,;|]", line[:10_000])
        columns = {"_".join(re.findall(r"[^\W_]+", cell)) for cell in cells}
        chords = columns & {"label", "chord", "numeral", "roman_numeral", "rn", "roman", "figure", "harmony"}
        places = [name for name in columns if re.fullmatch(r"m|(measure|bar)(_number|_no)?|beat|key", name)]
        if columns & {"mc", "mn", "globalkey", "global_key"} and len(cells) > 1:
            return "dcml"
        if len(places) + bool(chords) > 1:
            return "table"
    return "romantext"


def text_head(data: bytes) -> str:
    """The start of a text file. Files that people mistake for scores are refused by name."""
    for signatures, description in _SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError(f"this is {description}")
    head = decode(data[:_HEAD]).removeprefix("ï»¿").lstrip()
    if not head:
        raise InputError("the file is empty")
    if head.startswith("<") and re.search(
        r"<(!doctype html|html[\s>]|body>\s*<[hpd])", head[:1024], re.IGNORECASE
    ):
        raise InputError("this is a web page; download the file that it shows or links to")
    return head
