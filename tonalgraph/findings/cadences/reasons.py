"""Why a cadence or a phrase is one, in a textbook's words."""

from tonalgraph.findings.cadences.arrivals import EC, HC, IAC, MINOR, PAC, Arrivals
from tonalgraph.methods.printed.written import is_chart
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.findings import CADENCE_NAMES, CADENCE_TYPES, a_cadence
from tonalgraph.support.lists import with_article
from tonalgraph.surface.metre import BEAT, LEVELS, metrical_levels
from tonalgraph.theory import Key
from tonalgraph.theory import quality as q


def _goal(analysis: Analysis, index: int) -> Reading:
    return analysis.chords[index].pivot or analysis.chords[index]


def _key(analysis: Analysis, at: Arrivals, index: int, kind: int | None) -> Key:
    """An authentic cadence is in the key of its last chord, even if that is only tonicized."""
    key, numeral = _goal(analysis, index).parsed()
    return (
        Key(numeral.tones(key)[0], bool(at.kind[index] == MINOR))
        if kind in (PAC, IAC) and at.degree[index]
        else key
    )


def _imperfection(at: Arrivals, index: int) -> str:
    before = at.approach[index]
    if (at.harmony.root[before] - at.harmony.root[index]) % 12 != 7:
        return "a leading-tone chord stands in for V"
    if at.harmony.inversion[before] or at.harmony.inversion[index]:
        return f"the {'dominant' if at.harmony.inversion[before] else 'tonic'} is inverted"
    return "the melody does not land on the tonic"


def _is_under_fermata(at: Arrivals, index: int) -> bool:
    """Whether a chord has a fermata. One on a note that is tied on into another harmony belongs to that."""
    if not at.fermata[index]:
        return False
    moments = at.surface.moment[at.paused]
    struck = at.paused[slice(*moments.searchsorted((at.moment[index], at.moment_last[index] + 1)))]
    return bool((at.surface.score.notes["end"][struck] <= at.harmony.end[at.last[index]] + 1e-6).any())


def _voices(at: Arrivals, index: int, kind: int) -> str:
    """The outer voices. A single line has no bass, and its notes in turn are not two voices."""
    surface, melody, root = at.surface, at.melody[index], at.harmony.root[index]
    on_root = (surface.pitch[melody] - root) % 12 == 0
    top = melody if on_root != (kind == IAC) else at.top[index]
    later = ", which reaches the root within a beat" * bool(kind == PAC and (surface.pitch[top] - root) % 12)
    moments = slice(at.moment[index], at.moment_last[index] + 1)
    basses, notes = surface.bass[moments], surface.score.notes
    if is_chart(surface.score):
        return "printed chords and no melody"
    if notes["onset"][top] >= at.harmony.end[index]:
        return "no new note written"
    soon = surface.times[moments] < at.time[index] + at.bar_length[index]
    if not (at.basses[moments] < at.tops[moments])[soon].any() and not surface.score.printed.symbols:
        return f"{surface.name(top)} in the only line that sounds{later}"
    under = basses[(at.basses[moments] < at.tops[moments]) & (at.basses[moments] < surface.pitch[top])]
    if not len(under):
        if surface.score.printed.symbols:
            return f"printed chords and {surface.name(top)} in the melody{later}"
        return f"{surface.name(basses[0])} in the bass"
    named = basses[
        (at.basses[moments] % 12 == at.harmony.bass[index]) & (at.basses[moments] < surface.pitch[top])
    ]
    bass = surface.name((named if len(named) else under)[0])
    is_highest = surface.pitch[top] >= at.tops[max(surface.moment[top], at.moment[index])]
    return (
        f"{bass} in the bass and {surface.name(top)} {'on top' if is_highest else 'in the top part'}{later}"
    )


def _other_mode(goal: Reading, kind: int, ends: bool) -> str:
    """A sentence, if the cadence arrives on a tonic chord that is not in its key's mode."""
    key, numeral = goal.parsed()
    if numeral.root or numeral.target or numeral.cadential:
        return ""
    if key.minor and numeral.quality == q.MAJOR:
        if ends and kind != EC:
            return " The tonic chord is major, with a Picardy third."
        return f" The tonic chord is major, borrowed from {Key(key.tonic).full_name}."
    if not key.minor and numeral.quality in (q.MINOR, q.MINOR_SEVENTH):
        return (
            f" The tonic chord is minor for the moment, borrowed from {Key(key.tonic, minor=True).full_name}."
        )
    return ""


def of_cadence(analysis: Analysis, at: Arrivals, index: int, kind: int) -> str:
    surface, goal = at.surface, _goal(analysis, index)
    before = analysis.chords[index - 1 if kind == HC else at.approach[index]]
    source = before.pivot if before.pivot and before.key != goal.key else before
    approach = source.numeral if source.key == goal.key else source.label
    level = metrical_levels(surface.score.bars, at.time[index : index + 1])[0]
    signs = [f"on {'the' if level == 0 else 'a'} {LEVELS[level]}" if level <= BEAT else "off the beat"]
    signs += ["under a fermata"] * _is_under_fermata(at, index)
    signs += ["as the last harmony"] * bool(at.last[index] == at.index[-1])
    voices = _voices(at, index, kind)
    if kind == EC:
        voices += ", but the phrase goes on without closing"
    home, key = goal.parsed()[0], _key(analysis, at, index, kind)
    progression = f"{approach} to {goal.numeral} in {home.full_name}"
    if key != home:
        progression += f", closing for the moment in {key.full_name}"
    name = CADENCE_NAMES[CADENCE_TYPES[kind]].capitalize()
    reason = f"{name} cadence: {progression}, {', '.join(signs)}, with {voices}."
    if kind == IAC:
        reason += f" It is imperfect because {_imperfection(at, index)}."
    return reason + _other_mode(goal, kind, bool(at.fermata[index] or at.last[index] == at.index[-1]))


def of_phrase(analysis: Analysis, at: Arrivals, index: int, kind: int | None, bars: int, sign: str) -> str:
    """For a phrase of so many ``bars`` that arrives on chord ``index``. ``sign`` is what follows the arrival."""
    key, chord = _key(analysis, at, index, kind).full_name, analysis.chords[index]
    if kind is None:
        ending = f"ends on {_goal(analysis, index).numeral} in {key} at bar {chord.measure}"
        ending += "" if at.shapes[index].any() else ", without a cadence"
    else:
        ending = f"ends with {a_cadence(CADENCE_TYPES[kind])} in {key} at bar {chord.measure}"
    if _is_under_fermata(at, index):
        ending += ", under a fermata"
    return f"{with_article(f'{bars}-bar').capitalize()} phrase that {ending}{f'; {sign}' if sign else ''}."
