"""Reading a typed answer: as RomanText if it says where each label falls, and else by the score's chords."""

import re
from dataclasses import replace

from tonalgraph.errors import InputError
from tonalgraph.marking.answers.placing import place
from tonalgraph.model import Analysis, BarMap, Cadence, Score
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.readers.analyses import romantext
from tonalgraph.readers.analyses.loose import PICKUP, Answer, Label
from tonalgraph.theory import Key, typed


def _says_where(answer: Answer, text: str, bars: BarMap) -> bool:
    """Whether it is RomanText: it numbers its bars, and names beats or has one chord on each downbeat."""
    passages = [passage for passage in answer.passages if passage.labels]
    if re.search(r"(?im)^ *(?:sixth|seventh) minor *:", text):
        return True
    if not all(passage.first for passage in passages):
        return any(passage.first for passage in passages) and any(label.beat for label in answer.labels)
    if any(label.beat for label in answer.labels):
        return True
    is_plain = all(
        len(passage.labels) == 1 and isinstance(passage.items[0], Label) and not passage.last
        for passage in passages
    )
    has_pickup = passages[0].first == PICKUP and bars[0].offset > 0
    return is_plain and not has_pickup and bool(re.search(r"(?m)^\W*m\d", text))


def _reads_better(answer: Answer, problems: list[romantext.Problem]) -> bool:
    """Whether RomanText loses labels that can be placed: for want of a beat, or for how the key is named."""
    causes = ("needs its beat", "comes before any key") if answer.names_key else ("needs its beat",)
    if any(cause in problem.cause for problem in problems for cause in causes):
        return True
    has_beats = any(label.beat for label in answer.labels)
    return not has_beats and sum("Roman numeral" in problem.cause for problem in problems) > len(
        answer.problems
    )


def _with_cadences(analysis: Analysis, answer: Answer) -> Analysis:
    """RomanText has no cadences, but students write them after a chord."""
    chords = {(chord.measure, chord.numeral): chord for chord in analysis.chords}
    cadences = [
        Cadence(chord.start, chord.measure, chord.offset, label.cadence[0])
        for passage in answer.passages
        for label in passage.labels
        if label.cadence
        and label.reading
        and (chord := chords.get((passage.first or "", label.reading.numeral)))
    ]
    return replace(analysis, cadences=tuple(cadences))


def read_answer(text: str, score: Score, guide: Analysis) -> tuple[Analysis, list[Unmarked]]:
    """An answer, and what could not be read or placed. ``guide`` says where the chords of the score begin."""
    text = typed.with_six_fours_as_dominants(text)
    answer = Answer(text, guide.chords[0].parsed()[0] if guide.chords else Key(0))
    has_labels = bool(guide.chords) and any(label.reading for label in answer.labels)
    if not has_labels or _says_where(answer, text, score.bars):
        try:
            analysis, problems = romantext.read_leniently(text, bars=score.bars)
        except InputError:
            if not (has_labels and answer.names_key):
                raise
        else:
            if not (has_labels and _reads_better(answer, problems)):
                return _with_cadences(analysis, answer), [Unmarked(*problem) for problem in problems]
    placed, unplaced = place(answer, score, guide)
    if not placed.chords:
        raise InputError(f"no label could be placed on the score ({unplaced[0].text})")
    return placed, unplaced
