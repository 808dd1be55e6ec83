"""Whole corpora: finding files, working on them here or on a cluster, and reporting on the results."""
