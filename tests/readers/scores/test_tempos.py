"""Tempo marks, however a format writes them."""

import pytest
from directed import (
    WHOLE,
    WITH_TEXTS,
    direction,
    in_abc,
    in_kern,
    in_mei,
    in_musescore,
    in_musicxml,
    through,
    words,
)

from tonalgraph.model import Tempo
from tonalgraph.readers import read_score
from tonalgraph.readers.scores import tempos


def speeds(score):
    """The tempo at the start of each bar."""
    return [
        next((t.quarters_per_minute for t in reversed(score.tempos) if t.time <= bar.start), None)
        for bar in score.bars
    ]


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("Andante (♩ = c. 72)", 72),
        ("♩.=ca.40", 60),
        ("♪ = 112–128", 60),
        ("\U0001d157\U0001d165 = 40", 80),
        ("\ueca5 \uecb7 = 60", 90),
        ("Allegro metNoteHalfUpmetAugmentationDot = 50", 150),
        ("[quarter-dot]=60", 90),
        ("dotted crotchet = 60", 90),
        ("Lento q = 52,5", 52.5),
        ("h. = 30", 90),
        ("M.M. ♩ = 60", 60),
        ("M.M. 66", 66),
        ("♩ ≈ 80", 80),
        ("♩ 80", 80),
        ("3/8=40", 60),
        ("about 96 BPM", 96),
        ("A = 415", 0),
        ("see mm. 12-16", 0),
        ("x 12", 0),
        ("Op. 28", 0),
        ("♩ = 0", 0),
    ],
)
def test_a_metronome_mark_as_text(text, speed):
    assert tempos.in_words(text) == speed


@pytest.mark.parametrize("format", WITH_TEXTS)
def test_every_format_reads_the_same_words(format):
    texts = ["Andante ♩ = c. 60", "♩ = 86-94", "rit. ♩ = 40", "a tempo", "♩ = ♩.", "Tempo I"]
    score = WITH_TEXTS[format](texts)
    assert (speeds(score), score.tempos[0].text) == ([60, 90, 40, 90, 135, 60], "Andante")


def test_a_tempo_undoes_the_steps_of_a_ritardando_but_not_a_new_tempo():
    slow = [words("rit."), '<sound tempo="50"/>', '<sound tempo="40"/>', words("a tempo")]
    assert speeds(in_musicxml('<sound tempo="60"/>', *slow)) == [60, 60, 50, 40, 60]
    anew = [words("rit."), words("Allegro", '<sound tempo="132"/>'), *slow]
    assert speeds(in_musicxml('<sound tempo="60"/>', *anew))[-1] == 132


def test_the_sign_for_swing_is_no_change_of_tempo():
    assert speeds(in_musicxml(words("Tempo 60"), words("♪♪ = ♩♪"), words("Swing ♪ = ♪."))) == [60] * 3


def test_tempo_primo_is_that_of_its_own_movement():
    marks = [
        words("♩ = 60"),
        "",
        words("♩ = 100"),
        words("♩ = 80"),
        words("Tempo primo", '<sound tempo="120"/>'),
    ]
    assert speeds(in_musicxml(*marks, numbers=[1, 2, 1, 2, 3]))[-1] == 100


def test_musescore_4_stores_a_speed_that_it_does_not_play():
    def mark(speed, text, kind="", follows=1):
        said = f"<tempo>{speed}</tempo><followText>{follows}</followText><text>{text}</text>"
        return f"<Tempo><type>{kind}</type>{said}</Tempo>"

    marks = [mark(1, "Lento"), mark(1.5, "Più mosso"), mark(2, "a tempo", "aTempo")]
    marks += [mark(2, "Wie zu Anfang", "tempoPrimo"), mark(1.25, "a tempo", "aTempo", follows=0)]
    assert speeds(in_musescore(*marks)) == [60, 90, 90, 60, 75]


def test_a_musicxml_metronome_may_be_vague_tied_or_an_equation():
    quarter, eighth = (f"<beat-unit>{name}</beat-unit>" for name in ("quarter", "eighth"))
    contents = [
        f"{quarter}<per-minute>c. 60</per-minute>",
        f"{quarter}{quarter}<beat-unit-dot/>",
        f"{quarter}<beat-unit-tied>{eighth}</beat-unit-tied><per-minute>76-84</per-minute>",
    ]
    marks = [direction(f"<metronome>{content}</metronome>") for content in contents]
    marks.append(direction("<symbol>metNoteHalfUp</symbol><words> = 35</words>"))
    assert speeds(in_musicxml(*marks)) == [60, 90, 120, 70]


@pytest.mark.parametrize(
    ("field", "speed"),
    [
        ("120", 60),
        ("C=120", 60),
        ("C3=40", 60),
        ("1/4 3/8=40", 100),
        ('"Slow" 1/2=c. 30', 60),
        ('"♩=50"', 50),
    ],
)
def test_abc_tempos_count_in_a_unit_that_may_come_later(field, speed):
    assert speeds(in_abc("C8|[L:1/4][Q:80]D4|]", f"Q:{field}\nL:1/8")) == [speed, 80]


@pytest.mark.parametrize("definition", ['mm="20" mm.unit="2" mm.dots="1"', 'midi.mspb="1000000"', 'mm="60"'])
def test_mei_tempos_in_attributes(definition):
    marks = ["", '<tempo midi.mspb="750000"/>', "<tempo>Tempo I</tempo>"]
    assert speeds(in_mei(marks, definition=definition)) == [60, 80, 60]


def test_a_metronome_mark_among_the_titles():
    credit = "<credit><credit-words>Slowly, ♩ = 54</credit-words></credit>"
    frame = "<VBox><Text><text><sym>metNoteQuarterUp</sym> = 54</text></Text></VBox>"
    assert speeds(in_musicxml("", header=credit)) == speeds(in_musescore("", frames={0: frame})) == [54]
    assert not in_musescore("", "", frames={1: frame}).tempos


def test_kern_tempos_in_a_range_or_a_heading():
    score = in_kern("*MM56-64", "1c", "=", "!!!OMD: Vivace [half]=70", "1d", "==")
    assert score.tempos == (Tempo(0, 60), Tempo(4, 140, "Vivace"))


@pytest.mark.parametrize("name", ["music21", "partitura"])
def test_tempos_come_through_other_libraries(name, tmp_path):
    marks = [words(text) + WHOLE for text in ("♩ = c. 60", "♩ = 90", "Tempo I")]
    assert speeds(read_score(through(pytest.importorskip(name), marks, tmp_path))) == [60, 90, 60]
