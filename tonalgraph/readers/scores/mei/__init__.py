"""MEI to :class:`Score`, through Verovio, which brings every version of the format to one plain form.
It may import what ``readers.scores`` shares, and what that may."""

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.mei import music as mei_music
from tonalgraph.support import limits
from tonalgraph.support.verovio import to_mei

_NOTES = "music//note[@pname]"


def read(data: bytes) -> Score:
    """Read an MEI document in common Western notation."""
    original = xml.parse(data, layout=False)
    document = etree.tostring(original, encoding="utf-8")
    xml.without_namespace(original)
    if original.find("music//measure") is None:
        raise InputError("the MEI has no bars; mensural and neume notation are not read")
    notes = len(original.findall(_NOTES))
    limits.check(notes, limits.MAX_LIBRARY_NOTES, "notes in an MEI file")
    limits.check(len(original.findall("music//measure")), limits.MAX_BARS, "bars")
    titles = [_text(original, "meiHead//title")]
    composers = ("composer", "*[@role='composer']", "*[@role='creator']")
    composer = next(filter(None, (_text(original, f"meiHead//{path}") for path in composers)), "")
    del original
    plain, problem = to_mei(document, "mei")
    if not plain:
        raise InputError(f"the MEI is damaged: {problem}")
    root = xml.without_namespace(xml.parse(plain, layout=False))
    if (found := len(root.findall(_NOTES))) < notes:
        raise InputError(f"the MEI is damaged: only {found:,} of its {notes:,} notes could be read")
    draft, parts = mei_music.read(root)
    return draft.score(parts, titles=titles, composer=composer)


def _text(root: etree._Element, path: str) -> str:
    element = root.find(path)
    return "" if element is None else mei_music.words(element)
