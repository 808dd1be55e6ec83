"""What ``<scoreDef>`` and ``<staffDef>`` have said so far about each staff."""

import re
from dataclasses import dataclass, field, replace

from lxml import etree

from tonalgraph.model import Metre, Part
from tonalgraph.readers.scores import heads, typed
from tonalgraph.readers.scores.draft import STEPS, metre_of, transposition, whole_semitones
from tonalgraph.readers.scores.mei.edition import words
from tonalgraph.support import limits

_ALTERS = {"n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3}
_ALTERS |= {"nf": -1, "ns": 1, "#": 1, "b": -1, "♯": 1, "♭": -1, "♮": 0}
_MICROTONES = dict.fromkeys(("su", "3qs", "xd"), 1.5) | dict.fromkeys(("fd", "3qf", "ffu"), -1.5)
_MICROTONES |= dict.fromkeys(
    ("sd", "fu", "nu", "nd", "1qs", "1qf", "bms", "kms", "bs", "ks", "kf", "bf"), 0.5
)
_MICROTONES |= dict.fromkeys(("kmf", "bmf", "koron", "sori"), 0.5) | {"xu": 2.5, "ffd": -2.5}
_DEFAULTS = ("dur.default", "oct.default", "num.default", "numbase.default", "ppq")
_TUNINGS = {"guitar.standard": (64, 59, 55, 50, 45, 40), "guitar.drop.D": (64, 59, 55, 50, 45, 38)}
_TUNINGS |= {"guitar.open.D": (62, 57, 54, 50, 45, 38), "guitar.open.G": (62, 59, 55, 50, 43, 38)}
_TUNINGS |= {"lute.renaissance.6": (67, 62, 57, 53, 48, 43), "lute.baroque.d.minor": (65, 62, 57, 53, 50, 45)}


@dataclass(frozen=True)
class Signature:
    """``sharps`` is None where none is given, or where its accidentals are not a key's."""

    sharps: int | None = None
    alters: dict[str, int] = field(default_factory=dict)


@dataclass
class Staff:
    line: tuple[int, int] = (0, 1)
    signature: Signature = Signature()
    shift: tuple[int, int] = (0, 0)
    metre: Metre | None = None
    metre_is_new: bool = False
    drum_clef: bool = False
    drum: bool = False
    left_out: str = ""  # the warning, if its name or type shows that it does not count
    tablature: bool = False
    courses: dict[int, int] = field(default_factory=dict)  # the pitch of each open string
    defaults: dict[tuple[str, str], str] = field(
        default_factory=dict
    )  # by layer, or "" for all, and attribute
    held: dict[tuple[str, int], int] = field(default_factory=dict)  # alterations that ties carry on
    repeating: tuple[int, int] = (0, 0)  # how many bars back, and until which bar

    def default(self, layer: str, name: str) -> str | None:
        return self.defaults.get((layer, f"{name}.default")) or self.defaults.get(("", f"{name}.default"))


def alter_of(sign: str) -> int:
    if sign not in _ALTERS and sign not in _MICROTONES:
        raise ValueError(f"{sign!r} is not an accidental")
    return _ALTERS[sign] if sign in _ALTERS else whole_semitones(_MICROTONES[sign])


def signature_of(element: etree._Element) -> Signature | None:
    """The key signature of a definition or of a ``<keySig>``."""
    own = next(element.iterchildren("keySig"), element)
    alters = {
        sign.get("pname", "").upper(): alter_of(sign.get("accid", "n"))
        for sign in own.iterchildren("keyAccid")
    }
    for step, sign in re.findall(
        r"([a-g])\d(\w+)", element.get("key.sig.mixed") or own.get("sig.mixed") or ""
    ):
        alters[step.upper()] = alter_of(sign)
    if alters:
        alters = {step: alter for step, alter in alters.items() if alter}
        usual = _usual(sum(alters.values()))
        return usual if usual.alters == alters else Signature(None, alters)
    text = (own.get("sig") or element.get("keysig") or element.get("key.sig") or "").strip()
    if not text:
        return None
    if not (found := re.match(r"0|mixed|(1[0-2]|[1-9]) ?([sf#b♯♭])", text)):
        raise ValueError(f"{text!r} is not a key signature, such as 2s or 3f")
    return _usual(int(found[1]) * _ALTERS[found[2]] if found[1] else 0)


def _usual(sharps: int) -> Signature:
    alters = {step: (sharps - fifths + 5) // 7 for step, (_, fifths) in STEPS.items()}
    return Signature(sharps, {step: alter for step, alter in alters.items() if alter})


def metre_in(element: etree._Element) -> Metre | None:
    """The time signature of a definition, a ``<meterSig>`` or a group, whose mixed metres are summed."""
    own = next(element.iterchildren("meterSig", "meterSigGrp"), element) if "Def" in element.tag else element
    if own.tag == "meterSigGrp":
        metres = [metre for child in own.iterchildren("meterSig") if (metre := metre_in(child))]
        if own.get("func") != "mixed" or not metres:
            return next(iter(metres), None)
        unit = max(metre.denominator for metre in metres)
        return metre_of(sum(metre.numerator * unit // metre.denominator for metre in metres), unit)
    count, units, sign = (own.get(name) or element.get(f"meter.{name}") for name in ("count", "unit", "sym"))
    if count and (units or sign):
        return metre_of(sum(map(int, count.split("+"))), int(units or (2 if sign == "cut" else 4)))
    return {"common": Metre(), "cut": Metre(2, 2)}.get(sign or "")


class Staves:
    """The staves of a score, or of one of its separate parts, by their ``n``."""

    def __init__(self, parts: list[Part], *, old: bool) -> None:
        self.parts, self.named = parts, dict[str, Staff]()
        self.common = Staff()  # what the score has said for all
        self._drum_channel = "10" if old else "9"  # channels count from 0 since MEI 4

    def get(self, name: str) -> Staff:
        if name not in self.named:
            self._add(name, (len(self.parts), 1))
            self.parts.append(Part())
        return self.named[name]

    def begin_movement(self) -> None:
        """A movement that lists its staves afresh keeps no signature or transposition from the last."""
        self.common = Staff(metre=self.common.metre)
        self.named = {name: Staff(staff.line, metre=staff.metre) for name, staff in self.named.items()}

    def define(self, definition: etree._Element) -> None:
        """Take in a ``<scoreDef>`` or a ``<staffDef>``."""
        for element in definition.iter("staffDef"):
            if (name := element.get("n", "1")) not in self.named:
                self._introduce(name, element)
        for element in definition.iter("scoreDef", "staffDef"):
            if element.tag == "scoreDef":
                self._set(element, [self.common, *self.named.values()])
            else:
                self._set(element, [staff := self.named[element.get("n", "1")]])
                self._set_instrument(element, staff)

    def _add(self, name: str, line: tuple[int, int]) -> None:
        self.named[name] = replace(self.common, line=line, defaults=dict(self.common.defaults), held={})
        limits.check(len(self.named), limits.MAX_PARTS, "staves")

    def _introduce(self, name: str, definition: etree._Element) -> None:
        """Staves are one part where they share a group's instrument or name, as a piano's do."""
        group = next(definition.iterancestors("staffGrp"), definition)
        named = group.get("label") or next(group.iterchildren("label", "instrDef"), None) is not None
        shared = named and group.find("staffDef/label") is None and group.find("staffDef[@label]") is None
        above = next(definition.itersiblings("staffDef", preceding=True), None)
        if shared and above is not None and (staff := self.named.get(above.get("n", ""))):
            self._add(name, (staff.line[0], staff.line[1] + 1))
        else:
            owner = group if shared else definition
            program = next((sound.get("midi.instrnum") for sound in owner.iterchildren("instrDef")), None)
            self._add(name, (len(self.parts), 1))
            self.parts.append(Part(_label(owner), int(program) % 128 if program else None))

    def _set(self, element: etree._Element, staves: list[Staff]) -> None:
        signature, metre = signature_of(element), metre_in(element)
        semitones, steps = element.get("trans.semi"), element.get("trans.diat")
        shape = next((clef.get("shape") for clef in element.iterchildren("clef")), element.get("clef.shape"))
        defaults = {
            ("" if holder is element else holder.get("n", "1"), name): value
            for holder in (element, *element.iterchildren("layerDef"))
            for name in _DEFAULTS
            if (value := holder.get(name) or holder.get(name.replace("oct.", "octave.")))
        }
        for staff in staves:
            staff.signature = signature or staff.signature
            staff.defaults |= defaults
            if metre:
                staff.metre, staff.metre_is_new = metre, True
            if semitones:
                up = whole_semitones(float(semitones))
                staff.shift = transposition(up, int(steps) if steps else None)
                if abs(staff.shift[1]) > 7:  # converters miscount the steps past an octave
                    staff.shift = transposition(up, None)
            if shape:
                staff.drum_clef, staff.tablature = shape == "perc", shape.startswith("TAB")

    def _set_instrument(self, element: etree._Element, staff: Staff) -> None:
        for sound in element.iterchildren("instrDef"):
            program = int(sound.get("midi.instrnum") or 0)
            # Some programs give the drums' channel to the tenth part, whatever it is.
            on_drum_channel = sound.get("midi.channel") == self._drum_channel and not program
            staff.drum = on_drum_channel and "pian" not in _label(element).lower()
            staff.drum |= typed.names_drums(sound.get("midi.instrname", "").replace("_", " "))
        if name := "ossia" if element.get("type") == "ossia" else _label(element):
            staff.left_out = heads.left_out_by_name(name)
        staff.tablature |= element.get("notationtype", "").startswith("tab")
        for tuning in element.iterchildren("tuning"):
            staff.courses = dict(enumerate(_TUNINGS.get(tuning.get("tuning.standard", ""), ()), start=1))
            for course in tuning.iterchildren("course"):
                semitones = STEPS[course.get("pname", "").upper()][0] + alter_of(course.get("accid", "n"))
                staff.courses[int(course.get("n", ""))] = 12 * int(course.get("oct", "")) + 12 + semitones


def _label(owner: etree._Element) -> str:
    return next(map(words, owner.iterchildren("label")), owner.get("label", ""))
