"""Simulated annealing over moves of one place or one helicopter.

Broken rules cost a fine that rises while any is broken. Shares carry a levy and a spring instead (an
augmented Lagrangian), since a fine would freeze every trade between two full regions.
"""

import math
from typing import NamedTuple

import numpy as np

from cot_solve.arrays import Floats, Numbers
from cot_solve.generation.draft import Draft, Terrain
from cot_solve.generation.jit import compiled_inline, compiled_lean

_MOST_VISITS = 120
SCORE, FAULTS, BROKEN, MOVES, BEST = range(5)


class Climate(NamedTuple):
    temperature: float
    fine: float  # for each unit of fault
    rule_weight: int  # the units for a broken pin, need or limit on moves
    spring: float
    levies: Floats  # by region: on too much supply, on too little
    border_cost: float
    across_borders: bool  # places go only to a neighbor's region, and regions stay whole


class Ledger(NamedTuple):
    """Running totals, the best valid map seen, and working space."""

    totals: Floats
    best_region_of: Numbers
    best_hub_of: Numbers
    seen: Numbers
    queue: Numbers
    state: np.ndarray


@compiled_lean
def anneal(
    terrain: Terrain, draft: Draft, climate: Climate, ledger: Ledger, movable: Numbers, steps: int
) -> None:
    regions, anchors = len(draft.sizes), len(terrain.anchors)
    for _ in range(steps):
        if len(terrain.scores) > anchors and _draw(ledger, 50) == 0:
            changed = _try_helicopter(terrain, draft, climate, ledger)
        else:
            place = movable[_draw(ledger, len(movable))]
            first, last = terrain.first_neighbor[place], terrain.first_neighbor[place + 1]
            if climate.across_borders:
                if first == last:
                    continue
                target = draft.region_of[terrain.neighbors[first + _draw(ledger, last - first)]]
            else:
                target = _draw(ledger, regions)
            changed = target != draft.region_of[place] and _try_move(
                terrain, draft, climate, ledger, place, target
            )
        if changed:
            keep_if_best(terrain, draft, ledger)


@compiled_lean
def keep_if_best(terrain: Terrain, draft: Draft, ledger: Ledger) -> None:
    totals = ledger.totals
    if (
        totals[FAULTS]
        or totals[BROKEN]
        or totals[MOVES] > terrain.most_moves
        or totals[SCORE] < totals[BEST] - 1e-6
    ):
        return
    for region in range(len(draft.sizes)):
        least = max(terrain.least_supply, draft.fair_supply[region] - 1e-9)
        if draft.sizes[region] and not least <= draft.supply[region] <= terrain.most_supply:
            return
    totals[BEST] = totals[SCORE]
    for place in range(len(draft.region_of)):
        ledger.best_region_of[place] = draft.region_of[place]
    for anchor in range(len(draft.hub_of)):
        ledger.best_hub_of[anchor] = draft.hub_of[anchor]


@compiled_inline
def _try_move(
    terrain: Terrain, draft: Draft, climate: Climate, ledger: Ledger, place: int, target: int
) -> bool:
    source, anchor = draft.region_of[place], terrain.anchor_at[place]
    if draft.sizes[source] == 1 and not terrain.may_empty:
        return False
    gain = draft.gains[target, place] - draft.gains[source, place]
    faults = draft.blocks[target, place] - draft.blocks[source, place]
    fair, broken = 0.0, 0
    if anchor >= 0:
        hub, fair = draft.hub_of[anchor], terrain.fair_supply[anchor]
        gain += draft.hauls[target, hub] - draft.hauls[source, hub] + 2 * terrain.scores[hub, place]
        faults += draft.missed[target, hub] - draft.missed[source, hub] + 2 * terrain.misses[hub, place]
        broken = _pin_change(terrain, draft, place, target)
    for need in range(terrain.needs.shape[1]):
        brought = terrain.needs[anchor, need] if anchor >= 0 else 0
        for region, sign in ((source, -1), (target, 1)):
            broken += draft.sizes[region] + sign > 0 and draft.held[region, need] + sign * brought == 0
            broken -= draft.sizes[region] > 0 and draft.held[region, need] == 0
    moves = draft.moved[target, place] - draft.moved[source, place]
    spare = terrain.most_moves - ledger.totals[MOVES]
    cost = (
        climate.fine * (faults + climate.rule_weight * (broken + max(moves - spare, 0.0) - max(-spare, 0.0)))
        - gain
    )
    for region, sign in ((source, -1), (target, 1)):
        supply, owed = draft.supply[region], draft.fair_supply[region]
        if draft.sizes[region] + sign:
            cost += _strain(
                terrain, climate, region, supply + sign * terrain.supply[place], owed + sign * fair
            )
        if draft.sizes[region]:
            cost -= _strain(terrain, climate, region, supply, owed)
    if climate.across_borders:
        for near in terrain.neighbors[terrain.first_neighbor[place] : terrain.first_neighbor[place + 1]]:
            cost += climate.border_cost * (
                int(draft.region_of[near] == source) - int(draft.region_of[near] == target)
            )
    if not _accepts(climate, ledger, cost) or (
        climate.across_borders and not _stays_whole(terrain, draft, ledger, place)
    ):
        return False
    _shift(terrain, draft, place, source, -1)
    _shift(terrain, draft, place, target, 1)
    draft.region_of[place] = target
    ledger.totals[SCORE] += gain
    ledger.totals[FAULTS] += faults
    ledger.totals[BROKEN] += broken
    ledger.totals[MOVES] += moves
    return True


