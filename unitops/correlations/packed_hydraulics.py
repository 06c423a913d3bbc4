"""Holdup, pressure drop and flooding in packed beds. Velocities are superficial."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import GRAVITY, Array
from thermo_adapters.cautions import LARGE, SMALL
from unitops.correlations.base import Notes, Range, correlation
from unitops.correlations.contacting import Loading
from unitops.correlations.packings import Packing, hydraulic_constants
from unitops.correlations.smooth import density_difference, flowing, overload, soft_max, soft_min

BILLET_SCHULTES = "Billet and Schultes, Trans. IChemE 77A (1999) 498"
ROCHA_BRAVO_FAIR = "Rocha, Bravo and Fair, Ind. Eng. Chem. Res. 32 (1993) 641 and 35 (1996) 1660"

FINE_INVERSION = 0.22
"""The flow parameter at which Super-Ring 0.3 fills with liquid, from validation/fits/packings.py."""

_INVERSION = 0.4
_FLOODING_GRADIENT = 1025.0
_ESTIMATE_SCATTER = {"c_flood": ("flood", 0.2), "c_pressure_drop": ("pressure_drop", 0.5)}


class PackedHydraulics(NamedTuple):
    """The state of each segment of a bed. SI."""

    holdup: Array
    """m3 of liquid per m3 of bed."""
    pressure_gradient: Array
    """Pa/m."""
    flood_fraction: Array
    """The vapour velocity over the flooding velocity at the same L/V."""
    liquid_velocity: Array
    """Divided by `overload`."""
    vapor_velocity: Array
    """Divided by `overload`."""
    overload: Array
    """1 unless flooded: see `smooth.overload`."""


@correlation(
    "Billet-Schultes holdup",
    BILLET_SCHULTES,
    ranges={
        "liquid_velocity": Range(3.7e-4, 0.023, "m/s"),
        "kinematic_viscosity": Range(0.14e-6, 142e-6, "m2/s"),
    },
    scatter=0.55,
)
def billet_schultes_holdup(
    liquid_velocity: Array, kinematic_viscosity: Array, specific_area: float, c_holdup: float
) -> Array:
    """The holdup below the loading point: h = (12 Fr / Re)^(1/3) (a_h / a)^(2/3).

    Re = u_L / (a nu_L), Fr = u_L^2 a / g, and a_h / a = C_h Re^0.15 Fr^0.1 max(1, 0.85 Re^0.1).

    >>> round(float(billet_schultes_holdup(0.01, 3e-6, 92.3, 0.876)), 4)
    0.0637
    """
    reynolds = liquid_velocity / (specific_area * kinematic_viscosity)
    froude = specific_area / GRAVITY * liquid_velocity**2
    regime = soft_max(0.85 * reynolds**0.1, 1.0, 0.01)
    holdup: Array = (12 * c_holdup**2 * regime**2) ** (1 / 3) * froude**0.4 * reynolds ** (-7 / 30)
    return holdup


def _flooding_curve() -> tuple[Array, Array]:
    """ln(t^2.5 (3t - 1) / (1 - t)^1.5) and ln((1 - t)^1.5 t^0.5), for t = h / eps from 1/3 to 1."""
    s = np.exp(np.concatenate((np.linspace(-14, 10, 2401), [30, 200])))
    filled, free = (s + 1) / (s + 3), 2 / (s + 3)
    return np.log(filled**2.5 * s / free**0.5), np.log(free**1.5 * filled**0.5)


_FLOOD_LOAD, _FLOOD_CAPACITY = _flooding_curve()


def _resistance_factor(
    flow_parameter: Array,
    viscosity_ratio: Array,
    exponent: float,
    inverted: float,
    weight: float,
    inversion: float = _INVERSION,
) -> Array:
    """(g / psi)^0.5 / C. Beyond FP = `inversion` the liquid is continuous, and the exponent changes."""
    # The power law grows without bound as the liquid vanishes, which no bed's capacity does.
    held = soft_max(flow_parameter, 0.003, 0.002)
    beyond = soft_max(held / inversion, 1.0, 0.05) ** (inverted - exponent)
    return (held * viscosity_ratio**weight) ** exponent * beyond


@correlation(
    "Billet-Schultes flooding",
    BILLET_SCHULTES,
    ranges={"flow_parameter": Range(0.003, 3.0), "kinematic_viscosity": Range(0.14e-6, 104e-6, "m2/s")},
    scatter=0.1,
)
def billet_schultes_flood_velocity(
    flow_parameter: Array,
    density_ratio: Array,
    viscosity_ratio: Array,
    kinematic_viscosity: Array,
    specific_area: float,
    void_fraction: float,
    c_flood: float,
    *,
    inversion: float = _INVERSION,
) -> Array:
    """The vapour velocity at flood, m/s. The ratios are liquid over vapour, and FP = (L/V)(rho_V/rho_L)^0.5.

    u = (2 g / psi)^0.5 (eps - h)^1.5 (h / (a eps))^0.5 (rho_L/rho_V)^0.5, where the holdup h solves
    h^3 (3h - eps) = 6 a^2 eps nu_L u_L / g, and psi = g / (C_Fl (FP (mu_L/mu_V)^0.2)^-0.194)^2. Above
    FP = `inversion`, 0.4 in the paper, the power -0.194 of FP becomes -0.708.
    """
    factor = _resistance_factor(flow_parameter, viscosity_ratio, -0.194, -0.708, 0.2, inversion)
    scale = c_flood * (2 * void_fraction**3 / specific_area) ** 0.5 * factor
    # Together the two equations fix h / eps by this one group, so a table takes the place of iteration.
    load = 6 * specific_area**2 / (GRAVITY * void_fraction**3) * kinematic_viscosity * flow_parameter * scale
    velocity: Array = (
        scale * np.sqrt(density_ratio) * np.exp(np.interp(np.log(load), _FLOOD_LOAD, _FLOOD_CAPACITY))
    )
    return velocity


@correlation("Billet-Schultes loading point", BILLET_SCHULTES, scatter=0.1)
def billet_schultes_loading_velocity(
    flow_parameter: Array,
    density_ratio: Array,
    viscosity_ratio: Array,
    kinematic_viscosity: Array,
    specific_area: float,
    void_fraction: float,
    c_loading: float,
) -> Array:
    """The vapour velocity at which holdup starts to rise, m/s. Arguments as for the flood velocity.

    u = (g / psi)^0.5 (eps a^(-1/6) - a^0.5 X^(1/3)) X^(1/6) (rho_L/rho_V)^0.5, with X = 12 nu_L u_L / g and
    psi = g / (C_S (FP (mu_L/mu_V)^0.4)^-0.326)^2.
    """
    factor = c_loading * _resistance_factor(flow_parameter, viscosity_ratio, -0.326, -0.723, 0.4)
    slope = 12 / GRAVITY * kinematic_viscosity * flow_parameter
    # In z = X^(1/6) it reads z^5 + b z^2 = c, which is convex: Newton's method falls to the root from above.
    b, c = slope * factor * specific_area**0.5, slope * factor * void_fraction * specific_area ** (-1 / 6)
    z = np.minimum(c**0.2, np.sqrt(c / b))
    for _ in range(8):
        z = z - (z**5 + b * z**2 - c) / (5 * z**4 + 2 * b * z)
    velocity: Array = z**6 / slope * np.sqrt(density_ratio)
    return velocity


@correlation(
    "Billet-Schultes pressure drop",
    BILLET_SCHULTES,
    ranges={"flood_fraction": Range(0.0, 0.85)},
    scatter=0.25,
    may_be_zero=("liquid_velocity", "holdup"),
)
def billet_schultes_pressure_gradient(
    vapor_velocity: Array,
    liquid_velocity: Array,
    vapor_density: Array,
    vapor_viscosity: Array,
    holdup: Array,
    specific_area: float,
    void_fraction: float,
    c_pressure_drop: float,
    diameter: float,
    holdup_rise: Array | float = 1.0,
) -> Array:
    """dP/dz = psi a rho_V u_V^2 / (2 K (eps - h)^3), Pa/m, with 1/K = 1 + 4 / (a D).

    psi = C_P0 (64/Re + 1.8 Re^-0.08) (1 - h/eps)^1.5 (h / h_S)^0.3 exp(13300 Fr_L^0.5 / a^1.5), and
    Re = 6 u_V K / (a nu_V). `holdup_rise` is h / h_S, the holdup over its value below loading.
    """
    wall = 1 + 4 / (specific_area * diameter)
    mass_flux = vapor_density * vapor_velocity
    reynolds = 6 / (specific_area * wall) * mass_flux / vapor_viscosity
    waves = np.exp(soft_min(13300 / (specific_area * GRAVITY**0.5) * liquid_velocity, 3.0, 0.5))
    friction = (64 / reynolds + 1.8 * reynolds**-0.08) * holdup_rise**0.3 * waves
    scale = c_pressure_drop * specific_area * wall / (2 * void_fraction**1.5)
    gradient: Array = scale * friction * mass_flux * vapor_velocity * (void_fraction - holdup) ** -1.5
    return gradient


@correlation("Rocha-Bravo-Fair wetting", ROCHA_BRAVO_FAIR, scatter=0.3)
def rocha_bravo_fair_wetting(
    liquid_velocity: Array,
    liquid_density: Array,
    liquid_viscosity: Array,
    surface_tension: Array,
    side: float,
    angle: float,
    void_fraction: float,
) -> Array:
    """F_t = 29.12 (We Fr)^0.15 S^0.359 / (Re^0.2 eps^0.6 (1 - 0.93 cos gamma) sin(angle)^0.3).

    cos gamma = min(0.9, 5.211 x 10^(-16.835 sigma)). The paper switches at 0.055 N/m, where F_t would jump
    by a factor of 2.6; we switch where the two meet, at 0.045 N/m.
    """
    contact = soft_min(5.211 * np.exp(-16.835 * math.log(10) * surface_tension), 0.9, 0.02)
    scale = 29.12 * side**0.159 / (GRAVITY**0.15 * void_fraction**0.6 * np.sin(angle) ** 0.3)
    groups = (liquid_velocity**2 * liquid_viscosity / liquid_density) ** 0.2 * (
        liquid_density / surface_tension
    ) ** 0.15
    wetting: Array = scale * groups / (1 - 0.93 * contact)
    return wetting


@correlation("Rocha-Bravo-Fair holdup", ROCHA_BRAVO_FAIR, scatter=0.5, may_be_zero=("pressure_gradient",))
def rocha_bravo_fair_holdup(
    wetting: Array,
    liquid_velocity: Array,
    liquid_viscosity: Array,
    density_difference: Array,
    side: float,
    angle: float,
    void_fraction: float,
    pressure_gradient: Array | None = None,
) -> Array:
    """h = (4 F_t / S)^(2/3) (3 mu_L u_L / (eps sin(angle) g (rho_L - rho_V) (1 - (dP/dz) / 1025)))^(1/3)."""
    scale = 48 / (side**2 * void_fraction * np.sin(angle) * GRAVITY)
    holdup: Array = np.cbrt(scale * wetting**2 * liquid_viscosity * liquid_velocity / density_difference)
    return holdup if pressure_gradient is None else holdup / _drainage(pressure_gradient)


def _drainage(pressure_gradient: Array) -> Array:
    """(1 - (dP/dz) / 1025)^(1/3), which here stops short of zero."""
    return np.cbrt(1 - soft_min(pressure_gradient / _FLOODING_GRADIENT, 0.9, 0.1))


@correlation(
    "Rocha-Bravo-Fair pressure drop",
    ROCHA_BRAVO_FAIR,
    ranges={"flood_fraction": Range(0.0, 0.8)},
    scatter=0.35,
    may_be_zero=("vapor_velocity", "holdup"),
)
def rocha_bravo_fair_pressure_gradient(
    vapor_velocity: Array,
    vapor_density: Array,
    vapor_viscosity: Array,
    holdup: Array,
    side: float,
    angle: float,
    void_fraction: float,
) -> Array:
    """dP/dz = (0.177 rho_V u^2 / S + 88.774 mu_V u / S^2) / (1 - (0.614 + 71.35 S) h)^5, Pa/m.

    u = u_V / (eps sin(angle)). `holdup` is `rocha_bravo_fair_holdup` with no pressure gradient: the rise of
    holdup with the gradient is included here, by two substitutions.
    """
    velocity = vapor_velocity / (void_fraction * np.sin(angle))
    dry = (0.177 / side * vapor_density * velocity + 88.774 / side**2 * vapor_viscosity) * velocity
    # Held where the wet gradient is five times the dry one, which is far into flooding.
    blocked = soft_min((0.614 + 71.35 * side) * holdup, 0.28, 0.04)
    gradient: Array = dry * (1 - blocked) ** -5
    for _ in range(2):
        gradient = dry * (1 - blocked / _drainage(gradient)) ** -5
    return gradient


def _inversion(packing: Packing, fine: float) -> float:
    """The flow parameter at which the liquid becomes continuous. It bridges fine random packing sooner."""
    fineness = min(max((packing.specific_area - 225) / (315 - 225), 0.0), 1.0) * (packing.kind == "random")
    return _INVERSION + fineness * (fine - _INVERSION)


def packed_hydraulics(
    packing: Packing, diameter: float, loading: Loading, *, fine_inversion: float = FINE_INVERSION
) -> PackedHydraulics:
    """The state of each segment. Unchecked, and finite and continuous at any load."""
    constants = hydraulic_constants(packing)
    area, voids, section = packing.specific_area, packing.void_fraction, math.pi / 4 * diameter**2
    liquid_flow, vapor_flow, tension = flowing(loading)
    liquid_density, vapor_density = loading.liquid_density, loading.vapor_density
    viscosity = loading.liquid_viscosity / liquid_density
    buoyant_density = density_difference(liquid_density, vapor_density)
    flood_velocity = billet_schultes_flood_velocity.formula(
        liquid_flow / vapor_flow * np.sqrt(liquid_density / vapor_density),
        # The paper has rho_L, which would promise capacity right up to the critical point.
        buoyant_density / vapor_density,
        loading.liquid_viscosity / loading.vapor_viscosity,
        viscosity,
        area,
        voids,
        constants.flood,
        inversion=_inversion(packing, fine_inversion),
    )
    flood_fraction = vapor_flow / (section * flood_velocity)
    excess = overload(flood_fraction)
    rated_section = section * excess
    liquid_velocity, vapor_velocity = liquid_flow / rated_section, vapor_flow / rated_section

    # Between loading and flooding the holdup rises to 2.2 (nu_L / nu_water)^0.05 times its value.
    rise = 1 + (2.2 * (1e6 * viscosity) ** 0.05 - 1) * np.maximum(flood_fraction / excess, 0.01) ** 13
    holdup = rise * billet_schultes_holdup.formula(liquid_velocity, viscosity, area, constants.holdup)
    holdup = soft_min(holdup, 0.6 * voids, 0.1 * voids)
    if constants.pressure_drop is None:
        shape = packing.side, packing.corrugation_angle, voids
        wetting = rocha_bravo_fair_wetting.formula(
            liquid_velocity, liquid_density, loading.liquid_viscosity, tension, *shape
        )
        film = rocha_bravo_fair_holdup.formula(
            wetting, liquid_velocity, loading.liquid_viscosity, buoyant_density, *shape
        )
        gradient = rocha_bravo_fair_pressure_gradient.formula(
            vapor_velocity, vapor_density, loading.vapor_viscosity, film, *shape
        )
    else:
        gradient = billet_schultes_pressure_gradient.formula(
            vapor_velocity,
            liquid_velocity,
            vapor_density,
            loading.vapor_viscosity,
            holdup,
            area,
            voids,
            constants.pressure_drop,
            diameter,
            rise,
        )
    # Beds flood by about 3 kPa/m. More than that, over a tall bed, would only wreck the pressure profile.
    gradient = soft_min(gradient, 4000.0, 1000.0)
    return PackedHydraulics(holdup, gradient, flood_fraction, liquid_velocity, vapor_velocity, excess)


def disclose_hydraulics(
    notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
) -> None:
    """Record the correlations behind `hydraulics`, and each constant that had to be estimated."""
    constants = hydraulic_constants(packing)
    viscosity = loading.liquid_viscosity / loading.liquid_density
    volume_ratio = hydraulics.liquid_velocity / hydraulics.vapor_velocity
    notes.correlations[packing.name] = packing.source
    notes.used(billet_schultes_holdup, liquid_velocity=hydraulics.liquid_velocity)
    notes.used(
        billet_schultes_flood_velocity,
        "flood",
        flow_parameter=volume_ratio * np.sqrt(loading.liquid_density / loading.vapor_density),
        kinematic_viscosity=viscosity,
    )
    if constants.pressure_drop is None:
        notes.used(
            rocha_bravo_fair_pressure_gradient, "pressure_drop", flood_fraction=hydraulics.flood_fraction
        )
    else:
        notes.used(
            billet_schultes_pressure_gradient, "pressure_drop", flood_fraction=hydraulics.flood_fraction
        )
    effects = []
    for key in constants.estimates.keys() & _ESTIMATE_SCATTER.keys():
        factor, scatter = _ESTIMATE_SCATTER[key]
        notes.scatter[factor] = max(scatter, notes.scatter[factor])
        effects.append(scatter * notes.weight(factor))
    if constants.estimates:
        listed = "; ".join(f"{key} {how}" for key, how in constants.estimates.items())
        notes.caution(
            f"{packing.name}: estimated, for want of a published value: {listed}. "
            "Allow a margin on the diameter, or give the maker's values in a Packing.",
            max(effects, default=SMALL),
        )
    if packing.kind == "gauze":
        notes.scatter["pressure_drop"] = max(0.8, notes.scatter["pressure_drop"])
    if packing.kind == "random" and diameter < 8 * packing.size:
        notes.caution(
            f"{packing.name}: the column is only {diameter / packing.size:.2g} pieces wide. Below 8, liquid "
            "runs down the wall and the bed separates less than predicted. Use a smaller packing.",
            SMALL + LARGE * (1 - diameter / (8 * packing.size)),
        )
