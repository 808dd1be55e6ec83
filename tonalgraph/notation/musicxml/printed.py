"""Chord symbols, figures and texts as MusicXML, spelled as the source has them."""

import re
from functools import cache

from tonalgraph.readers.scores.markings.marking import BEATS
from tonalgraph.support.text import markup
from tonalgraph.theory import Pitch
from tonalgraph.theory.symbols import ChordSymbol, parse_symbol, symbol_on

_KINDS = {"": "major", "m": "minor", "dim": "diminished", "aug": "augmented", "7": "dominant"}
_KINDS |= {"maj7": "major-seventh", "m7": "minor-seventh", "dim7": "diminished-seventh", "6": "major-sixth"}
_KINDS |= {"m7b5": "half-diminished", "m6": "minor-sixth", "9": "dominant-ninth", "m9": "minor-ninth"}
_KINDS |= {"maj9": "major-ninth", "sus2": "suspended-second", "sus4": "suspended-fourth", "5": "power"}
_SYMBOL = re.compile(r"([A-G])[#b♯♭]{0,2}(.*?)(?:/[A-G][#b♯♭]{0,2})?")
_SIGNS = {"#": "sharp", "b": "flat", "n": "natural", "##": "double-sharp", "bb": "flat-flat", "+": "plus"}
_SIGNS |= {"\\": "back-slash", "/": "slash", "|": "vertical", "x": "double-sharp"}
_FIGURE = re.compile(r"(##|bb|[#bnx+])?(\d*)(##|bb|[#bn+\\/|])?")
_METRONOME = re.compile(rf"(.*?)(\(?) ?([{''.join(BEATS.values())}]) ?(\.?) ?= ?([^()]*\d[^()]*)\)?")


def _shape(symbol: ChordSymbol) -> frozenset[int]:
    return frozenset(tone - symbol.tones[0] for tone in symbol.tones)


@cache
def _kinds() -> dict[frozenset[int], str]:
    return {_shape(symbol): kind for text, kind in _KINDS.items() if (symbol := parse_symbol(f"C{text}"))}


def _pitch(tag: str, fifths: int) -> str:
    pitch = Pitch(fifths)
    alter = f"<{tag}-alter>{pitch.alter}</{tag}-alter>" * bool(pitch.alter)
    return f"<{tag}><{tag}-step>{pitch.letter}</{tag}-step>{alter}</{tag}>"


def chord_symbol(text: str, read: ChordSymbol | None) -> str:
    """The content of a ``<harmony>`` that prints ``text``, which the score's reader took for the chord ``read``.

    A name in lower case or in another language is only text, as is one that was not understood.
    """
    named = _SYMBOL.fullmatch(text)
    typed = symbol_on(0, named[2]) if named else None
    if not (read and read.tones and named and typed and typed.tones and _shape(read) == _shape(typed)):
        return f'<root><root-step text="">C</root-step></root><kind text="{markup(text)}">none</kind>'
    kind, root = _kinds().get(_shape(read), "other"), read.tones[0]
    bass = "" if read.bass is None or read.bass == root else _pitch("bass", read.bass)
    return f'{_pitch("root", root)}<kind text="{markup(named[2])}">{kind}</kind>{bass}'


def figure_stack(text: str) -> str:
    """The content of a ``<figured-bass>``."""
    stack = ""
    for figure in text.translate(str.maketrans("♯♭♮", "#bn")).split():
        if found := _FIGURE.fullmatch(figure):
            before, number, after = found.groups("")
            stack += f"<figure>{before and f'<prefix>{_SIGNS[before]}</prefix>'}"
            stack += number and f"<figure-number>{number}</figure-number>"
            stack += f"{after and f'<suffix>{_SIGNS[after]}</suffix>'}</figure>"
        else:
            stack += f"<figure><figure-number>{markup(figure.replace('_', '–'))}</figure-number></figure>"
    return stack or "<figure/>"


def tempo_text(text: str) -> list[str]:
    """The words of a tempo, and its metronome mark."""
    if not (found := _METRONOME.fullmatch(text)):
        return [f'<words font-weight="bold">{markup(text)}</words>']
    words, bracket, beat, dot, count = found.groups()
    unit = next(name for name, sign in BEATS.items() if sign == beat)
    mark = (
        f"<beat-unit>{unit}</beat-unit>{dot and '<beat-unit-dot/>'}<per-minute>{markup(count)}</per-minute>"
    )
    metronome = f'<metronome parentheses="{"yes" if bracket else "no"}">{mark}</metronome>'
    return [f'<words font-weight="bold">{markup(words)} </words>'] * bool(words.strip()) + [metronome]
