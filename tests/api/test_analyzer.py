"""An analyzer holds its options for every job, and each option takes effect or is refused."""

import inspect
import pickle

import pytest
from music import chords

import tonalgraph
from tonalgraph import Analyzer, ScoreWarning, UsageError
from tonalgraph.api.options import OPTIONS
from tonalgraph.graphs.tonal.weights import SHIPPED
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.reduction.levels import DEFAULT_LEVEL

CHORALE = tonalgraph.example()
JOBS = [name for name in vars(Analyzer) if name in tonalgraph.__all__]
# The leading tone of D minor is typed as a D flat.
MISSPELLED = chords("D3 A3 F4 D5 | G2 Bb3 G4 D5 | A2 A3 E4 Db5 | D3 A3 F4 D5", signature=-1)


def test_the_leading_tone_is_respelled_for_every_job():
    analyzer, corrected = Analyzer(respell=True), tonalgraph.analyze(MISSPELLED, respell=True)
    assert analyzer.analyze(MISSPELLED).chords == corrected.chords != tonalgraph.analyze(MISSPELLED).chords
    assert analyzer.explain(MISSPELLED, at="m2").chord == corrected.chords[2]
    assert analyzer.mark(MISSPELLED, corrected, strict=True).marks[2].verdict == "agrees"
    assert analyzer.reduce(MISSPELLED).original.chords == corrected.chords
    assert analyzer.compare(MISSPELLED).reference.analysis.chords[2].label == "d: V"
    assert [note.proposed for note in analyzer.check(MISSPELLED).misspellings] == ["C#5"]


def test_an_option_of_one_call_holds_for_that_call_alone():
    analyzer = Analyzer(method="thesis")
    assert analyzer.analyze(MISSPELLED, method="ashes").method == "ashes"
    assert analyzer.analyze(MISSPELLED).method == analyzer.options["method"] == "thesis"
    assert repr(pickle.loads(pickle.dumps(analyzer))) == "Analyzer(method='thesis')"
    assert pickle.loads(pickle.dumps(tonalgraph.analyze))(MISSPELLED).method == "graph"


@pytest.mark.parametrize("name", JOBS)
def test_a_signature_shows_every_option_with_its_default(name):
    shown = inspect.signature(getattr(tonalgraph, name)).parameters
    assert all(shown[each].default == o.default for each, o in OPTIONS.items() if name not in o.not_for)


def test_reduce_has_the_usual_level():
    assert tonalgraph.reduce(MISSPELLED).level == DEFAULT_LEVEL


@pytest.mark.filterwarnings("ignore:.*chord symbols")
def test_evaluate_measures_what_analyze_gives(tmp_path):
    """In a lead sheet, only the printed symbols tell the chords."""
    sheet = tmp_path / "sheet.abc"
    sheet.write_text('X:1\nM:4/4\nL:1/1\nK:C\n"C"E|"Am"E|"Dm"F|"G"D|"C"E|]\n')
    sheet.with_suffix(".rntxt").write_text("Time Signature: 4/4\nm1 C: I\nm2 vi\nm3 ii\nm4 V\nm5 I\n")
    reference = tonalgraph.read_analysis(sheet.with_suffix(".rntxt"))
    figures = {}
    for printed in ("auto", "ignore"):
        figures[printed] = tonalgraph.evaluate(tmp_path, printed=printed)["overall"]["root"]
        assert figures[printed] == pytest.approx(
            agreement(reference, tonalgraph.analyze(sheet, printed=printed))["root"], abs=0.01
        )
    assert figures["auto"] == 100 > figures["ignore"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Analyzer(style="baroque"), "no style named 'baroque'"),
        (lambda: Analyzer(time_unit="beat"), "for the methods 'hmm', 'ashes', 'temperley' only, not 'graph'"),
        (lambda: Analyzer(respell="no"), "True or False"),
        (lambda: Analyzer(method="erosion", harmonic_rhythm="2"), "must be a number"),
        (lambda: Analyzer(method="thesis").explain(CHORALE, at="m1"), "'graph' only"),
        (lambda: tonalgraph.check(CHORALE, cadence_weights="x.json"), "would change nothing"),
        (lambda: tonalgraph.levels(tonalgraph.analyze(MISSPELLED), respell=True), "already made"),
        (lambda: tonalgraph.compare(CHORALE, methods=["hmm"], method="ashes"), "either"),
        (lambda: Analyzer(respell=True).report(CHORALE, use="analyses"), "not for stored analyses"),
    ],
)
def test_an_option_that_cannot_take_effect_is_refused(call, cause):
    with pytest.raises(UsageError, match=cause):
        call()


def test_a_mistyped_option_is_a_type_error():
    with pytest.raises(TypeError, match="'respel'"):
        tonalgraph.analyze(CHORALE, respel=True)


def test_a_style_that_whole_weights_overrule_is_told():
    with pytest.warns(ScoreWarning, match="style 'popular' is not used"):
        tonalgraph.analyze(MISSPELLED, weights=SHIPPED, style="popular")
