"""Froth, pressure drop, entrainment, weeping and liquid mixing on sieve and valve trays.

`capacity_factor`, K_s, is u (rho_V / (rho_L - rho_V))^0.5 with u on the active area, and `weir_load`, q, is
the liquid flow per length of weir, m2/s.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import GRAVITY, Array
from thermo_adapters.cautions import MODERATE
from unitops.correlations.base import Notes, Range, correlation
from unitops.correlations.contacting import Loading
from unitops.correlations.smooth import density_difference, flowing, overload, soft_max, soft_min
from unitops.correlations.tray_flooding import (
    DEFAULT_FLOOD_CORRELATION,
    disclose_jet_flood,
    jet_flood_fraction,
)
from unitops.correlations.tray_flooding import fair_flood_capacity as fair_flood_capacity
from unitops.correlations.tray_geometry import TrayGeometry

_BENNETT_1983 = "Bennett, Agrawal and Cook, AIChE J. 29 (1983) 434"
_BENNETT_1995 = "Bennett, Kao and Wong, AIChE J. 41 (1995) 2067"
_KLEIN = "Klein, Chem. Eng. 89(9) (1982) 81"
# Klein's loss coefficients are in inches of liquid per (ft/s)^2.
_KLEIN_TO_SI = 0.0254 / 0.3048**2 * GRAVITY
_CLOSED_VALVE_LOSS = 6.154 * _KLEIN_TO_SI


class TrayHydraulics(NamedTuple):
    """The state of the froth on each tray. SI."""

    froth_height: Array
    """The liquid-continuous layer, without the spray above it."""
    clear_liquid_height: Array
    pressure_drop: Array
    flood_fraction: Array
    """The vapour velocity over the jet-flood velocity at the same L/V."""
    peclet: Array
    entrainment: Array
    """Liquid carried up over the net liquid flow, at most 1."""
    vapor_velocity: Array
    """On the active area, divided by `overload`."""
    liquid_flow: Array
    """m3/s, divided by `overload`."""
    flow_parameter: Array
    overload: Array
    """1 unless flooded: see `smooth.overload`."""


class TrayLimits(NamedTuple):
    """How near each tray is to its limits other than jet flood."""

    weep_fraction: Array
    """The hole velocity at which weeping matters over the actual one: the tray weeps above 1."""
    downcomer_backup: Array
    """The height of clear liquid in the downcomer over the tray spacing."""
    downcomer_flood_fraction: Array
    """That liquid, as a froth, over the spacing plus the weir: it floods above 1."""
    downcomer_velocity: Array
    """m/s of clear liquid."""


@correlation(
    "Bennett froth",
    _BENNETT_1983,
    ranges={"weir_height": Range(0.0, 0.1, "m")},
    scatter=0.15,
    may_be_zero=("capacity_factor", "weir_load", "weir_height"),
)
def bennett_froth(capacity_factor: Array, weir_load: Array, weir_height: float) -> tuple[Array, Array]:
    """The froth height and the clear liquid height, m.

    phi = exp(-12.55 K_s^0.91); h_f = h_w + (0.5 + 0.438 exp(-137.8 h_w)) (q / phi)^(2/3); h_L = phi h_f.
    """
    density = np.exp(-12.55 * capacity_factor**0.91)
    height = weir_height + (0.5 + 0.438 * np.exp(-137.8 * weir_height)) * (weir_load / density) ** (2 / 3)
    return height, density * height


@correlation("Bennett spray height", _BENNETT_1995, scatter=0.3, may_be_zero=("capacity_factor",))
def bennett_spray_height(
    capacity_factor: Array,
    froth_height: Array,
    clear_liquid_height: Array,
    hole_diameter: float,
    hole_area_fraction: float,
) -> Array:
    """The height that drops are thrown to, m.

    h_2 = h_f + 7.79 (1 + 6.9 (d_h / h_L)^1.85) K_s^2 / (phi g A_h/A_a).
    """
    jetting = 1 + 6.9 * (hole_diameter / clear_liquid_height) ** 1.85
    throw = 7.79 / (GRAVITY * hole_area_fraction) * jetting * capacity_factor**2 / clear_liquid_height
    return froth_height * (1 + throw)


@correlation("Bennett entrainment", _BENNETT_1995, ranges={"entrainment": Range(0.0, 0.5)}, scatter=0.5)
def bennett_entrainment(
    spray_height: Array,
    clear_liquid_height: Array,
    spacing: float,
    hole_diameter: float,
    density_ratio: Array,
) -> Array:
    """The mass of liquid carried up per mass of vapour. `density_ratio` is rho_L / rho_V.

    E = 0.00335 (h_2 / TS)^1.1 (rho_L/rho_V)^0.5 (h_L / h_2)^k, k = (1 - tanh(1.3 ln(h_L / d_h) - 0.15)) / 2.
    """
    exponent = 1 / (1 + math.exp(-0.3) * (clear_liquid_height / hole_diameter) ** 2.6)
    reach = 0.00335 * (spray_height / spacing) ** 1.1
    return reach * np.sqrt(density_ratio) * (clear_liquid_height / spray_height) ** exponent


@correlation("Bennett-Grimm liquid mixing", "Bennett and Grimm, AIChE J. 37 (1991) 589", scatter=0.3)
def bennett_eddy_diffusivity(spray_height: Array) -> Array:
    """D_E = 0.02366 (g h_2^3)^0.5, m2/s."""
    return 0.02366 * math.sqrt(GRAVITY) * spray_height**1.5


@correlation("Bennett liquid mixing", "Bennett, Watson and Wiescinski, AIChE J. 43 (1997) 1611", scatter=0.3)
def bennett_pools(grimm_peclet: Array) -> Array:
    """The mixed pools that go with Bennett's efficiency: (Pe + 2) / 2, with D_E = 0.1 (g h_2^3)^0.5.

    `grimm_peclet` is the Peclet number by `bennett_eddy_diffusivity`.
    """
    return 1 + 0.02366 / 0.1 / 2 * grimm_peclet


def pools_peclet(pools: Array) -> Array:
    """The Peclet number at which eddy mixing spreads the liquid's residence time as these mixed pools do."""
    return 2 * pools - 1 - 1 / pools + 1e-12


