"""Verovio's own process."""

import re
from contextlib import closing

from music import chords

from tonalgraph.notation import musicxml, verovio

BARS = [f"bar-{number}" for number in range(1, 41)]
DOCUMENT = re.sub(
    rb'<measure number="(\d+)"',
    rb'\g<0> id="bar-\1"',
    musicxml.render(chords(" | ".join(["C3 E4 G4"] * 40), each=4)),
)


def test_the_last_line_is_told_first_and_is_not_drawn_if_unfinished():
    with closing(verovio.Job(DOCUMENT, {"pageWidth": 1200}, BARS, unfinished=True)) as job:
        last_line, pages = job.last_line(), job.pages()
    assert len(pages) > 1 and 30 < last_line < 40
    assert re.findall(r'id="(bar-\d+)"', b"".join(pages).decode()) == BARS[:last_line]


def test_a_crash_gives_no_pages():
    with closing(verovio.Job(b"\xff is not UTF-8", {}, BARS)) as job:
        assert (job.last_line(), job.pages()) == (None, [])


def test_a_stall_is_ended_and_gives_no_pages(monkeypatch):
    monkeypatch.setattr(verovio, "_PATIENCE", 0)
    monkeypatch.setattr(verovio, "_BYTES_A_SECOND", float("inf"))
    with closing(verovio.Job(DOCUMENT, {}, BARS)) as job:
        assert (job.last_line(), job.pages()) == (None, [])


def test_a_server_keeps_one_process_for_its_pages_and_replaces_it_after_a_crash(monkeypatch):
    def engraved(document, width=1200):
        with closing(verovio.Job(document, {"pageWidth": width, "xmlIdSeed": 1}, BARS)) as job:
            return job.last_line(), job.pages()

    alone, started, start = engraved(DOCUMENT), [], verovio.subprocess.Popen
    monkeypatch.setattr(verovio.subprocess, "Popen", lambda *a, **k: started.append(a) or start(*a, **k))
    monkeypatch.setattr(verovio, "_SPARE", verovio._Spare())
    verovio.keep_running()
    assert engraved(DOCUMENT, 2000) != alone == engraved(DOCUMENT) and len(started) == 1
    assert engraved(b"\xff") == (None, []) and engraved(DOCUMENT) == alone and len(started) == 2
    verovio._SPARE.put()
