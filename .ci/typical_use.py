"""What users write, for check_types.py. It is checked, and never run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, assert_type

import numpy as np
import pint

import flowsheets
import unitops
from flowsheets import Flowsheet, FlowsheetResult
from unitops import Column, DistillationTray, EquilibriumStage, PackedSection, Stream, System
from unitops.description import Fraction, Length, Measured, Pressure
from unitops.field_types import Float, Floats
from unitops.result import Result, output
from unitops.unit import Contactor

registry: Any = pint.UnitRegistry()
system = System(["methanol", "ethanol", "water"], model="NRTL")
fractions = {"methanol": 0.3, "ethanol": "20 %", "water": 0.5}
feed = system.stream(flow="100 kmol/h", mole_fractions=fractions, P=pint.Quantity(1, "atm"), vapor_fraction=0)
assert_type(feed, Stream)
assert_type(feed.flows["water"], float)
assert_type(feed.phases()[0], Stream)
assert_type(feed.system.stream(flows={"water": 1}, T=300, P="1 bar"), Stream)
system.stream(flows={"water": 1}, T=[300], P=1e5)  # error
system.stream(flows={"water": 1}, temperature=300, P=1e5)  # error

# Quantities go in in any form, and come out as floats.
tray = DistillationTray(count=30, diameter="0.9 m", spacing=pint.Quantity(24, "inch"), weir_height=0.05)
DistillationTray(diameter=1, spacing=np.float32(0.6), weir_height=5 * registry.cm, hole_area_fraction="8 %")
DistillationTray(diameter=None, design_flood_fraction="75 %", properties={"surface_tension": "20 mN/m"})
for diameter in np.linspace(0.8, 1.2, 5):
    assert_type(tray.replace(diameter=diameter), DistillationTray)
assert_type(tray.diameter, float | None)
assert_type(tray.spacing, float)
assert_type(tray.count, int)
assert_type(tray.factors, dict[str, float])
assert_type(tray.properties.surface_tension, float | None)
DistillationTray(diamter="0.9 m")  # error
DistillationTray(diameter=[0.9])  # error
DistillationTray(spacing=None)  # error
DistillationTray(count=[30])  # error
DistillationTray(properties="water")  # error
DistillationTray(factors=1.1)  # error
DistillationTray(30)  # error
print(tray.diamter)  # error

# Tables and lists may be built beforehand.
factors = {"area": 1.1}
bed = PackedSection(packing="Pall ring metal 25", height="2 m", factors=factors)
PackedSection(packing={"specific_area": "250 m2/m3", "void_fraction": 0.97}, reaction="CO2-hydroxide")
assert_type(bed.packing.specific_area, float)
PackedSection(height="2 m")  # error
sections = [tray, bed, EquilibriumStage(count=3, murphree="70 %")]
specs = {"reflux_ratio": 3, "top_rate": "30 kmol/h"}
feeds = {"feed": 15, "solvent": "top"}
duties = {3: -1e5}
column = Column(sections=sections, feeds=feeds, pressure="1 atm", specs=specs, stage_duties=duties)
Column(
    sections=[tray, {"type": "PackedSection", "packing": "Mellapak 250Y", "height": "3 m"}],
    feeds={"feed": 15},
    pressure=101325,
    condenser="total",
    reboiler="partial",
    subcooling="5 K",
    specs={"top_mole_fraction": {"methanol": 0.99}},
    decanter={"reflux": "light"},
    side_draws={"side": {"at": 5, "rate": "1 kmol/h"}, "other": unitops.SideDraw(at=7, rate="2 kmol/h")},
    intercoolers={4: "40 degC"},
    pumparounds={"upper": unitops.Pumparound(draw=5, return_to=3, rate="9 kmol/h", T="50 degC")},
)
assert_type(column.pressure, float)
assert_type(column.feeds["feed"], int | str)
assert_type(column.side_draws["side"].rate, float)
Column(sections=tray, feeds=feeds, pressure="1 atm")  # error
Column(sections=[feed], feeds=feeds, pressure="1 atm")  # error
Column(sections=sections, feeds=["feed"], pressure="1 atm")  # error
Column(sections=sections, feeds=feeds)  # error

streams = {"feed": feed}
result = column.solve(feed=feed)
result = column.solve(**streams)
result = column.solve(start=result, **streams)
assert_type(result.reboiler_duty, float)
assert_type(result.outlets["top"], Stream)
assert_type(result.warnings, list[str])
column.solve(feed="feed")  # error
column.solve(feed=feed, start="cold")  # error
print(result.reboiler_heat)  # error

designed = column.design(feed=feed, reflux_factor=1.3)
assert_type(designed.unit, Column)
assert_type(designed.result.reboiler_duty, float)
assert_type(designed.unit.sections[0].diameter, float | None)
assert_type(column.design(**streams).result.reflux_ratio, float)
assert_type(column.shortcut(**streams).minimum_reflux_ratio, float)
assert_type(column.window(**streams).highest, float)

phases = {"liquid": feed, "vapor": feed}
assert_type(tray.solve(**phases).murphree["water"], float)
assert_type(tray.transfer(**phases).rates["water"], float)
sized = bed.size(vary="height", target={"removal.methanol": 0.99}, bounds=("1 m", None), **phases)
assert_type(sized.unit, PackedSection)
assert_type(sized.result.flood_fraction, float)
built, rating = tray.size(vary="count", target=lambda solved: solved.pressure_drop - 5e3, **phases)
assert_type(built.count, int)
assert_type(rating.weep_fraction, float)

reactor = unitops.AeratedReactor(
    volume="5 m3", impeller={"diameter": "0.6 m"}, baffles=4, speed="120 rpm", oxygen_uptake="30 mmol/L/h"
)
assert_type(reactor.baffles, unitops.Baffles)
assert_type(reactor.impeller, unitops.Impeller | None)
assert_type(reactor.solve(gas=feed).kla["oxygen"], float)
assert_type(reactor.size(vary="speed", target={"kla.oxygen": "100 1/h"}, gas=feed).result.power, float)
extractor = unitops.StirredExtractor(
    diameter="1 m",
    impeller=unitops.Impeller(diameter_ratio="33 %"),
    properties={"interfacial_tension": "30 mN/m"},
    reactions=[unitops.LiquidReaction(stoichiometry={"a": -1, "b": 1}, rate=lambda T, a: a["a"])],
)
assert_type(extractor.size(vary="speed", target={"efficiency.a": 0.9}, continuous=feed).result.holdup, float)
ejector = unitops.JetEjector(
    nozzle_diameter="6 mm", throat_diameter="12 mm", contact_volume="1 L", kl="1 mm/s"
)
assert_type(ejector.size(vary="liquid.flow", target={"removal.CO2": 0.9}).result.gas_holdup, float)

assert_type(unitops.Heater(T="80 degC").solve(feed=feed).duty, float)
assert_type(unitops.Pump(P="5 bar", efficiency="70 %").solve(**streams).power, float)
assert_type(unitops.Mixer().solve(a=feed, b=feed).outlets["outlet"], Stream)
assert_type(unitops.HeatExchanger(approach="10 K").solve(hot=feed, cold=feed).duty, float)
unitops.Splitter(fractions={"purge": "5 %"}, rest="recycle")
unitops.Makeup(flow=pint.Quantity(3, "kg/s"))
print(unitops.Heater(T=350).solve(feed=feed).power)  # error

sheet = Flowsheet(streams=streams, units={"column": column})
solved = sheet.solve(start=flowsheets.load(Path("case.toml")).solve())
assert_type(solved, FlowsheetResult)
assert_type(solved.streams["column.top"], Stream)
assert_type(solved.value_at("column.reboiler_duty"), float)
assert_type(sheet.with_value("column.pressure", "2 bar"), Flowsheet)
flowsheets.run_sweep(sheet, {"column.pressure": ["1 bar", "2 bar"]}, outputs=["column.reboiler_duty"])
Flowsheet(streams=streams, unit={"column": column})  # error

try:
    column.solve(feed=feed)
except unitops.Flooded as error:
    assert_type(error.diameter, float)


# A unit of one's own is treated as ours are.
@dataclass(frozen=True, kw_only=True, eq=False)
class MembraneResult(Result):
    flux: float = output("mol/(m^2*s)")


class Membrane(Contactor):
    area: Annotated[Float, Measured("m^2", above=0)]
    thickness: Length = 1e-6
    porosity: Fraction | None = None
    partial_pressures: Floats[str, Pressure]

    def solve(self, *, start: Result | None = None, **inlets: Stream) -> MembraneResult:
        assert_type(self.area / self.thickness, float)
        raise NotImplementedError


membrane = Membrane(area="20 m2", thickness="2 um", porosity="40 %", partial_pressures={"water": "2 kPa"})
assert_type(membrane.partial_pressures["water"], float)
assert_type(membrane.size(vary="area", target={"flux": 0.1}, feed=feed).result.flux, float)
Membrane(area=[20], partial_pressures={})  # error
