import pytest
from music import chords, voices

from tonalgraph import readers, reduce
from tonalgraph.errors import UsageError
from tonalgraph.reduction import MARKINGS

FIELDS = ["onset", "end", "pitch", "fifths"]


def test_kept_notes_stay_as_written_though_no_hand_could_play_them():
    tutti = chords("C1 C2 G3 E4 C5 G6 C7 | G1 G2 B3 F4 D5 G6 B6")
    written = readers.parse_score(reduce(tutti, level="plain", threshold=-9).render()).notes
    assert written[FIELDS].tolist() == tutti.notes[FIELDS].tolist()
    assert ((written["staff"] == 1) == (written["pitch"] >= 60)).all()


def test_the_melody_and_the_bass_must_reach_the_threshold_too():
    score = voices("E5:.5 D5 C5 D5 E5:2", "C3:1.5 G2:.5 C3:2")
    without = set(MARKINGS) - {"StrongBeats", "Melody", "BassLine"}
    assert reduce(score, level="plain", without=without, threshold=2).score.notes["onset"].tolist() == [
        0,
        0,
        1,
        2,
        2,
    ]
    with pytest.raises(UsageError, match="keep no note"):
        reduce(score, level="plain", threshold=99)


def test_of_unisons_the_longest_stays():
    assert reduce(voices("C5:1 r:3", "C5:4"), level="plain").score.notes["end"].tolist() == [4]
