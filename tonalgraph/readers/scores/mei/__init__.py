"""MEI to :class:`Score`.
It may import what ``readers.scores`` shares, and what that may.

The reader is our own. Verovio takes several times as long, and drops in silence what it does not engrave, such as
``copyof``, ``pname.ges`` and most tuplet spans.

- It reads common Western notation in bars: ``copyof`` and ``sameas``; default lengths and octaves; tuplets as
  elements, spans or attributes; repeats of bars, half bars and beats; ``<multiRest>``, ``<octave>``, ``<keyAccid>``,
  ``<fTrem>`` and ``<ossia>``; ``trans.semi`` and the ``.ges`` pitches; tablature with a tuning; and separate
  ``<parts>``.
- Of variants it takes the lemma or the correction. An accidental holds for its octave on the staff where it is drawn.
  Movements follow one another.
- It warns of ``<cpMark>``, ``<bend>``, ``<gap>`` and other unknown elements in a layer, ``trans.diat`` alone, a note
  with no pitch, tablature with no tuning, and a time signature inside a bar.
"""

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.mei.edition import Edition, words
from tonalgraph.readers.scores.mei.music import Music
from tonalgraph.support import limits


def read(data: bytes) -> Score:
    """Read an MEI document of any version, in common Western notation."""
    root = xml.without_namespace(xml.parse(data, layout=False))
    music = root.find("music")
    if music is None or music.find(".//measure") is None:
        raise InputError("the MEI has no bars; mensural and neume notation are not read")
    limits.check(music.xpath("count(.//note)"), limits.MAX_NOTES, "notes")  # type: ignore[arg-type]
    reader = Music(Edition(music), old=root.get("meiversion", "").startswith(("2", "3")))
    try:
        reader.division(music)
    except InputError:
        raise
    except (ValueError, ArithmeticError, LookupError) as error:
        where = f"bar {reader.number[:20]}" if reader.number else "the MEI"
        raise InputError(f"{where} has a bad value: {str(error)[:80]}") from None
    reader.draft.read_heading(map(words, music.iterfind(".//pgHead//rend")))
    composers = ("composer", "*[@role='composer']", "*[@role='creator']")
    composer = next(filter(None, (words(root.find(f"meiHead//{path}")) for path in composers)), "")
    return reader.draft.score(reader.parts, titles=[words(root.find("meiHead//title"))], composer=composer)


def bars_of(data: bytes) -> dict[int, int]:
    """For each bar that has a ``<measure>`` of its own, which one of the document's that is, counted from 0."""
    root = xml.without_namespace(xml.parse(data, layout=False))
    numbers = {measure: number for number, measure in enumerate(root.iter("measure"))}
    music = root.findall("music")[0]
    reader = Music(Edition(music), old=root.get("meiversion", "").startswith(("2", "3")))
    reader.division(music)
    return {bar: numbers[measure] for bar, measure in reader.measures.items() if measure in numbers}
