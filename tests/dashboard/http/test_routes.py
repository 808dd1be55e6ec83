import io
import json
import re
import threading
from dataclasses import replace

import pytest
from music import voices

import tonalgraph
from tonalgraph import learn_reduction, readers, reduce, writers
from tonalgraph.notation import musicxml
from tonalgraph.reduction import MARKINGS
from tonalgraph.writers import mxl

flask = pytest.importorskip("flask", reason="needs the extra 'serve'")

from tonalgraph.dashboard.http import add_routes, create_app, routes  # noqa: E402

CHORALE = tonalgraph.example("chorale")
TEXT = CHORALE.read_text(encoding="utf-8")


@pytest.fixture
def client(tmp_path):
    return create_app(models=tmp_path / "models").test_client()


@pytest.fixture(scope="module")
def outer_voices():
    return reduce(CHORALE, threshold=99).render().decode()


def upload(text, name="score.musicxml"):
    return io.BytesIO(text if isinstance(text, bytes) else text.encode()), name


def refusal(response):
    return response.status_code, response.json["error"]


def test_every_way_of_sending_gives_the_same_reduction(client):
    settings = {"threshold": 5, "Occurrence": 0, "StrongBeatsDivision": 0.5, "level": "easy"}
    expected = reduce(CHORALE, threshold=5, without=["Occurrence"], division=0.5, level="easy").render()
    assert expected != reduce(CHORALE, level="easy").render()
    for sent in (
        {"json": {"targetXml": TEXT, **settings}},
        {"data": json.dumps({"targetXml": TEXT, **settings})},
        {"data": {"targetXml": TEXT, **settings}},
        {"data": {"targetXml": TEXT, **settings}, "content_type": "multipart/form-data"},
        {"data": {"targetXml": upload(mxl.pack(TEXT.encode()), "a.mxl"), **settings}},
        {"query_string": {"targetXml": TEXT, **settings}},
        {"query_string": settings, "data": TEXT, "content_type": "application/x-www-form-urlencoded"},
    ):
        response = client.post("/simple", **sent)
        assert (response.status_code, response.data) == (200, expected)
        assert "musicxml" in response.mimetype


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1"])
def test_text_is_not_decoded_twice(client, encoding):
    document = musicxml.render(voices("C5:4")).decode().replace("UTF-8", encoding)
    document = document.replace(
        "<identification>", "<work><work-title>Été</work-title></work><identification>"
    )
    assert "Été" in client.post("/simple", json={"targetXml": document}).text


def test_a_learned_model_is_stored_and_loaded(client, outer_voices):
    model = learn_reduction([(CHORALE, readers.parse_score(outer_voices.encode()))] * 2)
    expected = reduce(CHORALE, model=model).render()
    assert expected != reduce(CHORALE).render()
    scores, reductions = [TEXT] * 2, [outer_voices] * 2
    for sent in (
        {
            "json": {
                "targetXml": TEXT,
                "sampleInXml": scores,
                "sampleOutXml": reductions,
                **dict.fromkeys(MARKINGS, 1),
            }
        },
        {
            "data": {
                "targetXml": TEXT,
                "sampleInXml[]": list(map(upload, scores)),
                "sampleOutXml": json.dumps(reductions),
            }
        },
    ):
        learned = client.post("/learn", **sent)
        loaded = client.post("/load", json={"targetXml": TEXT, "modelFile": learned.headers["X-Model-Name"]})
        assert learned.data == loaded.data == expected


def test_a_model_is_replaced_only_when_asked(client):
    def load():
        return client.post("/load", json={"targetXml": TEXT, "modelFile": "mine.json"}).data

    first = client.post("/simple", json={"targetXml": TEXT, "modelName": "mine", "threshold": 99})
    assert client.post("/simple", json={"targetXml": TEXT, "modelName": "mine"}).status_code == 409
    assert (
        client.post("/simple", json={"targetXml": "<", "modelName": "mine", "overwrite": 1}).status_code
        == 400
    )
    assert load() == first.data
    second = client.post("/simple", json={"targetXml": TEXT, "modelName": "mine", "overwrite": True})
    assert load() == second.data != first.data


