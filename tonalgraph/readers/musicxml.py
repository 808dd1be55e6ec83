"""MusicXML to :class:`Score`, on lxml.

A bar lasts as long as its longest part, so pickups and cadenzas keep their written length. Transposing
instruments are read at sounding pitch. Cue notes take time but do not sound; grace notes do neither.
"""

import warnings
from collections import Counter
from dataclasses import dataclass, field

from lxml import etree

from tonalgraph import limits
from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model import BarMap, Metre, Part, Score, Tempo, WrittenBar
from tonalgraph.readers import xml

_STEPS = {"C": (0, 0), "D": (2, 2), "E": (4, 4), "F": (5, -1), "G": (7, 1), "A": (9, 3), "B": (11, 5)}


@dataclass
class _Measure:
    """What all the parts together say of one bar."""

    bar: WrittenBar
    metre: Metre | None = None
    signatures: Counter[int] = field(default_factory=Counter)
    rest_length: float = 0.0  # of whole-bar rests, which count only where nothing else does
    tempos: dict[float, Tempo] = field(default_factory=dict)
    endings: list[tuple[str, str]] = field(default_factory=list)


class _PartReader:
    """Reads one part's measures in order. Times in ``notes`` count from the start of their bar."""

    def __init__(self, index: int, first_element: int) -> None:
        self.index, self.element = index, first_element
        self.divisions = 1.0
        self.semitones = self.fifths = 0  # from written to sounding pitch
        self.signature: int | None = None
        self.voices: dict[str | None, int] = {}
        self.notes: list[list[tuple]] = []
        self.microtones = False

    def read(self, element: etree._Element, measure: _Measure) -> None:
        notes: list[tuple] = []
        time = onset = length = 0.0
        for child in element.iterchildren("note", "backup", "forward", "attributes", "direction", "barline"):
            tag = child.tag
            if tag == "note":
                duration, in_chord, whole_rest, head = self._note(child)
                if not in_chord:
                    onset, time = time, time + duration
                if whole_rest:
                    measure.rest_length = max(measure.rest_length, time)
                elif time > length:
                    length = time
                if head and duration > 0:
                    notes.append((onset, onset + duration, head))
            elif tag == "backup":
                time = max(0.0, time - float(child.findtext("duration") or 0) / self.divisions)
            elif tag == "forward":
                time += float(child.findtext("duration") or 0) / self.divisions
                length = max(length, time)
            elif tag == "direction":
                _read_tempo(child, time, measure)
            elif tag == "attributes":
                self._attributes(child, measure)
            else:
                _read_barline(child, measure)
        measure.bar.duration = max(measure.bar.duration, length)
        if self.signature is not None:
            # Horns and timpani are often written with no signature, so parts at pitch count for more.
            measure.signatures[self.signature + self.fifths] += 1 if self.fifths else 3
        self.notes.append(notes)

    def _note(self, note: etree._Element) -> tuple[float, bool, bool, tuple | None]:
        """Duration, whether it joins a chord, whether it is a bar's rest, and the rest of a WrittenNote."""
        duration, staff, voice, pitch = 0.0, 1, None, None
        in_chord = tied = fermata = silent = whole_rest = grace = False
        for child in note:
            tag = child.tag
            if tag == "pitch":
                pitch = child
            elif tag == "duration":
                duration = float(child.text or 0) / self.divisions
            elif tag == "voice":
                voice = child.text
            elif tag == "staff":
                staff = int(child.text or 1)
            elif tag == "chord":
                in_chord = True
            elif tag == "tie":
                tied = tied or child.get("type") == "start"
            elif tag == "notations":
                for mark in child.iterchildren("fermata", "tied"):
                    fermata = fermata or mark.tag == "fermata"
                    tied = tied or (mark.tag == "tied" and mark.get("type") in ("start", "continue"))
            elif tag == "rest":
                whole_rest = child.get("measure") == "yes"
            elif tag == "cue":
                silent = True
            elif tag == "grace":
                grace = True
        self.element += 1
        if not duration >= 0:
            raise ValueError(f"a note lasts {duration} quarter notes")
        if pitch is None or silent or grace:
            return 0.0 if grace else duration, in_chord, whole_rest, None
        step, alter, octave = "", 0, 4
        for child in pitch:
            tag = child.tag
            if tag == "step":
                step = child.text or ""
            elif tag == "octave":
                octave = int(child.text or "")
            elif tag == "alter":
                exact = float(child.text or 0)
                alter = round(exact)
                self.microtones |= alter != exact
        if step not in _STEPS and (step := step.strip().upper()) not in _STEPS:
            raise ValueError(f"{step!r} is not a note name")
        semitones, fifths = _STEPS[step]
        if voice not in self.voices:
            self.voices[voice] = int(voice) if voice and voice.strip().isdecimal() else len(self.voices) + 1
        midi, fifths = 12 * octave + 12 + semitones + alter + self.semitones, fifths + 7 * alter + self.fifths
        head = (midi, fifths, self.index, staff, self.voices[voice], fermata, 0, self.element - 1, tied)
        return duration, in_chord, False, head

    def _attributes(self, attributes: etree._Element, measure: _Measure) -> None:
        if divisions := attributes.findtext("divisions"):
            self.divisions = float(divisions)
            if not self.divisions > 0:
                raise ValueError(f"divisions is {divisions}")
        if fifths := attributes.findtext("key/fifths"):
            self.signature = int(fifths)
        if (time := attributes.find("time")) is not None:
            measure.metre = measure.metre or _read_metre(time)
        if (transpose := attributes.find("transpose")) is not None:
            chromatic = round(float(transpose.findtext("chromatic") or 0))
            diatonic = int(transpose.findtext("diatonic") or round(chromatic * 7 / 12))
            self.semitones = chromatic + 12 * int(transpose.findtext("octave-change") or 0)
            self.fifths = 7 * chromatic - 12 * diatonic
            if abs(self.fifths) > 12:  # the two numbers disagree, as when only one of them holds the octave
                self.fifths = (self.fifths + 6) % 12 - 6


