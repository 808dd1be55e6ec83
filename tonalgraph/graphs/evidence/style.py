"""Facts about the whole piece, which hint at its period and at how its analysts tend to hear it."""

import numpy as np

from tonalgraph.graphs.evidence.circle import DOMINANT, at_degree, place
from tonalgraph.graphs.evidence.texture import Texture

_TRITONE = 6
_OLD_BASS, _NEWER_BASS = 0.2, -0.4  # the usual length of a bass note, in doublings of a quarter note
_FEW_TRITONES, _MANY_TRITONES = 0.08, 0.15  # shares of the time
_ONE_LINE, _CHORDS, _FEW_PARTS = 0.05, 0.15, 3  # shares of notes that are struck with another
_TWO_HANDS, _NARROW, _WIDE = 30, 38, 44  # semitones from the lowest note to the highest


def _between(value: float, one: float, zero: float) -> float:
    """1 at or beyond the first mark, falling to 0 at the second."""
    return float(np.clip((value - zero) / (one - zero), 0, 1))


def _is_accompanied(t: Texture) -> bool:
    """Whether one part is a single line, and another plays chords across a keyboard's range, as in a song."""
    notes, count = t.score.notes, len(t.score.parts)
    parts = [notes[notes["part"] == part] for part in range(count if 1 < count <= _FEW_PARTS else 0)]
    found = [(np.mean(np.diff(own["onset"]) == 0), np.ptp(own["pitch"])) for own in parts if len(own) > 1]
    has_keyboard = any(together > _CHORDS and span > _TWO_HANDS for together, span in found)
    return has_keyboard and any(together < _ONE_LINE for together, _ in found)


def style_facts(t: Texture, brief: float) -> dict[str, float]:
    """Music before 1650 is known by long bass notes, few tritones and the range of voices, unless it is ``brief``."""
    time = np.diff(t.clock) * (t.voices > 0)
    time /= time.sum()
    sounding, notes = t.sounding.values > 0, t.score.notes
    profile = np.sort(t.sounding.over(np.array(0), np.array(t.slices)))
    tritones = float(time @ (sounding & np.roll(sounding, _TRITONE, axis=1)).any(axis=1))
    bass_length = float(np.log2((notes["end"] - notes["onset"])[t.in_bass]).mean())
    early = (
        _between(bass_length, _OLD_BASS, _NEWER_BASS)
        * _between(tritones, _FEW_TRITONES, _MANY_TRITONES)
        * _between(np.ptp(t.pitch), _NARROW, _WIDE)
    )
    return {
        "chordal": float(np.mean(t.struck[t.struck > 0] >= 3)),
        "thick": np.clip((time @ t.voices - 3.5) / 2, -1, 1),
        "wide": np.clip((np.ptp(t.pitch) - 45) / 20, -1, 1),
        "chromatic": 5 * profile[:5].sum() / max(profile.sum(), 1e-6) - 0.5,
        "early": early * (1 - brief),
        "accompanied": float(_is_accompanied(t)),
        "tense": min(5 * tritones, 2) - 0.7,
        "grounded": 3 * float(time @ at_degree(sounding, place(t.bass), DOMINANT)) - 1,
        "slow_bass": np.clip(bass_length + 0.6, -1.5, 1.5) / 1.5,
        "long_piece": np.clip(np.log2(t.slices / 400) / 3, -1, 1),
    }
