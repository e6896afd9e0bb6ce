"""Finding the group of an item, and its place once the items are grouped."""

import numpy as np
import pytest

from mpigraph.arrays import starts_of
from mpigraph.kernels.grouping import group_sizes, grouped_places, intervals_of, picked, placed


@pytest.mark.parametrize("count", [0, 1, 1024, 2500])
@pytest.mark.parametrize("intervals", [1, 2, 3, 7, 64, 300])
def test_a_value_lies_in_the_last_interval_that_starts_at_or_before_it(count, intervals):
    random = np.random.default_rng([count, intervals])
    bounds = np.sort(np.append(0, random.integers(0, 200, intervals - 1)))  # with repeats, as empty ranks make
    values = random.integers(0, 200, count, np.uint32)
    assert intervals_of(values, bounds).tolist() == (np.searchsorted(bounds, values, "right") - 1).tolist()


@pytest.mark.parametrize("count", [0, 1, 1000])
def test_places_group_items_in_their_order_and_lead_back(count):
    random = np.random.default_rng(count)
    groups = random.choice(np.array([0, 2, 3], np.uint32), count)
    values = random.random(count)
    places = grouped_places(groups, starts_of(group_sizes(groups, 5)))
    in_groups = placed(values, places)
    assert in_groups.tolist() == values[np.argsort(groups, kind="stable")].tolist()
    assert picked(in_groups, places).tolist() == values.tolist()
