"""The capacity of sieve and valve trays: jet flood, and the velocity that a downcomer can take.

A capacity factor is u (rho_V / (rho_L - rho_V))^0.5, and `weir_load` is liquid flow per length of weir, m2/s.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.correlations.base import Notes, Range, correlation
from unitops.correlations.contacting import Loading
from unitops.correlations.smooth import density_difference, flowing, soft_max, soft_min
from unitops.correlations.tray_geometry import TrayGeometry

FLOOD_CORRELATIONS = ("Kister-Haas-FRI", "Kister-Haas", "Fair")
DEFAULT_FLOOD_CORRELATION = "Kister-Haas-FRI"

_KISTER_HAAS = "Kister and Haas, Chem. Eng. Prog. 86(9) (1990) 63"
_GLITSCH = "Glitsch, Ballast Tray Design Manual, Bulletin 4900, 6th ed. (1993)"
_KISTER_HAAS_RANGES = {
    "spacing": Range(0.35, 0.915, "m"),
    "hole_diameter": Range(0.003, 0.0254, "m"),
    "hole_area_fraction": Range(0.06, 0.2),
}
_LEAST_WEIR_LOAD = 0.00124  # m2/s: 0.5 gallons a minute per inch, where Kister and Haas's data end
_LIQUID_SHARE = 1.359  # Glitsch's GPM x FPL / 13000, in SI


class FloodFit(NamedTuple):
    """Our factor on Kister and Haas's capacity: scale (A / 0.1)^holes (rho_V / (0.004 rho_L))^density."""

    scale: float
    holes: float
    density: float


FRI_FLOOD = FloodFit(1.434, -0.311, 0.064)
"""From validation/fits/trays.py."""


@correlation(
    "Fair jet flood",
    "Fair, Petro/Chem Eng. 33(10) (1961) 45, as fitted by Lygeros and Magoulas (1986)",
    ranges={
        "flow_parameter": Range(0.005, 1.0),
        "spacing": Range(0.15, 0.915, "m"),
        "hole_area_fraction": Range(0.06, 0.2),
    },
    scatter=0.2,
    may_be_zero=("flow_parameter",),
)
def fair_flood_capacity(
    flow_parameter: Array, spacing: float, surface_tension: Array, hole_area_fraction: float = 0.1
) -> Array:
    """The capacity factor on the net area at jet flood, m/s.

    C = (0.0105 + 8.127e-4 (TS/mm)^0.755 exp(-1.463 FP^0.842)) (sigma / 0.020)^0.2 min(1, 0.5 + 5 A_h/A_a),
    where FP = (L/V)(rho_V/rho_L)^0.5 on mass flows.
    """
    decay = np.exp(-1.463 * np.minimum(flow_parameter, 100.0) ** 0.842)
    chart = 0.0105 + 8.127e-4 * (1000 * spacing) ** 0.755 * decay
    capacity: Array = chart * (50 * surface_tension) ** 0.2 * np.minimum(1.0, 0.5 + 5 * hole_area_fraction)
    return capacity


@correlation("Kister-Haas jet flood", _KISTER_HAAS, ranges=_KISTER_HAAS_RANGES, scatter=0.15)
def kister_haas_flood_capacity(
    weir_load: Array,
    liquid_density: Array,
    vapor_density: Array,
    surface_tension: Array,
    spacing: float,
    hole_diameter: float,
    hole_area_fraction: float,
) -> Array:
    """The capacity factor on the net area at jet flood, m/s.

    C = 0.3688 (d_h^2 sigma / rho_L)^0.125 (rho_V/rho_L)^0.1 (TS / h_ct)^0.5, with sigma at most
    0.025 N/m. h_ct is `transition_height`, at a weir load of at least 0.00124 m2/s.
    """
    tension = soft_min(surface_tension, 0.025, 0.002)
    load = soft_max(weir_load, _LEAST_WEIR_LOAD, 0.0005)
    height = transition_height(load, liquid_density, hole_diameter, hole_area_fraction)
    drops = (hole_diameter**2 * tension / liquid_density) ** 0.125
    capacity: Array = 0.3688 * drops * (vapor_density / liquid_density) ** 0.1 * np.sqrt(spacing / height)
    return capacity


def transition_height(
    weir_load: Array, liquid_density: Array, hole_diameter: float, hole_area_fraction: float
) -> Array:
    """The clear liquid height at which froth turns to spray, m (Jeronimo and Sawistowski; Kister and Haas).

    h_ct = 0.157 A^-0.791 d_h^0.833 (996 / rho_L)^((1 - n) / 2) / (1 + 1.046e-4 q^-0.59 A^-1.79), where
    n = 0.91 d_h / A. Kister's example, for water:

    >>> round(float(transition_height(0.01602, 996.0, 0.0127, 0.1)) / 0.0254, 2)
    0.94
    """
    deep = 0.157 * hole_area_fraction**-0.791 * hole_diameter**0.833
    water = deep / (1 + 1.046e-4 * hole_area_fraction**-1.79 * weir_load**-0.59)
    height: Array = water * (996 / liquid_density) ** (0.5 - 0.455 * hole_diameter / hole_area_fraction)
    return height


