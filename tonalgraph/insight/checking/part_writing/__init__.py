"""Finding a score's voices, and the faults of part-writing among them.
It may import the rest of ``insight``, and what that may."""
