"""A map of regions, with what is known about it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cot_common.record import Name, Record
from cot_common.settings import Settings
from cot_common.simulation import Policy, Simulation

Status = Literal["optimal", "feasible", "infeasible", "unknown", "given"]


class Region(Record):
    seat: Name
    places: list[Name] = Field(min_length=1)
    name: Name | None = Field(default=None, description="The region's own name in a given map.")


class Plan(Record):
    name: Name
    status: Status
    settings: Settings = Field(default_factory=Settings)
    objective: float | None = None
    bound: float | None = Field(default=None, description="Proven: no plan under these settings beats it.")
    gap: float | None = Field(default=None, description="(bound − objective) ÷ objective.")
    longest_minutes: float | None = None
    regions: list[Region] = []
    helicopters: list[Name] = Field(default=[], description="The places that base one.")
    reasons: list[str] = Field(default=[], description="Why there is no plan.")
    notes: list[str] = Field(default=[], description="Cautions that go with the plan.")
    network_hash: str | None = Field(default=None, description="Of the network that the plan was scored on.")
    allocation_policy: Policy = Field(default_factory=Policy, description="How cot-sim offers organs.")
    simulation: Simulation | None = None

    def region_numbers(self) -> dict[str, int]:
        """The position in `regions` of each place's region, by place id."""
        return {place: number for number, region in enumerate(self.regions) for place in region.places}

    @model_validator(mode="after")
    def _status_fits(self) -> Self:
        if bool(self.regions) == (self.status in ("infeasible", "unknown")):
            raise ValueError(
                f"regions: status {self.status!r} {'allows none' if self.regions else 'needs some'}"
            )
        return self