@correlation(
    "Kister-Haas jet flood, refitted",
    f"{_KISTER_HAAS}, with the liquid term of {_GLITSCH}, and three constants of this project's",
    ranges=_KISTER_HAAS_RANGES,
    scatter=0.15,
)
def refitted_flood_capacity(
    weir_load: Array,
    liquid_density: Array,
    vapor_density: Array,
    surface_tension: Array,
    spacing: float,
    hole_diameter: float,
    hole_area_fraction: float,
    *,
    fit: FloodFit = FRI_FLOOD,
) -> Array:
    """K_s + 1.359 Q_L Z / A_a at jet flood, m/s, where K_s is the capacity factor on the active area A_a.

    It is Kister and Haas's C times `system_factor` and the factor of `FloodFit`, which keeps its last value
    outside FRI's runs. Above rho_V / rho_L = 0.01 it rises no further, and from 6 to 2 % of holes it falls
    as A^0.4.
    """
    holes = min(max(hole_area_fraction, 0.06), 0.2)
    ratio = soft_min(vapor_density / liquid_density, 0.01, 0.002)
    published = kister_haas_flood_capacity.formula(
        weir_load, liquid_density, ratio * liquid_density, surface_tension, spacing, hole_diameter, holes
    )
    scale = (
        fit.scale
        * (10 * min(max(holes, 0.08), 0.14)) ** fit.holes
        * min(max(hole_area_fraction / 0.06, 1 / 3), 1) ** 0.4
    )
    capacity: Array = scale * published * (soft_max(ratio, 0.0015, 0.0005) / 0.004) ** fit.density
    return capacity * system_factor(vapor_density)


def system_factor(vapor_density: Array) -> Array:
    """The designers' derating for high pressure, (29 kg/m3 / rho_V)^0.32, and at most 1. An estimate."""
    return soft_max(vapor_density / 29, 1.0, 0.2) ** -0.32


@correlation("Glitsch downcomer velocity", _GLITSCH)
def downcomer_design_velocity(density_difference: Array, spacing: float) -> Array:
    """The most that clear liquid should move at in a downcomer, m/s, if it does not foam.

    The least of 0.17, 0.00696 (rho_L - rho_V)^0.5 and 0.00798 (TS (rho_L - rho_V))^0.5.
    """
    return soft_min(min(0.00696, 0.00798 * math.sqrt(spacing)) * np.sqrt(density_difference), 0.17, 0.005)


def vapor_load(loading: Loading) -> Array:
    """Q_V (rho_V / (rho_L - rho_V))^0.5, m3/s."""
    difference = density_difference(loading.liquid_density, loading.vapor_density)
    return np.maximum(loading.vapor_flow, 1e-25) * np.sqrt(loading.vapor_density / difference)


def usual_capacity(spacing: float) -> float:
    """About the capacity factor on the active area at which trays flood, m/s."""
    return 0.15 * math.sqrt(spacing)


def jet_flood_fraction(
    geometry: TrayGeometry,
    loading: Loading,
    name: str = DEFAULT_FLOOD_CORRELATION,
    *,
    fit: FloodFit = FRI_FLOOD,
) -> Array:
    """The load over that at jet flood with the same L/V, by the one of `FLOOD_CORRELATIONS` that is named."""
    liquid_flow, vapor_flow, tension = flowing(loading)
    vapor, holes = vapor_load(loading), geometry.hole_area_fraction
    densities = loading.liquid_density, loading.vapor_density
    if name == "Fair":
        flow_parameter = liquid_flow / vapor_flow * np.sqrt(densities[0] / densities[1])
        # Fair's derating for few holes is for sieve trays only.
        holes = holes if geometry.kind == "sieve" else 0.1
        capacity = fair_flood_capacity.formula(flow_parameter, geometry.spacing, tension, holes)
        return vapor / (geometry.net_area * capacity)
    load = (vapor + _LIQUID_SHARE * geometry.flow_path * liquid_flow) / geometry.active_area
    # Capacity goes as about the -0.05 power of the weir load, so a rough value of that at flood will do.
    weir_load = liquid_flow / load * (usual_capacity(geometry.spacing) / geometry.total_weir_length)
    arguments = weir_load, *densities, tension, geometry.spacing, geometry.jet_diameter
    if name == "Kister-Haas":
        capacity = kister_haas_flood_capacity.formula(*arguments, min(max(holes, 0.06), 0.2))
        return vapor / (geometry.net_area * capacity)
    return load / refitted_flood_capacity.formula(*arguments, holes, fit=fit)


def disclose_jet_flood(notes: Notes, geometry: TrayGeometry, flow_parameter: Array, name: str) -> None:
    """Record the flood correlation of this `name`, and whatever is out of its range."""
    if name == "Fair":
        notes.used(fair_flood_capacity, "flood", flow_parameter=flow_parameter, spacing=geometry.spacing)
        if geometry.kind == "sieve":
            notes.used(fair_flood_capacity, "flood", hole_area_fraction=geometry.hole_area_fraction)
        return
    notes.used(
        kister_haas_flood_capacity if name == "Kister-Haas" else refitted_flood_capacity,
        "flood",
        spacing=geometry.spacing,
        hole_diameter=geometry.jet_diameter,
        hole_area_fraction=geometry.hole_area_fraction,
    )
