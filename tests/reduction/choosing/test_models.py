import json
from pathlib import Path

import numpy as np
import pytest
from music import voices

import tonalgraph
from tonalgraph import learn_reduction, reduce
from tonalgraph.errors import InputError, UsageError
from tonalgraph.learning.reduction import kept_notes
from tonalgraph.reduction import MARKINGS, ReductionModel

STORED = Path(__file__).parents[2] / "stored" / "reduction-model-1.json"
LESSON = voices(
    "E5:.5 D5 C5 D5 E5 F5 G5:1 | A5:.5 G5 F5 E5 D5:1 G5:.5 F5 | E5:1 D5:.5 B4 C5:2",
    "G4:1 E4:.5 F4 G4:1 E4 | F4:2 G4:.5 A4 B4:1 | G4:1.5 F4:.5 E4:2",
    "C3:1.5 B2:.5 C3:1 C3:.5 E3 | F3:1 D3 G3:.5 F3 G2:1 | C3 G2 C3:2",
)
EXAM = voices(
    "B4:.5 C5 D5 E5 D5:1 B4:.5 G4 | A4:.5 B4 C5 A4 F#4:1 A4:.5 F#4 | G4:4",
    "D4:2 G4:.5 F#4 D4:1 | E4:2 D4:1 C4 | B3:4",
    "G2:1 G2:.5 A2 B2:2 | C3:1.5 C#3:.5 D3:2 | G2:4",
)


def on_the_beat(score):
    return score.with_notes(score.notes[score.notes["onset"] % 1 == 0])


def off_beats(reduction):
    return int((reduction.score.notes["onset"] % 1 > 0).sum())


@pytest.fixture(scope="module")
def model():
    return learn_reduction([(LESSON, on_the_beat(LESSON))])


def test_the_network_learns_a_rule_that_the_default_does_not_follow(model):
    learned = reduce(EXAM, model=model)
    assert off_beats(reduce(EXAM)) >= 8
    assert off_beats(learned) == 0
    assert len(learned.score.notes) >= 0.9 * len(on_the_beat(EXAM).notes)


def test_it_can_learn_to_drop_the_melody():
    accompaniment = LESSON.with_notes(LESSON.notes[LESSON.notes["part"] > 0])
    played = reduce(EXAM, model=learn_reduction([(LESSON, accompaniment)])).score.notes
    assert played["pitch"].max() <= EXAM.notes["pitch"][EXAM.notes["part"] == 1].max()


def test_a_marking_that_is_off_cannot_be_learned_from():
    blind = learn_reduction([(LESSON, on_the_beat(LESSON))], without=["StrongBeats"])
    assert blind.network.hidden.shape == (12, 24)
    assert off_beats(reduce(EXAM, model=blind)) > 0


@pytest.mark.parametrize("learned", [True, False])
def test_a_saved_model_gives_the_same_result(learned, tmp_path):
    settings = {"without": ["Occurrence"], "division": 0.5, "window": (1, 0)}
    pairs = [(LESSON, on_the_beat(LESSON))]
    model = learn_reduction(pairs, **settings) if learned else ReductionModel.of(threshold=6, **settings)
    model.save(tmp_path / "mine.json")
    loaded = ReductionModel.load(tmp_path / "mine.json")
    assert (loaded.markings, loaded.division, loaded.window) == (model.markings, 0.5, (1, 0))
    same = reduce(EXAM, model=model).render()
    assert reduce(EXAM, model=tmp_path / "mine.json").render() == same != reduce(EXAM).render()


def test_a_model_is_replaced_only_when_asked(model, tmp_path):
    path = tmp_path / "mine.json"
    model.save(path)
    with pytest.raises(UsageError, match="exists"):
        ReductionModel().save(path)
    assert ReductionModel.load(path).network
    ReductionModel().save(path, overwrite=True)
    assert not ReductionModel.load(path).network


def test_a_model_of_format_1_still_keeps_the_beats():
    reduction = reduce(EXAM, model=STORED)
    assert off_beats(reduction) == 0 and len(reduction.score.notes) >= 15


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 3}, "newer"),
        ({"kind": "analysis"}, "not a reduction model"),
        ({"markings": ["Loud"]}, "a marking is unknown"),
        ({"markings": ["Melody"]}, "does not fit"),
        ({"division": [3]}, "0.25, 0.5 or 1"),
        ({"window": [1, -1]}, "two whole numbers"),
        ({"network": None}, "damaged"),
        ({"network": {}}, "'hidden' is missing"),
        (
            {"markings": ["Melody"], "network": {"hidden": [[0, 0], [0, 0]], "output": [0, 0, np.nan]}},
            "weight",
        ),
    ],
)
def test_a_damaged_model_is_refused(change, cause, tmp_path):
    (path := tmp_path / "bad.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    with pytest.raises(InputError, match=f"bad.json: .*{cause}"):
        ReductionModel.load(path)


def test_a_note_moved_by_an_octave_stands_for_the_nearest_doubling():
    kept, matched = kept_notes(voices("C6:4", "C5:4", "E4:4", "C2:4"), voices("C4:4", "C2:4"))
    assert (kept.tolist(), matched) == ([True, False, True, False], 1)


def test_a_pair_of_different_pieces_is_refused():
    with pytest.raises(InputError, match="not a reduction of"):
        learn_reduction([(tonalgraph.example("sonatina"), EXAM)])


def test_a_model_of_format_2_still_has_its_window():
    """It keeps the pitch classes that are common in a bar and the one before it."""
    piano = reduce(voices("C5:4 | C5:1 D5:3"), level="plain", model=STORED.with_stem("reduction-model-2"))
    assert piano.score.notes["pitch"].tolist() == [72, 72, 74]
    alone = reduce(piano.original, level="plain", without=set(MARKINGS) - {"PitchClassStatistics"})
    assert alone.score.notes["pitch"].tolist() == [72, 74]


def test_more_epochs_learn_the_rule_better(model):
    hasty = learn_reduction([(LESSON, on_the_beat(LESSON))], epochs=1)
    assert off_beats(reduce(EXAM, model=hasty)) > off_beats(reduce(EXAM, model=model))
    with pytest.raises(UsageError, match="epochs must be"):
        learn_reduction([(LESSON, LESSON)], epochs=0)


def test_the_command_learns_with_its_method(run, tmp_path):
    sonatina = tonalgraph.example("sonatina")
    reduce(sonatina, level="plain", threshold=5).write(tmp_path / "mine.mxl")
    run(
        "reduce",
        "--learn",
        sonatina,
        "mine.mxl",
        "--method",
        "events",
        "--save-model",
        "m.json",
        cwd=tmp_path,
    )
    pairs, learned = (
        [(sonatina, tmp_path / "mine.mxl")],
        ReductionModel.load(tmp_path / "m.json").network.output,
    )
    assert np.allclose(learned, learn_reduction(pairs, method="events").network.output, atol=0.01)
    assert not np.allclose(learned, learn_reduction(pairs).network.output, atol=0.01)
