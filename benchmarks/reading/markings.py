"""A check for each row of cases/markings: printed harmony, typed numerals, jumps and tempos. cases.py runs them."""

import os
import re
import subprocess
import sys
from functools import partial

from checks import labels, same, spelled, told
from lxml import etree

import tonalgraph
from tonalgraph import analyze, read_analysis, read_score, writers
from tonalgraph.model import playing
from tonalgraph.theory import Pitch


def symbols(path):
    """The notes of each chord symbol, from its root up."""
    return [" ".join(Pitch(tone).name for tone in one.tones) for one in read_score(path).printed.symbols]


def roots(analysis):
    return [Pitch(numeral.tones(key)[0]).name for key, numeral in (c.parsed() for c in analysis.chords)]


def reads(wanted, path, *, chords=()):
    """The analysis has these labels, and these are among the symbols."""
    same(labels(analyze(path)), wanted)
    same([chord for chord in chords if chord not in symbols(path)], [])


def reads_or_names(wanted, names, path):
    analysis, said = told(analyze, path)
    if not all(re.search(rf"\b{name}\b", said) for name in names):
        same(labels(analysis), wanted)
    same([chord for chord in symbols(path) if chord.startswith("D F Ab")], [])


def polychord(path):
    score, said = told(read_score, path)
    second = {Pitch(tone).name for one in score.printed.symbols if one.time == 4 for tone in one.tones}
    upper, lower = {"D", "F#", "A"}, {"C", "Eb", "G", "Bb"}
    same(second in (upper, lower, upper | lower) or (not second and bool(said)), True)
    same(analyze(path).chord_at(4).symbol == "Dm7", False)


def plus_five(path):
    same((symbols(path)[1], spelled(analyze(path).chord_at(4))), ("C E G#", ["C", "E", "G#"]))


def no_third(path):
    analysis = analyze(path)
    same((symbols(path)[2], roots(analysis)[analysis.index_at(8)]), ("G D", "G"))
    same("Db" in spelled(analysis.chord_at(8)), False)


def sixth_chord(path):
    analysis = analyze(path)
    for end in (0, -1):
        same((symbols(path)[end], analysis.chords[end].key, roots(analysis)[end]), ("C E G A", "C", "C"))


def diamond_chart(path):
    analysis, said = told(analyze, path)
    same((labels(analysis), "harmonic" in said), ("d: i III VII V7 i", False))
    same(70 in analysis.score.notes["pitch"], False)


def hyphen_figures(path):
    analysis = analyze(path)
    third = analysis.bars[2]
    stacks = [one.stack for one in analysis.score.printed.figures if third.start <= one.time < third.end]
    same([[figure.number for figure in stack] for stack in stacks], [[4], [3]])
    numerals = {chord.numeral for chord in analysis.chords_between(third.start, third.end)}
    same(numerals - {"Vsus4", "V[no3][add4]"}, {"V"})


def symbols_kept(path):
    written, said = told(lambda source: writers.render(analyze(source), "musicxml"), path)
    kept = etree.fromstring(written).xpath("//harmony[kind != 'none']/root/root-step/text()")
    same(kept == list("GEADG") or bool(re.search("symbols[^.]* left out", said)), True)


def all_agree(third, path):
    for strict in (False, True):
        marking = tonalgraph.mark(path, strict=strict)
        same([mark.verdict for mark in marking.marks], ["agrees"] * 4)
        same((marking.marks[2].numeral, marking.unlabelled, marking.unmarked), (third, (), ()))


def ninth(path):
    for strict in (False, True):
        marking = tonalgraph.mark(path, strict=strict)
        same((len(marking.marks), marking.marks[2].numeral, marking.counts["contradicted"]), (4, "V9", 0))


def lab_end(source, **timing):
    return float(writers.render(analyze(source), "lab", **timing).split()[-2])


def plays(wanted, source):
    """The bars of the file, counted from 1, are played in this order with no warning. The .lab is as long."""
    score = read_score(source)
    order, said = told(lambda _: playing.order(score.bars, score.signs), source)
    same((" ".join(str(index + 1) for index in order), said), (wanted, ""))
    same(lab_end(source, play_repeats=True), sum(score.bars[index].duration for index in order))


def through_music21(path):
    import music21

    for source in (path, music21.converter.parse(path, forceSource=True)):
        plays("1 2 3 4 1 2", source)


def lasts(seconds, path):
    end, said = told(partial(lab_end, seconds=True), path)
    same((end, "tempo" in said), (seconds, False))


