"""The paper's experiments, as the commands that a user would type."""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from cot_common.output import write_result
from replication import published
from replication.pipeline import pipe

# Adana, Ankara, Antalya, İstanbul and İzmir; then Diyarbakır, Erzurum, Gaziantep and Malatya.
_HEART_SEATS = "--seat 01 --seat 06 --seat 07 --seat 34 --seat 35"
_EASTERN_SEAT = "--seat-among 21 --seat-among 25 --seat-among 27 --seat-among 44"

ROAD = {
    "current-1": "--keep current --minimize minutes",
    "instance-1": "--organ heart --minimize regions",
    "instance-2": "--organ liver --minimize regions",
    "instance-3": "--organ kidney --minimize regions",
    "instance-4": "--regions 8 --minimize minutes",
    "instance-5": "--regions 6 --minimize minutes",
    "instance-6": "--regions 4 --minimize minutes",
}
AIR = {
    "current-2": "--keep current --organ heart --minimize helicopters",
    "instance-7": f"--organ heart --regions 6 {_HEART_SEATS} {_EASTERN_SEAT} --minimize helicopters",
    "instance-8": f"--organ heart --regions 8 {_HEART_SEATS} --minimize helicopters",
    "instance-9": "--organ liver --regions 5 --minimize helicopters",
    "instance-10": "--organ kidney --regions 3 --minimize helicopters",
}
SIMULATE = "cot-sim --pooled-lists --helicopter-rule donor"
SECONDS_A_SOLVE = 120
# Each file, with the study and the plan that it draws.
FIGURES = {"figure-5.svg": ("road", "instance-4"), "figure-6.svg": ("shares-40-2", "cot-e-40-2")}

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Outcome:
    """A finished study's plans by name, and cot-report's tables of it."""

    plans: dict[str, dict[str, Any]]
    tables: dict[str, Rows]

    def rows(self, table: str, plan: str) -> Rows:
        return [row for row in self.tables.get(table, []) if row["plan"] == plan]

    def figure(self, plan: str, key: str, table: str = "plans") -> Any:
        """None where the plan has no such figure."""
        return next((row.get(key) for row in self.rows(table, plan)), None)


def share_cases(most: int, least: int) -> dict[str, str]:
    rules = f"--regions 8 --max-share {most / 100:g} --min-share {least / 100:g}"
    return {f"cot-{most}-{least}": f"--organ kidney {rules}", f"cot-e-{most}-{least}": rules}


def _solves(cases: dict[str, str]) -> list[str]:
    return [
        f"cot-solve {options} --name {name} --time-limit {SECONDS_A_SOLVE}" for name, options in cases.items()
    ]


def pipelines(shares: Iterable[tuple[int, int]] = published.TABLE_11) -> dict[str, list[str]]:
    """By the name of the study that each makes, the slowest first."""
    simulated = {"air": [*_solves(AIR), SIMULATE], "road": [*_solves(ROAD), SIMULATE]}
    return simulated | {f"shares-{most}-{least}": _solves(share_cases(most, least)) for most, least in shares}


def run_all(network: bytes, commands: dict[str, list[str]], folder: Path) -> dict[str, Outcome]:
    """Run the pipelines side by side, and leave their studies and the figures in `folder`."""

    def run(name: str) -> Outcome:
        study = pipe(network, *commands[name])
        write_result(study, folder / f"{name}.json")
        plans = {plan["name"]: plan for plan in orjson.loads(study)["plans"]}
        for file, (source, plan) in FIGURES.items():
            if source == name:
                _draw(study, plans[plan], folder / file)
        # Table 12 sets COT-E against COT.
        base = name.replace("shares", "cot")
        baseline = f" --baseline {base}" if plans.get(base, {}).get("regions") else ""
        return Outcome(plans, orjson.loads(pipe(study, f"cot-report --format json{baseline}"))["tables"])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(commands, pool.map(run, commands), strict=True))


def _draw(study: bytes, plan: dict[str, Any], path: Path) -> None:
    # A map from an earlier run must not pass for this one's.
    path.unlink(missing_ok=True)
    if plan["regions"]:
        # As its own baseline, the plan shows no moved places, like the paper's figures.
        write_result(
            pipe(study, f"cot-report --format svg --plan {plan['name']} --baseline {plan['name']}"), path
        )
