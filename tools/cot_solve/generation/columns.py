"""Column generation: alternate between tuning prices and looking for sets that they undervalue."""

import numpy as np

from cot_solve.arrays import Flags, Floats, largest
from cot_solve.center_sets import CenterSets, build_sets
from cot_solve.generation.climbing import climb
from cot_solve.generation.pricing import pricing_for
from cot_solve.generation.threads import in_parallel
from cot_solve.prices import Market, Valuation
from cot_solve.progress import Deadline
from cot_solve.tuning import Mixture, Tether, Tuner

_MOST_KEPT = 1000
_MOST_ROUNDS = 30
_STARTS = 100


class Columns:
    """The sets found so far. Contiguity is left out, as it is in exact pricing.

    `estimate` is what the bound would be if no better set existed. It is no bound, and is never reported.
    """

    def __init__(self, market: Market, deadline: Deadline) -> None:
        self.market, self.problem, self.deadline = market, market.problem, deadline
        self.random = np.random.default_rng(0)
        self.prices = market.opening_prices()
        self.singles = np.eye(self.problem.hub_count, dtype=bool)[self.problem.hub_usable]
        self.sets = build_sets(self.problem, self.singles, deadline, relaxed=True)
        self.levies = np.zeros(len(self.sets))
        self.mixture = Mixture(np.arange(0), np.zeros(0))
        self.estimate = market.worth

    def add(self, hubs: Flags) -> None:
        known = {row.tobytes() for row in self.sets.hubs}
        fresh = [row for key, row in {row.tobytes(): row for row in hubs}.items() if key not in known]
        if fresh:
            sets = build_sets(self.problem, np.array(fresh), self.deadline, relaxed=True)
            self.sets = CenterSets.join([self.sets, sets])
            self.levies = np.append(self.levies, np.zeros(len(sets)))

    def top_value(self, prices: Floats) -> float:
        """Of the sets known."""
        market = self.market
        blur = market.scale[market.places] * 1e-6
        levies = market.best_levies(self.sets, market.net_gains(self.sets, prices), blur)
        values = market.values(self.sets, prices, levies)
        return float(values.max() if self.problem.regions.exact and len(values) else values.max(initial=0))

    def converge(self, heat: float, pull: float) -> None:
        """The tether starts at `pull`, and slackens as new sets stop surprising."""
        regions = self.problem.regions.most
        for _ in range(_MOST_ROUNDS):
            seen = self.market.endowment(self.prices) + regions * self._look()
            if not len(self.sets) or (seen < 0 and self.estimate < 0):
                return
            tuner = Tuner(self.market, self.sets, self.deadline, Tether(self.prices, pull), most_steps=6)
            valuation, self.mixture = tuner.tune(self.prices, self.levies, [heat])
            surprise, promise = seen - self.estimate, seen - valuation.bound
            self.prices, self.levies, self.estimate = valuation.prices, valuation.levies, valuation.bound
            self._forget(valuation)
            noise = regions * tuner.temperature
            if promise < noise / 2 and pull < 0.2:
                return
            if surprise < promise / 2 + noise:
                pull = max(pull / 2, 0.02)

    def _look(self) -> float:
        """Add what local search finds, and return the best value among it."""
        rows = self.mixture.rows[largest(self.mixture.weights, _STARTS)]
        heirs, climbs = len(self.problem.moved), []
        for heir in range(heirs):
            pricing = pricing_for(self.market, self.prices, heir)
            leading = self.sets.hubs[rows[self.sets.heir_of[rows] == heir]]
            fresh = self.random.permutation(self.singles)[: _STARTS // (1 + heirs) + 1 if len(rows) else None]
            # Short climbs keep the sets varied; long ones all end on the same few.
            for starts, kicks, gains in (
                (leading, 0, 2),
                (leading, 0, 999),
                (leading, 4, 999),
                (fresh, 0, 999),
            ):
                climbs.append((pricing, starts.copy(), kicks, gains, int(self.random.integers(2**31))))
        self.deadline.check()
        values = np.concatenate(in_parallel(lambda task: climb(*task), climbs))
        self.add(np.concatenate([task[1] for task in climbs])[values > -1e13])
        return float(values.max(initial=-1e13 if self.problem.regions.exact else 0))

    def _forget(self, valuation: Valuation) -> None:
        kept = np.zeros(len(self.sets), dtype=bool)
        kept[largest(-valuation.shortfalls, _MOST_KEPT)] = kept[self.mixture.rows] = True
        self.sets, self.levies = self.sets.take(kept), self.levies[kept]
        self.mixture = Mixture(kept.cumsum()[self.mixture.rows] - 1, self.mixture.weights)