@correlation(
    "Sieve-tray pressure drop",
    f"Ludwig's orifice equation (Benitez, Mass Transfer Operations, ch. 4) with {_BENNETT_1983}",
    ranges={"hole_diameter": Range(0.001, 0.0254, "m")},
    scatter=0.3,
    may_be_zero=("hole_velocity",),
)
def sieve_dry_pressure_drop(
    hole_velocity: Array,
    vapor_density: Array,
    hole_diameter: float,
    deck_thickness: float,
    hole_area_fraction: float,
) -> Array:
    """dP = rho_V (u_h / C_0)^2 (1 - (A_h/A_a)^2) / 2, Pa.

    C_0 = 0.85032 - 0.04231 r + 0.0017954 r^2, with r = d_h / thickness held between 1 and its minimum, 11.8.
    """
    ratio = np.minimum(np.maximum(hole_diameter / deck_thickness, 1.0), 11.8)
    orifice = 0.85032 - 0.04231 * ratio + 0.0017954 * ratio**2
    drop: Array = (1 - hole_area_fraction**2) / (2 * orifice**2) * vapor_density * hole_velocity**2
    return drop


@correlation(
    "Klein valve-tray pressure drop",
    _KLEIN,
    ranges={"deck_thickness": Range(0.0018, 0.0035, "m")},
    scatter=0.25,
    may_be_zero=("hole_velocity",),
)
def valve_dry_pressure_drop(
    hole_velocity: Array,
    vapor_density: Array,
    deck_thickness: float,
    valve_thickness: float,
    valve_density: float,
) -> Array:
    """The dry pressure drop of flat, three-legged valves, Pa.

    It is K_closed rho_V u_h^2 until that lifts the valves, constant while they open, then K_open rho_V u_h^2.
    """
    lifting = _lifting_pressure(valve_thickness, valve_density)
    open_loss = 0.931 * _KLEIN_TO_SI * (0.104 * 0.0254 / deck_thickness) ** 0.5
    head = vapor_density * hole_velocity**2 / lifting
    opening = soft_min(_CLOSED_VALVE_LOSS * head, 1.0, 0.1)
    return lifting * (opening + soft_max(open_loss * head - 1, 0.0, 0.1))


