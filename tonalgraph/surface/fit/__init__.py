"""One test of a reading against the notes of its stretch, at three strictnesses.
It may import the rest of ``surface``, and what that may.

:mod:`.outline` has the rules that hold for everyone, and the decoder asks no more. :mod:`.rules` adds those that a
marker applies to an analysis or to an exercise. An objection names its rule and its tone, and has no words.
"""
