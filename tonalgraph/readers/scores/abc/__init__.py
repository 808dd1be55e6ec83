"""ABC to :class:`Score`. A file of several tunes gives the first.
It may import what ``readers.scores`` shares, and what that may.

The reader is our own. music21's drops notes under a fermata and invisible rests, knows nothing of interleaved
voices or inline fields, and takes longer to import than a tune takes to analyse.

- It reads ``&`` overlays, ``+CEG+`` chords, ``Z``, ``X`` and bar repeats; octave clefs, ``octave=``, ``transpose=``,
  ``sound=``, ``shift=`` and ``middle=``; ``%%propagate-accidentals``; ``%%MIDI`` channel, program, bank, ``drummap``,
  ``transpose`` and ``nobarlines``; and keys in words, such as ``h-Moll``.
- An accidental holds for its octave until the barline. After ``%abc-2`` it holds in every octave, with a warning.
- It warns of further tunes, ``%%transpose``, ``%%capo``, ``%%voicemap``, ``%%percmap``, ``%%abc-include``,
  ``instrument=``, macros, ``s:`` lines, ``(&`` overlays, ``!8va(!``, unknown words in ``K:``, and stray text among
  the notes.
"""

import re

from tonalgraph.errors import warn
from tonalgraph.model import Part, Score
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.abc.symbols import unwrapped
from tonalgraph.readers.scores.abc.tune import Tune
from tonalgraph.support import limits
from tonalgraph.support.files import decode

_UNBARRED = 4  # bars' worth of notes, more than which are no mere miscount


def _is_unbarred(tune: Tune) -> bool:
    """Whether a tune has a metre, and barlines only at the ends of its sections."""
    lengths = [max(bar.ends.values()) for bar in tune.draft.bars if bar.ends]
    return bool(lengths and tune.header.metre and min(lengths) > _UNBARRED * tune.header.metre.length)


def read(data: bytes) -> Score:
    """Read the first tune of an ABC file."""
    limits.check(len(data), limits.MAX_ABC_BYTES, "bytes in an ABC file")
    lines = [line.strip() for line in decode(data).removeprefix("ï»¿").split("\n")]
    lines = [line if line.startswith(("T:", "C:")) else typed.straightened(line).strip() for line in lines]
    starts = [number for number, line in enumerate(lines) if re.match("X *:(?![|:])", line)] or [0]
    if len(starts) > 1:
        warn(f"the file holds {len(starts)} tunes, and only the first was read")
    lines = lines[: [*starts, len(lines)][1]]
    lines = unwrapped(lines)
    letters = sum(len(re.findall("[A-Ga-gxz]", line)) for line in lines if line[1:2] != ":")
    limits.check(letters, limits.MAX_NOTES, "notes")
    (tune := Tune()).read(lines)
    bars = len(tune.draft.bars)
    if _is_unbarred(tune):
        warn(f"there are no barlines, so bars of {tune.header.metre} were counted from the first note")
        (tune := Tune(counts_bars=True)).read(lines)
    elif short := {
        label for label, voice in tune.voices.items() if voice.index < bars == voice.index + voice.overlong
    }:
        (tune := Tune(frozenset(short))).read(lines)
    tune.draft.uneven = (
        len({voice.index for voice in tune.voices.values() if not voice.settings.drums} - {0}) > 1
    )
    parts = [Part(voice.name, voice.settings.program) for voice in tune.voices.values()]
    return tune.draft.score(parts, titles=[tune.credits.get("T")], composer=tune.credits.get("C"))
