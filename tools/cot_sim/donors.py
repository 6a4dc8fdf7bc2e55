"""The stream of donors, and the organs that they give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cot_common.network import Network
from cot_common.travel import Floats
from cot_sim.options import MINUTES_A_YEAR

Ints = NDArray[np.intp]

_BLOCK = 1024


class Organ(NamedTuple):
    """A donated organ, with all its luck drawn beforehand so that every plan meets the same.

    `depths` says, by center, how far down that list the first patient who matches it stands.
    """

    number: int
    place: int
    kind: int
    blood_draw: float
    emergency_draw: float
    depths: Sequence[float]


@dataclass(frozen=True)
class DonorMix:
    """A row for each kind of donor: the organs of each kind that one gives, and how many come a year."""

    gifts: Ints
    yearly: Floats
    place_shares: Floats

    @classmethod
    def of(cls, network: Network) -> "DonorMix":
        """Donors of several organs come by their weights, and donors of one organ make up the rest.

        Where the weights would give more of an organ than its share, all of the former become rarer.
        """
        supply = np.array([place.supply for place in network.places], dtype=float)
        wanted = supply.sum() * np.array([organ.supply_share for organ in network.organs])
        gifts = np.array(
            [[donor.organs.get(organ.name, 0) for organ in network.organs] for donor in network.donors], int
        ).reshape(-1, len(wanted)) * (wanted > 0)
        weights = np.array([donor.weight for donor in network.donors], dtype=float)
        several = (gifts.sum(axis=1) > 1) & (weights > 0)
        yearly = weights[several]
        if several.any():
            given = yearly @ gifts[several]
            fitted = wanted.sum() / (weights @ gifts).sum()
            yearly = yearly * min(fitted, (wanted[given > 0] / given[given > 0]).min())
        rest = np.maximum(0, wanted - yearly @ gifts[several])
        return cls(
            gifts=np.vstack([gifts[several], np.eye(len(wanted), dtype=int)]),
            yearly=np.concatenate([yearly, rest]),
            place_shares=supply / supply.sum(),
        )

    @property
    def yearly_organs(self) -> Floats:
        return self.yearly @ self.gifts


@dataclass(frozen=True)
class Donations:
    """`times` and `sizes` run over donors, in order of arrival; the rest run over their organs."""

    times: Floats
    sizes: Ints
    donor: Ints
    place: Ints
    kind: Ints
    blood_draw: Floats
    emergency_draw: Floats

    @classmethod
    def draw(cls, mix: DonorMix, minutes: float, random: np.random.Generator) -> "Donations":
        """A Poisson stream: a Poisson number of donors, at uniform times."""
        count = random.poisson(mix.yearly.sum() * minutes / MINUTES_A_YEAR)
        times = np.sort(random.uniform(0, minutes, count))
        places = random.choice(len(mix.place_shares), count, p=mix.place_shares)
        gifts = mix.gifts[random.choice(len(mix.yearly), count, p=mix.yearly / mix.yearly.sum())]
        donor, kind = (np.repeat(index, gifts[gifts > 0]) for index in np.nonzero(gifts))
        blood = random.random(count)[donor]
        return cls(times, gifts.sum(axis=1), donor, places[donor], kind, blood, random.random(len(donor)))

    def organs(self, centers: int, match_probability: float, random: np.random.Generator) -> Iterator[Organ]:
        """A depth is below n with probability 1 − (1 − x)^n, the chance of a match among n patients."""
        mean_depth = 0 if match_probability == 1 else min(-1 / np.log1p(-match_probability), 1e300)
        count = len(self.donor)
        columns = (self.place, self.kind, self.blood_draw, self.emergency_draw)
        depths = _exponential_rows(mean_depth, count, centers, random)
        return map(Organ._make, zip(range(count), *(each.tolist() for each in columns), depths, strict=True))


def _exponential_rows(mean: float, rows: int, width: int, random: np.random.Generator) -> Iterator[Any]:
    """Views, because a search reads few of a row's values and a list would make a float of each."""
    for first in range(0, rows, _BLOCK):
        block = random.exponential(mean, min(_BLOCK, rows - first) * width).data
        for start in range(0, len(block), width):
            yield block[start : start + width]
