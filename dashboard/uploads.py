"""Files that the browser sends, and the warnings that reading them gives."""

import base64
import binascii
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from tonalgraph.errors import InputError, collected_warnings
from tonalgraph.support.text import one_line

MAX_UPLOAD = 64 * 2**20


def name_of(upload: Mapping[str, Any]) -> str:
    return one_line(str(upload.get("name", "")))[-200:] or "the file"


def uploaded(upload: Mapping[str, Any]) -> tuple[str, bytes]:
    """A file's name and content. Of a file that is too large, the browser sends only the size."""
    name = name_of(upload)
    if upload.get("content", "") is None:
        raise InputError(f"{name}: cannot be read; is it a folder?")
    try:
        data = base64.b64decode(str(upload.get("content", "")), validate=True)
    except (binascii.Error, ValueError):
        raise InputError(f"{name}: the upload is damaged; try again") from None
    if max(len(data), upload.get("size", 0)) > MAX_UPLOAD:
        raise InputError(f"{name}: too large: the dashboard takes files of up to {MAX_UPLOAD // 2**20} MB")
    if not data.strip():
        raise InputError(f"{name}: the file is empty")
    return name, data


@contextmanager
def assumptions(name: str) -> Iterator[list[str]]:
    """Collects the block's warnings about the file ``name``. The list is filled when the block ends."""
    messages: list[str] = []
    with collected_warnings() as told:
        yield messages
    messages += [
        message + "." * (message[-1] not in ".?") for message in told if message.startswith(f"{name}:")
    ][:5]
