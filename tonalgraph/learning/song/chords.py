"""Learning the tonal graph's weights for popular music, from songs and from exercises written by rule.

The graph needs numerals, and songs are labelled with chords. Where a song's key is not given, its keys are read from
its labels by rule: the scale that holds most of the chords, and the mode whose tonic the song rests on.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.graphs.tonal.vocabulary import Vocabulary
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.learning.graph import FROM_NOTHING, learn, textbook_examples
from tonalgraph.learning.graph.examples import Example
from tonalgraph.learning.song.comping import comped
from tonalgraph.learning.song.corpus import Labelled
from tonalgraph.learning.song.labels import LabelledChord, Sonority, read_chords
from tonalgraph.model import Analysis, Chord, Reading, Score, Span
from tonalgraph.song import chords
from tonalgraph.song.chords.numerals import numeral_of
from tonalgraph.support.paths import cheapest_states
from tonalgraph.theory import Key, Numeral

NUMERALS, COMMON, COMPOSED = 110, 64, 24  # in each mode
SCHEDULE = replace(
    FROM_NOTHING, passes=2, margin=(0.1, 0.1, 0.5, 0.1, 0.1, 0.1), unsigned=0.5, sharpness=0.85
)
_EXERCISES, _SONG_EXERCISES = 7, 0.65  # for each song; and the share of them that are in a popular style
_UNWEIGHED = 3  # one song in so many is heard as ``analyze`` hears it, with no melody set apart
_COMPED = 4  # one song in so many is also learned with a plain accompaniment
_KEY_CHANGE = 8.0  # in quarter notes of a tone outside the scale
# Numerals that every vocabulary has, however rare they are in the corpus.
_BASIC = {
    False: "I I6 I64 Imaj7 I52 I54 ii ii7 iiø7 iii iii7 IV IVmaj7 iv V V6 V7 V65 V43 V42 V54 V754 vi vi7 viio "
    "viiø7 viio7 I+ bIII bVI bVII V/V V7/V Id7 IVd7 v bVIId7 V/vi V7/vi V7/ii viio7/V viio7/ii viio7/vi",
    True: "i i6 i64 i7 I I52 I54 iio iiø7 III IIImaj7 III+ iv iv7 IV IV7 ii v v7 V V6 V7 V65 V43 V42 V54 "
    "V754 VI VImaj7 "
    "VII VII7 viio viio7 bII V/V V7/V V7/iv viio7/V",
}


def _sounding(labels: Sequence[LabelledChord]) -> list[tuple[float, float, Sonority]]:
    return [(start, end, sonority) for start, end, sonority in labels if sonority and sonority.tones]


def keys_of(labels: Sequence[LabelledChord], melody: np.ndarray) -> list[Key]:
    """A key for each label that names a chord. ``melody`` is an array of notes."""
    named = _sounding(labels)
    starts, lengths = np.array([(start, end - start) for start, end, _ in named]).T
    sung = np.zeros((len(named), 12))
    under = (np.searchsorted(starts, melody["onset"], "right") - 1).clip(0)
    np.add.at(sung, (under, melody["pitch"] % 12), melody["end"] - melody["onset"])
    heard = sung.copy()
    for row, length, (_, _, (root, tones, _)) in zip(heard, lengths, named, strict=True):
        row[[(root + tone) % 12 for tone in tones]] += length
    # Of a major scale's five outside tones, the relative minor's leading tone is the least foreign.
    foreign = np.array([0, 1, 0, 1, 0, 0, 1, 0, 0.5, 0, 1, 0])
    costs = heard @ np.array([np.roll(foreign, tonic) for tonic in range(12)]).T
    change = _KEY_CHANGE * (1 - np.eye(12))
    scales = cheapest_states(costs, change)

    degrees = (np.array([sonority.root for *_, sonority in named]) - scales) % 12
    # The tonic is held long, and the song and its melody end on it.
    weight = lengths / lengths.sum()
    weight[-1] += 0.1
    leaning = weight[degrees == 9].sum() - weight[degrees == 0].sum()
    if len(melody):
        ends = np.diff(melody["onset"], append=np.inf) >= 3
        finals = (melody["pitch"][ends] - scales[under[ends]]) % 12
        leaning += 0.3 * (np.mean(finals == 9) - np.mean(finals == 0)) + 0.1 * {9: 1, 0: -1}.get(
            finals[-1], 0
        )
    minor = bool(leaning > 0)
    return [Key((7 * int(scale) + 5) % 12 - 5 + 3 * minor, minor) for scale in scales]


def reference(
    labels: Sequence[LabelledChord], score: Score, melody: np.ndarray, key: Key | None = None
) -> Analysis:
    """The labels as numerals. Through ``N`` and ``X`` the chord before is held."""
    named = _sounding(labels)
    keyed = zip(named, [key] * len(named) if key else keys_of(labels, score.notes[melody]), strict=True)
    spans = [Span(start, Reading.of(key, numeral_of(sonority, key))) for (start, _, sonority), key in keyed]
    return Analysis.build(spans, score)


def _vocabulary(references: Sequence[Analysis]) -> Vocabulary:
    """The basic numerals and then those in the most songs, with one name for each sound."""
    counts = Counter(
        each for one in references for each in {(c.key.islower(), c.numeral): 1 for c in one.chords}
    )
    figures = []
    for minor, basic in _BASIC.items():
        chosen: dict[tuple, str] = {}
        for figure in (
            *basic.split(),
            *(figure for (mode, figure), _ in counts.most_common() if mode == minor),
        ):
            numeral = Numeral.parse(figure, minor=minor)
            chosen.setdefault((numeral.root % 12, numeral.quality, numeral.inversion), figure)
        figures.append(list(chosen.values()))
    size = min(NUMERALS, *map(len, figures))
    return Vocabulary.parse(figures[0][:size], figures[1][:size], COMMON, COMPOSED)


def _as_popular(example: Example) -> Example:
    """An exercise with a seventh on a major tonic named as a song's would be."""

    def renamed(chord: Chord) -> Chord:
        key, numeral = chord.parsed()
        plain = replace(numeral, target=None).figure(minor=False)
        return replace(chord, numeral=plain) if numeral.target and not (numeral.root or key.minor) else chord

    return replace(
        example, reference=replace(example.reference, chords=tuple(map(renamed, example.reference.chords)))
    )


def train_chords(pieces: Sequence[tuple[Labelled, Score, np.ndarray]]) -> GraphWeights:
    """Learn from pieces, each with the indices of its melody's notes."""
    examples: list[Example] = []
    tunes = []
    for piece, score, melody in pieces:
        labels = read_chords(piece.chords or "")
        if not any(start < score.end for start, _, _ in _sounding(labels)):
            raise InputError(f"{piece.chords}: names no chord within the song; times are in quarter notes")
        evidence = chords.gather(score, melody if (len(examples) + 1) % _UNWEIGHED else melody[:0])
        examples.append(Example(evidence, reference(labels, score, melody, piece.key)))
        tunes.append(score.notes[melody])
    vocabulary, random = _vocabulary([each.reference for each in examples]), np.random.default_rng(0)
    for example, tune in list(zip(examples, tunes, strict=True))[_COMPED - 1 :: _COMPED]:
        score, varied, melody = comped(example.reference, tune, vocabulary, random)
        examples.append(Example(chords.gather(score, melody), varied))
    examples += map(_as_popular, textbook_examples(_EXERCISES * len(pieces), seed=0, songs=_SONG_EXERCISES))
    return learn(examples, vocabulary, SCHEDULE)
