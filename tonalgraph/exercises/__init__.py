"""Setting work: a passage cut from a score, what the student is given of it, and its answer key.
It may import ``writers`` and ``corpora``, and what they may."""

KINDS = ("numerals", "figured-bass", "melody")
