"""MEI."""

import re

import pytest
from reading import heard, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model.printed import Figure
from tonalgraph.readers import parse_score
from tonalgraph.support import limits
from tonalgraph.theory import Pitch

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")


def expanded(text):
    """Notes may be written as `(4 c5 accid="s")`: the length, the name, and any other attributes."""

    def note(found):
        length = f'dur="{found[1]}"' if found[1] else ""
        return f'<note {length} pname="{found[2]}" oct="{found[3]}"{found[4].replace(" id=", " xml:id=")}/>'

    return re.sub(r"\((?:(\d+) )?([a-g])(\d)([^()]*)\)", note, text)


def measure(*staves, marks="", attributes=""):
    layers = ("".join(f"<layer>{layer}</layer>" for layer in staff.split(" & ")) for staff in staves)
    content = "".join(f'<staff n="{n}">{staff}</staff>' for n, staff in enumerate(layers, start=1))
    return f"<measure {attributes}>{content}{marks}</measure>"


def definition(*staves, common=""):
    listed = "".join(
        f'<staffDef n="{n}" {own if ">" in own else own + ">"}</staffDef>' for n, own in enumerate(staves, 1)
    )
    return f'<scoreDef meter.count="4" meter.unit="4" {common}><staffGrp>{listed}</staffGrp></scoreDef>'


def movements(*contents):
    body = "".join(f"<mdiv>{expanded(content)}</mdiv>" for content in contents)
    return parse_score(f'<mei meiversion="5.0"><music><body>{body}</body></music></mei>'.encode())


def mei(*measures, staves=("", ""), common=""):
    return movements(
        f"<score>{definition(*staves, common=common)}<section>{''.join(measures)}</section></score>"
    )


@pytest.mark.parametrize(
    ("layer", "staff", "names"),
    [
        ('(1 d5 pname.ges="c" accid.ges="s" oct.ges="4")', 'trans.semi="-13"', "C#4"),
        ('(1 c3 oct.ges="2")', 'trans.semi="-12"', "C2"),
        (
            "(2 b4)(2 f4)",
            '><keySig><keyAccid pname="b" accid="f"/><keyAccid pname="f" accid="s"/></keySig>',
            "Bb4 F#4",
        ),
        ('(2 f4)<keySig sig="1s"/>(2 f4)', "", "F4 F#4"),
        ('(8 f4 grace="acc" accid="s")(2 f4)(2 f5)', "", "F#4 F5"),
        ('<note dur="2" pname="f" oct="4"><accid accid="s" func="edit"/></note>(2 f4)', "", "F#4 F4"),
        (
            "<app><rdg>(2 c4)</rdg><lem>(2 d4)</lem></app><subst><del>(2 e4)</del><add>(2 f4)</add></subst>",
            "",
            "D4 F4",
        ),
        ('(2 b4 head.shape="slash")(4 c4 cue="true")(4 d4)', "", "D4"),
        ('(1 c5) & (2 d5 visible="false")(2 c5 visible="false")', "", "C5"),
        ('<chord dur="1">(g3)(c4 head.shape="diamond")</chord>', "", "G5"),
        ('(4 c4)<clef shape="perc"/>(4 d4)<clef shape="G"/>(2 e4)', "", "C4 E4"),
        (
            '<tabGrp dur="1"><note tab.course="5" tab.fret="3"/></tabGrp>',
            '><tuning tuning.standard="guitar.standard"/>',
            "C3",
        ),
    ],
)
def test_what_sounds(layer, staff, names):
    assert heard(mei(measure(layer), staves=[staff])) == names


@pytest.mark.parametrize(
    "second",
    [
        'clef.shape="perc"',
        '><instrDef midi.channel="9"/>',
        'clef.shape="TAB"',
    ],
)
def test_drums_and_tablature_that_doubles_are_left_out(second):
    assert heard(mei(measure("(1 e4)", "(1 e3)"), staves=["", second])) == "E4"


def test_an_accidental_holds_on_the_staff_where_it_is_drawn():
    upper, lower = '(2 f4 accid="s")(2 c4)', '(4 c4 accid="s" staff="1")(4 c4)(4 f4 staff="1")(4 f4)'
    assert heard(mei(measure(upper, lower))) == "C#4 F#4 C4 C#4 F#4 F4"


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ('startid="#a" endid="#b"', "C3 C4 D5 C3 E5 F4"),
        ('staff="1" tstamp="3" tstamp2="1m+1"', "C3 C4 D5 C3 E5 F4"),
        ('startid="#a" endid="#a" coll="coll"', "C3 C4 D4 D5 C3 E4 F4"),
    ],
)
def test_octave_lines(line, names):
    first = measure('(2 c4)(2 d4 id="a")', "(1 c3)", marks=f'<octave dis="8" dis.place="above" {line}/>')
    assert heard(mei(first, measure('(2 e4 id="b")(2 f4)', "(1 c3)"))) == names


