"""What a teacher asks next: reasons, non-chord tones, pivots, cadences and checking.
It may import ``methods`` and what that may."""