def _read_metre(time: etree._Element) -> Metre | None:
    """A time signature. Additive ones such as 3+2/8 or 2/4+3/8 are summed."""
    pairs = [
        (sum(int(term) for term in (beats.text or "").split("+")), int(unit.text or ""))
        for beats, unit in zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False)
    ]
    if not pairs:
        return None
    unit = max(unit for _, unit in pairs)
    return Metre(sum(beats * unit // own for beats, own in pairs), unit)


def _read_barline(barline: etree._Element, measure: _Measure) -> None:
    for mark in barline.iterchildren("repeat", "ending"):
        if mark.tag == "ending":
            measure.endings.append((mark.get("type", ""), mark.get("number") or "1"))
        elif mark.get("direction") == "forward":
            measure.bar.repeat_start = True
        else:
            measure.bar.repeat_end = True


def _read_tempo(direction: etree._Element, time: float, measure: _Measure) -> None:
    for sound in direction.iterchildren("sound"):
        try:
            speed = float(sound.get("tempo", ""))
        except ValueError:
            continue
        if 0 < speed < 10_000:
            words = " ".join((word.text or "").strip() for word in direction.iterfind("direction-type/words"))
            measure.tempos.setdefault(time, Tempo(time, speed, words.strip()))


def _written_bars(measures: list[_Measure]) -> list[WrittenBar]:
    """Carry metres, key signatures and volta brackets forward from bar to bar."""
    metre, ending = Metre(), ""
    for measure in measures:
        bar = measure.bar
        bar.metre = metre = measure.metre or metre
        if not bar.duration and measure.rest_length < metre.length:
            bar.duration = measure.rest_length
        if measure.signatures:
            bar.key_signature = measure.signatures.most_common(1)[0][0]
        bar.ending = next((number for _, number in measure.endings), ending)
        ending = "" if any(kind != "start" for kind, _ in measure.endings) or bar.repeat_end else bar.ending
    return [measure.bar for measure in measures]


def _parts(root: etree._Element) -> list[Part]:
    declared = {}
    for part in root.iterfind("part-list/score-part"):
        program = (part.findtext("midi-instrument/midi-program") or "").strip()
        name = (part.findtext("part-name") or "").strip()
        declared[part.get("id")] = Part(name, int(program) - 1 if program.isdecimal() else None)
    return [declared.get(part.get("id"), Part()) for part in root.iterfind("part")]


def read(data: bytes) -> Score:
    """Read an uncompressed MusicXML document."""
    root = partwise(data, layout=False)
    measures: list[_Measure] = []
    readers: list[_PartReader] = []
    for part in root.iterfind("part"):
        reader = _PartReader(len(readers), readers[-1].element if readers else 0)
        readers.append(reader)
        for index, element in enumerate(part.iterchildren("measure")):
            if index == len(measures):
                limits.check(index + 1, limits.MAX_BARS, "bars")
                measures.append(_Measure(WrittenBar(element.get("number", ""))))
            try:
                reader.read(element, measures[index])
            except (ValueError, ArithmeticError) as error:
                raise InputError(f"bar {element.get('number')} has a bad value: {error}") from None
    if any(reader.microtones for reader in readers):
        warnings.warn("microtones were rounded to the nearest semitone", ScoreWarning, stacklevel=2)
    bars = BarMap.build(_written_bars(measures))
    notes = [
        (bar.start + onset, bar.start + end, *head)
        for reader in readers
        for bar, in_bar in zip(bars, reader.notes, strict=False)
        for onset, end, head in in_bar
    ]
    tempos = [
        Tempo(bar.start + time, tempo.quarters_per_minute, tempo.text)
        for bar, measure in zip(bars, measures, strict=True)
        for time, tempo in sorted(measure.tempos.items())
    ]
    titles = [(root.findtext(path) or "").strip() for path in ("work/work-title", "movement-title")]
    return Score.build(
        notes,
        bars,
        parts=_parts(root),
        title=": ".join(dict.fromkeys(filter(None, titles))),
        composer=(root.findtext("identification/creator[@type='composer']") or "").strip(),
        tempos=tempos,
        musicxml=data,
    )


def partwise(data: bytes, *, layout: bool = True) -> etree._Element:
    """A document as a ``<score-partwise>`` tree, whose ``<note>`` elements ``notes["element"]`` counts."""
    root = xml.without_namespace(xml.parse(data, layout=layout))
    if root.tag == "score-timewise":
        root.tag = "score-partwise"
        listed = (part.get("id", "") for part in root.iterfind("part-list/score-part"))
        present = dict.fromkeys(part.get("id", "") for part in root.iterfind("measure/part"))
        parts = {name: etree.Element("part", id=name) for name in (*listed, *present) if name in present}
        measures = root.findall("measure")
        limits.check(len(parts) * len(measures), limits.MAX_XML_NODES // 4, "bars in all the parts together")
        for measure in measures:
            contents = {content.get("id", ""): content for content in measure.iterfind("part")}
            for name, part in parts.items():
                etree.SubElement(part, "measure", dict(measure.attrib)).extend(contents.get(name, ()))
            root.remove(measure)
        root.extend(parts.values())
    if root.tag != "score-partwise":
        raise InputError(f"not a MusicXML score: the document is <{root.tag}>")
    return root
