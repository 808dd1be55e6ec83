"""The options of analysis, the one pipeline from a score to its analysis, and the public calls over it.
It may import ``corpora`` and what that may."""
