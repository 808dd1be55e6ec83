"""One module or folder for each format of analyses.
It may import ``readers.assumptions``, ``model`` and what that may."""
