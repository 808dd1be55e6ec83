"""A model's learned weights and a user's gains, and the files that hold them.

Learned weights are a NumPy ``.npz`` archive, read without pickles. It has a float array for each table of
:mod:`~tonalgraph.graphs.tonal.terms`, and ``header``: JSON, as bytes, with the ``format_version``, the numerals,
the gains, and the names of each table's axes and facts. Version 2 adds how many numerals are common and how many
are composed, and the arrays ``roles.*``; a file of version 1 composes none. Version 3 adds ``stays`` to the header,
and gives the network more inputs. Gains alone are a small TOML file.
"""

import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from tonalgraph.errors import InputError, naming
from tonalgraph.graphs.evidence import roles
from tonalgraph.graphs.evidence.facts import BOUNDARY, STAY
from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import turnable
from tonalgraph.graphs.tonal.tables import FACTS, Table
from tonalgraph.graphs.tonal.vocabulary import Palette, Vocabulary
from tonalgraph.support import limits, stored
from tonalgraph.support.files import FilePath, read_bytes
from tonalgraph.support.network import Network
from tonalgraph.support.resources import WEIGHTS

FORMAT_VERSION = 3
LARGEST_GAIN = 10.0
MOST_NUMERALS = 400
SHIPPED = WEIGHTS / "graph.npz"
_STYLES = {"classical": SHIPPED, "popular": WEIGHTS / "song-chords.npz"}
IN_SONG_FILE = "chords.graph"  # the array of a song's weights that holds an archive of these

# Each gain's plain name, and a line of help. At 1 the model is as it was learned.
GAINS = {
    "chord": ("Chord tones", "How much it matters that the notes belong to the chord."),
    "bass": ("Bass", "How much the bass decides the chord and its inversion."),
    "voice_leading": ("Voice leading", "How much it matters how notes are reached and left."),
    "key": ("Notes of the key", "How much it matters that the notes belong to the key."),
    "key_signature": ("Key signature", "How far the key signature is trusted."),
    "context": ("Surrounding music", "How much the bars around, and the whole piece, decide the key."),
    "harmonic_rhythm": ("Harmonic rhythm", "How much the metre and the texture decide where chords change."),
    "numeral": ("Common numerals", "How strongly common numerals are preferred to rare ones."),
    "progression": ("Progressions", "How strongly usual progressions are preferred."),
    "modulation": ("Usual modulations", "How much it matters which key follows, and where."),
    "modulates": ("Readiness to modulate", "Higher changes key sooner; lower prefers applied chords."),
    "segments": ("Fineness", "Higher finds more chords; lower hears more notes as ornaments."),
}
DIALS = {"modulates": "key_boundaries", "segments": "boundaries"}  # these two add a merit, and scale nothing


_HABIT, _ANY_HABIT = list(BOUNDARY).index("habit"), 1.2  # its column, and what stands in for a learned weight


def dial_merit(gain: float) -> float:
    """What a dial adds to each modulation or new chord: doubling it makes one 16 times as likely."""
    return 4 * math.log(max(gain, 0.005))


@lru_cache(maxsize=8)
def layout(vocabulary: Vocabulary) -> tuple[Table, ...]:
    """A model's tables, for their names, shapes and families."""
    return terms.tables(Palette(vocabulary, vocabulary.codes[:, :1], np.zeros((2, 1), bool)))


