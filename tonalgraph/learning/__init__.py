"""Training and evaluation on corpora of analysed scores.
It may import ``writers`` and what that may, but not ``api``."""
