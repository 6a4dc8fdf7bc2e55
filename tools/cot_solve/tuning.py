"""Find prices that give a low bound.

The bound is a maximum over sets, with a kink wherever two tie, and linear programs crawl on it. Softened
at a temperature it is smooth, so Newton's method needs a few steps for each of a few falling temperatures.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cot_solve.arrays import Flags, Floats, Numbers, largest
from cot_solve.center_sets import CenterSets
from cot_solve.prices import Market, Valuation, rebates
from cot_solve.progress import Deadline, Progress

# As parts of a region's worth.
COLD_START = (3e-2, 1e-2, 3e-3, 1e-3)
WARM_START = (3e-3, 1e-3)

_MOST_WEIGHED = 600
_NEGLIGIBLE = 14  # temperatures below the best set
_PLACE_BLUR = 10
_MOST_STEPS = 25
_SHORTLIST = 1000


@dataclass(frozen=True)
class Mixture:
    """A fractional map: how much of each of some sets it uses."""

    rows: Numbers
    weights: Floats


@dataclass(frozen=True)
class _Point:
    prices: Floats
    softened: float
    valuation: Valuation
    mixture: Mixture
    sets: CenterSets
    joining: Floats
    binding: Flags


@dataclass(frozen=True)
class Tether:
    """Holds prices near earlier ones while the sets are too few to."""

    prices: Floats
    pull: float


def tune(
    market: Market,
    sets: CenterSets,
    prices: Floats,
    levies: Floats,
    heats: Sequence[float],
    progress: Progress,
) -> tuple[Valuation, Mixture]:
    """Of a long list, work on the sets that have led at some prices, and look over the rest now and then."""
    cutoff, deadline = progress.cutoff, progress.deadline
    if len(sets) <= 4 * _SHORTLIST:
        return Tuner(market, sets, deadline).tune(prices, levies, heats, cutoff)
    listed = np.zeros(len(sets), dtype=bool)
    values, levies = market.values(sets, prices, levies), levies.copy()
    for heat in heats:
        for _ in range(_MOST_STEPS):
            listed[largest(values, _SHORTLIST)] = True
            rows = np.flatnonzero(listed)
            tuner = Tuner(market, sets.take(rows), deadline, Tether(prices, 3 * heat))
            short, mixture = tuner.tune(prices, levies[rows], [heat], cutoff)
            levies[rows] = short.levies
            values = market.values(sets, short.prices, levies)
            valuation = Valuation.of(market, short.prices, levies, values)
            if valuation.bound <= cutoff:
                return valuation, Mixture(rows[mixture.rows], mixture.weights)
            if valuation.top < short.top + tuner.temperature:
                break
        prices = short.prices
    return valuation, Mixture(rows[mixture.rows], mixture.weights)


class Tuner:
    def __init__(
        self,
        market: Market,
        sets: CenterSets,
        deadline: Deadline,
        tether: Tether | None = None,
        most_steps: int = _MOST_STEPS,
    ) -> None:
        self.market, self.sets, self.deadline, self.tether = market, sets, deadline, tether
        self.regions = market.problem.regions
        self.heat = self.temperature = 1.0
        self.damping, self.most_steps = 1.0, most_steps

    def tune(
        self, prices: Floats, levies: Floats, heats: Sequence[float], cutoff: float = -math.inf
    ) -> tuple[Valuation, Mixture]:
        """Stops early once the bound is down to `cutoff`."""
        for heat in heats:
            self.heat, self.temperature = heat, heat * self.market.worth / self.regions.most
            point = self._descend(self._evaluate(prices, levies), cutoff)
            prices, levies = point.prices, point.valuation.levies
            if point.valuation.bound <= cutoff:
                break
        return point.valuation, point.mixture

    def _descend(self, point: _Point, cutoff: float) -> _Point:
        """Levenberg-Marquardt: damp the step more whenever it fails."""
        enough = 0.05 * self.temperature * self.regions.most
        for _ in range(self.most_steps):
            if point.valuation.bound <= cutoff:
                break
            gradient, diagonal, factors, signs = self._derivatives(point)
            for _attempt in range(8):
                self.deadline.check()
                step = -_solve(diagonal + self.damping / self.market.scale, factors, signs, gradient)
                promised = -float(gradient @ step)
                trial = self._evaluate(point.prices + step, point.valuation.levies)
                gained = point.softened - trial.softened
                if gained > 0.05 * promised > 0:
                    break
                self.damping *= 5
            else:
                self.damping = 1.0
                break
            point = trial
            if gained < enough and self.damping <= 1:
                break
            self.damping = max(1e-3, self.damping / (4 if gained > 0.4 * promised else 1.3))
        return point

    def _evaluate(self, prices: Floats, levies: Floats) -> _Point:
        market, temperature = self.market, self.temperature
        values = market.values(self.sets, prices, levies)
        blur = self._blur()
        rows = largest(values, _MOST_WEIGHED)
        if not market.problem.bounds_supply:
            rows = rows[values[rows] > values.max() - _NEGLIGIBLE * temperature]
        else:
            levies = levies.copy()
            rows = self._refresh(prices, levies, values)
        sets = self.sets.take(rows)
        net = market.net_gains(sets, prices) - levies[rows, None] * market.supply
        joining = np.clip(net / blur + 0.5, 0, 1)
        soft = market.core_values(sets, prices) + rebates(sets, levies[rows])
        soft += (joining * (net + blur / 2 * (1 - joining))).sum(axis=1)

        # With fewer regions allowed, an empty one competes too.
        top = soft.max() if self.regions.exact else max(soft.max(), 0)
        weights = np.exp((soft - top) / temperature)
        total = weights.sum() + (0 if self.regions.exact else math.exp(-top / temperature))
        middle, half, rounded = self._ranges(prices)
        softened = (
            middle @ prices + half @ rounded + self.regions.most * (top + temperature * math.log(total))
        )
        if self.tether:
            softened += self.tether.pull / 2 * ((prices - self.tether.prices) ** 2 / market.scale).sum()
        mixture = Mixture(rows, weights * self.regions.most / total)
        valuation = Valuation.of(market, prices, levies, values)
        return _Point(prices, float(softened), valuation, mixture, sets, joining, levies[rows] != 0)

    def _refresh(self, prices: Floats, levies: Floats, values: Floats) -> Numbers:
        """Old levies overvalue a set. Renew them, in place, until the leading sets all have new ones."""
        market = self.market
        stale = np.ones(len(values), dtype=bool)
        rows = largest(values, _MOST_WEIGHED // 6)
        while len(due := rows[stale[rows]]):
            self.deadline.check()
            sets = self.sets.take(due)
            levies[due] = market.best_levies(sets, market.net_gains(sets, prices), self._blur())
            values[due] = market.values(sets, prices, levies[due])
            stale[due] = False
            rows = largest(values, _MOST_WEIGHED)
            rows = rows[values[rows] > values[~stale].max() - _NEGLIGIBLE * self.temperature]
        return rows

    def _blur(self) -> Floats:
        blur: Floats = self.market.scale[self.market.places] * self.heat * _PLACE_BLUR
        return blur

    def _ranges(self, prices: Floats) -> tuple[Floats, Floats, Floats]:
        """What may be used between two amounts pays the middle one, and half their distance times |price|."""
        market = self.market
        half = (market.most - market.least) / 2
        return market.least + half, half, np.hypot(prices, self.temperature / np.maximum(half, 1))

    def _derivatives(self, point: _Point) -> tuple[Floats, Floats, Floats, Floats]:
        """The gradient, and the Hessian as diag(diagonal) + factorsᵀ · diag(signs) · factors."""
        market, problem = self.market, self.market.problem
        felt = point.mixture.weights > 1e-6
        weights, sets, joining = point.mixture.weights[felt], point.sets.take(felt), point.joining[felt]
        moves = sets.own_moves + (joining * market.moved[sets.heir_of]).sum(axis=1)
        usage = np.column_stack([sets.exclusives(problem), sets.helicopters(problem), moves, joining])
        used = weights @ usage
        middle, half, rounded = self._ranges(point.prices)
        gradient = middle + half * point.prices / rounded - used
        diagonal = half * (1 - (point.prices / rounded) ** 2) / rounded
        if self.tether:
            gradient += self.tether.pull * (point.prices - self.tether.prices) / market.scale
            diagonal += self.tether.pull / market.scale

        mean, idle = used / self.regions.most, max(0.0, self.regions.most - weights.sum())
        spread = np.vstack([(usage - mean) * np.sqrt(weights[:, None]), mean * math.sqrt(idle)])
        wavering = ((joining > 0) & (joining < 1)) / self._blur()
        diagonal[market.places] += weights @ wavering
        diagonal[market.move] += weights @ (wavering * market.moved[sets.heir_of]).sum(axis=1)
        # Where a share binds, the levy takes up part of a change in prices.
        held = point.binding[felt] & (wavering @ market.supply > 0) & (weights > 1e-3)
        taken_up = np.zeros((held.sum(), len(gradient)))
        loads = wavering[held] * market.supply
        taken_up[:, market.places] = loads * np.sqrt(weights[held] / (loads @ market.supply))[:, None]
        factors = np.vstack([spread / math.sqrt(self.temperature), taken_up])
        return gradient, diagonal, factors, np.repeat([1.0, -1.0], [len(spread), len(taken_up)])


def _solve(diagonal: Floats, factors: Floats, signs: Floats, right: Floats) -> Floats:
    """In the smaller of the two spaces, prices or sets (the Woodbury identity)."""
    try:
        if len(diagonal) <= len(factors):
            return np.linalg.solve(np.diag(diagonal) + (factors.T * signs) @ factors, right).astype(float)
        scaled = factors / diagonal
        inner = np.linalg.solve(np.diag(signs) + scaled @ factors.T, scaled @ right)
        step: Floats = right / diagonal - inner @ scaled
    except np.linalg.LinAlgError:
        return right / diagonal
    return step
