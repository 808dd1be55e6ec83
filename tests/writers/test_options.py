"""An option of writing either changes the file or is refused."""

import pytest
from music import voices

import tonalgraph
from tonalgraph import writers

ASKED = {"labels": "symbols", "non_chord_tones": True, "blank": True, "bars": "2", "paper": "letter"}
ASKED |= {"level": "keys", "seconds": True}


@pytest.fixture(scope="module")
def analysis():
    lines = "E5:1 D5 C5:2 | B4:4 | C5", "G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:4 | G2 | C3"
    found = tonalgraph.analyze(voices(*lines))
    assert found.non_chord_tones
    return found


@pytest.mark.parametrize("format", [name for name in writers.FORMATS if name not in writers.ORIGINALS])
def test_every_option_applies_or_is_refused(analysis, format):
    plain = writers.render(analysis, format)
    for name, value in ASKED.items():
        try:
            changed = writers.render(analysis, format, **{name: value}) != plain
        except tonalgraph.UsageError as error:
            assert format in str(error)
        else:
            assert changed or (format, name) == ("json", "non_chord_tones"), name  # it always has them


@pytest.mark.parametrize(
    "command",
    [
        "analyze --symbols",
        "analyze --format csv --non-chord-tones",
        "analyze --level keys --non-chord-tones",
        "analyze -o x.html --paper letter",
        "analyze --out-dir out --lyrics",
        "analyze -o x.svg --lyrics",
        "check -o x.html --paper letter",
        "reduce -o x.mid --numerals",
        "reduce -o x.musicxml --paper letter",
    ],
)
def test_a_command_refuses_an_option_that_its_file_cannot_follow(run, tmp_path, command):
    done = run(*command.split(), tonalgraph.example(), cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])


def test_a_worksheet_and_its_answers_share_a_folder(tmp_path):
    def written(**options):
        done = tonalgraph.analyze_corpus(
            tonalgraph.example(), tmp_path, format="svg", bars="1", resume=True, **options
        )
        return [path.name for path in done.written]

    assert (written(), written(blank=True)) == (["chorale.svg"], ["chorale.worksheet.svg"])
    assert written() == written(blank=True) == []
