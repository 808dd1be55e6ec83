"""Checks each sentence that tonalgraph writes against the score. Only ``written`` imports tonalgraph."""
