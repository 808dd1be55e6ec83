"""Tables and label files: what they hold, that they are read back, and that damage is refused clearly."""

import csv
import io
import json
import random
import subprocess
import sys
import warnings
from dataclasses import replace
from functools import cache

import mir_eval
import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import SHARED, labels, needs_shared
from music21.romanText.tsvConverter import TsvHandler

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import InputError, UsageError
from tonalgraph.model import Alternative, Analysis, BarMap, Cadence, Metre, Reading, Span, WrittenBar
from tonalgraph.notation import harte
from tonalgraph.readers import parse_analysis
from tonalgraph.readers.analyses import dcml
from tonalgraph.readers.analyses import json as json_reader
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral

READ_BACK = ["romantext", "json", "dcml", "csv", "tsv"]


@cache
def sonatina():
    """The example's own analysis on its score, with a finding of each kind."""
    found = tonalgraph.analyze(path := tonalgraph.example("sonatina"), method="thesis")
    stored = tonalgraph.read_analysis(path.with_suffix(".rntxt")).placed_on(found.score)
    return replace(
        stored,
        chords=tuple(replace(c, modulation="Pivot chord: Gm." * bool(c.pivot)) for c in stored.chords),
        cadences=(Cadence(28, "8", 0, "PAC", None, "V7 to I."), Cadence(46, "12", 2, "HC", None, "On V.")),
        non_chord_tones=tuple(found.non_chord_tones),
    )


def table(analysis, format):
    text = io.StringIO(writers.render(analysis, format).decode())
    return list(csv.DictReader(text, delimiter="," if format == "csv" else "\t"))


def read_back(analysis, format):
    return parse_analysis(writers.render(analysis, format), name="x" + writers.FORMATS[format].extension)


@st.composite
def readings(draw, qualities=ALL_QUALITIES):
    key, quality = Key(draw(st.integers(-5, 6)), draw(st.booleans())), draw(st.sampled_from(qualities))
    target = draw(st.none() | st.builds(Key, st.integers(-4, 5), st.booleans()))
    root = {"It": 6, "Ger": 6, "Fr": 2}.get(quality.symbol, draw(st.integers(-5, 6)))
    inversion = 0 if "sus" in quality.symbol else draw(st.sampled_from(quality.inversions))
    return Reading.of(key, Numeral(root + (target.tonic if target else 0), quality, inversion, target))


@st.composite
def analyses(draw):
    metres = st.sampled_from([Metre(*pair) for pair in ((4, 4), (3, 4), (6, 8), (3, 8), (2, 2), (5, 8))])
    first, second = draw(metres), draw(metres)
    written = [WrittenBar("0", 1, first)] * draw(st.booleans())
    written += [WrittenBar(str(number), 0, first) for number in (1, 2, 3)]
    written += [WrittenBar("4", 0, second, ending=ending) for ending in draw(st.sampled_from([[""], "12"]))]
    bars = BarMap.build([*written, WrittenBar("5", 0, second)])
    spans = []
    for step in sorted({0, *draw(st.lists(st.integers(0, int(bars.end * 12) - 1), max_size=12))}):
        reading, other, sure = draw(readings()), draw(readings()), draw(st.floats(0, 1))
        pivots = spans and spans[-1].reading.key != reading.key and draw(st.booleans())
        pivot = Reading(spans[-1].reading.key, "V7") if pivots else None
        spans.append(
            Span(step / 12, reading, sure, (Alternative(other.key, other.numeral, 1 - sure),), pivot)
        )
    title = draw(st.text(st.characters(codec="utf-8"), max_size=12))
    return replace(Analysis.build(spans, bars, method="graph"), title=title)


@pytest.mark.parametrize("format", READ_BACK)
@given(analysis=analyses())
def test_chords_survive_a_round_trip(analysis, format):
    def kept(analysis):
        return [(c.start, c.measure, c.offset, c.key, c.numeral, c.pivot) for c in analysis.chords]

    assert kept(read_back(analysis, format)) == kept(analysis)


