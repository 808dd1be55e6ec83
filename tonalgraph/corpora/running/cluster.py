"""Workers on a Dask cluster. Files travel with their tasks, so the workers need no shared disk."""

import logging
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from tonalgraph.corpora.running.tasks import Outcome, Task, attempt, failure, load
from tonalgraph.errors import TonalgraphError, UsageError, require, warn
from tonalgraph.support import host

CONNECT_SECONDS = 10
_LOOK_SECONDS = 5  # between looks at the size of the cluster
_FILES_PER_THREAD = 3  # in flight: enough to hide the network, and never the whole corpus in memory


@contextmanager
def _connection(address: str) -> Iterator[Any]:
    distributed = require("distributed", extra="cluster")
    if host.is_ours:  # it logs tracebacks for what we report in one line
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError):
        raise UsageError(f"{address!r} is not a scheduler's address, such as tcp://HOST:8786") from None
    except (OSError, RuntimeError):
        raise TonalgraphError(f"{address}: no Dask scheduler answers there") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close()


def _gather(
    client: Any, task: Task, names: Sequence[str], seconds: float, *, alone: bool
) -> Generator[Outcome, None, list[str]]:
    """Yield outcomes, and return the files that Dask gave up on because their workers kept dying."""
    import distributed

    waiting, suspects = list(reversed(names)), []
    running: dict[Any, str] = {}
    threads, looked = -1, -float("inf")
    while waiting or running:
        if time.monotonic() - looked > _LOOK_SECONDS:
            before, threads, looked = threads, sum(client.nthreads().values()), time.monotonic()
            if before and not threads:
                warn("the cluster has no workers; waiting for one")
        while waiting and len(running) < (1 if alone else _FILES_PER_THREAD * max(1, threads)):
            name = waiting.pop()
            if isinstance(data := load(name), Outcome):
                yield data
            else:
                # As a partial, since Dask would search plain arguments for the names of its own tasks.
                running[client.submit(partial(attempt, task, name, data, seconds=seconds), pure=False)] = name
        with suppress(TimeoutError), client.as_current():
            if running:
                distributed.wait(list(running), timeout=_LOOK_SECONDS, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            name = running.pop(future)
            if future.status != "error":
                yield future.result()
            elif isinstance(error := future.exception(), distributed.KilledWorker):
                suspects.append(name)
            else:
                raise TonalgraphError(
                    f"a worker cannot run tonalgraph ({error}); install this version on every machine"
                )
    return suspects


def outcomes(
    task: Task, names: Sequence[str], address: str, seconds: float
) -> Generator[Outcome, None, None]:
    """Run ``task`` on each file for ``seconds`` at most, on the cluster whose scheduler is at ``address``."""
    with _connection(address) as client:
        try:
            suspects = yield from _gather(client, task, names, seconds, alone=False)
            # Dask also blames the files that were queued beside one that kills its workers.
            for name in (yield from _gather(client, task, suspects, seconds, alone=True)):
                yield failure(name, "every worker that took it died, as when memory runs out")
        except TonalgraphError:
            raise
        except Exception as error:  # a lost connection has many types, by where it is noticed
            raise TonalgraphError(
                f"{address}: lost the scheduler or its work ({type(error).__name__}); what is written is kept"
            ) from None
