"""The errors and warnings that users see. Each message is one line that names the cause."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType


class TonalgraphError(Exception):
    """Base of every error that tonalgraph raises on purpose."""

    def __str__(self) -> str:
        return " ".join(super().__str__().split())


class InputError(TonalgraphError, ValueError):
    """A file cannot be read or written. The command line exits with 1."""


class UsageError(TonalgraphError, ValueError):
    """The call itself is wrong, as with an unknown method or a bad pin. The command line exits with 2."""


class ScoreWarning(UserWarning):
    """A score was read, but with an assumption that the user should know of."""


_collected: ContextVar[list[str]] = ContextVar("collected")


def warn(message: str) -> None:
    """Issue a :class:`ScoreWarning`, or hand it to the :func:`collected_warnings` that this call is in."""
    if (messages := _collected.get(None)) is None:
        warnings.warn(message, ScoreWarning, stacklevel=3)
    else:
        messages.append(message)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """What :func:`warn` is told inside. Unlike ``warnings.catch_warnings``, this touches no other thread."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def overheard_warnings() -> Iterator[list[str]]:
    """As :func:`collected_warnings`, but each is passed on too, if the block succeeds."""
    with collected_warnings() as messages:
        yield messages
    for message in messages:
        warn(message)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name before the message of any input or system error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"{source}: {(error.strerror or str(error)).lower()}") from None


def one_of(kind: str, name: str, known: Collection[str]) -> str:
    """``name``, unless it is no ``kind`` of thing that is ``known``."""
    if name not in known:
        raise UsageError(f"no {kind} named {name!r}; there are: {', '.join(known)}")
    return name


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise TonalgraphError(
            f"{module} is not installed; install the extra '{extra}': pip install '.[{extra}]' in a clone"
        ) from None
