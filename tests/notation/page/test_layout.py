"""No mark touches another, nor a word or a dynamic, as a browser draws them on real scores."""

import json
from importlib.util import find_spec
from itertools import combinations, product
from pathlib import Path

import pytest

import tonalgraph
from tonalgraph import writers

DATA = Path(__file__).parents[4] / "shared"
MUSIC21 = Path(find_spec("music21").origin).parent / "corpus"
SCORES = {
    "chorale": MUSIC21 / "bach/bwv269.mxl",
    "sonata": MUSIC21 / "mozart/k545/movement1_exposition.mxl",
    "song": MUSIC21 / "schumann_robert/dichterliebe_no2.xml",
    "quartet": MUSIC21 / "mozart/k458/movement1.mxl",
    "orchestra": DATA / "orchestra/beethoven-op-21-3.mxl",
}
# The box of each letter's ink comes from the browser's own font, and not from the metrics that placed it.
MEASURE = """() => {
  const pen = document.createElement("canvas").getContext("2d");
  function box(shape) {
    if (!shape.matches("text, tspan")) {
      const { left, top, right, bottom } = shape.getBoundingClientRect();
      return [left, top, right, bottom];
    }
    const style = getComputedStyle(shape);
    pen.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    const ink = pen.measureText(shape.textContent);
    const [x, y] = ["x", "y"].map((name) => +shape.getAttribute(name));
    const width = +shape.getAttribute("textLength") || ink.width;
    const corners = [[x, y - ink.actualBoundingBoxAscent], [x + width, y + ink.actualBoundingBoxDescent]];
    return corners.map((c) => new DOMPoint(...c).matrixTransform(shape.getScreenCTM())).flatMap((p) => [p.x, p.y]);
  }
  const boxes = (group) => [...group.querySelectorAll("tspan, text[x], use, polyline")].map(box);
  const name = (g) => g.id || g.dataset.mark || g.dataset.kind;
  const each = (line, groups) => [...line.querySelectorAll(groups)].map((g) => [name(g), boxes(g)]);
  return JSON.stringify([...document.querySelectorAll("svg.line")].map((line) => [
    each(line, ".layer-of-marks > g"),
    each(line, ["syl", "dynam", "dir", "tempo", "fermata"].map((kind) => `[data-kind=${kind}]`) + ", .notehead"),
  ]));
}"""


def collisions(pairs):
    """The names of the pairs that share more than a third of a pixel each way."""
    return [
        (name, other)
        for (name, ours), (other, theirs) in pairs
        if any(
            min(a[2], b[2]) - max(a[0], b[0]) > 0.33 and min(a[3], b[3]) - max(a[1], b[1]) > 0.33
            for a, b in product(ours, theirs)
        )
    ]


@pytest.mark.parametrize("kind", SCORES)
def test_no_mark_overlaps_another_or_the_words_and_notes(browser, kind):
    if not SCORES[kind].is_file():
        pytest.skip("needs the research data")
    analysis, page = tonalgraph.analyze(SCORES[kind]), browser.new_page()
    picture = writers.render(analysis, "svg", findings=True, non_chord_tones=True, level="functions")
    page.set_content(picture.decode())
    lines = json.loads(page.evaluate(MEASURE))
    labels = [boxes for marks, _ in lines for name, boxes in marks if name.startswith("chord-")]
    assert len(labels) == len(analysis.chords) and all(labels)
    for marks, printed in lines:
        assert printed and collisions([*combinations(marks, 2), *product(marks, printed)]) == []
