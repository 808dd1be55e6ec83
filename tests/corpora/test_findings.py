"""Suspensions, pedal points and phrases in reports and searches."""

import pytest
from lxml import html

import tonalgraph
from tonalgraph.corpora import counts
from tonalgraph.errors import UsageError

PIECE = "C.I{ ii6 V(4) V|HC} I{ viio6(2) V7 I[I|PAC}{ IV viio I(94)] I V.I I } @none"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    rows = [f"{index // 2 + 1}\t{index % 2}/2\t{label}" for index, label in enumerate(PIECE.split())]
    (folder / "marked.harmonies.tsv").write_text("\n".join(["mn\tmn_onset\tlabel", *rows]))
    (folder / "plain.rntxt").write_text("m1 C: I b3 V\nm2 I")
    return folder


@pytest.mark.parametrize(
    ("progression", "found"),
    [
        ("V(4)", ["2 V"]),
        ("ii6 V(4) V(HC) I", ["1 ii6 V I"]),
        ("V(4) V(PAC)", []),
        ("ii6-V(4-3)-I", ["1 ii6 V I"]),
        ("(4-3)", ["2 V", "6 I"]),
        ("(7-6)|(9-8)", ["3 viio6", "6 I"]),
        ("I(94)(pedal)", ["6 I"]),
        ("V(9)", []),
        ("*(sus) V7", ["3 viio6 V7"]),
        ("(pedal)", ["4 I IV viio I"]),
        ("V7-(tonic pedal)", ["4 V7 I IV viio I"]),
        ("(dominant-pedal)", []),
        ("V* I(PAC)", ["4 V7 I"]),
        ("(end)", ["2 V", "4 I", "7 I"]),
        ("I(start) viio*", ["3 I viio6"]),
    ],
)
def test_a_search_asks_for_findings_in_brackets(corpus, progression, found):
    assert [f"{m.measure} {m.numerals}" for m in tonalgraph.search(progression, corpus)] == found


@pytest.mark.parametrize("progression", ["V(x)", "V()", "V(4", "H(4)"])
def test_an_unknown_finding_is_a_wrong_call(corpus, progression):
    with pytest.raises(UsageError):
        tonalgraph.search(progression, corpus)


def test_a_search_names_the_findings_and_the_pieces_that_cannot_have_them(run, corpus):
    done = run("search", "V(sus)", ".", cwd=corpus)
    assert done.stdout == "marked.harmonies.tsv  m2 b1  C: V  (4-3; HC; phrase end)\n"
    assert "1 of 2 pieces" in done.stderr
    assert tonalgraph.search("V", corpus).unmarked == 0


def test_a_report_counts_them(corpus):
    report = tonalgraph.report(corpus)
    counted = counts.count(report.pieces)
    assert counted.suspensions == {"4-3": 2, "7-6": 1, "9-8": 1}
    assert (counted.pedals, counted.phrases) == ({"tonic": 1}, {"HC": 1, "PAC": 1, "none": 1})
    assert counted.phrase_lengths == {"2": 2, "4": 1}
    text = html.fromstring(report.render("html")).text_content()
    assert "Left out: 1 piece read from a file that gives no pedal points" in text
    table = report.to_pandas()
    assert list(table.suspension.dropna()) == ["4-3", "7-6", "9-8 4-3"]
    assert list(table.pedal.dropna()) == ["C"] * 4
