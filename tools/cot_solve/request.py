"""From the options as typed to questions about a study, and names for their plans."""

import math
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from cot_common.errors import InputError, unknown_name
from cot_common.names import fold
from cot_common.network import Network
from cot_common.plan import Plan
from cot_common.settings import Settings
from cot_common.study import Study
from cot_solve.question import MOST_MINUTES, Question
from cot_solve.ranges import MOST_SCENARIOS, Scale

SCALES = {
    "max_minutes": Scale("--max-minutes", 0.001, MOST_MINUTES),
    "regions": Scale("--regions", 1, 1e5, whole=True),
    "helicopters": Scale("--helicopters", 0, 1e5, whole=True),
    "max_share": Scale("--max-share", 0.0001, 1, step=None),
    "min_share": Scale("--min-share", 0, 1, step=None),
    "min_equity": Scale("--min-equity", 0, 1, step=None),
    "max_moves": Scale("--max-moves", 0, 1e6, whole=True),
}
_LABELS = {
    "max_minutes": "min",
    "helicopters": "heli",
    "max_share": "max",
    "min_share": "min",
    "min_equity": "equity",
}
_BEYOND_THE_PAPER = ("by_organ", "require_center", "max_moves", "min_equity", "together", "apart", "keep")


@dataclass(frozen=True)
class Request:
    """`numbers` holds the values given for each of SCALES."""

    numbers: dict[str, list[float | None]]
    organs: list[str] = field(default_factory=list)
    minimize: str | None = None
    seats: list[str] = field(default_factory=list)
    seat_among: list[str] = field(default_factory=list)
    together: list[str] = field(default_factory=list)
    apart: list[str] = field(default_factory=list)
    require_center: list[str] = field(default_factory=list)
    contiguity: bool = True
    by_organ: bool = False
    keep: str | None = None
    moves_from: str | None = None
    formulation: str = "center-sets"
    listing: bool = True
    name: str | None = None

    def check(self) -> None:
        """Refuse what is wrong whatever the study."""
        given = {setting for setting, values in self.numbers.items() if values != [None]}
        sought = "max_minutes" if self.minimize == "minutes" else self.minimize
        if sought in given:
            raise InputError(
                f"--minimize {self.minimize} finds the value of {SCALES[sought].option}; give only one"
            )
        if self.keep and (self.minimize == "regions" or "max_moves" in given):
            raise InputError("--keep fixes the map, so --minimize regions and --max-moves do not go with it")
        if self.moves_from and "max_moves" not in given:
            raise InputError("--moves-from needs --max-moves")
        if self.name is not None and not self.name.strip():
            raise InputError("--name is empty")
        if math.prod(map(len, self.numbers.values())) > MOST_SCENARIOS:
            raise InputError(f"the lists and ranges combine into more than {MOST_SCENARIOS:,} plans")
        if min(share or 0 for share in self.numbers["min_share"]) > max(
            share or 1 for share in self.numbers["max_share"]
        ):
            raise InputError("--min-share is above --max-share")
        for setting in _BEYOND_THE_PAPER if self.formulation == "paper" else ():
            if setting in given or getattr(self, setting, None):
                raise InputError(f"the paper's formulation has no --{setting.replace('_', '-')}")

    def questions(self, study: Study) -> list[Question]:
        if self.name in {plan.name for plan in study.plans}:
            raise InputError(f"the study already has a plan called {self.name!r}; choose another --name")
        moves_from = None if self.numbers["max_moves"] == [None] else self.moves_from or "current"
        earlier = _plan_with_map(study, self.keep or moves_from)
        shared: dict[str, Any] = self._shared_settings(study.network) | {"moves_from": moves_from}
        questions = []
        for values in product(*self.numbers.values()):
            chosen: dict[str, Any] = dict(zip(self.numbers, values, strict=True))
            if self.keep and earlier and chosen["helicopters"] is None and self.minimize != "helicopters":
                chosen["helicopters"] = len(earlier.helicopters)
            one_limit = chosen["max_minutes"] is not None or self.minimize == "minutes"
            settings = Settings(**shared, **chosen, one_limit=one_limit)
            questions.append(
                Question(study.network, settings, earlier.regions if earlier else None, self.listing)
            )
        return questions

    def _shared_settings(self, network: Network) -> dict[str, Any]:
        seats, seat_among = _places(network, self.seats), _places(network, self.seat_among)
        strays = set(seats + seat_among) - {center.place for center in network.centers}
        if strays and self.formulation == "paper":
            stray = network.place_names()[min(strays)]
            raise InputError(f"in the paper's formulation a seat is a center, and {stray} is not")
        return {
            "organs": _organs(network, self.organs) or [organ.name for organ in network.organs],
            "require_center": _organs(network, self.require_center),
            "seats": seats,
            "seat_among": seat_among,
            "together": [_group(network, "--together", text) for text in self.together],
            "apart": [_group(network, "--apart", text) for text in self.apart],
            "contiguity": self.contiguity and not self.keep,
            "by_organ": self.by_organ,
            "minimize": self.minimize,
            "keep": self.keep,
            "formulation": self.formulation,
        }

    def name_for(self, plan: Plan, network: Network) -> str:
        """`liver-6`, `314min-8`, `heart-8-5heli`; in a sweep, with whatever else varies."""
        settings, varied = (
            plan.settings,
            [setting for setting, values in self.numbers.items() if len(values) > 1],
        )
        parts, shown = [self.name], varied
        if self.name is None:
            organs = "+".join(settings.organs) if len(settings.organs) < max(2, len(network.organs)) else None
            parts = [
                settings.keep,
                organs or (None if settings.one_limit and settings.max_minutes is not None else "all"),
            ]
            usual = {
                "max_minutes": settings.one_limit,
                "regions": not settings.keep,
                "helicopters": settings.helicopters,
            }
            shown = [
                setting
                for setting in SCALES
                if setting in varied or usual.get(setting, setting == "max_moves")
            ]
        parts += [
            _label(setting, value) for setting in shown if (value := getattr(settings, setting)) is not None
        ]
        return "-".join(filter(None, parts)) or "plan"

    def options(self) -> dict[str, Any]:
        """For the study's record of steps."""
        given = {setting: values for setting, values in self.numbers.items() if values != [None]}
        defaults = vars(Request({}))
        return given | {
            key: value for key, value in vars(self).items() if key != "numbers" and value != defaults[key]
        }


