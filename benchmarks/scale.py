"""Large networks, and the large-scale method where the optimum is known."""

import os
import tempfile

from tabulate import tabulate

from benchmarks.reference import reference_rows, run_solve

COUNTIES = "--max-minutes 1200 --regions 11 --max-share 0.15 --min-share 0.04"
MOST_MB = 4096


def _large(
    title: str, data: str, arguments: str, seconds: int, most_gap: float | None, least: float = 0
) -> list[object]:
    plan, run = run_solve(data, f"{arguments} --time-limit {seconds}")
    met = (
        bool(plan["regions"]) and plan["objective"] >= least and (most_gap is None or plan["gap"] <= most_gap)
    )
    met &= run.seconds <= seconds and run.peak_mb <= MOST_MB
    gap = plan["gap"] and plan["gap"] * 100
    return [
        title,
        plan["status"],
        plan["objective"],
        plan["bound"],
        gap,
        run.seconds,
        run.peak_mb,
        seconds,
        met,
    ]


def _without_listing(row: dict[str, str]) -> list[object]:
    plan, run = run_solve(row["data"], f"{row['arguments']} --no-listing")
    optimum, objective, bound = float(row["objective"]), plan["objective"] or 0, plan["bound"] or 0
    met = objective >= 0.995 * optimum and bound >= optimum - 1e-3
    return [
        row["case"],
        plan["status"],
        round(100 * (1 - objective / optimum), 4) + 0,
        run.seconds,
        run.peak_mb,
        met,
    ]


def main() -> bool:
    lines = [_large("districts", "turkey-districts", "--organ liver --regions 6", 60, 0.001, 11160.83)]
    # An empty cache, so that the first run pays for compiling, as a user's does.
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        lines.append(_large("counties, first run", "us-counties", COUNTIES, 60, None))
        lines.append(_large("counties", "us-counties", COUNTIES, 300, 0.05))
        known = [_without_listing(row) for row in reference_rows() if row["status"] == "optimal"]
        del os.environ["NUMBA_CACHE_DIR"]
    headers = ["case", "status", "objective", "bound", "gap %", "seconds", "peak MB", "limit s", "met"]
    print(tabulate(lines, headers, floatfmt=("", "", ".2f", ".2f", ".2f", ".1f", ".0f")), end="\n\n")
    headers = ["--no-listing", "status", "below optimum %", "seconds", "peak MB", "met"]
    print(tabulate(known, headers, floatfmt=("", "", ".2f", ".1f", ".0f")))
    return all(line[-1] for line in lines + known)
