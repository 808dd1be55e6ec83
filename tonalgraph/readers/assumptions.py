"""What a reader assumed or left out. The user hears of it once, with the file's name, if reading succeeds."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tonalgraph.errors import collected_warnings, naming, warn
from tonalgraph.model.numbering import named_bars

MICROTONES = "microtones were rounded to the nearest semitone"
NO_METRE = "no time signature is given, so {} is assumed"
UNEVEN_PARTS = "the parts differ in their number of bars, and were lined up from the start"


def tell_of_bars(bars: Iterable[tuple[str, Iterable[str]]]) -> None:
    """Tell each message of these numbered bars once, with ``{bars}`` as the bars that have it."""
    places: dict[str, dict[str, None]] = {}
    for number, messages in bars:
        for message in messages:
            places.setdefault(message, {})[number] = None
    for message, numbers in places.items():
        warn(message.replace("{bars}", named_bars(numbers)))


@contextmanager
def reported(name: str) -> Iterator[list[str]]:
    """Put ``name`` before any error or warning from inside. Each warning is given once, at the end."""
    with collected_warnings() as messages, naming(name):
        yield messages
    for message in dict.fromkeys(messages):
        warn(" ".join(f"{name}: {message}".split()))
