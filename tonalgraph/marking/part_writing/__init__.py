"""Finding a score's voices, and the faults of part-writing among them.
It may import ``findings``, and what that may."""
