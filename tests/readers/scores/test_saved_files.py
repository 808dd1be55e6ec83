"""Files as people save them are read alike, and bad ones get one line with their name and the cause."""

import io
import random
import socket
import zipfile
from pathlib import Path

import pytest
from music import chords, musicxml, note_xml
from reading import heard

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import InputError, UsageError
from tonalgraph.notation.midi import score_bytes
from tonalgraph.readers import parse_analysis, parse_score, read_score
from tonalgraph.support import limits

HERE = Path(__file__).parent
TITLE = "Für Élise"
TEXT = musicxml(
    [note_xml("E5", 2) + note_xml("D#5", 2)], header=f"<movement-title>{TITLE}</movement-title>"
).decode()
PLAIN = TEXT.encode()


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\r\n{TEXT}'


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


CONTAINER = '<container><rootfiles><rootfile full-path="b.xml"/></rootfiles></container>'
SAVED = {
    "byte-order mark": declared("UTF-8").encode("utf-8-sig"),
    "blank line first": f"\r\n\n {declared('UTF-8')}".encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 that says UTF-8": declared("UTF-8").encode("utf-16"),
    "UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "UTF-8 that says UTF-16": declared("UTF-16").encode(),
    "Windows": declared("windows-1252").encode("cp1252"),
    "Windows that says UTF-8": declared("UTF-8").encode("cp1252"),
    "Mac, after a blank line": f"\n{declared('macintosh')}".encode("mac-roman"),
    "unknown encoding": declared("ANSI-ish").encode("cp1252"),
    "padded with zeros": PLAIN + bytes(9),
    "in a namespace": PLAIN.replace(b" version", b' xmlns="urn:musicxml" version'),
    "bad and repeated ids": PLAIN.replace(b"<note>", b'<note xml:id="1">'),
    "with a DTD": b'<!DOCTYPE score-partwise SYSTEM "partwise.dtd">' + PLAIN,
    "container": zipped({"a.xml": "<a/>", "META-INF/container.xml": CONTAINER, "b.xml": PLAIN}),
    "zipped on a Mac": zipped({"__MACOSX/x/._S.XML": "junk", "x/.DS_Store": "", "x/S.XML": PLAIN}),
    "stale container": zipped({"META-INF/container.xml": CONTAINER, "renamed.musicxml": PLAIN}),
    "zipped twice": zipped({"a.mxl": zipped({"a.xml": PLAIN})}),
}


@pytest.mark.parametrize("how", SAVED)
def test_musicxml_as_it_is_saved(how, tmp_path):
    (path := tmp_path / "SCORE.MID").write_bytes(SAVED[how])
    score = read_score(path)
    assert (heard(score), score.title, score.path) == ("E5 D#5", TITLE, path)


