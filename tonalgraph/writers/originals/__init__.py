"""The user's own MuseScore, kern or MEI file, with our marks spliced into its text and nothing else changed.
It may import ``notation`` and what that may.

Each format's module has ``annotated(document, score, marks)``, which first takes out the marks of an earlier run.
"""

from importlib import import_module

from tonalgraph.errors import InputError, UsageError
from tonalgraph.model import Analysis, Score
from tonalgraph.readers import unpacked
from tonalgraph.readers.formats import is_archive
from tonalgraph.writers import FORMATS, ORIGINALS
from tonalgraph.writers.originals import archive
from tonalgraph.writers.originals.marks import Marks, marks_of_analysis

_KINDS = {"musescore": "a MuseScore file", "kern": "a kern file", "mei": "an MEI file"}


def own_format(score: Score) -> str | None:
    """The one of :data:`ORIGINALS` in which a score can be given back as it came, if any."""
    if (source := score.source) is None or source.format not in _KINDS:
        return None
    if source.format == "musescore":
        return "mscz" if is_archive(source.content) else "mscx"
    return source.format


def with_marks(score: Score, marks: Marks, format: str) -> bytes:
    """The file that ``score`` came from, with ``marks``. Raises if it was not of this ``format``."""
    kind, extension = ORIGINALS[format], FORMATS[format].extension
    if (source := score.source) is None or source.format != kind:
        instead = f"{FORMATS[own].extension} or " if (own := own_format(score)) else ""
        raise InputError(
            f"only {_KINDS[kind]} can be given back as {extension}, and this score is not one;"
            f" write {instead}.musicxml instead"
        )
    packed = archive.innermost(source.content)
    if format == "mscx" and packed and archive.holds_more_than_music(packed):
        raise InputError("an .mscx would lose this score's style, parts or pictures; write .mscz instead")
    module = import_module(f"{__name__}.{kind}")
    document = module.annotated(unpacked(source.content), score, marks)
    return archive.repacked(packed, document, module.erased) if format == "mscz" else document


def render(analysis: Analysis, format: str, *, non_chord_tones: bool = False) -> bytes:
    if analysis.score is None:
        raise UsageError("this format shows the notes, but the analysis has no score; use placed_on(score)")
    return with_marks(analysis.score, marks_of_analysis(analysis, non_chord_tones=non_chord_tones), format)
