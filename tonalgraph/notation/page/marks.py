"""What a page shows beside the notes. Marks have times, and know nothing of where they will be drawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord
from tonalgraph.notation import labels as names
from tonalgraph.notation.page.numerals import note_name, with_signs

FINDING_COLOUR = "#444444"


class NumeralMark(NamedTuple):
    """A numeral. ``key`` and ``pivot_key`` are empty where they go without saying. ``chord`` is an index."""

    time: float
    chord: int
    numeral: str
    key: str = ""
    pivot: str = ""
    pivot_key: str = ""
    title: str = ""
    colour: str = ""
    bracketed: bool = False

    @property
    def text(self) -> str:
        """Such as ``vi = G: ii``."""
        readings = (
            (self.pivot_key, self.pivot),
            (self.key, f"[{self.numeral}]" if self.bracketed else self.numeral),
        )
        return " = ".join(f"{key}: {numeral}" if key else numeral for key, numeral in readings if numeral)


class Tag(NamedTuple):
    """A few characters at a time, such as a cadence. ``name`` is its id on the page, as in ``cadence-3``."""

    time: float
    text: str
    name: str
    title: str = ""
    colour: str = ""


class ToneRing(NamedTuple):
    """A ring around each head of ``score.notes[note]`` between two times, and a name by the first."""

    note: int
    start: float
    end: float
    text: str
    name: str
    title: str = ""
    colour: str = ""


class Bracket(NamedTuple):
    """Text with a bracket from ``start`` to ``end``, in quarter notes.

    Rows 0, 1, 2 go down from the numerals, and -1, -2 go up from the staff. ``meaning`` is the text in full.
    """

    start: float
    end: float
    text: str
    row: int = 0
    title: str = ""
    name: str = ""
    colour: str = ""
    meaning: str = ""


@dataclass(frozen=True)
class PageMarks:
    """Each kind is in order of time. ``tags`` are boxed above the staff, and ``figures`` stand under it.

    With ``symbols`` the labels are chord symbols, and go above. With ``blank`` they are lines to write on.
    """

    labels: tuple[NumeralMark, ...] = ()
    tags: tuple[Tag, ...] = ()
    figures: tuple[Tag, ...] = ()
    tones: tuple[ToneRing, ...] = ()
    spans: tuple[Bracket, ...] = ()
    symbols: bool = False
    blank: bool = False


def _describe(chord: Chord) -> str:
    sure = "" if chord.confidence is None else f", confidence {chord.confidence:.0%}"
    place = f"m{chord.measure} b{round(chord.beat, 2):g}"
    return f"{place}: {chord.label} ({chord.symbol}){sure}. {chord.modulation}"


def _labels(analysis: Analysis, start: float, end: float, symbols: bool) -> Iterable[NumeralMark]:
    key = ""
    for index, chord in enumerate(analysis.chords):
        if chord.end <= start or chord.start >= end:
            continue
        time, old = max(chord.start, start), chord.pivot
        if symbols:
            yield NumeralMark(time, index, chord.symbol, title=_describe(chord))
            continue
        pivot = (old.numeral, old.key * (old.key != key)) if old else ("", "")
        yield NumeralMark(
            time, index, chord.numeral, chord.key * bool(old or chord.key != key), *pivot, _describe(chord)
        )
        key = chord.key


def _tones(analysis: Analysis) -> Iterable[ToneRing]:
    for index, tone in enumerate(analysis.non_chord_tones):
        short, colour = names.tone_style(tone)
        title = f"{tone.pitch}, {tone.type}: {tone.reason}"
        yield ToneRing(tone.note, tone.start, tone.end, with_signs(short), f"tone-{index}", title, colour)


def _stretches(analysis: Analysis, pedal_row: int, phrase_row: int) -> Iterable[Bracket]:
    for index, pedal in enumerate(analysis.pedals):
        text = note_name(names.pedal_name(pedal))
        yield Bracket(pedal.start, pedal.end, text, pedal_row, pedal.reason, f"pedal-{index}", FINDING_COLOUR)
    for index, phrase in enumerate(analysis.phrases):
        title = phrase.reason or "A phrase."
        yield Bracket(
            phrase.start, phrase.end, "", phrase_row, title, f"phrase-{index}", names.CADENCE_COLOUR
        )


def marks_of(
    analysis: Analysis,
    *,
    bars: range | None = None,
    labels: str = "numerals",
    non_chord_tones: bool = False,
    findings: bool = False,
    blank: bool = False,
    spans: Iterable[Bracket] = (),
) -> PageMarks:
    """The marks of an analysis. The chord that holds where ``bars`` begin is labelled there, with its key.

    ``findings`` adds suspensions, pedals and phrases, and ``spans`` any more.
    """
    bars = bars or range(len(analysis.bars))
    start, end = analysis.bars[bars.start].start, analysis.bars[bars.stop - 1].end
    cadences = (
        Tag(one.time, one.type, f"cadence-{index}", f"{one.type}: {one.reason}", names.CADENCE_COLOUR)
        for index, one in enumerate(analysis.cadences)
    )
    figures = (
        Tag(one.start, names.suspension_name(one), f"suspension-{index}", one.reason)
        for index, one in enumerate(analysis.suspensions if findings else ())
    )
    given = list(spans)
    if findings:  # in rows of their own: pedals next to the numerals, and phrases on top
        given = [span._replace(row=span.row + (span.row >= 0)) for span in given]
        names_given = {span.name.split("-")[0] for span in given}
        found = _stretches(analysis, 0, min([0, *(span.row for span in given)]) - 1)
        given += [span for span in found if span.name.split("-")[0] not in names_given]
    return PageMarks(
        tuple(_labels(analysis, start, end, labels == "symbols")),
        tuple(cadences),
        tuple(figures),
        tuple(_tones(analysis)) if non_chord_tones else (),
        tuple(sorted(given)),
        labels == "symbols",
        blank,
    )
