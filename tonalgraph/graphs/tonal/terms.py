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

from collections.abc import Mapping
from functools import cache, lru_cache, partial

import numpy as np

from tonalgraph.graphs.evidence.circle import TURNS
from tonalgraph.graphs.tonal.tables import NONE, Axis, Table
from tonalgraph.graphs.tonal.vocabulary import INVERSIONS, Palette
from tonalgraph.theory import ALL_QUALITIES, Key
from tonalgraph.theory import quality as q
from tonalgraph.theory.key_graph import TONICS, distance_table

SPELLED = np.arange(-11, 13)  # the spelled places, in fifths from the tonic
FIRST, LAST, LEAVE, ENTER = range(4)
STAYING, ENTERING, LEAVING = range(3)
ROLES = ("root", "third", "fifth", "seventh", "outside", "semitone below", "step above", "between")
_SEVENTH, _OUTSIDE = ROLES.index("seventh"), ROLES.index("outside")
# The places on the line of fifths that have rows of their own: of a root, of a tonicized key, and from a root.
_DEGREES, _TARGETS, _FROM_ROOT = range(-8, 12), range(-7, 8), range(-18, 19)
# By quality: whether its triad is major, minor, diminished or none of them.
_PLAIN = [triad.tones for triad in (q.MAJOR, q.MINOR, q.DIMINISHED)]
_TRIADS = np.array([[*_PLAIN, each.tones[:3]].index(each.tones[:3]) for each in ALL_QUALITIES])
# Each table's freedom, chosen on the dev split.
_CHORD_FREEDOM, _SHARED_FREEDOM, _KEY_FREEDOM, _SPECIFIC_FREEDOM = 1.5, 1.05, 0.75, 0.45  # about pitches
_ANY_FREEDOM, _TRAIT_FREEDOM, _NUMERAL_FREEDOM = 1, 0.5, 0.3  # about segments and boundaries
_EDGE_FREEDOM, _ENDS_FREER, _STAY_FREEDOM, _CHANGE_FREEDOM = 2, 3, 0.15, 0.5


@lru_cache(maxsize=1)
def roles() -> np.ndarray:
    """[quality, fifths above the root modulo 12]: an index into ``ROLES``. A ninth counts as a seventh."""

    def role(pitch: int, tones: tuple[int, ...]) -> int:
        if pitch in tones:
            return min(tones.index(pitch), _SEVENTH)
        below, above = (pitch + 1) % 12 in tones, (pitch - 1) % 12 in tones or (pitch - 2) % 12 in tones
        return ROLES.index(
            ("between" if below else "step above") if above else "semitone below" if below else "outside"
        )

    return np.array([[role(7 * place % 12, each.semitones) for place in range(12)] for each in ALL_QUALITIES])


class _Numerals:
    """The traits of each numeral of a palette as axes. ``index`` adds the dimensions to broadcast along."""

    def __init__(self, palette: Palette, index: tuple) -> None:
        trait = {name: values[index] for name, values in palette.traits.items()}
        self.root, self.bass, self.local_tonic = trait["root"], trait["bass"], trait["local_tonic"]
        self.mode, self.local_mode, self.applied = (
            Axis(trait[name], 2) for name in ("mode", "local_mode", "applied")
        )
        self.numeral = Axis(trait["numeral"], len(palette.vocabulary))
        self.harmony = Axis(trait["harmony"], palette.vocabulary.harmonies)
        self.quality, self.inversion = (
            Axis(trait["quality"], len(ALL_QUALITIES)),
            Axis(trait["inversion"], INVERSIONS),
        )
        self.triad = Axis(_TRIADS[trait["quality"]], len(_PLAIN) + 1)


def _pitch_tables(palette: Palette) -> list[Table]:
    n, place = _Numerals(palette, np.s_[:, :, None]), np.arange(12)
    table = partial(Table.of, "segment_pitches", (2, len(palette), 12))
    from_root, from_tonic, from_local = (Axis.circle(place - origin) for origin in (n.root, 0, n.local_tonic))
    scales = np.zeros((2, 12), int)
    for minor in (0, 1):
        scales[minor, np.array([*Key(0, bool(minor)).notes]) % 12] = 1
    role = Axis(roles()[n.quality.place, from_root.place], len(ROLES))
    outside, is_bass = Axis.whether(role.place >= _OUTSIDE), Axis.whether(place == n.bass % 12)
    in_scale, from_target = (
        Axis(scales[n.local_mode.place, from_local.place], 2),
        from_local.only(n.applied.place),
    )
    return [
        table("member", _CHORD_FREEDOM, outside=outside, is_bass=is_bass),
        table("role", _CHORD_FREEDOM, role=role, in_scale=in_scale),
        table("inversion", _SHARED_FREEDOM, inversion=n.inversion, role=role),
        table("quality", _SHARED_FREEDOM, quality=n.quality, from_root=from_root),
        table("shape", _SPECIFIC_FREEDOM, quality=n.quality, inversion=n.inversion, from_root=from_root),
        table("harmony", _SPECIFIC_FREEDOM, mode=n.mode, harmony=n.harmony, from_tonic=from_tonic),
        table("key", _KEY_FREEDOM, "key", mode=n.mode, from_tonic=from_tonic),
        table("target", _SPECIFIC_FREEDOM, "key", local_mode=n.local_mode, from_target=from_target),
    ]


