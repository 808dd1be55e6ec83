"""What the analysis says of each note."""

import numpy as np

from tonalgraph.model import Analysis

_FIFTH = 2  # its place among a chord's tones


class ChordTones:
    """An analysis as tables of pitch classes, with a row for each chord.

    A chord's essential tones are all but a perfect fifth, which the ear supplies.
    """

    def __init__(self, analysis: Analysis) -> None:
        self.starts = np.array([chord.start for chord in analysis.chords] or [0.0])
        self.phrase_starts = np.array([phrase.start for phrase in analysis.phrases])
        self._tones = np.zeros((len(self.starts), 12), bool)
        self._essential = self._tones.copy()
        for row, chord in enumerate(analysis.chords):
            key, numeral = chord.parsed()
            tones = numeral.pitch_classes(key)
            self._tones[row, list(tones)] = self._essential[row, list(tones)] = True
            self._essential[row, tones[_FIFTH]] = (tones[_FIFTH] - tones[0]) % 12 != 7
        # For each chord and pitch class, the start of the first chord from there on that lacks it.
        lacking = np.where(self._tones, analysis.bars.end, self.starts[:, None])
        self._until = np.minimum.accumulate(lacking[::-1])[::-1]

    def _at(self, table: np.ndarray, notes: np.ndarray) -> np.ndarray:
        chord = np.maximum(np.searchsorted(self.starts, notes["onset"], side="right") - 1, 0)
        return table[chord, notes["pitch"] % 12]

    def chord_tones(self, notes: np.ndarray) -> np.ndarray:
        """Whether each note belongs to the chord in which it is struck."""
        return self._at(self._tones, notes)

    def essential_tones(self, notes: np.ndarray) -> np.ndarray:
        return self._at(self._essential, notes)

    def consonant_until(self, notes: np.ndarray) -> np.ndarray:
        """The time to which each note could be held and stay a chord tone; at least its own end."""
        return np.maximum(self._at(self._until, notes), notes["end"])
