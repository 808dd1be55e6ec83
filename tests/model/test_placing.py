"""An analysis finds its places in a score that counts its bars in another way."""

import music21
import pytest

from tonalgraph import writers
from tonalgraph.model import Analysis, BarMap, Metre, Reading, Score, Span, WrittenBar, WrittenNote
from tonalgraph.readers import parse_analysis

THREE = Metre(3, 4)


def score_in(*written):
    bars = BarMap.build([WrittenBar(bar) if isinstance(bar, str) else bar for bar in written])
    return Score.build([WrittenNote(0, bars.end, 60, 0)], bars)


def starts(text, score):
    return [chord.start for chord in parse_analysis(text.encode()).placed_on(score).chords]


def written(score, times, format="romantext"):
    spans = [Span(time, Reading("C", ("I", "V")[index % 2])) for index, time in enumerate(times)]
    return writers.render(Analysis.build(spans, score), format).decode()


@pytest.mark.parametrize("format", ["romantext", "dcml", "csv", "json"])
@pytest.mark.parametrize(
    ("bars", "times"),
    [
        (
            ["1", WrittenBar("2", 2, repeat_end=True), WrittenBar("X", 2), "3", "1", "2", "3"],
            [0, 6, 8, 12, 17],
        ),
        (
            ["1", "2", WrittenBar("3", 3), WrittenBar("0", 1, THREE), WrittenBar("1", 0, THREE)],
            [0, 8, 11, 13],
        ),
        (["1", WrittenBar("2", ending="1"), WrittenBar("3", ending="2"), "4"], [0, 4, 8, 13]),
        (["1", WrittenBar("2", 3, ending="1"), WrittenBar("X", ending="2"), "3"], [0, 8, 11]),
        (["1", "2", "X", "3"], [0, 5, 9, 12]),
        (
            ["1", WrittenBar("2", 3), WrittenBar("X", 0.5, Metre(6, 8)), WrittenBar("3", 0, Metre(6, 8))],
            [0, 7, 9],
        ),
    ],
)
def test_what_we_write_returns_to_its_places(bars, times, format):
    score = score_in(*bars)
    assert starts(written(score, times, format), score) == times


@pytest.mark.parametrize("upbeat", [1, 0.5])
def test_music21_keeps_time_through_a_bar_that_a_new_metre_splits(upbeat):
    split = (WrittenBar("2", 3, repeat_end=True), WrittenBar("X", upbeat, THREE))
    times = [0, 4, 7, 7 + upbeat, 9 + upbeat]
    text = written(score_in("1", *split, WrittenBar("3", 0, THREE)), times)
    numerals = music21.converter.parseData(text, format="romantext").flatten()["RomanNumeral"]
    assert [numeral.offset for numeral in numerals] == times


def test_a_movement_that_is_analysed_in_part_does_not_move_the_next():
    score = score_in("1", "2", "3", "1", "2", "3")
    assert starts("m1 C: I\nm2 V\nm1 G: I\nm3 V", score) == [0, 4, 12, 20]


def test_a_trio_may_count_on_where_the_score_starts_again():
    assert starts("Time Signature: 4/4\nm1 C: I\nm3 F: I\nm4 b3 V", score_in("1", "2", "1", "2")) == [
        0,
        8,
        14,
    ]


def test_an_excerpt_stays_in_its_own_bars():
    assert starts("m3 C: I\nm4 V", score_in("1", "2", "3", "4")) == [8, 12]
    assert starts("m3 C: I\nm4 V", score_in("1", "2")) == []


def test_endings_are_found_under_either_numbering():
    table = "mn\tmn_onset\tvolta\tlabel\n1\t0\t\tC.I\n2\t0\t1\tV\n{}\t0\t2\tI6\n"
    endings = [WrittenBar("2", ending="1"), WrittenBar("3", ending="2")]
    assert starts(table.format(3), score_in("1", *endings, "4")) == [0, 4, 8]
    assert starts(table.format(2), score_in("1", endings[0], WrittenBar("X", ending="2"), "3")) == [0, 4, 8]


@pytest.mark.parametrize("text", ["m1 C: I b2 V", "measure,beat,key,numeral\n1,1,C,I\n1,2,C,V"])
def test_without_a_metre_a_beat_is_the_scores(text):
    assert starts(text, score_in(WrittenBar("1", 0, Metre(6, 8)))) == [0, 1.5]
