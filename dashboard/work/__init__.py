"""Keeping a user's work: ``file`` is its one format, and ``desk`` the folder in which each visitor's is saved.
It may import what the dashboard shares, but ``desk`` none of it."""