@dataclass(frozen=True, eq=False)
class GraphWeights:
    """``sharpness`` scales every merit alike, and is set so that confidences come true."""

    vocabulary: Vocabulary
    tables: Mapping[str, np.ndarray] = field(repr=False)
    gains: Mapping[str, float] = field(default_factory=lambda: dict.fromkeys(GAINS, 1.0))
    sharpness: float = 1.0
    roles: Network | None = field(
        default=None, repr=False
    )  # tells what each note does: see ``evidence.roles``
    stays: np.ndarray | None = field(default=None, repr=False)  # a weight for each of ``facts.STAY``
    habit: float = 0.0  # of the analyst to be followed: see ``facts.OF_HABIT``. It is not stored

    @classmethod
    def zeros(cls, vocabulary: Vocabulary) -> "GraphWeights":
        return cls(vocabulary, {t.name: np.zeros(t.shape, np.float32) for t in layout(vocabulary)})

    def with_gains(self, gains: Mapping[str, Any]) -> "GraphWeights":
        """These weights with some gains changed. Raises InputError for a bad one."""
        checked = stored.numbers(gains, "gains", names=GAINS, largest=LARGEST_GAIN)
        return replace(self, gains={**self.gains, **checked})

    def only(self, kept: Callable[[str, str], bool]) -> "GraphWeights":
        """These weights with 0 for every fact but those that are ``kept``, given their family and their name."""
        tables = {
            table.name: self.tables[table.name]
            * np.array(list(map(kept, table.families, FACTS[table.target])))
            for table in layout(self.vocabulary)
        }
        return replace(
            self, tables=tables, gains={**self.gains, **{dial: 1.0 for dial in DIALS if not kept(dial, dial)}}
        )

    @cached_property
    def scaled(self) -> dict[str, np.ndarray]:
        """Each table times its gains."""
        return {
            table.name: self.tables[table.name]
            * np.array([self.sharpness * self.gains[family] for family in table.families], np.float32)
            for table in layout(self.vocabulary)
        }

    def targets(self, palette: Palette) -> dict[str, np.ndarray]:
        """The arrays that a lattice with these numerals is built from."""
        targets = terms.add_up(palette, self.scaled)
        for dial, target in DIALS.items():
            targets[target][..., list(BOUNDARY).index("change")] += dial_merit(self.gains[dial])
        return turnable(targets)

    def gains_to_bytes(self) -> bytes:
        """A TOML file of the gains alone."""
        return stored.dump_toml({"gains": dict(self.gains)}, method="graph")

    def to_bytes(self) -> bytes:
        """An archive of everything. The same weights give the same bytes."""
        header = {
            "format_version": FORMAT_VERSION,
            "method": "graph",
            "major": self.vocabulary.figures(False),
            "minor": self.vocabulary.figures(True),
            "common": self.vocabulary.common,
            "composed": self.vocabulary.composed,
            "gains": dict(self.gains),
            "sharpness": self.sharpness,
            "tables": {
                table.name: {"axes": list(table.axes), "facts": list(FACTS[table.target])}
                for table in layout(self.vocabulary)
            },
        }
        if self.stays is not None:
            header["stays"] = dict(zip(STAY, self.stays.round(4).tolist(), strict=True))
        learned = {**self.tables, **(self.roles.arrays("roles") if self.roles else {})}
        arrays = {name: table.astype(np.float16) for name, table in learned.items()}
        return stored.dump_arrays({"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays})


def _network(archive: stored.Arrays, version: int) -> Network:
    """One of an earlier version has no weight on the inputs that it lacks."""
    known = roles.older_inputs() | (version >= 3)
    network = Network.of(archive, "roles", inputs=int(known.sum()), answers=roles.ANSWERS)
    hidden = np.zeros((roles.INPUTS, len(network.bias)), network.hidden.dtype)
    hidden[known] = network.hidden
    return replace(network, hidden=hidden)


def _from_archive(archive: stored.Arrays) -> GraphWeights:
    if "header" not in archive:
        raise InputError("these weights are not for the method 'graph'")
    header = json.loads(archive["header"].tobytes())
    stored.check_version(header.get("format_version"), FORMAT_VERSION)
    stored.check_method(header.get("method"), "graph")
    limits.check(len(header["major"]), MOST_NUMERALS, "numerals")
    limits.check(header.get("composed", 0), MOST_NUMERALS, "numerals")
    vocabulary = Vocabulary.parse(
        header["major"], header["minor"], header.get("common"), header.get("composed", 0)
    )
    tables = dict(GraphWeights.zeros(vocabulary).tables)
    known = {table.name: list(FACTS[table.target]) for table in layout(vocabulary)}
    # Tables and facts are matched by name, so a file that lacks a newer one opens with 0 for it.
    for name, described in header["tables"].items():
        array, columns = archive[name], [known[name].index(fact) for fact in described["facts"]]
        if "quality" in described["axes"]:  # and a newer quality has 0 too
            lengths = zip(described["axes"], tables[name].shape, array.shape, strict=False)
            more = [(0, max(0, new - old) * axis.endswith("quality")) for axis, new, old in lengths]
            array = np.pad(array, [*more, (0, 0)]) if any(map(any, more)) else array
        if array.shape != (*tables[name].shape[:-1], len(columns)):
            raise ValueError(f"{name} has the wrong shape")
        tables[name][..., slice(None) if described["facts"] == known[name] else columns] = array
        if not np.abs(tables[name]).max() < stored.LARGEST:
            raise ValueError(f"{name} holds an impossible number")
    if not (changing := tables["key_boundaries.any"])[..., _HABIT].any():  # it learned no habits
        changing[..., _HABIT] = _ANY_HABIT
    sharpness = stored.numbers({"sharpness": header["sharpness"]}, "header", largest=LARGEST_GAIN)
    network = _network(archive, header["format_version"]) if "roles.bias" in archive else None
    stays = np.array([float(header["stays"].get(name, 0)) for name in STAY]) if "stays" in header else None
    if stays is not None and not np.abs(stays).max() < stored.LARGEST:
        raise ValueError("stays holds an impossible number")
    weights = GraphWeights(vocabulary, tables, sharpness=sharpness["sharpness"], roles=network, stays=stays)
    return weights.with_gains(header["gains"])


@lru_cache(maxsize=4)
def _parse_archive(data: bytes) -> GraphWeights:
    with stored.damaged("the weights file is damaged: {kind}: {error}"):
        archive = stored.read_arrays(data)
        if IN_SONG_FILE in archive:
            archive = stored.read_arrays(archive[IN_SONG_FILE].tobytes())
        return _from_archive(archive)


@cache
def _shipped(style: str) -> GraphWeights:
    return stored.read(_STYLES[style], _parse_archive)


@lru_cache(maxsize=4)
def _with_gains(base: GraphWeights, data: bytes) -> GraphWeights:
    tables = stored.parse_toml(data, method="graph")
    if unknown := tables.keys() - {"gains", "base"}:
        raise InputError(f"there is no setting {min(unknown)!r}; gains go under [gains]")
    return base.with_gains(tables.get("gains", {}))


def parse(data: bytes, *, folder: Path | None = None, style: str = "classical") -> GraphWeights:
    """Weights from the content of an archive, or of a gains file.

    Gains apply to the weights of a ``style``, or to the archive that the file names as its ``base``. That name is a
    path from ``folder``; with no folder, as for an upload, it is refused.
    """
    if data.startswith(b"PK"):
        return _parse_archive(data)
    name = stored.parse_toml(data, method="graph").get("base")
    if name is None:
        return _with_gains(_shipped(style), data)
    if folder is None or not isinstance(name, str) or "\0" in name:
        raise InputError("'base' cannot be followed here; give the weights archive itself")
    with naming(f"base {name}"):
        base = _parse_archive(read_bytes(folder / name))
    return _with_gains(base, data)


def load(weights: FilePath | GraphWeights | None = None, *, style: str = "classical") -> GraphWeights:
    """The weights in a file, or those shipped for a style."""
    if weights is None:
        return _shipped(style)
    if isinstance(weights, str | os.PathLike):
        return stored.read(weights, partial(parse, folder=Path(weights).parent, style=style))
    return stored.load(weights, GraphWeights, parse, shipped=SHIPPED.name)
