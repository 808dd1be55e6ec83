"""The three graphs: notes, rhythm, and the tonal graph of numeral candidates.
It may import ``model`` and what that may, but no reader."""
