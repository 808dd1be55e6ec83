"""The annotated score as compressed MusicXML, with any pictures and parts that its archive had."""

import io
import zipfile
import zlib

from tonalgraph.model import Analysis, Score
from tonalgraph.support import limits

_CONTAINER = "META-INF/container.xml"
_ROOT_FILE = b"""<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
</rootfiles></container>
"""


def _archive(members: dict[str, bytes]) -> bytes:
    """The same members always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in ({"mimetype": b"application/vnd.recordare.musicxml"} | members).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(
                entry, content, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
            )
    return buffer.getvalue()


def pack(document: bytes) -> bytes:
    """An ``.mxl`` archive of a MusicXML document."""
    return _archive({_CONTAINER: _ROOT_FILE, "score.musicxml": document})


def _source_members(score: Score) -> dict[str, bytes]:
    """The files of the archive that the score came from, if it did and they can all be read."""
    if score.path is None or not score.path.is_file():
        return {}
    try:
        with zipfile.ZipFile(score.path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            usual = {entry.compress_type for entry in entries} <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
            if not usual or sum(entry.file_size for entry in entries) > limits.MAX_BYTES:
                return {}
            return {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError):
        return {}


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    from tonalgraph.notation import sheet
    from tonalgraph.writers import musicxml

    document = musicxml.render(analysis, labels=labels, non_chord_tones=non_chord_tones)
    score = sheet.score_of(analysis)
    members = _source_members(score)
    for name, content in members.items():
        if content == score.musicxml and f'"{name}"'.encode() in members.get(_CONTAINER, b""):
            return _archive(members | {name: document})
    return pack(document)