@compiled_lean
def _try_helicopter(terrain: Terrain, draft: Draft, climate: Climate, ledger: Ledger) -> bool:
    anchors = len(terrain.anchors)
    giver, taker = _draw(ledger, len(terrain.scores) - anchors), _draw(ledger, len(terrain.scores) - anchors)
    if draft.hub_of[giver] < anchors or draft.hub_of[taker] >= anchors:
        return False
    gain, faults = 0.0, 0
    for anchor, hub in ((giver, giver), (taker, taker + anchors)):
        region = draft.region_of[terrain.anchors[anchor]]
        gain += draft.hauls[region, hub] - draft.hauls[region, draft.hub_of[anchor]]
        faults += draft.missed[region, hub] - draft.missed[region, draft.hub_of[anchor]]
    if not _accepts(climate, ledger, climate.fine * faults - gain):
        return False
    for anchor, hub in ((giver, giver), (taker, taker + anchors)):
        region = draft.region_of[terrain.anchors[anchor]]
        _add(
            draft.gains[region],
            draft.blocks[region],
            terrain.scores[draft.hub_of[anchor]],
            terrain.misses[draft.hub_of[anchor]],
            -1,
        )
        _add(draft.gains[region], draft.blocks[region], terrain.scores[hub], terrain.misses[hub], 1)
        draft.hub_of[anchor] = hub
    ledger.totals[SCORE] += gain
    ledger.totals[FAULTS] += faults
    return True


@compiled_lean
def _pin_change(terrain: Terrain, draft: Draft, place: int, target: int) -> int:
    change = 0
    for pin in range(len(terrain.pins)):
        one, other, together = terrain.pins[pin, 0], terrain.pins[pin, 1], terrain.pins[pin, 2]
        if one == place or other == place:
            mate = draft.region_of[one + other - place]
            change += int((mate == target) != together) - int((mate == draft.region_of[place]) != together)
    return change


@compiled_inline
def _strain(terrain: Terrain, climate: Climate, region: int, supply: float, owed: float) -> float:
    over = max(0.0, climate.levies[region, 0] + climate.spring * (supply - terrain.most_supply))
    under = max(0.0, climate.levies[region, 1] + climate.spring * (max(terrain.least_supply, owed) - supply))
    return float((over * over + under * under) / (2 * climate.spring))


@compiled_lean
def _stays_whole(terrain: Terrain, draft: Draft, ledger: Ledger, place: int) -> bool:
    """Whether the place's neighbors in its region still meet without it. A long way round counts as none."""
    region, seen, queue = draft.region_of[place], ledger.seen, ledger.queue
    sought = seen[-1] = seen[-1] + 2
    visited, missing = sought + 1, 0
    for near in terrain.neighbors[terrain.first_neighbor[place] : terrain.first_neighbor[place + 1]]:
        if draft.region_of[near] == region:
            seen[near], queue[0] = sought, near
            missing += 1
    seen[place] = seen[queue[0]] = visited
    head, tail = 0, 1
    while missing > 1 and head < min(tail, _MOST_VISITS):
        at = queue[head]
        head += 1
        for near in terrain.neighbors[terrain.first_neighbor[at] : terrain.first_neighbor[at + 1]]:
            if draft.region_of[near] == region and seen[near] != visited:
                missing -= seen[near] == sought
                seen[near], queue[tail] = visited, near
                tail += 1
    return missing <= 1


@compiled_lean
def _shift(terrain: Terrain, draft: Draft, place: int, region: int, sign: int) -> None:
    _add(
        draft.hauls[region],
        draft.missed[region],
        terrain.place_scores[place],
        terrain.place_misses[place],
        sign,
    )
    draft.supply[region] += sign * terrain.supply[place]
    draft.sizes[region] += sign
    anchor = terrain.anchor_at[place]
    if anchor >= 0:
        hub = draft.hub_of[anchor]
        _add(draft.gains[region], draft.blocks[region], terrain.scores[hub], terrain.misses[hub], sign)
        draft.fair_supply[region] += sign * terrain.fair_supply[anchor]
        for need in range(terrain.needs.shape[1]):
            draft.held[region, need] += sign * terrain.needs[anchor, need]


@compiled_lean
def _add(sums: Floats, counts: np.ndarray, scores: Floats, misses: np.ndarray, sign: int) -> None:
    for k in range(len(sums)):
        sums[k] += sign * scores[k]
    for k in range(len(sums)):
        counts[k] += np.int32(sign) * misses[k]


@compiled_inline
def _accepts(climate: Climate, ledger: Ledger, cost: float) -> bool:
    heat = cost / climate.temperature
    return heat <= 0 or (heat < 20 and _draw(ledger, 2**30) < 2**30 * math.exp(-heat))


@compiled_inline
def _draw(ledger: Ledger, below: int) -> int:
    """Knuth's 64-bit congruential generator: a stream of its own makes a run the same on any thread."""
    ledger.state[0] = ledger.state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.intp((ledger.state[0] >> np.uint64(32)) * np.uint64(below) >> np.uint64(32)))
