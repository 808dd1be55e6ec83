"""A ``.lab`` file: start, end and Harte label. Times are quarter notes, as everywhere."""

from tonalgraph.model import Analysis
from tonalgraph.notation import harte


def render(analysis: Analysis) -> bytes:
    return "".join(f"{c.start:.6f}\t{c.end:.6f}\t{harte.label(c)}\n" for c in analysis.chords).encode()
