"""ABC to :class:`Score`. A file of several tunes gives the one that is asked for, or else the first.
It may import what ``readers.scores`` shares, and what that may.

The reader is our own. music21's drops notes under a fermata and invisible rests, knows nothing of interleaved
voices or inline fields, and takes longer to import than a tune takes to analyse.

- It reads ``&`` overlays, ``+CEG+`` chords, ``Z``, ``X`` and bar repeats; octave clefs, ``octave=``, ``transpose=``,
  ``sound=``, ``shift=`` and ``middle=``; ``%%propagate-accidentals``; ``%%MIDI`` channel, program, bank, ``drummap``,
  ``transpose`` and ``nobarlines``; keys in words, such as ``h-Moll``; ``S`` and ``O`` for the segno and the coda;
  ``|::`` for three times through; and the older tempos ``Q:120`` and ``Q:C2=60``, which count in the unit of ``L:``.
- An accidental holds for its octave until the barline. After ``%abc-2`` it holds in every octave, with a warning.
- It warns of further tunes, ``%%transpose``, ``%%capo``, ``%%voicemap``, ``%%percmap``, ``%%abc-include``,
  ``instrument=``, macros, ``s:`` lines, ``(&`` overlays, ``!8va(!``, unknown words in ``K:``, and stray text among
  the notes.
"""

import re

from tonalgraph.errors import warn
from tonalgraph.model import Part, Score
from tonalgraph.readers.scores.abc.book import book_of
from tonalgraph.readers.scores.abc.symbols import unwrapped
from tonalgraph.readers.scores.abc.tune import Tune
from tonalgraph.support import limits

_UNBARRED = 4  # bars' worth of notes, more than which are no mere miscount


def _is_unbarred(tune: Tune) -> bool:
    """Whether a tune has a metre, and barlines only at the ends of its sections."""
    lengths = [max(bar.ends.values()) for bar in tune.draft.bars if bar.ends]
    return bool(lengths and tune.header.metre and min(lengths) > _UNBARRED * tune.header.metre.length)


def read(data: bytes, *, number: int | str | None = None) -> Score:
    """Read the tune of an ABC file that has this ``number``, or else the first."""
    tune = tune_of(data, number)
    parts = [Part(voice.name, voice.settings.program) for voice in tune.voices.values()]
    return tune.draft.score(parts, titles=[tune.credits.get("T")], composer=tune.credits.get("C"))


def tune_of(data: bytes, number: int | str | None, kind: type[Tune] = Tune) -> Tune:
    """The tune, read by this ``kind`` of reader in the way that makes its bars come out right."""
    book = book_of(data)
    own = book.chosen(number)
    lines = unwrapped([*book.header, *book.lines[own.start : own.stop]])
    numbers = [*range(1, len(book.header) + 1), *range(own.start + 1, own.stop + 1)]
    letters = sum(len(re.findall("[A-Ga-gxz]", line)) for line in lines if line[1:2] != ":")
    limits.check(letters, limits.MAX_NOTES, "notes")
    (tune := kind()).read(lines, numbers)
    bars = len(tune.draft.bars)
    if _is_unbarred(tune):
        warn(f"there are no barlines, so bars of {tune.header.metre} were counted from the first note")
        (tune := kind(counts_bars=True)).read(lines, numbers)
    elif short := {
        label for label, voice in tune.voices.items() if voice.index < bars == voice.index + voice.overlong
    }:
        (tune := kind(frozenset(short))).read(lines, numbers)
    tune.draft.uneven = (
        len({voice.index for voice in tune.voices.values() if not voice.settings.drums} - {0}) > 1
    )
    return tune
