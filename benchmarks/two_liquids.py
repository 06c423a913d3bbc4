"""How often seeded columns with two liquids or pumparounds converge from no guess, and at what cost.

    python benchmarks/two_liquids.py [COUNT=140] [FIRST_SEED=0]

Every third column is solved again from no guess, under a purity, duty or rate taken from its first solution.
Each result is checked from its streams, and against one-state flashes that share no solver with the column.
Some entrainer columns have no steady state, so one that is refused is scanned for one by another method.
"""

from __future__ import annotations

import math
import statistics
import sys
import time
from collections import Counter, defaultdict
from functools import cache
from typing import Any

import numpy as np
from chemicals import Hfg
from decanter_existence import SOLVED, least_mismatch
from reference_flash import flash_seconds, in_flashes

import flowsheets
from flowsheets.examples import example_path
from thermo_adapters import SolveError, Stream, System
from thermo_adapters.units_of_measure.quantities import classify
from unitops import Column, DistillationTray, EquilibriumStage, LiquidReaction, PackedSection

Case = tuple[Column, dict[str, Stream]]
_ORGANICS = ["1-butanol", "isobutanol", "1-pentanol", "ethyl acetate", "butyl acetate", "toluene", "furfural"]
_ENTRAINED = [
    ("ethanol", "cyclohexane"),
    ("ethanol", "hexane"),
    ("ethanol", "heptane"),
    ("ethanol", "toluene"),
    ("isopropanol", "cyclohexane"),
    ("isopropanol", "diisopropyl ether"),
    ("1-propanol", "cyclohexane"),
]
_ESTERIFICATION = (1, -1, -1, 1)
_ESTERS = [
    ("water", "acetic acid", "1-butanol", "butyl acetate"),
    ("water", "acetic acid", "1-pentanol", "pentyl acetate"),
    ("water", "acetic acid", "1-hexanol", "hexyl acetate"),
    ("water", "propionic acid", "1-butanol", "butyl propionate"),
]


@cache
def _system(*names: str, model: str = "Dortmund") -> System:
    return System(names, model)


def _shell(rng: np.random.Generator, *, stages: int, feed: int) -> dict[str, Any]:
    """Two sections of one kind, with the feed between them."""
    kind, lengths = rng.choice(3, p=[0.5, 0.35, 0.15]), {None: feed, "lower": stages - feed}
    sections = [
        (
            EquilibriumStage(count=count, name=name),
            DistillationTray(count=count, name=name),
            PackedSection(packing="Pall ring metal 50", height=0.4 * count, name=name),
        )[kind]
        for name, count in lengths.items()
    ]
    return {"sections": sections, "pressure": rng.uniform(0.8e5, 2e5), "condenser": "total"}


def _azeotrope(system: System, P: float, cooling: float) -> tuple[Stream, Stream]:
    """The light and the heavy liquid of the lowest-boiling vapour."""
    z = np.ones(len(system.names))
    for _ in range(8):
        boiling = system.flash(z, P=P, vapor_fraction=0)
        z = boiling.phases()[1].composition
    light, heavy = system.flash(z, P=P, T=boiling.T - cooling - 0.01).liquids()
    return light, heavy


