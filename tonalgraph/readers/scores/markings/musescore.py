"""The markings of a MuseScore file."""

import re
from collections.abc import Iterator

from lxml import etree

from tonalgraph.model import Score
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import transposition
from tonalgraph.readers.scores.markings.marking import BEATS, TRILL_LINES, Marking, dynamic, unshown
from tonalgraph.readers.scores.musescore.events import Clock, is_cue, quarters
from tonalgraph.readers.scores.musescore.harmony import TPC_OF_C, is_ours
from tonalgraph.theory import Pitch

Element = etree._Element
# A sign's name may hold several of these, as articAccentStaccatoAbove does. The longer come first.
_SIGNS = {"tenutostaccato": "detached-legato", "portato": "detached-legato", "staccatissimo": "staccatissimo"}
_SIGNS |= {"staccato": "staccato", "accent": "accent", "sforzato": "accent", "marcato": "strong-accent"}
_SIGNS |= {"tenuto": "tenuto", "shorttrill": "inverted-mordent", "mordentinverted": "inverted-mordent"}
_SIGNS |= {"prall": "inverted-mordent", "tremblement": "inverted-mordent", "mordent": "mordent"}
_SIGNS |= {"turninverted": "inverted-turn", "reverseturn": "inverted-turn", "turn": "turn"}
_SIGNS |= {"trill": "trill-mark", "upbow": "up-bow", "downbow": "down-bow", "harmonic": "harmonic"}
_GRACES = {"acciaccatura", "appoggiatura", "grace4", "grace16", "grace32"}
_GRACES_AFTER = {"grace8after", "grace16after", "grace32after"}
_TEXTS = {"StaffText": "words", "SystemText": "words", "PlayTechAnnotation": "words", "Tempo": "tempo"}
_TEXTS |= {"InstrumentChange": "words", "RehearsalMark": "rehearsal", "Expression": "words", "Capo": "words"}
_SYMBOLS = {"Whole": BEATS["whole"], "Half": BEATS["half"], "Quarter": BEATS["quarter"], "Dot": "."}
_SYMBOLS |= {"8th": BEATS["eighth"], "16th": BEATS["16th"], "Piano": "p", "Mezzo": "m", "Forte": "f"}
_SYMBOLS |= {"Rinforzando": "r", "Sforzando": "s", "dynamicZ": "z", "Flat": "♭", "Sharp": "♯", "Natural": "♮"}
_OCTAVES = {"8va": 12, "8vb": -12, "15ma": 24, "15mb": -24}
_LINES = ("HairPin", "Pedal", "Ottava", "Trill", "TextLine", "GradualTempoChange")
_BARLINES = {"double": "light-light", "end": "light-heavy", "dashed": "dashed", "dotted": "dotted"}
_FIGURE_SIGNS = {"1": "bb", "2": "b", "3": "n", "4": "#", "5": "##", "6": "+", "7": "\\", "8": "/"}
_UNSHOWN = {"FretDiagram": "fret diagrams", "Glissando": "glissandos", "Image": "pictures", "Bend": "bends"}
_UNSHOWN |= {"GuitarBend": "bends", "ChordLine": "falls and scoops", "Symbol": "symbols from the palette"}
_UNSHOWN |= dict.fromkeys(("LetRing", "PalmMute", "Vibrato", "TremoloBar"), "guitar lines")
_UNSHOWN |= {
    "Sticking": "stickings",
    "HarpPedalDiagram": "harp diagrams",
    "TremoloTwoChord": "two-note tremolos",
}


