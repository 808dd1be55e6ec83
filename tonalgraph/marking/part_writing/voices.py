"""The separate voices of a score, if it is written in them."""

import re
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tonalgraph.model import Score
from tonalgraph.surface import Surface

MOST_VOICES = 8  # with more, as in an orchestra, parts double one another by design
CHOIR = ("soprano", "alto", "tenor", "bass")
_MOST_LINES = 64  # before doublings are left out
_MOST_ON_A_STAFF = 6
_STEADY = 0.8  # the share of all notes that must lie in voices
_DIVIDED = 0.08  # the share of a staff's chords that may have more notes than it has voices
_SHORT = 20  # in fewer chords than this, one or two thick ones do not count against a staff
_INSTRUMENT = re.compile(
    r"viol|cell|contrab|double|string|fl[uöoaû]|oboe|[ck]larin|bassoon|fagot|sax|horn|corn|tr[ou]m|tuba|"
    r"recorder|guitar|continuo|\b(vl?n|vla|vl?c)\b",
    re.IGNORECASE,
)
_SUNG = re.compile(r"sopran|\balt|tenor|\bbass|voice|vocal|choir|chor(us)?\b|\b(wo)?men\b", re.IGNORECASE)
_FOLLOWS = 2 / 3  # the share of a doubling line's notes that are struck with those of its leader
_FEW = 16  # a line of fewer notes may follow another by chance


@dataclass(frozen=True, eq=False)
class Voice:
    """A line of single notes: indices into ``Score.notes``, in order of time.

    ``singer`` is one of ``CHOIR``, or empty. ``in_hand`` marks the three upper voices of keyboard style, and
    ``doubles`` a voice that follows another at the unison or octave throughout.
    """

    name: str
    notes: np.ndarray
    singer: str = ""
    in_hand: bool = False
    doubles: bool = False


def part_name(score: Score, part: int) -> str:
    """A part's name, with its number if it has no name of its own."""
    name = " ".join(score.parts[part].name.split())
    shared = sum(other.name == score.parts[part].name for other in score.parts) > 1
    return f"{name} (part {part + 1})" if name and shared else name or f"part {part + 1}"


def _is_figuration(notes: np.ndarray) -> bool:
    """Whether a line is quick broken chords, as an Alberti bass is."""
    leaps = np.abs(np.diff(notes["pitch"])) > 2
    return len(leaps) >= 8 and np.median(notes["end"] - notes["onset"]) <= 0.5 and leaps.mean() > 0.6


def _strides(pitch: np.ndarray) -> bool:
    """Whether a line keeps leaping beyond a sixth, as a left hand does between a waltz's bass and its chords."""
    leaps = np.abs(np.diff(pitch)) > 9
    return bool(leaps.sum() >= max(3, len(leaps) / 5))


