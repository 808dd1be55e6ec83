"""The whole analysis of a song, in one call."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from tonalgraph import readers
from tonalgraph.errors import UsageError, one_of, warn
from tonalgraph.model import Score
from tonalgraph.model.stretches import not_tonal_warning
from tonalgraph.readers import ScoreSource
from tonalgraph.song import chords, output
from tonalgraph.song import weights as stored
from tonalgraph.song.form import FormModel, find_sections
from tonalgraph.song.jiang import lines as jiang
from tonalgraph.song.jiang import structure, timed
from tonalgraph.song.melody import MelodyModel
from tonalgraph.song.melody.lines import find_lines
from tonalgraph.song.model import Findings
from tonalgraph.support import host
from tonalgraph.support.files import FilePath
from tonalgraph.support.text import sentence
from tonalgraph.surface import Surface
from tonalgraph.surface.tonality import not_tonal

METHODS = ("graph", "temperley", "jiang")
SIMILARITIES = ("sharing", "chroma")  # how the method jiang may compare frames


class Song(Findings):
    """A song's ``chords``, ``bars``, ``sections``, ``key``, ``melody`` and ``bass``, which can write itself."""

    def render(self, format: str = "chart") -> bytes:
        """The content of a file. ``csv`` gives a zip archive of the four tables."""
        return output.render(self, format)

    def write(self, path: FilePath, *, format: str | None = None) -> None:
        """Write a file, in the format of its extension unless ``format`` names one.

        ``x.csv`` writes ``x.melody.csv``, ``x.bass.csv``, ``x.harmony.csv`` and ``x.structure.csv``.
        """
        output.write(self, path, format=format)


def check_weights(weights: FilePath | None) -> None:
    """Open a weights file, so that a bad one is reported once and before any song is blamed for it."""
    builders = {
        "melody": MelodyModel.of,
        "form": FormModel.of,
        "chords": chords.weights_of,
        "jiang": jiang.Model.of,
    }
    for task, build in builders.items():
        stored.load(task, build, weights)


def check_method(method: str, compare_by: str | None = None) -> None:
    one_of("method for songs", method, METHODS)
    if compare_by is not None:
        one_of("way to compare frames", compare_by, SIMILARITIES)
        if method != "jiang":
            raise UsageError(
                f"comparing frames by {compare_by} is for the method 'jiang' only, not {method!r}"
            )


@host.one_blas_thread()
def analyze_song(
    source: ScoreSource,
    *,
    method: str = "graph",
    weights: FilePath | None = None,
    names: bool = True,
    compare_by: str | None = None,
    tune: int | None = None,
) -> Song:
    """Find the melody, bass, chords and form of a MIDI file, or of any score.

    The ``method`` ``temperley`` changes only how chords are found. ``jiang`` is Jiang's whole system, whose
    frames are compared by their ``"sharing"`` rate or, if ``compare_by`` says so, by ``"chroma"``. ``weights``
    is a file made by training on songs. With ``names``, a track's name such as "Vocal" or "Bass" breaks a tie,
    and names tell the instruments of an orchestra, except under ``jiang``. ``tune`` chooses a tune of an ABC file.

    >>> import tonalgraph
    >>> song = tonalgraph.analyze_song(tonalgraph.example("chorale"))
    >>> song.key, song.chords[0].chord, song.bars[1].melody, song.bars[1].bass
    ('G', 'G:maj', 'Soprano', 'Bass')
    """
    check_method(method, compare_by)
    score = readers.read_score(source, pedal=False, tune=tune)  # the pedal would hide the lines
    return _with_warnings(_found(score, method, weights, names, compare_by))


def _with_warnings(song: Song) -> Song:
    score, told = song.score, []
    if keyless := not_tonal(Surface.of(score)):
        told.append(not_tonal_warning(keyless, score.bars))
        warn(f"{score.path.name}: {told[0]}" if score.path else told[0])
    analysis = replace(
        song.analysis, not_tonal=keyless, warnings=tuple(map(sentence, (*score.warnings, *told)))
    )
    return replace(song, analysis=analysis)


def _found(score: Score, method: str, weights: FilePath | None, names: bool, compare_by: str | None) -> Song:
    if method == "jiang":
        paced = timed(score)
        lines = jiang.find_lines(paced, stored.load("jiang", jiang.Model.of, weights))
        analysis = replace(chords.by_temperley(score, lines.melody), method=method)
        return Song(score, analysis, structure.find_sections(paced, compare_by or SIMILARITIES[0]), lines)
    lines = find_lines(score, names=names, weights=weights)
    if method == "graph":
        analysis = chords.by_graph(score, lines.melody, weights)
    else:
        analysis = chords.by_temperley(score, lines.melody)
    sections = find_sections(score, lines.melody, stored.load("form", FormModel.of, weights))
    return Song(score, analysis, sections, lines)


def parse_song(data: bytes, *, name: str = "song", tune: int | str | None = None, **choices: Any) -> Song:
    """:func:`analyze_song` on a file's content. ``name`` is for messages and the title, and is never opened."""
    score = readers.parse_score(data, name=name, pedal=False, tune=tune)
    return analyze_song(replace(score, title=score.title or PurePath(name).stem), **choices)
