"""The small network that songs, the committees and piano reduction share."""

import numpy as np
import pytest

from tonalgraph.errors import InputError
from tonalgraph.support import stored
from tonalgraph.support.network import Network

FEATURES = np.random.default_rng(0).uniform(-1, 1, (20, 3))


def network(seed):
    """Three features, four units, and a standardisation of its own."""
    random = np.random.default_rng(seed)
    layers = (random.normal(size=shape) for shape in ((3, 4), 4, 4, 1))
    return Network(*layers, mean=random.uniform(-1, 1, 3), scale=random.uniform(1, 2, 3))


def test_an_average_gives_the_mean_of_its_members_log_odds():
    members = [network(seed) for seed in range(3)]
    mean = np.mean([member.log_odds(FEATURES) for member in members], axis=0)
    assert Network.average(members).log_odds(FEATURES) == pytest.approx(mean)


def test_a_stored_network_answers_as_before():
    arrays = stored.read_arrays(stored.dump_arrays(network(1).arrays("melody")))
    opened = Network.of(arrays, "melody", inputs=3)
    assert opened.probability(FEATURES) == pytest.approx(network(1).probability(FEATURES), abs=1e-5)


def test_a_network_for_other_features_is_refused():
    with pytest.raises(InputError, match="damaged"):
        Network.of(network(1).arrays("melody"), "melody", inputs=4)
