"""The engraved page: Verovio's notes, and a layer of marks that we lay out over them.
It may import the rest of ``notation``, and what that may.

``notes`` engraves a score as measured systems. ``marks`` says what to show, ``layout`` finds it a place, and
``drawing`` makes the SVG. Lengths are Verovio's: a staff is 720 high, and y grows downwards.
"""
