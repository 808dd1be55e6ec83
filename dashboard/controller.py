"""What the server does for a browser: carry out an action, and draw a region."""

import base64
import hashlib
import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from tonalgraph.errors import TonalgraphError, collected_warnings, warn
from tonalgraph.notation.keys import key_strip
from tonalgraph.support.text import sentence

from . import views, widgets
from .state import Download, State
from .tabs import Tabs
from .uploads import MAX_UPLOAD
from .work import file
from .work.desk import SUFFIX, Desk

_LOST = "The server no longer had this tab open, so it has started afresh."
_FAILED = "Something went wrong, and your work is as it was. The server's log has the cause."
_log = logging.getLogger("tonalgraph.dashboard")


def _words(error: Exception) -> str:
    if isinstance(error, TonalgraphError):
        return str(error)[:600]
    _log.error("a request failed", exc_info=error)
    return _FAILED


def _frame(tab: str, state: State) -> dict[str, Any]:
    """What the browser needs after every action. A region is drawn again if its stamp is new."""
    analysis = state.analysis
    with suppress(TonalgraphError):  # the view itself will show the error
        analysis = getattr(views.VIEWS[state.view], "strip", attrgetter("analysis"))(state)
    stamps = {slot: region.stamp(state) for slot, region in views.regions(state).items()}
    panel = None if "side" in views.VIEWS[state.view].REGIONS else state.panel
    return {
        "tab": tab,
        "view": state.view,
        "title": state.piece.title,
        "stamps": {slot: hashlib.sha256(stamp.encode()).hexdigest()[:16] for slot, stamp in stamps.items()},
        "strip": key_strip(analysis, width=state.width),
        "length": state.score.end,
        "window": state.window,
        "selected": state.picked if state.chord else [0, 0],
        "time": state.time if panel == "review" and state.anchor is None else None,
        "keys": views.review.keys(state, panel),
        "changed": [
            [change.start, change.end] for change in state.changes or () if analysis is state.analysis
        ],
        "unsaved": state.kept != state.study.serial,
        "learning": state.is_learning,
        "largestUpload": MAX_UPLOAD,
    }


def _kept(state: State) -> State:
    """The state once its work is on the desk. Trying a method or a style is no work."""
    study = state.study
    if not (study.pins or state.saved or state.undo or state.tuned):
        return replace(state, kept=study.serial)
    if state.desk is None:
        return state
    try:
        saved = state.desk.write(file.dump(state), state.saved, state.piece.stem)
    except TonalgraphError as error:
        return replace(state, not_saved=str(error))
    return replace(state, saved=saved, kept=study.serial, offer=None, not_saved="")


class Controller:
    """Every tab starts from ``opening``, and goes its own way. Work is saved under ``folder``, if there is one."""

    def __init__(self, opening: State, tabs: Tabs | None = None, folder: Path | None = None) -> None:
        self.opening, self.tabs, self.folder = opening, Tabs() if tabs is None else tabs, folder

    def _fresh(self, visitor: str) -> State:
        desk = Desk.of(self.folder, visitor) if self.folder else None
        return replace(self.opening, desk=desk, offer=next(iter(desk.listing(1)), None) if desk else None)

    def act(self, action: Mapping[str, Any], visitor: str = "") -> dict[str, Any]:
        """Carry out ``{"tab", "name", "value", "width"}``, and return the tab's next frame.

        The action ``start`` opens a tab with a copy of the one that it names, if that is still kept.
        A new tab saves on the desk of the ``visitor``, which is the browser's secret.
        """
        name, tab = str(action.get("name")), str(action.get("tab"))
        state = self.tabs.get(tab, in_use=name != "start")
        news: dict[str, Any] = {"error": _LOST} if state is None and name != "start" else {}
        is_new, state = state is None or name == "start", state or self._fresh(visitor)
        try:
            # The width is rounded, so that a scroll bar or a small resize engraves nothing anew.
            state = replace(
                state, width=min(max(int(action.get("width", state.width)), 320), 2400) // 40 * 40
            )
            with collected_warnings() as told:
                outcome = state if is_new else views.ACTIONS[name](state, action.get("value"))
            if isinstance(outcome, Download):
                news["notice"] = " ".join(dict.fromkeys(map(sentence, told)))
            else:
                for message in told:
                    warn(message)
        except Exception as error:
            outcome, news = state, {"error": _words(error)}
        if isinstance(outcome, Download):
            content = base64.b64encode(outcome.data).decode()
            news["download"] = {"name": outcome.name, "type": outcome.media_type, "content": content}
            if outcome.name.endswith(SUFFIX):
                state = replace(state, kept=state.study.serial, not_saved="")
        else:
            is_new_work = outcome.study is not state.study and outcome.kept != outcome.study.serial
            is_new_model = outcome.own is not state.own and outcome.study is state.study
            outcome = _kept(outcome) if is_new_work or is_new_model or outcome.not_saved else outcome
            state, news["notice"] = replace(outcome, notice=""), outcome.notice
        return _frame(self.tabs.put(state, None if is_new else tab), state) | news

    def draw(self, tab: str, slot: str) -> Any:
        """The content of one of ``views.SLOTS``."""
        state = self.tabs.get(tab)
        try:
            if state is None:
                raise TonalgraphError("The server no longer has this tab's work; reload the page.")
            return views.regions(state)[slot].draw(state)
        except Exception as error:
            return {"error": _words(error)} if slot == "sheet" else widgets.problem(_words(error))
