"""What a planner asks of the solver."""

from dataclasses import dataclass, replace
from typing import Any

from cot_common.network import Network
from cot_common.plan import Region
from cot_common.settings import Settings

MOST_MINUTES = 1e6


@dataclass(frozen=True)
class Question:
    """`earlier` is the map that is kept, or that moves are counted from.

    `listing` and `generation` allow the two ways to get center sets.
    """

    network: Network
    settings: Settings
    earlier: list[Region] | None = None
    listing: bool = True
    generation: bool = True

    def changed(self, **settings: Any) -> "Question":
        return replace(self, settings=self.settings.model_copy(update=settings))
