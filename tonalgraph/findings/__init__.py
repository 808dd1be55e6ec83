"""What a teacher asks after the numerals: pivots, non-chord tones, held notes, cadences and functions.
It may import ``methods`` and what that may."""
