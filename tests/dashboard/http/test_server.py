import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
from music import chords

from tonalgraph import reduce
from tonalgraph.notation import musicxml
from tonalgraph.reduction import LEVELS

pytest.importorskip("flask", reason="needs the extra 'serve'")
pytest.importorskip("waitress", reason="needs the extra 'serve'")

CADENCE = chords("C3 G3 E4 C5 | F3 A3 F4 C5 | G2 G3 D4 B4 | C3 G3 E4 C5")


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    models = tmp_path_factory.mktemp("models")
    command = [sys.executable, "-m", "tonalgraph", "serve", "--port", "0", "--models", models]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            line = server.stderr.readline()
            assert line.startswith("Serving on http://127.0.0.1:")
            yield int(line.split()[2].rpartition(":")[2])
        finally:
            server.terminate()


def send(port, path, body=None, *, method="POST", headers=None):
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    try:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def test_twenty_requests_at_once_each_get_their_own_answer(port):
    scores = [CADENCE.transposed(fifths=(7 * step + 5) % 12 - 5, semitones=step) for step in range(-5, 15)]
    levels = (list(LEVELS) * 7)[:20]
    with ThreadPoolExecutor(20) as pool:
        answers = list(
            pool.map(
                lambda s, level: send(port, f"/simple?level={level}", musicxml.render(s)), scores, levels
            )
        )
    assert answers == [
        (200, reduce(s, level=level).render()) for s, level in zip(scores, levels, strict=True)
    ]
    assert len(set(answers)) == 20


def test_of_many_that_save_one_name_at_once_one_succeeds(port):
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda _: send(port, "/simple?modelName=one", musicxml.render(CADENCE)), range(8))
    assert sorted(status for status, _ in answers) == [200] + [409] * 7


def test_a_huge_body_is_refused_before_it_is_sent(port):
    status, body = send(port, "/simple", headers={"Content-Length": str(2**31)})
    assert status == 413 and "too large" in json.loads(body)["error"]


def test_the_whole_app_is_guarded(port):
    assert send(port, "/", method="GET")[0] == 200
    status, body = send(port, "/", method="GET", headers={"Host": "other.example"})
    assert status == 403 and "--allow-host" in json.loads(body)["error"]


def test_a_busy_port_is_one_line(port, run):
    done = run("serve", "--port", port, timeout=120)
    assert (done.returncode, done.stderr) == (
        1,
        f"tonalgraph: port {port} is in use; choose another with --port\n",
    )
