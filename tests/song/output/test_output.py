"""What is written, and the command."""

import json
import zipfile

import mido
import pytest
from lxml import etree
from music import voices
from song.band import arrange, labels, midi

from tonalgraph.errors import UsageError
from tonalgraph.readers import parse_score
from tonalgraph.song.analysis import analyze_song, parse_song
from tonalgraph.song.output.tables import tables

TABLES = ("bass", "harmony", "melody", "structure")


@pytest.fixture(scope="module")
def song():
    return parse_song(midi(arrange()), name="tune.mid")


@pytest.fixture
def file(tmp_path):
    (tmp_path / "tune.mid").write_bytes(midi(arrange()))
    return tmp_path / "tune.mid"


def test_chart(song):
    lines = [" ".join(line.split()) for line in song.render().decode().splitlines()]
    assert lines[:4] == ["tune", "C major, 4/4", "Melody: tune", "Bass: low"]
    assert lines[6:9] == ["Intro, bars 1-4", "| C | Am | F | G |", "I vi IV V"]


def test_json(song):
    found = json.loads(song.render("json"))
    assert found["format_version"] == 1
    assert found["chords"][1].items() >= {"start": 4, "end": 8, "chord": "A:min", "numeral": "vi"}.items()
    assert found["bars"][0].items() >= {"bar": 1, "melody": None, "bass": "low"}.items()
    assert found["sections"][0].items() >= {"bar": 1, "length": 4, "label": "i"}.items()


def test_mir_eval_reads_the_lab_file(song, tmp_path):
    mir_eval = pytest.importorskip("mir_eval")
    song.write(tmp_path / "tune.lab")
    times, names = mir_eval.io.load_labeled_intervals(str(tmp_path / "tune.lab"))
    assert (times[1].tolist(), names[:4]) == ([4, 8], labels()[:4])


def test_the_lead_sheet_has_the_melody_the_symbols_and_the_sections(song):
    sheet = song.render("musicxml")
    root, score = etree.fromstring(sheet), parse_score(sheet)
    assert score.notes[["onset", "pitch"]].tolist() == [(onset, key) for onset, _, key in arrange()["tune"]]
    assert [each.text for each in root.iter("root-step")] == [chord.chord[0] for chord in song.chords]
    assert [each.text for each in root.iter("rehearsal")][:2] == ["Intro", "A"]


def test_the_lead_sheet_changes_signature_with_the_key():
    sheet = parse_song(midi(arrange(lift_last=2))).render("musicxml")
    assert [bar.key_signature for bar in parse_score(sheet).bars] == [0] * 40 + [2] * 8


def test_midi_has_the_melody_and_the_bass(song, tmp_path):
    song.write(tmp_path / "lines.mid")
    tracks = mido.MidiFile(tmp_path / "lines.mid").tracks[1:]
    played = {track.name: [m.note for m in track if m.type == "note_on"] for track in tracks}
    assert played == {
        name: [n[2] for n in arrange()[own]] for name, own in (("Melody", "tune"), ("Bass", "low"))
    }


def test_tables_count_24ths_of_a_beat(song):
    rows = {name: table.decode().split() for name, table in tables(song).items()}
    assert rows["melody"][:2] == ["m,b,d,p,v,c,i", "4,12,12,64,90,1,1"]
    assert rows["bass"][:3] == ["m,b,d,p,v,c,i", "0,0,36,36,90,2,1", "0,36,12,36,90,2,1"]
    assert rows["harmony"][:3] == ["m,b,d,r,t,s", "0,0,96,0,0,145", "1,0,96,9,1,529"]
    assert rows["structure"][:2] == ["m,d,s", "0,4,0"]


def test_a_pickup_is_counted_from_a_full_bar():
    song = analyze_song(voices("G4:1 C5:4", "r:1 C3+E3+G3:4", pickup=1))
    assert tables(song)["melody"].decode().split()[1].startswith("0,72,24,67")


def test_csv_makes_four_files_or_one_archive(song, tmp_path):
    song.write(tmp_path / "x.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"x.{name}.csv" for name in TABLES]
    song.write(tmp_path / "x.zip")
    assert zipfile.ZipFile(tmp_path / "x.zip").read("bass.csv") == (tmp_path / "x.bass.csv").read_bytes()


def test_the_song_is_never_overwritten(file):
    before = file.read_bytes()
    with pytest.raises(UsageError, match="never overwritten"):
        analyze_song(file).write(file)
    assert file.read_bytes() == before


def test_names_stay_text():
    tracks = arrange()
    song = parse_song(midi({"<b>\x1b[31m": tracks.pop("tune"), **tracks}), name="a&<b>\x1b.mid")
    assert b"\x1b" not in song.render()
    assert etree.fromstring(song.render("musicxml")).findtext("work/work-title") == "a&<b>"


def test_the_command_prints_json(run, file, song):
    done = run("song", file, "--format", "json")
    assert (done.returncode, done.stderr, done.stdout) == (0, "", song.render("json").decode())


def test_a_folder_with_a_bad_file(run, file, tmp_path):
    (tmp_path / "kit.mid").write_bytes(midi({}))
    done = run("song", tmp_path, "--out-dir", tmp_path / "out", "--format", "csv")
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1 and "kit.mid" in done.stderr
    assert sorted(path.name for path in (tmp_path / "out").glob("[!.]*")) == [
        f"tune.{name}.csv" for name in TABLES
    ]


def test_an_unknown_extension_is_a_wrong_call(run, file):
    done = run("song", file, "-o", file.with_suffix(".pdf"))
    assert done.returncode == 2 and ".musicxml" in done.stderr


@pytest.mark.parametrize("method", ["graph", "jiang"])
def test_bars_have_their_printed_numbers_after_a_pickup(method):
    song = analyze_song(voices("G4:1" + " C5:4" * 4, "r:1" + " C3+E3+G3:4" * 4, pickup=1), method=method)
    found = json.loads(song.render("json"))
    assert [bar["bar"] for bar in found["bars"]] == [0, 1, 2, 3, 4]
    (section,) = found["sections"]
    assert section["bar"] + section["length"] - 1 == 4
    assert f", bars {section['bar']}-4\n" in song.render().decode()
