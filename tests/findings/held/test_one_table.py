"""On real scores, the non-chord tones, the suspensions and the pedal points tell one story."""

import re
from bisect import bisect_left
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest

import tonalgraph
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.model.stretches import holding

SHARED = Path(__file__).parents[4] / "shared" / "corpus"
MUSIC21 = Path(find_spec("music21").origin).parent / "corpus"
PATHETIQUE = SHARED / "beethoven-sonatas/beethoven-sonata-08-2.mxl"
SCORES = [
    tonalgraph.example("chorale"),
    tonalgraph.example("sonatina"),
    *(MUSIC21 / "bach" / name for name in ("bwv66.6.mxl", "bwv846.mxl")),
    MUSIC21 / "corelli/opus3no1/1grave.xml",
    MUSIC21 / "mozart/k155/movement2.mxl",
    MUSIC21 / "schumann_robert/dichterliebe_no2.xml",
    MUSIC21 / "schumann_clara/polonaise_op1n1.mxl",
    PATHETIQUE,
    SHARED / "bach-wtc/bach-wtc-i-7.mxl",
]
# In a suspension's reason: the note, how it comes, its interval, and its resolution.
VOICE = re.compile(r"(\S+) ((?:is|comes) [^.]*)\. It is [^.]*by step to (\S+), the")


def contradictions(analysis):
    """Whatever one finding says of a note and another denies."""
    pitches, tones = analysis.score.notes["pitch"], analysis.non_chord_tones
    of_pitch, last_end = {}, {}
    for tone in tones:
        of_pitch.setdefault(tone.pitch, []).append(tone)
        if tone.start < last_end.get(tone.note, 0):
            yield "two names at once", tone
        last_end[tone.note] = tone.end
        pedal = holding(analysis.pedals, tone.start)
        if tone.type == "pedal" and not (
            pedal
            and tone.end <= pedal.end
            and 7 * tonalgraph.Pitch.parse(pedal.pitch).fifths % 12 == pitches[tone.note] % 12
        ):
            yield "outside a pedal point", tone
    for suspension in analysis.suspensions:
        voices = VOICE.findall(suspension.reason)
        assert voices, suspension.reason
        for pitch, arrival, resolution in voices:
            same = of_pitch.get(pitch, [])
            for tone in same[: bisect_left(same, suspension.end, key=lambda tone: tone.start)]:
                if tone.end <= suspension.start:
                    continue
                name = NON_CHORD_TONE_NAMES.get(tone.type, tone.type)
                if name not in arrival and not (tone.type == "suspension" and "is prepared" in arrival):
                    yield "two names", tone, suspension
                if tone.figure not in suspension.figure.split():
                    yield "two figures", tone, suspension
                if resolution not in tone.reason.partition(". ")[2]:
                    yield "two resolutions", tone, suspension


def analysed(path):
    if path.is_relative_to(SHARED) and not path.exists():
        pytest.skip("needs ../shared/corpus")
    return tonalgraph.analyze(path)


@pytest.mark.parametrize("path", SCORES, ids=lambda path: path.stem)
def test_no_note_has_two_names_or_figures_and_no_pedal_note_lies_outside_a_pedal_point(path):
    analysis = analysed(path)
    assert analysis.non_chord_tones
    assert list(contradictions(analysis)) == []


def test_the_check_finds_each_kind_of_contradiction():
    analysis = analysed(MUSIC21 / "corelli/opus3no1/1grave.xml")
    wrong = [replace(tone, type="pedal", figure="", reason="") for tone in analysis.non_chord_tones]
    found = contradictions(replace(analysis, non_chord_tones=(wrong[0], *wrong)))
    assert len({kind for kind, *_ in found}) == 5


def test_the_d_flat_in_bar_8_of_the_pathetique_adagio_is_a_suspension_that_falls():
    tones = analysed(PATHETIQUE).non_chord_tones
    found = {(tone.type, tone.figure) for tone in tones if tone.measure == "8" and tone.pitch[:2] == "Db"}
    assert found == {("suspension", "4-3")}
