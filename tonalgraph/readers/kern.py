"""Humdrum kern to :class:`Score`, through music21."""

from tonalgraph.errors import InputError
from tonalgraph.files import decode
from tonalgraph.model import Score
from tonalgraph.readers import music21_stream


def read(data: bytes) -> Score:
    from music21 import converter

    try:
        stream = converter.parseData(decode(data), format="humdrum")
    except Exception as error:  # music21 raises many unrelated types
        raise InputError(f"the kern is damaged: {error}") from None
    return music21_stream.read(stream)
