"""Whole corpora: their analyses, tables, reports and searches.
It may import ``reduction`` and what that may."""
