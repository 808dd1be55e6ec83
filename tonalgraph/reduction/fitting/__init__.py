"""Putting the wanted notes under two hands.
It may import ``reduction.choosing``, what ``reduction`` shares, and what that may."""
