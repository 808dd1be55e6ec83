"""A browser tab of the dashboard, with no browser."""

import base64
import json

from plotly.io.json import to_json_plotly
from tonalgraph.dashboard import views

from tonalgraph.notation import musicxml as notation


class Tab:
    def __init__(self, controller, previous="", visitor=""):
        self.controller = controller
        self.frame = controller.act({"name": "start", "tab": previous}, visitor)

    def attempt(self, name, value=""):
        self.frame = self.controller.act({"name": name, "value": value, "tab": self.frame["tab"]})
        return self.frame.get("error")

    def do(self, name, value=""):
        assert self.attempt(name, value) is None
        return self

    def saved(self, name, value=""):
        download = self.do(name, value).frame["download"]
        return download["name"], base64.b64decode(download["content"])

    def drawn(self, slot):
        """A region as the browser gets it. Unlike the controller, this lets an error through."""
        return json.dumps(
            json.loads(to_json_plotly(views.regions(self.state)[slot].draw(self.state))), ensure_ascii=False
        )

    @property
    def state(self):
        return self.controller.tabs.get(self.frame["tab"])


def file(name, data):
    return {"name": name, "size": len(data), "content": base64.b64encode(data).decode()}


def score_file(score):
    return file("x.musicxml", notation.render(score))