def backslash_phrases(path):
    analysis = read_analysis(path)
    same([analysis.bars.locate(phrase.arrival)[0].number for phrase in analysis.phrases], ["3", "6"])


def sus_numeral(path):
    chord = read_analysis(path).chord_at(4)
    twin = read_analysis(path.with_name("sus-numeral.clean.rntxt")).chord_at(4)
    same((chord.start, chord.symbol, spelled(chord)), (4, twin.symbol, spelled(twin)))
    same({"G", "D", "F"} <= set(spelled(chord)), True)


def extended_symbols(path):
    analysis = analyze(path)
    printed, ours = analysis.score.printed.symbols, roots(analysis)
    wanted = re.findall('"([A-G]b?)', path.read_text())
    same([7 * Pitch.parse(ours[analysis.index_at(one.time)]).fifths % 12 for one in printed],
         [7 * Pitch.parse(name).fifths % 12 for name in wanted])  # fmt: skip
    same([(analysis.chords[end].key, ours[end]) for end in (0, -1)], [("F", "F")] * 2)
    for chord in analysis.chords:
        summary = tonalgraph.explain(path, at=f"m{chord.measure} b{chord.beat:g}").summary
        if "printed" not in summary.split(". ")[0] or re.search("in the bass|lowest note", summary):
            raise AssertionError(f"bar {chord.measure}: {summary}")


def no_measures(path):
    try:
        same(bool(told(analyze, path)[1]), True)
    except tonalgraph.InputError as error:
        same(str(error).count("\n"), 0)


def with_and_without_kernel(path):
    code = "import sys, tonalgraph; print(tonalgraph.read_score(sys.argv[1]).notes.tolist())"
    found = [
        subprocess.check_output(
            [sys.executable, "-c", code, path], env=os.environ | {"TONALGRAPH_KERNEL": on}
        )
        for on in "10"
    ]
    same(*found)


CHECKS = {
    "lower-case-minor.mscx": partial(reads, "F: I vi ii7 V7 I", chords=["D F A", "G Bb D F"]),
    "concert-pitch-style.mscz": partial(reads, "F: I IV V7 I", chords=["F A C", "Bb D F", "C E G Bb"]),
    "polychord.mscx": polychord,
    "solfege-symbols.abc": partial(reads_or_names, "C: I IV V7 I", ["Do", "Fa", "Sol7"]),
    "german-symbols.abc": partial(reads_or_names, "e: i iv V7 i", ["H7"]),
    "plus-five.abc": plus_five,
    "no-third.abc": no_third,
    "sixth-chord.abc": sixth_chord,
    "diamond-chart.musicxml": diamond_chart,
    "mei-symbol-accidental.mei": partial(reads, "F: I IV V7 I", chords=["Bb D F"]),
    "hyphen-figures.mscx": hyphen_figures,
    "symbols-lost-in-annotation.abc": symbols_kept,
    "lone-figured-numeral.musicxml": partial(all_agree, "V7"),
    "zero-half-diminished.musicxml": partial(all_agree, "viiø7"),
    "split-words-numeral.musicxml": partial(all_agree, "V65"),
    "numeral-ninth-kind.musicxml": ninth,
    "section-break.mscx": partial(plays, "1 2 3 4 5 3 4"),
    "jump-in-heading.mscx": partial(plays, "1 2 3 4"),
    "endings-for-a-jump.musicxml": partial(plays, "1 2 3 1 2 4 5"),
    "segno-character.mei": partial(plays, "1 2 3 4 2 3"),
    "abc-segno-shorthand.abc": partial(plays, "1 2 3 4 2 3 5"),
    "kern-global-text.krn": partial(plays, "1 2 3 1 2"),
    "abc-three-times.abc": partial(plays, "1 2 1 2 1 2 3"),
    "al-coda.musicxml": partial(plays, "1 2 3 1 2 4"),
    "jumps-through-music21.musicxml": through_music21,
    "a-tempo.mscx": partial(lasts, 16),
    "approximate-metronome.musicxml": partial(lasts, 12),
    "tempo-in-words.musicxml": partial(lasts, 12),
    "abc-old-tempo.abc": partial(lasts, 12),
    "abc-summed-tempo.abc": partial(lasts, 4.5),
    "mei-scoredef-tempo.mei": partial(lasts, 12),
    "backslash-phrases.harmonies.tsv": backslash_phrases,
    "sus-numeral.rntxt": sus_numeral,
    "extended-symbols.abc": extended_symbols,
    "no-measures.musicxml": no_measures,
    "stray-alter.musicxml": with_and_without_kernel,
}
