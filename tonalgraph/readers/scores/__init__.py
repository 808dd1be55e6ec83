"""One module or folder for each format of scores.
It may import ``readers.assumptions``, ``model`` and what that may."""
