"""The figures printed in "Organ transplantation logistics: a case for Turkey".

Savaşer, Kınay, Kara and Cay (2018). Each case is named as our plan for it is.
"""

# The figure that was minimized, and the objective. None: infeasible.
TABLE_4 = {
    "current-1": (9, 90_427.27),
    "instance-1": (None, None),
    "instance-2": (6, 116_153.21),
    "instance-3": (4, 207_758.84),
}
TABLE_5 = {
    "current-1": (481, 90_427.27),
    "instance-4": (314, 87_570.55),
    "instance-5": (374, 104_086.59),
    "instance-6": (537, 191_793.25),
}
TABLE_6 = {
    "current-2": (14, 5_826.02),
    "instance-7": (11, 7_484.24),
    "instance-8": (5, 6_362.54),
    "instance-9": (1, 7_886.79),
    "instance-10": (3, 12_399.88),
}

# The regions of each plan that meet each plan's limit, in this order. None: the plan's own limit.
TABLE_7 = {"instance-4": (None, 8, 8), "instance-2": (1, None, 6), "instance-3": (0, 1, None)}
TABLE_8 = {
    "instance-7": (None, 6, 6, 6),
    "instance-8": (8, None, 8, 8),
    "instance-9": (1, 1, None, 5),
    "instance-10": (0, 0, 1, None),
}

# By cot-sim's name for the metric, a (mean, half-width) for each case. Instance 2's 96.95% is as printed.
Simulated = dict[str, list[tuple[float, float | None]]]
TABLE_9_CASES = ("current-1", "instance-4", "instance-2", "instance-3")
TABLE_9: Simulated = {
    "travel_minutes": [(89.9, 0.45), (95.43, 0.68), (105.72, 0.51), (135.24, 0.76)],
    "organs": [(4082, 20.54), (4081.92, 20.27), (4082.08, 19.78), (4083.62, 20.18)],
    "in_region": [(3648, 19.91), (3811.42, 19.65), (3921.20, 18.98), (3979.26, 19.68)],
    "in_region_percent": [(89.37, None), (93.38, None), (96.95, None), (97.45, None)],
    "discarded": [(1.80, 0.24), (0.26, 0.14), (0.22, 0.13), (0, 0)],
    "plane_trips": [(99, 3.39), (68.64, 2.44), (48.06, 2.05), (61.24, 2.25)],
}
TABLE_10_CASES = tuple(TABLE_6)
TABLE_10: Simulated = {
    "travel_minutes": [(78.53, 0.5), (97.58, 0.74), (107.92, 0.70), (129.88, 0.78), (144.16, 0.81)],
    "organs": [(4091, 19.53), (4081.68, 21.22), (4083.26, 20.27), (4090.12, 18.94), (4097.78, 19.13)],
    "in_region": [(3644, 17.91), (3929.34, 20.46), (3816.16, 18.77), (3740.50, 18.77), (3732.60, 17.31)],
    "in_region_percent": [(89.07, None), (96.27, None), (93.46, None), (91.45, None), (91.09, None)],
    "discarded": [(12.84, 0.78), (6.76, 0.78), (8.84, 0.95), (0.02, 0.04), (0.02, 0.04)],
    "helicopter_trips": [(415, 6.7), (226.38, 5.01), (26.34, 1.96), (7.36, 0.78), (92.12, 3.38)],
    "plane_trips": [(52, 2.34), (49.40, 1.87), (80.84, 2.41), (147.16, 3.68), (126.04, 3.26)],
}

# By the most and least percent of the supply in a region, then by organ in this order.
ORGANS = ("heart", "liver", "kidney")
# Flow under COT and under COT-E.
TABLE_11 = {
    (45, 1): ((147_797, 156_215), (275_526, 285_486), (298_766, 290_742)),
    (45, 2): ((151_940, 154_549), (247_503, 251_765), (288_539, 283_956)),
    (45, 3): ((127_209, 140_779), (228_742, 237_010), (258_914, 253_608)),
    (40, 1): ((143_658, 150_368), (259_575, 262_407), (285_953, 279_643)),
    (40, 2): ((138_907, 149_999), (248_386, 256_308), (283_368, 276_800)),
    (40, 3): ((132_448, 141_290), (232_654, 241_894), (252_388, 246_484)),
    (35, 1): ((144_219, 147_343), (230_707, 238_834), (248_549, 247_949)),
    (35, 2): ((122_321, 129_668), (202_568, 214_622), (230_378, 224_493)),
    (35, 3): ((127_539, 131_586), (216_016, 218_378), (238_174, 229_749)),
}
# The change from COT to COT-E, in percent.
TABLE_12 = {
    (45, 1): (5.69, 3.61, -2.68),
    (45, 2): (1.72, 1.72, -1.59),
    (45, 3): (10.67, 3.61, -2.05),
    (40, 1): (4.67, 1.09, -2.21),
    (40, 2): (7.98, 3.19, -2.31),
    (40, 3): (6.67, 3.97, -2.34),
    (35, 1): (2.17, 3.52, -0.24),
    (35, 2): (6.01, 5.95, -2.55),
    (35, 3): (3.17, 1.09, -3.54),
}
