"""The ``.mscz`` around a MuseScore document."""

import io
import zipfile
from collections.abc import Callable
from copy import copy

from tonalgraph.readers.formats import is_archive
from tonalgraph.readers.scores import xml
from tonalgraph.support import limits
from tonalgraph.support.stored import damaged
from tonalgraph.support.text import markup

_CONTAINER = "META-INF/container.xml"
_ROOT_FILE = """<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles><rootfile full-path="{}"/></rootfiles></container>
"""


def innermost(content: bytes) -> bytes:
    """The archive itself, though it was zipped once more. Empty for a file that is no archive."""
    if not is_archive(content):
        return b""
    return inner if is_archive(inner := xml.unpack(content)) else content


def holds_more_than_music(archive: bytes) -> bool:
    """Whether some of what is printed lies outside the document, as the style does in MuseScore 4."""
    with zipfile.ZipFile(io.BytesIO(archive)) as members:
        return any(
            name.endswith(".mss") or name.startswith(("Pictures/", "Excerpts/"))
            for name in members.namelist()
        )


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    return entry


def repacked(archive: bytes, document: bytes, erased: Callable[[bytes], bytes]) -> bytes:
    """The archive with another document. Its other members keep their content, order and dates.

    MuseScore 4 keeps each part in a document of its own, with copies of any earlier marks. Those are ``erased``.
    """
    name, members = "score.mscx", [(_entry("score.mscx"), document)]
    comment = b""
    if archive:
        with damaged("the archive is damaged or cut short"), zipfile.ZipFile(io.BytesIO(archive)) as old:
            limits.check(
                sum(entry.file_size for entry in old.infolist()), limits.MAX_BYTES, "bytes when unpacked"
            )
            name, comment = xml.score_name(old), old.comment
            members = [
                (copy(entry), document if entry.filename == name else xml.member(old, entry.filename))
                for entry in old.infolist()
            ]
    if all(entry.filename != _CONTAINER for entry, _ in members):
        members.insert(0, (_entry(_CONTAINER), _ROOT_FILE.format(markup(name)).encode()))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as new:
        new.comment = comment
        for entry, content in members:
            is_part = entry.filename.startswith("Excerpts/") and entry.filename.endswith(".mscx")
            new.writestr(entry, erased(content) if is_part else content)
    return buffer.getvalue()
