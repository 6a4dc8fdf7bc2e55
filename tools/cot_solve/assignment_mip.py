"""An assignment as a mixed-integer program on SCIP."""

import math
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, quicksum

from cot_solve.arrays import Numbers
from cot_solve.assignment import Assignment
from cot_solve.contiguity_cuts import ContiguityCuts
from cot_solve.progress import Progress
from cot_solve.scip import Choices, new_model, optimize


def solve_assignment(assignment: Assignment, progress: Progress, effort: int) -> float:
    """Offer the best map that beats the cutoff, in `effort` rounds of cuts. Returns a bound on the rest."""
    allowed = assignment.allowed
    fixed = allowed & (allowed.sum(axis=0) == 1)
    if np.array_equal(fixed, allowed):
        assignment.offer(allowed.argmax(axis=0), progress)
        return -math.inf
    model = new_model()
    choices = Choices(model, allowed, fixed)
    _add_one_region_each(model, choices)
    _add_shares(model, choices, assignment)
    _add_move_limit(model, choices, assignment)
    if assignment.problem.touching is not None:
        ContiguityCuts(choices, assignment.problem.touching, assignment.roots, effort).include(model)
    model.setObjective(choices.weighted(assignment.scores), "maximize")
    model.setParam("limits/totalnodes", 20 * effort)
    try:
        return _run(model, choices, assignment, progress)
    finally:
        model.free()


def _run(model: Any, choices: Choices, assignment: Assignment, progress: Progress) -> float:
    settled = float(assignment.scores[choices.fixed].sum())
    refused: list[Numbers] = []

    def offer_best(solved: Any, _event: Any) -> None:
        region_of = choices.values(solved, solved.getBestSol()).argmax(axis=0)
        if not assignment.offer(region_of, progress):
            refused.append(region_of)
        if refused or progress.settled:
            solved.interruptSolve()

    model.attachEventHandlerCallback(offer_best, [SCIP_EVENTTYPE.BESTSOLFOUND])
    while True:
        model.setObjlimit(progress.cutoff - settled)
        finished = optimize(model, progress.deadline)
        if not refused:
            return -math.inf if finished else float(model.getDualbound()) + settled
        # SCIP lets a share be missed by a millionth, and the check does not. Rule such maps out.
        model.freeTransform()
        while refused:
            taken = (refused.pop() == np.arange(len(choices.fixed))[:, None]) & ~choices.fixed
            model.addCons(choices.weighted(taken) <= int(taken.sum()) - 1)


def _add_one_region_each(model: Any, choices: Choices) -> None:
    for options in choices.by_place():
        model.addCons(quicksum(options) == 1)


def _add_shares(model: Any, choices: Choices, assignment: Assignment) -> None:
    supply = assignment.problem.supply
    for region, (allowed, fixed) in enumerate(zip(assignment.allowed, choices.fixed, strict=True)):
        own, possible = supply @ fixed, supply @ allowed
        if own < assignment.least_supply[region] or possible > assignment.most_supply:
            joining = choices.weighted(np.outer(np.arange(len(choices.fixed)) == region, supply))
            model.addCons(assignment.least_supply[region] - own <= (joining <= assignment.most_supply - own))


def _add_move_limit(model: Any, choices: Choices, assignment: Assignment) -> None:
    if assignment.problem.earlier_count:
        room = assignment.problem.most_moves - int(assignment.moved[choices.fixed].sum())
        model.addCons(choices.weighted(assignment.moved) <= room)
