"""The process that we run in. It is someone else's unless it is our command's, and is left as it was found."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

is_ours = False  # only the command sets this. Then we may set an alarm, fork unasked, and silence a logger

_LOCK = threading.Lock()
_limit = ExitStack()
_calls = 0  # that are under way, in all threads


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> Any:
    """Looking for the libraries takes milliseconds, so it is done again only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Multiply matrices in one thread: ours are small, and further threads only burn time as they wait.

    The number of threads belongs to the process. So the first call to begin lowers it, and the last to end
    puts it back.
    """
    global _calls
    try:
        with _LOCK:
            _calls += 1
            if _calls == 1 and not is_ours and os.environ.get("OPENBLAS_NUM_THREADS") != "1":
                _limit.enter_context(_thread_pools(len(sys.modules)).limit(limits=1, user_api="blas"))
        yield
    finally:
        with _LOCK:
            _calls -= 1
            if not _calls:
                _limit.close()
