"""Printed harmony that can be settled only when a whole score is read.

How a piece names its notes shows in all its chord symbols together, and successive figures need their bass note.
Figures with a hyphen, such as ``4-3`` or ``6-5`` over ``4-3``, follow one another and share that note evenly.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tonalgraph.errors import warn
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.fitting import on_line
from tonalgraph.theory import symbols
from tonalgraph.theory.symbols import ChordSymbol, Naming

if TYPE_CHECKING:
    from tonalgraph.readers.scores.draft import DraftBar

_DYNAMIC = re.compile(r"p+|ff+|m[pf]|s?f[pz]|sf")
# What else people type where symbols go: numerals, numbers, signs, and the commonest directions.
_NO_SYMBOL = re.compile(
    r"[\W\d_]*$|\W*[#b♭♯]*(?:[IV]+|[iv]+)(?![a-np-z])|(?:It|N)\+?6|\d|[A-Ga-g][#b]*\.[#b]*[IViv]|@none"
    r"|\W*(?i:fine?|end(?:ing)?|coda|segno|d\.? ?[cs]|da capo|dal|to|al|chorus|verse|refrain|bridge|intro|outro"
    r"|solo|tutti|bass|break|part|repeat|last|rit|rall|accel|a tempo|cresc|dim|tr|sim(?:ile|\.)|a ?2|trio|var)(?!\w)"
)
_MOST_NAMED = 12
_B = 5  # on the line of fifths


def settle_symbols(bars: Sequence["DraftBar"]) -> None:
    """Read the symbols that each bar has gathered, and name in one warning those that are not understood."""
    marks = [mark for bar in bars for _, _, mark, _ in bar.gathered]
    if not marks:
        return
    texts = {mark for mark in marks if isinstance(mark, str) and not _is_other_text(mark)}
    if any(isinstance(mark, str) and _DYNAMIC.fullmatch(mark) for mark in marks):
        texts.discard("f")
    stored = {mark.text for mark in marks if not isinstance(mark, str)}
    votes = next((bar.signatures for bar in bars if bar.signatures), {0: 1})
    signature = max(votes, key=votes.__getitem__)
    # Symbols that a program has stored whole are in letters: with no Fa or Sol beside it, Do is D diminished.
    in_doubt = texts or any(getattr(mark, "unread", "") for mark in marks)
    naming = symbols.naming_of(texts | stored, signature=signature) if in_doubt else symbols.LETTERS
    read = {text: symbols.parse_symbol(text, naming=naming) for text in texts}
    has_chords = bool(stored) or any(read.values())
    unread: dict[str, None] = {}
    places = []
    last: dict[int, ChordSymbol] = {}  # in each part, as written
    for bar in bars:
        for time, part, mark, fifths in sorted(bar.gathered, key=lambda item: item[0]):
            symbol: ChordSymbol | None
            if not isinstance(mark, str):
                symbol = _as_meant(mark, naming)
            elif mark not in texts:
                continue
            else:
                symbol = read[mark] or _otherwise(mark, naming, last.get(part), has_chords=has_chords)
            if symbol.unread if symbol else has_chords:
                unread[symbol.unread if symbol else str(mark)[: symbols.LONGEST]] = None
                places.append(bar)
            if symbol:
                last[part] = symbol
                bar.symbols.append((time, part, symbol.transposed(fifths)))
    if unread:
        named = ", ".join(map(repr, list(unread)[:_MOST_NAMED]))
        more = f" and {len(unread) - _MOST_NAMED} more" * (len(unread) > _MOST_NAMED)
        for bar in places:
            bar.warn(f"unknown chord symbols in {{bars}} were passed over: {named}{more}")
    roots = {symbol.tones[0] for symbol in read.values() if symbol and symbol.tones}
    if read.get("B") and signature < 0 and _B in roots and min(roots) >= -1 and not naming.b_is_flat:
        warn("the chord symbol B was read as B natural; if it is the German B, write it as Bb")


def _is_other_text(text: str) -> bool:
    return bool(_NO_SYMBOL.match(text) or _DYNAMIC.fullmatch(text) or typed.is_numeral(text))


def _as_meant(symbol: ChordSymbol, naming: Naming) -> ChordSymbol:
    """A program that expects letters stores ``Do`` as D diminished, ``Fis`` as F, and the German ``B`` as B natural."""
    if symbol.unread or naming.do_re_mi or (naming.b_is_flat and "B" in symbol.text):
        typed_as = symbols.parse_symbol(symbol.text, naming=naming)
        return typed_as if typed_as and typed_as.tones else symbol
    return symbol


def _otherwise(
    text: str, naming: Naming, last: ChordSymbol | None, *, has_chords: bool
) -> ChordSymbol | None:
    """Text that is no chord by itself: a new bass, or a word that may be meant as a chord and so ends the last."""
    if last and last.tones and (bass := symbols.bass_alone(text, naming)) is not None:
        return replace(last, bass=bass, text=text)
    return symbols.unknown(text) if has_chords and " " not in text else None


def settle_figures(bar: "DraftBar") -> None:
    """Stacks that were typed in one, as ``4-3`` is, share what is left of their bass note."""
    for time, run in bar.figure_runs:
        part, staff = run[0].part, run[0].staff
        under = [n for n in bar.notes if on_line(n, (part, staff)) and n[0] - 1e-3 < time < n[1] - 1e-3]
        end = min(under, key=lambda note: note[2])[1] if under else time
        end = min([end, *(later for later, own, _ in bar.figures if own == part and later > time)])
        step = (end - time) / len(run)
        bar.figures += [(time + index * step, part, stack) for index, stack in enumerate(run)]
