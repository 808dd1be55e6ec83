"""What an analysis must not claim where the music is not tonal."""

from collections.abc import Iterator
from dataclasses import replace

from tonalgraph.model import Analysis, Chord
from tonalgraph.model.stretches import Kind, holding


def _tonal_times(analysis: Analysis) -> Iterator[tuple[float, float]]:
    edges = [
        0.0,
        *(time for each in analysis.not_tonal for time in (each.start, each.end)),
        analysis.bars.end,
    ]
    return ((start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end)


def _cut(analysis: Analysis, chord: Chord, start: float, end: float) -> Chord:
    bar, offset = analysis.bars.locate(start := max(start, chord.start))
    end = min(end, chord.end)
    return replace(chord, start=start, end=end, measure=bar.number, offset=offset, beat=bar.beat_at(offset))


def tonal_parts(analysis: Analysis) -> list[Analysis]:
    """The chords, cadences and phrases before, between and after the stretches that are not tonal."""
    if not analysis.not_tonal:
        return [analysis]
    return [
        replace(
            analysis,
            chords=tuple(_cut(analysis, chord, start, end) for chord in analysis.chords_between(start, end)),
            cadences=tuple(cadence for cadence in analysis.cadences if start <= cadence.time < end),
            phrases=tuple(
                phrase for phrase in analysis.phrases if start <= phrase.start and phrase.end <= end
            ),
        )
        for start, end in _tonal_times(analysis)
        if end > analysis.chords[0].start
    ]


def without_tonal_claims(analysis: Analysis) -> Analysis:
    """Where it is ``not_tonal``, bare labels: no probability, no finding, and no way into or out of a key."""
    if not (keyless := analysis.not_tonal):
        return analysis
    chords, after_keyless = [], False
    for chord in analysis.chords:
        if holding(keyless, chord.start):
            chord = replace(chord, confidence=None, alternatives=(), pivot=None, modulation="")
        elif after_keyless:
            chord = replace(chord, pivot=None, modulation="")
        after_keyless = bool(holding(keyless, chord.end - 1e-6))
        chords.append(chord)

    def clear(found: tuple[Kind, ...]) -> tuple[Kind, ...]:
        return tuple(
            one for one in found if not any(k.start < one.end and one.start < k.end for k in keyless)
        )

    phrases = []
    for start, end in _tonal_times(analysis):
        for phrase in analysis.phrases:
            if start <= phrase.arrival < end:
                bar, offset = analysis.bars.locate(opening := max(start, phrase.start))
                closing = min(end, phrase.end)
                phrases.append(replace(phrase, start=opening, end=closing, measure=bar.number, offset=offset))
    return replace(
        analysis,
        chords=tuple(chords),
        cadences=tuple(cadence for cadence in analysis.cadences if not holding(keyless, cadence.time)),
        non_chord_tones=tuple(tone for tone in analysis.non_chord_tones if not holding(keyless, tone.start)),
        suspensions=clear(analysis.suspensions),
        pedals=clear(analysis.pedals),
        phrases=tuple(phrases),
    )