def _spelling_tables(palette: Palette) -> list[Table]:
    n, table = (
        _Numerals(palette, np.s_[:, :, None]),
        partial(Table.of, "spellings", (2, len(palette), len(SPELLED))),
    )
    from_root, from_tonic = (
        Axis.over(SPELLED - n.root, _FROM_ROOT),
        Axis(np.arange(len(SPELLED)), len(SPELLED)),
    )
    return [
        table("quality", _CHORD_FREEDOM, "chord", quality=n.quality, spelled_from_root=from_root),
        table("key", _ANY_FREEDOM, "key", mode=n.mode, spelled_from_tonic=from_tonic),
    ]


def _numeral_tables(palette: Palette) -> list[Table]:
    n, table = _Numerals(palette, np.s_[:, :]), partial(Table.of, "segments", (2, len(palette)))
    degree, local_degree = Axis.over(n.root, _DEGREES), Axis.over(n.root - n.local_tonic, _DEGREES)
    target = Axis.over(n.local_tonic, _TARGETS).only(n.applied.place)
    return [
        table("any", _ANY_FREEDOM),
        table("inversion", _TRAIT_FREEDOM, inversion=n.inversion),
        table("quality", _TRAIT_FREEDOM, quality=n.quality, applied=n.applied),
        table("harmony", _NUMERAL_FREEDOM, mode=n.mode, harmony=n.harmony),
        table("numeral", _NUMERAL_FREEDOM, mode=n.mode, numeral=n.numeral),
        table("degree", _NUMERAL_FREEDOM, mode=n.mode, degree=degree, triad=n.triad),
        table("target", _NUMERAL_FREEDOM, mode=n.mode, target=target, local_mode=n.local_mode),
        table(
            "function",
            _NUMERAL_FREEDOM,
            local_mode=n.local_mode,
            local_degree=local_degree,
            quality=n.quality,
        ),
        table("applied", _NUMERAL_FREEDOM, applied=n.applied, local_degree=local_degree, triad=n.triad),
        table("shape", _NUMERAL_FREEDOM, quality=n.quality, inversion=n.inversion),
    ]


def _progression_tables(palette: Palette) -> list[Table]:
    """``a`` is a chord and ``b`` the next. Each table also has one trait of ``both`` as its last two axes."""
    a, b = _Numerals(palette, np.s_[:, :, None]), _Numerals(palette, np.s_[:, None, :])
    cells = (2, len(palette), len(palette))

    def table(name: str, both: str, **axes: Axis) -> Table:
        axes |= {both: getattr(a, both), f"next_{both}": getattr(b, both)}
        return Table.of("progression", cells, name, _EDGE_FREEDOM, "progression", **axes)

    def motion(start: np.ndarray, end: np.ndarray) -> Axis:
        return Axis(TURNS[start % 12, end % 12], 12)

    bass_motion, resolving = motion(a.bass, b.bass), motion(a.local_tonic, b.root)
    same_target = Axis.whether(a.local_tonic % 12 == b.local_tonic % 12)
    return [
        table("numeral", "numeral", mode=a.mode),
        table("harmony", "harmony", mode=a.mode),
        table("root_motion", "quality", root_motion=motion(a.root, b.root)),
        table("bass_motion", "inversion", bass_motion=bass_motion),
        table("applied", "applied", same_target=same_target, from_target=resolving.only(a.applied.place)),
        table("degrees", "triad", mode=a.mode, root=Axis.circle(a.root), next_root=Axis.circle(b.root)),
        table("basses", "inversion", mode=a.mode, bass=Axis.circle(a.bass), next_bass=Axis.circle(b.bass)),
        table("tendency", "inversion", quality=a.quality, bass_motion=bass_motion),
        table("resolution", "triad", applied=a.applied, next_applied=b.applied, from_target=resolving),
    ]


@cache
def _key_tables() -> list[Table]:
    mode, next_mode, fifths = np.ogrid[:2, :2, :12]
    change = {"mode": Axis(mode, 2), "next_mode": Axis(next_mode, 2), "fifths": Axis.circle(fifths)}
    distance = distance_table().reshape(2, 2, TONICS // 12, 12).min(axis=2).astype(np.float32)
    use, mode, place = np.ogrid[:3, :2, :12]
    context, key = (
        partial(Table.of, "context", (3, 2, 12)),
        {"mode": Axis(mode, 2), "from_tonic": Axis.circle(place)},
    )
    return [
        Table(
            "key_change.distance", "key_change", {}, np.zeros(distance.shape, int), "modulation", 1, distance
        ),
        Table.of("key_change", distance.shape, "interval", _EDGE_FREEDOM, "modulation", **change),
        Table.of("key_boundaries", (1,), "any", _ANY_FREEDOM, "modulation"),
        context("stay", _STAY_FREEDOM, use=Axis(np.where(use == STAYING, 0, NONE), 1), **key),
        context(
            "change", _CHANGE_FREEDOM, "modulation", use=Axis(use - ENTERING, 2).only(use != STAYING), **key
        ),
    ]


@lru_cache(maxsize=2)
def tables(palette: Palette) -> tuple[Table, ...]:
    """Every table of a model, laid over these numerals. Its names and shapes depend on the vocabulary alone."""
    by_pitch, by_numeral = _pitch_tables(palette), _numeral_tables(palette)
    return (
        *by_pitch,
        *_spelling_tables(palette),
        *by_numeral,
        *(table.again("opening_pitches") for table in by_pitch),
        *(table.again("boundaries") for table in by_numeral),
        *_progression_tables(palette),
        *(table.again("ends", freer=1 if table is by_numeral[0] else _ENDS_FREER) for table in by_numeral),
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
