"""A harmonies table in the DCML standard, with the columns that its corpora have and six of our own.

Onsets in a bar are fractions of a whole note, and ``quarterbeats`` leaves out all endings but the last. A
pivot's reading in the old key is its ``alt_label``.

Ours are ``confidence``, ``modulation``, ``cadence_reason``, ``non_chord_tones``, ``quality`` (which tells a sus chord
from a suspension) and ``continues``. A finding that starts or ends within a chord has a row of its own, and for a
suspension or a pedal ``continues`` is 1, so that the chord reads back as one. A ``V`` under both a 6-5 and a 4-3 is
``V(64)``, and so reads back as ``Cad64 V``. ms3 passes over the ``v`` in ``I(v#4)``, so its ``chord_tones`` differ
from ours there.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, groupby
from string import ascii_lowercase
from typing import Any

from tonalgraph.model import Analysis, BarMap, Reading
from tonalgraph.model.placing import opens_endings
from tonalgraph.model.stretches import Pedal, holding
from tonalgraph.model.time import fraction
from tonalgraph.notation.labels import by_chord, tone_name
from tonalgraph.readers.analyses.dcml import labels as dcml_labels
from tonalgraph.theory import Key, Numeral, Pitch
from tonalgraph.theory.changes import CHANGE, scale_of, stand_ins
from tonalgraph.theory.pitch import alteration
from tonalgraph.writers.delimited import dump
from tonalgraph.writers.segments import segments

COLUMNS = (
    *("mc", "mn", "quarterbeats", "quarterbeats_all_endings", "duration_qb", "mc_onset", "mn_onset"),
    *("timesig", "staff", "voice", "volta", "label", "alt_label", "globalkey", "localkey", "pedal", "chord"),
    *("special", "numeral", "form", "figbass", "changes", "relativeroot", "cadence", "phraseend"),
    *("chord_type", "globalkey_is_minor", "localkey_is_minor", "chord_tones", "added_tones", "root"),
    *("bass_note", "confidence", "modulation", "cadence_reason", "non_chord_tones", "quality", "continues"),
)
_OWN_SIGNS = ("form", "changes", "chord_type")  # may begin with a +, and never hold a user's text
Ending = tuple[int | None, float | None]


def _global_key(analysis: Analysis) -> Key:
    """The first key, unless the piece ends in one that it spends longer in."""
    first, last = analysis.chords[0], analysis.chords[-1]
    time = {end: sum(c.end - c.start for c in analysis.chords if c.key == end.key) for end in (first, last)}
    return max(time, key=time.__getitem__).parsed()[0]


def _endings(bars: BarMap) -> list[Ending]:
    """For each bar, its place among its endings, and the quarter notes of the first endings before it.

    The second is None within an ending that is not the last.
    """
    result: list[Ending] = []
    total = 0.0
    for bracketed, stretch in groupby(bars, key=lambda bar: bool(bar.ending)):
        runs = [list(run) for _, run in groupby(stretch, key=lambda bar: bar.ending)]
        volta = longest = 0
        for run, following in zip(runs, [*runs[1:], None], strict=True):
            volta = 1 if opens_endings(run[0].ending) else volta + 1 + (not volta)
            skipped = following and not opens_endings(following[0].ending)
            longest = len(run) if skipped or volta == 1 else longest or len(run)
            for step, bar in enumerate(run):  # a last ending that is left open is as long as the one before
                within = bracketed and (step < longest or not bar.number.isdecimal())
                result.append((volta if within else None, None if skipped else total))
            total += run[-1].end - run[0].start if skipped else 0
    return result


def _place(bars: BarMap, endings: list[Ending], time: float) -> dict[str, Any]:
    index = bars.index_at(time)
    bar, (volta, skipped) = bars[index], endings[index]
    return {
        "mc": index + 1,
        "mn": bar.number.rstrip(ascii_lowercase),
        "quarterbeats": None if skipped is None else fraction(time - skipped),
        "quarterbeats_all_endings": fraction(time),
        "mc_onset": fraction(time - bar.start) / 4,
        "mn_onset": fraction(time - bar.start + bar.offset) / 4,
        "timesig": str(bar.metre),
        "staff": 1,
        "voice": 1,
        "volta": volta,
    }


def _tones(numeral: Numeral, changes: str, *, minor: bool) -> tuple[list[int], list[int]]:
    """The chord tones from the bass up and the added ones, in fifths from the local tonic, as ms3 sorts them.

    A 7 replaces the root only in an inversion. Over a triad's own root it is added, and in ``V7`` it is the seventh.
    """
    every, key = numeral.tones(Key(0)), scale_of(numeral, minor=minor)
    members, added = [[tone] for tone in every[:4]], list(every[4:])
    standing_in: list[list[int]] = [[] for _ in members]
    own = dcml_labels.features(numeral, minor=minor).changes
    for action, signs, digits in CHANGE.findall(changes):
        interval, member = int(digits), (int(digits) - 1) // 2
        is_member = interval % 2 == 1 and member < len(members)
        note = every[member] if is_member else key.above(numeral.root, interval)
        note += 7 * alteration(signs)
        held = stand_ins(action + signs + digits, numeral, minor=minor)
        if interval == 9 and note in added:
            added = [*(other for other in added if other != note), note]  # in the label's order
        elif action + signs + digits == own:
            continue
        elif action == "-":
            members[member : member + is_member] = [[]] * is_member
        elif action == "+" or interval > 8 or (interval == 6 and "#" in signs and len(members) == 3):
            added.append(note)
        elif is_member and not (held and numeral.inversion):
            members[member] = [note]
        elif interval == 7 and not numeral.inversion:
            added.append(note)
        elif held:
            members[held[0].member] = []
            standing_in[held[0].member].insert(0, note)
    tones = [[*kept, *others] for kept, others in zip(members, standing_in, strict=True)]
    return list(chain(*tones[numeral.inversion :], *tones[: numeral.inversion])), added


def _chord(reading: Reading, changes: str = "") -> dict[str, Any]:
    """The columns of a chord."""
    key, numeral = reading.parsed()
    tones, added = _tones(numeral, changes, minor=key.minor)
    return dcml_labels.features(numeral, minor=key.minor, suspension=changes)._asdict() | {
        "chord_tones": ", ".join(map(str, tones)),
        "added_tones": ", ".join(map(str, added)),
        "quality": numeral.quality.name,
        "root": numeral.bass if numeral.cadential else numeral.root,
        "bass_note": tones[0] if tones else None,
    }


def _pedal_numeral(pedal: Pedal, key: Key) -> str:
    """The pedal note as a degree of ``key``, in the case that its own numeral has."""
    return dcml_labels.key_name(Key(Pitch.parse(pedal.pitch).fifths, pedal.numeral.islower()), key)


def _harmonies(analysis: Analysis, home: Key) -> dict[float, dict[str, Any]]:
    """A row for each chord, and one more wherever a suspension or a pedal begins or ends within it."""
    rows, before, opened = {}, None, None
    pedals = sorted(analysis.pedals, key=lambda pedal: pedal.start)
    tones = {chord.start: "; ".join(map(tone_name, found)) for chord, _, found in by_chord(analysis)}
    for chord, continues, changes in segments(analysis, (t for p in pedals for t in (p.start, p.end))):
        key, row = chord.parsed()[0], _chord(chord, changes)
        label = row["chord"]
        if pedal := holding(pedals, chord.start):
            row["pedal"] = _pedal_numeral(pedal, key)
            closes = holding(pedals, chord.end) is not pedal
            label = f"{row['pedal']}[" * (pedal is not opened) + label + "]" * closes
        local = dcml_labels.key_name(key, home)
        row["label"] = f"{home.name}." * (before is None) + f"{local}." * (key != (before or home)) + label
        row |= {"confidence": chord.confidence, "modulation": chord.modulation}
        row |= {"duration_qb": round(chord.end - chord.start, 9), "continues": 1 if continues else None}
        row["non_chord_tones"] = tones.get(chord.start)
        if chord.pivot:
            old = dcml_labels.key_name(chord.pivot.parsed()[0], home)
            row["alt_label"] = f"{old}.{_chord(chord.pivot)['chord']}"
        rows[chord.start], before, opened = row, key, pedal
    return rows


def _rows(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """The harmonies with the cadences and braces. One of those that falls within a chord has a row of its own."""
    home, endings, first = _global_key(analysis), _endings(analysis.bars), analysis.chords[0].start
    rows = defaultdict(dict, _harmonies(analysis, home))
    for cadence in analysis.cadences:
        rows[max(cadence.time, first)] |= {"cadence": cadence.type, "cadence_reason": cadence.reason}
    arrivals = {max(phrase.arrival, first) for phrase in analysis.phrases}
    openings = {max(phrase.start, first) for phrase in analysis.phrases if phrase.start < phrase.arrival}
    for time in arrivals | openings:
        rows[time]["phraseend"] = "}" * (time in arrivals) + "{" * (time in openings)
    for time, row in sorted(rows.items()):
        key = analysis.chord_at(time).parsed()[0]
        keys = {"globalkey": home.name, "globalkey_is_minor": int(home.minor)}
        keys |= {"localkey": dcml_labels.key_name(key, home), "localkey_is_minor": int(key.minor)}
        cadence_mark = f"|{row['cadence']}" if "cadence" in row else ""
        row["label"] = row.get("label", "") + cadence_mark + row.get("phraseend", "")
        yield _place(analysis.bars, endings, time) | keys | {"duration_qb": 0.0} | row


def render(analysis: Analysis) -> bytes:
    return dump(COLUMNS, _rows(analysis), separator="\t", verbatim=_OWN_SIGNS)
