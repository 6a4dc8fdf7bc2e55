"""Run the benchmarks named, or all but the slow `paper`. Exits with 1 if a target is missed."""

import importlib
import sys

from benchmarks.measure import SHARED

USUAL = ("reference", "scale", "simulation", "study_io")
ON_REQUEST = ("paper",)
NEED_SHARED = {"reference", "scale", "paper"}


def main() -> int:
    names, missed = sys.argv[1:] or USUAL, []
    if unknown := set(names) - {*USUAL, *ON_REQUEST}:
        sys.exit(f"no benchmark is called {min(unknown)}; there are: {', '.join(USUAL + ON_REQUEST)}")
    for name in names:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}\n", flush=True)
        if name in NEED_SHARED and not SHARED.is_dir():
            print("skipped: the reference data in ../shared is absent")
        elif not module.main():
            missed.append(name)
    print(
        f"\nTargets missed in: {', '.join(missed)}" if missed else "\nEvery target that was measured is met."
    )
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
