"""What a reader assumed or left out. The user hears of it once, with the file's name, if reading succeeds."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tonalgraph.errors import warn
from tonalgraph.model.numbering import named_bars

_messages: ContextVar[dict[str, None]] = ContextVar("messages")

MICROTONES = "microtones were rounded to the nearest semitone"
NO_METRE = "no time signature is given, so {} is assumed"
UNEVEN_PARTS = "the parts differ in their number of bars, and were lined up from the start"


def tell(message: str) -> None:
    """Note an assumption. Outside :func:`reported` it is a warning at once."""
    if (messages := _messages.get(None)) is None:
        warn(message)
    else:
        messages[message] = None


def tell_of_bars(bars: Iterable[tuple[str, Iterable[str]]]) -> None:
    """Tell each message of these numbered bars once, with ``{bars}`` as the bars that have it."""
    places: dict[str, dict[str, None]] = {}
    for number, messages in bars:
        for message in messages:
            places.setdefault(message, {})[number] = None
    for message, numbers in places.items():
        tell(message.replace("{bars}", named_bars(numbers)))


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
        warn(" ".join(f"{name}: {message}".split()))
