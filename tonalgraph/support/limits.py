"""Limits on the size of input. Below them time and memory grow linearly; past them we refuse."""

from tonalgraph.errors import InputError

MAX_BYTES = 128 * 2**20  # of a file, and of what an archive unpacks to
MAX_ARCHIVE_FILES = 10_000
MAX_XML_NODES = 6_000_000  # elements, attributes and runs of text
MAX_DEPTH = 256  # of XML elements: the limit of libxml2

MAX_NOTES = 500_000
MAX_OVERLAPS = 20_000_000  # pairs of a note and a later note or barline that it sounds through
MAX_BARS = 20_000
MAX_PARTS = 1_000
MAX_STAFF_BARS = 400_000  # bars times parts
MAX_QUARTERS = 200_000  # the length of a whole score
MAX_BAR_QUARTERS = 2_000  # the length of one bar: an unmeasured prelude fits

# Compact formats hold far more music in a byte.
MAX_MIDI_BYTES = 16 * 2**20
MAX_MIDI_EXCLUSIVES = 50_000  # system-exclusive messages
MAX_MIDI_CHANGES = 500_000  # bends, and changes of program, bank or tuning
MAX_KERN_BYTES = 8 * 2**20
MAX_ABC_BYTES = 2 * 2**20


def check(amount: float, limit: int, what: str) -> None:
    """Refuse an ``amount`` of ``what`` (such as "notes") that is over ``limit`` or is not a number."""
    if not amount <= limit:
        raise InputError(f"too large: more than {limit:,} {what}")
