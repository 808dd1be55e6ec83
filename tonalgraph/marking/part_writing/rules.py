"""Which rules of part-writing hold always, and which only in an exercise."""

from collections.abc import Sequence

from tonalgraph.marking.part_writing import chord_tones, layout, motion
from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.marking.part_writing.voices import Voice
from tonalgraph.model import Analysis
from tonalgraph.model.verdicts import Fault
from tonalgraph.surface import Surface

_STRICT_RULES = (
    motion.direct_intervals,
    motion.augmented_seconds,
    chord_tones.unresolved_leading_tones,
    layout.crossings,
    layout.overlaps,
    layout.wide_spacings,
    layout.out_of_range,
)


def faults(
    analysis: Analysis, surface: Surface, voices: Sequence[Voice], *, strict: bool = False
) -> tuple[Fault, ...]:
    """Every fault among ``voices``, in order of time."""
    # A student's voice that mostly follows another is still a voice of the exercise.
    independent = [voice for voice in voices if not voice.doubles or (strict and voice.singer)]
    if len(independent) < 2:
        return ()
    texture = Ensemble(analysis, surface, independent)
    doubled = motion.doubled_notes(texture)
    found = [
        *motion.parallels(texture, doubled),
        *chord_tones.doubled_leading_tones(texture, doubled),
        *chord_tones.unresolved_sevenths(texture),
    ]
    if strict:
        # Instruments that play beside a choir cross it freely.
        choir = Ensemble(analysis, surface, texture.choir or independent)
        further = [fault for rule in _STRICT_RULES for fault in rule(choir)]
        further += chord_tones.missing_thirds(texture)
        found += [fault for fault in further if fault.type == "range" or not doubled[list(fault.notes)].all()]
    return tuple(sorted(found, key=lambda fault: fault.time))
