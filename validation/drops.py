"""Drop sizes in a stirred vessel."""

from __future__ import annotations

from pathlib import Path

from thermo_adapters import System
from unitops import Impeller, StirredExtractor
from unitops.extractor import ExtractorProperties
from unitops.extractor.closures import DROP_SIZES
from validation.evidence import Comparison, Point, Study, read_rows

_FLOW = 12e-3 / 600  # m3/s


def study(reference: Path) -> Study:
    """Coulaloglou and Tavlarides' runs by each correlation."""
    system = System(["water", "dodecane"], model="UNIFAC-LLE")
    measured = ExtractorProperties(
        interfacial_tension=0.04282, dispersed_density=972, continuous_viscosity=8.9e-4
    )
    points: dict[str, list[Point]] = {model: [] for model in DROP_SIZES if model != "Hiraoka"}
    for row in read_rows(reference / "contactors/d32_coulaloglou_tavlarides.csv"):
        holdup = float(row["holdup"])
        feeds = {
            port: system.stream(flow=f"{share * _FLOW} m3/s", mole_fractions={name: 1}, T=298.15, P="1 atm")
            for port, name, share in (("continuous", "water", 1 - holdup), ("dispersed", "dodecane", holdup))
        }
        for model in points:
            mixer = StirredExtractor(
                diameter=0.248,
                impeller=Impeller(type="rushton", diameter=0.1),
                speed=float(row["N_rpm"]) / 60,
                holdup=holdup,
                drop_size=model,
                properties=measured,
            )
            points[model].append(
                Point(float(row["d32_mm_measured"]), 1000 * mixer.solve(start=None, **feeds).sauter_diameter)
            )
    default = StirredExtractor.model_fields["drop_size"].default
    comparisons = [
        Comparison("Sauter diameter", "mm", name, each, name == default) for name, each in points.items()
    ]
    return Study("drops", "Drop sizes", comparisons)
