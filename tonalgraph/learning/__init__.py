"""Training and evaluation on corpora of analysed scores.
It may import ``reduction`` and what that may. What analyses a score is passed to it."""
