"""A program that adds one line to the options, and prints what the method is then given, by every way in."""

import base64
import importlib.util
import json
import sys
from pathlib import Path

from click.testing import CliRunner

LINE = (
    '    pace: Annotated[str, Option("How fast.", "usual", ("slow", "usual", "fast"), methods=("ashes",))]\n'
)


def declare():
    spec = importlib.util.find_spec("tonalgraph.api.options")
    options = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    exec(Path(spec.origin).read_text("utf-8").replace("# fmt: on", LINE), vars(options))


def main(score):
    from tonalgraph.dashboard import http
    from tonalgraph.dashboard.work import file

    import tonalgraph
    from tonalgraph import cli
    from tonalgraph.methods.classic import ashes

    given, found, released = [], {}, ashes.analyze

    def analyze(score, *, pace="usual", **others):
        given.append(pace)
        return released(score, **others)

    def note(way):
        found[way] = sorted(set(given))
        given.clear()

    def command(*words):
        result = CliRunner().invoke(cli.group, [*words, "--method", "ashes"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    ashes.analyze = analyze
    answer, fast = str(Path(score).with_suffix(".rntxt")), {"method": "ashes", "pace": "fast"}
    calls = {name: [score] for name in ("analyze", "check", "exercise", "levels", "reduce", "report")}
    calls |= {"mark": [score, answer], "compare": [score, [answer]], "search": ["V I", score]}
    calls |= {"evaluate": [Path(score).parent], "analyze_corpus": [score, "all"]}
    calls |= {"learn_reduction": [[(score, tonalgraph.reduce(score, level="easy").score)]]}
    for name, arguments in calls.items():
        getattr(tonalgraph, name)(*arguments, **fast)
        note(f"function {name}")
        getattr(tonalgraph.Analyzer(**fast), name)(*arguments)
        note(f"method {name}")

    for name in ("analyze", "check", "compare", "evaluate", "reduce", "report", "search"):
        command(name, *map(str, calls[name][: 1 + (name == "search")]), "--pace", "fast")
        note(f"command {name}")
    paces = ("slow", "slow", "fast")
    runs = [command("analyze", score, "--out-dir", "out", "--resume", "--pace", pace) for pace in paces]
    assert ["done already" in run.output for run in runs] == [False, True, False]
    given.clear()

    apps = []
    http.serve = lambda app, **_: apps.append(app)
    command("dashboard", score, "--no-save", "--models", "models", "--pace", "fast")
    note("dashboard")
    client = apps[0].test_client()
    tab = client.post("/_act", json={"name": "start"}).json["tab"]
    saved = client.post("/_act", json={"name": "download-work", "tab": tab}).json["download"]["content"]
    file.parse(base64.b64decode(saved), "x.tonalgraph")
    note("saved work")

    routes = {"analyze": {}, "simple": {"modelName": "kept"}, "load": {"modelFile": "kept"}}
    routes["learn"] = {"sampleInXml": Path(score).read_text("utf-8"), "epoch": 1}
    routes["learn"]["sampleOutXml"] = tonalgraph.reduce(score, level="easy").render().decode()
    for name, sent in routes.items():
        response = client.post(f"/{name}", json={"targetXml": Path(score).read_text("utf-8"), **fast, **sent})
        assert response.status_code == 200, response.text
        note(f"route {name}")
    print(json.dumps(found))


if __name__ == "__main__":
    declare()
    main(sys.argv[1])