def _lifting_pressure(valve_thickness: float, valve_density: float) -> float:
    # 1.23 for the weight of the legs, and 1.3 for eddy losses.
    return 1.23 * 1.3 * valve_thickness * valve_density * GRAVITY


@correlation(
    "Froude weep limit", "Lockett and Banik, Ind. Eng. Chem. Process Des. Dev. 25 (1986) 561", scatter=0.3
)
def sieve_weep_velocity(clear_liquid_height: Array, liquid_density: Array, vapor_density: Array) -> Array:
    """The hole velocity below which weeping costs efficiency: u_h (rho_V / (rho_L g h_L))^0.5 = 0.5."""
    return 0.5 * np.sqrt(GRAVITY * clear_liquid_height * liquid_density / vapor_density)


@correlation("Klein closed balance point", _KLEIN, scatter=0.3)
def valve_weep_velocity(vapor_density: Array, valve_thickness: float, valve_density: float) -> Array:
    """The hole velocity at which the valves start to lift, taken as the weep point, m/s."""
    return np.sqrt(_lifting_pressure(valve_thickness, valve_density) / (_CLOSED_VALVE_LOSS * vapor_density))


@correlation(
    "Downcomer back-up",
    "Towler and Sinnott, Chemical Engineering Design (2008), section 11.13",
    scatter=0.2,
    may_be_zero=("pressure_drop", "weir_load", "weir_height", "apron_velocity"),
)
def downcomer_backup_height(
    pressure_drop: Array,
    weir_load: Array,
    weir_height: float,
    apron_velocity: Array,
    density_difference: Array,
) -> Array:
    """Clear liquid in the downcomer, m: h_w + 0.75 q^(2/3) + dP / ((rho_L - rho_V) g) + 0.166 u_apron^2."""
    on_tray = weir_height + 0.75 * weir_load ** (2 / 3)
    return on_tray + pressure_drop / (GRAVITY * density_difference) + 0.166 * apron_velocity**2


@correlation("Downcomer froth density", "An estimate, after Glitsch's rule and Towler and Sinnott (2008)")
def downcomer_froth_density(vapor_density: Array) -> Array:
    """Over the clear liquid's: 0.68 under a light vapour, which escapes easily, and 0.5 above 16 kg/m3.

    Glitsch designs to 0.6. With 0.68 the back-up floods where FRI's tray with 8 % of holes did, at 165 kPa.
    """
    return 0.5 + 0.18 / (1 + (np.minimum(np.maximum(vapor_density, 0.1), 1000.0) / 16) ** 4)


def dry_pressure_drop(geometry: TrayGeometry, velocity: Array, vapor_density: Array) -> Array:
    """Of a sieve or valve tray, Pa. `velocity` is on the active area."""
    holes = geometry.hole_area_fraction
    if geometry.kind == "sieve":
        return sieve_dry_pressure_drop.formula(
            velocity / holes, vapor_density, geometry.hole_diameter, geometry.deck_thickness, holes
        )
    return valve_dry_pressure_drop.formula(
        velocity / holes,
        vapor_density,
        geometry.deck_thickness,
        geometry.valve_thickness,
        geometry.valve_density,
    )


def weep_fraction(geometry: TrayGeometry, loading: Loading, clear_liquid_height: Array) -> Array:
    """The hole velocity at which weeping matters over the actual one."""
    if geometry.kind == "sieve":
        velocity = sieve_weep_velocity.formula(
            clear_liquid_height, loading.liquid_density, loading.vapor_density
        )
    else:
        velocity = valve_weep_velocity.formula(
            loading.vapor_density, geometry.valve_thickness, geometry.valve_density
        )
    return velocity * geometry.hole_area / np.maximum(loading.vapor_flow, 1e-25)


