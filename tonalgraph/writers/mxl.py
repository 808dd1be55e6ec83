"""The annotated score as compressed MusicXML."""

import io
import zipfile

from tonalgraph.model import Analysis

_CONTAINER = """<?xml version="1.0" encoding="UTF-8"?>
<container><rootfiles>
<rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
</rootfiles></container>
"""


def pack(document: bytes) -> bytes:
    """An ``.mxl`` archive of a MusicXML document. The same document always gives the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("mimetype"), "application/vnd.recordare.musicxml")
        archive.writestr(zipfile.ZipInfo("META-INF/container.xml"), _CONTAINER, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("score.musicxml"), document, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def render(analysis: Analysis, *, labels: str = "numerals", non_chord_tones: bool = False) -> bytes:
    from tonalgraph.writers import musicxml

    return pack(musicxml.render(analysis, labels=labels, non_chord_tones=non_chord_tones))
