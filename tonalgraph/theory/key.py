"""Keys."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tonalgraph.theory.pitch import Pitch, letters

_SIGN = r"(?i:(?:double[ -]?)?(?:sharp|flat)|natural)|[#♯xb♭𝄪𝄫♮]{1,4}"
_MODE = r"(?i:maj(?:or)?|min(?:or)?)\.?|M|m"
_ENGLISH = rf"([A-Ga-g])(?:[ -]?({_SIGN})|(-{{1,4}})(?![A-Za-z]))?(?:[ -]?({_MODE}))?"
_GERMAN = r"((?i:[A-H]))((?i:(?:is|e?s){0,2}))[ -]?((?i:dur|moll))"
KEY_NAME = rf"{_GERMAN}|{_ENGLISH}"
_WORDS = {"sharp": "#", "flat": "b", "doublesharp": "##", "doubleflat": "bb", "natural": ""}
_SYMBOLS = str.maketrans({"𝄪": "##", "𝄫": "bb", "♮": "", "–": "-", "‑": "-"})


@dataclass(frozen=True, order=True)
class Key:
    """A tonic, as a place on the line of fifths, and a mode. Lower case names a minor key.

    >>> Key.parse("f#").signature, Key(-3).name
    (3, 'Eb')
    """

    tonic: int
    minor: bool = False

    @classmethod
    def parse(cls, name: str) -> "Key":
        """A key as people type it. A mode in words outweighs the letter's case.

        >>> [Key.parse(name).name for name in ("B♭", "F sharp minor", "Ebm", "c major", "Es-Dur", "h-moll")]
        ['Bb', 'f#', 'eb', 'C', 'Eb', 'b']
        """
        if not (found := re.fullmatch(KEY_NAME, " ".join(name[:100].translate(_SYMBOLS).split()))):
            raise ValueError(f"{name[:40]!r} is not a key such as Eb (major) or f# (minor)")
        german, suffix, gender, letter, signs, hyphens, mode = found.groups("")
        if german:
            letter = {"B": "Bb", "H": "B"}.get(german.upper(), german)
            sharps = suffix.lower().count("is")
            return cls(
                Pitch.parse(letter).fifths + 7 * (2 * sharps - suffix.lower().count("s")), len(gender) == 4
            )
        signs = _WORDS.get(re.sub("[ -]", "", signs.lower()), signs) + hyphens
        minor = mode == "m" or mode.lower().startswith("min") if mode else letter.islower()
        return cls(Pitch.parse(letter + signs).fifths, minor)

    @property
    def name(self) -> str:
        tonic = Pitch(self.tonic).name
        return tonic.lower() if self.minor else tonic

    @property
    def mode(self) -> str:
        return "minor" if self.minor else "major"

    @property
    def full_name(self) -> str:
        return f"{Pitch(self.tonic)} {self.mode}"

    @property
    def pitch_class(self) -> int:
        return 7 * self.tonic % 12

    @property
    def signature(self) -> int:
        """Sharps in the key signature, or flats if negative."""
        return self.tonic - 3 * self.minor

    @property
    def scale(self) -> tuple[int, ...]:
        """Degrees 1 to 7 on the line of fifths. A minor scale is the natural one."""
        return _scale(self.tonic, self.minor)

    @property
    def notes(self) -> frozenset[int]:
        """The notes that belong to the key: its scale, and in minor the leading tone too."""
        return frozenset((*self.scale, self.tonic + 5))

    def above(self, note: int, interval: int) -> int:
        """The note of the scale that lies a third (3), a fifth (5) or another ``interval`` above ``note``."""
        return self.scale[(letters(self.tonic, note) + interval - 1) % 7]

    def degree(self, note: int) -> tuple[int, int]:
        """A note's place in the scale, from 0, and the semitones by which it is raised."""
        step = letters(self.tonic, note)
        return step, (note - self.scale[step]) // 7

    def sounds_like(self, other: "Key") -> bool:
        """Whether the two keys are the same but for spelling."""
        return (self.pitch_class, self.minor) == (other.pitch_class, other.minor)

    def __str__(self) -> str:
        return self.name


@lru_cache(maxsize=256)
def _scale(tonic: int, minor: bool) -> tuple[int, ...]:
    return tuple(
        tonic + degree for degree in ((0, 2, -3, -1, 1, -4, -2) if minor else (0, 2, 4, -1, 1, 3, 5))
    )
