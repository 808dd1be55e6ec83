"""Pitches as *places* on the circle of fifths (C = 0, G = 1), so that transposing only turns a row of twelve."""

import numpy as np

SILENT = 200  # the bass of a rest: above every pitch
# Places above a tonic.
DOMINANT, SUBDOMINANT, LEADING_TONE, FLAT_SEVENTH = 1, -1, 5, -2
MAJOR_THIRD, MINOR_THIRD, RELATIVE_MINOR = 4, -3, 3
TURNS = (np.arange(12) - np.arange(12)[:, None]) % 12  # [tonic, place]: fifths above the tonic
ROWS = np.eye(13, 12, dtype=np.float32)  # a row with 1 at each place, and a last one for no place at all


def place(pitch: np.ndarray) -> np.ndarray:
    """The places of MIDI pitches."""
    return 7 * pitch % 12


def place_of(pitch: np.ndarray) -> np.ndarray:
    """MIDI pitches as rows of twelve, with 1 at their place; a rest has none."""
    return ROWS[np.where(np.abs(pitch) == SILENT, 12, place(pitch))]


def at_degree(rows: np.ndarray, tonic: np.ndarray, degree: int = 0) -> np.ndarray:
    """Each row's value at a degree of its own tonic."""
    return rows[np.arange(len(rows)), (tonic + degree) % 12]


def fading(rows: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Each row times e to the minus its distance, which stops short of underflow."""
    return rows * np.exp(-np.minimum(abs(distance), 50))[:, None]


def profile(time: np.ndarray) -> np.ndarray:
    """Times of sounding, scaled to at most 1 and with the small ones raised."""
    return np.sqrt(time.round(5) / np.maximum(time.max(axis=-1, keepdims=True), 1e-3))