def read(data: bytes, score: Score) -> Iterator[Marking]:
    music = xml.parse(data, layout=False).findall("Score")[0]
    events = Clock.events if music.find("Staff/Measure/voice") is not None else Clock.flat_events
    at_pitch, division = music.findtext("Style/concertPitch") == "1", int(music.findtext("Division") or 480)
    contents, starts = music.iterfind("Staff"), [*score.bars.starts.tolist(), score.end]
    shown = [index for index, part in enumerate(music.iterfind("Part")) if not _is_hidden(part)]
    for index, part in enumerate(music.iterfind("Part")):
        yield from [Marking("hidden", part=index)] if shown and index not in shown else ()
        top = Marking("", part=shown[0]) if shown and index < shown[0] else None  # for the marks of all parts
        yield from _transposition(part, Marking("", part=index)) if not at_pitch else ()
        for number, (setup, staff) in enumerate(zip(part.iterfind("Staff"), contents, strict=False), start=1):
            at, clock = Marking("", 0.0, index, number), Clock(division)
            reader = _StaffMarkings(starts, "concert" if at_pitch else "transposing", division)
            usual = (
                clef.text
                for clef in part.iterfind("Instrument/clef")
                if clef.get("staff", "1") == str(number)
            )
            clefs = (setup.findtext(f"default{reader.view.title()}Clef"), setup.findtext("defaultClef"))
            yield from _clef(next(filter(None, (*clefs, *usual)), "G"), at)
            measures = [m for m in staff.iterfind("Measure") if m.find("multiMeasureRest") is None]
            for reader.bar, measure in enumerate(measures[: len(score.bars)]):
                yield from reader.jumps(measure, top or at)
                for time, voice, _, element, length in events(clock, measure):
                    here = at._replace(time=starts[reader.bar] + time, voice=4 * number - 3 + voice)
                    if top and element.tag in ("Tempo", "SystemText", "RehearsalMark"):
                        here = top._replace(time=here.time)
                    yield from reader.event(element, here, length)
            if any(frame.getprevious() is not None for frame in staff.xpath("(VBox|TBox|HBox)[Text]")):  # type: ignore
                yield unshown(at, "texts in frames")


def _is_hidden(part: Element) -> bool:
    staves = part.iterfind("Staff")
    return part.findtext("show") == "0" or all(staff.findtext("isStaffVisible") == "0" for staff in staves)


def _transposition(part: Element, at: Marking) -> Iterator[Marking]:
    semitones, steps = (
        int(part.findtext(f"Instrument/transpose{n}") or 0) for n in ("Chromatic", "Diatonic")
    )
    if semitones:
        yield at.but("transposition", pitch=transposition(semitones, steps))


def _shown(element: Element) -> bool:
    """Our own labels do not count, since the page has new ones."""
    return element.findtext("visible") != "0" and not is_ours(element)


def _text(element: Element | None) -> str:
    """Text in which the names of musical symbols are characters."""
    if element is None:
        return ""
    if element.tag == "sym":
        return next((sign for name, sign in _SYMBOLS.items() if name in (element.text or "")), " ")
    return (element.text or "") + "".join(_text(inner) + (inner.tail or "") for inner in element)


def _place(element: Element, usual: str) -> str:
    """The side of the staff. People often drag a text across it instead of saying so."""
    side, offset = element.findtext("placement") or usual, element.find("offset")
    down = 0.0 if offset is None else xml.number(offset.get("y"))
    return "below" if side == "above" and down > 5 else "above" if side == "below" and down < -5 else side