@pytest.mark.parametrize("format", READ_BACK)
def test_every_quality_survives_in_every_inversion_on_any_degree(format):
    chance, spans = random.Random(format), []
    for quality in ALL_QUALITIES * 12:
        for inversion in [0] if "sus" in quality.symbol else quality.inversions:
            key, target = (Key(chance.randint(-5, 6), chance.random() < 0.5) for _ in "ab")
            root = {"It": 6, "Ger": 6, "Fr": 2}.get(quality.symbol, chance.randint(-6, 9))
            applied = chance.random() < 0.5
            numeral = Numeral(root + applied * target.tonic, quality, inversion, target if applied else None)
            spans.append(Span(len(spans), Reading.of(key, numeral)))
            assert spans[-1].reading.parsed() == (key, numeral)
    bars = BarMap.build([WrittenBar()] * (len(spans) // 4 + 1))
    analysis = Analysis.build(spans, bars)
    assert read_back(analysis, format).chords == analysis.chords


def test_dcml_has_bare_signs_and_a_volta_for_each_ending():
    bars = [WrittenBar("1"), WrittenBar("2", ending="1, 2"), WrittenBar("3", ending="3")]
    bars.append(WrittenBar("4", ending="3"))
    spans = [Span(4 * bar, Reading("C", figure)) for bar, figure in enumerate(["I+", "V+7", "V9", "V52"])]
    rows = table(Analysis.build(spans, BarMap.build(bars)), "dcml")
    assert [[row[name] for name in ("volta", "form", "changes", "chord_type")] for row in rows] == [
        ["", "+", "", "+"],
        ["1", "+", "", "+7"],
        ["2", "", "+9", "Mm7"],
        ["", "", "^2", "M"],
    ]


@given(analyses())
def test_json_keeps_everything(analysis):
    assert read_back(analysis, "json") == analysis


@pytest.mark.parametrize("format", ["json", "dcml"])
def test_findings_survive_with_their_reasons(format):
    again = read_back(sonatina(), format)
    assert (again.chords, again.cadences) == (sonatina().chords, sonatina().cadences)
    assert again.non_chord_tones == (sonatina().non_chord_tones if format == "json" else ())


@pytest.mark.parametrize("metre", [Metre(3, 4), Metre(6, 8), Metre(2, 2)])
def test_json_without_bars_finds_them_from_the_chords(metre):
    bars = BarMap.build([WrittenBar("0", 1, metre), *(WrittenBar(str(n), 0, metre) for n in range(1, 6))])
    spans = [Span(start, Reading("C", figure)) for start, figure in ((0, "V"), (1, "I"), (8, "IV"))]
    document = json.loads(writers.render(analysis := Analysis.build(spans, bars), "json"))
    del document["bars"]
    assert json_reader.read(json.dumps(document)).chords == analysis.chords


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 3', '"format_version": 4', "newer"),
        ('"numeral": "V6"', '"numeral": "Q"', r"chords\[1\]: 'Q'"),
        ('"start": 4.0', '"start": NaN', '"start" must be from'),
        ('"start": 4.0', '"start": 0', "after the chord before"),
        ('"number": "2"', '"number": "=2"', "not a bar number"),
        ('"chords"', '"accords"', "not an analysis"),
    ],
)
def test_bad_json_is_refused_with_its_place(old, new, cause):
    with pytest.raises(InputError, match=cause):
        json_reader.read(writers.render(sonatina(), "json").decode().replace(old, new, 1))


def test_json_that_was_edited_by_hand_is_read():
    titled = replace(sonatina(), title='See http://x, ] # "1"')
    text = writers.render(titled, "json").decode().replace('"format_version": 1', '"format_version": 1.0')
    text = text.replace('"start": 4.0', '"start": "4" /* was 3 */', 1).replace("\n ]", ",\n ]")
    assert parse_analysis(f"```json\n// mine\n{text}```".encode()) == titled


