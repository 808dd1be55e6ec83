import random

import pytest
from music import chords, musicxml, note_xml, pitch, voices

import tonalgraph
from tonalgraph.marking.proofreading import proofread
from tonalgraph.readers import parse_score

# The staff and the written voice of soprano, alto, tenor and bass.
LAYOUTS = {
    "hymn": ((1, 1), (1, 2), (2, 5), (2, 6)),
    "shared stems": ((1, 1), (1, 1), (2, 5), (2, 5)),
    "keyboard": ((1, 1), (1, 1), (1, 1), (2, 5)),
}
EVERY_LAYOUT = ["open", *LAYOUTS]
CLEAN = [
    "C3 G3 E4 C5 | F3 A3 F4 C5 | G3 G3 D4 B4 | C3 G3 E4 C5",
    "C3 C4 E4 G4 | F3 A3 D4 F4 | G3 G3 C4 E4 | G2 G3 B3 D4 | C3 G3 C4 E4",
    "A2 A3 E4 C5 | D3 A3 F4 B4 | E3 G#3 E4 B4 | F3 A3 C4 A4",
    "C3 E4 G4 C5 | F3 D4 A4 D5 | G3 D4 F4 B4 | C3 C4 E4 C5",  # the last chord has no fifth
]
PLANTED = {
    "direct octaves": "C3 G3 E4 G4 | D3 A3 F4 D5 | G2 B3 G4 D5 | C3 C4 G4 E5",
    "direct fifths": "C3 G3 C4 E4 | D3 A3 F4 A4 | G2 B3 D4 G4 | C3 C4 E4 G4",
    "unresolved leading tone": "C3 G3 E4 C5 | F2 A3 F4 C5 | G2 G3 D4 B4 | C3 G3 E4 G4",
    "augmented second": "A2 C4 E4 A4 | D3 A3 D4 F4 | E3 B3 E4 G#4 | A2 C4 E4 A4",
    "spacing": "C3 G3 E4 C5 | F3 A3 C4 F5 | C3 G3 E4 E5",
    "missing third": "C3 G3 E4 C5 | F3 A3 F4 C5 | G3 G3 D4 B4 | C3 G3 C4 C5",
    "range": "C3 G3 E4 C5 | F2 A3 F4 C5 | G2 G3 D4 B4 | C2 G3 E4 C5",
    "voice overlap": "C3 E3 C4 G4 | F3 A3 C4 F4 | C3 G3 C4 E4",
    "parallel fifths": "C3 G3 E4 C5 | D3 A3 D4 F4 | G2 B3 D4 G4",
}


def written(text, layout):
    """Chords, bass first, on four staves or as a file on two. On a shared stem a unison is one note."""
    if layout == "open":
        return chords(text)
    bars = []
    for chord in text.split("|"):
        places = LAYOUTS[layout] if isinstance(layout, str) else LAYOUTS[layout[len(bars)]]
        stems = {}
        for place, name in zip(places, reversed(chord.split()), strict=True):
            stems.setdefault(place, {})[name] = None
        groups = [
            "".join(
                note_xml(name, 2, "<chord/>" * bool(rank)).replace(
                    "</note>", f"<voice>{voice}</voice><staff>{staff}</staff></note>"
                )
                for rank, name in enumerate(names)
            )
            for (staff, voice), names in stems.items()
        ]
        bars.append("<backup><duration>2</duration></backup>".join(groups))
    return parse_score(musicxml(bars, metre="2/4"))


def checked(score, strict=True):
    return proofread(score, score, tonalgraph.analyze(score), strict=strict)


def types(score, strict=True):
    return [fault.type for fault in checked(score, strict).voice_leading]


@pytest.mark.parametrize("layout", EVERY_LAYOUT)
@pytest.mark.parametrize("music", CLEAN)
def test_a_clean_exercise_has_four_voices_and_no_fault(music, layout):
    found = checked(written(music, layout))
    assert (len(found.voices), found.voice_leading) == (4, ())


@pytest.mark.parametrize("layout", EVERY_LAYOUT)
@pytest.mark.parametrize("kind", PLANTED)
def test_a_planted_fault_is_found(kind, layout):
    assert types(written(PLANTED[kind], layout)).count(kind) == 1


@pytest.mark.parametrize("kind", [kind for kind in PLANTED if "parallel" not in kind])
def test_the_rules_for_exercises_hold_only_when_strict(kind):
    assert kind not in types(chords(PLANTED[kind]), strict=False)


@pytest.mark.parametrize("layout", ["open", "hymn"])
def test_an_alto_below_the_tenor_is_one_crossing_while_it_lasts(layout):
    music = "C3 G3 E4 C5 | C3 E4 C4 G4 | F3 F4 C4 A4 | F3 A3 F4 C5"
    (fault,) = [f for f in checked(written(music, layout)).voice_leading if f.type == "voice crossing"]
    assert [(note.onset, note.pitch) for note in fault.where] == [(2, 60), (2, 64), (4, 60), (4, 65)]


