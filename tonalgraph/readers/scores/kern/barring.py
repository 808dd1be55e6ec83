"""Kern's music cut into bars, each with its number, metre, repeat signs and ending."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tonalgraph.errors import warn
from tonalgraph.model import Metre
from tonalgraph.readers.scores import jumps, typed
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.readers.scores.kern.music import NEAR, Barline, Music
from tonalgraph.support import limits

_NUMBER = re.compile(r"\d+[a-z]?")


def drafted(music: Music) -> Draft:
    limits.check(music.now, limits.MAX_QUARTERS, "quarter notes")
    barlines = music.barlines
    if music.metre and not any(NEAR < barline.time < music.now - NEAR for barline in barlines):
        barlines = _by_metre(music, music.metre)
    _pull_back(barlines)
    draft, starts = _bars(list(_through_long_rests(barlines, music)))
    if not starts:
        return draft
    for kind, notes in enumerate((music.notes, music.hidden, music.touched)):
        for note in notes:
            index = bisect_right(starts, note[0] + NEAR) - 1
            bar, start = draft.bars[index], starts[index]
            (bar.notes, bar.hidden, bar.touched)[kind].append((note[0] - start, note[1] - start, *note[2:]))
    _mark(draft, starts, music)
    return draft


def _by_metre(music: Music, metre: Metre) -> list[Barline]:
    """Barlines for music that has a time signature and none. One numbered bar is left as it is."""
    count = math.ceil(music.now / metre.length - NEAR)
    if count < 2 or (len(music.barlines) > 1 and _NUMBER.search(music.barlines[0].token)):
        return music.barlines
    limits.check(count, limits.MAX_BARS, "bars")
    warn(f"there are no barlines, so bars of {metre} were counted from the first note")
    times = (min(music.now, bar * metre.length) for bar in range(1, count + 1))
    return [Barline(time, time, "=", metre) for time in times]


def _pull_back(barlines: list[Barline]) -> None:
    """Where every spine sounds across barlines, the metre places them, if the next sure barline bears it out."""
    start, index = 0.0, 0
    while index < len(barlines):
        times, first = [start], index
        for index in range(first, len(barlines)):
            barline = barlines[index]
            due = times[-1] + (barline.metre.length if barline.metre else math.inf)
            if not barline.struck + NEAR < due < barline.time - NEAR:
                break
            times.append(due)
        if abs(due - barline.time) < NEAR:
            barlines[first:index] = [
                replace(crossed, time=time)
                for crossed, time in zip(barlines[first:index], times[1:], strict=True)
            ]
        start, index = barline.time, index + 1


def _through_long_rests(barlines: list[Barline], music: Music) -> Iterator[Barline]:
    """The barlines, with those that are left out of a rest of several bars, as the numbers around it show."""
    onsets = [note[0] for note in music.notes]
    yield from barlines[:1]
    for before, barline in pairwise(barlines):
        length = barline.metre.length if barline.metre else math.inf
        if (count := round((barline.time - before.time) / length)) > 1:
            first, last = (re.search(r"\d{1,9}", one.token) for one in (before, barline))
            silent = bisect_right(onsets, before.time - NEAR) == bisect_right(onsets, barline.time - NEAR)
            whole = abs(before.time + count * length - barline.time) < NEAR
            if silent and whole and first and last and int(last[0]) - int(first[0]) == count:
                limits.check(count, limits.MAX_BARS, "bars")
                for step in range(1, count):
                    yield replace(barline, time=before.time + step * length, token=f"={int(first[0]) + step}")
        yield barline


def _bars(barlines: list[Barline]) -> tuple[Draft, list[float]]:
    """The bars and their starts. Barlines in a row are one, and an invisible one inside a bar is none."""
    draft, starts = Draft(), list[float]()
    start, number, repeats = 0.0, "", False
    for barline, after in zip(barlines, [*barlines[1:], None], strict=True):
        token, numbered = barline.token, _NUMBER.search(barline.token)
        unseen = "-" in token and ":" not in token and (not numbered or numbered[0] == number)
        if unseen and after and barline.metre and after.time - start < barline.metre.length + NEAR:
            continue
        if barline.time > start + NEAR:
            bar = draft.bar(len(starts), number)
            bar.reach(barline.time - start)
            bar.bar.repeat_start = repeats
            starts.append(start)
            start, number, repeats = barline.time, "", False
        number = numbered[0] if numbered else number
        repeats |= bool(re.search(r"[|!]:", token))
        if starts and re.search(r":[|!]", token):
            draft.bars[-1].bar.repeat_end = True
    return draft, starts


def _mark(draft: Draft, starts: list[float], music: Music) -> None:
    """A metre, a key signature or a section that begins inside a bar holds from the next."""
    changes: dict[tuple[str, int], Any] = {}
    for time, kind, value in music.marks:
        index = bisect_right(starts, time + NEAR) - 1
        bar, offset = draft.bars[index], max(0.0, time - starts[index])
        if kind == "tempo":
            bar.mark_tempo(offset, value)
        elif kind == "warning":
            bar.warn(value)
        elif kind == "words":
            bar.doubt_pitch(value, [typed.OCTAVE])  # kern's notes are in the octave where they sound
            bar.direct(value, offset)
        elif kind == "tempo words":
            bar.mark_tempo(offset, 0.0, value)
        elif kind == "movement":
            if offset < NEAR:
                bar.begin_movement()
        elif kind == "symbol":
            bar.add_symbol(offset, value)
        elif kind == "text":
            bar.add_text(offset, *value)
        elif kind == "figures":
            bar.add_figures(offset, *value)
        else:
            changes[kind, index + (offset > NEAR)] = value
    signature, section, ending = None, "", ""
    for index, bar in enumerate(draft.bars):
        bar.metre = changes.get(("metre" if music.metre else "sign", index))
        signature = changes.get(("signature", index), signature)
        bar.sign(signature)
        if label := changes.get(("section", index)):
            if jumps.in_words(label).keys() & {"segno", "coda"}:
                bar.direct(label)
            # The endings of the section A are called A1 and A2.
            stem = label.rstrip("0123456789")
            section, ending = (section, label[len(stem) :]) if stem == section != "" else (label, "")
        bar.bar.ending = ending
    if signature and not music.altered:
        first = -1 if signature > 0 else 5
        if sum(note[3] == first for note in music.notes) > 1:
            warn("no note has an accidental; in kern the key signature gives none, so all are natural")
