"""The chords that a score's chord symbols ask for."""

from collections.abc import Iterator

from tonalgraph.methods.printed.written import NEAR, Asked, WrittenNotes
from tonalgraph.model import Score

_SURE_BARS = 4  # for which a symbol holds whatever the notes do


def asked(score: Score, written: WrittenNotes) -> Iterator[Asked]:
    """A symbol holds until the next or, where symbols have stopped, until a later bar's notes leave it."""
    symbols, bars = score.printed.symbols, score.bars
    for symbol, end in zip(symbols, [*(later.time for later in symbols[1:]), score.end], strict=False):
        if symbol.bass is None or symbol.time >= (end := min(end, score.end)):
            continue
        later = bars.bars[bars.index_at(symbol.time) + _SURE_BARS : bars.index_at(end - NEAR) + 1]
        left = (
            bar.start for bar in later if written.share(symbol.tones, bar.start, min(bar.end, end)) < 1 / 3
        )
        yield Asked(symbol.time, next(left, end), symbol.tones, symbol.bass, symbol.tones[0])
