"""Which regions of two maps correspond, and which places changed hands."""

from collections.abc import Sequence

import numpy as np

from cot_common.plan import Region


def match_regions(regions: Sequence[Region], earlier: Sequence[Region]) -> dict[int, int]:
    """Pair regions with earlier ones, one to one, so that the most places stay where they were."""
    from scipy.optimize import linear_sum_assignment

    was = {place: number for number, region in enumerate(earlier) for place in region.places}
    shared = np.zeros((len(regions), len(earlier)))
    for number, region in enumerate(regions):
        for place in region.places:
            shared[number, was[place]] += 1
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    return {int(new): int(old) for new, old in pairs if shared[new, old]}


def moved_places(regions: Sequence[Region], earlier: Sequence[Region]) -> list[str]:
    """The fewest places that must move to turn the earlier map into this one."""
    heir_of = match_regions(regions, earlier)
    moved = []
    for number, region in enumerate(regions):
        stayed = set(earlier[heir_of[number]].places) if number in heir_of else set()
        moved += [place for place in region.places if place not in stayed]
    return moved