def _decanter(rng: np.random.Generator, system: System, z: Any, *, organic: bool, stages: int) -> Case:
    """With less top product than would use up any component of the feed."""
    shell = _shell(rng, stages=stages, feed=int(rng.integers(1, 2 + stages // 4)))
    cooling = rng.choice([0.0, rng.uniform(5, 30)])
    liquids = _azeotrope(system, shell["pressure"], cooling)
    aqueous = int(np.argmax([liquid.mole_fractions["water"] for liquid in liquids]))
    density = [liquid.mass_flow / liquid.volume_flow for liquid in liquids]
    if not aqueous and density[0] > 0.97 * density[1]:  # too alike to tell: the wetter counts as heavy
        liquids, aqueous = liquids[::-1], 1
    back = 1 - aqueous if organic else aqueous
    names, product = ("light", "heavy"), liquids[1 - back].composition
    reflux = {names[back]: 1.0, names[1 - back]: rng.choice([0.0, 0.0, rng.uniform(0.05, 0.3)])}
    flows, inlets = 30 * np.array(z), {}
    if len(z) == 3:  # the entrainer's make-up is no more than would carry all the water over
        lost = flows[0] / product[0] * product[2] * rng.uniform(0.5, 1.0)
        inlets["makeup"] = system.stream(flows=[0, 0, lost], T=300.0, P=2e5)
    inlets["feed"] = system.stream(flows=flows, P=shell["pressure"], vapor_fraction=0)
    most = np.min(sum(inlet.molar_flows for inlet in inlets.values()) / product)
    specs: dict[str, Any] = {"top_rate": most * rng.uniform(0.6, 0.99)}
    if len(z) == 3:  # how much top product the entrainer can give is not known beforehand
        specs = {"bottom_recovery": {system.names[2]: 10 ** rng.uniform(-2, -0.4)}}
    column = Column(
        **shell,
        feeds={name: "lower" if name == "feed" else "decanter" for name in inlets},
        reboiler="partial",
        decanter={"reflux": reflux},
        subcooling=cooling,
        specs=specs,
    )
    return column, inlets


def binary(rng: np.random.Generator) -> Case:
    """A wet organic that is dried, or water that is stripped of one."""
    system, organic = _system("water", str(rng.choice(_ORGANICS))), bool(rng.random() < 0.6)
    water = rng.uniform(0.05, 0.4) if organic else rng.uniform(0.96, 0.995)
    return _decanter(rng, system, [water, 1 - water], organic=organic, stages=int(rng.integers(6, 16)))


def entrained(rng: np.random.Generator) -> Case:
    """An alcohol that is dried with an entrainer."""
    system, water = _system("water", *_ENTRAINED[rng.integers(len(_ENTRAINED))]), rng.uniform(0.08, 0.25)
    return _decanter(rng, system, [water, 1 - water, 0], organic=True, stages=int(rng.integers(12, 31)))


def undecanted(rng: np.random.Generator) -> Case:
    """An ordinary column whose liquid splits on its way down."""
    system = _system("water", str(rng.choice(["methanol", "acetone"])), str(rng.choice(_ORGANICS)))
    stages, z = int(rng.integers(8, 21)), rng.dirichlet([6, 3, 3])
    shell = _shell(rng, stages=stages, feed=stages // 2)
    specs = {"reflux_ratio": rng.uniform(1, 5), "top_rate": 30 * z[1] * rng.uniform(0.7, 1.3)}
    feed = system.stream(flows=30 * z, P=shell["pressure"], vapor_fraction=0)
    return Column(**shell, feeds={"feed": "lower"}, reboiler="partial", specs=specs), {"feed": feed}


def steam_stripped(rng: np.random.Generator) -> Case:
    """A fractionator with stripping steam, a pumparound and a free-water draw."""
    system = _system("water", "hexane", "octane", "decane", "tetradecane", model="PR")
    trays, z = int(rng.integers(8, 15)), rng.dirichlet([5, 5, 5, 8])
    kind = (EquilibriumStage, DistillationTray)[rng.integers(2)]
    boiled = z[:3].sum()
    inlets = {
        "feed": system.stream(flows=[0, *(50 * z)], P=2e5, vapor_fraction=boiled),
        "steam": system.stream(flows={"water": rng.uniform(1, 6)}, T=550.0, P=3e5),
    }
    cooler = {"draw": trays - 2, "return_to": trays - 4, "rate": rng.uniform(5, 20)}
    column = Column(
        sections=[kind(count=trays), kind(count=3)],
        feeds={"feed": trays, "steam": "bottom"},
        pressure=rng.uniform(1.1e5, 1.6e5),
        condenser="total",
        subcooling=rng.uniform(0, 40),
        free_water=True,
        pumparounds={"cooler": cooler | {"duty": -cooler["rate"] * rng.uniform(3e3, 1.2e4)}},
        specs={"top_rate": 50 * z[:2].sum() * rng.uniform(0.5, 0.9)},
    )
    if rng.random() < 0.25:  # the same in beds
        lengths = {None: trays - 5, "cooled": 3, "wash": 1, "stripping": 4}
        column = column.replace(
            sections=[
                PackedSection(packing="Pall ring metal 50", height=0.5 * n, name=k)
                for k, n in lengths.items()
            ],
            feeds={"feed": "stripping", "steam": "bottom"},
            pumparounds={"cooler": column.pumparounds["cooler"].replace(draw="wash", return_to="cooled")},
        )
    return column, inlets


def esterified(rng: np.random.Generator) -> Case:
    """An ester that leaves by the bottom, while a decanter takes its water off the top."""
    names = _ESTERS[rng.integers(len(_ESTERS))]
    system, given = _system(*names), {"equilibrium_constant": rng.uniform(8, 40)}
    if rng.random() < 0.7:
        given["rate"] = {
            "rate_constant": 10 ** rng.uniform(-1.3, 1),
            "activation_energy": 6e4,
            "reference_temperature": 390,
        }
    reaction = LiquidReaction(stoichiometry=dict(zip(names, _ESTERIFICATION, strict=True)), **given)
    shell = _shell(rng, stages=int(rng.integers(16, 28)), feed=int(rng.integers(3, 8)))
    upper, lower = shell["sections"]
    size = "height" if isinstance(lower, PackedSection) else "count"
    half = {size: getattr(lower, size) / 2 if size == "height" else lower.count // 2}
    shell["sections"] = [
        upper,
        lower.replace(**half, reactions=[reaction], catalyst=100),
        lower.replace(**half, name=None),
    ]
    feed = system.stream(flows=[0, 10, 10 * rng.uniform(0.98, 1.1), 0], P=shell["pressure"], vapor_fraction=0)
    column = Column(
        **shell,
        feeds={"feed": "lower"},
        reboiler="partial",
        decanter={"reflux": "light"},
        subcooling=rng.choice([0.0, rng.uniform(10, 50)]),
        specs={"boilup_ratio": rng.uniform(1.5, 5)},
    )
    return column, {"feed": feed}


def pumped_around(rng: np.random.Generator) -> Case:
    """A fractionator with one or two pumparounds, by moles, mass or volume."""
    system = _system("pentane", "hexane", "octane", "decane", "dodecane", model="PR")
    z, shell = (
        rng.dirichlet([5] * 5),
        _shell(rng, stages=(stages := int(rng.integers(12, 25))), feed=stages // 3),
    )
    upper, lower = shell["sections"]
    shell["sections"] = [upper, upper.replace(name="cooled"), upper.replace(name="wash"), lower]
    feed = system.stream(flows=40 * z, P=shell["pressure"], vapor_fraction=rng.uniform(0, 0.6))
    top, loops = 40 * z[: rng.integers(2, 4)].sum() * rng.uniform(0.8, 1.1), {}
    for draw, return_to in [("wash", "cooled"), ("cooled", "top")][: rng.integers(1, 3)]:
        rate = top * rng.uniform(0.3, 2)
        written = (rate, f"{0.1 * rate} kg/s", f"{0.55 * rate} m3/h")[rng.integers(3)]
        cooling = (
            {"T": rng.uniform(300, 330)} if rng.random() < 0.5 else {"duty": -rate * rng.uniform(2e3, 8e3)}
        )
        loops[draw] = {"draw": draw, "return_to": return_to, "rate": written, **cooling}
    specs = {"reflux_ratio": rng.uniform(0.8, 3), "top_rate": top}
    column = Column(**shell, feeds={"feed": "lower"}, reboiler="partial", pumparounds=loops, specs=specs)
    return column, {"feed": feed}


KINDS = (binary, entrained, undecanted, entrained, steam_stripped, binary, entrained)
KINDS += (esterified, pumped_around, esterified)


def faults_of_streams(result: Any) -> list[str]:
    """The balances and specifications that its inlets and outlets do not meet."""
    column, top, bottom = result.unit, result.outlets["top"], result.outlets["bottom"]
    fed, taken = (sum(s.molar_flows for s in streams.values()) for streams in (result.inlets, result.outlets))
    made, found = taken - fed, []
    heat = result.condenser_duty + result.reboiler_duty + sum(result.pumparound_duties.values())
    heat += sum(s.enthalpy_flow for s in result.inlets.values())
    heat -= sum(s.enthalpy_flow for s in result.outlets.values())
    if any(section.reactions for section in column.sections):
        heat -= made @ [Hfg(cas) for cas in top.system.cas_numbers]
        made = made - made[0] * np.array(_ESTERIFICATION)
    if np.abs(made).max() > 1e-8 * fed.sum():
        found.append("a component's balance")
    if abs(heat) > 1e-6 * abs(result.condenser_duty):
        found.append("the energy balance")
    reached = vars(result) | {"top_rate": top.flow, "bottom_mole_fraction": bottom.mole_fractions}
    for key, wanted in column.specs.items():
        name, wanted = next(iter(wanted.items())) if isinstance(wanted, dict) else (None, wanted)
        if key == "bottom_recovery":
            value = bottom.flows[name] / fed[top.system.index(name)]
        else:
            value = reached[key] if name is None else reached[key][name]
        if not math.isclose(value, wanted, rel_tol=1e-6):
            found.append(key)
    return found + [f"pumparound {name}" for name in column.pumparounds if not _is_its_duty(result, name)]


def _is_its_duty(result: Any, name: str) -> bool:
    """Whether its rate, cooled between its two temperatures, gives up the duty that is reported."""
    loop, profiles, system = result.unit.pumparounds[name], result.profiles, result.outlets["top"].system
    drawn, returned = result.pumparound_draw_temperatures[name], result.pumparound_return_temperatures[name]
    stage = int(np.argmin(np.abs(np.array(profiles["T_liquid"]) - drawn)))
    x, P = np.array([each[stage] for each in profiles["x"].values()]), profiles["P"][stage]
    hot, cold = (system.phase_stream(x, T, P, "liquid") for T in (drawn, returned))
    if len(hot.liquids()) > 1 or len(cold.liquids()) > 1:
        return True
    amount, unit = classify(loop.rate, "mol/s", "kg/s", "m^3/s")
    rate = amount / {"mol/s": hot.flow, "kg/s": hot.mass_flow, "m^3/s": hot.volume_flow}[unit]
    return math.isclose(
        rate * (cold.enthalpy_flow - hot.enthalpy_flow),
        result.pumparound_duties[name],
        rel_tol=1e-3,
        abs_tol=1,
    )


def faults(result: Any) -> list[str]:
    """Those of its streams, and where it is not at the equilibrium that a flash gives."""
    column, profiles, system = result.unit, result.profiles, result.outlets["top"].system
    x, y = (np.transpose(list(profiles[key].values())) for key in "xy")
    found, light = faults_of_streams(result), np.array(profiles.get("L_light", [np.nan] * len(x)))
    for stage in range(0, len(x), 1 + len(x) // 8):
        T, P = profiles["T_liquid"][stage], profiles["P"][stage]
        two = system.liquid_liquid_split(T, P, x[stage] * profiles["L"][stage])
        amounts = [0.0] if two is None else [two[0].sum(), two[1].sum()]
        if min(abs(amount - np.nan_to_num(light[stage])) for amount in amounts) > 1e-4 * profiles["L"][stage]:
            found.append(f"the liquids of stage {stage + 1}")
        if isinstance(column.sections[0], EquilibriumStage):
            boiling = system.flash(x[stage], P=P, vapor_fraction=0)
            if abs(boiling.T - T) > 1e-3 or np.abs(boiling.phases()[1].composition - y[stage]).max() > 1e-5:
                found.append(f"the bubble point of stage {stage + 1}")
    if column.decanter:
        top = result.outlets["top"]
        makeup = result.inlets["makeup"].molar_flows if "makeup" in result.inlets else 0.0
        liquids = system.phase_stream(profiles["V"][0] * y[0] + makeup, top.T, top.P, "liquid").liquids()
        shares = column.decanter.reflux.light, column.decanter.reflux.heavy
        if result.decanter["density_light"] > result.decanter["density_heavy"]:
            liquids = liquids[::-1]
        rest = sum((1 - share) * liquid.molar_flows for share, liquid in zip(shares, liquids, strict=True))
        if np.abs(rest - top.molar_flows).max() > 1e-5 * top.flow:
            found.append("the decanter")
    return found


def respecified(result: Any, seed: int) -> Column:
    """The same column with a purity, a duty or a rate that it reached in place of its own."""
    column, bottom = result.unit, result.outlets["bottom"].mole_fractions
    main = max(bottom, key=bottom.__getitem__)
    spec = {"bottom_mole_fraction": {main: bottom[main]}}
    if column.reboiler != "none" and (seed % 2 or bottom[main] > 1 - 1e-6):
        spec = {"reboiler_duty": result.reboiler_duty}
    if "top_rate" not in column.specs and seed % 4 < 2:
        spec = {"top_rate": result.outlets["top"].flow}
    replaced: Column = column.replace(
        specs={k: v for k, v in column.specs.items() if k == "reflux_ratio"} | spec
    )
    return replaced


def _is_without_solution(column: Column, inlets: dict[str, Stream]) -> bool:
    """By the scan, on ideal stages and for hardware on poorer ones too."""
    efficiencies = (1.0,) if isinstance(column.sections[0], EquilibriumStage) else (1.0, 0.6)
    return "bottom_recovery" in column.specs and all(
        least_mismatch(column, inlets, murphree) > 10 * SOLVED for murphree in efficiencies
    )


def main(count: int = 140, first: int = 0) -> None:
    tally: Counter[str] = Counter()
    flashes = defaultdict(list)
    for seed in range(first, first + count):
        kind = KINDS[seed % len(KINDS)]
        column, inlets = kind(np.random.default_rng(seed))
        started = time.process_time()
        try:
            result = column.solve(**inlets)
            hardware = type(column.sections[0]).__name__
            flashes[kind.__name__, hardware].append((time.process_time() - started) / flash_seconds(5))
            found = faults(result)
            if seed % 3 == 0:
                found += faults((column := respecified(result, seed)).solve(**inlets))
            outcome, words = "wrong" if found else "right", ", ".join(found)
        except SolveError as error:
            outcome = (
                "refused, and the scan finds none" if _is_without_solution(column, inlets) else "refused"
            )
            words = str(error)[:300]
        tally[outcome] += 1
        if words:
            names = inlets["feed"].system.names
            print(f"seed {seed}, {kind.__name__} {names}: {outcome}: {words}", flush=True)
    print(f"{dict(tally)} of {count}")
    for (name, hardware), each in sorted(flashes.items()):
        median = statistics.median(each)
        print(f"{name}, {len(each)} of {hardware}: median {median:.0f} flashes, most {max(each):.0f}")
    example = flowsheets.load(example_path("ethanol_dehydration")).solve().units["column"]
    cost = in_flashes(lambda: example.unit.solve(**example.inlets), 3)
    print(f"The ethanol_dehydration example: {cost:.0f} flashes")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
