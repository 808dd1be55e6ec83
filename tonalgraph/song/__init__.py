"""Melody, bass, chords and form of a song. :func:`tonalgraph.song.analysis.analyze_song` does it all.
It may import ``writers`` and what that may."""
