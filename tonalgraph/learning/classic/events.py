"""Mining the flow tables of the ``events`` method (section 6.3.3 of Lin's report).

Each step from one chord to the next in a reference is a right reading. The same two chords in every other key
that has both are wrong readings. For each mode, a linear SVM learns by stochastic gradient descent to tell
them apart from three facts: the numeral left, the numeral reached, and the pair. A flow's weight is the SVM's
decision value. As in the report, inversions are dropped; a seventh counts as its triad.

Besides a corpus, the data may be a file in the text format of section 6.3.3.1, or a folder of such files::

    ex24a.xml  String Quartet  Haydn
    Bb Major 3
    Bb_maj_0
    F_dom7_2
    Bb_maj_0

The qualities are maj, min, dim, aug, dom7, maj7, min7, dim7, hdim7, ger6, fre6 and ita6, and the last number is the
inversion. An augmented sixth is named by its usual bass.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise, product
from pathlib import Path

import numpy as np

from tonalgraph.errors import InputError, naming, require
from tonalgraph.learning.corpus import analysed_scores, pieces
from tonalgraph.methods.classic import vocabulary
from tonalgraph.methods.classic.events.flows import MODES, FlowTables
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.support.files import FilePath, decode, read_bytes
from tonalgraph.theory import Key, Pitch
from tonalgraph.theory import quality as q

# Table 2.3 for major.
FIGURES = (
    ("I", "bII", "ii", "ii7", "iii", "IV", "V", "V7", "bVI", "Ger", "Fr", "It", "vi", "viio", "viio7"),
    vocabulary.MINOR,
)
_QUALITIES = {"maj": q.MAJOR, "min": q.MINOR, "dim": q.DIMINISHED, "aug": q.AUGMENTED}
_QUALITIES |= {"dom7": q.DOMINANT_SEVENTH, "maj7": q.MAJOR_SEVENTH, "min7": q.MINOR_SEVENTH}
_QUALITIES |= {"dim7": q.DIMINISHED_SEVENTH, "hdim7": q.HALF_DIMINISHED}
_QUALITIES |= {"ger6": q.GERMAN, "ita6": q.ITALIAN, "fre6": q.FRENCH}
_PITCH = r"([A-G][#♯b♭-]{0,2})"
_KEY_LINE = re.compile(_PITCH + r"\s+(major|minor)\s+(\d{1,9})", re.IGNORECASE)
_CHORD_LINE = re.compile(_PITCH + rf"[\s_]+({'|'.join(_QUALITIES)})[\s_]+[0-3]", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_ALPHA = 1e-3  # the SVM's regularisation
_SAMPLES = 100_000  # at least, as the descent needs many steps however small the data

Passage = tuple[Key, list[KeylessChord]]
Flow = tuple[bool, int, int]  # minor, and the columns of the two numerals


def read_excerpt(text: str) -> list[Passage]:
    """The passages of a file in the report's text format. An augmented sixth is named by its bass."""
    passages: list[Passage] = []
    announced = []
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.partition("//")[0].strip()
        if found := _KEY_LINE.fullmatch(line):
            passages.append((Key(Pitch.parse(found[1]).fifths, found[2].lower() == "minor"), []))
            announced.append((number, int(found[3])))
        elif passages and (found := _CHORD_LINE.fullmatch(line)):
            quality = _QUALITIES[found[2].lower()]
            above = -min(quality.tones) if quality in q.AUGMENTED_SIXTHS else 0
            passages[-1][1].append(KeylessChord(Pitch.parse(found[1]).fifths + above, quality))
        elif passages and line:
            raise InputError(f"line {number}: {line[:30]!r} is not like 'Bb Major 12' or 'F_dom7_2'")
    for (number, count), (_, chords) in zip(announced, passages, strict=True):
        if count != len(chords):
            raise InputError(f"line {number} announces {count} chords, but {len(chords)} follow")
    if not passages:
        raise InputError("not a corpus folder, nor a text with a line such as 'Bb Major 12' and its chords")
    return passages