@pytest.mark.parametrize(
    "name", ["../outside", "..\\outside", "{tmp}/outside", "a/b", "..", ".a", "a\0", "nul", "link"]
)
def test_a_name_cannot_reach_outside_the_folder(client, tmp_path, name):
    (outside := tmp_path / "outside.json").write_text("mine")
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "link.json").symlink_to(outside)
    name = name.format(tmp=tmp_path)
    for route, fields in (("/simple", {"modelName": name, "overwrite": 1}), ("/load", {"modelFile": name})):
        status, message = refusal(client.post(route, json={"targetXml": TEXT, **fields}))
        assert status == 400 and ("model's name" in message or "link" in message)
    assert outside.read_text() == "mine" and len(list(tmp_path.rglob("*"))) == 3


@pytest.mark.parametrize("route", ["/simple", "/analyze"])
@pytest.mark.parametrize("place", [str(CHORALE), CHORALE.as_uri(), f"{CHORALE}\n{CHORALE}"])
def test_a_score_is_never_a_path(client, route, place):
    assert client.post(route, json={"targetXml": place}).status_code == 400
    assert client.post(route, data={"targetXml": upload(place, place[:200].split()[0])}).status_code == 400


@pytest.mark.parametrize("format", [name for name in writers.FORMATS if name not in writers.ORIGINALS])
def test_analyze_returns_each_format(client, format):
    response = client.post("/analyze", data={"score": upload(TEXT), "format": format})
    assert response.mimetype == writers.FORMATS[format].media_type
    assert response.data == writers.render(tonalgraph.analyze(readers.parse_score(TEXT.encode())), format)


def test_analyze_gives_back_only_a_file_of_the_same_kind(client):
    kern = "**kern\n*M4/4\n1C 1e 1g\n*-\n"
    assert client.post("/analyze", data={"score": upload(kern), "format": "kern"}).data.startswith(b"**harm")
    assert client.post("/analyze", data={"score": upload(kern), "format": "mscz"}).status_code == 400


def test_analyze_takes_pins(client):
    assert "e: III" in client.post("/analyze", json={"score": TEXT, "pin": ["m1 b1 e: III"]}).text


@pytest.mark.parametrize(
    ("route", "fields", "status", "cause"),
    [
        ("/simple", {"targetXml": None}, 400, "targetXml is missing"),
        ("/simple", {"targetXml": "<html/>"}, 400, "targetXml: "),
        ("/simple", {"targetXml": [TEXT, TEXT]}, 400, "given 2 times"),
        ("/simple", {"targetXml": {"path": "x"}}, 400, "must be text"),
        ("/simple", {"BassLine": 2}, 400, "BassLine must be 0 or 1"),
        ("/simple", {"Bassline": 1}, 400, "did you mean BassLine?"),
        ("/simple", {"threshold": "nan"}, 400, "threshold must be a number"),
        ("/simple", {"StrongBeatsDivision": 3}, 400, "StrongBeatsDivision"),
        ("/simple", {"level": "\ud800"}, 400, "level must be one of"),
        ("/learn", {"sampleInXml": [TEXT]}, 400, "sampleOutXml is missing"),
        ("/learn", {"sampleInXml": [TEXT] * 2, "sampleOutXml": [TEXT]}, 400, "must pair up"),
        ("/learn", {"sampleInXml": [TEXT] * 51}, 400, "the limit is 50"),
        ("/load", {}, 400, "modelFile is missing"),
        ("/load", {"modelFile": "other"}, 404, "no model named 'other'"),
        ("/analyze", {"format": "docx"}, 400, "format"),
        ("/analyze", {"weights": "x.toml"}, 400, "no parameter named 'weights'"),
        ("/analyze", {"pin": "m900 G:"}, 400, "900"),
        ("/elsewhere", {}, 404, "no such route"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_names_its_cause(client, route, fields, status, cause):
    found, message = refusal(client.post(route, json={"targetXml": TEXT} | fields))
    assert found == status and cause in message


@pytest.mark.parametrize("body", ["{", "[]", "[" * 5000], ids=["cut", "array", "deep"])
def test_bad_json_is_named(client, body):
    status, message = refusal(client.post("/simple", data=body, content_type="application/json"))
    assert status == 400 and "JSON" in message


@pytest.mark.parametrize("kind", ["application/json", "application/xml", "multipart/form-data; boundary=x"])
def test_a_request_over_the_limit_gets_413(client, kind):
    status, message = refusal(client.post("/simple", data=bytes(routes.MAX_REQUEST + 1), content_type=kind))
    assert status == 413 and "32 MB" in message


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "studio:8000"}, 200),
    ],
)
def test_pages_of_other_sites_are_refused_in_any_app(headers, status, tmp_path):
    app = flask.Flask("host")
    app.get("/<path:page>")(lambda page: page)
    add_routes(app, models=tmp_path, allowed_hosts=["Studio"])
    assert app.test_client().post("/analyze", data=TEXT, headers=headers).status_code == status
    assert app.test_client().get("/own").text == "own"
    assert refusal(app.test_client().get("/analyze")) == (405, "/analyze takes POST, not GET")


