"""The user's MuseScore file comes back whole, with our marks in it."""

import io
import zipfile
from dataclasses import replace

import pytest
from lxml import etree
from music import chords, pitch

import tonalgraph
from tonalgraph import writers
from tonalgraph.api.checking import review
from tonalgraph.model import Analysis, Cadence, Reading, Span
from tonalgraph.readers import parse_score
from tonalgraph.readers.analyses import in_score
from tonalgraph.theory import Key
from tonalgraph.writers import marked
from tonalgraph.writers.originals.musescore import erased

TIME = "<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>"
THEIRS = "<Harmony><harmonyType>1</harmonyType><name>{}</name></Harmony>"


def chord(names, value="whole"):
    notes = (
        f"<Note><pitch>{key}</pitch><tpc>{fifths + 14}</tpc></Note>"
        for key, fifths in map(pitch, names.split())
    )
    return f"\r\n  <Chord><durationType>{value}</durationType>{''.join(notes)}</Chord>"


def bar(*voices, attributes="", before=""):
    return f"<Measure{attributes}>{before}{''.join(f'<voice>{voice}</voice>' for voice in voices)}</Measure>"


def document(*staves, version="3.02", hidden=(), after=""):
    parts = "".join(f"<Part><Staff/>{'<show>0</show>' * (n in hidden)}</Part>" for n in range(len(staves)))
    music = "".join(f"<Staff id='{n}'>{bars}</Staff>" for n, bars in enumerate(staves, start=1))
    head = "<?xml version='1.0' encoding='UTF-8'?>\n<!-- a <Chord> of mine -->"
    return f'{head}<museScore version="{version}"><Score>{parts}{music}{after}</Score></museScore>'.encode()


UPPER = bar(TIME + chord("E4 G4")) + bar(chord("E4 A4"))
LOWER = bar(TIME + chord("C3")) + bar(chord("C3"))
TRIPLET = "<Tuplet><normalNotes>2</normalNotes><actualNotes>3</actualNotes></Tuplet>"
LATE = "<location><fractions>1/2</fractions></location>"
LOWEST_STAVES = {
    "long notes": LOWER,
    "a tuplet": bar(TIME + TRIPLET + 3 * chord("C3", "half") + "<endTuplet/>") + bar(chord("C3")),
    "a late entry": bar(TIME + chord("C3")) + bar(LATE + chord("C3", "half")),
    "an empty voice": bar(TIME + chord("C3")) + bar("", chord("C3")),
    "an empty bar": bar(TIME + chord("C3")) + bar(),
    "a repeat": bar(TIME + chord("C3")) + bar("<RepeatMeasure><duration>4/4</duration></RepeatMeasure>"),
    "a long rest": bar(TIME + chord("C3"))
    + bar(before="<multiMeasureRest>2</multiMeasureRest>")
    + bar(chord("C3")),
}


SPANS = [
    Span(0, Reading("C", "I")),
    Span(1.5, Reading("C", "V7")),
    Span(4, Reading("G", "ii"), pivot=Reading("C", "vi")),
    Span(7, Reading("G", "V65/V")),
]


def labelled(data, *spans):
    return Analysis.build(spans or SPANS, parse_score(data))


def places(analysis):
    return [(one.start, one.key, one.numeral, one.pivot) for one in analysis.chords]


def read_back(data):
    score = parse_score(data)
    found, unread = in_score.read(score, in_score.numeral_texts(score), Key.parse("F#"))
    assert not unread
    return places(found)


@pytest.mark.parametrize("version", ["3.02", "4.20", "4.60"])
@pytest.mark.parametrize("lowest", LOWEST_STAVES)
def test_labels_read_back_and_nothing_else_changes(lowest, version):
    data = document(UPPER, LOWEST_STAVES[lowest], version=version)
    analysis = labelled(data)
    written = writers.render(analysis, "mscx")
    assert read_back(written) == places(analysis)
    assert erased(written) == data
    assert (parse_score(written).notes == analysis.score.notes).all()
    assert writers.render(labelled(written), "mscx") == written
    assert (b"<harmonyInfo>" in written) == (version == "4.60")


def test_a_pickup_and_the_key_of_b_flat_minor():
    data = document(bar(TIME + chord("F3", "quarter"), attributes=" len='1/4'") + bar(chord("Bb2")))
    analysis = labelled(
        data, Span(0, Reading("bb", "V")), Span(1, Reading("bb", "i")), Span(2, Reading("b", "iiø7"))
    )
    assert read_back(writers.render(analysis, "mscx")) == places(analysis)


def test_labels_go_under_the_lowest_staff_that_is_shown():
    root = etree.fromstring(writers.render(labelled(document(UPPER, LOWER, hidden=[1])), "mscx"))
    assert root.xpath("//Staff[.//Harmony]/@id") == ["1"]


