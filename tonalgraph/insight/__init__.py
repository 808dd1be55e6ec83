"""What a teacher asks next: reasons, non-chord tones, pivots, cadences and checking."""
