"""Everything that tonalgraph says of a score, as plain data. No other module here may import tonalgraph."""

import json
import tempfile
import warnings
from dataclasses import asdict
from pathlib import Path

import tonalgraph
from tonalgraph.explain import briefs


def text_of(path):
    """The analysis as it is stored, with a summary and rivals for each chord, and the spans of every level."""
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore")
        analysis = tonalgraph.analyze(path)
        analysis.write(stored := Path(folder) / "analysis.json")
        said = json.loads(stored.read_text(encoding="utf-8"))
        levels = tonalgraph.levels(analysis)
    for chord, brief in zip(said["chords"], briefs(analysis), strict=True):
        chord["summary"] = brief.summary
        chord["rivals"] = [
            {"key": rival.key, "numeral": rival.numeral, "why_not": " ".join(sentences)}
            for rival, sentences in brief.rivals
        ]
    rows = levels.rows("keys") | levels.rows("functions")
    return said | {"home": levels.home, "levels": [asdict(span) for row in rows.values() for span in row]}
