"""``tonalgraph check``."""

import json
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from tonalgraph.api import grading
from tonalgraph.api.checking import review
from tonalgraph.api.options import OPTIONS
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.cli import batch, complain, options, printable
from tonalgraph.corpora import homework
from tonalgraph.corpora.running import keeping, locks, planning
from tonalgraph.errors import UsageError, collected_warnings, warn
from tonalgraph.marking.grades.rubric import PARTS
from tonalgraph.marking.review import Review
from tonalgraph.readers import read_score
from tonalgraph.readers.analyses.in_score import numeral_texts
from tonalgraph.support.files import by_extension, protect

_TABLES = {".csv": "csv", ".tsv": "tsv", ".json": "json", ".txt": "table"}
_HEADINGS = {
    "right": "right",
    "out_of": "out of",
    "percent": "%",
    "contradicted": "wrong",
    "unlabelled": "no label",
}
_HEADINGS |= {"unmarked": "unread", "voice_leading": "part-writing", "misspellings": "spelling"}
_GRADED_HEADINGS = {"grade": "grade %", "points": "points", "out_of": "out of"}
_GRADED_HEADINGS |= {name: name for name in (*PARTS, "deducted", "flagged")}
_GRADED_HEADINGS |= {
    name: _HEADINGS[name] for name in ("unlabelled", "unmarked", "voice_leading", "misspellings")
}


def _place(measure: str, beat: float) -> str:
    return f"m{measure} b{round(beat, 2):g}".ljust(11)


def _lines(found: Review) -> Iterator[str]:
    if notes := found.proofreading:
        for note in notes.misspellings:
            yield f"{_place(note.measure, note.beat)} spelling in {note.part}: {note.reason}"
        for fault in notes.voice_leading:
            yield f"{_place(fault.measure, fault.beat)} {fault.type}: {fault.reason}"
    if marking := found.marking:
        words = {"defensible": "flagged", "contradicted": "wrong"} if marking.grade else {}
        entries = [
            (
                m.time,
                _place(m.measure, m.beat),
                f"{m.key}: {m.numeral}",
                words.get(m.verdict, m.verdict),
                m.reason,
            )
            for m in marking.marks
        ]
        entries += [
            (one.time, _place(one.measure, one.beat), one.given, one.kind, one.reason)
            for one in (marking.grade.credits if marking.grade else ())
            if one.kind in ("pivot", "cadence")
        ]
        entries += [(g.time, _place(g.measure, g.beat), "", "no label", g.reason) for g in marking.unlabelled]
        width = min(20, max((len(entry[2]) for entry in entries), default=0))
        for _, place, label, verdict, reason in sorted(entries):
            yield f"{place} {label:<{width}}  {verdict:<12}  {reason}"
        yield from (lost.text for lost in marking.unmarked)
    yield from found.summary()


def _table_lines(table: homework.ClassTable) -> Iterator[str]:
    rows, headings = table.rows(), _HEADINGS
    if table.graded:  # it is wide, so what applies to no paper is left out
        headings = {n: h for n, h in _GRADED_HEADINGS.items() if n == "grade" or any(row[n] for row in rows)}
    cells = [["-" if row[name] is None else f"{row[name]:g}" for name in headings] for row in rows]
    width = max(len("file"), *(len(row["file"]) for row in rows))
    widths = [max(3, *map(len, column)) for column in zip(headings.values(), *cells, strict=True)]
    yield "  ".join(["file".ljust(width), *map(str.rjust, headings.values(), widths)])
    for row, values in zip(rows, cells, strict=True):
        shown = ["could not be marked"] if row["error"] else map(str.rjust, values, widths)
        yield "  ".join([row["file"].ljust(width), *shown])
    if table.graded:
        missed = table.most_missed()
        yield "Most of the class missed:" if missed else "No chord was missed by most of the class."
        yield from (f"  {chord.text}" for chord in missed)


def _text(lines: Iterator[str]) -> bytes:
    return "".join(f"{printable(line)}\n" for line in lines).encode(errors="replace")


def _json(document: dict[str, Any]) -> bytes:
    return f"{json.dumps(document, indent=1, ensure_ascii=False)}\n".encode(errors="replace")


def _teachers(choices: dict[str, Any]) -> list[str | None]:
    """The teacher's own files, which are neither marked nor written over."""
    return [choices["key"], choices["rubric"], choices["given"]]


def _reviewed(score: str | Path, analysis: str | Path | None, choices: dict[str, Any]) -> Review:
    found = review(score, analysis, **choices)
    for passage in found.proofreading.passages if found.proofreading else ():
        complain(f"warning: {score}: {passage.reason} 'analyze --respell' analyses the corrected notes.")
    return found


def _marked(score: str | Path, found: Review, kind: str, **page: Any) -> bytes:
    """The marked score. A warning on what it cannot show names the file."""
    from tonalgraph.writers import marked

    with collected_warnings() as told:
        content = marked.render(found, kind, **page)
    for message in dict.fromkeys(told):
        warn(f"{score}: {message}")
    return content


