import numpy as np
import pytest

from cot_sim.living_lists import LivingLists
from cot_sim.patients import Patients
from tests.sim.cases import organ

ANTIGENS = [set(), {"A"}, {"B"}, {"A", "B"}]


@pytest.mark.parametrize("seed", range(20))
def test_searches_agree_with_reading_every_patient(seed):
    random, count = np.random.default_rng(seed), 400
    listed = np.sort(random.uniform(-50, 100, count))
    patients = Patients(
        kind=random.integers(2, size=count),
        center=random.integers(3, size=count),
        emergency=random.random(count) < 0.1,
        listed=listed,
        dies=np.maximum(listed, 0) + random.exponential(40, count),
        blood=random.integers(4, size=count),
    )
    lists, taken, found = LivingLists(patients, 3, [0.25, 0.5, 0.75]), set(), 0
    for now in np.sort(random.uniform(0, 100, 120)):
        kind, blood = random.integers(2), random.integers(4)
        given = organ(0, random.exponential(5, 3), kind=kind, blood_draw=blood / 4 + 0.1)
        suited = [
            p
            for p in range(count)
            if listed[p] <= now < patients.dies[p] and p not in taken and patients.kind[p] == kind
            if ANTIGENS[blood] <= ANTIGENS[patients.blood[p]]
        ]
        assert list(lists.emergencies(given, now)) == [
            (patients.center[p], p) for p in suited if patients.emergency[p]
        ]
        ranked = sorted(suited, key=lambda p: (patients.blood[p] != blood, listed[p]))
        centers = random.permutation(3)[: random.integers(1, 4)].tolist()
        matching = set()
        for center in centers:
            queue = [p for p in ranked if patients.center[p] == center and not patients.emergency[p]]
            matching.update(queue[int(given.depths[center]) :][:1])
        expected = next(((patients.center[p], p) for p in ranked if p in matching), None)
        assert lists.best_match(given, centers, now) == expected
        if expected:
            lists.transplant(expected[1], now)
            taken.add(expected[1])
            found += 1
    assert 20 < found < 120
