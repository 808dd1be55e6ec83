"""The one pipeline from a score to its analysis, and the public calls that are built on it.
It may import ``learning`` and what that may, but not ``song``, ``reduction`` or ``corpora``."""