def test_their_numerals_are_kept_and_are_the_ones_that_are_marked():
    data = document(
        UPPER, bar(TIME + THEIRS.format("C: I") + chord("C3")) + bar(THEIRS.format("vi6") + chord("C3"))
    )
    written = writers.render(labelled(data), "mscx")
    assert erased(written) == data
    assert read_back(written) == [(0, "C", "I", None), (4, "C", "vi6", None)]


def test_text_stays_text_and_is_no_jump():
    cadences = (Cadence(0.0, "1", 0.0, "<b>&"), Cadence(4.0, "2", 0.0, "DC"))
    written = writers.render(replace(labelled(document(UPPER, LOWER)), cadences=cadences), "mscx")
    assert etree.fromstring(written).xpath("//StaffText/text/text()") == ["<b>&", "DC (deceptive)"]
    assert not parse_score(written).signs


def test_a_non_chord_tone_is_coloured_and_named():
    melody = bar(TIME + chord("E5", "quarter") + chord("D5", "quarter") + chord("C5", "half"))
    data = document(melody, bar(TIME + chord("C3 G3 E4")))
    written = writers.render(tonalgraph.analyze(parse_score(data)), "mscx", non_chord_tones=True)
    root = etree.fromstring(written)
    assert root.xpath("//Note[color]/pitch/text()") == ["74"]
    assert root.xpath("//Staff[@id='1']//StaffText/text/text()") == ["PT"]
    assert erased(written) == data


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_the_other_members_of_the_archive_stay_and_parts_lose_old_labels():
    data = document(UPPER, LOWER, version="4.20")
    members = {
        "score_style.mss": b"<museScore/>",
        "hymn.mscx": data,
        "Excerpts/bass/bass.mscx": data,
        "META-INF/container.xml": b'<container><rootfile full-path="hymn.mscx"/></container>',
    }
    labelled_data = writers.render(labelled(data), "mscx")
    analysis = labelled(zipped(members | {"Excerpts/bass/bass.mscx": labelled_data}))
    with zipfile.ZipFile(io.BytesIO(writers.render(analysis, "mscz"))) as archive:
        found = [(name, archive.read(name)) for name in archive.namelist()]
    assert found == list((members | {"hymn.mscx": labelled_data}).items())
    with pytest.raises(tonalgraph.InputError, match=r"write \.mscz instead"):
        writers.render(analysis, "mscx")


def test_check_writes_its_marks_beside_the_students_numerals(tmp_path):
    data = document(
        UPPER, bar(TIME + THEIRS.format("C: I") + chord("C3")) + bar(THEIRS.format("V7") + chord("C3"))
    )
    (path := tmp_path / "homework.mscx").write_bytes(data)
    written = marked.render(review(path), "mscx")
    root = etree.fromstring(written)
    assert root.xpath("//Harmony/name/text()") == ["C: I", "V7"]
    total, fault = root.xpath("//StaffText/text/text()")
    assert (total, fault[:3]) == ("Labels: 1 of 2", "1. ")
    assert root.xpath("//Note/color")
    assert erased(written) == data


def test_check_writes_the_labels_of_an_answer_and_reads_them_back(tmp_path):
    (path := tmp_path / "hymn.mscx").write_bytes(document(UPPER, LOWER))
    (answer := tmp_path / "answer.txt").write_text("m1 C: I\nm2 V7")
    written = marked.render(review(path, answer), "mscx")
    assert b"<name>[V7]</name>" in written
    assert read_back(written) == [(0, "C", "I", None), (4, "C", "V7", None)]


def test_a_folder_is_given_back_though_one_file_is_of_another_kind(tmp_path):
    (scores := tmp_path / "scores").mkdir()
    (scores / "hymn.mscx").write_bytes(document(UPPER, LOWER))
    (scores / "tune.abc").write_text("X:1\nM:4/4\nK:C\n[CEG]8|")
    summary = tonalgraph.analyze_corpus(scores, tmp_path / "out", format="mscz")
    assert [read_back(path.read_bytes())[0][0] for path in summary.written] == [0]
    assert len(summary.failures) == 1
    assert "tune.abc" in summary.failures[0]


def test_what_cannot_be_done_is_refused(tmp_path):
    with pytest.raises(tonalgraph.InputError, match=r"write \.musicxml instead"):
        tonalgraph.analyze(chords("C3 E4 G4")).write(tmp_path / "x.mscz")
    (path := tmp_path / "hymn.mscx").write_bytes(document(UPPER, LOWER))
    analysis = tonalgraph.analyze(path)
    with pytest.raises(tonalgraph.TonalgraphError, match=r"hymn\.mscx"):
        analysis.write(path)
    with pytest.raises(tonalgraph.UsageError, match="not for mscz"):
        analysis.write(tmp_path / "x.mscz", labels="lyrics")
    with pytest.raises(tonalgraph.InputError, match="MuseScore 2"):
        writers.render(
            labelled(document(f"<Measure>{TIME}{chord('C3')}</Measure>" * 2, version="2.06")), "mscx"
        )
    assert list(tmp_path.iterdir()) == [path]
