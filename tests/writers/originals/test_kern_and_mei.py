"""The user's kern and MEI come back whole, with our labels in them."""

import pytest

import tonalgraph
from tonalgraph import writers
from tonalgraph.api.checking import review
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.readers import parse_score
from tonalgraph.readers.analyses import in_score
from tonalgraph.readers.scores.kern import harm
from tonalgraph.readers.scores.markings import markings_of
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.writers import marked
from tonalgraph.writers.originals import kern, mei

KERN = """!!!OTL: Prélude
**kern\t**kern
*staff2\t*staff1
*M4/4\t*M4/4
=1\t=1
*\t*^
1C\t1e\t1g
*\t*v\t*v
=2\t=2
!\t!mine
2C\t2e 2a
2C#\t2e 2a
==\t==
*-\t*-
"""
STAFF = '<staff n="{}"><layer><note pname="{}" oct="{}" dur="1"/></layer></staff>'
MEASURE = f"\n <measure>\n  {STAFF.format(1, 'e', 4)}\n  {STAFF.format(2, 'c', 3)}\n </measure>"
MEI = (
    '<mei xmlns="http://www.music-encoding.org/ns/mei"><!-- Prélude, <measure> 1 --><music><body><mdiv><score>'
    '<scoreDef meter.count="2" meter.unit="2"><staffGrp><staffDef n="1"/><staffDef n="2"/></staffGrp></scoreDef>'
    f"<section>{MEASURE * 2}</section></score></mdiv></body></music></mei>"
)
SPANS = [
    Span(0, Reading("C", "I")),
    Span(1.5, Reading("C", "V7")),
    Span(4, Reading("G", "ii"), pivot=Reading("C", "vi")),
    Span(6, Reading("bb", "viiø65/V")),
]
FORMATS = [("kern", KERN, kern.erased), ("mei", MEI, mei.erased)]


def written(data, format):
    return writers.render(Analysis.build(SPANS, parse_score(data)), format)


def read_back(data):
    score = parse_score(data)
    found, unread = in_score.read(score, in_score.numeral_texts(score), Key.parse("F#"))
    assert not unread
    return [Span(one.start, Reading(one.key, one.numeral), pivot=one.pivot) for one in found.chords]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(("format", "text", "erased"), FORMATS, ids=["kern", "mei"])
def test_labels_read_back_and_nothing_else_changes(format, text, erased, ending, encoding):
    data = text.replace("\n", ending).encode(encoding)
    labelled = written(data, format)
    assert read_back(labelled) == SPANS
    assert erased(labelled) == data
    assert written(labelled, format) == labelled
    assert (parse_score(labelled).notes == parse_score(data).notes).all()


@pytest.mark.parametrize(("format", "text", "erased"), FORMATS, ids=["kern", "mei"])
def test_check_writes_its_marks(format, text, erased, tmp_path):
    (path := tmp_path / "hymn").write_text(text, encoding="utf-8")
    (answer := tmp_path / "answer.txt").write_text("m1 C: I\nm2 viio7")
    found = marked.render(review(path, answer), format)
    assert b"1 of 2" in found
    assert [span.reading.numeral for span in read_back(found)] == ["I", "viio7"]
    assert erased(found) == text.encode()


@pytest.mark.parametrize(("format", "text"), [("kern", KERN), ("mei", MEI)], ids=["kern", "mei"])
def test_a_page_does_not_show_our_earlier_marks_as_the_users(format, text):
    def shown(data):
        return [(marking.kind, marking.text) for marking in markings_of(parse_score(data))]

    assert shown(written(text.encode(), format)) == shown(text.encode())


def test_their_harm_spine_is_kept_with_its_times():
    data = b"**kern\t**harm\n*M4/4\t*\n*C:\t*\n1C 1E 1G\tI\n.\tV7b\n=2\t=2\n1C\tGn\n*-\t*-\n"
    theirs = [Span(0, Reading("C", "I")), Span(2, Reading("C", "V65")), Span(4, Reading("C", "Ger65"))]
    assert read_back(data) == read_back(written(data, "kern")) == theirs
    assert kern.erased(written(data, "kern")) == data


def test_their_numerals_in_mei_are_kept_and_are_the_ones_that_are_marked():
    data = MEI.replace("</measure>", '<harm staff="2" tstamp="1">F: V</harm></measure>', 1).encode()
    assert read_back(written(data, "mei")) == [Span(0, Reading("F", "V"))]


def test_music21_reads_the_spine():
    converter = pytest.importorskip("music21.converter")
    stream = converter.parse(written(KERN.encode(), "kern").decode(), format="humdrum")
    numerals = stream.recurse().getElementsByClass("RomanNumeral")
    assert {"I in C major", "ii in G major"} <= {one.figureAndKey for one in numerals}


@pytest.mark.parametrize("minor", [False, True])
def test_every_chord_has_a_token_that_reads_back(minor):
    for quality in set(q.BY_TONES.values()) - set(q.AUGMENTED_SIXTHS):
        for root in range(-6, 9):
            for target in (None, Key(1, False), Key(-2, True)):
                numeral = Numeral(root, quality, 1, target)
                assert harm.figure(harm.token(numeral, minor=minor), minor=minor) == numeral.figure(
                    minor=minor
                )


@pytest.mark.parametrize("figure", ["It53", "It6", "Fr43", "Ger7", "Ger65", "N6", "V43/V", "viio7"])
def test_music21_takes_a_token_for_the_same_chord(figure):
    parser = pytest.importorskip("music21.humdrum.harmParser")
    numeral = Numeral.parse(figure, minor=True)
    token = harm.token(numeral, minor=True)
    assert harm.figure(token, minor=True, ours=True) == figure
    assert Numeral.parse(parser.convertHarmToRoman(token), minor=True).tones(Key(0, True)) == numeral.tones(
        Key(0, True)
    )


def test_what_cannot_be_done_is_refused():
    analysis = Analysis.build(SPANS, parse_score(KERN.encode()))
    with pytest.raises(tonalgraph.InputError, match=r"write \.krn or \.musicxml instead"):
        writers.render(analysis, "mei")
    with pytest.raises(tonalgraph.UsageError, match="not for kern"):
        writers.render(analysis, "kern", non_chord_tones=True)
    with pytest.raises(tonalgraph.InputError, match="use tabs"):
        written(KERN.replace("\t", "    ").encode(), "kern")