def _check_one(
    score: str, analysis: str | None, outputs: Sequence[str], format: str, paper: str, choices: dict[str, Any]
) -> None:
    if format not in ("table", "json"):
        raise UsageError(f"--format {format} is for a folder of homework")
    if not outputs:
        found = _reviewed(score, analysis, choices)
    else:
        from tonalgraph.writers import marked

        kinds = {output: by_extension(output, marked.FORMATS) for output in outputs}
        protect([score, analysis, *_teachers(choices), *options.files(choices)], outputs)
        found = _reviewed(score, analysis, choices)
        for output, kind in kinds.items():
            keeping.write(output, _marked(score, found, kind, name=Path(analysis or score).name, paper=paper))
    batch.emit(_json(found.document()) if format == "json" else _text(_lines(found)))


def _table(table: homework.ClassTable, format: str) -> bytes:
    from tonalgraph.writers import delimited

    if format in ("csv", "tsv"):
        return delimited.dump(table.columns, table.rows(), separator="," if format == "csv" else "\t")
    return _json(table.document()) if format == "json" else _text(_table_lines(table))


def _with_key(paper: homework.Paper, choices: dict[str, Any]) -> dict[str, Any]:
    """Among a class's files, a score that has no numerals is checked but not graded."""
    if (
        choices["key"]
        and not paper.answer
        and not numeral_texts(read_score(paper.score, tune=choices["tune"]))
    ):
        complain(f"warning: {paper.score}: has no Roman numerals, so it gets no grade")
        return choices | {"key": None, "rubric": None}
    return choices


def _check_folder(
    folder: str,
    score: str | None,
    outputs: Sequence[str],
    out_dir: str | None,
    format: str,
    choices: dict[str, Any],
) -> None:
    formats = {output: by_extension(output, _TABLES) for output in outputs} or {batch.PRINT: format}
    skip, teachers = Path(out_dir) if out_dir else None, _teachers(choices)
    papers = homework.papers(folder, score, skip=skip, tune=choices["tune"], apart=teachers)
    names = planning.output_names([paper.source for paper in papers], ".html")
    pages = {paper: Path(out_dir, name) for paper, name in zip(papers, names, strict=True) if out_dir}
    inputs = [*options.files(choices), *(path for paper in papers for path in (paper.score, paper.answer))]
    protect([*inputs, *teachers], [*outputs, *pages.values()])
    if choices["given"]:  # a bad one is one error too
        choices = choices | {"given": read_score(choices["given"])}
    if choices["key"]:  # a bad key or rubric is one error, and not one for each student
        choices = choices | {
            "key": grading.content(choices["key"]),
            "rubric": grading.rubric_of(choices["rubric"]),
        }
        if score:
            pipeline = Pipeline(**{name: choices[name] for name in choices.keys() & OPTIONS.keys()})
            set_score = pipeline.prepare(pipeline.read(score))
            grading.answer_key(choices["key"], set_score, pipeline.solve(set_score).analysis)

    def mark(paper: homework.Paper) -> Review:
        found = _reviewed(paper.score, paper.answer, _with_key(paper, choices))
        if paper in pages:
            keeping.write(
                pages[paper], _marked(paper.score, found, "html", name=paper.source.place.as_posix())
            )
        return found

    with locks.holding_folder(Path(out_dir)) if out_dir else nullcontext():
        results = [homework.result(paper.source.place.as_posix(), partial(mark, paper)) for paper in papers]
    table = homework.ClassTable(results, graded=bool(choices["key"]))
    for output, kind in formats.items():
        batch.put(output, _table(table, kind))
    batch.end([row["error"] for row in table.rows() if row["error"]])


@click.command("check")
@click.argument("score")
@click.argument("analysis", required=False)
@click.option(
    "--strict", is_flag=True, help="Mark as an exercise: exact labels, and every rule of part-writing."
)
@options.destination(
    "--key", metavar="FILE", help="Grade the labels against this analysis, the teacher's key."
)
@options.destination("--rubric", metavar="FILE.toml", help="With --key, the credit for each part of a label.")
@options.destination("--given", metavar="FILE", help="The bass or melody that was set, which must be kept.")
@options.outputs(
    "Write the marked score (.pdf, .html, .svg, .musicxml, or its own .mscz, .krn or .mei),"
    " or a folder's table (.csv)."
)
@options.destination(
    "--out-dir", metavar="DIR", help="With a folder, also write a marked page for each student."
)
@options.paper
@options.analysis("check")
@options.printed_as("table", "json", "csv", "tsv")
def check_command(
    score: str,
    analysis: str | None,
    outputs: tuple[str, ...],
    out_dir: str | None,
    format: str,
    paper: str,
    **choices: Any,
) -> None:
    """Check a score's spelling, voice leading and typed numerals, or mark an ANALYSIS of it.

    Either may be a folder of homework, which gives one table.
    """
    planning.listed([name for name in (*outputs, out_dir, *_teachers(choices)) if name is not None])
    grading.require_key(choices["key"], choices["rubric"])
    if paper != "a4" and not any(output.lower().endswith(".pdf") for output in outputs):
        raise UsageError("--paper is for a marked score that is written with -o FILE.pdf")
    if planning.is_folder(score):
        if analysis is not None:
            raise UsageError(f"{score}: is a folder; give it alone, or after the score that it answers")
        _check_folder(score, None, outputs, out_dir, format, choices)
    elif analysis is not None and planning.is_folder(analysis):
        _check_folder(analysis, score, outputs, out_dir, format, choices)
    elif out_dir:
        raise UsageError("--out-dir is for a folder of homework; use -o for one score")
    else:
        _check_one(score, analysis, outputs, format, paper, choices)