def test_dcml_spells_keys_and_chords_by_its_own_standard():
    spelled = " ".join(row["label"] for row in table(sonatina(), "dcml"))
    assert spelled.startswith("d.i V6 V7 i III.ii ii6 V7 V(64) V7 I|PAC i.V7/iv iv i64 Ger65 V |HC i6 bII6")


def test_music21_reads_our_dcml_as_the_same_chords(tmp_path):
    replace(sonatina(), cadences=sonatina().cadences[:1]).write(path := tmp_path / "x.harmonies.tsv")
    theirs = TsvHandler(path, dcml_version=2).toM21Stream().flatten()["RomanNumeral"]
    ours = [(int(c.measure), {*c.parsed()[1].pitch_classes(c.parsed()[0])}) for c in sonatina().chords]
    assert [(numeral.measureNumber, {*numeral.pitchClasses}) for numeral in theirs] == ours


@pytest.mark.parametrize(
    "text",
    [
        "mn\tmn_onset\tlabel\n1\t0\tf.i{\n1\t1/2\t#viio7(4)\n2\t0\tIII.I[IV7-V7/bVII\n2\t1/4\t}\n",
        'My table\n\nMN;mn_onset;globalkey;localkey;chord\n1;0;f;i;i\n1;0,5;f;i;"#viio7"\n;;;;\n2;0;f;III;IV7\n',
        "chord,measure,beat,global_key,local_key\n.f.i,1,1,f,i\n#viio7,1,3.0,f,i\nIII.IV7,2,1,f,III\n",
    ],
)
def test_dcml_is_read_from_labels_or_columns(text):
    analysis = dcml.read(text)
    assert (labels(analysis), [c.start for c in analysis.chords]) == ("f: i viio7 Ab: IVd7", [0, 2, 4])


def test_a_fraction_that_a_spreadsheet_made_a_date_is_named():
    with pytest.raises(InputError, match="line 3: mn_onset is '02-Jan'"):
        dcml.read("mn\tmn_onset\tlabel\n1\t0\tC.I\n1\t02-Jan\tV\n")


@needs_shared
def test_a_published_dcml_table_agrees_with_its_romantext():
    name = "chopin-mazurka-bi105-2op30-2"
    published = tonalgraph.read_analysis(SHARED / f"formats/other/{name}.harmonies.tsv")
    twin = tonalgraph.read_analysis(SHARED / f"corpus/romantic-piano/{name}.rntxt")
    assert [(c.start, c.parsed()) for c in published.chords] == [(c.start, c.parsed()) for c in twin.chords]


@pytest.mark.parametrize("format", ["csv", "tsv"])
def test_a_row_holds_its_chord_and_findings(format):
    rows = {row["measure"]: row for row in reversed(table(sonatina(), format))}
    assert [rows["5"][name] for name in ("key", "numeral", "symbol", "pivot")] == ["F", "ii", "Gm", "d: iv"]
    assert (rows["8"]["cadence"], rows["8"]["cadence_reason"]) == ("PAC", "V7 to I.")


@pytest.mark.parametrize("format", ["csv", "tsv", "dcml"])
def test_text_is_never_a_formula_or_a_new_row(format):
    cadence = Cadence(0, "1", 0, "PAC", None, '=SUM(A1)\t,"x"\r\n@b')
    rows = table(replace(sonatina(), cadences=(cadence,)), format)
    assert (len(rows), rows[0]["cadence_reason"]) == (len(sonatina().chords), '\'=SUM(A1) ,"x" @b')


def test_a_title_stays_on_its_line():
    titled = replace(sonatina(), title="Op. 1\nm1 C: V\u2028m2 I\x1b[2J")
    assert read_back(titled, "romantext").title == "Op. 1 m1 C: V m2 I [2J"
    assert b"\x1b" not in writers.render(titled, "table")


@given(readings())
def test_mir_eval_hears_the_same_chord_in_a_harte_label(reading):
    key, numeral = reading.parsed()
    root, tones, bass = mir_eval.chord.encode(harte.label(reading))
    assert {(root + step) % 12 for step in tones.nonzero()[0]} == set(numeral.pitch_classes(key))
    assert (root + bass) % 12 == numeral.pitch_classes(key)[numeral.inversion]


