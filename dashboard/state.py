"""All that one browser tab shows, and the two things that a view is made of.

An *action* makes a new :class:`State` from the old one and a value. If it raises, the old one stands, so a
mistake never costs the user any work. A :class:`Region` draws one part of the page from the state.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, NamedTuple

from tonalgraph.errors import UsageError
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.learning.agreement.comparison import Difference, Entry, differences
from tonalgraph.marking.grades.grading import Scheme
from tonalgraph.model import Analysis, Chord, Pin, Score
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.reduction.choosing.model import DEFAULT_THRESHOLD
from tonalgraph.reduction.levels import DEFAULT_LEVEL
from tonalgraph.surface.repeats.carrying import Carried

from .study import OpenedScore, Study, serial_number
from .tuning import Learning, Lesson
from .work.desk import Desk, Listed, Saved

_BYTES_A_TAB = 8 * 2**20  # mostly weights
_BYTES_A_CHORD = 2000
NARROW = 500  # pixels
MOST_PINS = 10_000
MOST_STEPS = 200


class Step(NamedTuple):
    """A correction at a time. It had some ``effects`` on other chords, and ``elsewhere`` describes the first."""

    what: str
    time: float
    removed: tuple[Pin, ...]
    added: tuple[Pin, ...]
    effects: int
    elsewhere: tuple[tuple[float, str], ...]


@dataclass(frozen=True, eq=False)
class Homework:
    """Someone's labels to mark, with the lines of their file that could not be read."""

    name: str
    labels: Analysis = field(repr=False)
    unread: tuple[Unmarked, ...] = field(repr=False)
    data: bytes = field(repr=False)  # the file, which is read again against a key
    serial: int = field(default_factory=serial_number)


class Unreadable(NamedTuple):
    """One of a class's files that could not be read."""

    name: str
    error: str


@dataclass(frozen=True, eq=False)
class Grading:
    """What the teacher grades by, with the names of the two files. The default rubric has none."""

    key_name: str
    rubric_name: str
    scheme: Scheme = field(repr=False)
    serial: int = field(default_factory=serial_number)


