"""The unit of work: a function of one file's name and content, and what came of calling it.

A task sees no disk, so it runs alike in this process, in a local worker and on another machine.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from tonalgraph.corpora.running import tunes
from tonalgraph.errors import InputError, TonalgraphError, UsageError, collected_warnings, naming
from tonalgraph.support import deadline
from tonalgraph.support.files import read_bytes

# Workers receive a copy: use a module's function, a functools.partial of one, or a dataclass with __call__.
Task = Callable[[str, bytes], Any]


class Outcome(NamedTuple):
    """A task's ``value`` for the file ``name``, or the ``error`` that it met."""

    name: str
    value: Any = None
    error: TonalgraphError | None = None
    warnings: tuple[str, ...] = ()


class Tabled(NamedTuple):
    """The value of a task that also gives ``rows`` for the corpus's table."""

    content: bytes
    rows: list


def unnamed(name: str, message: object) -> str:
    """``message`` on one line, without the file's name before it."""
    return " ".join(str(message).split()).removeprefix(" ".join(f"{name}:".split()) + " ")


def _named(name: str, message: object) -> str:
    return " ".join(f"{name}: {unnamed(name, message)}".split())


def failure(name: str, cause: object) -> Outcome:
    return Outcome(name, error=InputError(f"{name}: {cause}"))


def load(name: str) -> bytes | Outcome:
    """A file's content, or the failure to read it."""
    try:
        with naming(name):
            return read_bytes(tunes.split(name)[0])
    except InputError as error:
        return Outcome(name, error=error)


def attempt(task: Task, name: str, data: bytes | None = None, *, seconds: float = 0) -> Outcome:
    """Call ``task``, on the local file ``name`` if there is no ``data``, for ``seconds`` at most.

    No error escapes.
    """
    content = load(name) if data is None else data
    if isinstance(content, Outcome):
        return content
    with collected_warnings() as told:
        try:
            value = deadline.within(seconds, lambda: task(name, content))
        except TonalgraphError as error:
            kind = UsageError if isinstance(error, UsageError) else InputError
            return Outcome(name, error=kind(_named(name, error)))
        except MemoryError:
            return failure(name, "not enough memory")
        except Exception as error:  # a fault of ours must not cost the other files
            return failure(name, f"a fault in tonalgraph ({type(error).__name__}: {error})")
    return Outcome(name, value, warnings=tuple(_named(name, message) for message in told))