def _clef(name: str, at: Marking) -> Iterator[Marking]:
    if clef := re.match(r"([GFC])([1-5](?!5))?(?:(8|15)[vm]([ab]))?", name):
        line = clef[2] or {"F_B": "3", "F_C": "5"}.get(name) or {"G": "2", "F": "4", "C": "3"}[clef[1]]
        yield at.but("clef", clef[1] + line, number=int(clef[3] or 0) // 7 * (1 if clef[4] == "a" else -1))
    else:
        yield unshown(at, "percussion staves" if name.startswith("PERC") else "tablature")


def _pitch_name(tpc: str | None) -> str:
    return Pitch(int(tpc) - TPC_OF_C).name if tpc else ""


def _chord_name(chord: Element) -> str:
    root, bass = (
        _pitch_name(chord.findtext("root")),
        _pitch_name(chord.findtext("base") or chord.findtext("bass")),
    )
    root = root.lower() if chord.find("rootCase") is not None else root
    return (
        root
        + chord.findtext("function", "")
        + chord.findtext("name", "").removeprefix("=")
        + (bass and f"/{bass}")
    )


def _harmony(harmony: Element, at: Marking) -> Marking:
    text = "|".join(map(_chord_name, harmony.findall("harmonyInfo") or [harmony]))
    kind = "numeral" if harmony.findtext("harmonyType") == "1" else "symbol"
    return at.but(kind, text, place=_place(harmony, "above"))


def _figures(figured: Element) -> str:
    stack = (
        _FIGURE_SIGNS.get(item.findtext("prefix", ""), "")
        + item.findtext("digit", "").removeprefix("-1")
        + _FIGURE_SIGNS.get(item.findtext("suffix", ""), "")
        for item in figured.iterchildren("FiguredBassItem")
    )
    return " ".join(figure or "_" for figure in stack) or _text(figured.find("text"))


def _graces(chord: Element) -> list[Element]:
    """The grace chords that belong to a chord. All are stored before it."""
    found = []
    for earlier in chord.itersiblings("Chord", "Rest", preceding=True):
        if next(earlier.iterchildren(*_GRACES, *_GRACES_AFTER), None) is None:
            break
        found.append(earlier)
    return found[::-1]


class _StaffMarkings:
    """Follows one staff. ``starts`` are the times of the barlines, and ``bar`` is the index of the one being read."""

    def __init__(self, starts: list[float], view: str, division: int) -> None:
        self.starts, self.view, self.division, self.bar = starts, view, division, 0
        self._open: dict[str | None, list[Marking]] = {}  # version 2 ends a line by its id
        self._hidden: set[str | None] = set()
        self._octave_line = Marking("")  # the latest

    def jumps(self, measure: Element, at: Marking) -> Iterator[Marking]:
        start, end = (at._replace(time=self.starts[self.bar + step]) for step in (0, 1))
        last_beat = at._replace(time=max(start.time, end.time - 1))
        for sign in filter(_shown, measure.iterchildren("Marker", "Jump")):
            symbol, words = sign.findtext("text/sym", "").lower(), _text(sign.find("text")).strip()
            if words:
                yield last_beat.but("words", words, place="above")
            elif symbol:
                yield start.but("coda" if "coda" in symbol else "segno")
        for barline in filter(_shown, measure.iter("BarLine")):
            if style := _BARLINES.get(barline.findtext("subtype", "")):
                yield end.but("barline", style)

    def event(self, element: Element, at: Marking, length: float) -> Iterator[Marking]:
        tag = str(element.tag)
        if tag in ("Chord", "Rest"):
            yield from self._chord(element, at, length)
        elif tag == "Spanner":
            yield from self._spanner(element, at)
        elif tag == "Slur" and not _shown(element):
            self._hidden.add(element.get("id"))
        elif tag == "endSpanner":
            for line in self._open.pop(element.get("id"), ()):
                yield line._replace(end=at.time)
                if line == self._octave_line:
                    self._octave_line = line._replace(end=at.time)
        elif tag == "Clef":  # one that is hidden still places the notes
            yield from _clef(element.findtext(f"{self.view}ClefType") or "G", at)
        elif not _shown(element):
            return
        elif tag in _LINES:
            self._open[element.get("id")] = list(self._line(element, at))
        elif tag in _TEXTS:
            usual = "below" if tag == "Expression" else "above"
            yield at.but(_TEXTS[tag], _text(element.find("text")), place=_place(element, usual))
        elif tag == "Dynamic":
            text = _text(element.find("text")) or element.findtext("subtype", "").replace(
                "other-dynamics", ""
            )
            yield dynamic(at, text, _place(element, "below"))
        elif tag == "FiguredBass":
            yield at.but("figures", _figures(element))
        elif tag == "Fermata":
            yield at.but("pause")
        elif tag == "Breath":
            name = "caesura" if "caesura" in element.findtext("symbol", "") else "breath-mark"
            yield at.but("sign", name, time=max(0.0, at.time - 1e-3))
        else:
            yield from (_harmony(harmony, at) for harmony in element.iter("Harmony") if _shown(harmony))
            yield from self._symbol(element, at)

    def _symbol(self, element: Element, at: Marking) -> Iterator[Marking]:
        name = element.findtext("name", "") if element.tag == "Symbol" else ""
        if name in ("keyboardPedalPed", "keyboardPedalUp"):
            yield at.but("words", "Ped." if name.endswith("Ped") else "*", place="below")
        elif what := _UNSHOWN.get(str(element.tag)):
            yield unshown(at, what)

    def _chord(self, chord: Element, at: Marking, length: float) -> Iterator[Marking]:
        notes, line = chord.findall("Note"), self._octave_line
        up = _OCTAVES.get(line.kind, 0) * (line.time <= at.time < line.end)
        if any(is_cue(note, chord) for note in filter(_shown, notes)):
            yield unshown(at, "cue notes")
        for grace in _graces(chord) if notes else ():
            after = next(grace.iterchildren(*_GRACES_AFTER), None) is not None
            slash = "slash " * (grace.find("acciaccatura") is not None)
            for place, note in enumerate(filter(_shown, grace.iterfind("Note"))):
                pitch = int(note.findtext("pitch", "")) + up, int(note.findtext("tpc", "")) - TPC_OF_C
                value, time = grace.findtext("durationType", ""), at.time + length * after
                yield at.but("grace", value, time=time, pitch=pitch, place=slash + "chord" * bool(place))
            for slur in grace.iterchildren("Spanner", "Slur") if not after else ():
                yield from (found._replace(text="grace") for found in self._on_chord(slur, at))
        if not notes or any(map(_shown, notes)):
            for mark in filter(_shown, (*chord, *(inner for note in notes for inner in note))):
                yield from self._on_chord(mark, at)
        else:  # words may hang on a hidden note
            for lyric in filter(_shown, chord.iterfind("Lyrics")):
                yield from self._on_chord(lyric, at)

    def _on_chord(self, mark: Element, at: Marking) -> Iterator[Marking]:
        tag = mark.tag
        if tag == "Lyrics":
            verse, place = int(mark.findtext("no") or 0) + 1, mark.findtext("syllabic") or "single"
            held = int(mark.findtext("ticks") or 0) / self.division * (place in ("single", "end"))
            yield at.but(
                "lyric", _text(mark.find("text")), number=verse, place=place, end=held and at.time + held
            )
        elif tag in ("Articulation", "Ornament"):
            name = mark.findtext("subtype", "").lower()
            signs = [at.but("sign", _SIGNS[found]) for found in re.findall("|".join(_SIGNS), name)]
            yield from signs or [at.but("pause") if "fermata" in name else unshown(at, "rare signs on notes")]
        elif tag == "Spanner":
            yield from self._spanner(mark, at)
        elif tag == "Slur" and (slur_id := mark.get("id") or mark.get("number")) not in self._hidden:
            if mark.get("type") == "start":
                self._open[slur_id] = [at.but("slur")]
            else:
                yield from (
                    slur._replace(end=at.time, number=at.voice) for slur in self._open.pop(slur_id, ())
                )
        elif tag == "Arpeggio":
            yield at.but("sign", "arpeggiate")
        elif tag == "Fingering":
            yield at.but("fingering", _text(mark.find("text")))
        elif tag in ("Tremolo", "TremoloSingleChord"):
            strokes = {"r8": 1, "r16": 2, "r32": 3, "r64": 4}.get(mark.findtext("subtype", ""))
            yield at.but("sign", "tremolo", number=strokes) if strokes else unshown(at, "two-note tremolos")
        elif tag == "staffMove" and mark.text != "0":
            yield unshown(at, "the crossing of notes to another staff")
        elif tag in _UNSHOWN:
            yield from self._symbol(mark, at)

    def _spanner(self, spanner: Element, at: Marking) -> Iterator[Marking]:
        """Its start says how far away its end is."""
        span, line = spanner.find("next/location"), spanner.find(spanner.get("type") or "Slur")
        if span is None or line is None or not _shown(line):
            return
        bar = min(max(0, self.bar + int(span.findtext("measures") or 0)), len(self.starts) - 1)
        end = self.starts[bar] + at.time - self.starts[self.bar] + quarters(span.findtext("fractions"))
        if line.tag == "Slur":
            voice = at.voice + int(span.findtext("voices") or 0) + 4 * int(span.findtext("staves") or 0)
            yield at.but("slur", end=end, number=voice)
        else:
            yield from (found._replace(end=end) for found in self._line(line, at))
            if line.tag == "Ottava":
                self._octave_line = self._octave_line._replace(end=end)

    def _line(self, line: Element, at: Marking) -> Iterator[Marking]:
        kind = line.findtext("subtype") or "0"
        words = re.sub("<sym>.*?</sym>|<[^<>]*>", "", _text(line.find("beginText")))
        if line.tag == "HairPin" and kind in "01":
            yield at.but(("crescendo", "diminuendo")[int(kind)], place=_place(line, "below"))
        elif line.tag == "HairPin":
            yield at.but("words", words or ("cresc." if kind == "2" else "dim."), place=_place(line, "below"))
            yield from [unshown(at, "the lines after cresc. and dim.")] * (
                line.findtext("lineVisible") != "0"
            )
        elif line.tag == "Pedal":
            yield at.but("pedal")
        elif line.tag == "Ottava":
            kind = dict(zip("0123", _OCTAVES, strict=True)).get(kind, kind)
            sounds = kind in _OCTAVES and line.findtext("play") != "0"
            self._octave_line = (
                at.but(kind, end=self.starts[-1]) if sounds else unshown(at, "some octave lines")
            )
            yield self._octave_line
        elif line.tag == "Trill":
            yield at.but("sign", "trill-mark")
            yield unshown(at, TRILL_LINES)
        elif line.tag in _LINES:
            words = words.strip() or line.findtext("tempoChangeType", "")
            yield at.but("words", words, place=_place(line, "above")) if words else unshown(at, "plain lines")
        else:
            yield from self._symbol(line, at)
