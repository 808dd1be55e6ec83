"""What each result in a folder was made from, so that a run can resume, never mixes two analyses, and knows its own.

The ledger is a hidden file with a line of JSON for each result. A line loses its ``from`` before the result is
replaced, and a new line is added afterwards. So wherever a run is cut off, no line is false, and a result with no
``from`` is redone. Version 1 has only ``result``, ``from`` and ``rows``.

============  ================================================================
``result``    its path below the folder
``from``      the recipe, and the size and date of the score
``files``     the digest of each file that was written for it
``source``    the score's path from the folder
``music``     the digest of the score, which it keeps when it is renamed
``renamed``   whether the score is gone, and has a result under another name
``warnings``  what was said of the score
``rows``      its part of the table, compressed
============  ================================================================
"""

import base64
import hashlib
import json
import os
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph.corpora.running import keeping, tunes
from tonalgraph.errors import naming
from tonalgraph.support import resources, stored
from tonalgraph.support.files import drafting, write_atomically

NAME = ".tonalgraph-made.jsonl"
FORMAT_VERSION = 2
_FIELDS = {"result": str, "files": dict, "source": str, "music": str, "warnings": list}


def recipe(options: object, contents: Iterable[bytes] = ()) -> str:
    """A digest of ``options``, of the ``contents`` of the user's weights, and of this very tonalgraph."""
    digest = hashlib.sha256(json.dumps(options, sort_keys=True, default=str).encode())
    for content in (*contents, *(path.read_bytes() for path in resources.own_files())):
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


def music_of(source: Path) -> str:
    """A digest of a score, whatever its name. Empty if it cannot be read."""
    file, tune = tunes.split(source)
    return (content := keeping.digest_of(file)) and content + (tune or "")


class Origin(NamedTuple):
    """The score that a result was made from."""

    source: Path
    music: str
    renamed: bool

    @property
    def is_gone(self) -> bool:
        return not os.path.exists(tunes.split(self.source)[0])  # noqa: PTH110 (Path.exists may raise)


