"""Reading and writing whole files safely."""

import codecs
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.support import limits

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath) -> bytes:
    """A local file's content. The caller names the file, with :func:`~tonalgraph.errors.naming`."""
    with Path(path).open("rb") as file:
        data = file.read(limits.MAX_BYTES + 1)
    limits.check(len(data), limits.MAX_BYTES, "bytes")
    if not data.strip():
        raise InputError("the file is empty")
    return data


def decode(data: bytes) -> str:
    r"""Text as people save it: UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending.

    >>> decode("m1 viiø7\r\n".encode("cp1252"))
    'm1 viiø7\n'
    """
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data[:8:2] == bytes(4) or data[1:8:2] == bytes(4):
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = _mixed(data)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _mixed(data: bytes) -> str:
    """Windows-1252, unless at least half of the accents are UTF-8: then only the stray bytes are."""
    valid = data.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) < len(data) - len(valid.encode()):
        return data.decode("cp1252", "replace")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode("utf-8", "surrogateescape").translate(strays)


def by_extension(path: FilePath, formats: Mapping[str, str]) -> str:
    """The format that a file's extension asks for, of ``formats`` by their extensions."""
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise UsageError(
            f"{path}: cannot tell the format from the extension; use one of {', '.join(formats)}"
        )
    return formats[suffix]


def identity(path: FilePath) -> tuple[int, int] | None:
    """What every name and link of one file shares; None if there is no such file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def protect(inputs: Iterable[FilePath | None], targets: Iterable[FilePath | None]) -> None:
    """Raise if any target is an input, under any name."""
    known = {identity(path) for path in inputs if path} - {None}
    for target in filter(None, targets):
        if identity(target) in known:
            raise UsageError(f"{target}: is also an input, and inputs are never overwritten")


@contextmanager
def drafting(path: FilePath) -> Iterator[Path]:
    """A hidden file to write, which takes the place of ``path`` if nothing goes wrong."""
    with naming(path):
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".tonalgraph-{os.urandom(6).hex()}.part")
        try:
            yield draft
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_atomically(path: FilePath, data: bytes, *, inputs: Iterable[FilePath | None] = ()) -> None:
    """Write all of ``data`` or leave the file as it was, and never write over one of ``inputs``."""
    with naming(path):
        protect(inputs, [path])
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device cannot be replaced
            return
    with drafting(path) as draft:
        draft.write_bytes(data)
