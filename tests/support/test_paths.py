from itertools import product

import numpy as np
import pytest

from tonalgraph.support import paths


@pytest.mark.parametrize("shape", [(), (3, 3), (4, 3, 3)])
@pytest.mark.parametrize("seed", range(5))
def test_no_path_is_cheaper_even_when_the_edges_come_in_blocks(monkeypatch, shape, seed):
    monkeypatch.setattr(paths, "_MOST_EDGES", 27)
    random = np.random.default_rng(seed)
    costs, changes = random.random((5, 3)), random.random(shape) if shape else 0.3
    moves = np.broadcast_to(changes if shape else changes * (1 - np.eye(3)), (4, 3, 3))

    def cost(path):
        return costs[range(5), path].sum() + moves[range(4), path[:-1], path[1:]].sum()

    assert tuple(paths.cheapest_states(costs, changes)) == min(product(range(3), repeat=5), key=cost)


def test_one_step_takes_its_cheapest_state():
    assert paths.cheapest_states(np.array([[2.0, 1.0]]), np.ones((2, 2))).tolist() == [1]
