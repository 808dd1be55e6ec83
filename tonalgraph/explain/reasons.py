"""From the shares of the odds to sentences. The families of facts are grouped into a few *ideas*."""

import math
from collections.abc import Mapping

from tonalgraph.explain import roles
from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import bass_of, pitches
from tonalgraph.explain.rules import Decoding, state_of
from tonalgraph.explain.values import Reason
from tonalgraph.graphs.evidence.facts import FROM_ROLES
from tonalgraph.model import Reading
from tonalgraph.support.text import sentence
from tonalgraph.theory import quality as q

_IDEA_OF_FAMILY = {
    **dict.fromkeys(("chord", "voice_leading"), "notes"),
    "bass": "bass",
    **dict.fromkeys(("key", "key_signature", "context"), "keys"),
    **dict.fromkeys(("harmonic_rhythm", "segments"), "rhythm"),
    "numeral": "numerals",
    "progression": "progression",
    **dict.fromkeys(("modulation", "modulates"), "modulation"),
}
IDEAS = (*dict.fromkeys(_IDEA_OF_FAMILY.values()), "roles")
MOST_SENTENCES = 3
_NETWORK = "the network that learns the notes' roles"
_PLAIN_FACTS = {
    "notes": Contrast.notes,
    "bass": Contrast.bass,
    "keys": Contrast.keys,
    "rhythm": Contrast.rhythm,
    "numerals": Contrast.numerals,
    "progression": Contrast.progression,
    "modulation": Contrast.modulation,
}
# What is said of an idea when no one fact of the score bears it out.
_IN_GENERAL = {
    "notes": "the lengths, accents and motion of the notes suit {} better",
    "bass": "the bass line here and around suits {} better",
    "keys": "the notes here and around, taken as degrees of a scale, suit {} better",
    "rhythm": "the chords then change where the metre and the texture suggest, which favours {}",
    "numerals": "the model takes {} for the more usual chord in such a place",
    "progression": "the model finds the progression more usual with {}",
    "modulation": "the changes of key that are possible nearby suit {} better",
    "roles": _NETWORK + " favours {}",
    "other_paths": "more of the possible analyses of the chords around have {} here",
}
_SLIGHT = 0.05  # a share of the log odds that is not worth a reason of its own
_WORTH_SAYING = 0.2  # of the strongest share
_CLOSE = math.log(3)  # below these odds, the rival's best point is told too
_EVEN, _A_LITTLE, _COUNTLESS = 1.15, 1.7, 2000  # odds
_TIMES = {
    2: "twice", 3: "three times", 4: "four times", 5: "five times", 7: "seven times", 10: "ten times",
    15: "fifteen times", 20: "twenty times", 30: "thirty times", 50: "fifty times", 100: "a hundred times",
    200: "two hundred times", 500: "five hundred times", 1000: "a thousand times",
}  # fmt: skip


def idea_of(family: str, fact: str) -> str:
    return "roles" if fact in FROM_ROLES else _IDEA_OF_FAMILY[family]


def likelier(log: float) -> str:
    """Odds in words.

    >>> [likelier(math.log(odds)) for odds in (1.1, 2, 21, 1e5)]
    ['only just likelier', 'about twice as likely', 'about twenty times likelier', 'thousands of times likelier']
    """
    if log > math.log(_COUNTLESS):
        return "thousands of times likelier"
    if log < math.log(_A_LITTLE):
        return "only just likelier" if log < math.log(_EVEN) else "a little likelier"
    nearest = min(_TIMES, key=lambda times: abs(math.log(times) - log))
    return f"about {_TIMES[nearest]} {'as likely' if nearest == 2 else 'likelier'}"


def _is_dominant_under(six_four: Reading, other: Reading) -> bool:
    """Whether ``other`` is the dominant that a cadential six-four delays."""
    numeral = other.parsed()[1]
    dominant = numeral.quality in (q.MAJOR, q.DOMINANT_SEVENTH) and not numeral.inversion
    return six_four.parsed()[1].cadential and dominant and pitches(other)[0] == bass_of(six_four)


