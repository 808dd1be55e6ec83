"""Plain accompaniments made from chord labels, to learn from beside the real ones.

The labelled songs are all for piano, mostly in broken chords, and five sixths of their time is plain triads.
From them alone a model seldom names a seventh or a suspension, even when a pad holds it for a whole bar.
"""

from itertools import cycle, pairwise

import numpy as np

from tonalgraph.graphs.tonal.vocabulary import Vocabulary, numeral_of
from tonalgraph.model import Analysis, Chord, Reading, Score, Span, WrittenNote

_REPLACED = 0.4  # the share of chords that give way to any numeral of the vocabulary
_PATTERNS = (4.0, 4.0, 2.0, 1.0, 0.5)  # quarter notes between one strike of a chord and the next
_BASS, _CHORDS, _MELODY = range(3)


def _strikes(chord: Chord, every: float) -> list[tuple[float, float]]:
    return list(pairwise([*np.arange(chord.start, chord.end, every).tolist(), chord.end]))


def comped(
    reference: Analysis, melody: np.ndarray, vocabulary: Vocabulary, random: np.random.Generator
) -> tuple[Score, Analysis, np.ndarray]:
    """A bass and plain chords for a varied ``reference``: their score, their analysis and the melody's indices.

    ``melody`` is an array of notes. Half of the time it is kept, over the chords that were not replaced.
    Otherwise the top of the chords stands for it, as it would for the melody finder.
    """
    sung, lowest = random.random() < 0.5, int(random.integers(50, 62))
    bass_pattern, chord_pattern = random.choice(_PATTERNS, 2)
    broken = sung and random.random() < 0.3
    notes, spans = [], []
    for chord in reference.chords:
        key, numeral = chord.parsed()
        if random.random() < _REPLACED:
            numeral = numeral_of(int(vocabulary.codes[int(key.minor), random.integers(len(vocabulary))]))
        elif sung:
            above = melody[(melody["onset"] >= chord.start) & (melody["onset"] < chord.end)]
            played = above[["onset", "end", "pitch", "fifths"]].tolist()
            notes += [WrittenNote(*note)._replace(part=_MELODY) for note in played]
        spans.append(Span(chord.start, Reading.of(key, numeral)))
        tones = numeral.tones(key)
        voicing = sorted((lowest + (7 * tone - lowest) % 12, tone) for tone in tones)
        if random.random() < 0.3:
            voicing.append((voicing[0][0] + 12, voicing[0][1]))
        bass = tones[numeral.inversion]
        low = (lowest - 22 + (7 * bass - lowest + 22) % 12, bass, _BASS)
        notes += [WrittenNote(*span, *low) for span in _strikes(chord, bass_pattern)]
        upper = [(*n, _CHORDS if sung or n != voicing[-1] else _MELODY) for n in voicing]
        if broken and chord.end - chord.start >= 2:
            notes += [WrittenNote(*span, *n) for span, n in zip(_strikes(chord, 0.5), cycle(upper))]
        else:
            notes += [WrittenNote(*span, *n) for span in _strikes(chord, chord_pattern) for n in upper]
    score = Score.build(notes, reference.bars)
    return score, Analysis.build(spans, score), np.flatnonzero(score.notes["part"] == _MELODY)
