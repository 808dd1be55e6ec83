"""The tonic, predominant and dominant spans of each phrase.

Each chord starts with the function of its degree. Those that only lead from one harmony to the same again then take
that harmony's function. The dominant of a cadence never does, so a phrase comes out as tonic, predominant, dominant
and tonic wherever its chords allow that.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby, pairwise

from tonalgraph.findings.levels.phrases import Unit
from tonalgraph.findings.levels.piece import FunctionalReading, HeardChord
from tonalgraph.findings.levels.prolongation import BY_STEP, TEXTS, Role, arpeggiation, between
from tonalgraph.findings.levels.sequences import Sequence
from tonalgraph.model.findings import a_cadence
from tonalgraph.model.levels import LevelSpan
from tonalgraph.support.lists import joined
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import letters
from tonalgraph.theory.quality import AUGMENTED_SIXTHS, LEADING_TONE_CHORDS

TONIC, PREDOMINANT, DOMINANT = "tonic", "predominant", "dominant"
SUBDOMINANT, SEQUENCE, LINK = "subdominant", "sequence", "link"
_TEXTS = {TONIC: "T", PREDOMINANT: "PD", DOMINANT: "D", SUBDOMINANT: "S", SEQUENCE: "seq", LINK: "link"}
_OF_DEGREE = (TONIC, PREDOMINANT, TONIC, PREDOMINANT, DOMINANT, TONIC, DOMINANT)
_MOST_INNER = 3  # chords that lead from one harmony to the same again
_LONGEST_INNER = 2  # bars that they may last, if the chords around them are shorter
_LONGEST_DETOUR = 4  # bars of other chords through which a tonic is still heard
_MOST_NAMED = 6  # chords in one list of a reason


def _function(step: HeardChord, following: HeardChord | None) -> str:
    """The function of a chord by itself, or of the chord that it is applied to."""
    numeral, target = step.numeral, step.numeral.target
    if step.is_cadential(following):
        return DOMINANT
    if (target and target.tonic == 1) or (numeral.quality in AUGMENTED_SIXTHS and not target):
        return PREDOMINANT
    root = target.tonic if target else numeral.root
    degree = letters(0, root)
    if degree == 5 and following and (following.is_five or following.numeral.cadential):
        return PREDOMINANT
    is_dominant = step.is_five or (root == 5 and not target and numeral.quality in LEADING_TONE_CHORDS)
    if (_OF_DEGREE[degree] == DOMINANT and not is_dominant) or (degree == 0 and root):
        return LINK
    return _OF_DEGREE[degree]


def _is_applied(step: HeardChord, following: HeardChord) -> bool:
    """Whether a chord is written as the dominant or leading-tone chord of the next."""
    target = step.numeral.target
    return (
        target is not None and following.numeral.root == target.tonic and step.root - following.root in (1, 5)
    )


def _listed(names: Iterable[str]) -> str:
    """Such as ``I, IV and V``, each once. A long list is cut short."""
    *others, last = dict.fromkeys(names)
    if len(others) >= _MOST_NAMED:
        others, last = others[: _MOST_NAMED - 1], "other chords"
    return joined([*others, last])


class _Stretch:
    """The chords of one phrase that are in one key. Indices are those of the piece."""

    def __init__(
        self, piece: FunctionalReading, chords: range, unit: Unit, sequences: Mapping[int, Sequence]
    ) -> None:
        self.piece, self.steps, self.chords, self.unit, self.sequences = (
            piece,
            piece.steps,
            chords,
            unit,
            sequences,
        )
        self.arrival = unit.arrival if unit.arrival in chords else None
        self.function = {
            i: _function(self.steps[i], self.steps[i + 1] if i + 1 in chords else None) for i in chords
        }
        self.roles: dict[int, tuple[range, Role]] = {}  # by the first chord of each
        self.inner: set[int] = set()  # the chords that have taken another's function
        self.closing = self._closing()
        self._follow_sequences()
        self._prolong(
            lambda inner, role, _: len(inner) == 1 and inner[0].numeral.is_six_four and role in BY_STEP
        )
        self._prolong(self._passes_between_predominants)
        self._prolong(lambda _, role, function: function == TONIC)
        self._prolong(lambda inner, role, _: role in BY_STEP and not any(map(self._is_stable, inner)))
        self._name_the_rest()
        self._join_detours()

    @staticmethod
    def _is_stable(step: HeardChord) -> bool:
        return step.is_tonic and not step.numeral.inversion

    @staticmethod
    def _passes_between_predominants(inner: list[HeardChord], role: str, function: str) -> bool:
        return (function, role) == (PREDOMINANT, "passing") and not any(step.is_five for step in inner)

    def _closing(self) -> range:
        """The chords of the cadence, which keep their functions: from its predominant to its arrival."""
        if (arrival := self.arrival) is None:
            return range(0)
        first = arrival
        while self.function.get(first - 1) == DOMINANT and (first == arrival or self._leads_on(first - 1)):
            first -= 1
        return range(first - (self.function.get(first - 1) == PREDOMINANT), arrival + 1)

    def _leads_on(self, index: int) -> bool:
        return self.steps[index].is_five or self.steps[index].bass == self.steps[index + 1].bass

    def _follow_sequences(self) -> None:
        """The chords within a sequence have no function of their own."""
        for index in self.chords:
            pattern = self.sequences.get(index)
            if (
                not pattern
                or index in self.closing
                or (index == pattern.chords[-1] and self.steps[index].is_tonic)
            ):
                continue
            first = pattern.chords[0]
            from_tonic = first in self.chords and self.steps[first].is_tonic and self.function[first] == TONIC
            self.function[index] = TONIC if from_tonic else SEQUENCE
            if index != first or not from_tonic:
                self.inner.add(index)

    def _frames(self, first: int, last: int) -> bool:
        """Whether two chords are one harmony, or have one function. A resolution does not prolong its dominant."""
        one, other, function = self.steps[first], self.steps[last], self.function[first]
        if function != self.function[last] or {first, last} & self.inner:
            return False
        if one.root == other.root:
            return True
        return function in (PREDOMINANT, DOMINANT) and not _is_applied(one, self.steps[first + 1])

    def _prolong(self, allowed: Callable[[list[HeardChord], str, str], bool]) -> None:
        """Give inner chords the function of those around them, the shortest first."""
        for count in range(1, _MOST_INNER + 1):
            for first in self.chords[: -count - 1]:
                inner, last = range(first + 1, first + count + 1), first + count + 1
                if not self._frames(first, last) or any(i in self.inner or i in self.closing for i in inner):
                    continue
                steps = self.steps[first : last + 1]
                if any(step.root in (steps[0].root, steps[-1].root) for step in steps[1:-1]):
                    continue
                length, whole = steps[-1].start - steps[0].end, steps[-1].end - steps[0].start
                if length > max(_LONGEST_INNER * self.piece.bar_length(steps[0].end), whole / 2):
                    continue
                role, function = between(steps), self.function[first]
                if function == TONIC and not steps[0].is_tonic and role.name not in BY_STEP:
                    continue
                if self.function[last - 1] == DOMINANT and steps[-2].is_tonic and not steps[0].is_five:
                    continue  # a cadential six-four
                if allowed(steps[1:-1], role.name, function):
                    self.roles[inner[0]] = inner, role
                    self.inner.update(inner)
                    self.function.update(dict.fromkeys(inner, function))

    def _name_the_rest(self) -> None:
        """Cadential six-fours, applied chords and changes of position."""
        for index in reversed(self.chords):
            step, role = self.steps[index], None
            if index in self.inner:
                continue
            after = self.steps[index + 1] if index + 1 in self.chords else None
            before = (
                self.steps[index - 1] if index - 1 in self.chords and index - 1 not in self.inner else None
            )
            if (
                after
                and after.is_five
                and step.accented
                and step.is_cadential(after)
                and step.bass == after.bass
            ):
                reason = (
                    f"{step.figure} belongs to the dominant: over the bass {Pitch(step.bass)}, its sixth and "
                )
                role = Role(
                    "cadential six-four", reason + f"fourth delay the fifth and third of {after.figure}."
                )
            elif (
                after
                and after.is_tonic
                and step.numeral.is_six_four
                and step.bass == after.bass == after.root
            ):
                reason = (
                    f"{step.figure} belongs to the tonic: over the bass {Pitch(step.bass)}, its sixth and "
                )
                role = Role("pedal", reason + f"fourth delay the fifth and third of {after.figure}.")
                self.function[index] = self.function[index + 1]
                self.inner.add(index)
            elif after and after.numeral.root != 1 and _is_applied(step, after):
                kind = "dominant" if step.root - after.root == 1 else "leading-tone chord"
                role = Role("applied", f"{step.figure} is the {kind} of the {after.figure} that follows it.")
                self.function[index] = self.function[index + 1]
                self.inner.add(index)
            elif (
                before
                and before.struck
                and step.struck
                and before.root == step.root
                and before.bass != step.bass
            ):
                tones = step.numeral.tones(step.key)
                if self.function[index - 1] == self.function[index] and {step.bass, before.bass} <= set(
                    tones
                ):
                    role = arpeggiation(before, step)
            if role:
                self.roles[index] = range(index, index + 1), role

    def _join_detours(self) -> None:
        """A tonic lasts through a short progression that comes back to it. So does a half cadence's dominant."""
        tonics = [i for i in self.chords if self.function[i] == TONIC and self.steps[i].is_tonic]
        held = [
            i for i in self.chords if self.arrival is not None and i >= self.arrival and self.steps[i].is_five
        ]
        for anchors in (tonics, held if self.unit.cadence == "HC" else []):
            for first, last in pairwise(i for i in anchors if i not in self.inner):
                inner, start = range(first + 1, last), self.steps[first].end
                short = self.steps[last].start - start <= _LONGEST_DETOUR * self.piece.bar_length(start)
                if (
                    short
                    and not any(i in self.closing for i in inner)
                    and (anchors is held or first not in held)
                ):
                    self.function.update(dict.fromkeys(inner, self.function[first]))

    def _main(self, chords: range, function: str) -> list[HeardChord]:
        """The chords that carry a span: those that have its function in their own right."""
        own = [i for i in chords if i not in self.inner] or list(chords)
        steps = [self.steps[i] for i in own]
        tonics = [s for s in steps if s.is_tonic]
        stable = [s for s in tonics if not s.numeral.is_six_four]
        unapplied = [s for s in steps if not s.numeral.target]
        carries = {TONIC: stable or tonics or unapplied, DOMINANT: [s for s in steps if s.is_five]}
        return carries.get(function) or steps

    def _reason(self, chords: range, function: str, following: str | None) -> str:
        main = self._main(chords, function)
        names, s = _listed(step.figure for step in main), "s" * (len({step.figure for step in main}) == 1)
        cadence = a_cadence(self.unit.cadence)
        arrives = self.arrival is not None and self.arrival in chords
        if function == SEQUENCE:
            return "These chords follow the pattern of a sequence, which outweighs their functions."
        if function == LINK:
            return f"{names} link{s} other harmonies, and {'is' if s else 'are'} not tonic, predominant or dominant."
        if function == SUBDOMINANT:
            return f"{names} move{s} straight to the tonic{', in a plagal cadence' * (chords[-1] in self.closing)}."
        if function == PREDOMINANT:
            if following == DOMINANT or (chords.stop in self.chords and self.steps[chords.stop].is_five):
                return f"{names} prepare{s} the dominant."
            return f"{names} would prepare a dominant, but none comes next in this phrase and key."
        if function == DOMINANT:
            if arrives and cadence == a_cadence("HC"):
                return f"The phrase comes to rest on the dominant, in {cadence}."
            if chords[-1] in self.closing:
                verb = ("is" if s else "are") if main[0].is_five else f"stand{s} in for"
                return f"{names} {verb} the dominant of {cadence}."
            goal = ""
            if made := self.piece.cadences.get(chords.stop):
                goal = f", and lead{s} to {a_cadence(made.type)}"
            elif following == TONIC and self.steps[chords.stop].is_tonic:
                goal = f", and resolve{s} with no cadence"
            return f"{names} {'has' if s else 'have'} the function of the dominant{goal}."
        if main[0].numeral.target:
            goals = _listed(step.figure.partition("/")[2] for step in main)
            return f"{names} point{s} to {goals}, which can stand in for the tonic."
        if not main[0].is_tonic:
            return f"{names} stand{s} in for the tonic{f', in {cadence}' * arrives}."
        if arrives and self.unit.cadence != "HC":
            return f"The tonic arrives in {cadence}."
        verb = "is established" if chords[0] == self.chords[0] else "is reached"
        if self._follows_its_tonic(chords[0]):
            verb = "is kept"
        return f"The tonic of {main[0].key.full_name} {verb} by {names}{self._means(chords)}."

    def _follows_its_tonic(self, index: int) -> bool:
        """Whether a chord that opens the phrase only goes on with the tonic that closed the last."""
        step = self.steps[index]
        before = (
            step if step.start < self.unit.start or index in self.piece.cadences else self.steps[index - 1]
        )
        return 0 < index == self.chords[0] and step.is_tonic and before.is_tonic and before.key == step.key

    def _means(self, chords: range) -> str:
        """What prolongs a tonic."""
        means = [f"a sequence of {self.sequences[i].span.name}" for i in chords[1:] if i in self.sequences]
        named = {step.figure for step in self._main(chords, TONIC)}
        inner = (i for i in chords if not self.steps[i].is_tonic or self.steps[i].numeral.is_six_four)
        others = [i for i in inner if self.steps[i].figure not in named and i not in self.sequences]
        means += (self.steps[i].figure for i in others)
        return f", and prolonged through {_listed(means)}" if means else ""

    def _span(self, row: str, chords: range, text: str, name: str, reason: str) -> LevelSpan:
        """Its reason says so if its numerals are not those of the analysis."""
        key = self.steps[chords[0]].key
        if any(self.piece.analysis.chords[index].parsed()[0] != key for index in chords):
            reason += f" This is read in {key.full_name}, the key of the cadence."
        return self.piece.span(row, chords, text, name, reason)

    def spans(self) -> Iterator[LevelSpan]:
        runs = [(function, list(run)) for function, run in groupby(self.chords, self.function.__getitem__)]
        for (function, run), following in zip(runs, [*(name for name, _ in runs[1:]), None], strict=True):
            chords = range(run[0], run[-1] + 1)
            if (function, following) == (PREDOMINANT, TONIC) and self.steps[chords.stop].is_tonic:
                function = SUBDOMINANT
            yield self._span(
                "function", chords, _TEXTS[function], function, self._reason(chords, function, following)
            )

    def prolongations(self) -> Iterator[LevelSpan]:
        for _, (chords, role) in sorted(self.roles.items()):
            yield self._span("prolongation", chords, TEXTS[role.name], role.name, role.reason)


def functions(
    piece: FunctionalReading, units: list[Unit], sequences: list[Sequence]
) -> tuple[list[LevelSpan], list[LevelSpan]]:
    """The spans of every phrase, and the chords within them that only prolong another."""
    within = {index: pattern for pattern in sequences for index in pattern.chords}
    found: tuple[list[LevelSpan], list[LevelSpan]] = ([], [])
    for unit in units:
        for _, run in groupby(unit.chords, lambda index: piece.steps[index].key):
            chords = list(run)
            stretch = _Stretch(piece, range(chords[0], chords[-1] + 1), unit, within)
            for row, spans in zip(found, (stretch.spans(), stretch.prolongations()), strict=True):
                row.extend(
                    piece.within(span, unit.start, unit.end) for span in spans if span.start < unit.end
                )
    return found
