"""The parts of the large-scale method on which its bound rests."""

import numpy as np
import pytest

from cot_common.settings import Settings
from cot_common.study_io import parse_study
from cot_solve.center_sets import build_sets
from cot_solve.generation.generate import Generation
from cot_solve.generation.sweep import Sweep
from cot_solve.methods import work_on
from cot_solve.prices import Market
from cot_solve.problem import Count, Problem
from cot_solve.progress import Deadline, Progress
from cot_solve.question import Question
from tests.solve.brute_force import random_question

pytestmark = pytest.mark.xdist_group("compiled")


def every_clique(problem):
    usable = np.flatnonzero(problem.hub_usable).tolist()
    found, level = [], [[hub] for hub in usable]
    while level:
        found += level
        level = [
            [*hubs, hub]
            for hubs in level
            for hub in usable
            if hub > hubs[-1] and problem.compatible[hub, hubs].all()
        ]
    return np.array([np.isin(np.arange(problem.hub_count), hubs) for hubs in found])


@pytest.mark.parametrize("seed", range(40))
def test_exact_pricing_misses_no_set_that_enumeration_finds(seed):
    question = random_question(seed, places=30, centers=7)
    problem = Problem(question, Count(3), Count(seed % 3))
    market, random = Market(problem), np.random.default_rng(seed)
    prices = market.scale * random.uniform(-0.2, 0.8, len(market.scale))
    sets = build_sets(problem, every_clique(problem), Deadline(), relaxed=True)
    levies = market.best_levies(sets, market.net_gains(sets, prices), market.scale[market.places] * 1e-7)
    values = market.values(sets, prices, levies)
    threshold = float(np.quantile(values, 0.9)) if len(values) else 0.0

    swept = Sweep(market, prices, threshold, Deadline(), most_sets=10**6).run()
    assert {row.tobytes() for row in sets.hubs[values > threshold + 1e-3]} <= {
        row.tobytes() for row in swept.hubs
    }
    assert swept.top >= values.max(initial=threshold) - 1e-3


@pytest.mark.parametrize(
    ("settings", "regions", "helicopters"),
    [({"organs": ["liver"]}, 5, 2), ({"max_share": 0.35, "min_share": 0.02}, 8, 0)],
)
def test_no_bound_is_ever_below_the_optimum_and_annealing_comes_close(turkey, settings, regions, helicopters):
    problem = Problem(
        Question(parse_study(turkey).network, Settings(**settings)), Count(regions), Count(helicopters)
    )
    work_on(problem, listed := Progress())
    generation = Generation(problem, progress := Progress())
    # Without the last step, which lists the sets within the gap and so hides a weak bound or map.
    generation._list_rest = lambda: None
    generation.run()
    assert listed.best.objective <= progress.bound + 1e-6 < 1.1 * listed.best.objective
    assert progress.best.objective > 0.97 * listed.best.objective
