"""The weights that a user can change, and learning them from the confirmed chords while the page stays alive."""

import logging
from collections import Counter
from threading import Semaphore, Thread
from typing import Any, NamedTuple

from tonalgraph import methods
from tonalgraph.graphs.tonal import weights as graph_weights
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.learning.agreement.comparison import differences
from tonalgraph.methods.thesis import weights as thesis_weights
from tonalgraph.model import Analysis, editing

from .misses import Miss, explained, not_found
from .study import Study

TUNABLE: dict[str, Any] = {"graph": graph_weights, "thesis": thesis_weights}  # each has load and parse
MOST_MODELS = 5
_MOST_HABITS, _MOST_MISSES = 5, 40
_LEARNERS = Semaphore(2)


def style_of(weights: Any) -> str | None:
    """The style whose shipped model these weights of ``graph`` have, whatever their gains; None for any other."""
    tables = graph_weights.load(weights).tables
    return next((s for s in methods.STYLES if tables is graph_weights.load(style=s).tables), None)


def with_own(own: tuple[GraphWeights, ...], weights: Any) -> tuple[GraphWeights, ...]:
    """The user's models, with that of ``weights`` if it is neither shipped nor among them. The oldest may go."""
    model = graph_weights.load(weights)
    if style_of(model) or any(model.tables is known.tables for known in own):
        return own
    return (*own, model)[-MOST_MODELS:]


class Lesson(NamedTuple):
    """How many of the ``confirmed`` chords are found with no pin, and the commonest changes to that analysis.

    ``missed`` has the first of those that are still not found. ``piece`` is the serial number of their score.
    """

    weights: GraphWeights
    earlier: GraphWeights
    confirmed: int
    found_before: int
    found_after: int
    habits: tuple[tuple[str, int], ...]
    missed: tuple[Miss, ...]
    piece: int


def _habits(before: Analysis, after: Analysis) -> tuple[tuple[str, int], ...]:
    counts = Counter(
        f"{new.numeral} in place of {old.numeral}"
        if kind == "numeral"
        else f"{new.parsed()[0].full_name} in place of {old.parsed()[0].full_name}"
        for _, _, kind, old, new in differences(before, after)
        if new
    )
    return tuple(counts.most_common(_MOST_HABITS))


class Learning:
    """A thread that adapts the weights. ``share`` is how far it is, and it has a ``lesson`` unless it fails."""

    def __init__(self, study: Study) -> None:
        self.share = 0.0
        self.lesson: Lesson | None = None
        self.thread = Thread(target=self._run, args=(study,), daemon=True)
        self.thread.start()

    def _run(self, study: Study) -> None:
        try:
            with _LEARNERS:
                self.lesson = self._learn(study)
        except Exception:
            logging.getLogger("tonalgraph.dashboard").exception("learning failed")

    def _learn(self, study: Study) -> Lesson:
        from tonalgraph.learning.graph.habits import adapted

        assert study.graph is not None
        learned = adapted(study.graph, progress=lambda share: setattr(self, "share", 0.9 * share))
        weights = graph_weights.parse(learned.to_bytes())  # rounded as in the file that the user will save
        before = study.changed(pins=()).analysis
        after = study.changed(pins=(), weights={"graph": weights})
        chords = [study.analysis.chords[i] for i in sorted(editing.confirmed(study.analysis, study.pins))]
        missed = not_found(chords, after.analysis)
        return Lesson(
            weights,
            study.graph.weights,
            len(chords),
            len(chords) - len(not_found(chords, before)),
            len(chords) - len(missed),
            _habits(before, after.analysis),
            tuple(explained(missed[:_MOST_MISSES], after)),
            study.piece.serial,
        )
