"""Parsing XML from strangers: no network, no entities, and bounded archives."""

import io
import zipfile
import zlib

from lxml import etree

from tonalgraph import limits
from tonalgraph.errors import InputError


def parse(data: bytes) -> etree._Element:
    """The root of an XML document."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XML is damaged or cut short: {error.msg}") from None


def unpack(data: bytes) -> bytes:
    """The score inside a zip archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith((".xml", ".musicxml"))]
            names = [name for name in names if "META-INF" not in name]
            if not names:
                raise InputError("the archive holds no score")
            with archive.open(names[0]) as member:
                content = member.read(limits.MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("the archive is damaged or cut short") from None
    limits.check(len(content), limits.MAX_BYTES, "bytes when unpacked")
    return content