def test_mir_eval_opens_the_lab_file(tmp_path):
    sonatina().write(tmp_path / "x.lab")
    times, names = mir_eval.io.load_labeled_intervals(str(tmp_path / "x.lab"))
    assert (times[1].tolist(), names[:3]) == ([4, 8], ["D:min", "A:maj/3", "A:7"])


def test_dezrann_gets_harmonies_keys_and_cadences():
    found = json.loads(writers.render(sonatina(), "dez"))["labels"]
    listed = {(label["type"], label["start"], label["duration"], label["tag"]) for label in found}
    assert {("Harmony", 4, 4, "V6"), ("Local Key", 16, 16, "F"), ("Cadence", 28, 0, "PAC")} <= listed


def test_the_terminal_table_lists_chords_then_reasons():
    lines = [line.split() for line in writers.render(sonatina(), "table").decode().splitlines()]
    assert ["5", "1", "F", "ii", "Gm", "d:", "iv"] in lines
    assert ["m8", "b1", "PAC", "V7", "to", "I."] in lines
    assert ["Non-chord", "tones"] not in lines
    assert b"Non-chord tones" in writers.render(sonatina(), "table", non_chord_tones=True)


def test_pandas_and_music21_have_one_entry_for_each_chord():
    analysis = tonalgraph.analyze(tonalgraph.example("chorale"), method="thesis")
    expected = [(chord.start, chord.end, chord.numeral) for chord in analysis.chords]
    assert list(analysis.to_pandas()[["start", "end", "numeral"]].itertuples(index=False)) == expected
    stream = analysis.to_music21()
    numerals = stream.flatten()["RomanNumeral"]
    assert [(n.offset, n.figure) for n in numerals] == [(start, figure) for start, _, figure in expected]
    assert [bar.highestTime for bar in stream["Measure"]] == [bar.duration for bar in analysis.bars]
    assert (numerals[0].measureNumber, numerals[0].key.name) == (0, "G major")


def test_the_extension_or_the_name_gives_the_format():
    assert [writers.format_of("a.b" + known.extension) for known in writers.FORMATS.values()] == [
        *writers.FORMATS
    ]
    assert writers.render(sonatina(), "rntxt") == writers.render(sonatina(), "romantext")
    with pytest.raises(UsageError, match="cannot tell the format"):
        writers.format_of("x.docx")
    with pytest.raises(UsageError, match="numerals, lyrics, symbols"):
        writers.render(sonatina(), "musicxml", labels="words")


def test_importing_the_writers_loads_no_heavy_library():
    code = "import sys, tonalgraph.writers.json, tonalgraph.writers.romantext; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"music21", "verovio", "pandas", "tonalgraph.notation.engraving"} & set(loaded.split())


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at, other = (chance.randrange(len(data) + 1) for _ in "ab")
        junk = [b"", data[other : other + 20], chance.randbytes(2), b"9" * chance.randint(1, 30)]
        junk += [bytes([sign]) for sign in b'0123456789-/."\t\n#b']
        data[at : at + chance.choice([0, 1, 1, 1, 2, 30, len(data)])] = chance.choice(junk)
    return bytes(data)


@pytest.mark.parametrize("format", READ_BACK)
def test_random_damage_gives_an_analysis_or_one_clear_line(format):
    chance, outcomes = random.Random(format), set()
    data = writers.render(replace(sonatina(), non_chord_tones=sonatina().non_chord_tones[:2]), format)
    for _ in range(300):
        try:
            with warnings.catch_warnings(action="ignore"):
                analysis = parse_analysis(damaged(data, chance), name="x.txt")
        except InputError as error:
            assert str(error).startswith("x.txt: ") and "\n" not in str(error)
            outcomes.add("refused")
        else:
            assert all(chord.start < chord.end for chord in analysis.chords)
            assert all(writers.render(analysis, other) for other in (*READ_BACK, "table"))
            outcomes.add("read")
    assert outcomes == {"refused", "read"}
