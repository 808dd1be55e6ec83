"""The state of each open browser tab, in bounded memory."""

import secrets
from collections import OrderedDict
from threading import Lock

from .state import State

MOST_TABS = 32
MOST_BYTES = 2**30


class Tabs:
    """States under names that cannot be guessed. Past either limit, the one unused for longest is dropped."""

    def __init__(self, *, most_tabs: int = MOST_TABS, most_bytes: int = MOST_BYTES) -> None:
        self._states: OrderedDict[str, State] = OrderedDict()
        self._lock, self._most_tabs, self._most_bytes = Lock(), most_tabs, most_bytes

    def __len__(self) -> int:
        return len(self._states)

    def get(self, name: str, *, in_use: bool = True) -> State | None:
        """A state that is not ``in_use``, as when its page is reloaded, is the next to go unless it is used again."""
        with self._lock:
            if name in self._states:
                self._states.move_to_end(name, last=in_use)
            return self._states.get(name)

    def put(self, state: State, name: str | None = None) -> str:
        """Keep a state, under a new name if none is given, and return the name."""
        name = name or secrets.token_urlsafe(16)
        with self._lock:
            self._states[name] = state
            self._states.move_to_end(name)
            while len(self._states) > 1 and self._is_full():
                self._states.popitem(last=False)
        return name

    def _is_full(self) -> bool:
        states = self._states.values()
        size = sum(state.size - state.piece.size for state in states)
        size += sum(piece.size for piece in {state.piece for state in states})
        return len(self._states) > self._most_tabs or size > self._most_bytes
