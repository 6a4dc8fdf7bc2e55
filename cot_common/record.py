"""The base of every part of a study."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Far above any real count or time, and low enough that sums and products keep their precision.
LARGEST_AMOUNT = 1e9

Name = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]
Fraction = Annotated[float, Field(ge=0, le=1)]


class Record(BaseModel):
    """Strictly typed, and keeps the keys that a user's script added."""

    model_config = ConfigDict(extra="allow", strict=True, allow_inf_nan=False, defer_build=True)
