"""A rival's margin, shared out among at most ten sentences.

If their two cheapest paths were all that there is, a rival whose path costs ``c`` more would trail by
``stake * tanh(c / 2)`` points. That much goes to the paths' terms, in proportion, merged by note or by idea. The
rest of the lead is owed to all the other paths, or to a rule, and is a reason of its own, as each charge is.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from math import fsum, tanh

from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.margins import Contest, state_of
from tonalgraph.explain.passage import bass_of, pitches
from tonalgraph.explain.routes import Route
from tonalgraph.explain.values import Reason
from tonalgraph.graphs.tonal.ledger import Entry

MOST_REASONS = 10
_SLIGHT = 0.04  # of all that is weighed for either side
_NOTHING = 1e-9
_OF_THE_KEY = ("key", "key_signature", "context")
_OF_A_SEGMENT = ("segment_pitches", "spellings", "segments", "context")
_Idea = str | int  # a number is a pitch


class _Ideas:
    """The terms in which two routes differ, by idea."""

    def __init__(self, contrast: Contrast, ours: Route, theirs: Route) -> None:
        self.contrast, self.ours, self.theirs = contrast, ours, theirs
        self.joined = [side for side in (-1, 1) if ours.joins(side) != theirs.joins(side)]
        self.costs: dict[_Idea, float] = defaultdict(float)
        for route, other, sign in ((ours, theirs, 1), (theirs, ours, -1)):
            for entry in route.entries(other):
                self.costs[self._idea(entry, route, other)] += sign * float(entry.merit)
        self._merge()

    def _fold(self, idea: _Idea, into: _Idea) -> None:
        cost = self.costs.pop(idea, 0)
        self.costs[into] += cost

    def _merge(self) -> None:
        """An idea on which the two readings do not differ joins the one on which they do."""
        contrast = self.contrast
        ours, rival = contrast.ours, contrast.rival
        same_root, same_bass = pitches(ours)[0] == pitches(rival)[0], bass_of(ours) == bass_of(rival)
        if not contrast.disputed:
            difference = "key" if not contrast.same_key else "progression" if same_bass else "bass"
            self._fold("notes", difference if same_bass else "bass")
            self._fold("bass", difference if same_bass else "bass")
        elif same_root:
            weightiest = max(sorted(contrast.disputed), key=lambda pitch: abs(self.costs[pitch]))
            self._fold("notes", weightiest)
            self._fold("bass", weightiest if same_bass else "bass")
        for pitch in contrast.disputed:  # a weight that no fact of the score supports is not voiced alone
            if contrast.note(pitch, self.costs[pitch] > 0) is None:
                self._fold(pitch, "notes")
        if not contrast.same_key:
            self._fold("around", "key")
            favoured, other = self._sides("modulation")
            if favoured.modulates() or not other.modulates():
                self._fold("modulation", "key")

    def _sides(self, idea: _Idea) -> tuple[Route, Route]:
        """The route that an idea favours, and the other."""
        return (self.ours, self.theirs) if self.costs[idea] > 0 else (self.theirs, self.ours)

    def _idea(self, entry: Entry, route: Route, other: Route) -> _Idea:
        same_key, leaving = self.contrast.same_key, entry.step == route.inside[-1] + 1
        inside = entry.step in route.inside or other.covers(route.starts[entry.step], route.ends[entry.step])
        if entry.family in ("modulation", "modulates"):
            return "around" if same_key else "modulation"
        if entry.family in _OF_THE_KEY and not same_key:
            return "key"
        if entry.target not in _OF_A_SEGMENT and self.joined and (inside or leaving):
            return "change"
        if not (inside or (leaving and entry.target == "progression")):
            return "around"
        if entry.family == "bass":
            return "bass"
        if entry.pitch is None:
            return "progression"
        pitch = 7 * entry.pitch % 12
        return pitch if pitch in self.contrast.disputed else "notes"

    def _chain(self, route: Route) -> str:
        """A route's chords before, here and after, with a key wherever it is not the chord's."""
        readings = (route.beside(-1), route.reading, route.beside(1))
        words: list[str] = []
        for reading in filter(None, readings):
            word = reading.numeral if reading.key == route.reading.key else ""
            words += [word] if word and word not in words[-1:] else []
        key = route.reading.parsed()[0].full_name
        plain = self.contrast.same_key and route.reading.key == self.contrast.at.chord.key
        return " - ".join(words) + ("" if plain else f" in {key}")

    def _progression(self, favoured: Route, other: Route) -> str:
        sentence = (
            f"As a progression, {self._chain(favoured)} is more to be expected here than {self._chain(other)}"
        )
        beat = self.contrast.at.chord.beat
        if beat % 1 or any(route.reading.numeral.endswith("64") for route in (favoured, other)):
            place = "on the downbeat" if beat == 1 else "between beats" if beat % 1 else f"on beat {beat:g}"
            sentence += f", with this chord {place}"
        sentence += "."
        target, after = other.reading.parsed()[1].target, other.beside(1)
        if target and after and not other.reading.parsed()[1].cadential:
            goal = 7 * (other.reading.parsed()[0].tonic + target.tonic) % 12
            if (
                goal not in (pitches(after)[0], bass_of(after))
                and pitches(after)[0] != pitches(other.reading)[0]
            ):
                sentence += (
                    f" {other.reading.numeral} would not go straight to the chord that it is applied to."
                )
        return sentence

    def _change(self, favoured: Route, other: Route) -> str:
        side = self.joined[0]
        neighbour, where = ("before", "here") if side < 0 else ("after", "where this one ends")
        if favoured.joins(side):
            name = self.contrast.name(favoured.reading)
            return f"{name} could be one harmony with the chord {neighbour}, which saves a change of chord."
        name = self.contrast.name(other.reading)
        return f"The music suggests a new chord {where}, but {name} would be one harmony with the chord {neighbour}."

    def _around(self, favoured: Route, other: Route) -> str:
        name = self.contrast.name
        for side, where in ((-1, "before"), (1, "after")):
            better, worse = favoured.beside(side), other.beside(side)
            if better and worse and better != worse and not self.joined:
                return f"{name(other.reading)} goes with {name(worse)} {where} it, where {name(better)} fits better."
        return f"The chords before and after make better sense beside {name(favoured.reading)}."

    def words(self, idea: _Idea) -> str:
        contrast, for_ours = self.contrast, self.costs[idea] > 0
        favoured, other = self._sides(idea)
        match idea:
            case int():
                return contrast.note(idea, for_ours) or ""
            case "bass":
                return contrast.bass(for_ours) or contrast.bass_line(for_ours)
            case "notes":
                return contrast.root(for_ours)
            case "key":
                return contrast.key(for_ours)
            case "progression":
                return self._progression(favoured, other)
            case "change":
                return self._change(favoured, other)
            case "modulation":
                name, key = contrast.name(other.reading), favoured.reading.parsed()[0].full_name
                return f"{name} needs a change of key at this chord, where the music could stay in {key}."
        return self._around(favoured, other)


def _largest(reasons: Iterable[Reason], most: int) -> list[Reason]:
    """The weighty ones, largest first, and then the others as one."""
    ranked = sorted((r for r in reasons if abs(r.cost) > _NOTHING), key=lambda reason: -abs(reason.cost))
    slight = _SLIGHT * fsum(abs(reason.cost) for reason in ranked)
    kept = [reason for reason in ranked if abs(reason.cost) >= slight][: most - 1]
    rest = ranked[len(kept) :]
    if len(rest) > 1 or (rest and abs(rest[0].cost) < 1):
        rest = [Reason("Smaller matters, taken together.", fsum(reason.cost for reason in rest))]
    return kept + rest


def reasons(contest: Contest, ours: Route, theirs: Route) -> tuple[Reason, ...]:
    """Why the reading of ``theirs`` lost to the contest's winner, whose route is ``ours``. A rule comes first."""
    chord, rival = contest.at.chord, theirs.reading
    contrast = Contrast(contest.at, contest.winner, rival, contest.printed)
    if rival.label == chord.label:
        return ()
    if state_of(rival) == state_of(chord):
        return (Reason(f"{rival.label} is another name for the same chord.", 0.0),)
    if chord.pivot and state_of(rival) == state_of(chord.pivot):
        return (Reason(f"{rival.label} is right too: it is the pivot chord's name in the old key.", 0.0),)
    margin, ideas = contest.margin(contrast), _Ideas(contrast, ours, theirs)
    cost = fsum(ideas.costs.values())
    rate = margin.stake * (tanh(cost / 2) / cost if cost else 0.5)
    found = {idea: Reason(ideas.words(idea), rate * share) for idea, share in ideas.costs.items() if share}
    left = margin.lead - fsum(reason.cost for reason in found.values())
    rest = Reason(margin.rest[left < 0], left)
    if margin.ruled:
        weighed = _largest(found.values(), MOST_REASONS - 1)
        if margin.vetoed and (plainest := contrast.plainest()) and all(r.text != plainest for r in weighed):
            rest = replace(rest, text=f"{rest.text} {plainest}")
        return (rest, *weighed)
    apart = [rest]
    for idea, charge in margin.charges:  # a charge joins the terms that say the same
        if idea in found and found[idea].cost * charge.cost > 0:
            found[idea] = replace(found[idea], cost=found[idea].cost + charge.cost)
        else:
            apart.append(charge)
    return tuple(_largest([*found.values(), *apart], MOST_REASONS))
