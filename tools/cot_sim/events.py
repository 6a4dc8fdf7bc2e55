"""The event loop, on Ciw: donors arrive with a batch of organs, and each organ is served by its trip.

Ciw looks at every node and every customer at each event, so there is one node, and patients stay outside.
Its global randomness only orders organs that arrive at the same moment, which changes no result.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from math import inf
from typing import Any, Self

import ciw
import numpy as np

from cot_common.travel import Floats
from cot_sim.donors import Ints


class _Asked(ciw.dists.Distribution):  # type: ignore[misc]
    """A distribution whose values come from a function of the time."""

    def __init__(self, answer: Callable[[float], float]) -> None:
        self._answer = answer

    def sample(self, t: float, ind: Any = None) -> float:
        return self._answer(t)

    def __deepcopy__(self, _copied: Any) -> Self:
        """Ciw copies distributions, which would part this one from the state behind it."""
        return self


class _Hospital(ciw.ExitNode):  # type: ignore[misc]
    """Notes when each organ arrives and lets it go, where Ciw's exit would hold them all."""

    def __init__(self) -> None:
        super().__init__()
        self.arrivals: dict[int, float] = {}

    def accept(self, organ: Any, completed: bool = True) -> None:
        self.number_of_individuals += 1
        self.arrivals[organ.id_number] = organ.data_records[0].exit_date


def run_events(times: Floats, sizes: Ints, dispatch: Callable[[float], float]) -> Floats:
    """Run until the last organ has arrived, and return the minute at which each did.

    Donors come at `times` with `sizes` organs. `dispatch` is called with the time for each organ in turn,
    and returns the minutes of its trip.
    """
    gaps: Iterator[float] = chain(np.diff(times, prepend=0).tolist(), [inf])
    batches: Iterator[int] = iter(sizes.tolist())
    network = ciw.create_network(
        arrival_distributions=[_Asked(lambda _now: next(gaps))],
        batching_distributions=[_Asked(lambda _now: next(batches))],
        service_distributions=[_Asked(dispatch)],
        number_of_servers=[inf],
        routing=ciw.routing.NetworkRouting([ciw.routing.Leave()]),
    )
    simulation = ciw.Simulation(network, exit_node_class=_Hospital)
    simulation.simulate_until_max_time(inf)
    arrivals = simulation.nodes[-1].arrivals
    return np.array([arrivals[number + 1] for number in range(sizes.sum())], dtype=float)
