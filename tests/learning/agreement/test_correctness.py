"""The verdicts of section 7.1.3 of the report KY1601, on its own examples."""

import pytest

from tonalgraph.learning.agreement.correctness import correctness, verdict
from tonalgraph.model import Reading
from tonalgraph.readers import parse_analysis


@pytest.mark.parametrize(
    ("reference", "other", "expected"),
    [
        ("C V", "G I", "exact"),
        ("G V", "G V7", "overly recognised"),
        ("D IV", "D ii65", "overly recognised"),
        ("C IV", "C ii6", "same function"),
        ("C V7", "C V", "same function"),
        ("C V/V", "G viio6", "same function"),
        ("C V", "C V6", "wrong bass"),
        ("G I6", "G iii", "same function"),
        ("G I6", "e V", "wrong"),
        ("d i", "d V6", "wrong"),
        ("G V", "G I64", "wrong"),
    ],
)
def test_verdicts(reference, other, expected):
    assert verdict(Reading(*reference.split()), Reading(*other.split())) == expected


def test_the_three_levels_weigh_by_duration():
    reference = parse_analysis(b"Time Signature: 4/4\nm1 C: I\nm2 IV b3 V\n")
    other = parse_analysis(b"Time Signature: 4/4\nm1 C: I b4 I6\nm2 ii6 b3 V7 b4 I\n")
    assert correctness(reference, other) == {"hard": 37.5, "normal": 75, "soft": 87.5}
