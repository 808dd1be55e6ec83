"""DCML tables, and tables of RomanText numerals."""

import pytest
from music import labels

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.readers import parse_analysis


def read(text):
    return parse_analysis(text.encode(), name="x")


@pytest.mark.parametrize(
    "text",
    [
        "measure,beat,key,numeral\n1,1,g,i\n1,2.5,g,viio7\n2,1,Bb,V65\n",
        "Week 3\n\nBar;Beat;Key;Roman numeral\n1;1;G minor;i\n;2,5;;vii°7\n;;;\n2.0;1;B♭ major;V 65\n",
        "numeral\tkey\tbeat\tmeasure\nV65\tBb\t1\t2\nviio7\tg\t2 1/2\t1\ni\tg\t1\t1\n",
        "| m | beat | chord |\n|---|---|---|\n| 1 | 1 | g: i |\n| 1 | 2.5 | viio7 |\n| 2 | 1 | Bb: V65 |\n",
        "measure\tbeat\tglobal_key\tlocal_key\tchord\n1\t1\tg\ti\ti\n1\t2.5\tg\ti\t#viio7\n2\t1\tg\tIII\tV65\n",
    ],
)
def test_a_table_is_read_however_it_is_laid_out(text):
    analysis = read(text)
    assert (labels(analysis), [chord.start for chord in analysis.chords]) == (
        "g: i viio7 Bb: V65",
        [0, 1.5, 4],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("measure,beat,numeral\n1,1,I", "needs a column 'key'"),
        ("beat,key,numeral\n1,C,I", "needs a column 'measure'"),
        ("measure,key,numeral\n1,C,I\n1,C,V", "needs a column 'beat'"),
        ("measure,beat,key,numeral\n1,0,C,I", "line 2: beat is '0', but beats count from 1"),
        ("measure,beat,key,numeral\n1,2,5,C,I", "line 2: has 5 cells"),
        ("measure,beat,key,numeral\n1,1,C,I V", "line 2: 'I V' is not one Roman numeral"),
        ("measure,beat,key,numeral\n1,1,D dorian,i", "line 2: 'D dorian' is not a key"),
        ("mc\tmc_onset\tlabel\n1\t0\tC.I", "needs a column 'mn'"),
        ("mn\tlabel\n1\tC.I", "needs a column 'mn_onset'"),
        ("{\\rtf1 m1 C: I}", "word processor"),
        ("X:1\nK:C\nCDEF|", "is it the score"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_label_that_was_edited_without_its_chord_is_told():
    with pytest.warns(ScoreWarning, match="line 3: the label is 'IV' but the chord is 'V'"):
        read("mn\tmn_onset\tlabel\tchord\n1\t0\tC.I\tI\n2\t0\tIV\tV\n3\t0\tV42|HC\tV2\n")


@pytest.mark.parametrize(
    ("label", "figure"),
    [("V43(b5)", "V43[b5]"), ("I(#5)", "I+"), ("V7(b9)", "Vb9"), ("V7(94)", "V7"), ("viio6(b3)/V", "It6")],
)
def test_changes_that_make_another_chord_are_kept(label, figure):
    assert labels(read(f"mn\tmn_onset\tlabel\n1\t0\tC.{label}")) == f"C: {figure}"


def test_a_bar_may_go_on_after_its_second_ending():
    rows = ["1 0 0 - C.I", "2 0 3 1 V", "2 0 6 2 I", "2 1/2 8 - V", "3 0 9 - I"]
    header = "mn mn_onset quarterbeats_all_endings volta label timesig"
    analysis = read("\n".join([header, *(f"{row} 3/4" for row in rows)]).replace(" ", "\t"))
    assert [(c.measure, c.start) for c in analysis.chords] == [
        ("1", 0),
        ("2a", 3),
        ("2b", 6),
        ("2b", 8),
        ("3", 9),
    ]
