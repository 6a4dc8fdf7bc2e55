"""The large-scale method: maps by annealing, bounds by exact pricing, and a proof where they come close."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cot_solve.center_sets import build_sets
from cot_solve.generation import starts
from cot_solve.generation.columns import Columns
from cot_solve.generation.mapper import Mapper
from cot_solve.generation.polishing import polish
from cot_solve.generation.sweep import Sweep
from cot_solve.listing import most_sets
from cot_solve.prices import Market
from cot_solve.problem import Problem
from cot_solve.progress import Deadline, OutOfTimeError, Progress
from cot_solve.search import Search

# How far above the estimate each sweep tries to prove a bound. A looser one is far quicker.
_ALLOWANCES = (0.1, 0.03, 0.0)
_BATCH = 6
_PATIENCE = 6  # batches without a better map
_MOST_NODES = 2_000_000


class Generation:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress, self.market = problem, progress, Market(problem)
        self.columns = Columns(self.market, progress.deadline)
        self.mapper = Mapper(problem, progress)
        self.random = np.random.default_rng(0)

    def run(self) -> None:
        """Cheap steps come first, so that an early stop still has a map and a bound."""
        steps = (self._first_map, self._rough_prices, self._draw_maps, self._prove_bound, self._list_rest)
        for step in (*steps, self._keep_drawing, self._polish, self._list_rest):
            if not self.progress.settled:
                step()

    def _first_map(self) -> None:
        problem = self.problem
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
        swept = Sweep(market, prices, threshold, deadline).run()
        assert swept is not None
        self.progress.tighten(endowment + regions * swept.top + 1e-11 * float(np.abs(prices) @ market.most))
        columns.add(swept.hubs)
        return (swept.top - threshold) * regions < market.worth * max(allowance / 10, 5e-4)

    def _list_rest(self) -> None:
        """Only sets whose shortfall fits in the gap can be in a better map. If they are few, search them all."""
        market, progress, prices = self.market, self.progress, self.columns.prices
        if progress.bound > 1.01 * max(self.columns.estimate, 0) + 0.01 * market.worth:
            return
        regions = self.problem.regions.most
        known = self.columns.top_value(prices)
        for part in (0.01, 0.05, 0.2, math.inf):
            ceiling = market.endowment(prices) + regions * known
            gap = (
                min(part * market.worth, ceiling - progress.cutoff)
                if not progress.best
                else ceiling - progress.cutoff
            )
            sweep = Sweep(
                market,
                prices,
                known - gap - 1e-7 * market.worth,
                progress.deadline.part(0.3),
                self._most_sets(),
                _MOST_NODES,
            )
            try:
                swept = sweep.run()
            except OutOfTimeError:
                return
            if swept is None:
                return
            known = max(known, swept.top)
            whole = market.endowment(prices) + (regions - 1) * known + sweep.threshold <= progress.cutoff
            sets = build_sets(self.problem, np.unique(swept.hubs, axis=0), progress.deadline)
            # Among only some of the sets, the search finds maps and proves nothing.
            side = (
                progress
                if whole
                else replace(progress, first_is_enough=progress.best is None, bound=math.inf)
            )
            Search(self.problem, sets, side).run()
            if side.best:
                progress.offer(side.best)
            if progress.settled:
                return

    def _most_sets(self) -> int:
        return most_sets(self.problem) // (1 if len(self.problem.supply) < 300 else 10)
