"""Training and evaluation on corpora of analysed scores."""
