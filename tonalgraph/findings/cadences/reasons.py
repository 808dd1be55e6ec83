"""Why a cadence or a phrase is one, in a textbook's words."""

from tonalgraph.findings.cadences.arrivals import EC, HC, IAC, MINOR, PAC, Arrivals
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.findings import CADENCE_NAMES, CADENCE_TYPES, a_cadence
from tonalgraph.support.lists import with_article
from tonalgraph.surface.metre import BEAT, LEVELS
from tonalgraph.theory import Key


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


def of_cadence(analysis: Analysis, at: Arrivals, index: int, kind: int) -> str:
    surface, goal = at.surface, _goal(analysis, index)
    before = analysis.chords[index - 1 if kind == HC else at.approach[index]]
    source = before.pivot if before.pivot and before.key != goal.key else before
    approach = source.numeral if source.key == goal.key else source.label
    level, moment = surface.levels[at.moment[index]], at.moment[index]
    signs = [f"on {'the' if level == 0 else 'a'} {LEVELS[level]}" if level <= BEAT else "off the beat"]
    signs += ["under a fermata"] * bool(at.fermata[index])
    signs += ["as the last harmony"] * bool(at.last[index] == at.index[-1])
    melody, root = at.melody[index], at.harmony.root[index]
    on_root = (surface.pitch[melody] - root) % 12 == 0
    top = melody if on_root != (kind == IAC) else at.top[index]
    voices = f"{surface.name(surface.bass[moment])} in the bass and {surface.name(top)} on top"
    if kind == PAC and (surface.pitch[top] - root) % 12:
        voices += ", which reaches the root within a beat"
    if kind == EC:
        voices += ", but the phrase goes on without closing"
    home, key = goal.parsed()[0], _key(analysis, at, index, kind)
    progression = f"{approach} to {goal.numeral} in {home.full_name}"
    if key != home:
        progression += f", closing for the moment in {key.full_name}"
    name = CADENCE_NAMES[CADENCE_TYPES[kind]].capitalize()
    reason = f"{name} cadence: {progression}, {', '.join(signs)}, with {voices}."
    return f"{reason} It is imperfect because {_imperfection(at, index)}." if kind == IAC else reason


def of_phrase(analysis: Analysis, at: Arrivals, index: int, kind: int | None, bars: int, sign: str) -> str:
    """For a phrase of so many ``bars`` that arrives on chord ``index``. ``sign`` is what follows the arrival."""
    key, chord = _key(analysis, at, index, kind).full_name, analysis.chords[index]
    if kind is None:
        ending = f"ends on {_goal(analysis, index).numeral} in {key} at bar {chord.measure}"
        ending += "" if at.shapes[index].any() else ", without a cadence"
    else:
        ending = f"ends with {a_cadence(CADENCE_TYPES[kind])} in {key} at bar {chord.measure}"
    if at.fermata[index : at.last[index] + 1].any():
        ending += ", under a fermata"
    return f"{with_article(f'{bars}-bar').capitalize()} phrase that {ending}{f'; {sign}' if sign else ''}."
