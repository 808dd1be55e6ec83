"""A finished reduction, and the files that it can be written as."""

from dataclasses import dataclass, field, replace

from tonalgraph import writers
from tonalgraph.errors import UsageError
from tonalgraph.findings.enrich import enrich
from tonalgraph.model import Analysis, Score
from tonalgraph.support.files import FilePath, by_extension, write_atomically
from tonalgraph.writers import Format

FORMATS = {
    "musicxml": writers.FORMATS["musicxml"],
    "mxl": writers.FORMATS["mxl"],
    "pdf": writers.FORMATS["pdf"],
    "midi": Format("midi", ".mid", "audio/midi"),
}
EXTENSIONS = {known.extension: name for name, known in FORMATS.items()}
EXTENSIONS |= {".xml": "musicxml", ".midi": "midi"}


@dataclass(frozen=True)
class Reduction:
    """A piano reduction.

    In ``score``, staff 1 is the right hand and staff 2 the left, and ``musicxml`` has the marks.
    ``original`` is the analysis of the source.
    """

    score: Score
    level: str
    original: Analysis = field(repr=False)

    def render(
        self,
        format: str = "musicxml",
        *,
        numerals: bool = False,
        non_chord_tones: bool = False,
        paper: str = "a4",
    ) -> bytes:
        """The content of a ``musicxml``, ``mxl``, ``pdf`` or ``midi`` file.

        ``numerals`` writes the original's analysis under the staves, and ``non_chord_tones`` colours and
        names the notes outside its chords. MIDI refuses both. A PDF's ``paper`` is ``"a4"`` or ``"letter"``.
        """
        from tonalgraph.notation import midi
        from tonalgraph.writers import mxl

        if format not in FORMATS:
            raise UsageError(f"no format named {format!r} for a reduction; there are: {', '.join(FORMATS)}")
        writers.page_options(format, paper=paper)
        if format == "midi":
            if numerals or non_chord_tones:
                raise UsageError(
                    "midi can show neither numerals nor non-chord tones; choose musicxml, mxl or pdf"
                )
            return midi.score_bytes(self.score)
        page = self.score
        if format == "pdf" or numerals or non_chord_tones:
            analysis = self._analysis(page, numerals)
            written = "musicxml" if format == "mxl" else format
            document = writers.render(analysis, written, non_chord_tones=non_chord_tones, paper=paper)
        else:
            document = page.musicxml or b""
        return mxl.pack(document) if format == "mxl" else document

    def _analysis(self, page: Score, numerals: bool) -> Analysis:
        analysis = replace(enrich(self.original.placed_on(page)), cadences=self.original.cadences)
        if numerals:
            return analysis
        return replace(analysis, chords=(), cadences=(), suspensions=(), pedals=(), phrases=())

    def write(
        self,
        path: FilePath,
        *,
        format: str | None = None,
        numerals: bool = False,
        non_chord_tones: bool = False,
        paper: str = "a4",
    ) -> None:
        """Write a file, in the format of its extension unless ``format`` names one."""
        data = self.render(
            format or by_extension(path, EXTENSIONS),
            numerals=numerals,
            non_chord_tones=non_chord_tones,
            paper=paper,
        )
        write_atomically(path, data, inputs=[self.score.path])
