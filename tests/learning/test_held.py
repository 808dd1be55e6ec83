"""``tonalgraph train --method suspensions``."""

import shutil
from dataclasses import replace

from music import voices

import tonalgraph

SUSPENSION = ("C5:6 B4:2 | C5:4", "G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:4 | G2 | C3")
PEDAL = ("E5:4 | F5 | F5 | E5", "C5:4 | C5 | D5 | C5", "G4:4 | A4 | G4+B4 | G4", "C3:16")


def write_corpus(folder):
    """This analyst writes a prepared suspension and a pedal, but not the appoggiatura of the sonatina."""
    analyses = {
        "suspension": tonalgraph.analyze(voices(*SUSPENSION)),
        "pedal": tonalgraph.analyze(voices(*PEDAL)),
        "sonatina": replace(tonalgraph.analyze(tonalgraph.example("sonatina")), suspensions=()),
    }
    for name, analysis in analyses.items():
        analysis.write(folder / f"{name}.musicxml")
        analysis.write(folder / f"{name}.harmonies.tsv")
    rows = (f"{name}.musicxml\t{name}.harmonies.tsv\n" for name in analyses)
    (folder / "index.tsv").write_text("score\tanalysis\n" + "".join(rows))


def test_weights_learn_which_suspensions_an_analyst_writes(run, tmp_path):
    write_corpus(tmp_path)
    mine, sonatina = tmp_path / "mine.npz", tonalgraph.example("sonatina")
    assert run("train", tmp_path, "--method", "suspensions", "-o", mine).returncode == 0
    assert tonalgraph.analyze(sonatina).suspensions
    assert not tonalgraph.analyze(sonatina, suspension_weights=mine).suspensions
    assert tonalgraph.analyze(voices(*SUSPENSION), suspension_weights=mine).suspensions[0].confidence > 0.9


def test_references_without_suspensions_or_pedals_teach_nothing(run, tmp_path):
    for suffix in (".musicxml", ".rntxt"):
        shutil.copy(tonalgraph.example().with_suffix(suffix), tmp_path)
    done = run("train", tmp_path, "--method", "suspensions", "-o", tmp_path / "mine.npz")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "it needs DCML tables" in done.stderr


def test_weights_of_another_kind_are_refused_in_one_line(run):
    done = run("analyze", tonalgraph.example(), "--suspension-weights", tonalgraph.example("sonatina"))
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "sonatina.musicxml" in done.stderr
