"""Which rules of part-writing hold always, and which only in an exercise."""

from collections.abc import Iterator, Sequence

from tonalgraph.marking.part_writing import chord_tones, layout, motion, progressions
from tonalgraph.marking.part_writing.figures import broken_figures
from tonalgraph.marking.part_writing.given import GivenLines
from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.marking.part_writing.voices import Voice
from tonalgraph.methods.printed.figures import asked
from tonalgraph.model import Analysis, Score
from tonalgraph.model.verdicts import Fault
from tonalgraph.surface import Surface

_MOST_PLAYERS = 4  # more parts than this, and not in voices, are an orchestra and no realisation
_STRICT_RULES = (
    motion.direct_intervals,
    motion.augmented_seconds,
    chord_tones.unresolved_leading_tones,
    layout.crossings,
    layout.overlaps,
    layout.wide_spacings,
    layout.out_of_range,
    progressions.retrogressions,
    progressions.six_fours,
)


def _among_the_voices(texture: Ensemble, *, strict: bool) -> list[Fault]:
    doubled = motion.doubled_notes(texture)
    found = [
        *motion.parallels(texture, doubled),
        *chord_tones.doubled_leading_tones(texture, doubled),
        *chord_tones.unresolved_sevenths(texture),
    ]
    if strict:
        # Instruments that play beside a choir cross it freely.
        choir = Ensemble(texture.analysis, texture.surface, texture.choir or texture.voices)
        further = [fault for rule in _STRICT_RULES for fault in rule(choir)]
        further += chord_tones.missing_thirds(texture)
        found += [fault for fault in further if fault.type == "range" or not doubled[list(fault.notes)].all()]
    return found


def _against_what_was_set(texture: Ensemble, given: Score | None, *, strict: bool) -> Iterator[Fault]:
    """These need no separate voices. The figures that were set count before those in the answer."""
    score, lines = texture.surface.score, GivenLines(texture, given) if given else None
    if lines:
        yield from lines.faults()
    if not strict or not (texture.voices or len(score.parts) <= _MOST_PLAYERS):
        return
    choir = Ensemble(texture.analysis, texture.surface, texture.choir or texture.voices)
    if lines and (figures := lines.figures()):
        yield from broken_figures(choir, figures, continuo=False)
    elif score.printed.figures:
        sung = {part for voice in choir.voices for part in score.notes["part"][voice.notes].tolist()}
        continuo = bool(sung) and sung.isdisjoint(stack.part for stack in score.printed.figures)
        yield from broken_figures(choir, list(asked(score, None)), continuo=continuo)


def faults(
    analysis: Analysis,
    surface: Surface,
    voices: Sequence[Voice],
    *,
    strict: bool = False,
    given: Score | None = None,
) -> tuple[Fault, ...]:
    """Every fault among ``voices``, in order of time. ``given`` is the exercise as it was set."""
    # A student's voice that mostly follows another is still a voice of the exercise.
    independent = [voice for voice in voices if not voice.doubles or (strict and voice.singer)]
    texture = Ensemble(analysis, surface, independent)
    found = _among_the_voices(texture, strict=strict) if len(independent) > 1 else []
    found += _against_what_was_set(texture, given, strict=strict)
    return tuple(sorted(found, key=lambda fault: fault.time))
