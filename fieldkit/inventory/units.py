"""AP-42's equations are in US units; the records and results are SI."""

FT_PER_M = 1 / 0.3048
KG_PER_LB = 0.45359237
KPA_PER_PSI = 6.894757
KPA_PER_MMHG = 0.1333224
M3_PER_BBL = 0.158987295
MPH_PER_M_S = 2.236936
BTU_FT2_PER_MJ_M2 = 88.055
KG_M3_PER_LB_GAL = 119.826
STANDARD_KPA = 101.325


def rankine(celsius: float) -> float:
    return celsius * 1.8 + 491.67


def celsius(rankine: float) -> float:
    return (rankine - 491.67) / 1.8


def fahrenheit(celsius: float) -> float:
    return celsius * 1.8 + 32
