"""Humdrum's codes for instruments, and the parts that a file's spines make."""

from tonalgraph.model import Part
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.kern.spines import Staff

_TABLE = """
soprn Soprano 52, cant Cantus 52, mezzo Mezzo-soprano 52, calto Contralto 52, alto Alto 52, ctenor Countertenor 52,
tenor Tenor 52, barit Baritone 52, bass Bass 52, vox Voice 52, piano Piano 0, forte Fortepiano 0,
cemba Harpsichord 6, clavi Clavichord 7, celes Celesta 8, organ Organ 19, porta Portative 19, armon Harmonium 20,
accor Accordion 21, arpa Harp 46, guitr Guitar 24, liuto Lute 24, violn Violin 40, viola Viola 41,
cello Violoncello 42, gamba Viol 42, cbass Contrabass 43, picco Piccolo 72, flt Flute 73, fltds Recorder 74,
oboe Oboe 68, cangl English_horn 69, clar Clarinet 71, clarb Bass_clarinet 71, fagot Bassoon 70,
fag_c Contrabassoon 70, saxS Soprano_saxophone 64, saxA Alto_saxophone 65, saxT Tenor_saxophone 66,
saxB Baritone_saxophone 67, cor Horn 60, tromp Trumpet 56, cornt Cornet 56, tromb Trombone 57, tromt Trombone 57,
tuba Tuba 58, timpa Timpani 47, glock Glockenspiel 9, vibra Vibraphone 11, marim Marimba 12, xylo Xylophone 13
"""
_KNOWN = {
    code: Part(name.replace("_", " "), int(program))
    for code, name, program in map(str.split, _TABLE.split(","))
}
_TWO_STAVES = ("piano", "forte", "cemba", "clavi", "celes", "organ", "armon", "accor", "arpa")
DRUMS = {"drum", "drumP", "bdrum", "sdrum", "tdrum", "tom", "bongo", "conga", "tabla", "tambn", "perc"}
DRUMS |= {"piatt", "crshc", "ridec", "fingc", "spshc", "hihat", "gong", "trngl", "cbell", "anvil"}
DRUMS |= {"caste", "clave", "marac", "ratch", "ratl", "wblck"}


def place(staves: list[Staff], parts: list[Part]) -> None:
    """Give each new staff its line in the score. Kern has the lowest staff on the left, and a score has it last."""
    above, part, number = None, -1, 0
    taken = {staff.line[0] for staff in staves if staff.line}
    for staff in reversed([staff for staff in dict.fromkeys(staves) if not staff.line]):
        if (
            above
            and "staff" in staff.labels
            and _agree(staff, above, "staff")
            and _agree(staff, above, "part")
        ):
            pass
        elif above and _one_player(staff, above):
            number += 1
        else:
            part, number = len(parts) if taken else part + 1, 1
        if part == len(parts):
            parts.append(Part())
        known = _KNOWN.get(staff.labels.get("code", ""), Part())
        name = typed.without_entities(staff.labels.get("name", "")) or known.name
        parts[part] = parts[part] if parts[part].name else Part(name, known.program)
        above, staff.line = staff, (part, number)


def _agree(staff: Staff, other: Staff, label: str) -> bool:
    return staff.labels.get(label) == other.labels.get(label)


def _one_player(staff: Staff, above: Staff) -> bool:
    if "part" in staff.labels:
        return _agree(staff, above, "part")
    names = {own.labels["name"].lower() for own in (staff, above) if "name" in own.labels}
    keyboard = staff.labels.get("code") in _TWO_STAVES or names in ({"piano"}, {"organ"}, {"harpsichord"})
    return keyboard and _agree(staff, above, "code") and len(names) < 2
