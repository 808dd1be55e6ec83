import shutil
from dataclasses import replace

import pytest
from lxml import etree
from music import voices

import tonalgraph
from tonalgraph import readers, reduce
from tonalgraph.errors import UsageError
from tonalgraph.model import BarMap, Metre, Tempo, WrittenBar

CHORALE = tonalgraph.example("chorale")


def test_bars_metres_keys_repeats_and_tempos_are_the_originals():
    import music21

    bars = [
        WrittenBar("0", 1, Metre(3, 4), 2),
        WrittenBar("1", 0, Metre(3, 4), 2, repeat_start=True),
        WrittenBar("2", 0, Metre(3, 4), 2, repeat_end=True, ending="1"),
        WrittenBar("3", 0, Metre(3, 4), 2, ending="2"),
        WrittenBar("4", 0, Metre(6, 8), -1),
    ]
    score = voices("A4 D5:1/3 E5 F#5 A5:3 G5:2 F#5:3 F5", "r:1 F#4:3 E4 A4 A4", "r:1 D3:3 A2 D3 D3")
    score = replace(
        score, bars=BarMap.build(bars), tempos=(Tempo(0, 96, "Andante <&>"), Tempo(10, 60, "Lento"))
    )
    document = reduce(score).render()
    written = readers.parse_score(document)
    assert (written.bars, written.tempos) == (score.bars, score.tempos)
    stream = music21.converter.parseData(document.decode(), format="musicxml")
    assert [staff.highestTime for staff in stream.parts] == [13, 13]
    assert sum(bool(note.duration.tuplets) for note in stream.parts[0].recurse().notes) == 3


@pytest.mark.parametrize("numerals", [False, True])
@pytest.mark.parametrize("tones", [False, True])
def test_numerals_and_colours_come_only_on_request(numerals, tones):
    root = etree.fromstring(reduce(CHORALE).render(numerals=numerals, non_chord_tones=tones))
    assert (bool(root.xpath("//numeral")), bool(root.xpath("//note[@color]"))) == (numerals, tones)


@pytest.mark.parametrize(("line", "staff"), [("C5 D5 E5 F5", "1"), ("C2 D2 E2 F2", "2")])
def test_a_silent_hand_still_has_its_staff(line, staff):
    root = etree.fromstring(reduce(voices(line)).render(numerals=True))
    assert (root.findtext(".//staves"), set(root.xpath("//note[pitch]/staff/text()"))) == ("2", {staff})


def test_a_chord_has_one_fermata():
    notes = reduce(CHORALE).score.notes
    places = notes[notes["fermata"]][["onset", "staff"]].tolist()
    assert places and len(places) == len(set(places))


@pytest.mark.parametrize("name", ["a.musicxml", "a.XML", "a.mxl", "a.mid"])
def test_each_format_holds_the_same_keys(name, tmp_path):
    reduction = reduce(CHORALE)
    reduction.write(tmp_path / name)
    assert (
        readers.read_score(tmp_path / name).notes["pitch"].tolist() == reduction.score.notes["pitch"].tolist()
    )


def test_a_ready_analysis_gives_its_numerals():
    analysis = tonalgraph.analyze(CHORALE, pins=["m1 b1 e: III"])
    assert b"III" in reduce(analysis).render(numerals=True)
    with pytest.raises(UsageError, match="has no score"):
        reduce(replace(analysis, score=None))


def test_the_original_is_never_overwritten(tmp_path):
    original = shutil.copy(CHORALE, tmp_path)
    with pytest.raises(UsageError, match="also an input"):
        reduce(original).write(original)


def test_the_command_learns_saves_and_loads(run, tmp_path):
    reduce(CHORALE, threshold=99).write(tmp_path / "outer.mxl")
    learn = ("reduce", "--learn", CHORALE, "outer.mxl", "--save-model", "outer.json")
    assert run(*learn, CHORALE, "-o", "learned.musicxml", cwd=tmp_path).returncode == 0
    loaded = run("reduce", CHORALE, "--model", "outer.json", cwd=tmp_path)
    assert loaded.stdout == (tmp_path / "learned.musicxml").read_text() != reduce(CHORALE).render().decode()
    again = run(*learn, cwd=tmp_path)
    assert again.returncode == 2 and "--overwrite" in again.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["missing.mxl"], 1, "missing.mxl"),
        ([CHORALE, "-o", "a.docx"], 2, "extension"),
        ([], 2, "give a SCORE"),
    ],
)
def test_the_command_fails_in_one_line(run, tmp_path, arguments, status, cause):
    done = run("reduce", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert cause in done.stderr
