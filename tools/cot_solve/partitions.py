"""List the ways to share out the anchors among center sets whose shortfalls fit in the gap."""

from dataclasses import dataclass

import numpy as np

from cot_solve.arrays import Bits, Flags, Floats, Numbers, largest, pack, slices
from cot_solve.center_sets import CenterSets
from cot_solve.prices import Market, Valuation, rebates
from cot_solve.problem import Problem
from cot_solve.progress import Deadline

NONE = -1


@dataclass(frozen=True)
class Partitions:
    """Rows of set numbers, padded with NONE, each with a bound on its maps. `complete`: none was left out."""

    rows: Numbers
    bounds: Floats
    complete: bool


@dataclass(frozen=True)
class _Partial:
    rows: Numbers
    count: Numbers
    taken: Bits
    covered: Bits
    helicopters: Numbers
    moves: Numbers
    shortfall: Floats

    def take(self, which: Numbers | Flags) -> "_Partial":
        return _Partial(*(part[which] for part in vars(self).values()))


def list_partitions(
    problem: Problem,
    market: Market,
    sets: CenterSets,
    valuation: Valuation,
    cutoff: float,
    width: int,
    deadline: Deadline,
) -> Partitions:
    """A beam search, anchor by anchor, that keeps the `width` most promising beginnings."""
    gap = valuation.bound - cutoff
    # One set for each anchor always fits, so that branching comes to an end.
    width = max(width, len(problem.anchors))
    tried = largest(-valuation.shortfalls, width)
    complete = len(tried) == len(sets)
    some, shortfalls = sets.take(tried), valuation.shortfalls[tried]
    exclusives = some.exclusives(problem)
    bits, helicopters = pack(exclusives), some.helicopters(problem)
    single = pack(np.eye(exclusives.shape[1], dtype=bool))[: len(problem.anchors)]
    all_anchors = np.bitwise_or.reduce(single, axis=0)
    all_places = pack(np.ones(len(problem.free), dtype=bool))

    zero = np.zeros(1, dtype=np.intp)
    nothing = np.full((1, problem.regions.most), NONE)
    beam = _Partial(nothing, zero, 0 * single[:1], 0 * all_places[None], zero, zero, np.zeros(1))
    unused = np.ones(len(some), dtype=bool)
    for anchor, choices in _anchor_order(exclusives[:, : len(problem.anchors)]):
        deadline.check()
        unused[choices] = False
        waiting = ~(beam.taken & single[anchor]).any(axis=1)
        starts = np.flatnonzero(waiting)
        fits = beam.shortfall[starts, None] + shortfalls[choices] < gap
        for word in range(bits.shape[1]):
            fits &= beam.taken[starts, word, None] & bits[choices, word] == 0
        start, choice = np.divmod(np.flatnonzero(fits), max(len(choices), 1))
        grown, choice = beam.take(starts[start]), choices[choice]
        grown.rows[np.arange(len(choice)), grown.count] = tried[choice]
        grown = _Partial(
            grown.rows,
            grown.count + 1,
            grown.taken | bits[choice],
            grown.covered | some.eligible[choice],
            grown.helicopters + helicopters[choice],
            grown.moves + some.own_moves[choice],
            grown.shortfall + shortfalls[choice],
        )
        pairs = zip(vars(beam.take(~waiting)).values(), vars(grown).values(), strict=True)
        beam = _Partial(*(np.concatenate(pair) for pair in pairs))

        left = np.bitwise_count(all_anchors & ~beam.taken).sum(axis=1)
        to_come = np.bitwise_or.reduce(some.eligible[unused], axis=0) * (left > 0)[:, None]
        alive = ((beam.covered | to_come) == all_places).all(axis=1)
        alive &= (left == 0) | (beam.count < problem.regions.most)
        alive &= beam.count + left >= problem.regions.least
        alive &= (beam.helicopters <= problem.helicopters.most) & (beam.moves <= problem.most_moves)
        alive &= beam.helicopters + left >= problem.helicopters.least
        kept = np.flatnonzero(alive)
        complete &= len(kept) <= width
        beam = beam.take(kept[largest(-beam.shortfall[kept], width)])

    rows = beam.rows
    parts = slices(len(rows), 2**18 // (len(market.supply) + 1))
    bounds = np.concatenate([_bounds(market, sets, valuation, rows[part]) for part in parts])
    bounds = np.minimum(bounds, valuation.bound - beam.shortfall)
    order = np.argsort(-bounds, kind="stable")[: (bounds > cutoff).sum()]
    return Partitions(rows[order], bounds[order], complete)


def _anchor_order(anchors: Flags) -> list[tuple[int, Numbers]]:
    """Fewest sets left first, so that dead ends show early. Each set goes with the first of its anchors."""
    left = np.ones(len(anchors), dtype=bool)
    counts = anchors.sum(axis=0).astype(float)
    order = []
    for _ in range(anchors.shape[1]):
        anchor = int(counts.argmin())
        choices = np.flatnonzero(left & anchors[:, anchor])
        order.append((anchor, choices))
        left[choices] = False
        counts -= anchors[choices].sum(axis=0)
        counts[anchor] = np.inf
    return order


def _bounds(market: Market, sets: CenterSets, valuation: Valuation, rows: Numbers) -> Floats:
    """With the sets known, each place goes to its best one and needs no price."""
    move_price = max(0.0, valuation.prices[market.move])
    bounds = np.full(len(rows), move_price * market.problem.most_moves)
    best = np.full((len(rows), len(market.supply)), -np.inf)
    for column in rows.T:
        used = column != NONE
        part, levies = sets.take(column[used]), valuation.levies[column[used]]
        bounds[used] += part.own_score + rebates(part, levies) - move_price * part.own_moves
        net = part.gains - levies[:, None] * market.supply - move_price * market.moved[part.heir_of]
        best[used] = np.maximum(best[used], net)
    total: Floats = bounds + best.sum(axis=1)
    return total