def other_name(contrast: Contrast) -> str | None:
    """A sentence, if the rival is only another name for what we hear."""
    at, rival = contrast.at, contrast.other
    if state_of(rival) == state_of(at.chord):
        return sentence(f"{rival.label} is another name for the same chord")
    if at.chord.pivot and state_of(rival) == state_of(at.chord.pivot):
        return sentence(f"{contrast.theirs} is right too: it is the pivot chord's name in the old key")
    school = "hears the sixth and the fourth as notes that delay the dominant"
    if contrast.same_key and _is_dominant_under(at.chord, rival):
        return sentence(
            f"{contrast.theirs} is another school's name for this cadential six-four: that school {school}"
        )
    if contrast.same_key and _is_dominant_under(rival, at.chord) and at.opens_as_six_four(rival):
        return sentence(
            f"{contrast.theirs} is another school's name for the start of this chord: ours {school}"
        )
    return None


class Case:
    """Why a rival was not chosen. ``shares`` of the ``log`` odds are by idea, and the other paths have the rest."""

    def __init__(
        self, decoding: Decoding, contrast: Contrast, log: float, shares: Mapping[str, float]
    ) -> None:
        self.decoding, self.contrast, self.log = decoding, contrast, log
        every = {**shares, "other_paths": log - math.fsum(shares.values())}
        self.shares = dict(sorted(every.items(), key=lambda item: -abs(item[1])))

    def _side(self, idea: str) -> Contrast:
        return self.contrast if self.shares[idea] > 0 else self.contrast.reversed()

    def _fact(self, idea: str) -> str | None:
        """What bears an idea out, for the side that it favours."""
        if idea == "roles":
            heard = roles.hearing(self._side(idea), self.decoding.graph.evidence)
            return heard and f"{_NETWORK} {heard}"
        return _PLAIN_FACTS[idea](self._side(idea)) if idea in _PLAIN_FACTS else None

    def _clause(self, idea: str) -> str:
        return self._fact(idea) or _IN_GENERAL[idea].format(self._side(idea).its)

    def _strongest(self, sign: int) -> list[str]:
        """The ideas that speak for us, or with a ``sign`` of -1 for the rival."""
        ideas = [idea for idea, share in self.shares.items() if sign * share > _SLIGHT]
        return [idea for idea in ideas if self.shares[idea] / self.shares[ideas[0]] >= _WORTH_SAYING]

    def _rule(self) -> str | None:
        """A sentence, if something other than the odds decided."""
        contrast = self.contrast
        lead = f"{contrast.theirs} is {likelier(-self.log)} as the chord begins, but " * (self.log < 0)
        if pinned := self.decoding.pinned(contrast):
            return sentence(lead + pinned)
        return sentence(lead + self.decoding.overruled(contrast)) if lead else None

    def _verdict(self, strongest: str | None) -> str:
        verdict = f"{self.contrast.its} is {likelier(self.log)}"
        if strongest == "roles":
            heard = roles.hearing(self.contrast, self.decoding.graph.evidence)
            verdict += ", mainly on the learned roles of the notes"
            return verdict + (f": the network {heard}" if heard else "")
        return verdict + (f", mainly because {self._clause(strongest)}" if strongest else "")

    def sentences(self) -> tuple[str, ...]:
        """Any rule, then the odds with their strongest share, then the next shares that a fact bears out."""
        contrast = self.contrast
        if name := other_name(contrast):
            return (name,)
        rule, ours, theirs = self._rule(), self._strongest(1), self._strongest(-1)
        said = [rule] if rule else []
        if self.log >= 0:
            said.append(sentence(self._verdict(ours.pop(0) if ours else None)))
        # The network is mostly an echo of the plain facts, so it is told only where it leads.
        facts = [fact for idea in ours if idea != "roles" and (fact := self._fact(idea))]
        if self.log < 0:
            said += [sentence(f"in favour of {contrast.its}, {fact}") for fact in facts[:1]]
        else:
            said += map(sentence, facts)
        against = []
        if theirs and self.log < _CLOSE and (self.log < 0 or self._fact(theirs[0])):
            against = [sentence(f"on the other side, {self._clause(theirs[0])}")]
        return (*said[: MOST_SENTENCES - len(against)], *against)

    def reasons(self) -> tuple[Reason, ...]:
        """Every share, largest first, after any rule."""
        told = other_name(self.contrast) or self._rule()
        found = [
            Reason(sentence(self._clause(idea)), n) for idea, n in self.shares.items() if abs(n) > _SLIGHT
        ]
        if slight := math.fsum(share for share in self.shares.values() if abs(share) <= _SLIGHT):
            found.append(Reason("Smaller matters, taken together.", slight))
        return (*([Reason(told, 0.0)] if told else []), *found)
