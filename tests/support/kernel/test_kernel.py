"""The compiled loops against their NumPy twins."""

import random
import re
import shutil
import warnings

import numpy as np
import pytest

import tonalgraph
from tonalgraph import readers
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.methods import graph
from tonalgraph.model.pins import parse_pins
from tonalgraph.model.score import NOTE
from tonalgraph.readers.scores.musicxml.scanning import Scanned
from tonalgraph.support import kernel
from tonalgraph.support.kernel.building import build
from tonalgraph.support.paths import shortest_path
from tonalgraph.surface.lines import nearest_in_line

needs_kernel = pytest.mark.skipif(
    not kernel.takes(np.ones(1, np.float32)), reason="the kernel was not compiled, or is turned off"
)


def both_ways(monkeypatch, compute):
    compiled = compute()
    monkeypatch.setattr(kernel, "_library", lambda: None)
    assert not kernel.takes(np.ones(1, np.float32))
    return compiled, compute()


@needs_kernel
@pytest.mark.parametrize("example", ["chorale", "sonatina"])
@pytest.mark.parametrize("pins", [[], ["m2 b1 Db: viiø43/bVI", "m4-5 f#:"]])
def test_merits_and_sums_agree(monkeypatch, example, pins):
    score = tonalgraph.read_score(tonalgraph.example(example))
    tonal = graph.build(score, pins=parse_pins(pins, score.bars))

    def compute():
        lattice, merits = tonal.lattice(range(1, len(score.bars)))
        sums = PathSums(lattice, merits)
        counts = sums.counts()
        return merits.segment, merits.opening, sums.log_partition, sums.posteriors(), *vars(counts).values()

    for compiled, plain in zip(*both_ways(monkeypatch, compute), strict=True):
        np.testing.assert_allclose(compiled, plain, rtol=1e-3, atol=1e-3)


@needs_kernel
@pytest.mark.parametrize("seed", range(5))
def test_shortest_paths_agree_even_among_ties(monkeypatch, seed):
    edges = np.random.default_rng(seed).choice([0, 1, 2, np.inf], (40, 6, 6))
    compiled, plain = both_ways(monkeypatch, lambda: shortest_path(np.zeros(6), edges))
    assert compiled == plain


@needs_kernel
def test_the_evidence_agrees(monkeypatch):
    score = tonalgraph.read_score(tonalgraph.example("sonatina"))
    compiled, plain = both_ways(monkeypatch, lambda: graph.build(score).evidence)
    for name in ("segment_pitches", "opening_pitches", "boundaries", "context", "likely_keys"):
        np.testing.assert_allclose(getattr(compiled, name), getattr(plain, name), atol=1e-3)


@needs_kernel
@pytest.mark.parametrize("gap", [0, 1])
def test_neighbours_agree(monkeypatch, gap):
    dice, notes = np.random.default_rng(gap), np.zeros(400, NOTE)
    notes["onset"], notes["pitch"] = np.sort(dice.integers(0, 200, 400)) / 2, dice.integers(40, 90, 400)
    notes["end"], lines = notes["onset"] + dice.integers(1, 4, 400) / 2, dice.integers(0, 3, 400)
    np.testing.assert_array_equal(*both_ways(monkeypatch, lambda: nearest_in_line(notes, lines, gap=gap)))


def read_or_refused(data):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            score = readers.parse_score(data)
        except tonalgraph.InputError as error:
            return str(error)
    return score.notes.tolist(), score.bars, score.texts, [str(warning.message) for warning in said]


@needs_kernel
def test_scanned_notes_are_read_as_lxml_reads_them_however_the_text_is_changed(monkeypatch):
    text, dice = tonalgraph.example("sonatina").read_bytes(), random.Random(0)
    assert b"<note" not in Scanned.of(text).rest
    inserts = [
        *(
            b"<chord/>",
            b"<rest measure='yes'/>",
            b"<rest/>",
            b"<grace/>",
            b"<cue/>",
            b"<fermata/>",
            b"<note>",
        ),
        *(b"<alter>0.5</alter>", b"<alter>-1</alter>", b"<voice>02</voice>", b"<duration>0</duration>"),
        *(b'<tie type="start"/>', b"<accidental>flat</accidental>", b"<lyric><text>la</text></lyric>"),
        *(b"<notehead>x</notehead>", b"<octave> 4</octave>", b"<!--", b"-->", b"<![CDATA[", b"&", b"\0"),
    ]
    places = [found.end() for found in re.finditer(rb"(?<!</note)>", text)]
    changed = [
        text,
        text.replace(b"<sign>F<", b"<sign>percussion<"),
        text.replace(b"<note>", b'<note print-object="no">', 3),
    ]
    for _ in range(150):
        place = dice.choice(places)
        changed.append(text[:place] + dice.choice(inserts) + text[place + dice.choice((0, 0, 0, 1, 30)) :])
    compiled, plain = both_ways(monkeypatch, lambda: list(map(read_or_refused, changed)))
    assert compiled == plain
    assert len(set(map(str, plain))) > 50


@needs_kernel
def test_a_loop_refuses_to_write_to_a_copy():
    with pytest.raises(TypeError, match="cannot write"):
        kernel.run("pointers", 1, 2, np.zeros((1, 2, 2)), np.zeros(2, np.float32), np.zeros((1, 2), np.int64))


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@needs_kernel
@pytest.mark.parametrize(
    ("rows", "weights", "error"), [([0, 1], 3, ValueError), ([0, 3], 4, IndexError), ([-1, 0], 4, IndexError)]
)
def test_a_loop_refuses_to_read_past_an_array(rows, weights, error):
    with pytest.raises(error):
        kernel.run("add_rows", 2, 2, 2, np.array(rows), np.ones(weights), np.zeros(4, np.float32))


def test_the_source_compiles(tmp_path):
    assert build(tmp_path).is_file()


def test_no_compiler_is_no_error(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", str(tmp_path / "missing"))
    assert build(tmp_path) is None
