"""Roman numeral analysis of scores, with reasons.

>>> import tonalgraph
>>> analysis = tonalgraph.analyze(tonalgraph.example())
>>> analysis.chords[0].key, analysis.chords[0].numeral
('G', 'I')

The names in ``__all__`` are the public interface. Each is imported on first use, to keep start-up short.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

__version__ = "0.1.0"

# A wheel holds dashboard/ inside this package; a checkout holds it beside it.
_HERE = Path(__file__).parent
if not (_HERE / "dashboard").is_dir():
    __path__.append(str(_HERE.parent))

_HOMES = {
    "analyze": "api.pipeline",
    "read_analysis": "readers",
    "explain": "api.explaining",
    "check": "api.checking",
    "mark": "api.checking",
    "analyze_corpus": "corpora.analyzing",
    "report": "corpora.reporting",
    "search": "corpora.progressions",
    "analyze_song": "song.analysis",
    "reduce": "reduction",
    "learn_reduction": "reduction",
    "ReductionModel": "reduction",
    "compare": "api.comparing",
    "read_score": "readers",
    "example": "support.resources",
    "evaluate": "learning.evaluation",
    "key_graph": "api.graphs",
    "note_graph": "api.graphs",
    "tonal_graph": "api.graphs",
    "Analysis": "model",
    "Chord": "model",
    "Score": "model",
    "Key": "theory",
    "Numeral": "theory",
    "Pitch": "theory",
    "TonalgraphError": "errors",
    "InputError": "errors",
    "UsageError": "errors",
    "ScoreWarning": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tonalgraph' has no attribute {name!r}")
    return getattr(import_module(f"tonalgraph.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
