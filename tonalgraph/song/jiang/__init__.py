"""The melody, bass and structure of Jiang, *Automatic Analysis of Music in Standard MIDI Files*, as published.
It may import what ``song`` shares, its ``melody`` and ``form``, and what those may.

The report's chords are Temperley's rules without the melody: :func:`tonalgraph.song.chords.by_temperley`.
"""
