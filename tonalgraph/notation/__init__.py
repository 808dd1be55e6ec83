"""A score as MusicXML, as engraved pages and as sound, with an analysis drawn on it.
It may import ``marking`` and what that may, but no writer."""
