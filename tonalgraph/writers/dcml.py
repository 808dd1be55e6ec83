"""A harmonies table in the DCML standard, with the columns that its corpora have and five of our own.

Onsets in a bar are fractions of a whole note, and ``quarterbeats`` leaves out all endings but the last. A
pivot's reading in the old key is its ``alt_label``.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from string import ascii_lowercase
from typing import Any

from tonalgraph.model import Analysis, BarMap, Reading
from tonalgraph.model.placing import opens_endings
from tonalgraph.model.time import TICKS
from tonalgraph.notation.labels import by_chord, tone_name
from tonalgraph.readers.analyses.dcml import labels as dcml_labels
from tonalgraph.theory import Key
from tonalgraph.writers.delimited import dump

COLUMNS = (
    *("mc", "mn", "quarterbeats", "quarterbeats_all_endings", "duration_qb", "mc_onset", "mn_onset"),
    *("timesig", "staff", "voice", "volta", "label", "alt_label", "globalkey", "localkey", "pedal", "chord"),
    *("special", "numeral", "form", "figbass", "changes", "relativeroot", "cadence", "phraseend"),
    *("chord_type", "globalkey_is_minor", "localkey_is_minor", "chord_tones", "added_tones", "root"),
    *("bass_note", "confidence", "modulation", "cadence_reason", "non_chord_tones", "quality"),
)
_OWN_SIGNS = ("form", "changes", "chord_type")  # may begin with a +, and never hold a user's text
Ending = tuple[int | None, float | None]


def _fraction(quarters: float) -> Fraction:
    return Fraction(round(quarters * TICKS), TICKS)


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
        "quarterbeats": None if skipped is None else _fraction(time - skipped),
        "quarterbeats_all_endings": _fraction(time),
        "mc_onset": _fraction(time - bar.start) / 4,
        "mn_onset": _fraction(time - bar.start + bar.offset) / 4,
        "timesig": str(bar.metre),
        "staff": 1,
        "voice": 1,
        "volta": volta,
    }


def _chord(reading: Reading) -> dict[str, Any]:
    """The columns of a chord. Its tones are in fifths from the local tonic, from the bass up."""
    key, numeral = reading.parsed()
    every = numeral.tones(Key(0))
    tones, added = every[:4], every[4:]
    return dcml_labels.features(numeral, minor=key.minor)._asdict() | {
        "chord_tones": ", ".join(map(str, tones[numeral.inversion :] + tones[: numeral.inversion])),
        "added_tones": ", ".join(map(str, added)),
        "quality": numeral.quality.name,
        "root": numeral.bass if numeral.cadential else numeral.root,
        "bass_note": numeral.bass,
    }


def _rows(analysis: Analysis) -> Iterator[dict[str, Any]]:
    home, endings, before = _global_key(analysis), _endings(analysis.bars), None
    for chord, cadences, tones in by_chord(analysis):
        key, columns = chord.parsed()[0], _chord(chord)
        local = dcml_labels.key_name(key, home)
        keys = {"globalkey": home.name, "globalkey_is_minor": int(home.minor)}
        keys |= {"localkey": local, "localkey_is_minor": int(key.minor)}
        prefix = f"{home.name}." * (before is None) + f"{local}." * (key != (before or home))
        columns["label"] = prefix + columns["chord"]
        columns |= {"confidence": chord.confidence, "modulation": chord.modulation}
        columns["non_chord_tones"] = "; ".join(map(tone_name, tones))
        if chord.pivot:
            old = dcml_labels.key_name(chord.pivot.parsed()[0], home)
            columns["alt_label"] = f"{old}.{_chord(chord.pivot)['chord']}"
        rows = {chord.start: columns}
        for cadence in cadences:  # one that arrives within a chord has a row of its own
            row = rows.setdefault(max(cadence.time, chord.start), {})
            row["label"] = f"{row.get('label', '').partition('|')[0]}|{cadence.type}"
            row |= {"cadence": cadence.type, "cadence_reason": cadence.reason}
        for time, row in sorted(rows.items()):
            length = round(chord.end - time, 9) if time == chord.start else 0.0
            yield _place(analysis.bars, endings, time) | keys | row | {"duration_qb": length}
        before = key


def render(analysis: Analysis) -> bytes:
    return dump(COLUMNS, _rows(analysis), separator="\t", verbatim=_OWN_SIGNS)