@pytest.mark.parametrize(
    ("layer", "marks"),
    [
        (
            '<beam>(4 c4)(4 d4 id="a")</beam>(4 e4)(4 f4 id="b")(4 g4)',
            '<tupletSpan num="3" numbase="2" startid="#a" endid="#b"/>',
        ),
        (
            '(4 c4)<tuplet num="3">(4 d4 id="a")(4 e4)(4 f4 id="b")</tuplet>(4 g4)',
            '<tupletSpan num="3" plist="#a #b"/>',
        ),
        ('(4 c4)(4 d4 tuplet="i1" num="3" numbase="2")(4 e4 tuplet="m1")(4 f4 tuplet="t1")(4 g4)', ""),
        ('(4 c4)(4 d4 dur.ppq="2")(4 e4 dur.ppq="2")(4 f4 dur.ppq="2")(4 g4)', ""),
    ],
)
def test_a_triplet_in_four_encodings(layer, marks):
    onsets = mei(measure(layer, marks=marks), staves=['ppq="3"']).notes["onset"]
    assert onsets.round(2).tolist() == [0, 1, 1.67, 2.33, 3]


@pytest.mark.parametrize(
    ("measures", "onsets"),
    [
        ([measure("(2 c4)(d4)(e4)")], [0, 2, 3]),
        ([measure("(c4)(d4)(8 e4)(f4)(g4)(a4)")], [0, 1, 2, 2.5, 3, 3.5]),
        ([measure("(4 c4)<beatRpt/><halfmRpt/>"), measure("<beatRpt/>(2 d4)")], [0, 1, 2, 3, 4, 5]),
        ([measure("<fTrem>(1 c4)(1 e4)</fTrem>"), measure("<mRpt/>")], [0, 2, 4, 6]),
        ([measure("(1 c4) & (1 e4)"), measure("<mRpt/> & (1 g4)")], [0, 0, 4, 4]),
        ([measure("(1 c4)"), measure("(1 d4)"), measure("<mRpt2/>"), measure("(1 e4)")], [0, 4, 8, 12, 16]),
        ([measure("(1 c4)"), measure("(1 d4)"), measure("<mRpt2/>"), measure("<mSpace/>")], [0, 4, 8, 12]),
        (
            [
                measure('<multiRest num="2"/>'),
                '<scoreDef meter.sym="cut" meter.count="3"/>',
                measure("(1 c4)"),
            ],
            [8],
        ),
        ([measure("(2 c4)<space dur='2'/>"), measure("(1 d4)")], [0, 4]),
        (
            [measure("(4 g4)", "<mRest/>"), measure("(1 c5)", '<rest dur="breve"/>'), measure("(1 c5)")],
            [0, 1, 5],
        ),
        ([measure("(2 c4)(1 d4)", "(1 c3)"), measure("(2 e4)", "(1 g3)")], [0, 0, 2, 4, 6]),
    ],
)
def test_when_notes_begin(measures, onsets):
    assert mei(*measures, common='dur.default="4"').notes["onset"].tolist() == onsets


def test_copies_of_notes_chords_and_bars():
    first = measure(
        '<chord xml:id="c" dur="4">(c4)(e4 accid="f")</chord><chord copyof="#c"/>'
        '(4 g4 id="n")<note copyof="#n" oct="5"/>',
        attributes='xml:id="m"',
    )
    assert heard(mei(first, '<measure copyof="#m"/>')) == " ".join(["C4 Eb4 C4 Eb4 G4 G5"] * 2)


def test_copies_that_multiply_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NOTES", 5000)
    beams = "".join(
        f'<beam xml:id="b{n + 1}">' + f'<beam copyof="#b{n}"/>' * 9 + "</beam>" for n in range(12)
    )
    with pytest.raises(InputError, match="too large"):
        mei(measure(f'<beam xml:id="b0">(8 c4)</beam>{beams}'))


def test_parts_that_are_encoded_apart_sound_together():
    parts = (
        f"<part>{definition('')}<section>{measure(note)}</section></part>" for note in ("(1 e4)", "(1 c3)")
    )
    assert timed(movements(f"<parts>{''.join(parts)}</parts>")) == [(0, 4, "C3"), (0, 4, "E4")]


