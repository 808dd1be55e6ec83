"""A DCML harmonies table to :class:`Analysis`.
It may import what ``readers.analyses`` shares, and what that may.

The table needs a place (``mn`` and ``mn_onset``) and a ``label`` or ``chord`` in each row. Keys come from
``globalkey`` and ``localkey``, or else from the labels. The older columns of the Annotated Beethoven Corpus
(``measure``, ``beat``, ``global_key``, ``local_key``) are read too.

Tabs, commas or semicolons separate the cells. Rows with a ``volta`` go to the score's endings. Where ``label``
disagrees with another column, the column is followed, with a warning. A phrase lasts until the next opens, and the
older sign of two backslashes ends one as ``}`` does. ``V7sus4`` is ``V7(4)``. Brackets
that suspend no 2, 4, 6, 7 or 9 are dropped, and as in ms3, ``#vii`` in major is taken for ``vii``.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from string import ascii_lowercase

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Metre, Reading, Span
from tonalgraph.readers.analyses import rows
from tonalgraph.readers.analyses.dcml import labels as dcml_labels
from tonalgraph.readers.analyses.entries import TableRow, assemble, in_order, tell_first
from tonalgraph.readers.analyses.places import Place, bar_number, parse_metre
from tonalgraph.readers.analyses.rows import Row, amount
from tonalgraph.readers.analyses.stretches import StretchSigns
from tonalgraph.theory import Key, Pitch

_OLDER_NAMES = {"measure": "mn", "global_key": "globalkey", "local_key": "localkey"}
_SIGNS = str.maketrans("♭♯°ºø", "b#oo%", " \u00a0")


def _rows(text: str) -> list[tuple[int, Row]]:
    header, separator, columns = rows.header(text, ("label", "chord", "numeral"), ("mn", "mc", "measure"))
    for needed in (("mn", "measure"), ("mn_onset", "mc_onset", "beat"), ("label", "chord")):
        if not columns.intersection(needed):
            raise InputError(f"the DCML table needs a column {' or '.join(map(repr, needed))}")
    found = rows.rows(text, header=header, separator=separator, names=_OLDER_NAMES)
    return [(line, row) for line, row in found if row.keys() & {"label", "chord", "cadence", "phraseend"}]


def _place(row: Row, metre: Metre, clock: str) -> Place:
    onset = amount(row, "mn_onset" if "mn_onset" in row else "mc_onset")
    if onset is None and "beat" not in row:
        raise ValueError("mn_onset is missing")
    offset = 4 * onset if onset is not None else max(0.0, (amount(row, "beat") or 1) - 1)
    volta = int(amount(row, "volta") or 0)
    return Place(rows.measure(row, "mn"), offset, metre, amount(row, clock), str(volta) * (0 < volta <= 26))


def _label(text: str) -> re.Match[str]:
    spelled = text.translate(_SIGNS)
    if "sus" in spelled:
        spelled = re.sub(r"\(?sus([24]?)\)?", lambda sus: "(^2)" if sus[1] == "2" else "(4)", spelled)
    if not (found := dcml_labels.LABEL.fullmatch(spelled)):
        raise ValueError(f"{text[:40]!r} is not a DCML label such as V7, ii%65 or #viio7/V")
    return found


def _reading(label: re.Match[str], key: Key, quality: str = "") -> Reading | None:
    numeral = dcml_labels.parse(label, minor=key.minor, quality_name=quality)
    return Reading.of(key, numeral) if numeral else None


def _pivot(row: Row, home: Key, before: Key | None, key: Key) -> Reading | None:
    """The alternative label, if it is in the key that this chord leaves."""
    other = dcml_labels.LABEL.fullmatch(row.get("alt_label", ""))
    if (
        other
        and other["localkey"]
        and key != before == (old := dcml_labels.key_within(other["localkey"], home))
    ):
        return _reading(other, old)
    return None


def _marks(row: Row, label: re.Match[str], changes: str, pedal: tuple[str, Key] | None) -> StretchSigns:
    """``pedal`` is a numeral and the key that it counts in."""
    braces = label["phraseend"] or row.get("phraseend", "")
    return StretchSigns(
        harmony=bool(label["numeral"]) or "chord" in row,
        changes=changes,
        pedal=Pitch(dcml_labels.key_within(*pedal).tonic) if pedal else None,
        pedal_numeral=pedal[0] if pedal else "",
        opens_pedal=bool(label["pedal"]),
        opens_phrase="{" in braces,
        arrives="}" in braces or "\\" in braces,
    )


def _entries(table: list[tuple[int, Row]]) -> Iterator[TableRow]:
    home: Key | None = None
    key: Key | None = None
    held: Reading | None = None
    bracket: tuple[str, Key] | None = None  # the pedal that a label has opened
    metre, doubts = Metre(), []
    stated = {name for _, row in table for name in row}
    clock = "quarterbeats_all_endings" if stated & {"quarterbeats_all_endings", "volta"} else "quarterbeats"
    for line, row in table:
        try:
            metre = parse_metre(row["timesig"]) if "timesig" in row else metre
            label = _label(row.get("label") or row.get("chord", ""))
            if name := row.get("globalkey") or label["globalkey"]:
                home = Key.parse(name)
            if home is None:
                raise ValueError("no key is given; add the column 'globalkey', or begin as in 'C.I'")
            before, local = key, row.get("localkey", "").translate(_SIGNS).strip(".") or label["localkey"]
            key = dcml_labels.key_within(local, home) if local else key or home
            if label["localkey"] and dcml_labels.key_within(label["localkey"], home) != key:
                doubts.append((line, "the label and 'localkey' name different keys; the column was followed"))
            if label["globalkey"] and Key.parse(label["globalkey"]) != home:
                doubts.append(
                    (line, "the label and 'globalkey' name different keys; the column was followed")
                )
            chord = _label(row["chord"]) if "chord" in row else label
            if label["stray"] or chord["stray"]:
                doubts.append((line, f"{label[0][:40]!r} names no key after its /, and was read without it"))
            if chord is not label and dcml_labels.differ(label, chord, minor=key.minor):
                both = f"the label is {label[0][:40]!r} but the chord is {chord[0][:40]!r}"
                doubts.append((line, f"{both}; the column 'chord' was followed"))
            reading, pivot = _reading(chord, key, row.get("quality", "")), _pivot(row, home, before, key)
            changes = dcml_labels.suspended(chord, reading.parsed()[1], minor=key.minor) if reading else ""
            bracket = (label["pedal"], key) if label["pedal"] else bracket
            pedal = bracket or ((row["pedal"], key) if "pedal" in row else None)
            bracket = None if label["pedalend"] else bracket
            same = row.get("continues") in ("1", "1.0") and reading == held
            held = reading or held
            yield TableRow(
                _place(row, metre, clock),
                amount(row, "duration_qb") or 0.0,
                Span(
                    0,
                    reading,
                    rows.share(row, "confidence"),
                    pivot=pivot,
                    modulation=row.get("modulation", ""),
                )
                if reading and not same
                else None,
                (label["cadence"] or row.get("cadence", "")).partition(".")[0],
                row.get("cadence_reason", ""),
                [(0.0, _marks(row, label, changes, pedal if reading else None))],
            )
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    tell_first(doubts)


def _continues(before: Place, place: Place) -> bool:
    """Whether two rows lie in one printed bar. Its second half may follow an ending, outside the bracket."""
    if before.measure != place.measure or place.ending not in ("", before.ending):
        return False
    if before.time is None or place.time is None:
        return place.ending == before.ending or place.offset > before.offset
    return abs(place.time - place.offset - (before.time - before.offset)) < 0.01


def _lettered(places: Sequence[Place]) -> list[Place]:
    """The places, with a letter after each number that endings share or that an uncounted bar repeats."""
    named: list[Place] = []
    before = None
    for _, stretch in groupby(places, key=lambda place: bool(place.ending)):
        endings = [list(run) for _, run in groupby(stretch, key=lambda place: place.ending)]
        counted = len(endings) > 1 and all(
            bar_number(first[-1].measure) < bar_number(second[0].measure)
            for first, second in pairwise(endings)
        )
        for place in (place for ending in endings for place in ending):
            name = place.measure
            if before and _continues(before, place):
                name = named[-1].measure
            elif name.isdecimal() and place.ending and not counted:
                name += ascii_lowercase[int(place.ending) - 1]
            elif name.isdecimal() and before and before.measure == name:
                name += ascii_lowercase[min(25, max(0, ascii_lowercase.find(named[-1].measure[-1])) + 1)]
            named.append(place._replace(measure=name))
            before = place
    return named


def read(text: str) -> Analysis:
    entries = in_order(list(_entries(_rows(text))))
    places = _lettered([entry.place for entry in entries])
    placed = [entry._replace(place=place) for entry, place in zip(entries, places, strict=True)]
    return assemble(placed, stated=("suspensions", "pedals"))  # the standard leaves phrases optional