def _excerpt_files(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    try:
        pieces(source)
    except InputError:
        if files := sorted(source.glob("*.txt")):
            return files
    return []


def _passages(corpus: FilePath, split: str) -> Iterator[Passage]:
    files = _excerpt_files(Path(corpus))
    for path in files:
        with naming(path):
            yield from read_excerpt(decode(read_bytes(path)))
    for _, (reference, *_) in () if files else analysed_scores(corpus, split=split):
        for key, readings in groupby((chord.parsed() for chord in reference.chords), key=lambda r: r[0]):
            yield key, [vocabulary.harmony(numeral, key) for _, numeral in readings]


def _triad(chord: KeylessChord) -> KeylessChord:
    if chord.quality is q.FRENCH:
        return KeylessChord(chord.root + 4, q.ITALIAN)
    return KeylessChord(chord.root, vocabulary.triad_of(chord.quality) or chord.quality)


def readings(passages: Iterable[Passage]) -> tuple[Counter[Flow], Counter[Flow]]:
    """How often each flow is the right reading of two chords, and how often a wrong one."""
    steps = Counter(
        (
            key.minor,
            before._replace(root=before.root - key.tonic),
            after._replace(root=after.root - key.tonic),
        )
        for key, chords in passages
        for before, after in pairwise(map(_triad, chords))
        if before != after
    )
    right: Counter[Flow] = Counter()
    wrong: Counter[Flow] = Counter()
    for (minor, before, after), count in steps.items():
        flows = {}
        for key in (Key(tonic, mode) for tonic in range(-12, 13) for mode in (False, True)):
            known = vocabulary.chords(FIGURES[key.minor], key)
            if before in known and after in known:
                flows[key] = (key.minor, known[before], known[after])
        if Key(0, minor) in flows:
            right[flows.pop(Key(0, minor))] += count
            wrong.update(dict.fromkeys(flows.values(), count))
    return right, wrong


def _mine(right: Counter[Flow], wrong: Counter[Flow], minor: bool, seed: int) -> dict[tuple[str, str], float]:
    figures = FIGURES[minor]
    triads = [i for chord, i in vocabulary.chords(figures, Key(0, minor)).items() if len(chord.tones) == 3]
    flows = [(minor, a, b) for a, b in product(triads, triads) if a != b]
    counts = np.array([[counter[flow] for flow in flows] for counter in (wrong, right)])
    if not counts.any():
        raise InputError(f"no progression can be read in a {MODES[minor]} key, so there is nothing to learn")
    left, reached = (np.eye(len(figures))[[flow[side] for flow in flows]] for side in (1, 2))
    facts = require("scipy.sparse", extra="train").csr_matrix(np.hstack((left, reached, np.eye(len(flows)))))
    if not counts.any(axis=1).all():  # readings of one kind only: there is no boundary to find
        values = np.full(len(flows), 1.0 if counts[1].any() else -1.0)
    else:
        is_right, row = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(flows))
        svm = require("sklearn.linear_model", extra="train").SGDClassifier(
            loss="hinge", max_iter=max(20, _SAMPLES // len(row)), tol=None, random_state=seed, alpha=_ALPHA
        )
        values = svm.fit(facts[row], is_right).decision_function(facts)
    return {(figures[a], figures[b]): round(float(v), 3) for (_, a, b), v in zip(flows, values, strict=True)}


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The flow tables as CSV, from a corpus or from the report's text format."""
    right, wrong = readings(_passages(corpus, split))
    with naming(corpus):
        weights = tuple(_mine(right, wrong, minor, seed) for minor in (False, True))
    return FlowTables(FIGURES, weights).to_bytes()


def as_workbook(tables: bytes) -> bytes:
    """What :func:`train` returns, as an Excel workbook."""
    workbook, content = require("openpyxl", extra="tables").Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(decode(tables))):
        workbook.active.append(
            [*row[:1], *(float(c) if _NUMBER.fullmatch(c) else c or None for c in row[1:])]
        )
    workbook.save(content)
    return content.getvalue()
