"""The limits past which an unattended run should call for a person."""

from collections.abc import Iterator
from dataclasses import dataclass

from cot_common.errors import InputError
from cot_common.names import counted
from cot_report.changes import Changes
from cot_report.comparison import Comparison


@dataclass(frozen=True)
class Thresholds:
    behind_percent: float | None = None
    moved: int | None = None
    changed: bool = False

    def crossed(self, comparison: Comparison, changes: Changes | None) -> list[str]:
        """A sentence for each. One that cannot be checked is an error: silence would read as all clear."""
        found = [] if self.behind_percent is None else list(_behind(comparison, self.behind_percent))
        if changes is None:
            if self.moved is not None or self.changed:
                option = "--fail-if-changed" if self.changed else "--fail-if-moved"
                raise InputError(f"{option} needs an earlier study: name it with --compare")
            return found
        if self.moved is not None:
            if not changes.moved:
                raise InputError("--fail-if-moved needs a plan that is also in the earlier study")
            found += [
                f"{name} moves {counted(count, 'place')} since the earlier study, more than {self.moved}."
                for name, count in changes.moved.items()
                if count > self.moved
            ]
        if self.changed and any(changes.parts().values()):
            found.append("The study differs from the earlier one.")
        return found


def _behind(comparison: Comparison, most_percent: float) -> Iterator[str]:
    baseline = comparison.baseline
    others = [plan for plan in comparison.maps if plan is not baseline]
    if baseline is None or not others:
        raise InputError(
            "--fail-if-behind needs two plans with maps: the baseline, and one to compare it with"
        )
    best = max(others, key=comparison.flow)
    flow = comparison.flow(best)
    behind = 100 * (flow - comparison.flow(baseline)) / flow if flow else 0
    if behind > most_percent + 1e-9:
        yield f"{baseline.name} is {behind:.2f}% behind {best.name} in flow, more than {most_percent:g}%."
