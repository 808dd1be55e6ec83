"""A limit on the time that a call may take, in any thread and on any system."""

import contextvars
import ctypes
import signal
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from tonalgraph.errors import InputError, UsageError
from tonalgraph.support import host

T = TypeVar("T")
SECONDS = 600.0  # for each score: the largest that we accept takes a fraction of this
REQUEST_SECONDS = 120.0  # for each request to a server


class Overdue(InputError):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"took longer than the time limit of {seconds:g} s")


def checked(seconds: float) -> float:
    """A time limit that a caller gave. 0 means none."""
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise UsageError(f"the time limit must be a number of seconds, or 0 for none, not {seconds!r}")
    return seconds if seconds < 1e6 else 0  # systems cannot wait for much longer


def within(seconds: float, call: Callable[[], T]) -> T:
    """What ``call`` gives, or :class:`Overdue` after ``seconds``, unless that is 0.

    A process has one alarm, so only our own command uses it. Elsewhere the call is made in a thread.
    """
    if not seconds:
        return call()
    is_main = threading.current_thread() is threading.main_thread()
    if host.is_ours and is_main and hasattr(signal, "setitimer"):
        return _by_alarm(seconds, call)
    return _in_a_thread(seconds, call)


class _Rang(BaseException):
    """No ``except Exception`` on the way out can take it for a fault of the file."""


def _by_alarm(seconds: float, call: Callable[[], T]) -> T:
    def ring(*_: object) -> None:
        raise _Rang

    signal.signal(signal.SIGALRM, ring)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            return call()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Rang:
        raise Overdue(seconds) from None
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)


def _in_a_thread(seconds: float, call: Callable[[], T]) -> T:
    """A late thread is told to exit. One in native code does so when that returns, but nobody waits for it."""
    result: dict[str, Any] = {}

    def work() -> None:
        try:
            result["value"] = call()
        except BaseException as error:
            result["error"] = error

    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    thread.start()
    try:
        thread.join(seconds)
    finally:
        if late := not result:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
            )
            thread.join(0.1)  # so that it can clear up, as by ending the engraver's process
    if late:
        raise Overdue(seconds)
    if "error" in result:
        raise result.pop("error")
    return result["value"]