def test_a_request_that_hangs_is_given_up(tmp_path, monkeypatch):
    client, released = create_app(models=tmp_path, time_limit=0.3).test_client(), threading.Event()
    monkeypatch.setattr(routes.Analyzer, "analyze", lambda *_, **__: released.wait(30))
    late = client.post("/analyze", data=TEXT)
    released.set()
    assert refusal(late) == (503, "the request took longer than the time limit of 0.3 s")


def test_the_parameters_of_the_reports_appendix_are_taken(client, outer_voices):
    sent = dict.fromkeys(list(MARKINGS)[:11], 1) | {"StrongBeatsDivision": 0.5, "targetXml": TEXT, "epoch": 2}
    sent |= {"PitchClassStatisticsBefore": 1, "PitchClassStatisticsAfter": 2, "level": "plain"}
    settings = {"division": 0.5, "window": (1, 2)}
    simple = client.post("/simple", json=sent | {"threshold": 6}).data
    assert simple == reduce(CHORALE, level="plain", threshold=6, **settings).render()
    assert simple != reduce(CHORALE, level="plain", threshold=6, division=0.5).render()
    sent |= {"sampleInXml": [TEXT], "sampleOutXml": [outer_voices]}
    model = learn_reduction([(CHORALE, readers.parse_score(outer_voices.encode()))], epochs=2, **settings)
    assert client.post("/learn", json=sent).data == reduce(CHORALE, level="plain", model=model).render()
    for name in ("epoch", "PitchClassStatisticsAfter"):
        status, message = refusal(client.post("/learn", json=sent | {name: 1.5}))
        assert status == 400 and message.startswith(f"{name} must be a whole number")


@pytest.mark.filterwarnings("ignore::tonalgraph.ScoreWarning")
def test_an_answer_carries_its_warnings(client):
    tune = "X:1\nL:1/4\nK:C\nCEGc|BGDG|C4|\n"
    told = ["No time signature is given, so 4/4 is assumed."]
    assert client.post("/analyze?format=json", data=tune).json["warnings"] == told
    for route in ("/analyze", "/simple"):
        assert json.loads(client.post(route, data=tune).headers["X-Warnings"]) == told
    assert "X-Warnings" not in client.post("/analyze", data=TEXT).headers


@pytest.mark.parametrize(
    "asked", ["analyze?labels=symbols", "analyze?format=csv&nonChordTones=1", "simple?format=midi&numerals=1"]
)
def test_an_option_that_the_format_cannot_follow_is_refused(client, asked):
    answer = client.post(f"/{asked}", data=tonalgraph.example().read_bytes())
    assert answer.status_code == 400 and re.search("is for|can show neither", answer.json["error"])


@pytest.mark.parametrize("route", ["analyze", "check", "simple"])
def test_a_pdf_tells_of_the_letters_that_no_font_has(client, route):
    score = replace(voices("E4:4 | D4 | C4", "C3:4 | G2 | C3"), title="Air \u0378")
    response = client.post(f"/{route}?format=pdf", data=musicxml.render(score))
    assert "installed font has" in response.headers["X-Warnings"]
