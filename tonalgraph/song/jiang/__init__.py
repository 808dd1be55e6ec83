"""The melody, bass and structure of Jiang, *Automatic Analysis of Music in Standard MIDI Files*.
It may import what ``song`` shares, its ``melody`` and ``form``, and what those may.

The report's chords are Temperley's rules without the melody: :func:`tonalgraph.song.chords.by_temperley`.
We depart from section 6.4.1, which takes out every note of the melody's channel: we take out only its top line,
so any chords that the same part plays still count.
"""

from dataclasses import replace

import numpy as np

from tonalgraph.model import Score, Tempo, playing
from tonalgraph.model.time import TICKS
from tonalgraph.theory import quality as q


def timed(score: Score) -> Score:
    """The score with a tempo at its start. The report works in seconds, and an assumed tempo is told of once."""
    opening = 60 / TICKS / float(playing.seconds(score, np.array([1 / TICKS]))[0])
    return replace(score, tempos=(Tempo(0, opening), *score.tempos))


# Jiang's table 3.3, by the semitones of a chord's triad.
_TRIADS = (q.MAJOR, q.MINOR, q.DIMINISHED, q.AUGMENTED, q.SUS4)
TRIAD_TYPES = {triad.semitones: number for number, triad in enumerate(_TRIADS)}
