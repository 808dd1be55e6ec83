"""Marking an analysis, and proofreading a score's spelling and part-writing.
It may import ``findings``, and what that may."""
