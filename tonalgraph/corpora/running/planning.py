"""Which files a call means, and where each one's result goes."""

import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from tonalgraph.corpora.running import tunes
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.support.files import FilePath, identity

Sources = FilePath | Iterable[FilePath]


class Input(NamedTuple):
    """A file. ``place`` is its path below the folder that was given, or its bare name."""

    path: Path
    place: Path


def listed(sources: Sources) -> list[Path]:
    """One path or several, as a list."""
    given = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if "" in given:  # as from a shell variable that was never set; Path would take it for "."
        raise UsageError("the name of a file or folder is empty")
    return [Path(source) for source in given]


def is_folder(path: FilePath) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises for a name that is too long)


def _walk(top: Path, endings: tuple[str, ...], skip: Path | None, failures: list[str]) -> Iterator[Path]:
    """Files in order of name. Links are followed, unless they lead back to a folder that holds them."""
    folders = [(top, {identity(skip)} if skip else set())]
    while folders:
        folder, closed = folders.pop()
        closed = closed | {identity(folder)}
        try:
            with naming(folder):
                paths = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
                below = {path for path in paths if path.is_dir()}
                files = [path for path in paths if path.name.lower().endswith(endings)]
                files = [path for path in files if path.is_file() or not path.exists()]  # no pipes
        except InputError as error:
            failures.append(str(error))
            continue
        yield from files
        folders += [(path, closed) for path in sorted(below, reverse=True) if identity(path) not in closed]


def find(
    sources: Sources, endings: Collection[str], *, skip: Path | None = None
) -> tuple[list[Input], list[str]]:
    """The files named, and those with one of ``endings`` below the folders named; and what went wrong.

    Hidden files and the subfolder ``skip`` are passed over. A file that is named twice counts once.
    """
    found: dict[Path, Input] = {}
    failures: list[str] = []
    for source in listed(sources):
        if is_folder(source):
            paths = _walk(source, tuple(endings), skip, failures)
            inputs = [Input(path, path.relative_to(source)) for path in paths]
            if not inputs:
                failures.append(f"{source}: the folder has no file that ends in {', '.join(endings)}")
        else:
            inputs = [Input(source, Path(source.name or "score"))]
        for item in inputs:
            found.setdefault(absolute(item.path), item)
    return list(found.values()), failures


def each_tune(inputs: Iterable[Input], *, only: int | None = None) -> list[Input]:
    """With each tune, or ``only`` one, in place of a file of several. ``reels.abc#3`` has the place ``reels-3.abc``."""
    found = []
    for item in inputs:
        own = [tune for tune in tunes.several_in(item.path) if only is None or tune == str(only)]
        found += [
            Input(Path(f"{item.path}#{tune}"), item.place.with_stem(f"{item.place.stem}-{tune}"))
            for tune in own
        ] or [item]
    return found


def absolute(path: Path) -> Path:
    """``path`` from the root, without ``..`` and with links left as they are."""
    return Path(os.path.normpath(path.absolute()))


def below_common_folder(paths: Sequence[Path]) -> list[Path]:
    """Each path, relative to the deepest folder that holds them all."""
    parts = [absolute(path).parts for path in paths]
    shared = len(os.path.commonprefix([part[:-1] for part in parts]))  # noqa: RUF071 (of parts, not letters)
    return [Path(*part[max(1, shared) :]) for part in parts]


def _folded(name: object) -> str:
    """A name as macOS and Windows compare it."""
    return unicodedata.normalize("NFC", str(name)).casefold()


def output_names(inputs: Sequence[Input], extension: str) -> list[Path]:
    """A different relative path for each input: its place, with ``extension``.

    Inputs that would share one are told apart by their own extensions (``x.mxl.rntxt``), or else by their
    folders (``a/x.rntxt``), or else by a number (``x-2.rntxt``).
    """
    stems = [item.place.with_suffix("") for item in inputs]
    rivals = defaultdict(list)
    for index, stem in enumerate(stems):
        rivals[_folded(stem)].append(index)
    taken = {stem for stem, indices in rivals.items() if len(indices) == 1}
    for indices in (indices for indices in rivals.values() if len(indices) > 1):
        places = [inputs[index].place for index in indices]
        if len(set(map(_folded, places))) < len(places):
            places = below_common_folder([inputs[index].path for index in indices])
        uses = Counter(_folded(place.with_suffix("")) for place in places)
        for index, place in zip(indices, places, strict=True):
            wanted = place if uses[_folded(place.with_suffix(""))] > 1 else place.with_suffix("")
            stem, number = wanted, 1
            while _folded(stem) in taken:
                number += 1
                stem = Path(f"{wanted}-{number}")
            taken.add(_folded(stem))
            stems[index] = stem
    return [Path(f"{stem}{extension}") for stem in stems]
