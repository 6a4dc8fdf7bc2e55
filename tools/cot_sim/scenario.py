"""A network and the options, as the arrays that every replication shares."""

from dataclasses import dataclass, replace

import numpy as np

from cot_common.errors import InputError
from cot_common.network import Network
from cot_common.plan import Plan
from cot_common.simulation import Policy
from cot_common.travel import Floats
from cot_sim.donors import DonorMix, Ints
from cot_sim.geography import Geography
from cot_sim.options import MINUTES_A_YEAR, Options, PatientOptions

# In one replication. Each holds its organs and patients in memory.
MOST_ORGANS = 2_000_000
MOST_PATIENTS = 10_000_000

# Assumed deaths for each patient-year on the list.
DEATH_RATES = {"kidney": 0.05, "liver": 0.12, "heart": 0.1}
OTHER_DEATH_RATE = 0.1


@dataclass(frozen=True)
class Scenario:
    """Places and kinds of organ are numbered as in the network, and centers in the order of their places.

    `waiting` runs over kind and center. `options` has every default filled in.
    """

    options: Options
    place_ids: list[str]
    kinds: list[str]
    center_places: Ints
    waiting: Floats
    limits: list[float]
    donors: DonorMix
    geography: Geography

    @classmethod
    def of(cls, network: Network, options: Options) -> "Scenario":
        _require_supply(network, options)
        ids, kinds = [place.id for place in network.places], [organ.name for organ in network.organs]
        numbers = network.place_numbers()
        center_places = sorted({numbers[center.place] for center in network.centers})
        column = {ids[place]: number for number, place in enumerate(center_places)}
        waiting = np.zeros((len(kinds), len(column)))
        for center in network.centers:
            waiting[kinds.index(center.organ), column[center.place]] = center.waiting
        if options.pooled_lists:
            waiting[:] = waiting.sum(axis=0)
        donors = DonorMix.of(network)
        shares = {organ.name: organ.emergency_share for organ in network.organs}
        options = replace(options, emergency_share=shares | options.emergency_share)
        if options.patients:
            patients = _with_default_rates(options, options.patients, donors, waiting.sum(axis=1))
            options = replace(options, patients=patients)
        return cls(
            options=options,
            place_ids=ids,
            kinds=kinds,
            center_places=np.array(center_places),
            waiting=waiting,
            limits=[organ.limit_minutes for organ in network.organs],
            donors=donors,
            geography=Geography.of(network, list(column), options),
        )

    @property
    def center_ids(self) -> list[str]:
        return [self.place_ids[place] for place in self.center_places]


@dataclass(frozen=True)
class Layout:
    """A plan by place number."""

    name: str
    policy: Policy
    seats: list[str]
    region_of: Ints
    helicopters: list[int]

    @classmethod
    def of(cls, network: Network, plan: Plan) -> "Layout":
        numbers, regions = network.place_numbers(), plan.region_numbers()
        return cls(
            name=plan.name,
            policy=plan.allocation_policy,
            seats=[region.seat for region in plan.regions],
            region_of=np.array([regions[place.id] for place in network.places]),
            helicopters=[numbers[place] for place in plan.helicopters],
        )


def _require_supply(network: Network, options: Options) -> None:
    supply = sum(place.supply for place in network.places)
    if not supply:
        raise InputError("there is nothing to simulate: every place's supply is 0")
    if not (yearly := supply * sum(organ.supply_share for organ in network.organs)):
        raise InputError("there is nothing to simulate: every organ's supply_share is 0")
    if (organs := yearly * options.end / MINUTES_A_YEAR) > MOST_ORGANS:
        raise InputError(
            f"a supply of {yearly:,.0f} a year makes {organs:,.0f} organs in one replication, past the limit "
            f"of {MOST_ORGANS:,}; check the supply, or lower --days"
        )


def _with_default_rates(
    options: Options, patients: PatientOptions, donors: DonorMix, waiting: Floats
) -> PatientOptions:
    """By default as many patients join as would keep the national list at its length."""
    listings, death_rates = {}, {}
    for kind, (name, emergency_share) in enumerate(options.emergency_share.items()):
        death_rates[name] = patients.death_rate.get(name, DEATH_RATES.get(name.lower(), OTHER_DEATH_RATE))
        steady = float(donors.yearly_organs[kind] * (1 - emergency_share) + death_rates[name] * waiting[kind])
        if waiting[kind]:
            listings[name] = patients.listings.get(name, float(f"{steady:.6g}"))
        elif name in patients.listings:
            raise InputError(f"--listings {name}: no center has a {name} list for them to join")
    if (count := waiting.sum() + sum(listings.values()) * options.end / MINUTES_A_YEAR) > MOST_PATIENTS:
        raise InputError(
            f"--patients would follow {count:,.0f} patients in one replication, past the limit of "
            f"{MOST_PATIENTS:,}; check the centers' waiting and --listings, or lower --days"
        )
    return replace(patients, listings=listings, death_rate=death_rates)