def _line(entry: Mapping[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


class Ledger:
    """The ledger of ``folder``, for a run that follows ``recipe``. A run that writes holds the folder's lock."""

    def __init__(self, folder: Path, recipe: str = "") -> None:
        self._folder, self._path, self._recipe = folder, folder / NAME, recipe
        self._root = Path(os.path.realpath(folder))
        self._made = {entry["result"]: entry | {"rows": "rows" in entry} for entry in self._entries()}

    def _entries(self) -> Iterator[dict[str, Any]]:
        with suppress(OSError), self._path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError, KeyError, RecursionError):  # as after a power cut
                    entry = json.loads(line)
                    known = entry["format_version"] in (1, FORMAT_VERSION) and "result" in entry
                    if known and all(
                        isinstance(entry.get(name, kind()), kind) for name, kind in _FIELDS.items()
                    ):
                        yield entry

    def _name(self, result: Path) -> str:
        return result.relative_to(self._folder).as_posix()

    def _entry(self, result: Path) -> dict[str, Any]:
        return self._made.get(self._name(result), {})

    def stamp(self, source: Path) -> str:
        """What a result of ``source`` would be made from, if it were made now. Empty for a pipe."""
        file, tune = tunes.split(source)
        with suppress(OSError, ValueError):
            if file.is_file():
                status = file.stat()
                return f"{self._recipe} {status.st_size} {status.st_mtime_ns} {tune or ''}".rstrip()
        return ""

    def has(self, result: Path, stamp: str, *, rows: bool) -> bool:
        """Whether ``result`` is there and was made so; with ``rows``, whether those were kept too."""
        entry = self._entry(result)
        with suppress(OSError, ValueError):
            files = [result, *(self._folder / name for name in entry.get("files", ()))]
            there = all(file.is_file() and file.stat().st_size > 0 for file in files)
            return there and bool(stamp) and entry.get("from") == stamp and (entry["rows"] or not rows)
        return False

    def warnings(self, result: Path) -> list[str]:
        return list(map(str, self._entry(result).get("warnings", ())))

    def origin(self, result: Path) -> Origin | None:
        entry = self._entry(result)
        if not (entry.get("source") and entry.get("music")):
            return None
        return Origin(
            Path(os.path.normpath(self._root / entry["source"])), entry["music"], bool(entry.get("renamed"))
        )

    def rows(self, results: Collection[Path]) -> Iterator[tuple[Path, list[list]]]:
        """The rows that were kept with each of ``results``."""
        wanted = {self._name(result): result for result in results}
        for entry in self._entries():
            latest = "rows" in entry and entry.get("from") == self._made[entry["result"]].get("from")
            if latest and (result := wanted.pop(entry["result"], None)):
                with (
                    naming(self._path),
                    stored.damaged("is damaged; delete it, and every score is done again"),
                ):
                    rows = json.loads(zlib.decompress(base64.b64decode(entry["rows"])))
                yield result, rows

    def _rewrite(self) -> None:
        """Bring the file into step with what is held here, with one line for each result."""
        last = {entry["result"]: number for number, entry in enumerate(self._entries())}
        with drafting(self._path) as draft, draft.open("wb") as file:
            for number, entry in enumerate(self._entries()):
                if last[entry["result"]] == number and (now := dict(self._made.get(entry["result"], {}))):
                    rows = {"rows": entry["rows"]} if now.pop("rows") and "rows" in entry else {}
                    file.write(_line(now | rows))

    def forget(self, results: Iterable[Path]) -> None:
        """Trust no longer the results that are about to be replaced. They are still known as our own."""
        for entry in map(self._entry, results):
            entry |= {"from": None, "rows": False}
        if self._path.exists():
            self._rewrite()

    def note_renamed(self) -> None:
        """Mark the results whose scores are now there under other names, while we can still tell."""
        origins = {name: found for name in self._made if (found := self.origin(self._folder / name))}
        present = {origin.music for origin in origins.values() if not origin.is_gone}
        marks = {name: origin.music in present and origin.is_gone for name, origin in origins.items()}
        if any(mark != origins[name].renamed for name, mark in marks.items()):
            for name, mark in marks.items():
                self._made[name]["renamed"] = mark
            self._rewrite()

    def write(self, result: Path, files: Mapping[Path, bytes]) -> dict[str, str]:
        """Write the files of a result, and set aside any work that is in their way. Gives their digests."""
        ours, digests = self._entry(result).get("files", {}), {}
        for path, content in files.items():
            name = self._name(path)
            digests[name] = keeping.digest(content)
            keeping.make_room(path, digests[name], [ours[name]] if name in ours else [])
            write_atomically(path, content)
        return digests

    def record(
        self,
        result: Path,
        digests: dict[str, str],
        *,
        source: Path,
        stamp: str,
        warnings: Sequence[str],
        rows: list | None,
    ) -> None:
        entry: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "result": self._name(result),
            "from": stamp,
        }
        entry |= {"files": digests, "warnings": list(warnings)}
        with suppress(ValueError):  # on another drive
            way = os.path.relpath(source.parent.resolve() / source.name, self._root)
            entry |= {"source": Path(way).as_posix(), "music": music_of(source)}
        self._made[entry["result"]] = entry | {"rows": rows is not None}
        if rows is not None:
            entry["rows"] = base64.b64encode(zlib.compress(json.dumps(rows).encode())).decode()
        with naming(self._path), self._path.open("ab") as file:
            file.write(_line(entry))


def origins(results: Iterable[Path]) -> dict[Path, Origin]:
    """Where each of some files came from, as far as the ledgers in the folders above them say."""
    ledgers: dict[Path, Ledger] = {}
    found = {}
    for result in results:
        path = Path(os.path.normpath(result.absolute()))
        for folder in path.parents:
            if folder not in ledgers:
                ledgers[folder] = Ledger(folder)
            if origin := ledgers[folder].origin(path):
                found[result] = origin
                break
    return found
