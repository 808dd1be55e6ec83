"""A way of choosing notes: which markings count, and a threshold or a network that judges them."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.reduction.choosing.markings import DIVISIONS, MARKINGS, marking_names
from tonalgraph.reduction.choosing.network import stacked
from tonalgraph.support.files import FilePath, decode, write_atomically
from tonalgraph.support.network import Network
from tonalgraph.support.stored import LARGEST, check_version, damaged, read

FORMAT_VERSION = 2  # adds the window; a model without one is still written as version 1
WIDEST_WINDOW = 1000
DEFAULT_THRESHOLD = 1.0
_KIND = "tonalgraph reduction model"
_OUTER_LINES = ("Melody", "BassLine")


class ModelExistsError(UsageError):
    """Saving would replace a file, and that was not asked for."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(f"{path}: exists, and a model is replaced only when asked (--overwrite)")


@dataclass(frozen=True, eq=False)
class ReductionModel:
    """The settings by which notes are chosen. With a ``network``, the ``threshold`` plays no part."""

    markings: tuple[str, ...] = tuple(MARKINGS)
    division: float = 1.0
    threshold: float = DEFAULT_THRESHOLD
    network: Network | None = None
    window: tuple[int, int] = (0, 0)

    def __post_init__(self) -> None:
        if not isinstance(self.division, Real) or self.division not in DIVISIONS:
            raise UsageError(f"StrongBeatsDivision must be 0.25, 0.5 or 1, not {self.division!r}")
        if not isinstance(self.threshold, Real) or not -LARGEST <= self.threshold <= LARGEST:
            raise UsageError(
                f"threshold must be a number from -{LARGEST:g} to {LARGEST:g}, not {self.threshold!r}"
            )
        sides = self.window if isinstance(self.window, tuple | list) else ()
        if len(sides) != 2 or not all(isinstance(n, Real) and n in range(WIDEST_WINDOW + 1) for n in sides):
            raise UsageError(
                "the window of PitchClassStatistics must be two whole numbers of bars, before and after, "
                f"from 0 to {WIDEST_WINDOW}, not {self.window!r}"
            )
        object.__setattr__(self, "window", tuple(map(int, sides)))

    @classmethod
    def of(
        cls,
        *,
        without: Iterable[str] = (),
        division: float | None = None,
        threshold: float | None = None,
        window: tuple[int, int] | None = None,
    ) -> "ReductionModel":
        """The choice by threshold, with the defaults for whatever is None."""
        threshold = DEFAULT_THRESHOLD if threshold is None else threshold
        division = 1.0 if division is None else division
        return cls(marking_names(without), division, threshold, window=(0, 0) if window is None else window)

    @property
    def is_selective(self) -> bool:
        """Whether the user has asked for fewer notes than the defaults choose."""
        return bool(self.network) or self.threshold > DEFAULT_THRESHOLD or len(self.markings) < len(MARKINGS)

    def inputs(self, marks: Mapping[str, np.ndarray]) -> np.ndarray:
        """The markings that are on, as a (notes, markings) array."""
        columns = [list(MARKINGS).index(name) for name in self.markings]
        return np.array([marks[name] for name in MARKINGS], float).T[:, columns]

    def choose(self, marks: Mapping[str, np.ndarray], *, plain: bool = False) -> np.ndarray:
        """How much each note is wanted, from about 1 to 2; or 0 if it is not chosen.

        A marking is a point and Dissonance takes one away. The melody and the bass pass any threshold,
        unless the choice is ``plain``.
        """
        inputs = self.inputs(marks)
        if self.network:
            keep = self.network.probability(inputs)
            return np.where(keep >= 0.5, 2 * keep, 0.0)
        points = inputs @ np.array([-1.0 if name == "Dissonance" else 1.0 for name in self.markings])
        outer = inputs[:, [name in _OUTER_LINES for name in self.markings]].any(axis=1)
        return np.where(outer & (not plain) | (points >= self.threshold), 1 + points / 8, 0.0)

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the model as JSON. A file that exists is replaced only with ``overwrite``."""
        stored = {"format_version": 1, "kind": _KIND, "markings": self.markings}
        if any(self.window):
            stored |= {"format_version": FORMAT_VERSION, "window": self.window}
        stored["division"] = float(self.division)
        if self.network:
            stored["network"] = {
                "hidden": np.vstack((self.network.hidden, self.network.bias)).tolist(),
                "output": np.append(self.network.output, self.network.prior).tolist(),
            }
        else:
            stored["threshold"] = float(self.threshold)
        if not overwrite:
            with naming(path):
                Path(path).parent.mkdir(parents=True, exist_ok=True)
                try:
                    Path(path).touch(exist_ok=False)  # of two that save at once, only one gets the name
                except FileExistsError:
                    raise ModelExistsError(path) from None
        try:
            write_atomically(path, json.dumps(stored).encode() + b"\n")
        except BaseException:
            if not overwrite:
                Path(path).unlink(missing_ok=True)
            raise

    @classmethod
    def load(cls, path: FilePath) -> "ReductionModel":
        """Read a saved model."""
        return read(path, cls.parse)

    @classmethod
    def parse(cls, data: bytes) -> "ReductionModel":
        """A saved model from its file's content."""
        with damaged("not a reduction model: the file is not valid JSON"):
            stored = json.loads(decode(data))
        if not isinstance(stored, dict) or stored.get("kind") != _KIND:
            raise InputError("not a reduction model")
        check_version(stored.get("format_version"), FORMAT_VERSION)
        try:
            markings = tuple(stored["markings"])
            if not set(markings) <= set(MARKINGS) or len(set(markings)) < len(markings):
                raise ValueError("a marking is unknown or repeated")
            settings = cls(markings, stored["division"], window=stored.get("window", (0, 0)))
            if "threshold" in stored:
                return replace(settings, threshold=stored["threshold"])
            return replace(settings, network=_network(stored["network"], len(markings)))
        except KeyError as error:
            raise InputError(f"the model is damaged: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the model is damaged: {error}") from None


def _network(stored: Mapping[str, Any], inputs: int) -> Network:
    hidden, output = np.array(stored["hidden"], float), np.array(stored["output"], float)
    if hidden.shape != (inputs + 1, 2 * inputs) or output.shape != (2 * inputs + 1,):
        raise ValueError("the network does not fit its markings")
    if not (np.abs(np.append(hidden, output)) <= LARGEST).all():
        raise ValueError("a weight is too large or is not a number")
    return stacked(hidden, output)
