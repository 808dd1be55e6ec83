"""Findings are tested on given chords, so that they do not depend on any method."""

import pytest

from tonalgraph.readers.analyses import romantext


@pytest.fixture
def labelled():
    """An analysis of a score from RomanText, with ; between its lines."""

    def place(score, text):
        analysis, problems = romantext.read_leniently(text.replace("; ", "\n"), bars=score.bars)
        assert not problems
        return analysis.placed_on(score)

    return place
