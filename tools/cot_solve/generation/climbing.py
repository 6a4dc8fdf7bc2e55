"""Find valuable center sets by local search. Quick, and proves nothing."""

import numpy as np

from cot_solve.arrays import Flags, Floats, Numbers
from cot_solve.generation.jit import compiled, compiled_lean
from cot_solve.generation.pricing import Pricing, add_hub, broken_rules, set_value

_SWAPS_TRIED = 60


@compiled
def climb(pricing: Pricing, starts: Flags, kicks: int, most_gains: int, seed: int) -> Floats:
    """Shake each row of hubs `kicks` times and improve it up to `most_gains` times. Returns the values."""
    np.random.seed(seed)
    hubs, items = pricing.scores.shape
    values = np.empty(len(starts))
    totals, blocked, net = np.zeros(items), np.zeros(items, np.intp), np.zeros(items)
    counted, trial = np.zeros(hubs, np.bool_), np.zeros(hubs, np.bool_)
    for row in range(len(starts)):
        chosen = starts[row]
        for _ in range(kicks):
            _toggle(pricing, chosen, _nearby_hub(pricing, chosen))
        value = _value(pricing, chosen, counted, totals, blocked, net)
        hub, failures, gains = np.random.randint(hubs), 0, 0
        while failures < hubs + _SWAPS_TRIED and gains < most_gains:
            failures += 1
            for other in range(hubs):
                trial[other] = chosen[other]
            if failures <= hubs:
                hub = (hub + 1) % hubs
                if not _is_near(pricing, chosen, hub):
                    continue
                _toggle(pricing, trial, hub)
            else:
                _toggle(pricing, trial, _nearby_hub(pricing, chosen))
                _toggle(pricing, trial, _nearby_hub(pricing, chosen))
            tried = _value(pricing, trial, counted, totals, blocked, net)
            if tried > value + 1e-7 * (1 + abs(tried)):
                value, failures, gains = tried, 0, gains + 1
                for other in range(hubs):
                    chosen[other] = trial[other]
        values[row] = value
    return values


@compiled_lean
def _value(
    pricing: Pricing, chosen: Flags, counted: Flags, totals: Floats, blocked: Numbers, net: Floats
) -> float:
    """`totals` and `blocked` hold the hubs in `counted`, and are brought up to date."""
    broken = broken_rules(pricing, chosen, chosen)
    if broken:
        return -1e15 * broken
    for hub in range(len(chosen)):
        if chosen[hub] != counted[hub]:
            add_hub(pricing, hub, 1 if chosen[hub] else -1, totals, blocked)
            counted[hub] = chosen[hub]
    return max(set_value(pricing, chosen, totals, blocked, net), -1e14)


@compiled_lean
def _is_near(pricing: Pricing, chosen: Flags, hub: int) -> bool:
    """Whether the hub could join at the cost of few others."""
    clashes = size = 0
    for other in range(len(chosen)):
        size += chosen[other]
        clashes += chosen[other] & ~pricing.compatible[hub, other]
    return bool(pricing.compatible[hub, hub]) and clashes <= 1 + size // 4


@compiled_lean
def _nearby_hub(pricing: Pricing, chosen: Flags) -> int:
    for _ in range(50):
        hub = np.random.randint(len(chosen))
        if _is_near(pricing, chosen, hub):
            break
    return hub


@compiled_lean
def _toggle(pricing: Pricing, chosen: Flags, hub: int) -> None:
    """Drop a hub, or add it and drop those that it clashes with. Places pinned to it go along."""
    joining = not chosen[hub]
    _switch(pricing, chosen, hub, joining)
    anchor = pricing.hub_anchor[hub]
    for group in pricing.together:
        if group[anchor]:
            for other in range(len(chosen)):
                mate = pricing.hub_anchor[other]
                if group[mate] and mate != anchor and (other == mate or not joining):
                    _switch(pricing, chosen, other, joining)


@compiled_lean
def _switch(pricing: Pricing, chosen: Flags, hub: int, joining: bool) -> None:
    if joining and pricing.compatible[hub, hub]:
        for other in range(len(chosen)):
            chosen[other] &= pricing.compatible[hub, other]
    chosen[hub] = joining and pricing.compatible[hub, hub]
