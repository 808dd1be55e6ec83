"""Write the reference pages that come from the code: ``python docs/reference/generate.py``.

Their words are the commands' help, the public names' docstrings, and the docstrings of the modules listed here.
``tests/test_docs.py`` fails when a page is out of date.
"""

import inspect
import re
import textwrap
from functools import cached_property
from importlib import import_module
from pathlib import Path

import click

import tonalgraph
from tonalgraph import cli

NOTICE = "<!-- Written by generate.py from the code. Change the code, and run that script. -->"
INTERFACE = Path(__file__).parents[1] / "interface.md"
VALUES = INTERFACE.read_text("utf-8").split("\n## Values\n")[1].split("\n## ")[0]

# Each section of a page, and the modules whose docstrings make it.
READERS = {
    "MusicXML": ["readers.scores.musicxml", "notation.annotation"],
    "MuseScore": ["readers.scores.musescore"],
    "MEI": ["readers.scores.mei"],
    "Kern": ["readers.scores.kern"],
    "ABC": ["readers.scores.abc"],
    "Jumps and tempos": ["readers.scores.jumps", "readers.scores.tempos"],
    "MIDI": ["readers.scores.midi", "readers.scores.midi.quantising", "readers.scores.midi.spelling"],
    "Chord symbols and figures": ["theory.symbols", "readers.scores.printed"],
    "RomanText": ["readers.analyses.romantext", "writers.romantext"],
    "DCML": ["readers.analyses.dcml", "readers.analyses.dcml.labels", "writers.dcml"],
    "CSV and TSV": ["readers.analyses.table"],
}
ALGORITHMS = {
    "thesis": ["methods.thesis"],
    "erosion": ["methods.classic.erosion"],
    "events": ["methods.classic.events", "methods.classic.events.flows", "learning.classic.events"],
    "hmm": ["methods.classic.hmm"],
    "ashes": ["methods.classic.ashes"],
    "temperley": ["methods.classic.temperley"],
    "committee": ["methods.classic.committee"],
    "The shared key finder": ["methods.classic.key_finder"],
    "Songs": [
        *("song.melody", "song.melody.lines", "song.melody.orchestra", "song.chords"),
        *("song.form", "song.form.boundaries", "song.form.letters"),
        *("song.output.tables", "learning.song.corpus", "learning.song.melody"),
    ],
    "Jiang's system": ["song.jiang", "song.jiang.lines", "song.jiang.structure"],
    "Piano reduction": [
        *("reduction.choosing.markings", "reduction.choosing.network", "reduction.plain"),
        *("reduction.fitting.arrangement", "reduction.marks"),
    ],
}


def fenced(text: str, language: str = "") -> str:
    return f"```{language}\n{text}\n```"


def markdown(docstring: str) -> str:
    """A docstring's paragraphs and examples as Markdown, without what it says of its imports."""
    blocks = []
    for block in re.sub(r"\s+It may import .*?\.(?=\s|$)", "", docstring, flags=re.DOTALL).split("\n\n"):
        if block.startswith(">>>"):
            blocks.append(fenced(block, "pycon"))
        elif block.startswith("    "):
            blocks.append(block)
        else:
            block = re.sub(r":\w+:`[~.]?([^`]+)`", r"`\1`", block)
            blocks.append(block.replace("``", "`").replace("::", ":"))
    return "\n\n".join(blocks)


def commands() -> list[str]:
    """Each command's ``--help``."""
    parent = click.Context(
        cli.group, info_name="tonalgraph", terminal_width=110, **cli.group.context_settings
    )
    blocks = []
    for name in cli.group.list_commands(parent):
        command = cli.group.get_command(parent, name)
        blocks += [f"## {name}", fenced(click.Context(command, parent, name).get_help())]
    return blocks


def call(name: str, function: object) -> str:
    """How a function is called: its arguments and their defaults, without the types."""
    signature = inspect.signature(function)
    arguments = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{name}{inspect.Signature(arguments)}"


def members(kind: type) -> list[str]:
    """The members that the interface promises, and the docstrings of those that are methods or properties."""
    row = re.search(rf"^\| `{kind.__name__}` \| (.*?) \|$", VALUES, re.MULTILINE)
    if row is None:
        return []
    blocks = [f"Members: {row[1]}."]
    for name in re.findall(r"\w+", row[1]):
        member = getattr(kind, name, None)
        is_property = isinstance(member, property | cached_property)
        is_function_too = name in tonalgraph.__all__  # so it has a section of its own
        if not is_function_too and (is_property or inspect.isroutine(member)) and member.__doc__:
            shown = name if is_property else call(name, member)
            blocks += [f"**`{kind.__name__}.{shown}`**", markdown(inspect.getdoc(member))]
    return blocks


def python() -> list[str]:
    """Each public name, with the functions first."""
    blocks = []
    for name in sorted(tonalgraph.__all__, key=lambda name: (name[0].isupper(), name)):
        value = getattr(tonalgraph, name)
        described = markdown(inspect.getdoc(value))
        if inspect.isclass(value):
            blocks += [f"## {name}", described, *members(value)]
        else:
            usage = textwrap.fill(call(f"tonalgraph.{name}", value), 110, subsequent_indent="    ")
            blocks += [f"## {name}", fenced(usage), described]
    return blocks


def docstrings(sections: dict[str, list[str]]) -> list[str]:
    blocks = []
    for heading, modules in sections.items():
        blocks.append(f"## {heading}")
        for module in modules:
            blocks.append(
                f"**`{module}`:** {markdown(inspect.getdoc(import_module(f'tonalgraph.{module}')))}"
            )
    return blocks


def pages() -> dict[str, str]:
    """The text of each generated page, by the name of its file."""
    contents = {
        "commands.md": ("Commands", commands()),
        "python.md": ("Python", python()),
        "readers.md": ("Readers and writers", docstrings(READERS)),
        "algorithms.md": ("Algorithms", docstrings(ALGORITHMS)),
    }
    return {
        name: "\n\n".join([NOTICE, f"# {title}", *blocks]) + "\n"
        for name, (title, blocks) in contents.items()
    }


if __name__ == "__main__":
    for file, page in pages().items():
        Path(__file__).with_name(file).write_text(page, "utf-8")
