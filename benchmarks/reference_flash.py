"""The yardstick of the benchmarks: one bubble-point flash in thermo, timed in the same run."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from functools import cache
from typing import Any


def cpu_seconds(work: Callable[[], object], repeats: int = 15) -> float:
    """The median processor time of `work`, after one call that is not timed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return sorted(times)[repeats // 2]


@cache
def _flasher() -> Any:
    from thermo import NRTL, ChemicalConstantsPackage, FlashVL, GibbsExcessLiquid, IdealGas
    from thermo.interaction_parameters import IPDB

    constants, correlations = ChemicalConstantsPackage.from_IDs(["methanol", "ethanol", "water"])
    model = NRTL(
        T=340.0,
        xs=[0.3, 0.2, 0.5],
        tau_bs=IPDB.get_ip_asymmetric_matrix("ChemSep NRTL", constants.CASs, "bij"),
        alpha_cs=IPDB.get_ip_asymmetric_matrix("ChemSep NRTL", constants.CASs, "alphaij"),
    )
    liquid = GibbsExcessLiquid(
        VaporPressures=correlations.VaporPressures,
        HeatCapacityGases=correlations.HeatCapacityGases,
        VolumeLiquids=correlations.VolumeLiquids,
        GibbsExcessModel=model,
    )
    gas = IdealGas(HeatCapacityGases=correlations.HeatCapacityGases)
    return FlashVL(constants, correlations, liquid=liquid, gas=gas)


def flash_seconds(repeats: int = 31) -> float:
    """The processor time of one bubble-point flash of methanol, ethanol and water (NRTL) at 1 atm."""
    flasher = _flasher()
    return cpu_seconds(lambda: flasher.flash(P=101325.0, VF=0.0, zs=[0.3, 0.2, 0.5]), repeats)


def in_flashes(work: Callable[[], object], repeats: int = 15) -> float:
    """The median time of `work` over that of a flash, taken in turns: a machine's speed drifts."""
    return statistics.median(cpu_seconds(work, 1) / flash_seconds(1) for _ in range(repeats))


if __name__ == "__main__":
    print(f"One thermo bubble-point flash: {1000 * flash_seconds():.2f} ms")
