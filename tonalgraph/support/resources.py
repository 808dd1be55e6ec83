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
    """Where we keep one kind of the user's data. It may not exist yet.

    That is under ``$XDG_DATA_HOME`` if it is set, and else where the system keeps such data. Version 0.1 used
    ``~/.local/share`` on every system: a folder there stays in use unless the system's place has data too.
    """
    if chosen := os.environ.get("XDG_DATA_HOME"):
        return Path(chosen, "tonalgraph", name).expanduser().absolute()
    import platformdirs

    usual = platformdirs.user_data_path("tonalgraph", appauthor=False) / name
    old = Path("~/.local/share/tonalgraph", name).expanduser()
    return old if old.is_dir() and not any(usual.glob("*")) else usual


def example(name: str = "chorale") -> Path:
    """The path of an example score that ships with tonalgraph.

    >>> example("sonatina").name
    'sonatina.musicxml'
    """
    scores = {path.stem: path for path in sorted(EXAMPLES.glob("*.musicxml"))}
    return scores[one_of("example", name, scores)]
