"""The numerals that someone typed into a score: as Roman numerals, as lyrics, or as text with a key.

They are read only to be marked, and are never evidence for an analysis.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from tonalgraph.model import Analysis, Reading, Score, Span
from tonalgraph.model.score import Text
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.theory import Key, Numeral, typed
from tonalgraph.theory.numeral import DEGREES
from tonalgraph.theory.pitch import accidentals

_FIGURES = re.compile(r"[2-79]{1,2}")
_NO_READING = re.compile(rf"{typed.MARK.pattern}|[?_]")
_DCML = re.compile(r"^\.|^[A-Ga-g][#b]*\.[#b]?[IViv]|[{}]")  # whose keys count from the tonic
_CAMPANIA = str.maketrans({"0": "ø", "^": "M", "\\": None})  # as MuseScore's font for numerals draws these
# MuseScore 4 exports a numeral with a figure as the text of a symbol, or of a harm in MEI.
_HARMONIES = ("numerals", "symbols", "harm")
_NATURAL = re.compile(r"♮(VII|VI|V|IV|III|II|I)", re.IGNORECASE)


def _as_drawn(text: str) -> str:
    """MuseScore's shorthands: ``h`` is a natural, and a triangle alone is a major seventh."""
    text = re.sub(r"(?<![A-Za-z\\])h(?=[IViv])", "♮", text)
    return re.sub(r"(?<=[IViv])\^(?!\d)", "^7", text).translate(_CAMPANIA)


def _without_natural(word: str, key: Key) -> str:
    """A natural before a numeral, as the sharp or flat that it amounts to in the key."""
    if not (found := _NATURAL.match(word)) or "/" in word:
        return word
    in_scale = key.tonic + key.scale[DEGREES.index(found[1].upper())]
    from_scale = accidentals(-((in_scale + 1) // 7)) + word[1:]
    return typed.cautionary(from_scale, minor=key.minor, rules={"VI": "flat", "VII": "flat"})


def _words(text: Text) -> list[str]:
    words = typed.with_six_fours_as_dominants(text.text[: typed.LONGEST_FIGURE])
    try:
        return typed.words(_as_drawn(words) if text.line.startswith(_HARMONIES) else words)
    except ValueError:
        return [words]


def _is_label(word: str) -> bool:
    return bool(typed.KEY.fullmatch(word)) or typed.is_numeral(word.removeprefix("♮"))


def is_label(text: str) -> bool:
    """Whether a text is nothing but keys and numerals."""
    words = [word for word in _words(Text(0.0, text, "words")) if not _NO_READING.fullmatch(word)]
    return bool(words) and all(map(_is_label, words))


def _is_analysis(line: str, texts: Sequence[Text]) -> bool:
    """Sung words may include "I" or "vi", and words over a staff may be a guitar's positions."""
    if any(_DCML.search(text.text) for text in texts):
        return False
    words = [word for text in texts for word in _words(text) if not _NO_READING.fullmatch(word)]
    keys, numerals = sum(bool(typed.KEY.fullmatch(word)) for word in words), sum(map(typed.is_numeral, words))
    if line == "numerals":
        return True
    if line == "words":
        return keys > 0 and numerals > 1
    return 2 * (keys + numerals) > len(words) and keys + numerals > (len(words) == 1 and not keys)


def numeral_texts(score: Score) -> list[Text]:
    """The texts that belong to an analysis, in order of time. Figures may stand in verses under the numerals.

    Numerals that we wrote count only if the user has typed none. Square brackets around one were our verdict.
    """
    ours = [
        Text(time, re.sub(r"(?<!\S)\[(\S+)\]$", r"\1", text), "numerals")
        for time, text, line in score.texts
        if line == "our numerals"
    ]
    return analysis_among([text for text in score.texts if text.line != "our numerals"]) or analysis_among(
        ours
    )


def analysis_among(every: Sequence[Text]) -> list[Text]:
    """Those of some texts that stand in a line of numerals."""
    lines = {
        line: list(texts) for line, texts in groupby(sorted(every, key=lambda t: t.line), lambda t: t.line)
    }
    chosen = {line: texts for line, texts in lines.items() if _is_analysis(line, texts)}
    if not any(
        typed.is_numeral(word) for texts in chosen.values() for text in texts for word in _words(text)
    ):
        return []
    in_verses = any(line.startswith("verse") for line in chosen)
    found = []
    for line, texts in lines.items():
        if line == "words":  # it also holds tempos and the like, and perhaps only the keys
            wanted = _is_label if line in chosen else typed.KEY.fullmatch
            found += [text for text in texts if all(map(wanted, _words(text)))]
        elif line == "symbols" and line not in chosen and "numerals" in chosen:
            found += [text for text in texts if any(map(_is_label, _words(text)))]
        elif line in chosen or (in_verses and all(_FIGURES.fullmatch(text.text) for text in texts)):
            found += texts
    return sorted(found, key=lambda text: (text.time, not text.text.endswith(":")))


def _stacks(texts: Sequence[Text]) -> Iterator[tuple[float, list[str]]]:
    """The words at each time, with stacked figures joined to their numeral."""
    for time, stack in groupby(texts, lambda text: text.time):
        words: list[str] = []
        for word in (word for text in stack for word in _words(text)):
            if words and _FIGURES.fullmatch(word):
                numeral, slash, target = words[-1].partition("/")
                words[-1] = numeral + word + slash + target
            elif not _NO_READING.fullmatch(word):
                words.append(word)
        yield time, words


def names_key(texts: Sequence[Text]) -> bool:
    """Whether a key comes before the first numeral."""
    words = (word for _, stack in _stacks(texts) for word in stack)
    return bool(typed.KEY.fullmatch(next(words, "")))


def read(score: Score, texts: Sequence[Text], key: Key) -> tuple[Analysis, list[Unmarked]]:
    """The analysis that begins in ``key`` unless it names another, and the labels that cannot be read."""
    spans: list[Span] = []
    unread = []
    for time, words in _stacks(texts):
        readings: list[Reading] = []
        for word in words:
            try:
                if named := typed.KEY.fullmatch(word):
                    key = Key.parse(named[1])
                    continue
                figure, doubt = typed.figure(_without_natural(word, key))
                Numeral.parse(figure, minor=key.minor)
            except ValueError as error:
                doubt = str(error)
            else:
                readings.append(Reading(key.name, figure))
            unread += [Unmarked(None, f"{score.bars.place(time)}: {doubt}")] * bool(doubt)
        if readings:
            first, last = readings[0], readings[-1]
            if first.key == last.key and first != last:
                reason = f"{first.numeral} shares its place with {last.numeral}, which was marked"
                unread.append(Unmarked(None, f"{score.bars.place(time)}: {reason}"))
            spans.append(Span(time, last, pivot=first if first.key != last.key else None))
    return Analysis.build(spans, score, merge=False), unread