def _thickness(notes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How many of the notes sound at each time."""
    begun = np.searchsorted(notes["onset"], times, "right")
    return begun - np.searchsorted(np.sort(notes["end"]), times, "right")


def _usual(notes: np.ndarray) -> tuple[int, float]:
    """How many of the notes usually sound together, and how often. A tie goes to the larger number."""
    sizes = np.bincount(_thickness(notes, np.unique(notes["onset"])))
    usual = len(sizes) - 1 - int(sizes[::-1].argmax())
    return usual, sizes[usual] / sizes.sum()


def _as_written(surface: Surface, staff: np.ndarray) -> list[np.ndarray]:
    """A staff's written voices, highest first, if each is a line of single notes and none is a scrap."""
    notes = surface.score.notes
    lines = [staff[surface.lines[staff] == line] for line in np.unique(surface.lines[staff])]
    lengths = [(notes["end"][line] - notes["onset"][line]).sum() for line in lines]
    single = all((notes["end"][line[:-1]] <= notes["onset"][line[1:]]).all() for line in lines)
    if not single or min(lengths) < max(lengths) / 2:
        return []
    return sorted(lines, key=lambda line: -surface.pitch[line].mean())


def _share_out(struck: list[int], before: list[int], pitch: np.ndarray) -> list[int]:
    """Fewer notes than voices, both highest first: neighbours share a note so that they move least."""
    ways = [
        [struck[sum(rank >= cut for cut in cuts)] for rank in range(len(before))]
        for cuts in combinations(range(1, len(before)), len(struck) - 1)
    ]
    return min(ways, key=lambda way: np.abs(pitch[way] - pitch[before]).sum())


def _by_height(surface: Surface, staff: np.ndarray, count: int, *, lowest: bool) -> list[np.ndarray]:
    """Chords as ``count`` lines, highest first. A held note keeps its line, and a lone note is a unison.

    Of too many notes the highest are taken, but the ``lowest`` staff keeps its bass.
    """
    notes = surface.score.notes
    lines: list[list[int]] = [[] for _ in range(count)]
    for chord in np.split(staff, np.flatnonzero(np.diff(notes["onset"][staff])) + 1):
        struck, time = chord[::-1].tolist(), notes["onset"][chord[0]]
        free = [line for line in lines if not line or notes["end"][line[-1]] <= time]
        if not free:
            continue
        if len(struck) < len(free):
            struck = _share_out(struck, [line[-1] if line else struck[-1] for line in free], surface.pitch)
        elif lowest and free[-1] is lines[-1]:
            struck = [*struck[: len(free) - 1], struck[-1]]
        for line, note in zip(free, struck, strict=False):
            line.append(note)
    return [np.array(line) for line in lines]


def _staves(surface: Surface) -> list[np.ndarray]:
    """The notes of each staff, from the top. A voice that strays to another staff stays with its own."""
    notes = surface.score.notes
    staff = notes["staff"].astype(np.int64)
    for line in range(surface.lines.max() + 1):
        own = np.flatnonzero(surface.lines == line)
        if _usual(notes[own])[0] == 1:
            staff[own] = np.bincount(staff[own].clip(0)).argmax()
    staff += notes["part"].astype(np.int64) << 16
    staves = [np.flatnonzero(staff == number) for number in np.unique(staff)]
    upside_down = surface.pitch[staves[0]].mean() < surface.pitch[staves[-1]].mean() - 7
    return staves[::-1] if upside_down else staves


def _tenor_changes_staff(notes: np.ndarray, staves: list[np.ndarray], times: np.ndarray) -> bool:
    """Whether four voices on two staves are now two and two, now three and one."""
    if len(staves) != 2:
        return False
    upper, lower = (_thickness(notes[staff], times) for staff in staves)
    four = upper + lower == 4
    return bool(four.mean() >= _STEADY and len(np.unique(upper[four])) > 1)


def _voices_on(notes: np.ndarray, staff: np.ndarray, *, ensemble: bool) -> int:
    """How many voices a staff's chords hold, or 0 if they vary too much in size.

    A thinner chord has a unison or a rest. A thicker one is rare, except as a player's double stop.
    """
    own = notes[staff]
    count, share = _usual(own)
    thicker = np.mean(_thickness(own, np.unique(own["onset"])) > count)
    player = ensemble and count == 1 and np.sum(notes["part"] == own["part"][0]) == len(own)
    steady = player or thicker <= _DIVIDED or (share >= 3 / 4 and len(own) < _SHORT * count)
    return count if steady and share >= 1 / 2 and count <= _MOST_ON_A_STAFF else 0


def _entries(surface: Surface, staff: np.ndarray) -> list[np.ndarray]:
    """The written voices of a staff where they come and go, as in a fugue, less scraps and chords."""
    lines = []
    for number in np.unique(surface.lines[staff]):
        line = staff[surface.lines[staff] == number]
        count, share = _usual(surface.score.notes[line])
        if count == 1 and share >= 1 - _DIVIDED and len(line) >= len(staff) / 10:
            lines += _by_height(surface, line, 1, lowest=False)
    return sorted(lines, key=lambda line: -surface.pitch[line].mean())


def _lines(surface: Surface) -> list[list[np.ndarray]]:
    """The lines of each staff; none for a staff of chords that vary in size."""
    notes, staves = surface.score.notes, _staves(surface)
    written = [_as_written(surface, staff) for staff in staves]
    if not all(written) and _tenor_changes_staff(notes, staves, surface.times):
        lines = _by_height(surface, np.arange(len(notes)), 4, lowest=True)
        return [lines[:2], lines[2:]]
    for index, staff in enumerate(staves):
        count = 0 if written[index] else _voices_on(notes, staff, ensemble=len(staves) > 2)
        if count:
            lines = _by_height(surface, staff, count, lowest=staff is staves[-1])
            written[index] = [] if count > 1 and _strides(surface.pitch[lines[0]]) else lines
    return [lines or _entries(surface, staff) for lines, staff in zip(written, staves, strict=True)]


def _without_accompaniment(notes: np.ndarray, staves: list[list[np.ndarray]]) -> list[list[np.ndarray]]:
    """The staves, less the figuration of a keyboard. One player of an ensemble is a voice, whatever it plays."""
    parts = [notes["part"][line[0]] for staff in staves for line in staff]

    def is_voice(line: np.ndarray) -> bool:
        soloist = len(staves) > 2 and parts.count(notes["part"][line[0]]) == 1
        return soloist or not _is_figuration(notes[line])

    return [list(filter(is_voice, staff)) for staff in staves]


def _singer(score: Score, part: int) -> str:
    """The one voice of a choir that a part is named after, if any."""
    name = score.parts[part].name.lower()
    found = re.findall("|".join(CHOIR), name)
    return found[0] if len(found) == 1 and not _INSTRUMENT.search(name) else ""


def _part_of(score: Score, line: np.ndarray) -> int:
    return int(np.bincount(score.notes["part"][line]).argmax())


def _is_sung(score: Score, part: int) -> bool:
    name = score.parts[part].name
    return bool(_SUNG.search(name)) and not _INSTRUMENT.search(name)


def _named(score: Score, staves: list[list[np.ndarray]]) -> list[Voice]:
    """Four voices are a choir's, unless they are instruments. Other voices go by their parts' names."""
    lines = [line for staff in staves for line in staff]
    parts = [_part_of(score, line) for line in lines]
    shared = len(set(parts)) < len(parts)
    singers = [_singer(score, part) if parts.count(part) == 1 else "" for part in parts]
    played = any(_INSTRUMENT.search(score.parts[part].name) for part in parts)
    choir = len(lines) == len(CHOIR) and not played
    sung = [rank for rank, part in enumerate(parts) if choir or _is_sung(score, part)]
    if len(sung) == len(CHOIR) and not all(singers[rank] for rank in sung):
        for rank, singer in zip(sung, CHOIR, strict=True):
            singers[rank] = singer
    keyboard = [len(staff) for staff in staves] == [3, 1]
    voices = []
    for rank, (line, part, singer) in enumerate(zip(lines, parts, singers, strict=True)):
        name = part_name(score, part)
        if singer and (parts.count(part) > 1 or (choir and shared) or name.lower().startswith("voice")):
            name = singer.title()
        elif parts.count(part) > 1:
            name += f" voice {parts[: rank + 1].count(part)}"
        voices.append(Voice(name, line, singer, in_hand=keyboard and rank < 3))
    return voices


def _struck(surface: Surface, notes: np.ndarray) -> np.ndarray:
    """A number for each note, the same for notes that are struck together in unison or in octaves."""
    return surface.moment[notes] * 12 + surface.pitch[notes] % 12


def _with_doublings_marked(surface: Surface, voices: list[Voice]) -> list[Voice]:
    """Mark each voice that follows a singer or a higher voice in unisons or octaves, as a continuo does.

    A short line does so only as an instrument beside a singer, or as a fifth voice that never departs.
    """
    leaders: list[Voice] = []

    def follows(voice: Voice, leader: Voice) -> bool:
        share = np.isin(_struck(surface, voice.notes), _struck(surface, leader.notes)).mean()
        if len(voice.notes) >= _FEW or (leader.singer and not voice.singer):
            return bool(share >= _FOLLOWS)
        return bool(share == 1 and len(voices) > len(CHOIR))

    def precedence(voice: Voice) -> tuple[bool, bool]:
        name = surface.score.parts[_part_of(surface.score, voice.notes)].name
        return not voice.singer, len(voices) > len(CHOIR) and bool(_INSTRUMENT.search(name))

    for voice in sorted(voices, key=precedence):
        if not any(follows(voice, leader) for leader in leaders):
            leaders.append(voice)
    return [replace(voice, doubles=voice not in leaders) for voice in voices]


def _without_doubling_keyboards(
    surface: Surface, staves: list[list[np.ndarray]]
) -> tuple[list[list[np.ndarray]], int]:
    """The staves less each part that only plays a choir's notes, however it shares them out; and how many it plays."""
    score, parts = surface.score, surface.score.notes["part"]
    sung = [line for staff in staves for line in staff if _is_sung(score, _part_of(score, line))]
    if len(sung) < 2:
        return staves, 0
    theirs = np.isin(_struck(surface, np.arange(len(parts))), _struck(surface, np.concatenate(sung)))
    doubling = [
        part
        for part in np.unique(parts).tolist()
        if not _is_sung(score, part)
        and theirs[parts == part].mean() >= _STEADY
        and _usual(score.notes[parts == part])[0] > 1
    ]
    kept = [[line for line in staff if _part_of(score, line) not in doubling] for staff in staves]
    return [staff for staff in kept if staff], int(np.isin(parts, doubling).sum())


def separate_voices(surface: Surface) -> list[Voice]:
    """The voices, from the top; none for a texture of chords or figuration.

    An instrument that doubles a voice is that voice, and is not listed where more than four lines are written.
    """
    score, notes = surface.score, surface.score.notes
    if surface.lines.max() >= 4 * _MOST_LINES:
        return []
    staves, doubled = _without_doubling_keyboards(surface, _without_accompaniment(notes, _lines(surface)))
    voices = _named(score, staves)
    if len(voices) > _MOST_LINES or sum(len(voice.notes) for voice in voices) < _STEADY * (
        len(notes) - doubled
    ):
        return []
    voices = _with_doublings_marked(surface, voices)
    if len(voices) > len(CHOIR):
        choir = sum(bool(voice.singer) for voice in voices) == len(CHOIR)
        voices = [voice for voice in voices if not voice.doubles or (choir and voice.singer)]
        if len(voices) == len(CHOIR) and not choir:  # four are left, so they may be a choir after all
            kept = {id(voice.notes) for voice in voices}
            staves = [[line for line in staff if id(line) in kept] for staff in staves]
            voices = _named(score, [staff for staff in staves if staff])
    return voices if 2 <= len(voices) <= MOST_VOICES else []
