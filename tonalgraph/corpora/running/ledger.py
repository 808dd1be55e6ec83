"""What each result in a folder was made from, so that a run can resume and never mixes two analyses.

The ledger is a hidden file with a line of JSON for each result. A result's line is dropped before the result is
replaced, and added afterwards. So wherever a run is cut off, no line is false, and a result with none is redone.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from tonalgraph.errors import naming
from tonalgraph.support import resources, stored
from tonalgraph.support.files import drafting

NAME = ".tonalgraph-made.jsonl"
FORMAT_VERSION = 1


def recipe(options: object, contents: Iterable[bytes] = ()) -> str:
    """A digest of ``options``, of the ``contents`` of the user's weights, and of this very tonalgraph."""
    digest = hashlib.sha256(json.dumps(options, sort_keys=True, default=str).encode())
    for content in (*contents, *(path.read_bytes() for path in resources.own_files())):
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


class Ledger:
    """The ledger of ``folder``, for a run that follows ``recipe``."""

    def __init__(self, folder: Path, recipe: str) -> None:
        self._folder, self._path, self._recipe = folder, folder / NAME, recipe
        self._made = {entry["result"]: (entry.get("from"), "rows" in entry) for _, entry in self._entries()}

    def _entries(self) -> Iterator[tuple[bytes, dict[str, Any]]]:
        with suppress(OSError), self._path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError, KeyError, RecursionError):  # as after a power cut
                    entry = json.loads(line)
                    if entry["format_version"] == FORMAT_VERSION and isinstance(entry["result"], str):
                        yield line.rstrip(b"\n") + b"\n", entry

    def _name(self, result: Path) -> str:
        return result.relative_to(self._folder).as_posix()

    def stamp(self, source: Path) -> str:
        """What a result of ``source`` would be made from, if it were made now. Empty for a pipe."""
        with suppress(OSError, ValueError):
            if source.is_file():
                status = source.stat()
                return f"{self._recipe} {status.st_size} {status.st_mtime_ns}"
        return ""

    def has(self, result: Path, stamp: str, *, rows: bool) -> bool:
        """Whether ``result`` is there and was made so; with ``rows``, whether those were kept too."""
        made_from, has_rows = self._made.get(self._name(result), (None, False))
        with suppress(OSError):
            there = result.is_file() and result.stat().st_size > 0
            return there and bool(stamp) and made_from == stamp and (has_rows or not rows)
        return False

    def rows(self, results: Collection[Path]) -> Iterator[tuple[Path, list[list]]]:
        """The rows that were kept with each of ``results``."""
        wanted = {self._name(result): result for result in results}
        for _, entry in self._entries():
            if (entry.get("from"), "rows" in entry) == self._made.get(entry["result"]) and (
                result := wanted.pop(entry["result"], None)
            ):
                with (
                    naming(self._path),
                    stored.damaged("is damaged; delete it, and every score is done again"),
                ):
                    rows = json.loads(zlib.decompress(base64.b64decode(entry["rows"])))
                yield result, rows

    def forget(self, results: Iterable[Path]) -> None:
        """Drop the lines of results that are about to be replaced."""
        names = set(map(self._name, results))
        if self._path.exists():
            with drafting(self._path) as draft, draft.open("wb") as file:
                file.writelines(line for line, entry in self._entries() if entry["result"] not in names)

    def record(self, result: Path, stamp: str, rows: list | None) -> None:
        entry = {"format_version": FORMAT_VERSION, "result": self._name(result), "from": stamp}
        if rows is not None:
            entry["rows"] = base64.b64encode(zlib.compress(json.dumps(rows).encode())).decode()
        with naming(self._path), self._path.open("ab") as file:
            file.write(json.dumps(entry).encode() + b"\n")
