import random
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from cot_common.moves import match_regions, moved_places
from cot_common.plan import Region


def random_map(draw, places, most_regions):
    groups = {}
    for place in range(places):
        groups.setdefault(draw.randrange(most_regions), []).append(str(place))
    return [Region(seat=draw.choice(group), places=group) for group in groups.values()]


def overlaps(regions, earlier):
    size = max(len(regions), len(earlier))
    table = np.zeros((size, size), dtype=int)
    for new, region in enumerate(regions):
        for old, other in enumerate(earlier):
            table[new, old] = len(set(region.places) & set(other.places))
    return table


def test_the_fewest_moves_agree_with_brute_force():
    draw = random.Random(1)
    for _ in range(300):
        places = draw.randint(1, 16)
        regions, earlier = (random_map(draw, places, draw.randint(1, 6)) for _ in range(2))
        table = overlaps(regions, earlier)
        rows = range(len(table))
        most_staying = max(sum(table[row, order[row]] for row in rows) for order in permutations(rows))
        pairs = match_regions(regions, earlier)
        assert len(set(pairs.values())) == len(pairs)
        assert all(table[pair] for pair in pairs.items())
        assert len(moved_places(regions, earlier)) == places - most_staying


@pytest.mark.parametrize("seed", range(5))
def test_large_maps_agree_with_scipy(seed):
    draw = random.Random(seed)
    regions, earlier = random_map(draw, 900, 60), random_map(draw, 900, 45)
    table = overlaps(regions, earlier)
    most_staying = table[linear_sum_assignment(table, maximize=True)].sum()
    assert len(moved_places(regions, earlier)) == 900 - most_staying


def test_a_tie_goes_to_the_region_that_keeps_the_seat():
    earlier = [Region(seat="d", places=list("abcd"))]
    regions = [Region(seat="a", places=list("ab")), Region(seat="d", places=list("cd"))]
    assert moved_places(regions, earlier) == ["a", "b"]
