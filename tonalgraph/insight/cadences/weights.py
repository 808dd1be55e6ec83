"""The cadence weights, and their file.

The file is JSON. ``weights[fact][value]`` lists what that value adds to the log-odds of each type of cadence
against none; a value that is left out adds nothing. ``thresholds`` are the least chances that we report.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.insight.cadences.facts import Fact
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath, decode
from tonalgraph.support.stored import LARGEST

FORMAT_VERSION = 1
_NOTHING = [0.0] * len(CADENCE_TYPES)


@dataclass(frozen=True, eq=False)
class CadenceWeights:
    """Each list of numbers follows the order of ``CADENCE_TYPES``."""

    weights: Mapping[str, Mapping[str, list[float]]]
    thresholds: list[float]
    _tables: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    def terms(self, facts: Mapping[str, Fact], chords: np.ndarray) -> np.ndarray:
        """[fact, chord, type]: what each fact adds to the log-odds at each of ``chords``."""
        for name in facts.keys() - self._tables.keys():
            known = self.weights.get(name, {})
            self._tables[name] = np.array([known.get(value, _NOTHING) for value in facts[name].values])
        return np.array([self._tables[name].take(fact.codes[chords], axis=0) for name, fact in facts.items()])

    def to_bytes(self) -> bytes:
        """The file, with a line for each value of each fact."""
        head = {"format_version": FORMAT_VERSION, "method": "cadences", "types": CADENCE_TYPES}
        lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in head.items()]
        tables = [
            f" {json.dumps(fact)}: {{\n"
            + ",\n".join(f"  {json.dumps(value)}: {json.dumps(row)}" for value, row in rows.items())
            + "\n }"
            for fact, rows in self.weights.items()
        ]
        lines += [
            f'"thresholds": {json.dumps(self.thresholds)}',
            '"weights": {\n' + ",\n".join(tables) + "\n}",
        ]
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


@lru_cache(maxsize=2)
def parse(data: bytes) -> CadenceWeights:
    """The inverse of :meth:`CadenceWeights.to_bytes`."""
    with stored.damaged("not a file of cadence weights, or a damaged one"):
        found = json.loads(decode(data))
        if found["method"] != "cadences":
            raise InputError(f"these weights are for method {found['method']!r}, not for cadences")
        stored.check_version(found.get("format_version"), FORMAT_VERSION)
        rows = [found["thresholds"], *(row for fact in found["weights"].values() for row in fact.values())]
        numbers = np.array(rows)
        sound = numbers.shape == (len(rows), len(CADENCE_TYPES)) and (np.abs(numbers) <= LARGEST).all()
    if not sound or min(found["thresholds"]) <= 0:
        raise InputError(f"each row needs six numbers within ±{LARGEST:g}, and thresholds must be above 0")
    return CadenceWeights(found["weights"], found["thresholds"])


def load(weights: FilePath | CadenceWeights | None = None) -> CadenceWeights:
    return stored.load(weights, CadenceWeights, parse, shipped="cadences.json")