def _label(setting: str, value: float) -> str:
    if setting in ("max_share", "min_share", "min_equity"):
        return f"{_LABELS[setting]}{value * 100:g}"
    return f"{round(value, 1):g}{'moves' if setting == 'max_moves' else _LABELS.get(setting, '')}"


def _plan_with_map(study: Study, name: str | None) -> Plan | None:
    if name is None:
        return None
    plan = study.plan_named(name)
    if not plan.regions:
        raise InputError(f"plan {name!r} has no map: its status is {plan.status}")
    return plan


def _organs(network: Network, texts: list[str]) -> list[str]:
    """In the network's order, so that the order of the options changes nothing."""
    names, chosen = [organ.name for organ in network.organs], set()
    for text in _split(texts, set(names)):
        matches = [text] if text in names else [name for name in names if fold(name) == fold(text)]
        if len(matches) != 1:
            raise unknown_name("organ", text, names)
        chosen.add(matches[0])
    return [name for name in names if name in chosen]


def _split(texts: list[str], whole: set[str]) -> list[str]:
    return [part.strip() for text in texts for part in ([text] if text in whole else text.split(","))]


def _group(network: Network, option: str, text: str) -> list[str]:
    if len(group := _places(network, [text])) < 2:
        raise InputError(f"{option} {text}: name two or more places, with commas between")
    return group


def _places(network: Network, texts: list[str]) -> list[str]:
    names = network.place_names()
    return list(dict.fromkeys(_place(names, text) for text in _split(texts, {*names, *names.values()})))


def _place(names: dict[str, str], text: str) -> str:
    """By id, or by name in any spelling that leaves no doubt."""
    if text in names:
        return text
    wanted = fold(text)
    matches = [place for place, name in names.items() if name == text] or [
        place
        for place, name in names.items()
        if wanted and (wanted == fold(name) or wanted.lstrip("0") == fold(place).lstrip("0"))
    ]
    if len(matches) > 1:
        raise InputError(f"{text!r} could be any of the places {', '.join(matches)}; give its id")
    if not matches:
        raise unknown_name("place", text, names.values())
    return matches[0]
