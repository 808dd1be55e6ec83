"""What a reader assumed or left out. The user hears of it once, with the file's name, if reading succeeds."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tonalgraph.errors import ScoreWarning

_messages: ContextVar[dict[str, None]] = ContextVar("messages")

MICROTONES = "microtones were rounded to the nearest semitone"
NO_METRE = "no time signature is given, so {} is assumed"
UNEVEN_PARTS = "the parts differ in their number of bars, and were lined up from the start"


def tell(message: str) -> None:
    """Note an assumption. Outside :func:`reported` it is a warning at once."""
    if (messages := _messages.get(None)) is None:
        warnings.warn(message, ScoreWarning, stacklevel=2)
    else:
        messages[message] = None


@contextmanager
def reported(name: str) -> Iterator[None]:
    """Turn what is told inside into warnings that begin with ``name``."""
    messages: dict[str, None] = {}
    token = _messages.set(messages)
    try:
        yield
    finally:
        _messages.reset(token)
    for message in messages:
        warnings.warn(" ".join(f"{name}: {message}".split()), ScoreWarning, stacklevel=4)
