"""Counting numerals, progressions, modulations, cadences, suspensions, pedal points and phrases."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from tonalgraph.corpora.pieces import PieceSummary, passages
from tonalgraph.model.stretches import KINDS
from tonalgraph.notation.labels import suspension_name
from tonalgraph.theory import Key
from tonalgraph.theory.naming import key_numeral

MODES = ("major", "minor")
MAX_FOLDERS = 40  # more than a page can compare


def _by_mode() -> dict[str, Counter[str]]:
    return {mode: Counter() for mode in MODES}


@dataclass
class Counts:
    """The tallies of some pieces. Numerals, progressions and modulations are kept for each mode.

    Among those a repeated numeral counts once, and a pivot chord counts in both its keys. ``chords``, ``in_minor``
    and ``applied`` count the rows of the table, which has a pivot once, in its new key.
    """

    pieces: int = 0
    bars: int = 0
    chords: int = 0
    in_minor: int = 0
    applied: int = 0
    pieces_with: Counter[str] = field(default_factory=Counter)  # whose files state each kind of finding
    numerals: dict[str, Counter[str]] = field(default_factory=_by_mode)
    pairs: dict[str, Counter[str]] = field(default_factory=_by_mode)
    triples: dict[str, Counter[str]] = field(default_factory=_by_mode)
    modulations: dict[str, Counter[str]] = field(default_factory=_by_mode)
    cadences: Counter[str] = field(default_factory=Counter)
    suspensions: Counter[str] = field(default_factory=Counter)  # by figure; a double one counts under each
    pedals: Counter[str] = field(default_factory=Counter)  # by degree
    phrases: Counter[str] = field(default_factory=Counter)  # by cadence
    phrase_lengths: Counter[str] = field(default_factory=Counter)  # in bars


def _count_findings(counts: Counts, piece: PieceSummary) -> None:
    counts.pieces_with.update(kind for kind in ("cadences", *KINDS) if getattr(piece, kind) is not None)
    counts.cadences.update(cadence.type for cadence in piece.cadences or ())
    for suspension in piece.suspensions or ():
        counts.suspensions.update(suspension_name(suspension).split())
    counts.pedals.update(pedal.degree or "other" for pedal in piece.pedals or ())
    counts.phrases.update(phrase.cadence or "none" for phrase in piece.phrases or ())
    counts.phrase_lengths.update(str(length) for length in piece.phrase_lengths)


def count(pieces: Iterable[PieceSummary]) -> Counts:
    counts = Counts()
    for piece in pieces:
        counts.pieces += 1
        counts.bars += piece.bars
        counts.chords += len(piece.chords)
        for key, numeral in (chord.parsed() for chord in piece.chords):
            counts.in_minor += key.minor
            counts.applied += numeral.target is not None
        _count_findings(counts, piece)
        found = passages(piece.chords)
        for passage in found:
            mode, figures = MODES[passage.minor], passage.figures
            counts.numerals[mode].update(figures)
            counts.pairs[mode].update(map(" ".join, pairwise(figures)))
            counts.triples[mode].update(map(" ".join, zip(figures, figures[1:], figures[2:], strict=False)))
        for old, new in pairwise(Key.parse(passage.key) for passage in found):
            if not old.sounds_like(new):
                counts.modulations[old.mode][key_numeral(new, old)] += 1
    return counts


def by_folder(pieces: Sequence[PieceSummary]) -> dict[str, Counts]:
    """Counts for each folder. If there are too many to compare, deep folders join their parents."""
    paths = {piece.folder: piece.folder.split("/") for piece in pieces}
    depth = max(map(len, paths.values()), default=1)
    while depth > 1 and len({tuple(parts[:depth]) for parts in paths.values()}) > MAX_FOLDERS:
        depth -= 1
    groups = defaultdict(list)
    for piece in pieces:
        groups["/".join(paths[piece.folder][:depth])].append(piece)
    return {folder: count(groups[folder]) for folder in sorted(groups)}
