"""Every replication of every plan, and the results that they add up to."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, BinaryIO

from cot_common.executor import Executor
from cot_common.network import Network
from cot_common.output import stderr_is_terminal
from cot_common.plan import Plan
from cot_common.provenance import network_hash
from cot_common.simulation import TIERS, Difference, Metrics, Simulation
from cot_sim.assumptions import assumptions
from cot_sim.estimates import paired_differences, summarize
from cot_sim.options import Options
from cot_sim.replication import replicate
from cot_sim.scenario import Layout, Scenario
from cot_sim.tally import Tally, tally
from cot_sim.trace import trace_lines


class Experiment:
    """The first plan is the baseline. Plans run in order, so an interrupt leaves the early ones whole."""

    def __init__(self, network: Network, plans: Sequence[Plan], options: Options) -> None:
        self._network = network
        self._scenario = Scenario.of(network, options)
        self._layouts = [Layout.of(network, plan) for plan in plans]
        self._tallies: list[dict[int, Tally]] = [{} for _ in plans]

    @property
    def settings(self) -> dict[str, Any]:
        options = self._scenario.options
        return asdict(options) | {"helicopter_rule": options.helicopter_rule.value}

    def run(self, executor: Executor, trace: BinaryIO | None = None) -> None:
        from tqdm import tqdm

        replications = range(self._scenario.options.replications)
        tasks = [(plan, replication) for plan in range(len(self._layouts)) for replication in replications]
        finished = executor.run(partial(_run_one, self._scenario, self._layouts, trace is not None), tasks)
        # Its monitor is a thread, and the workers are forked.
        tqdm.monitor_interval = 0
        quiet = not stderr_is_terminal()
        early: dict[int, bytes] = {}
        written = 0
        with tqdm(total=len(tasks), desc="cot-sim", unit=" runs", leave=False, disable=quiet) as progress:
            for index, (counted, early[index]) in finished:
                plan, replication = tasks[index]
                self._tallies[plan][replication] = counted
                while trace and written in early:
                    trace.write(early.pop(written))
                    written += 1
                progress.update()

    def results(self) -> dict[str, Simulation]:
        """By name, for the plans whose replications have all finished, if the baseline's have."""
        replications = self._scenario.options.replications
        whole = {
            plan: [tallies[replication] for replication in range(replications)]
            for plan, tallies in enumerate(self._tallies)
            if len(tallies) == len(self._tallies[0]) == replications
        }
        digest = network_hash(self._network)
        return {
            self._layouts[plan].name: Simulation(
                settings=self.settings,
                policy=self._layouts[plan].policy,
                difference=self._difference(tallies, whole[0]) if plan else None,
                assumptions=assumptions(self._network, self._scenario, self._layouts[plan]),
                network_hash=digest,
                **_estimates(tallies, self._groups | {"by_region": self._layouts[plan].seats}),
            )
            for plan, tallies in whole.items()
        }

    @property
    def _groups(self) -> dict[str, Sequence[str]]:
        """The breakdowns that all plans share."""
        return {"by_organ": self._scenario.kinds, "by_tier": TIERS, "by_place": self._scenario.center_ids}

    def _difference(self, tallies: list[Tally], baseline: list[Tally]) -> Difference:
        paired = [
            {part: paired_differences(ours[part], theirs[part]) for part in ("overall", *self._groups)}
            for ours, theirs in zip(tallies, baseline, strict=True)
        ]
        return Difference(baseline=self._layouts[0].name, **_estimates(paired, self._groups))


def _estimates(tallies: list[Tally], groups: dict[str, Sequence[str]]) -> dict[str, Any]:
    def of(part: str, names: Sequence[str]) -> dict[str, Metrics]:
        return summarize([each[part] for each in tallies], names)

    return {"metrics": of("overall", ["all"])["all"], **{part: of(part, groups[part]) for part in groups}}


def _run_one(
    scenario: Scenario, layouts: list[Layout], traced: bool, task: tuple[int, int]
) -> tuple[Tally, bytes]:
    layout, replication = layouts[task[0]], task[1]
    history = replicate(scenario, layout, replication)
    lines = trace_lines(scenario, layout, replication, history) if traced else b""
    return tally(scenario, layout, history), lines
