"""In a corpus, each tune of an ABC file that has several is a piece, with a name such as ``reels.abc#3``."""

import re
from contextlib import suppress
from pathlib import Path

from tonalgraph.errors import InputError
from tonalgraph.support.files import FilePath, read_bytes

_TUNE = re.compile(r"(.*\.abc)#(\d+(?:-\d+)?)", re.IGNORECASE | re.DOTALL)


def split(name: FilePath) -> tuple[Path, str | None]:
    """A piece's file, and its tune if it is one of several.

    >>> split("reels.abc#3")[1], split("prelude #3.mxl")[1]
    ('3', None)
    """
    found = _TUNE.fullmatch(str(name))
    return (Path(found[1]), found[2]) if found else (Path(name), None)


def several_in(path: Path) -> list[str]:
    """The tunes of a file that has more than one. A file that cannot be read is left to fail in its turn."""
    with suppress(OSError, InputError):
        if path.suffix.lower() == ".abc" and path.is_file():
            from tonalgraph.readers.scores.abc.book import book_of

            if len(names := list(book_of(read_bytes(path)).tunes)) > 1:
                return names
    return []
