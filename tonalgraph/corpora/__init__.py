"""Whole corpora: finding files, working on them here or on a cluster, and reporting on the results.
It may import ``reduction`` and what that may."""