@pytest.mark.parametrize("seed", range(8))
def test_stems_and_staves_may_change_from_bar_to_bar(seed):
    layout = random.Random(seed).choices(list(LAYOUTS), k=4)
    found = checked(written("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 B3 D4 D5 | C3 C4 E4 C5", layout))
    assert [(f.type, f.voices) for f in found.voice_leading] == [("parallel fifths", ("Soprano", "Bass"))]


@pytest.mark.parametrize("fifths", range(-5, 6))
def test_an_augmented_second_is_one_in_any_key(fifths):
    score = chords(PLANTED["augmented second"]).transposed(fifths=fifths, semitones=(7 * fifths + 5) % 12 - 5)
    assert types(score).count("augmented second") == 1


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("direct octaves", ("B4:2 C5", "G4 G4", "D4 E4", "G2 C3")),  # the soprano moves by step
        ("direct fifths", ("E4:2 G4", "C4 E4", "G3 C4", "G2 C3")),  # within one harmony
        ("unresolved leading tone", ("E4:2 D4 C4", "C4 B3 G3", "G3 G3 E3", "C3 G2 C3")),  # in the alto
        ("unresolved leading tone", ("C5:2 B4 A4", "E4 D4 C4", "G3 G3 E3", "C3 G2 A2")),  # 8, 7, 6
        ("augmented second", ("A4:2 F4:1 G#4 A4:2", "E4:2 D4 C4", "C4 B3 A3", "A2 G#2 A2")),  # in viio7
        ("missing third", ("C5:3 B4:1 C5:2", "E4:2 D4 E4", "G3 G3 G3", "C3 G2 C3")),  # a suspension
        ("missing third", ("C5:3 B4:1 C5:2", "E4:2 G4 E4", "G3 G3 G3", "C3 G2 C3")),
        ("voice overlap", ("C5:2 G5", "G4 E5", "E4 C5", "C3 C3")),  # the same chord again
        ("voice overlap", ("G4:2 G4", "D4 E4", "B3 C4", "G3 C4")),  # by step to a unison
        ("voice crossing", ("C5:2 C5", "E4 E4", "C4:.5 F4 C4:1 C4:2", "C3 C3")),  # in passing
        ("spacing", ("C5:2 C5", "G4 A4", "E4 F4", "C3 F2")),  # the bass may be far off
    ],
)
def test_the_textbooks_exceptions(kind, lines):
    lines = [line if ":" in line.split()[0] else line.replace(" ", ":2 ", 1) for line in lines]  # half notes
    found = checked(voices(*lines))
    assert len(found.voices) == 4
    assert kind not in [fault.type for fault in found.voice_leading]


def test_a_fault_names_its_notes_and_says_what_to_do():
    (fault,) = checked(written(PLANTED["unresolved leading tone"], "hymn")).voice_leading
    assert [(note.onset, note.pitch, note.part) for note in fault.where] == [
        (4, pitch("B4")[0], 0),
        (6, pitch("G4")[0], 0),
    ]
    assert fault.reason == (
        "B4 in Soprano is the leading tone in V. In an outer voice it should rise a half step to C, "
        "but it goes to G4."
    )


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    "music",
    [
        "C3 C4 | D3 D4 | E3 E4 | F3 F4 | G3 G4 | B2 B3 | C3 C4",
        "G2 G3 G4 G4 | B2 B3 B4 B4 | C3 C4 C5 C5",
    ],
)
def test_a_passage_in_octaves_is_no_fault(music, strict):
    assert not types(chords(music), strict)


def test_a_waltz_accompaniment_is_not_voices():
    left = "C2 E3+G3 E3+G3 G2 F3+B3 F3+B3 C2 E3+G3 E3+G3"
    assert not checked(voices("E5:3 D5 C5", left, metre="3/4")).voices


def test_a_quartet_has_four_voices_despite_its_double_stops():
    corpus = pytest.importorskip("music21.corpus")
    found = tonalgraph.check(corpus.getWork("mozart/k458/movement1"))
    assert found.voices == ("1st Violin", "2nd Violin", "Viola", "Cello")
    assert "parallel octaves" not in [fault.type for fault in found.voice_leading]


def test_a_voice_that_enters_late_on_the_same_staff_is_a_voice():
    score = voices("C5 D5 E5 F5 E5 D5 C5 D5 E5 D5 C5:2", "r:8 A4:1 G4 E4:2")
    notes = score.notes.copy()
    notes["voice"], notes["part"] = notes["part"] + 1, 0
    assert "parallel fifths" in types(score.with_notes(notes), strict=False)
