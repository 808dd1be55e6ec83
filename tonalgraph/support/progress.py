"""Progress bars, on standard error and only in a terminal."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

from tonalgraph.support import host

T = TypeVar("T")
_REDRAW_SECONDS = 0.1
hidden = False  # in a worker, whose parent has the terminal


def track(items: Iterable[T], description: str, *, total: int | None = None) -> Iterable[T]:
    """``items``, with a bar that follows them if there are several."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    if hidden or total in (0, 1) or not (sys.stderr and sys.stderr.isatty()):
        return items
    return _followed(items, description, total)


def _followed(items: Iterable[T], description: str, total: int | None) -> Iterator[T]:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=host.is_ours,
        auto_refresh=False,  # it needs a thread, and workers start fastest from a process that has none
    )
    task, drawn = bar.add_task(description, total=total), 0.0
    with bar:
        for item in items:
            yield item
            bar.advance(task)
            if time.monotonic() - drawn > _REDRAW_SECONDS:
                bar.refresh()
                drawn = time.monotonic()
