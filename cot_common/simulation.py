"""What cot-sim adds to a plan."""

from typing import Any

from pydantic import Field

from cot_common.record import Name, Record


class Estimate(Record):
    """A mean over replications, with the half-width of its 95% confidence interval."""

    mean: float | None = Field(description="Null where no replication gave a value.")
    half_width: float | None = Field(default=None, description="Null with fewer than two values.")


Metrics = dict[str, Estimate]


class Difference(Record):
    """This plan less the baseline, paired by replication: both met the same donors."""

    baseline: Name
    metrics: Metrics


class Simulation(Record):
    settings: dict[str, Any] = Field(default={}, description="Equal settings make results comparable.")
    metrics: Metrics
    by_organ: dict[str, Metrics] = {}
    by_region: dict[str, Metrics] = Field(default={}, description="By the seat of the donor's region.")
    by_tier: dict[str, Metrics] = {}
    difference: Difference | None = None
    assumptions: list[str] = Field(default=[], description="What the results rest on, a sentence each.")
    network_hash: str | None = Field(default=None, description="Of the network that was simulated.")
