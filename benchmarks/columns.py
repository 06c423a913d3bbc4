"""The column's speed and memory against thermo's flash, and against BioSTEAM, measured in one run.

    python benchmarks/columns.py [--biosteam PYTHON]

PYTHON is the interpreter of an environment with biosteam==2.52.14 and thermosteam==0.52.11. Exits 1 if a
target is missed. The whole-process figures need a Unix.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

from reference_flash import cpu_seconds, flash_seconds, in_flashes

from thermo_adapters import System
from unitops import Column, DistillationTray

BIOSTEAM = """
import time
import biosteam as bst

bst.settings.set_thermo(["Methanol", "Ethanol", "Water"])
times = []
for _ in range(4):
    feed = bst.Stream(Methanol=30, Ethanol=20, Water=50, units="kmol/hr")
    feed.vle(V=0, P=101325)
    column = bst.MESHDistillation(
        None, ins=[feed], outs=["", "", ""], N_stages=32, feed_stages=[15], reflux=1 / 3, full_condenser=True,
        stage_specifications={-1: ("Boilup", 1.553)}, algorithms=["phenomena"], LHK=("Methanol", "Ethanol"),
    )
    start = time.process_time()
    column._setup()
    column._run()
    times.append(time.process_time() - start)
top = max((out for out in column.outs if out.F_mol), key=lambda out: out.imol["Methanol"] / out.F_mol)
print(min(times[1:]), top.F_mol, top.imol["Methanol"] / top.F_mol)
"""

CASE = """
thermo = { components = ["methanol", "ethanol", "water"], model = "NRTL" }

[streams.feed]
flows = { methanol = "30 kmol/h", ethanol = "20 kmol/h", water = "50 kmol/h" }
P = "1 atm"
vapor_fraction = 0

[units.column]
type = "Column"
sections = [{ type = "DistillationTray", count = 30, diameter = "0.9 m" }]
feeds = { feed = 15 }
pressure = "1 atm"
condenser = "total"
reboiler = "partial"
specs = { reflux_ratio = 3, top_rate = "30 kmol/h" }
"""

ONLY_THERMO = """
from thermo import ChemicalConstantsPackage

ChemicalConstantsPackage.from_IDs(["methanol", "ethanol", "water"])
"""

ALKANES = [
    "ethane",
    "propane",
    "isobutane",
    "butane",
    "isopentane",
    "pentane",
    "hexane",
    "heptane",
    "octane",
    "nonane",
]


def column_of(trays: int, **changes: object) -> Column:
    return Column(
        sections=[DistillationTray(count=trays, diameter="0.9 m", spacing="0.6 m", weir_height="50 mm")],
        feeds={"feed": trays // 2},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": 3, "top_rate": "30 kmol/h"},
    ).replace(**changes)


def peak_megabytes(work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def whole_process(folder: Path) -> tuple[float, float, float]:
    """`unitops run` on the benchmark column: its processor seconds, those over thermo's, and its peak MB."""
    (case := folder / "column.toml").write_text(CASE)
    # Both run from bytecode, as an installed package does. The first pair of runs compiles it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}

    def run(*arguments: str) -> tuple[float, float]:
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"python {' '.join(arguments)} failed")
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
            2**20 if sys.platform == "darwin" else 2**10
        )

    pairs = [(run("-m", "flowsheets", "run", str(case)), run("-c", ONLY_THERMO)) for _ in range(10)][1:]
    return (
        statistics.median(ours[0] for ours, _ in pairs),
        statistics.median(ours[0] / theirs[0] for ours, theirs in pairs),
        max(ours[1] for ours, _ in pairs),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--biosteam", metavar="PYTHON")
    biosteam = parser.parse_args().biosteam
    # First, as a child's peak memory starts from its parent's.
    with tempfile.TemporaryDirectory() as folder:
        seconds, over_thermo, megabytes = whole_process(Path(folder))

    alcohols = System(["methanol", "ethanol", "water"], model="NRTL")
    flows = {"methanol": "30 kmol/h", "ethanol": "20 kmol/h", "water": "50 kmol/h"}
    feed = alcohols.stream(flows=flows, P="1 atm", vapor_fraction=0)
    column, tall, middling = column_of(30), column_of(300), column_of(150)
    solved, changed = column.solve(feed=feed), column.with_value("specs.reflux_ratio", 3.03)
    gasoline = System(ALKANES, model="PR").stream(flows=[100 / 36] * 10, P="8 bar", vapor_fraction=0)
    debutanizer = column_of(50, pressure="8 bar", specs={"reflux_ratio": 2, "top_rate": "40 kmol/h"})

    cold = in_flashes(lambda: column.solve(feed=feed), 31)
    warm = in_flashes(lambda: changed.solve(feed=feed, start=solved), 31)
    memory = [
        peak_megabytes(lambda unit=unit: unit.solve(feed=feed).profiles) for unit in (column, middling, tall)
    ]
    rows = [
        ("From scratch, in flashes", cold, 3),
        ("Warm start, in flashes", warm, 2),
        ("300 trays over 30, time", in_flashes(lambda: tall.solve(feed=feed), 5) / cold, 15),
        ("300 trays over 150, memory", memory[2] / memory[1], 2.2),
        (
            "10 components, 50 trays, PR, in flashes",
            in_flashes(lambda: debutanizer.solve(feed=gasoline), 5),
            150,
        ),
        ("Whole process over loading thermo", over_thermo, 1.25),
        ("Whole process, MB", megabytes, 400),
    ]
    print(f"Flash {1000 * flash_seconds():.1f} ms; a warm start takes {warm / cold:.2f} of a cold one")
    read = in_flashes(lambda: column.solve(feed=feed).profiles, 31)
    print(f"From scratch, with the profiles read: {read:.2f} flashes. Whole process: {seconds:.2f} s")
    print("Peak MB for 30, 150 and 300 trays: {:.1f}, {:.1f}, {:.1f}".format(*memory))
    if biosteam:
        output = subprocess.run([biosteam, "-c", BIOSTEAM], capture_output=True, text=True, check=True).stdout
        theirs, rate, purity = map(float, output.split()[-3:])
        ours = cpu_seconds(lambda: column.solve(feed=feed), 31)
        print(f"BioSTEAM {theirs:.2f} s ({rate:.1f} kmol/h at {purity:.3f}): {theirs / ours:.0f} times ours")
        rows.append(("From scratch over BioSTEAM", ours / theirs, 1 / 33))
    for name, figure, target in rows:
        print(f"{name:42}{figure:9.3g}   target {target:<6.3g}{'' if figure <= target else 'MISSED'}")
    return int(any(figure > target for _, figure, target in rows))


if __name__ == "__main__":
    sys.exit(main())
