"""What the notes say of a label, whoever wrote it. Nothing here rests on our own analysis being right.
It may import ``findings``, and what that may."""
