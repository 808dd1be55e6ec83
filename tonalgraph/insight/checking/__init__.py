"""Marking an analysis, and proofreading a score's spelling and part-writing.
It may import the rest of ``insight``, and what that may."""
