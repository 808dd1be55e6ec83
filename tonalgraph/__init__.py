"""Roman numeral analysis of scores, with reasons.

>>> import tonalgraph
>>> analysis = tonalgraph.analyze(tonalgraph.example())
>>> analysis.chords[0].key, analysis.chords[0].numeral
('G', 'I')

The names in ``__all__`` are the public interface. Each is imported on first use, to keep start-up short.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# A wheel holds dashboard/ inside this package; a checkout holds it beside it.
_HERE = Path(__file__).parent
if not (_HERE / "dashboard").is_dir():
    __path__.append(str(_HERE.parent))

if TYPE_CHECKING:  # what editors and type checkers see
    from tonalgraph.api.checking import check, mark
    from tonalgraph.api.comparing import compare
    from tonalgraph.api.explaining import explain
    from tonalgraph.api.graphs import key_graph, note_graph, tonal_graph
    from tonalgraph.api.levelling import levels
    from tonalgraph.api.pipeline import analyze
    from tonalgraph.corpora.analyzing import analyze_corpus
    from tonalgraph.corpora.progressions import search
    from tonalgraph.corpora.reporting import report
    from tonalgraph.errors import InputError, ScoreWarning, TonalgraphError, UsageError
    from tonalgraph.learning.evaluation import evaluate
    from tonalgraph.learning.reduction import learn_reduction
    from tonalgraph.model import Analysis, Chord, Score
    from tonalgraph.readers import read_analysis, read_score
    from tonalgraph.reduction import ReductionModel, reduce
    from tonalgraph.song.analysis import analyze_song
    from tonalgraph.support.resources import example
    from tonalgraph.theory import Key, Numeral, Pitch
else:
    _HOMES = {
        "api.checking": ("check", "mark"),
        "api.comparing": ("compare",),
        "api.explaining": ("explain",),
        "api.graphs": ("key_graph", "note_graph", "tonal_graph"),
        "api.levelling": ("levels",),
        "api.pipeline": ("analyze",),
        "corpora.analyzing": ("analyze_corpus",),
        "corpora.progressions": ("search",),
        "corpora.reporting": ("report",),
        "errors": ("TonalgraphError", "InputError", "UsageError", "ScoreWarning"),
        "learning.evaluation": ("evaluate",),
        "model": ("Analysis", "Chord", "Score"),
        "readers": ("read_analysis", "read_score"),
        "learning.reduction": ("learn_reduction",),
        "reduction": ("reduce", "ReductionModel"),
        "song.analysis": ("analyze_song",),
        "support.resources": ("example",),
        "theory": ("Key", "Numeral", "Pitch"),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"tonalgraph.{home}"), name)
        raise AttributeError(f"module 'tonalgraph' has no attribute {name!r}")


__all__ = [
    "Analysis", "Chord", "InputError", "Key", "Numeral", "Pitch", "ReductionModel", "Score", "ScoreWarning",
    "TonalgraphError", "UsageError", "analyze", "analyze_corpus", "analyze_song", "check", "compare",
    "evaluate", "example", "explain", "key_graph", "learn_reduction", "levels", "mark", "note_graph",
    "read_analysis", "read_score", "reduce", "report", "search", "tonal_graph",
]  # fmt: skip


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
