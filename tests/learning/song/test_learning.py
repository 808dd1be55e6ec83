"""Labels, measures, training and weights files."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import SHARED, needs_shared, voices
from song.band import arrange, labels, midi

from tonalgraph.errors import InputError
from tonalgraph.learning.song import chords as chord_training
from tonalgraph.learning.song import train
from tonalgraph.learning.song.chords import keys_of, numeral_of
from tonalgraph.learning.song.corpus import is_song_corpus, labelled_pieces
from tonalgraph.learning.song.evaluation import evaluate
from tonalgraph.learning.song.labels import LabelledChord, parse_label, read_chords
from tonalgraph.learning.song.measures import chord_agreement, form_agreement
from tonalgraph.learning.song.references import labelled_melody, parts_with_melody
from tonalgraph.model import NOTE
from tonalgraph.song import weights
from tonalgraph.song.analysis import check_weights
from tonalgraph.theory import Key


def corpus(folder, *, melody="tune", form="i4A8B8x4A8B8B8", chords=None):
    (folder / "001.mid").write_bytes(midi(arrange()))
    rows = [f"{4 * bar}\t{4 * bar + 4}\t{label}\n" for bar, label in enumerate(chords or labels())]
    (folder / "001.chords.tsv").write_text("start\tend\tchord\n" + "".join(rows))
    (folder / "index.tsv").write_text(f"song\tmelody_track\tform\n001\t{melody}\t{form}\n")
    return folder


def timed(names, length=4):
    return [LabelledChord(i * length, (i + 1) * length, parse_label(n)) for i, n in enumerate(names)]


def test_evaluate(tmp_path):
    assert not is_song_corpus(tmp_path) and is_song_corpus(corpus(tmp_path))
    assert evaluate(tmp_path)["overall"] == {
        "pieces": 1,
        "root": 100,
        "tetrads": 100,
        "melody": 100,
        "form": 100,
    }


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"melody": "voice"}, "no track named"), ({"form": "verse"}, "letters"), ({"chords": ["H7"]}, "Harte")],
)
def test_a_bad_label_is_a_failure_that_scores_zero(tmp_path, options, cause):
    report = evaluate(corpus(tmp_path, **options))
    assert (
        report["overall"]["root"] == 0 and cause in report["failures"][0] and "001" in report["failures"][0]
    )


@pytest.mark.parametrize(
    ("task", "measure", "options"),
    [
        ("melody", "melody", {"melody": "low"}),
        ("form", "form", {"form": "i4A16x4A16B8"}),
        ("chords", "tetrads", {"chords": [label.replace("min", "min7") for label in labels()]}),
    ],
)
def test_training_learns_another_analysts_habits(tmp_path, monkeypatch, task, measure, options):
    monkeypatch.setattr(chord_training, "SCHEDULE", replace(chord_training.SCHEDULE, least_steps=40))
    (tmp_path / "own.npz").write_bytes(train(corpus(tmp_path, **options), only=[task]))
    before, after = (evaluate(tmp_path, weights=w)["overall"][measure] for w in (None, tmp_path / "own.npz"))
    assert before < 80 < after


def test_damaged_and_newer_weights_are_refused(tmp_path, monkeypatch):
    files = {"not a weights archive": b"PK junk", "not for songs": weights.dump({"other": np.ones(2)})}
    files["melody.bayes.mean is missing"] = weights.dump({"melody.bayes.mean": np.full((2, 6), np.nan)})
    files["chords.graph"] = weights.dump({"chords.graph": np.ones(2)})
    with monkeypatch.context() as patched:
        patched.setattr(weights, "FORMAT_VERSION", 2)
        files["newer"] = weights.dump({"form.lengths": np.ones(2)})
    for cause, content in files.items():
        (tmp_path / "bad.npz").write_bytes(content)
        with pytest.raises(InputError, match=rf"bad\.npz: .*{cause}"):
            check_weights(tmp_path / "bad.npz")


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "x.tsv").write_bytes(
        'My song\r\nStart;End;"Chord"\r\n0;1,5; C:maj\r\n;;\r\n'.encode("utf-16")
    )
    assert read_chords(tmp_path / "x.tsv") == timed(["C:maj"], 1.5)


KINDS = ["", ":min", ":7/b7", ":maj7/3", ":min7", ":sus4(b7)", ":maj/2", ":9", ":maj6", ":hdim7", ":maj(*5)"]
LABEL = st.sampled_from([root + kind for root in ("C", "C#", "Db") for kind in KINDS] + ["N"])


@pytest.mark.filterwarnings("ignore:No reference chords")
@given(st.lists(LABEL, min_size=3, max_size=3), st.lists(LABEL, min_size=3, max_size=3))
def test_the_chord_measures_are_mir_evals(wanted, given):
    mir_eval = pytest.importorskip("mir_eval")
    reference, found = timed([*wanted, "X"], 3), timed(given)
    times = [np.array([chord[:2] for chord in chords], float) for chords in (reference, found)]
    theirs = mir_eval.chord.evaluate(times[0], [*wanted, "X"], times[1], given)
    assert chord_agreement(reference, found) == pytest.approx(
        {n: 100 * theirs[n] for n in ("root", "tetrads")}
    )


def test_form_matches_letters_one_to_one_and_by_case():
    assert form_agreement([(0, 4, "B"), (4, 8, "b")], [(0, 8, "A")]) == 50
    assert form_agreement([(0, 8, "A")], [(0, 2, "A"), (2, 8, "B")]) == 75


def test_a_doubling_in_any_octave_is_the_melody(tmp_path):
    score = voices("C5+G4 D5 E5 F5 | r:4", "C3 D3 E3 F3 | G3:4", "C4 D4 E4 G4 | G4:4")
    (tmp_path / "x.csv").write_text("measure,beat,part_num\n1,1.0,0\n")
    right = parts_with_melody(score, labelled_melody(score, tmp_path / "x.csv"))
    assert right.tolist() == [[True, True, False], [False, False, False]]


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        ("C F G C", "C C C C"),
        ("A:min F E:7 A:min", "a a a a"),
        ("C F G C C# F# G# C#", "C C C C Db Db Db Db"),
    ],
)
def test_keys_are_read_from_the_chords(names, keys):
    assert " ".join(key.name for key in keys_of(timed(names.split()), np.zeros(0, NOTE))) == keys


def test_labels_become_numerals():
    names = ["E:7/3", "G:sus4", "A#:maj", "F:min", "C:7", "A:min9"]
    figures = [numeral_of(parse_label(name), Key.parse("C")).figure(minor=False) for name in names]
    assert figures == ["V65/vi", "V54", "bVII", "iv", "Id7", "vi7"]


@needs_shared
def test_the_shared_splits():
    counts = [
        len(labelled_pieces(SHARED / name, split=s))
        for name in ("songs", "orchestra")
        for s in ("train", "dev")
    ]
    assert counts == [199, 41, 10, 4] and not is_song_corpus(SHARED / "corpus")
