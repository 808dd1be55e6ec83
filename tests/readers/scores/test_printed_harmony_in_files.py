"""Chord symbols and figures reach the score alike from every format."""

import io
import zipfile

import pytest
from music import labels, musicxml, note_xml

import tonalgraph
from tonalgraph.errors import ScoreWarning
from tonalgraph.readers import parse_score
from tonalgraph.theory.symbols import parse_symbol

CLARINET = "<transposeDiatonic>-1</transposeDiatonic><transposeChromatic>-2</transposeChromatic>"
STYLE = "<museScore><Style><concertPitch>1</concertPitch></Style></museScore>"


def abc(*texts, key="C"):
    return (f"X:1\nM:4/4\nL:1/1\nK:{key}\n" + "".join(f'"{text}"G|' for text in texts)).encode()


def kern(*texts):
    bars = "".join(f"={n}\t={n}\n1g\t{text}\n" for n, text in enumerate(texts, 1))
    return f"**kern\t**chord\n*M4/4\t*\n{bars}*-\t*-\n".encode()


def mei(*texts, sound=""):
    staff = '<staff n="1"><layer><note dur="1" pname="g" oct="4"/></layer></staff>'
    bars = "".join(f'<measure>{staff}<harm staff="1" tstamp="1">{text}</harm></measure>' for text in texts)
    group = f'<staffGrp><staffDef n="1">{sound}</staffDef></staffGrp>'
    setup = f'<scoreDef meter.count="4" meter.unit="4">{group}</scoreDef>'
    score = f"<score>{setup}<section>{bars}</section></score>"
    return f"<mei><music><body><mdiv>{score}</mdiv></body></music></mei>".encode()


def mscx(*marks, instrument="", tag="Harmony"):
    metre = "<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>"
    note = "<Chord><durationType>whole</durationType><Note><pitch>55</pitch><tpc>15</tpc></Note></Chord>"
    bars = "".join(f"<Measure><voice>{metre}<{tag}>{mark}</{tag}>{note}</voice></Measure>" for mark in marks)
    part = f'<Part><Staff id="1"/><Instrument>{instrument}</Instrument></Part>'
    return f'<museScore version="4.60"><Score>{part}<Staff id="1">{bars}</Staff></Score></museScore>'.encode()


def musescore(*texts):
    return mscx(*(f"<name>{text}</name>" for text in texts))


def chord(root, kind, more=""):
    return f"<root><root-step>{root}</root-step></root><kind>{kind}</kind>{more}"


def harmonies(*contents):
    return musicxml([f"<harmony>{content}</harmony>{note_xml('G4', 4)}" for content in contents])


def xml(*texts):
    return harmonies(
        *(f'<root><root-step text="">C</root-step></root><kind text="{t}">none</kind>' for t in texts)
    )


def stream(data):
    import music21

    return tonalgraph.read_score(music21.converter.parseData(data.decode(), format="musicxml"))


def has(score, plainly):
    wanted = [parse_symbol(text, 4 * bar) for bar, text in enumerate(plainly.split())]
    assert list(score.printed.symbols) == wanted


@pytest.mark.parametrize("written", [abc, kern, mei, musescore, xml])
@pytest.mark.parametrize(
    ("row", "plainly"),
    [
        ("e H7 B Fis7 Es b7", "Em B7 Bb F#7 Eb Bbm7"),
        ("Do Ré- Sol7/Si Sib Sim", "C Dm G7/B Bb Bm"),
        ("C+5 Gno3 /B N.C. B\ue260Δ", "Caug G5 G5/B N.C. Bbmaj7"),
    ],
)
def test_every_format_has_the_same_names(written, row, plainly):
    score = parse_score(written(*row.split()))
    has(score, plainly)
    assert [symbol.text for symbol in score.printed.symbols[:4]] == row.split()[:4]


@pytest.mark.parametrize("written", [abc, kern, mei, musescore, xml])
def test_an_unknown_symbol_is_named_and_ends_the_chord_before(written):
    with pytest.warns(ScoreWarning, match="symbols in bars 2 and 4 were passed over: 'Exy7', 'Cblah'"):
        score = parse_score(written("G", "Exy7", "D", "Cblah", "G"))
    assert [len(symbol.tones) for symbol in score.printed.symbols] == [3, 0, 3, 0, 3]


@pytest.mark.parametrize("row", ["Do Fa Sol7 Do", "Em Fis7 H7 B e"])
def test_other_names_are_the_same_chords_in_annotated_musicxml(row, tmp_path):
    score = parse_score(abc(*row.split()))
    tonalgraph.analyze(score, printed="use").write(path := tmp_path / "tune.musicxml")
    assert tonalgraph.read_score(path).printed.symbols == score.printed.symbols


def test_directions_among_symbols_are_no_chords():
    has(parse_score(abc("G", "f", "mf", "Fine", "Chorus", "V7", "3", "a2", "sim.")), "G")


def test_a_b_that_may_be_german_is_told_of():
    with pytest.warns(ScoreWarning, match="B was read as B natural"):
        parse_score(abc("F", "B", "C7", key="F"))


def test_musescore_shorthands_and_what_it_takes_for_a_root():
    on_d = "<root>16</root><name>{}</name>".format
    has(parse_score(mscx(*map(on_d, ["=", "=7", "=maj7", "07", "t7", "b5"]))), "Dm Dm7 DmM7 Dø Dmaj7 D(b5)")
    has(parse_score(mscx(on_d("o7"))), "Ddim7")
    has(parse_score(mscx(on_d("o"), "<root>13</root><name>a</name>", "<name>Sol7</name>")), "C F G7")


