"""Whole corpora: their analyses, tables, reports and searches.
It may import ``learning`` and what that may. What analyses a score is passed to it."""
