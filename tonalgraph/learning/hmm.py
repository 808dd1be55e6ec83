"""Counting the transitions of the ``hmm`` method, and plotting them."""

from itertools import groupby, pairwise

from tonalgraph.errors import InputError
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.methods.classic import hmm, vocabulary
from tonalgraph.methods.classic.keys import number
from tonalgraph.support.files import FilePath
from tonalgraph.theory import Key

_CELL, _MARGIN, _ACROSS = 13, 56, 4  # pixels, and panels in a row
_PANEL = _MARGIN + 20 * _CELL + 24
_HEAD = 56


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The transition counts as TOML. Counting needs no ``seed``.

    Each label of a reference is one chord event. A chord that is no state counts as its triad,
    and one that is neither, such as an applied chord, breaks the chain.
    """
    transitions = hmm.Transitions.empty()
    for _, (reference, *_) in analysed_scores(corpus, split=split):
        readings = (chord.parsed() for chord in reference.chords)
        for key, passage in groupby(readings, key=lambda reading: reading[0]):
            figures = hmm.STATES[key.minor]
            states = [vocabulary.place(vocabulary.harmony(n, key), figures, key) for _, n in passage]
            for before, after in pairwise([len(figures), *states]):
                if before is not None and after is not None:
                    transitions.counts[number(key)][before, after] += 1
    if not any(counts.any() for counts in transitions.counts):
        raise InputError(f"{corpus}: no chord of its analyses is a state of the model")
    return transitions.to_bytes()


def _panel(transitions: hmm.Transitions, key: Key) -> list[str]:
    names, counts = hmm.STATES[key.minor], transitions.counts[number(key)][:-1]
    side = _CELL * len(names)
    marks = [f'<text y="-40" font-size="13">{key.full_name}: {counts.sum():,.0f} transitions</text>']
    for row, (name, chances) in enumerate(zip(names, transitions.probabilities(key), strict=False)):
        at = row * _CELL
        marks.append(f'<text x="-3" y="{at + 10}" text-anchor="end">{name}</text>')
        marks.append(f'<text transform="translate({at + 10} -3) rotate(-90)">{name}</text>')
        marks += [
            f'<rect x="{column * _CELL}" y="{at}" width="{_CELL}" height="{_CELL}" fill="#08519c" '
            f'opacity="{chance**0.5:.2f}"><title>{name} to {names[column]}: {chance:.1%}</title></rect>'
            for column, chance in enumerate(chances.tolist())
            if chance >= 0.005
        ]
    return [*marks, f'<rect width="{side}" height="{side}" fill="none" stroke="#999"/>']


def plot_transitions(weights: FilePath | bytes | None = None) -> bytes:
    """An SVG picture of the transition matrix of each key that was seen in training.

    ``weights`` is a file, or what :func:`train` returns, or None for the shipped transitions.

    >>> b"<title>V7 to I: " in plot_transitions()
    True
    """
    transitions = hmm.parse(weights) if isinstance(weights, bytes) else hmm.load(weights)
    seen = [key for key in hmm.NUMBERED_KEYS if transitions.counts[number(key)].any()]
    width, height = _ACROSS * _PANEL, _HEAD + -(-len(seen) // _ACROSS) * _PANEL
    marks = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="9">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        f'<text x="{_MARGIN}" y="30" font-size="16">Transitions from the chord of a row to the chord of a '
        "column. Darker is likelier, by the square root of the probability.</text>",
    ]
    for place, key in enumerate(sorted(seen, key=lambda key: (key.minor, key.tonic))):
        row, column = divmod(place, _ACROSS)
        corner = f"{_MARGIN + column * _PANEL} {_HEAD + _MARGIN + row * _PANEL}"
        marks += [f'<g transform="translate({corner})">', *_panel(transitions, key), "</g>"]
    return "\n".join([*marks, "</svg>\n"]).encode()
