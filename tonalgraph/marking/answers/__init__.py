"""Placing an answer that names no beats on the chords of its score.
It may import ``findings``, and what that may."""
