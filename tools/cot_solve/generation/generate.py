"""The large-scale method: maps by annealing, bounds by exact pricing, and a proof where they come close."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cot_solve.assignment import MANY_PLACES
from cot_solve.center_sets import CenterSets, build_sets
from cot_solve.existence import search_sets
from cot_solve.generation import starts
from cot_solve.generation.columns import Columns
from cot_solve.generation.mapper import Mapper
from cot_solve.generation.polishing import polish
from cot_solve.generation.sweep import Sweep, Swept
from cot_solve.listing import most_sets
from cot_solve.prices import Market
from cot_solve.problem import Problem
from cot_solve.progress import Deadline, OutOfTimeError, Progress

# How far above the estimate each sweep tries to prove a bound. A looser one is far quicker.
_ALLOWANCES = (0.3, 0.1, 0.03, 0.0)
_BATCH = 6
_PATIENCE = 6  # batches without a better map
_MOST_NODES = 2_000_000


class Generation:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress, self.market = problem, progress, Market(problem)
        self.columns = Columns(self.market, progress.deadline)
        self.mapper = Mapper(problem, progress)
        self.random = np.random.default_rng(0)
        self._sweep_nodes = 0.0

    def run(self) -> None:
        """Cheap steps come first, so that an early stop still has a map and a bound."""
        steps: tuple[Callable[[], None], ...]
        steps = (self._first_map, self._rough_prices, self._draw_maps, self._prove_bound, self._list_rest)
        steps += (self._keep_drawing, self._polish, self._list_rest)
        for step in steps[: 1 if self.progress.hasty else None]:
            if not self.progress.settled:
                step()

    def _first_map(self) -> None:
        problem = self.problem
        if self.progress.best:
            self.mapper.refine([starts.from_layout(problem, self.progress.best)] * 2)
        guesses = [starts.from_spread(problem, self.random) for _ in range(2)]
        if problem.earlier_count and problem.regions.least <= problem.earlier_count <= problem.regions.most:
            guesses = [starts.from_earlier(problem, self.random) for _ in range(2)]
            self.mapper.finish(guesses)
        self.mapper.attempt(guesses)

    def _rough_prices(self) -> None:
        if self.progress.best:
            self.columns.add(self.problem.hubs_in(self.progress.best))
        self.columns.converge(1e-2, pull=1)
        self.columns.converge(3e-3, pull=0.25)

    def _draw_maps(self) -> None:
        columns, best = self.columns, self.mapper.best
        if best and self.problem.earlier_count:
            # Drawn afresh, a map seldom comes back within the limit on moves.
            self.mapper.refine([best, best])
        if columns.estimate >= 0 and len(columns.mixture.rows):
            hubs, weights = columns.sets.hubs[columns.mixture.rows], columns.mixture.weights
            guesses = [starts.from_mixture(self.problem, hubs, weights, self.random) for _ in range(_BATCH)]
            self.mapper.attempt([best, best, *guesses[2:]] if best else guesses)

    def _keep_drawing(self) -> None:
        idle = 0
        while idle < (2 if self.progress.first_is_enough else _PATIENCE) and not self.progress.settled:
            before = self.progress.cutoff
            self._draw_maps()
            idle = 0 if self.progress.cutoff > before + 1e-4 * abs(before) else idle + 1

    def _polish(self) -> None:
        polish(self.problem, self.progress, 10, self.random)

    def _prove_bound(self) -> None:
        """Leaves a third of the time for better maps."""
        progress, columns = self.progress, self.columns
        if progress.first_is_enough and columns.estimate >= 0:
            return
        deadline = progress.deadline.part(2 / 3)
        with suppress(OutOfTimeError):
            for allowance in _ALLOWANCES:
                for heat in () if allowance else (1e-3, 3e-4):
                    columns.converge(heat, pull=0.25)
                for _ in range(20):
                    if progress.settled or self._sweep(allowance, deadline):
                        break
                    columns.converge(3e-3 if allowance else 3e-4, pull=0.1)

    def _sweep(self, allowance: float, deadline: Deadline) -> bool:
        """Whether the bound came out as hoped. If not, the sets that spoiled it are added."""
        market, columns, regions = self.market, self.columns, self.problem.regions.most
        hoped = max(columns.estimate * (1 + allowance), self.progress.cutoff - 1e-6 * market.worth)
        # Spent as a rise in all prices, the allowance goes mostly to large sets, the hardest to rule out.
        rising = np.maximum(columns.prices, 0) * market.least
        prices = columns.prices + rising * max(0.0, hoped - columns.estimate) / max(
            rising.sum(), market.worth / 10
        )
        endowment = market.endowment(prices)
        threshold = max(columns.top_value(prices), (hoped - endowment) / regions)
        sweep = Sweep(market, prices, threshold, deadline)
        self._sweep_nodes = math.inf
        swept = sweep.run()
        assert swept is not None
        self._sweep_nodes = sweep.nodes()
        self.progress.tighten(endowment + regions * swept.top + 1e-11 * float(np.abs(prices) @ market.most))
        columns.add(swept.hubs)
        return (swept.top - threshold) * regions < market.worth * max(allowance / 10, 5e-4)

    def _list_rest(self) -> None:
        """Only a set whose shortfall fits in the gap can be in a better map. If few do, search them all."""
        market, progress, prices = self.market, self.progress, self.columns.prices
        others, endowment = self.problem.regions.most - 1, market.endowment(prices)
        top = self.columns.top_value(prices)
        # A better map narrows the gap, so one is sought among the best sets first, where that is cheap.
        cheap = progress.best is None or self._sweep_nodes < _MOST_NODES / 10
        for part in (*((0.002, 0.005, 0.015, 0.05, 0.2) if cheap else ()), math.inf, math.inf):
            threshold = progress.cutoff - endowment - others * top - 1e-7 * market.worth
            threshold = max(threshold, top - part * market.worth)
            if progress.settled or not (swept := self._gather(threshold)):
                return
            top = max(top, swept.top)
            sets = build_sets(self.problem, np.unique(swept.hubs, axis=0), progress.deadline)
            if endowment + others * top + threshold <= progress.cutoff:
                search_sets(self.problem, sets, progress)
            else:
                self._search_some(sets)

    def _search_some(self, sets: CenterSets) -> None:
        """Among only some of the sets, a search can find a map and proves nothing."""
        side = replace(self.progress, deadline=self.progress.deadline.part(0.2), bound=math.inf)
        with suppress(OutOfTimeError):
            search_sets(self.problem, sets, side)
        if side.best:
            self.progress.offer(side.best)

    def _gather(self, threshold: float) -> Swept | None:
        few = most_sets(self.problem) // (1 if len(self.problem.supply) <= MANY_PLACES else 10)
        deadline = self.progress.deadline.part(0.3)
        with suppress(OutOfTimeError):
            return Sweep(self.market, self.columns.prices, threshold, deadline, few, _MOST_NODES).run()
        return None
