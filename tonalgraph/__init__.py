"""Roman numeral analysis of scores, with reasons.

>>> import tonalgraph
>>> analysis = tonalgraph.analyze(tonalgraph.example())
>>> analysis.chords[0].key, analysis.chords[0].numeral
('G', 'I')

The names in ``__all__`` are the public interface. Each is imported on first use, to keep start-up short.
"""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# A wheel holds dashboard/ inside this package; a checkout holds it beside it.
_HERE = Path(__file__).parent
if not (_HERE / "dashboard").is_dir():
    __path__.append(str(_HERE.parent))

if TYPE_CHECKING:  # what editors and type checkers see
    from tonalgraph.api.analyzer import (
        Analyzer,
        analyze,
        analyze_corpus,
        check,
        compare,
        evaluate,
        exercise,
        explain,
        learn_reduction,
        levels,
        mark,
        reduce,
        report,
        search,
    )
    from tonalgraph.api.graphs import key_graph, note_graph, tonal_graph
    from tonalgraph.errors import InputError, ScoreWarning, TonalgraphError, UsageError
    from tonalgraph.model import Analysis, Chord, Score
    from tonalgraph.readers import read_analysis, read_score
    from tonalgraph.reduction import ReductionModel
    from tonalgraph.song.analysis import analyze_song
    from tonalgraph.support.resources import example
    from tonalgraph.theory import Key, Numeral, Pitch
else:
    _HOMES = {
        "api.analyzer": (
            *("Analyzer", "analyze", "explain", "check", "mark", "levels", "compare", "evaluate"),
            *("exercise", "reduce", "learn_reduction", "analyze_corpus", "report", "search"),
        ),
        "api.graphs": ("key_graph", "note_graph", "tonal_graph"),
        "errors": ("TonalgraphError", "InputError", "UsageError", "ScoreWarning"),
        "model": ("Analysis", "Chord", "Score"),
        "readers": ("read_analysis", "read_score"),
        "reduction": ("ReductionModel",),
        "song.analysis": ("analyze_song",),
        "support.resources": ("example",),
        "theory": ("Key", "Numeral", "Pitch"),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"tonalgraph.{home}"), name)
        raise AttributeError(f"module 'tonalgraph' has no attribute {name!r}")

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            """Importing the folder ``explain/`` must not put it in the place of the function ``explain``."""
            if name not in __all__ or not isinstance(value, ModuleType):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package


__all__ = [
    "Analysis", "Analyzer", "Chord", "InputError", "Key", "Numeral", "Pitch", "ReductionModel", "Score",
    "ScoreWarning", "TonalgraphError", "UsageError", "analyze", "analyze_corpus", "analyze_song", "check",
    "compare", "evaluate", "example", "exercise", "explain", "key_graph", "learn_reduction", "levels", "mark",
    "note_graph", "read_analysis", "read_score", "reduce", "report", "search", "tonal_graph",
]  # fmt: skip


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
