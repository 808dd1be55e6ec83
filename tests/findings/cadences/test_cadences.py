import json
from dataclasses import replace

import pytest
from music import chords

import tonalgraph
from tonalgraph import InputError
from tonalgraph.findings.cadences import weights as cadence_weights
from tonalgraph.findings.enrich import enrich
from tonalgraph.learning import cadences
from tonalgraph.learning.corpus import pieces
from tonalgraph.model import Cadence

OPENING = "C3 G3 E4 C5 | F3 A3 F4 C5 | "
V = "G2 G3 D4 B4"


@pytest.mark.parametrize(
    ("close", "numerals", "kind"),
    [
        (f"{V} | C3 G3 E4 C5", "V b3 I", "PAC"),
        (f"{V} | C3 G3 C4 E5", "V b3 I", "IAC"),
        ("B2 G3 G4 D5 | C3 G3 E4 C5", "V6 b3 I", "IAC"),
        ("D3 B3 F4 B4 | C3 C4 E4 C5", "viio6 b3 I", "IAC"),
        (f"F3 A3 D4 D5 | {V}", "ii6 b3 V", "HC"),
        (f"G2 G3 E4 C5 | {V}", "Cad64 b3 V", "HC"),
        (f"{V} | A2 E3 C4 C5", "V b3 vi", "DC"),
        (f"{V} | Ab2 Eb3 C4 C5", "V b3 bVI", "DC"),
        ("F2 A3 F4 C5 | C3 G3 E4 C5", "IV b3 I", "PC"),
        ("C3 G3 E4 C5 | D3 A3 F4 D5", "I b3 ii", None),
    ],
)
def test_a_phrase_ends_with_its_textbook_cadence(labelled, close, numerals, kind):
    analysis = enrich(labelled(chords(OPENING + close), f"m1 C: I b3 IV; m2 {numerals}"))
    assert [(c.measure, c.offset, c.type) for c in analysis.cadences] == [("2", 2, kind)] * bool(kind)


def test_a_dominant_that_slips_to_a_sixth_chord_and_tries_again_is_evaded(labelled):
    attempt = "F3 A3 D4 D5 | G3 C4 E4 C5 | G3 B3 D4 B4 | "
    score = chords(f"C3 G3 E4 C5 | {attempt} E3 C4 G4 G5 | {attempt} C3 G3 E4 C5", each=1)
    analysis = labelled(score, "m1 C: I ii6 Cad64 V; m2 I6 ii6 Cad64 V; m3 I")
    eager = replace(cadence_weights.load(), thresholds=[0.4, 1, 1, 1, 0.02, 1, 0.4, 0.5])
    found = enrich(analysis, cadence_weights=eager).cadences
    assert [(c.measure, c.type) for c in found] == [("2", "EC"), ("3", "PAC")]


def test_the_example_chorale_cadences_at_its_fermatas_and_nowhere_else():
    found = tonalgraph.analyze(tonalgraph.example("chorale")).cadences
    assert [(c.measure, c.type) for c in found] == [("2", "HC"), ("4", "PAC"), ("6", "HC"), ("8", "PAC")]
    assert found[1].reason.startswith("Perfect authentic cadence: V7 to I in D major, on the downbeat")


def test_cadences_do_not_depend_on_the_key(labelled):
    score = tonalgraph.read_score(tonalgraph.example("sonatina"))
    first, second = (tonalgraph.analyze(s).cadences for s in (score, score.transposed(fifths=2, semitones=2)))
    assert first
    assert [(c.time, c.type, c.confidence) for c in first] == [(c.time, c.type, c.confidence) for c in second]


def test_one_chord_has_no_cadence():
    assert tonalgraph.analyze(chords("C3 E4 G4")).cadences == ()


@pytest.fixture
def corpus(tmp_path):
    for name in "abc":
        for suffix in (".musicxml", ".rntxt"):
            (tmp_path / f"{name}{suffix}").write_bytes(tonalgraph.example().with_suffix(suffix).read_bytes())
        (tmp_path / f"{name}.cadences.tsv").write_text("measure\toffset\ttype\n1\t2.0\tDC\n8\t0.0\tPAC\n")
    return tmp_path


def test_training_learns_a_corpus_own_habits(corpus):
    data = cadences.train(corpus)
    assert data == cadences.train(corpus)
    (corpus / "mine.json").write_bytes(data)
    found = tonalgraph.analyze(tonalgraph.example(), cadence_weights=corpus / "mine.json").cadences
    assert [(c.measure, c.type) for c in found if c.confidence] == [("1", "DC"), ("8", "PAC")]


def test_counts_match_by_bar_and_type_and_pool_over_pieces(corpus):
    piece, analysis = pieces(corpus)[0], tonalgraph.read_analysis(corpus / "a.rntxt")
    found = [("1", "HC"), ("4", "PAC"), ("8a", "PAC")]
    counts = cadences.count(piece, replace(analysis, cadences=tuple(Cadence(0, m, 1, k) for m, k in found)))
    pooled = cadences.pool([counts, None, counts])
    assert pooled["PAC"] == {
        "precision": 0.5,
        "recall": 1,
        "f1": 0.667,
        "matched": 2,
        "found": 4,
        "reference": 2,
    }
    assert pooled["DC"]["f1"] == pooled["HC"]["f1"] == 0
    assert cadences.pool([None]) == {}


def test_a_bad_label_is_named_by_its_line(corpus):
    (corpus / "a.cadences.tsv").write_text("measure\toffset\ttype\n4\t0\tPAC\n8\t0\tperfect\n")
    with pytest.raises(InputError, match=r"a\.cadences\.tsv: line 3"):
        cadences.reference_cadences(pieces(corpus)[0])


def test_a_corpus_without_labels_cannot_teach():
    with pytest.raises(InputError, match="no piece has cadences"):
        cadences.train(tonalgraph.example().parent)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "newer"),
        ({"method": "hmm"}, "not for cadences"),
        ({"weights": {"fermata": {"yes": [1]}}}, "damaged"),
        ({"weights": {"fermata": {"yes": [float("nan")] * 8}}}, "six numbers"),
        ({"thresholds": [0] * 8}, "above 0"),
        ({"network": {"step": 1, "outputs": [[0] * 8], "inputs": {"fermata": {"yes": "AAAA"}}}}, "damaged"),
        ({"network": {"step": 1, "outputs": [[0] * 6], "inputs": {}}}, "damaged"),
    ],
)
def test_damaged_weights_are_refused(tmp_path, change, message):
    path = tmp_path / "weights.json"
    path.write_text(json.dumps(json.loads(cadence_weights.load().to_bytes()) | change))
    with pytest.raises(InputError, match=message):
        cadence_weights.load(path)
