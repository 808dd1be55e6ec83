"""Agreement on suspensions, pedal points and phrases, in ``compare`` and ``evaluate``."""

import json
import runpy
from dataclasses import replace

import pytest
from music import SHARED, chords, needs_shared

import tonalgraph
from tonalgraph import writers
from tonalgraph.learning.agreement.stretches import tallies
from tonalgraph.readers import parse_analysis

REFERENCE = "C.I{ V(4) V} I[I{ IV] I}"


def table(labels):
    """A DCML table with a label on each quarter note."""
    rows = [f"{index // 4 + 1}\t{index % 4}/4\t{label}" for index, label in enumerate(labels.split())]
    return "\n".join(["mn\tmn_onset\tlabel", *rows]).encode()


def tallied(reference, other, end=8):
    return tallies(parse_analysis(table(reference)), parse_analysis(table(other)), end=end)


def test_stretches_agree_by_their_overlap_and_phrases_within_a_quarter_note():
    found = tallied(REFERENCE, "C.I{ V(4) V(4) I}{ IV I IV I}")
    assert found == {"suspensions": (1, 2, 1), "pedals": (0, 0, 2), "phrases": (1, 2, 2)}
    assert found["suspensions"].figures()["f1"] == 0.667


def test_one_arrival_matches_only_one():
    assert tallied("C.I V} I} V", "C.I V} I V")["phrases"] == (1, 1, 2)


def test_a_table_without_pedals_has_none_but_one_without_braces_says_nothing_of_phrases():
    assert tallied("C.I V", REFERENCE).keys() == {"suspensions", "pedals"}
    assert tallies(parse_analysis(b"m1 C: I b2 V"), parse_analysis(table(REFERENCE)), end=8) == {}


def test_nothing_counts_after_the_reference_ends():
    assert tallied("C.I V(4)", "C.I V(4) V(4) V(4) V(4) I", end=4)["suspensions"] == (3, 3, 3)


def test_the_commands_give_the_figures(run, tmp_path):
    score = chords("C3 E4 G4 | G2 C4 D4 | G2 B3 D4 | C3 E4 G4 | C3 F4 A4 | C3 E4 G4", each=1)
    tonalgraph.analyze(score).write(tmp_path / "x.musicxml")
    (tmp_path / "x.tsv").write_bytes(table(REFERENCE))
    (tmp_path / "y.tsv").write_bytes(table("C.I{ V(4) V(4) I IV I}"))
    (tmp_path / "index.tsv").write_text("score\tanalysis\nx.musicxml\tx.tsv\n")
    lines = run("compare", "x.musicxml", "x.tsv", "y.tsv", cwd=tmp_path).stdout.splitlines()
    assert "y.tsv suspensions 0.50 1.00 0.67 1 2 1" in [" ".join(line.split()) for line in lines]
    compared = tonalgraph.compare(tmp_path / "x.musicxml", [tmp_path / "x.tsv"])
    evaluated = tonalgraph.evaluate(tmp_path)["findings"]
    assert evaluated == compared.findings[0] == compared.document()["analyses"][0]["findings"]
    assert [figures["reference"] for figures in evaluated.values()] == [1, 2, 2]


@needs_shared
def test_the_figures_are_those_of_the_independent_scorer(monkeypatch):
    monkeypatch.syspath_prepend(SHARED / "tools")
    scorer = runpy.run_path(str(SHARED / "tools/agree_dcml.py"))
    path = SHARED / "dcml/mozart_piano_sonatas/harmonies/K279-1.harmonies.tsv"
    reference = tonalgraph.read_analysis(path)
    late = replace(
        reference,
        suspensions=tuple(replace(each, end=each.end + 0.75) for each in reference.suspensions[::2]),
        pedals=tuple(replace(each, start=each.start - 1) for each in reference.pedals),
        phrases=tuple(replace(p, arrival=p.arrival - i % 3) for i, p in enumerate(reference.phrases)),
    )
    theirs = scorer["findings"](scorer["rows"](path), json.loads(writers.render(late, "json")))
    for kind, tally in tallies(reference, late, end=reference.bars.end).items():
        counted = theirs[kind[:-1]]
        assert (tally.matched, tally.found + tally.reference) == pytest.approx(
            (counted["hit"], counted["all"])
        )