def tray_hydraulics(
    geometry: TrayGeometry, loading: Loading, *, flood: str = DEFAULT_FLOOD_CORRELATION
) -> TrayHydraulics:
    """The froth on each tray, with jet flood by the correlation `flood`. Unchecked, and always smooth."""
    liquid_flow, vapor_flow, tension = flowing(loading)
    liquid_density, vapor_density = loading.liquid_density, loading.vapor_density
    holes, jet = geometry.hole_area_fraction, geometry.jet_diameter
    density_ratio = liquid_density / vapor_density
    root_ratio = np.sqrt(density_ratio)
    flow_parameter = liquid_flow / vapor_flow * root_ratio
    buoyancy = np.sqrt(vapor_density / density_difference(liquid_density, vapor_density))
    flood_fraction = jet_flood_fraction(geometry, loading, flood)

    excess = overload(flood_fraction)
    liquid_flow = liquid_flow / excess
    velocity = vapor_flow / (geometry.active_area * excess)
    capacity = velocity * buoyancy
    froth, clear = bennett_froth.formula(
        capacity, liquid_flow / geometry.total_weir_length, geometry.weir_height
    )
    spray = bennett_spray_height.formula(capacity, froth, clear, jet, holes)
    carried = bennett_entrainment.formula(spray, clear, geometry.spacing, jet, density_ratio)
    eddy = bennett_eddy_diffusivity.formula(spray)
    dry = dry_pressure_drop(geometry, velocity, vapor_density)
    return TrayHydraulics(
        froth_height=froth,
        clear_liquid_height=clear,
        pressure_drop=dry + GRAVITY * liquid_density * clear + 6 / jet * tension,
        flood_fraction=flood_fraction,
        peclet=geometry.flow_path**2 / geometry.active_area * liquid_flow / (eddy * clear),
        entrainment=soft_min(carried / (flow_parameter * root_ratio), 1.0, 0.5),
        vapor_velocity=velocity,
        liquid_flow=liquid_flow,
        flow_parameter=flow_parameter,
        overload=excess,
    )


def tray_limits(geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics) -> TrayLimits:
    """Weeping and downcomer back-up."""
    liquid_flow = flowing(loading)[0]
    backup = downcomer_backup_height.formula(
        hydraulics.pressure_drop,
        liquid_flow / geometry.total_weir_length,
        geometry.weir_height,
        liquid_flow / geometry.apron_area,
        density_difference(loading.liquid_density, loading.vapor_density),
    )
    froth_density = downcomer_froth_density.formula(loading.vapor_density)
    return TrayLimits(
        weep_fraction=weep_fraction(geometry, loading, hydraulics.clear_liquid_height),
        downcomer_backup=backup / geometry.spacing,
        downcomer_flood_fraction=backup / (froth_density * (geometry.spacing + geometry.weir_height)),
        downcomer_velocity=liquid_flow / geometry.downcomer_area,
    )


def disclose_tray_hydraulics(
    notes: Notes,
    geometry: TrayGeometry,
    hydraulics: TrayHydraulics,
    *,
    flood: str = DEFAULT_FLOOD_CORRELATION,
) -> None:
    """Record the correlations behind the froth, the pressure drop and the limits."""
    disclose_jet_flood(notes, geometry, hydraulics.flow_parameter, flood)
    notes.used(bennett_froth, weir_height=geometry.weir_height)
    notes.used(downcomer_backup_height)
    notes.used(downcomer_froth_density)
    if geometry.kind == "sieve":
        notes.used(sieve_dry_pressure_drop, "pressure_drop", hole_diameter=geometry.hole_diameter)
        notes.used(sieve_weep_velocity)
    else:
        notes.used(valve_dry_pressure_drop, "pressure_drop", deck_thickness=geometry.deck_thickness)
        notes.used(valve_weep_velocity)
        notes.caution(
            "Valve trays: froth, entrainment and mass transfer are those of a sieve tray with holes "
            f"as wide as the valve lift, {1000 * geometry.valve_lift:.3g} mm. Check them with the maker.",
            MODERATE / 2,
        )
