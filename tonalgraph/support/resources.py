"""Where the shipped weights and examples are, in a wheel or in a checkout; and where a user's data goes."""

import os
from pathlib import Path

from tonalgraph.errors import one_of

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "weights").is_dir() else _PACKAGE.parent
WEIGHTS = _ROOT / "weights"
EXAMPLES = _ROOT / "corpus"


def own_files() -> list[Path]:
    """The code and the weights that decide what a result is."""
    weights = (path for path in WEIGHTS.iterdir() if path.is_file() and path.suffix != ".md")
    return [*sorted(_PACKAGE.rglob("*.py")), *sorted(weights)]


def data_folder(name: str) -> Path:
    """Where we keep one kind of the user's data. It may not exist yet."""
    return (
        Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "tonalgraph", name).expanduser().absolute()
    )


def example(name: str = "chorale") -> Path:
    """The path of an example score that ships with tonalgraph.

    >>> example("sonatina").name
    'sonatina.musicxml'
    """
    scores = {path.stem: path for path in sorted(EXAMPLES.glob("*.musicxml"))}
    return scores[one_of("example", name, scores)]