BAD = {
    "is empty": b" \n",
    "cut short": PLAIN[:-40],
    "archive is damaged or cut short": zipped({"a.xml": PLAIN})[:-30],
    "a PDF": b"%PDF-1.7\n",
    "a picture": b"\x89PNG\r\n",
    "a web page": b"\n<!DOCTYPE html><html><body>404<br></body></html>",
    "text, but not MusicXML": b"Dear Clara,\nthe score is attached.\n",
    "XML that begins with <svg>": b'<?xml version="1.0"?><!-- <mei> --><svg/>',
    "an analysis": b"Title: x\nm1 C: I\n",
    "holds no score": zipped({"a.txt": "hello"}),
    "holds 2 scores": zipped({"a.xml": PLAIN, "b.xml": PLAIN}),
    "office document": zipped({"[Content_Types].xml": "<a/>"}),
    "not the usual one": zipped({"a.xml": PLAIN}, zipfile.ZIP_BZIP2),
    "no pitched notes": musicxml([note_xml("r", 4)]),
    "nested more than 256": musicxml(["<a>" * 300 + "</a>" * 300]),
    "quarter notes in one bar": musicxml([note_xml("C4", 10**15)]),
    "MIDI file is cut short": score_bytes(chords("C4 E4 | D4 F4"))[:-9],
    "kern is cut short": b"**kern\n4c\n4d\n",
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_gets_its_name_and_the_cause(cause):
    with pytest.raises(InputError, match=f"^x.mxl: .*{cause.replace('an analysis', 'analysis')}"):
        parse_score(BAD[cause], name="x.mxl")


def test_the_command_prints_one_line_and_exits_with_1(run, tmp_path):
    (path := tmp_path / "x.krn").write_bytes(b"**kern\t**kern\n4c\t4e\n4d\n*-\t*-\n")
    done = run("analyze", path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "x.krn" in done.stderr and "line 3" in done.stderr


@pytest.mark.parametrize(
    ("limit", "most", "data", "cause"),
    [
        ("MAX_BYTES", 2000, zipped({"a.xml": PLAIN + b" " * 9000}), "bytes when unpacked"),
        ("MAX_ARCHIVE_FILES", 1, zipped({"a.xml": PLAIN, "b.txt": ""}), "files in the archive"),
        ("MAX_XML_NODES", 20, PLAIN, "XML nodes"),
        ("MAX_NOTES", 1, PLAIN, "notes"),
        ("MAX_BARS", 2, musicxml([note_xml("C4", 4)] * 3), "bars"),
        ("MAX_PARTS", 2, musicxml(*[[note_xml("C4", 4)]] * 3), "parts"),
        ("MAX_NOTES", 2, score_bytes(chords("C4 E4 G4")), "notes"),
        ("MAX_NOTES", 3, b"**kern\n4c 4e 4g 4b\n*-\n", "notes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(monkeypatch, limit, most, data, cause):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"too large: more than {most:,} {cause}"):
        parse_score(data)


def test_entities_are_not_expanded():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    with pytest.raises(InputError, match="entities"):
        parse_score(f'<!DOCTYPE a [<!ENTITY e0 "la">{levels}]>{TEXT.replace(TITLE, "&e10;")}'.encode())


def test_external_entities_are_not_read(tmp_path):
    (private := tmp_path / "diary.txt").write_text("private")
    document = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{private.as_uri()}">]>{TEXT.replace(TITLE, "&e;")}'
    assert parse_score(document.encode()).title == ""


def test_an_address_is_never_fetched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/x.xml"
        with pytest.raises(InputError, match="never fetched"):
            read_score(address)
        assert heard(parse_score(f'<!DOCTYPE a SYSTEM "{address}">{TEXT}'.encode())) == "E5 D#5"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_what_is_no_kind_of_score_is_a_wrong_call():
    with pytest.raises(UsageError, match="not int"):
        read_score(0)


@pytest.mark.parametrize("kind", ["romantext", "json", "dcml"])
def test_an_analysis_is_told_by_its_content(kind):
    analysis = tonalgraph.analyze(chords("C3 E4 G4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5"), method="thesis")
    again = parse_analysis(writers.render(analysis, kind), name="x.txt")
    assert [chord.label for chord in again.chords] == [chord.label for chord in analysis.chords]


def test_a_score_is_not_an_analysis():
    with pytest.raises(InputError, match="is it the score"):
        parse_analysis(PLAIN)


@pytest.mark.filterwarnings("ignore::tonalgraph.errors.ScoreWarning")
@pytest.mark.parametrize(
    ("name", "copies"),
    [
        ("musicxml", 80),
        ("mxl", 40),
        ("midi", 80),
        ("minuet.abc", 40),
        ("duet.mscx", 80),
        ("duet.krn", 40),
        ("duet.mei", 40),
    ],
)
def test_random_damage_gives_an_analysis_or_a_clear_error(name, copies):
    made = {
        "musicxml": PLAIN,
        "mxl": zipped({"a.xml": PLAIN}),
        "midi": score_bytes(chords("C3 E4 | G2 D4 | C3")),
    }
    data, chance, refused = made.get(name) or (HERE / name).read_bytes(), random.Random(name), 0
    for _ in range(copies):
        copy = bytearray(data)
        digits = [place for place, byte in enumerate(copy) if chr(byte).isdigit()]
        if digits and chance.random() < 0.5:
            place = chance.choice(digits)
            copy[place : place + 1] = chance.choice([b"0", b"-1", b"", b"99999999999", b"7"])
        else:
            place = chance.randrange(len(copy))
            copy[place : place + chance.choice([1, 1, 9, len(copy)])] = [chance.randrange(256)]
        try:
            assert tonalgraph.analyze(parse_score(bytes(copy), name=name)).chords
        except InputError as error:
            assert str(error).startswith(f"{name}: ") and "\n" not in str(error)
            refused += 1
    assert 0 < refused < copies
