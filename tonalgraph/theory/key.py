"""Keys."""

from dataclasses import dataclass

from tonalgraph.theory.pitch import Pitch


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
        try:
            return cls(Pitch.parse(name).fifths, name[0].islower())
        except ValueError:
            raise ValueError(f"{name!r} is not a key such as Eb (major) or f# (minor)") from None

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
        degrees = (0, 2, -3, -1, 1, -4, -2) if self.minor else (0, 2, 4, -1, 1, 3, 5)
        return tuple(self.tonic + degree for degree in degrees)

    def sounds_like(self, other: "Key") -> bool:
        """Whether the two keys are the same but for spelling."""
        return (self.pitch_class, self.minor) == (other.pitch_class, other.minor)

    def __str__(self) -> str:
        return self.name
