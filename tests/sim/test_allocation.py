"""The policies, organ by organ, with no event loop."""

from dataclasses import replace

from cot_common.network import Center, Organ
from cot_common.simulation import TIERS, Policy
from cot_sim.allocation import DISCARDED, Allocation
from cot_sim.lists import FixedLists
from tests.sim.cases import line, organ, setting

MISS = 1000


def allocator(network, *groups, policy=None, emergency_share=0.0):
    scenario, layout = setting(network, *groups)
    lists = FixedLists(scenario.waiting, [emergency_share] * len(network.organs))
    allocation = Allocation(scenario, replace(layout, policy=policy or Policy()), lists)

    def place(*arguments, **more):
        placed = allocation.place(organ(*arguments, **more), 0)
        return None if placed is DISCARDED else f"{TIERS[placed.tier]} {scenario.center_ids[placed.center]}"

    return place


def everywhere(places, **more):
    return line([1] * len(places), dict.fromkeys(places, 10), **more)


def test_the_search_widens_from_place_to_region_to_nation():
    place = allocator(everywhere("abc"), "a", "bc")
    assert place(2, [0, 0, 9.9]) == "place c"
    assert place(2, [0, 0, 10]) == "region b"
    assert place(2, [0, MISS, MISS]) == "nation a"
    assert place(2, [MISS] * 3) is None


def test_the_receiver_goes_to_the_back_and_a_place_passed_over_keeps_its_turn():
    place = allocator(line([1] * 4, dict.fromkeys("abc", 10)), "abcd")
    assert [place(3) for _ in range(4)] == ["region a", "region b", "region c", "region a"]
    assert place(3, [0, MISS, 0]) == "region c"
    assert place(1) == "place b"
    assert [place(3) for _ in range(3)] == ["region b", "region a", "region c"]


def test_regions_take_turns_and_so_do_the_places_within_them():
    place = allocator(line([1] * 4, dict.fromkeys("abc", 10)), "ab", "c", "d")
    assert [place(3)[-1] for _ in range(5)] == list("acbca")


def test_each_organ_has_its_own_centers_and_turns():
    network = line([1] * 4, dict.fromkeys("abc", 10))
    network.organs.append(Organ(name="liver", ischemia_minutes=405, supply_share=0))
    network.centers += [Center(place=at, organ="liver", waiting=5) for at in "ac"]
    place = allocator(network, "abcd")
    assert [place(3, kind=kind)[-1] for kind in (0, 1, 0, 1, 1, 0)] == list("aabcac")
    assert place(1, kind=1) == "region c"


def test_the_search_goes_on_past_a_match_out_of_reach():
    network = line([1] * 4, dict.fromkeys("abc", 10), limit=150)
    assert allocator(network, "abd", "c")(3) == "nation c"
    assert allocator(network, "abd", "c")(3, [0, 0, MISS]) is None


def test_an_emergency_comes_first_if_it_can_be_reached():
    place = allocator(everywhere("abc", limit=150), "ab", "c", emergency_share=0.3)
    assert [place(2, emergency_draw=draw) for draw in (0.05, 0.15, 0.3)] == [
        "place c",
        "emergency b",
        "place c",
    ]


def test_a_national_list_gives_the_donors_place_no_priority():
    place = allocator(everywhere("abc", limit=150), "a", "bc", policy=Policy(kind="national"))
    assert place(1, [2, 3, 4]) == "nation a"
    assert place(2, [2, 3, 4]) == "nation b"


def test_circles_go_ring_by_ring_whatever_the_map():
    # With no coordinates, neighbors are 100 minutes × 90 km/h ÷ 1.3 = 115 km apart.
    place = allocator(everywhere("abcd"), "a", "bcd", policy=Policy(kind="circles", circles_km=[120, 240]))
    assert place(0, [5, 4, 1, 0]) == "region b"
    assert place(0, [MISS, MISS, 9, 0]) == "region c"
    assert place(0, [MISS, MISS, MISS, 9]) == "nation d"
