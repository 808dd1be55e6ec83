"""The weights of cadences and phrases, and their file.

The file is JSON. Each list of log-odds follows ``QUESTIONS``: each type of cadence against none, then that a
phrase arrives, then that the next one starts at that same moment. A value that is left out adds nothing.

- ``weights[fact][value]`` lists what that value adds to the log-odds.
- ``network.inputs[fact][value]`` is what it adds to each hidden unit: signed bytes in Base64, in units of
  ``network.step``. ``network.outputs`` has a list for each unit, to be multiplied by the unit if that is positive.
- ``thresholds`` are the least chances that we report.

Version 1 has no network, and its lists stop after the cadences.
"""

import json
from binascii import a2b_base64, b2a_base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.findings.cadences.facts import Category
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath, decode
from tonalgraph.support.stored import LARGEST

FORMAT_VERSION = 2
QUESTIONS = (*CADENCE_TYPES, "phrase", "elision")
PHRASE, ELISION = QUESTIONS.index("phrase"), QUESTIONS.index("elision")


@dataclass(frozen=True, eq=False)
class CadenceNetwork:
    """One hidden layer, through which facts count together: a long note means more on a tonic."""

    inputs: Mapping[str, Mapping[str, bytes]]
    step: float
    outputs: np.ndarray
    _tables: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    def log_odds(self, facts: Mapping[str, Category]) -> np.ndarray:
        """[chord, question]"""
        units = len(self.outputs)
        hidden = np.zeros((len(next(iter(facts.values())).codes), units), np.int16)
        for name in facts.keys() & self.inputs.keys():
            if name not in self._tables:
                rows = b"".join(self.inputs[name].get(value, bytes(units)) for value in facts[name].values)
                self._tables[name] = np.frombuffer(rows, np.int8).reshape(-1, units).astype(np.int16)
            hidden += self._tables[name].take(facts[name].codes, axis=0)
        return np.maximum(hidden, 0) @ (self.step * self.outputs)


@dataclass(frozen=True, eq=False)
class CadenceWeights:
    """Each list of numbers follows ``QUESTIONS``. Weights that never saw a phrase stop after the cadences."""

    weights: Mapping[str, Mapping[str, list[float]]]
    thresholds: list[float]
    network: CadenceNetwork | None = None
    _tables: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    @property
    def knows_phrases(self) -> bool:
        return len(self.thresholds) > PHRASE

    def log_odds(self, facts: Mapping[str, Category]) -> np.ndarray:
        """[chord, question]: what the facts add, each on its own."""
        total = np.zeros((len(next(iter(facts.values())).codes), len(QUESTIONS)))
        for name in (name for name in facts if name in self.weights):
            if name not in self._tables:
                rows = [self.weights[name].get(value, []) for value in facts[name].values]
                self._tables[name] = np.array([row + [0.0] * (len(QUESTIONS) - len(row)) for row in rows])
            total += self._tables[name].take(facts[name].codes, axis=0)
        return total

    def to_bytes(self) -> bytes:
        """The file, with a line for each value of each fact."""
        head = {
            "format_version": FORMAT_VERSION,
            "method": "cadences",
            "types": QUESTIONS[: len(self.thresholds)],
        }
        lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in head.items()]
        lines += [f'"thresholds": {json.dumps(self.thresholds)}', f'"weights": {_by_line(self.weights)}']
        if network := self.network:
            inputs = {
                fact: {value: b2a_base64(row, newline=False).decode() for value, row in rows.items()}
                for fact, rows in network.inputs.items()
            }
            outputs = json.dumps(network.outputs.tolist())
            lines.append(
                f'"network": {{"step": {network.step}, "outputs": {outputs}, "inputs": {_by_line(inputs)}}}'
            )
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _by_line(tables: Mapping[str, Mapping[str, object]]) -> str:
    texts = [
        f" {json.dumps(fact)}: {{\n"
        + ",\n".join(f"  {json.dumps(value)}: {json.dumps(row)}" for value, row in rows.items())
        + "\n }"
        for fact, rows in tables.items()
    ]
    return "{\n" + ",\n".join(texts) + "\n}"


def _network(found: dict) -> CadenceNetwork:
    outputs, step = np.array(found["outputs"], float), float(found["step"])
    inputs = {
        fact: {value: a2b_base64(row) for value, row in rows.items()}
        for fact, rows in found["inputs"].items()
    }
    (units,) = {len(outputs)} | {len(row) for rows in inputs.values() for row in rows.values()}
    if outputs.shape != (units, len(QUESTIONS)) or not (np.abs(np.append(outputs, step)) <= LARGEST).all():
        raise ValueError
    return CadenceNetwork(inputs, step, outputs)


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
        sound = numbers.shape[1:] in ((PHRASE,), (len(QUESTIONS),)) and (np.abs(numbers) <= LARGEST).all()
        network = _network(found["network"]) if "network" in found else None
    if not sound or min(found["thresholds"]) <= 0:
        raise InputError(
            f"each row needs six numbers (eight with phrases) within ±{LARGEST:g}, and thresholds must be above 0"
        )
    return CadenceWeights(found["weights"], found["thresholds"], network)


def load(weights: FilePath | CadenceWeights | None = None) -> CadenceWeights:
    return stored.load(weights, CadenceWeights, parse, shipped="cadences.json")
