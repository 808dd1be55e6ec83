"""The tables of weights, and how they add up to the few arrays that the graph is built from.

Each table has named axes, such as the chord's quality and a pitch's distance from its root, and a last axis
of facts. Many numerals read the same row, which is how the model generalises. Because every axis is relative
to the root or the tonic, a transposed score gets the transposed analysis.

The arrays, called targets, are indexed as follows. A *place* is a pitch's distance above the tonic in fifths.

==================  ===========================================  ================================
segment_pitches     [mode, numeral, place, fact]                 for every segment
spellings           [mode, numeral, spelled place, 1]            for every segment
segments            [mode, numeral, fact]                        for every segment
opening_pitches     [mode, numeral, place, fact]                 where a chord begins
boundaries          [mode, numeral, fact]                        where a chord begins
progression         [mode, numeral, next numeral, 1]             where a chord changes in one key
ends                [mode, numeral, first/last/leave/enter]      at the ends of a piece or a key
key_change          [mode, next mode, fifths between tonics, 1]  where the key changes
key_boundaries      [1, fact]                                    where the key changes
context             [stay/enter/leave, mode, place, fact]        for each beat; where keys change
==================  ===========================================  ================================
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from tonalgraph.graphs.evidence import facts
from tonalgraph.graphs.evidence.facts import Fact
from tonalgraph.graphs.evidence.texture import TURNS
from tonalgraph.graphs.tonal.vocabulary import Palette
from tonalgraph.support import kernel
from tonalgraph.theory import ALL_QUALITIES, Key
from tonalgraph.theory.key_graph import TONICS, distance_table

SPELLED = np.arange(-11, 13)  # the spelled places, in fifths from the tonic
ENDS = {
    "first": Fact("numeral", "opens the piece"),
    "last": Fact("numeral", "closes the piece"),
    "leave": Fact("modulation", "is the last chord of its key"),
    "enter": Fact("modulation", "is the first chord of a new key"),
}
FIRST, LAST, LEAVE, ENTER = range(4)
STAYING, ENTERING, LEAVING = range(3)
_ONE = {"weight": Fact("", "")}
FACTS = {
    "segment_pitches": facts.SEGMENT_PITCH,
    "spellings": _ONE,
    "segments": facts.SEGMENT,
    "opening_pitches": facts.OPENING_PITCH,
    "boundaries": facts.BOUNDARY,
    "progression": _ONE,
    "ends": ENDS,
    "key_change": _ONE,
    "key_boundaries": facts.BOUNDARY,
    "context": facts.CONTEXT,
}
ROLES = ("root", "third", "fifth", "seventh", "outside", "semitone below", "step above", "between")
# By quality: whether its triad is major, minor, diminished or none of them.
_PLAIN: dict[tuple[int, ...], int] = {(4, 1): 0, (-3, 1): 1, (-3, -6): 2}
_TRIADS = np.array([_PLAIN.get(each.tones[1:3], 3) for each in ALL_QUALITIES])
Axis = tuple[np.ndarray | int, int]  # each cell's place on the axis, or -1 for none; and the axis's length


@dataclass(frozen=True, eq=False)
class Table:
    """``rows`` says which row each cell of the target reads. A cell that reads none has the row past the last.

    ``family`` names the gain that scales it; if empty, each fact has its own family. ``freedom`` is how far
    training lets it move, and is lower for tables with many rows that are seldom met.
    """

    name: str
    target: str
    axes: dict[str, int]
    rows: np.ndarray
    family: str
    freedom: float
    scale: np.ndarray | None = None  # by cell, where the weight multiplies a number

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.axes.values(), len(FACTS[self.target]))

    @property
    def families(self) -> list[str]:
        return [self.family or fact.family for fact in FACTS[self.target].values()]

    def again(self, target: str, *, freer: float = 1) -> "Table":
        """A table of the same axes for another target."""
        name = self.name.replace(self.target, target, 1)
        return Table(name, target, self.axes, self.rows, self.family, self.freedom * freer)

    def spread(self, weights: np.ndarray, cells: tuple = ()) -> np.ndarray:
        """This table's share of its target, or of the part that ``cells`` indexes."""
        flat, rows = weights.reshape(-1, weights.shape[-1]), self.rows[cells]
        share = flat.take(rows, axis=0, mode="clip")
        if (none := rows == len(flat)).any():
            share[none] = 0
        return share if self.scale is None else share * self.scale[cells][..., None]

    def add_to(self, target: np.ndarray, weights: np.ndarray) -> None:
        """Add this table's share to its target."""
        if self.scale is None and weights.dtype == target.dtype and kernel.takes(target.ravel()):
            width = weights.shape[-1]
            kernel.run("add_rows", self.rows.size, weights.size // width, width, self.rows, weights, target)
        else:
            target += self.spread(weights)


def _table(target: str, name: str, cells: tuple, family: str, freedom: float, /, **axes: Axis) -> Table:
    lengths = {axis: length for axis, (_, length) in axes.items()}
    stride = past = math.prod(lengths.values())
    parts: dict[tuple, Any] = {}  # summed apart by shape, so that few sums are as large as the target
    for place, length in axes.values():
        stride //= length
        part = np.multiply(place, stride)
        if part.min() < 0:
            part[part < 0] = past
        parts[part.shape] = part + parts[part.shape] if part.shape in parts else part
    rows = np.minimum(sum(sorted(parts.values(), key=np.size)), past, out=np.empty(cells, int))
    return Table(f"{target}.{name}", target, lengths, rows, family, freedom)


@lru_cache(maxsize=1)
def roles() -> np.ndarray:
    """[quality, fifths above the root modulo 12]: an index into ``ROLES``."""
    table = np.empty((len(ALL_QUALITIES), 12), int)
    for index, quality in enumerate(ALL_QUALITIES):
        tones = quality.semitones
        for place in range(12):
            pitch = 7 * place % 12
            below, above = (pitch + 1) % 12 in tones, (pitch - 1) % 12 in tones or (pitch - 2) % 12 in tones
            table[index, place] = min(tones.index(pitch), 3) if pitch in tones else 4 + below + 2 * above
    return table


def _axes(palette: Palette, index: tuple) -> dict[str, Axis]:
    """The traits of each numeral as axes, with ``index`` adding dimensions to broadcast along."""
    lengths = {"mode": 2, "numeral": len(palette.vocabulary), "harmony": palette.vocabulary.harmonies}
    lengths |= {"quality": len(ALL_QUALITIES), "inversion": 4, "applied": 2, "local_mode": 2}
    axes = {name: (values[index], lengths.get(name, 0)) for name, values in palette.traits.items()}
    root, local = axes["root"][0], axes["local_tonic"][0]
    return axes | {
        "degree": (root.clip(-8, 11) + 8, 20),
        "local_degree": ((root - local).clip(-8, 11) + 8, 20),
        "target": (np.where(axes["applied"][0], local.clip(-7, 7) + 7, -1), 15),
        "triad": (_TRIADS[axes["quality"][0]], 4),
    }


def _some(axes: dict[str, Axis], names: str) -> dict[str, Axis]:
    return {name: axes[name] for name in names.split()}


def _pitch_tables(palette: Palette, target: str) -> list[Table]:
    a, place = _axes(palette, np.s_[:, :, None]), np.arange(12)
    cells = (2, len(palette), 12)
    above_root, above_local = (place - a["root"][0]) % 12, (place - a["local_tonic"][0]) % 12
    scales = np.zeros((2, 12), int)
    for minor in (0, 1):
        scales[minor, np.array([*Key(0, bool(minor)).scale, 5]) % 12] = 1
    role = (roles()[a["quality"][0], above_root], len(ROLES))
    is_bass = ((place == a["bass"][0] % 12) * 1, 2)
    in_scale = (scales[a["local_mode"][0], above_local], 2)
    from_root, from_tonic = (above_root, 12), (place, 12)
    from_target = (np.where(a["applied"][0], above_local, -1), 12)
    member = (np.minimum(role[0], 4) // 4, 2)
    return [
        _table(target, "member", cells, "", 1.5, outside=member, is_bass=is_bass),
        _table(target, "role", cells, "", 1.5, role=role, in_scale=in_scale),
        _table(target, "inversion", cells, "", 1.05, inversion=a["inversion"], role=role),
        _table(target, "quality", cells, "", 1.05, quality=a["quality"], from_root=from_root),
        _table(
            target,
            "shape",
            cells,
            "",
            0.45,
            quality=a["quality"],
            inversion=a["inversion"],
            from_root=from_root,
        ),
        _table(
            target, "harmony", cells, "", 0.45, mode=a["mode"], harmony=a["harmony"], from_tonic=from_tonic
        ),
        _table(target, "key", cells, "key", 0.75, mode=a["mode"], from_tonic=from_tonic),
        _table(target, "target", cells, "key", 0.45, local_mode=a["local_mode"], from_target=from_target),
    ]


def _spelling_tables(palette: Palette) -> list[Table]:
    a, cells = _axes(palette, np.s_[:, :, None]), (2, len(palette), len(SPELLED))
    from_root = ((SPELLED - a["root"][0]).clip(-18, 18) + 18, 37)
    from_tonic = (np.arange(len(SPELLED)), len(SPELLED))
    return [
        _table(
            "spellings", "quality", cells, "chord", 1.5, quality=a["quality"], spelled_from_root=from_root
        ),
        _table("spellings", "key", cells, "key", 1, mode=a["mode"], spelled_from_tonic=from_tonic),
    ]


def _numeral_tables(palette: Palette, target: str) -> list[Table]:
    a, cells = _axes(palette, np.s_[:, :]), (2, len(palette))
    return [
        _table(target, "any", cells, "", 1),
        _table(target, "inversion", cells, "", 0.5, inversion=a["inversion"]),
        _table(target, "quality", cells, "", 0.5, quality=a["quality"], applied=a["applied"]),
        _table(target, "harmony", cells, "", 0.3, mode=a["mode"], harmony=a["harmony"]),
        _table(target, "numeral", cells, "", 0.3, mode=a["mode"], numeral=a["numeral"]),
        _table(target, "degree", cells, "", 0.3, **_some(a, "mode degree triad")),
        _table(target, "target", cells, "", 0.3, **_some(a, "mode target local_mode")),
        _table(target, "function", cells, "", 0.3, **_some(a, "local_mode local_degree quality")),
        _table(target, "applied", cells, "", 0.3, **_some(a, "applied local_degree triad")),
        _table(target, "shape", cells, "", 0.3, **_some(a, "quality inversion")),
    ]


def _progression_tables(palette: Palette) -> list[Table]:
    a, b = _axes(palette, np.s_[:, :, None]), _axes(palette, np.s_[:, None, :])
    cells = (2, len(palette), len(palette))

    def table(name: str, both: str, freedom: float, /, **axes: Axis) -> Table:
        axes |= {both: a[both], f"next_{both}": b[both]}
        return _table("progression", name, cells, "progression", freedom, **axes)

    @cache
    def motion(trait: str, next_trait: str) -> Axis:
        return TURNS[a[trait][0] % 12, b[next_trait][0] % 12], 12

    def place(axes: dict[str, Axis], trait: str) -> Axis:
        return axes[trait][0] % 12, 12

    resolving = motion("local_tonic", "root")
    from_target = (np.where(a["applied"][0], resolving[0], -1), 12)
    same_target = ((motion("local_tonic", "local_tonic")[0] == 0) * 1, 2)
    return [
        table("numeral", "numeral", 2, mode=a["mode"]),
        table("harmony", "harmony", 2, mode=a["mode"]),
        table("root_motion", "quality", 2, root_motion=motion("root", "root")),
        table("bass_motion", "inversion", 2, bass_motion=motion("bass", "bass")),
        table("applied", "applied", 2, same_target=same_target, from_target=from_target),
        table("degrees", "triad", 2, mode=a["mode"], root=place(a, "root"), next_root=place(b, "root")),
        table("basses", "inversion", 2, mode=a["mode"], bass=place(a, "bass"), next_bass=place(b, "bass")),
        table("tendency", "inversion", 2, quality=a["quality"], bass_motion=motion("bass", "bass")),
        table(
            "resolution", "triad", 2, applied=a["applied"], next_applied=b["applied"], from_target=resolving
        ),
    ]


@lru_cache(maxsize=1)
def _key_tables() -> list[Table]:
    mode, next_mode, fifths = np.ogrid[:2, :2, :12]
    change = {"mode": (mode, 2), "next_mode": (next_mode, 2), "fifths": (fifths, 12)}
    distance = distance_table().reshape(2, 2, TONICS // 12, 12).min(axis=2).astype(np.float32)
    rows = np.zeros((2, 2, 12), int)
    use, mode, place = np.ogrid[:3, :2, :12]

    def context(name: str, family: str, freedom: float, uses: list[int], count: int) -> Table:
        axes = {"use": (np.array(uses)[use], count), "mode": (mode, 2), "from_tonic": (place, 12)}
        return _table("context", name, (3, 2, 12), family, freedom, **axes)

    return [
        Table("key_change.distance", "key_change", {}, rows, "modulation", 1, distance),
        _table("key_change", "interval", (2, 2, 12), "modulation", 2, **change),
        _table("key_boundaries", "any", (1,), "modulation", 1),
        context("stay", "", 0.15, [0, -1, -1], 1),
        context("change", "modulation", 0.5, [-1, 0, 1], 2),
    ]


@lru_cache(maxsize=2)
def tables(palette: Palette) -> tuple[Table, ...]:
    """Every table of a model, laid over these numerals. Its names and shapes depend on the vocabulary alone."""
    by_pitch, by_numeral = _pitch_tables(palette, "segment_pitches"), _numeral_tables(palette, "segments")
    return (
        *by_pitch,
        *_spelling_tables(palette),
        *by_numeral,
        *(table.again("opening_pitches") for table in by_pitch),
        *(table.again("boundaries") for table in by_numeral),
        *_progression_tables(palette),
        *(table.again("ends", freer=1 if table is by_numeral[0] else 3) for table in by_numeral),
        *_key_tables(),
    )


def add_up(palette: Palette, weights: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The targets, from the weights of any of the tables."""
    targets: dict[str, np.ndarray] = {}
    for table in tables(palette):
        if table.name in weights:
            own = weights[table.name]
            if table.target not in targets:
                targets[table.target] = np.zeros((*table.rows.shape, own.shape[-1]), own.dtype)
            table.add_to(targets[table.target], own)
    return targets
