"""The whole analysis of a song, in one call."""

from dataclasses import replace
from pathlib import PurePath

from tonalgraph import readers
from tonalgraph.errors import one_of
from tonalgraph.readers import ScoreSource
from tonalgraph.song import chords, output
from tonalgraph.song import weights as stored
from tonalgraph.song.form import FormModel, find_sections
from tonalgraph.song.melody import MelodyModel
from tonalgraph.song.melody.lines import find_lines
from tonalgraph.song.model import Findings
from tonalgraph.support.files import FilePath

METHODS = ("graph", "temperley")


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
    for task, build in (("melody", MelodyModel.of), ("form", FormModel.of), ("chords", chords.weights_of)):
        stored.load(task, build, weights)


def analyze_song(
    source: ScoreSource, *, method: str = "graph", weights: FilePath | None = None, names: bool = True
) -> Song:
    """Find the melody, bass, chords and form of a MIDI file, or of any score.

    ``method`` is how chords are found: ``graph`` or ``temperley``. ``weights`` is a file made by training on
    songs. With ``names``, a track's name such as "Vocal" or "Bass" breaks a tie.

    >>> import tonalgraph
    >>> song = tonalgraph.analyze_song(tonalgraph.example("chorale"))
    >>> song.key, song.chords[0].chord, song.bars[1].melody, song.bars[1].bass
    ('G', 'G:maj', 'Soprano', 'Bass')
    """
    one_of("method for songs", method, METHODS)
    score = readers.read_score(source, pedal=False)  # the pedal would hide the lines
    lines = find_lines(score, names=names, weights=weights)
    if method == "graph":
        analysis = chords.by_graph(score, lines.melody, weights)
    else:
        analysis = chords.by_temperley(score, lines.melody)
    sections = find_sections(score, lines.melody, stored.load("form", FormModel.of, weights))
    return Song(score, analysis, sections, lines)


def parse_song(
    data: bytes, *, name: str = "song", method: str = "graph", weights: FilePath | None = None
) -> Song:
    """:func:`analyze_song` on a file's content. ``name`` is for messages and the title, and is never opened."""
    score = readers.parse_score(data, name=name, pedal=False)
    return analyze_song(
        replace(score, title=score.title or PurePath(name).stem), method=method, weights=weights
    )
