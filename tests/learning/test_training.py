"""``tonalgraph train``, for the two tonal graphs."""

import shutil

import pytest
from music import labels

import tonalgraph
from tonalgraph.graphs.tonal import weights
from tonalgraph.learning import graph
from tonalgraph.learning.classic import thesis
from tonalgraph.learning.corpus import analysed_scores, distinct_pieces
from tonalgraph.learning.textbook import in_new_texture
from tonalgraph.methods.thesis import weights as thesis_weights


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    for suffix in (".musicxml", ".rntxt"):
        shutil.copy(tonalgraph.example().with_suffix(suffix), folder)
    return folder


def test_learning_from_nothing_fits_the_corpus_and_repeats(corpus):
    learned = graph.train(corpus, seed=3)
    assert tonalgraph.evaluate(corpus, weights=weights.parse(learned))["overall"]["numeral"] > 95
    assert graph.train(corpus, seed=3) == learned


def test_adapting_learns_a_habit_and_keeps_the_rest(run, corpus):
    """This analyst never leaves the home key."""
    lines = (corpus / "chorale.rntxt").read_text().splitlines()
    lines[7:11] = ["m3 V b2 V6 b3 vi65 b4 V/V b4.5 V7/V", "m4 V b4 I", "m5 IV6 b2 vi b3 viio7/vi b4 V6/vi"]
    lines.insert(10, "m6 vi b2 ii6 b3 V/vi b4 I6")
    (corpus / "chorale.rntxt").write_text("\n".join(lines))
    mine = corpus.parent / "mine.npz"
    assert run("train", corpus, "-o", mine, "--adapt").returncode == 0
    assert "D:" in labels(tonalgraph.analyze(tonalgraph.example()))
    assert {chord.key for chord in tonalgraph.analyze(tonalgraph.example(), weights=mine).chords} == {"G"}
    assert "N6 Cad64 V7 i" in labels(tonalgraph.analyze(tonalgraph.example("sonatina"), weights=mine))


def test_the_thesis_weights_move_towards_the_reference(corpus):
    shipped = thesis_weights.load()
    learned = thesis_weights.parse(thesis.train(corpus, passes=30))
    before, after = (
        tonalgraph.evaluate(corpus, method="thesis", weights=w)["overall"] for w in (shipped, learned)
    )
    assert after["numeral"] > before["numeral"]
    assert learned.tables["major"] != shipped.tables["major"]
    assert learned.tables["transitions"] != shipped.tables["transitions"]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["mine", "-o", "mine/chorale.rntxt"], 2, "never overwritten"),
        (["mine", "-o", "x", "--method", "hmm", "--passes", "2"], 2, "--passes is not for"),
        (["absent", "-o", "x"], 1, "absent: no such folder"),
        (["mine", "-o", "x", "--weights", "mine/chorale.musicxml"], 1, "chorale.musicxml: not a"),
    ],
)
def test_a_bad_call_gets_one_line_and_writes_nothing(run, corpus, arguments, code, cause):
    before = {path: path.read_bytes() for path in corpus.parent.rglob("*.*")}
    done = run("train", *arguments, cwd=corpus.parent)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, 1)
    assert cause in done.stderr
    assert {path: path.read_bytes() for path in corpus.parent.rglob("*") if path.is_file()} == before


def test_a_piece_that_two_corpora_share_counts_once(corpus, tmp_path):
    tonalgraph.read_analysis(corpus / "chorale.rntxt").write(tmp_path / "chorale.tsv")
    rows = [
        f"{name}\tmine/chorale.musicxml\tchorale.tsv\t{same}" for name, same in (("a", "chorale"), ("b", ""))
    ]
    (tmp_path / "index.tsv").write_text("\n".join(["piece\tscore\tanalysis\tsame_as", *rows]))
    assert [piece.name for piece in distinct_pieces(corpus, tmp_path)] == ["chorale", "b"]
    (_, [first]), (_, [second]) = analysed_scores(tmp_path, split="all")
    assert labels(first) == labels(second) == labels(tonalgraph.read_analysis(corpus / "chorale.rntxt"))


def test_a_progression_in_a_new_texture_keeps_its_chords_and_has_their_notes():
    reference = tonalgraph.analyze(tonalgraph.example("sonatina"))
    made = [found for seed in range(6) if (found := in_new_texture(reference, seed=seed))]
    assert len({len(score.notes) for score, _ in made}) > 3
    for score, answer in made:
        assert {chord.key for chord in answer.chords} <= {chord.key for chord in reference.chords}
        for chord in answer.chords:
            key, numeral = chord.parsed()
            during = score.notes[(score.notes["onset"] < chord.end) & (score.notes["end"] > chord.start)]
            assert key.tonic + numeral.bass in during["fifths"]
