"""A chord chart: each section's bars, four to a line, with the numerals below the chord symbols."""

from collections import Counter
from collections.abc import Iterable

from tonalgraph.model import Analysis, Bar
from tonalgraph.model.stretches import holding, not_tonal_bars
from tonalgraph.song.model import Findings
from tonalgraph.support.text import one_line, sentence
from tonalgraph.theory import Key

_BARS_IN_A_LINE = 4
_NAMES = {"i": "Intro", "o": "Outro", "x": "Interlude", "X": "X (heard once)"}


def _cell(analysis: Analysis, bar: Bar, key: str) -> tuple[str, str, str]:
    """A bar's symbols and numerals, and the key after it. Dots are the beats of a bar that splits unevenly."""
    held = analysis.chords_between(bar.start, bar.end)
    lengths = [min(chord.end, bar.end) - max(chord.start, bar.start) for chord in held]
    symbols, numerals = "", ""
    for chord, length in zip(held, lengths, strict=True):
        dots = " ." * (round(length / bar.metre.beat) - 1) * (max(lengths) - min(lengths) > 1e-6)
        symbol, numeral = chord.symbol + dots, chord.numeral if chord.key == key else chord.label
        numeral, key = ("", "") if holding(analysis.not_tonal, bar.start) else (numeral, chord.key)
        width = max(len(symbol), len(numeral)) + 1
        symbols, numerals = symbols + symbol.ljust(width), numerals + numeral.ljust(width)
    return symbols, numerals, key


def _parts(names: Iterable[str | None]) -> str:
    """The parts that most often have a line."""
    common = [one_line(name) for name, _ in Counter(filter(None, names)).most_common()]
    return "; ".join(common[:3]) + (f"; and {len(common) - 3} more" if len(common) > 3 else "") or "none"


def _heading(song: Findings) -> list[str]:
    score = song.score
    metre = Counter(bar.metre for bar in score.bars).most_common(1)[0][0]
    keyless = song.analysis.not_tonal
    has_key = any(c.key == song.key and not holding(keyless, c.start) for c in song.analysis.chords)
    facts = [Key.parse(song.key).full_name] * has_key + [str(metre)]
    opening = [t for t in score.tempos if t.quarters_per_minute and t.time <= score.notes["onset"][0]]
    facts += [f"{tempo.quarters_per_minute:.0f} quarter notes a minute" for tempo in opening[-1:]]
    return [
        *filter(None, [one_line(song.title)]),
        ", ".join(facts),
        *([sentence(not_tonal_bars(keyless, score.bars))] if keyless else []),
        f"Melody: {_parts(bar.melody for bar in song.bars)}",
        f"Bass: {_parts(bar.bass for bar in song.bars)}",
        f"Form: {' '.join(section.label for section in song.sections)}",
        *(f"Warning: {one_line(text)}" for text in song.analysis.warnings),
    ]


def render(song: Findings) -> bytes:
    blocks = [
        (_NAMES.get(label, label + " (no melody)" * label.islower()), start, end)
        for start, end, label in song._spans
    ]
    first = song.score.bars.index_at(song.analysis.chords[0].start)
    if first < blocks[0][1]:
        blocks.insert(0, ("Upbeat", first, blocks[0][1]))
    lines, key = _heading(song), song.key
    for name, start, end in blocks:
        cells = []
        for index in range(start, end):
            *cell, key = _cell(song.analysis, song.score.bars[index], key)
            cells.append(cell)
        columns = [cells[column::_BARS_IN_A_LINE] for column in range(min(_BARS_IN_A_LINE, len(cells)))]
        widths = [max(12, *(len(symbols) for symbols, _ in column)) for column in columns]
        opening, closing = song.score.bars[start].number, song.score.bars[end - 1].number
        lines += ["", f"{name}, bars {opening}-{closing}" if opening != closing else f"{name}, bar {opening}"]
        for row in range(0, len(cells), _BARS_IN_A_LINE):
            sized = list(zip(cells[row : row + _BARS_IN_A_LINE], widths, strict=False))
            lines.append("".join(f"| {symbols:<{width}}" for (symbols, _), width in sized) + "|")
            lines.append("".join(f"  {numerals:<{width}}" for (_, numerals), width in sized).rstrip())
    return "\n".join([*lines, ""]).encode()
