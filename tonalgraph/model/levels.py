"""The levels above the chords, as labelled spans of time in named rows."""

from dataclasses import dataclass

from tonalgraph.model.stretches import TimedFinding


@dataclass(frozen=True)
class LevelSpan(TimedFinding):
    """One finding of a level. ``text`` is short enough for a score, as ``PD``; ``name`` is in full.

    The spans of one ``row`` do not overlap. ``numerals`` are the chords within it, read from ``key`` on.
    """

    row: str
    text: str
    name: str
    key: str
    numerals: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Levels:
    """What an analysis says above its chords. Each row is in order of time. ``home`` names the home key."""

    home: str = ""
    keys: tuple[LevelSpan, ...] = ()
    phrases: tuple[LevelSpan, ...] = ()
    functions: tuple[LevelSpan, ...] = ()
    sequences: tuple[LevelSpan, ...] = ()
    prolongations: tuple[LevelSpan, ...] = ()

    def rows(self, level: str) -> dict[str, tuple[LevelSpan, ...]]:
        """The rows that the level ``functions`` or ``keys`` shows, from the largest spans to the smallest."""
        names = ("keys",) if level == "keys" else ("phrases", "functions", "sequences", "prolongations")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        return f"<Levels in {self.home}: {len(self.phrases)} phrases, {len(self.keys)} key areas>"
