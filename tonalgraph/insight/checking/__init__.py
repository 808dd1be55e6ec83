"""Marking an analysis, and proofreading a score's spelling and part-writing."""