@dataclass(frozen=True)
class State:
    """``time`` is the selected moment: it decides the selected chord, and the bars on screen."""

    study: Study
    time: float = 0.0
    anchor: float | None = None  # the other end of a range of chords
    picking: bool = False  # whether the next selection makes a range
    view: str = "score"
    panel: str = "why"
    width: int = 1000  # pixels that the view has
    notice: str = ""  # shown once, after the action that set it
    # The last change to the analysis.
    changes: tuple[Difference, ...] | None = None
    undo: tuple[Step, ...] = ()
    redo: tuple[Step, ...] = ()
    carry: tuple[int, Carried] | None = None  # for the study of this serial number; see ``repeats``
    stops: str = "doubtful"  # the chords at which the review stops
    tuned: bool = False  # whether the user has changed a weight for this piece
    weights_version: int = 0  # changes when the sliders must be drawn anew
    # Saving. There is no desk under --no-save.
    desk: Desk | None = None
    saved: Saved | None = None
    kept: int | None = None  # the serial number of the last study that is safe: saved, or with no work in it
    not_saved: str = ""  # why the last attempt to save failed
    offer: Listed | None = None
    deletions: int = 0
    # Learning: the thread, its progress in percent, its result, and how many changes that made.
    learning: Learning | None = None
    learned: int = 0
    lesson: Lesson | None = None
    relabelled: int = 0
    own: tuple[GraphWeights, ...] = ()  # models that were learned or loaded, and then set aside
    # The score and the explanation.
    tones: bool = False
    findings: bool = False
    above: str = "chords"  # the level that is drawn with the chords
    labels: str = "numerals"
    instead: tuple[float, str] | None = None  # a chord's start, and the rival that it is held against
    # Checking, and printed pages.
    homework: Homework | None = None
    grading: Grading | None = None
    papers: tuple[Homework | Unreadable, ...] = ()  # a class's files
    strict: bool = False
    paper: str = "a4"
    blank: bool = False
    excerpt: bool = False  # whether only the bars on screen are printed
    # The graphs.
    graph: str = "notes"
    span: int = 2
    edges: frozenset[str] = frozenset({"onset", "follow", "silence"})
    route: tuple[str, str] | None = None
    # The comparison.
    references: tuple[Entry, ...] = ()
    references_version: int = 0
    # The song and the reduction.
    song_method: str = "graph"
    level: str = DEFAULT_LEVEL
    without: frozenset[str] = frozenset()
    threshold: float = DEFAULT_THRESHOLD
    division: float = 1.0

    @property
    def piece(self) -> OpenedScore:
        return self.study.piece

    @property
    def score(self) -> Score:
        return self.study.piece.score

    @property
    def analysis(self) -> Analysis:
        return self.study.analysis

    @property
    def chord(self) -> Chord | None:
        """The selected chord; None if the method found no chord at all."""
        return self.analysis.chord_at(self.time) if self.analysis.chords else None

    @property
    def picked(self) -> tuple[float, float]:
        """When the selected chord, or the range of them, starts and ends."""
        if not self.analysis.chords:
            return 0.0, self.score.end
        first, last = sorted((self.time, self.time if self.anchor is None else self.anchor))
        return self.analysis.chord_at(first).start, self.analysis.chord_at(last).end

    @property
    def repeats(self) -> Carried | None:
        """The last correction as it could be carried to the repeats, until the analysis changes again."""
        serial, carried = self.carry or (None, None)
        return carried if serial == self.study.serial and carried and carried.pins else None

    @property
    def steps(self) -> tuple[int, int]:
        """How many corrections can be undone, and how many redone."""
        return len(self.undo), len(self.redo)

    @property
    def bars(self) -> range:
        """The indices of the bars on screen: a page, or the few whose graphs are shown."""
        bar = self.score.bars.index_at(self.time)
        if self.view == "graphs":
            first = bar - bar % self.span
            return range(first, min(first + self.span, len(self.score.bars)))
        pages = self.piece.short_pages if self.width < NARROW else self.piece.pages
        return pages[bisect_right(pages, bar, key=lambda page: page.start) - 1]

    @property
    def window(self) -> tuple[float, float]:
        """When the bars on screen start and end."""
        return self.score.bars[self.bars[0]].start, self.score.bars[self.bars[-1]].end

    @property
    def size(self) -> int:
        """About how many bytes this state keeps alive."""
        chords = sum(len(entry.written.chords) + len(entry.written.bars) for entry in self.references)
        chords += sum(len(paper.labels.chords) for paper in self.papers if isinstance(paper, Homework))
        files = sum(len(paper.data) for paper in self.papers if isinstance(paper, Homework))
        return files + _BYTES_A_TAB * (1 + len(self.own)) + self.piece.size + _BYTES_A_CHORD * chords

    @property
    def is_learning(self) -> bool:
        return self.learning is not None

    def moved_on(self, study: Study) -> "State":
        """This tab on another piece. What belonged to the old one goes."""
        gone = dict.fromkeys(
            ("changes", "anchor", "instead", "route", "saved", "offer", "lesson", "homework", "grading")
        )
        emptied: dict[str, Any] = gone | dict.fromkeys(("undo", "redo", "references", "papers"), ())
        emptied |= {"not_saved": "", "picking": False}
        return replace(
            self, study=study, time=0.0, tuned=False, weights_version=self.weights_version + 1, **emptied
        )

    def solved(self, **settings: Any) -> "State":
        """This state analysed again with other ``settings``, and with the chords that changed."""
        study = self.study.changed(**settings)
        return replace(self, study=study, changes=tuple(differences(self.analysis, study.analysis)))


class Download(NamedTuple):
    """What an action returns to have the browser save a file."""

    name: str
    data: bytes
    media_type: str


Action = Callable[[State, Any], State | Download]


class Region(NamedTuple):
    """``draw`` is called again only when one of the state's attributes in ``needs`` has changed."""

    draw: Callable[[State], Any]
    needs: tuple[str, ...]

    def stamp(self, state: State) -> str:
        return repr((id(self.draw), [attrgetter(name)(state) for name in self.needs]))


def region(*needs: str) -> Callable[[Callable[[State], Any]], Region]:
    return lambda draw: Region(draw, needs)


def one_of(choices: Iterable[Any], value: object) -> Any:
    """The choice that a control's text stands for."""
    named: Mapping[str, Any] = {str(choice): choice for choice in choices}
    if str(value) not in named:
        raise UsageError(f"{str(value)[:40]!r} is not one of: {', '.join(named)}")
    return named[str(value)]


def choose(name: str, choices: Iterable[Any]) -> Action:
    """An action that sets an attribute to one of ``choices``."""
    return lambda state, value: replace(state, **{name: one_of(choices, value)})


def switch(name: str) -> Action:
    """An action that turns an attribute on or off."""
    return lambda state, _: choose(name, (False, True))(state, not getattr(state, name))


def toggle(name: str, choices: Iterable[str]) -> Action:
    """An action that adds one of ``choices`` to a set, or takes it out."""
    return lambda state, value: replace(state, **{name: getattr(state, name) ^ {one_of(choices, value)}})
