"""Editing a document as text, so that every byte that is not ours stays as it was."""

import codecs
import re
from collections.abc import Iterable

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.readers.scores import xml

Element = etree._Element
_NOT_MARKUP = r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>"
_ATTRIBUTES = r"""(?:[^<>"']|"[^"]*"|'[^']*')*+"""
_WIDE = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def _codec(data: bytes) -> tuple[str, str]:
    """An encoding, and a way with its errors, that give back the very bytes that were decoded."""
    for mark, encoding in _WIDE.items():
        if data.startswith(mark):
            return encoding, "surrogatepass"
    if bytes(4) in (data[:8:2], data[1:8:2]):
        return "utf-16-le" if data[0] else "utf-16-be", "surrogatepass"
    return "utf-8", "surrogateescape"


class Text:
    """A file's text, with any mark of byte order and its own line endings."""

    def __init__(self, data: bytes) -> None:
        self._codec = _codec(data)
        try:
            self.text = data.decode(*self._codec)
        except UnicodeError:
            raise InputError("its text is damaged; save it again as UTF-8") from None

    def encoded(self, text: str) -> bytes:
        return text.encode(*self._codec)


class Document(Text):
    """An XML document. Edits are asked for by the elements of ``root``, and are made to the text."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.root = xml.without_namespace(xml.parse(data, layout=False))
        self._spans: dict[str, dict[Element, list[int]]] = {}
        self._edits: list[tuple[int, int, str]] = []
        self._is_utf8 = bool(re.search(r"""encoding=["']utf-8""", self.text[:100], re.IGNORECASE))

    def _span(self, element: Element) -> list[int]:
        """Where an element starts and ends. The n-th tag of a name in the text is the n-th in the tree."""
        name = etree.QName(element).localname
        if name not in self._spans:
            tags = rf"{_NOT_MARKUP}|<(/?)(?:[\w.-]+:)?{re.escape(name)}(?=[\s/>]){_ATTRIBUTES}>"
            spans, unclosed = [], []
            for tag in re.finditer(tags, self.text, re.DOTALL):
                if tag[1] == "":
                    spans.append([tag.start(), tag.end()])
                    unclosed += [spans[-1]] * (not tag[0].endswith("/>"))
                elif tag[1] and unclosed:
                    unclosed.pop()[1] = tag.end()
            elements = list(self.root.iter(f"{{*}}{name}"))
            if len(elements) != len(spans):
                raise InputError("its XML is too irregular to be written into; write .musicxml instead")
            self._spans[name] = dict(zip(elements, spans, strict=True))
        return self._spans[name][element]

    def _indent(self, element: Element) -> str:
        start = end = self._span(element)[0]
        while start and self.text[start - 1] in " \t\r\n":
            start -= 1
        return self.text[start:end]

    def prefix(self, element: Element) -> str:
        """That of the element's namespace as it is written, such as ``mei:``."""
        start = self._span(element)[0] + 1
        return self.text[start : self.text.index(etree.QName(element).localname, start)]

    def _put(self, at: int, indent: str, pieces: Iterable[str]) -> None:
        text = "".join(indent + piece for piece in pieces)
        self._edits.append(
            (at, at, text if self._is_utf8 else text.encode("ascii", "xmlcharrefreplace").decode())
        )

    def put_before(self, element: Element, pieces: Iterable[str]) -> None:
        """Each piece is indented as the element is."""
        indent = self._indent(element)
        self._put(self._span(element)[0] - len(indent), indent, pieces)

    def put_after(self, element: Element, pieces: Iterable[str]) -> None:
        self._put(self._span(element)[1], self._indent(element), pieces)

    def remove(self, element: Element) -> None:
        """The element goes with its indentation, which undoes the putting of it."""
        start, end = self._span(element)
        self._edits.append((start - len(self._indent(element)), end, ""))

    def to_bytes(self) -> bytes:
        pieces, done = [], 0
        for start, end, text in sorted(self._edits, key=lambda edit: edit[0]):
            pieces += [self.text[done:start], text]
            done = max(done, end)
        return self.encoded("".join([*pieces, self.text[done:]]))