def test_a_new_movement_keeps_no_key_or_transposition():
    first, second = definition('keysig="2s" trans.semi="-2"'), definition("")
    assert (
        heard(movements(*(f"<score>{own}{measure('(1 f4)')}</score>" for own in (first, second)))) == "E4 F4"
    )


def test_repeats_and_endings():
    score = mei(
        measure("(1 c4)", attributes='left="rptstart"'),
        f'<ending n="1.">{measure("(1 d4)")}</ending>',
        '<ending label="2">' + measure("(1 e4)", attributes='left="rptend"') + "</ending>",
    )
    assert [(bar.repeat_start, bar.repeat_end, bar.ending) for bar in score.bars] == [
        (1, 0, ""),
        (0, 1, "1"),
        (0, 0, "2"),
    ]


@pytest.mark.parametrize(
    ("layer", "marks", "warning"),
    [
        ('<cord dur="1">(d4)</cord>', "", "<cord> in bar 2 is not read"),
        ('<chord copyof="#gone" dur="1"/>', "", "a copy in bar 2 is not read"),
        ('<note dur="1" loc="3"/>', "", "a note with no pname in bar 2"),
        ("<mSpace/>", '<cpMark tstamp="1"/>', "a copy mark in bar 2"),
        ("<mRest/>", "<dir>Capo 3</dir>", "a capo given in words in bar 2"),
        ("<mRest/>", '<tupletSpan tstamp="1"/>', "a tuplet span .* in bar 2"),
        ("", '<ossia><oStaff><layer>(1 d4)</layer></oStaff><staff n="2"/></ossia>', "the ossia in bar 2"),
    ],
)
def test_what_is_not_read_is_named(layer, marks, warning):
    with pytest.warns(ScoreWarning, match=warning):
        assert heard(mei(measure("(1 c4)"), measure(layer, marks=marks))) == "C4"


def test_a_bad_value_names_its_bar():
    with pytest.raises(InputError, match="bar 2 has a bad value: 'sharp' is not an accidental"):
        mei(measure("(1 c4)"), measure('(1 c4 accid="sharp")'))


def harms(*texts):
    return "".join(
        f'<harm staff="1" tstamp="{beat}">{text}</harm>' for beat, text in enumerate(texts, start=1)
    )


def test_chord_symbols_sound_as_their_staff_does():
    score = mei(measure("(1 d5)", marks=harms("D", "A<rend>7</rend>/C♯")), staves=['trans.semi="-2"'])
    chords = [
        (s.time, " ".join(Pitch(tone).name for tone in (s.bass, *s.tones))) for s in score.printed.symbols
    ]
    assert chords == [(0, "C C E G"), (1, "B G B D F")]


@pytest.mark.parametrize("labels", [("C: I", "Ger65", "V7"), ("T", "S", "D7")])
def test_an_analysis_is_not_taken_for_chord_symbols(labels):
    assert not mei(measure("(1 c4)", marks=harms(*labels))).printed


def test_figures_on_one_note_share_its_length():
    marks = "".join(f'<harm startid="#a"><fb>{fb}</fb></harm>' for fb in ("<f>6</f><f>4</f>", "<f>♯</f>"))
    figures = mei(measure("(1 e5)", '(1 e3 id="a")', marks=marks)).printed.figures
    assert [(stack.time, stack.part, stack.stack) for stack in figures] == [
        (0, 1, (Figure(6), Figure(4))),
        (2, 1, (Figure(3, "#"),)),
    ]


def test_drums_that_only_a_name_shows():
    bar = measure("(1 g4)", "(1 c5)")
    assert heard(mei(bar, staves=("", '><instrDef midi.instrname="Woodblock"/>'))) == "G4"
    with pytest.warns(ScoreWarning, match="drums by its name"):
        assert heard(mei(bar, staves=("", 'label="Drum set"'))) == "G4"


def test_a_cue_note_of_version_three():
    assert heard(mei(measure("(1 g4)", '(1 c5 size="cue")'))) == "G4"


def test_a_transposition_with_no_semitones_is_named():
    with pytest.warns(ScoreWarning, match="trans.semi in bar 1 is not read"):
        mei(measure("(1 g4)"), staves=('trans.diat="-1"',))


def test_figures_in_the_characters_of_a_music_font():
    harm = '<harm staff="1" tstamp="1"><fb><f>\uea5c</f><f>\uea55</f><f>\uea64</f></fb></harm>'
    (figures,) = mei(measure("(1 d3)", marks=harm), staves=("",)).printed.figures
    assert figures.stack == (Figure(6, "+"), Figure(4, ""), Figure(3, "b"))
