"""Grading an answer against a teacher's key, by a rubric.
It may import ``marking.labels``, and what ``marking`` may."""