def test_a_polychord_stands_on_its_lower_chord():
    stacked = (
        "<harmonyInfo><root>17</root></harmonyInfo><harmonyInfo><name>m</name><root>14</root></harmonyInfo>"
    )
    for data in (mscx(stacked), harmonies(chord("A", "major") + chord("C", "minor")), abc("A|Cm")):
        has(score := parse_score(data), "A|Cm")
        assert tonalgraph.analyze(score, printed="use").chords[0].symbol == "Cm"


def test_a_stream_has_typed_names_and_unknown_kinds():
    has(stream(xml("H7", "e")), "B7 Em")
    with pytest.warns(ScoreWarning, match="passed over: 'C7lyd'"):
        stream(harmonies('<root><root-step>C</root-step></root><kind text="7lyd">other</kind>'))


def test_a_stream_with_a_figure_that_music21_misreads_and_an_empty_symbol():
    from music21 import converter, harmony

    tune = converter.parse("tinyNotation: 4/4 e1 f1").flatten()
    tune.insert(0, harmony.ChordSymbol("C+5"))
    has(tonalgraph.read_score(tune), "Caug")
    assert not stream(
        harmonies("<numeral><numeral-root>1</numeral-root></numeral><kind>major</kind>")
    ).printed


def test_concert_pitch_in_the_style_file(tmp_path):
    data, packed = mscx("<root>15</root>", instrument=CLARINET), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("tune.mscx", data)
        archive.writestr("score_style.mss", STYLE)
    has(parse_score(data), "F")
    has(parse_score(packed.getvalue()), "G")
    (tmp_path / "tune.mscx").write_bytes(data)
    (tmp_path / "score_style.mss").write_text(STYLE)
    has(tonalgraph.read_score(tmp_path / "tune.mscx"), "G")


def test_mei_accidentals_as_elements():
    signs = ('<symbol glyph.name="accidentalFlat"/>', '<symbol glyph.num="U+E260"/>', '<accid accid="f"/>')
    has(parse_score(mei(*(f"E<rend>{sign}</rend>7" for sign in signs))), "Eb7 Eb7 Eb7")
    stack = parse_score(mei(f"<fb><f>{signs[0]}6</f></fb>")).printed.figures[0].stack
    assert stack == ((6, "b"),)


@pytest.mark.parametrize(
    "data",
    [
        mscx("<text>6-5\n4 - <sym>accidentalSharp</sym>3</text>", tag="FiguredBass"),
        mei("<fb><f>6–5</f><f>4-♯</f></fb>"),
        abc("_6-5;4-#3", key="C clef=bass"),
        musicxml(
            [
                "<figured-bass><figure><figure-number>64-5,#</figure-number></figure></figured-bass>"
                + note_xml("G3", 4)
            ]
        ),
    ],
    ids=["musescore", "mei", "abc", "musicxml"],
)
def test_figures_with_a_hyphen_follow_one_another(data):
    found = [(stack.time, stack.stack) for stack in parse_score(data).printed.figures]
    assert found == [(0, ((6, ""), (4, ""))), (2, ((5, ""), (3, "#")))]


@pytest.mark.parametrize("read", [parse_score, stream])
def test_diamonds_on_one_line_are_slashes(read):
    def bar(root, name):
        diamond = note_xml(name, 4).replace("</note>", "<notehead>diamond</notehead></note>")
        return f"<harmony>{chord(root, 'major')}</harmony>{diamond}"

    melody = f"<harmony>{chord('G', 'major')}</harmony>{note_xml('D5', 4)}"
    assert read(musicxml([melody, bar("C", "B4"), bar("D", "B4")])).notes["pitch"].tolist() == [74]
    with pytest.warns(ScoreWarning, match="harmonic"):
        assert len(read(musicxml([melody, bar("C", "E5"), bar("D", "A5")])).notes) == 3


def test_a_sixth_chord_keeps_its_root():
    score = parse_score(abc("G6", "Cm6", "D7", "G6/9", key="G"))
    assert labels(tonalgraph.analyze(score, printed="use")) == "G: I iv V7 I"


@pytest.mark.parametrize(
    "data",
    [
        harmonies(chord("G", "major")).replace(
            b"</part-name>",
            b'</part-name><midi-instrument id="a"><midi-program>128</midi-program></midi-instrument>',
        ),
        mscx("<root>15</root>", instrument='<Channel><program value="127"/></Channel>'),
        mei("G", sound='<instrDef midi.instrnum="127"/>'),
        abc("G", key="C\n%%MIDI program 127"),
    ],
    ids=["musicxml", "musescore", "mei", "abc"],
)
def test_a_lone_melody_is_kept_whatever_its_midi_program(data):
    score = parse_score(data)
    assert (score.notes["pitch"][0] % 12, score.parts[0].program, score.warnings) == (7, None, ())


def test_a_tune_is_told_from_a_rhythm_under_a_drum_program():
    duet = "X:1\nM:4/4\nL:1/8\nK:C\nV:1\nC8|\nV:2\n%%MIDI program 117\n{}|".format
    assert len(parse_score(duet("cdefgfed").encode()).notes) == 9
    with pytest.warns(ScoreWarning, match="MIDI drum or noise"):
        assert len(parse_score(duet("cdcdcdcd").encode()).notes) == 1
