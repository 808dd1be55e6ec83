"""Parsing XML from strangers: any common encoding, no network, no entities, and bounded archives."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.support import limits
from tonalgraph.support.files import decode
from tonalgraph.support.stored import damaged

_DECLARATION = re.compile(r"""<\?xml\s(?:[^>]*?encoding\s*=\s*["']([\w.:-]+))?[^>]*>""")
_UNDECLARED = "it uses an entity that it does not declare"
_AMPERSAND = re.compile(rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#\w{1,8};)(\w{1,32};)?", re.DOTALL)
_CURLY = re.compile(r"(\s[\w:-]{1,40}=)[“”„]([^<>“”\"]{0,200})[“”](?=\s+[\w:-]{1,40}=|\s*[/?]?>)")
_SCORE_MEMBERS = (".musicxml", ".xml", ".mscx", ".mei", ".krn", ".abc", ".mid", ".midi", ".mxl", ".mscz")


def parse(data: bytes, *, layout: bool = True) -> etree._Element:
    """The root of an XML document. Without ``layout``, comments and indentation are dropped, which is faster."""
    root, problem = _attempt(data, layout=layout)
    if (root is None or problem == _UNDECLARED) and (clean := _as_typed(_as_utf8(data))) != data.rstrip():
        root, problem = _attempt(clean, layout=layout)
    if root is not None:
        return root
    if "depth" in problem.lower():
        raise InputError(f"too large: elements are nested more than {limits.MAX_DEPTH} deep")
    if "amplification" in problem or "loop" in problem:
        raise InputError("too large: the XML's entities expand without bound")
    raise InputError(f"the XML is damaged or cut short: {problem[:200]}")


def options(*, layout: bool) -> dict[str, Any]:
    """The keywords of a safe parser."""
    safe = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    return safe | {"remove_blank_text": not layout, "remove_comments": not layout}


def _attempt(data: bytes, *, layout: bool, lenient: bool = False) -> tuple[etree._Element | None, str]:
    """The root, or the reason for none. Faults that lose nothing, such as a repeated ``xml:id``, are let by."""
    check_size(data)
    parser = etree.XMLParser(recover=lenient, **options(layout=layout))
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        root = None
    for fault in parser.error_log:
        if fault.level_name == "FATAL":
            return None, f"{fault.message.strip()}, at line {fault.line}"
    if root is None and not lenient:
        return _attempt(data, layout=layout, lenient=True)
    undeclared = any("UNDECLARED_ENTITY" in fault.type_name for fault in parser.error_log)
    return root, _UNDECLARED if undeclared else "it has no root element"


def check_size(data: bytes) -> None:
    """A tree takes far more memory than its text, so its nodes are counted before it is built."""
    if len(data) > limits.MAX_XML_NODES:
        bare = data.translate(None, b" \t\r\n\0")
        elements, texts = bare.count(b"<") - bare.count(b"</"), bare.count(b">") - bare.count(b"><")
        pairs = bare.count(b"=") + bare.count(b"&")  # an attribute or an entity, and its text
        bulk = len(bare) // 128  # this much text takes the memory of a node
        limits.check(elements + texts + 2 * pairs + bulk, limits.MAX_XML_NODES, "XML nodes")


def _as_utf8(data: bytes) -> bytes:
    """A document that an editor has saved again: its declaration may be wrong, or may not come first."""
    text = decode(data)
    if declared := _DECLARATION.search(text, 0, 4096):
        text = _DECLARATION.sub("", _as_declared(data, declared[1] or "utf-8") or text, count=1)
    if "=“" in text or "=”" in text or "=„" in text:  # a word processor has curled the quotes
        text = _CURLY.sub(r'\1"\2"', text)
    return (
        re.sub("[\0-\x08\x0b\x0c\x0e-\x1f]", "", text).removeprefix("ï»¿").strip().encode("utf-8", "replace")
    )


def _as_typed(data: bytes) -> bytes:
    """A document that someone has typed in: it may have a bare ampersand, or HTML's names for accents."""
    from html.entities import html5

    def mended(found: re.Match[bytes]) -> bytes:
        if found[0] == b"&":
            return b"&amp;"
        letters = html5.get(found[1].decode()) if found[1] not in (None, b"amp;", b"lt;", b"gt;") else None
        return "".join(f"&#{ord(letter)};" for letter in letters).encode() if letters else found[0]

    limits.check(data.count(b"&"), limits.MAX_XML_NODES, "XML nodes")
    return _AMPERSAND.sub(mended, data)


def _as_declared(data: bytes, encoding: str) -> str | None:
    """The text in a legacy encoding such as Shift JIS, unless the bytes show that it is Unicode after all."""
    with suppress(UnicodeError):
        data.decode("utf-8")
        return None
    with suppress(LookupError, UnicodeError):
        if b"\0" not in data[:64] and "<a>".encode(encoding) == b"<a>":
            return data.decode(encoding)
    return None


def number(text: str | None, otherwise: float = 0.0) -> float:
    """The number in an element, or ``otherwise``: a mark with a bad number is no reason to refuse the notes."""
    try:
        return value if abs(value := float(text or "")) < 1e12 else otherwise
    except ValueError:
        return otherwise


def without_namespace(root: etree._Element) -> etree._Element:
    """The same tree, with the root's namespace taken off every tag."""
    if namespace := etree.QName(root).namespace:
        for element in root.iter(f"{{{namespace}}}*"):
            element.tag = element.tag[len(namespace) + 2 :]
        etree.cleanup_namespaces(root)
    return root


def unpack(data: bytes) -> bytes:
    """The score inside a zip archive: the one that its container names, or else the one that is there."""
    limits.check(data.count(b"PK\x01\x02"), limits.MAX_ARCHIVE_FILES, "files in the archive")
    with damaged("the archive is damaged or cut short"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return member(archive, score_name(archive))


def style_sheet(data: bytes) -> bytes:
    """The style file that MuseScore 4 keeps beside the score in an archive, or else nothing."""
    with damaged("the archive is damaged or cut short"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        folder = PurePosixPath(score_name(archive)).parent
        beside = [
            name
            for name in archive.namelist()
            if name.endswith(".mss") and PurePosixPath(name).parent == folder
        ]
        return member(archive, beside[0]) if beside else b""


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    limits.check(entry.file_size, limits.MAX_BYTES, "bytes when unpacked")
    if entry.flag_bits & 1:
        raise InputError("the archive is locked with a password")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile cannot unpack these a little at a time, so a small file could fill the memory.
        raise InputError("the archive's compression is not the usual one (deflate); unzip it first")
    with archive.open(entry) as content:
        return content.read(entry.file_size + 1)


def score_name(archive: zipfile.ZipFile) -> str:
    paths = {
        name: path
        for name in archive.namelist()
        if not (path := PurePosixPath(name.replace("\\", "/"))).name.startswith(".")
        and "__MACOSX" not in path.parts
    }
    names = {path: name for name, path in paths.items()}
    for container in [path for path in names if path.name.lower() == "container.xml"][:1]:
        try:
            listed = parse(member(archive, names[container])).iter("{*}rootfile")
        except InputError:
            break
        for entry in listed:
            path = container.parent.parent / entry.get("full-path", "")
            if path in names and path.suffix.lower() in _SCORE_MEMBERS:
                return names[path]
    if any(path.name == "[Content_Types].xml" for path in names):
        raise InputError("this is an office document, not a score")
    for suffixes in (_SCORE_MEMBERS[:3], _SCORE_MEMBERS[3:]):
        found = [p for p in names if p.suffix.lower() in suffixes and p.name.lower() != "container.xml"]
        found = [path for path in found if len(path.parts) == min(len(other.parts) for other in found[:50])]
        if len({path.stem for path in found}) > 1:
            raise InputError(f"the archive holds {len(found)} scores; unzip it and name one")
        if found:
            return names[found[0]]
    raise InputError("the archive holds no score")
