"""What the arguments of the library's correlations mean. `help` shows it with each."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping

MEANINGS = {
    # Fluids
    "temperature": "K.",
    "density": "kg/m3, of the continuous liquid.",
    "viscosity": "Pa s, of the continuous liquid.",
    **dict.fromkeys(("liquid_density", "vapor_density", "gas_density"), "kg/m3."),
    **dict.fromkeys(("continuous_density", "dispersed_density"), "kg/m3."),
    **dict.fromkeys(("liquid_viscosity", "vapor_viscosity"), "Pa s."),
    **dict.fromkeys(("continuous_viscosity", "dispersed_viscosity"), "Pa s."),
    **dict.fromkeys(("surface_tension", "interfacial_tension"), "N/m."),
    **dict.fromkeys(("vapor_diffusivity", "liquid_diffusivity"), "m2/s."),
    **dict.fromkeys(("diffusivity", "kinematic_viscosity"), "m2/s, in the phase concerned."),
    "density_difference": "kg/m3, between the two phases.",
    "density_ratio": "the liquid's over the vapour's.",
    "viscosity_ratio": "the liquid's over the vapour's.",
    "molar_density": "mol/m3, of the liquid.",
    "schmidt": "the vapour's Schmidt number.",
    "reynolds": "the Reynolds number, as defined above.",
    "volatility": "the relative volatility of the keys.",
    "k_value": "y / x of the solute at equilibrium.",
    # Solutions
    "concentration": "mol/m3, of the solute.",
    "ionic_strength": "mol/m3.",
    "ions": "their number in the salt's formula.",
    "activity_slope": "dln gamma / dln c.",
    "nonideality": "F, from `nonideality_factor`.",
    "tension_increment": "dsigma/dc, N m2/mol.",
    "adsorption": "mol/m2, from `gibbs_adsorption`.",
    "thickness": "m, of the film.",
    "coalescence_parameter": "X2, N2 m/mol.",
    "exponent": "n, without dimension.",
    "mutual_solubility": "s, a mole fraction.",
    "solubility": "mol/m3, of the pure ester in water.",
    "molarity": "mol/m3, of the pure ester.",
    "ester_fraction": "of the drops, by volume.",
    **dict.fromkeys(("ester_volume", "diluent_volume"), "m3 per m3 of water."),
    # Stirred vessels
    "speed": "revolutions per second.",
    **dict.fromkeys(("impeller_diameter", "vessel_diameter", "liquid_height"), "m."),
    "blade_width": "m, the height of a blade.",
    "baffle_width": "m.",
    **dict.fromkeys(("blades", "baffles"), "their number."),
    "turbulent": "the power number in turbulent flow.",
    "laminar": "the power number times the Reynolds number, in laminar flow.",
    "liquid_volume": "m3.",
    "ungassed_power": "W.",
    **dict.fromkeys(("power_per_volume", "dissipation_per_volume"), "W/m3."),
    **dict.fromkeys(("power_per_mass", "dissipation_per_mass"), "W/kg."),
    "power_per_swept_volume": "W per m3 that the impeller sweeps.",
    "superficial_velocity": "m/s, of the gas.",
    "kla": "1/s.",
    # Drops and bubbles
    "holdup": "the drops' share of the volume.",
    "measured_at": "the holdup at which the size is known.",
    "gas_holdup": "the gas's share of the volume.",
    "diameter": "m, of the drop.",
    **dict.fromkeys(("sauter_diameter", "bubble_diameter"), "m."),
    "diameters": "m, along the last axis.",
    "counts": "the number of drops of each diameter.",
    # Ejectors
    **dict.fromkeys(("gas_flow", "liquid_flow"), "m3/s, actual."),
    "jet_velocity": "m/s.",
    "jet_head": "Pa, rho v^2 / 2 of the jet.",
    **dict.fromkeys(("suction_pressure", "back_pressure"), "Pa."),
    "nozzle_ratio": "the nozzle's area over the throat's.",
    "diffuser_ratio": "the throat's area over that of the diffuser's exit.",
    "flow_ratio": "gas over liquid, by volume at suction.",
    **dict.fromkeys(
        ("nozzle_loss", "throat_loss", "diffuser_loss"), "a loss coefficient, in velocity heads."
    ),
    "loss": "the sum of the loss coefficients.",
    "dissipation": "W.",
    **dict.fromkeys(("prefactor", "constant"), "the equation's leading constant, in SI."),
    "distribution": "C0, without dimension.",
    # Packings
    **dict.fromkeys(("liquid_velocity", "vapor_velocity"), "m/s, superficial."),
    "film_velocity": "m/s, u_Le of the liquid on the sheet.",
    "relative_velocity": "m/s, of the vapour past the liquid.",
    "flow_parameter": "(L/V)(rho_V/rho_L)^0.5, on mass flows.",
    "inversion": "the flow parameter above which the liquid is the continuous phase.",
    "specific_area": "m2/m3, of the dry packing.",
    "wetted_area": "m2/m3.",
    "void_fraction": "of the dry bed.",
    "nominal_size": "m.",
    "side": "m, of a corrugation.",
    "angle": "radians from the horizontal, of the corrugations.",
    "critical_surface_tension": "N/m, of the packing's material.",
    "surface_enhancement": "F_SE, without dimension.",
    "wetting": "F_t, from `rocha_bravo_fair_wetting`.",
    "pressure_gradient": "Pa/m.",
    "holdup_rise": "the holdup over its value below loading.",
    **dict.fromkeys(
        ("c_holdup", "c_flood", "c_loading", "c_pressure_drop", "c_liquid", "c_vapor"),
        "Billet and Schultes' constant for the packing.",
    ),
    # Trays
    **dict.fromkeys(("spacing", "weir_height", "hole_diameter", "hole_pitch", "flow_path"), "m."),
    **dict.fromkeys(("deck_thickness", "valve_thickness"), "m."),
    **dict.fromkeys(("froth_height", "clear_liquid_height", "spray_height"), "m."),
    "valve_density": "kg/m3.",
    "hole_area_fraction": "of the active area.",
    "weir_per_area": "1/m, the weir's length over the active area.",
    "weir_load": "m2/s, the liquid's flow per length of weir.",
    "liquid_load": "m2/s, the liquid's flow per width of its path.",
    "velocity": "m/s, of the vapour on the active area.",
    "capacity_factor": "m/s, u (rho_V / (rho_L - rho_V))^0.5 on the active area.",
    "f_factor": "Pa^0.5, u rho_V^0.5 on the active area.",
    "hole_velocity": "m/s, of the vapour.",
    "apron_velocity": "m/s, of the liquid under the downcomer.",
    "pressure_drop": "Pa, of one tray.",
    "residence_time": "s, of the liquid on the tray.",
    "vapor_fraction": "of the froth, by volume.",
    "flood_fraction": "the load over that at jet flood.",
    "weep_fraction": "the weep point's hole velocity over the actual one.",
    **dict.fromkeys(("weeping", "flooding"), "a fitted constant, without dimension."),
    "fit": "the constants, as a `FloodFit`.",
    **dict.fromkeys(("peclet", "grimm_peclet"), "the Peclet number of the liquid's path."),
    **dict.fromkeys(("vapor_ntu", "liquid_ntu"), "that film's transfer units."),
    "stripping_factor": "lambda = m V / L.",
    **dict.fromkeys(("point_efficiency", "murphree"), "on the vapour, as a fraction."),
    "entrainment": "the liquid carried up over the net liquid flow.",
}

_IN_A_BED = {"holdup": "the liquid's share of the bed's volume.", "diameter": "m, of the column."}
_BY_MODULE = {
    "packed_hydraulics": _IN_A_BED,
    "packed_transfer": _IN_A_BED,
    "jet_pump": {"density_ratio": "the gas's at suction over the liquid's."},
}
"""The exceptions."""


def meaning(module: str, argument: str) -> str:
    """The unit and the sense of `argument` in one of the modules here, or "" if it has none."""
    package, _, name = module.rpartition(".")
    if package != __package__:
        return ""
    return _BY_MODULE.get(name, {}).get(argument) or MEANINGS.get(argument, "")


def correlation_help(
    formula: Callable[..., object],
    name: str,
    source: str,
    ranges: Mapping[str, tuple[float, float, str]],
    scatter: float | None,
) -> str:
    """The docstring of `formula`, followed by its arguments and its provenance."""
    parts = [inspect.cleandoc(formula.__doc__ or name)]
    if inspect.isfunction(formula) and "\nParameters\n" not in parts[0]:
        code, lines = formula.__code__, ["Parameters", "----------"]
        # inspect.signature would say the same, but slow the import.
        arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        defaults = dict(
            zip(arguments[: code.co_argcount][::-1], (formula.__defaults__ or ())[::-1], strict=False)
        )
        defaults |= formula.__kwdefaults__ or {}
        for key in arguments:
            default = (
                f" By default {defaults[key]:.4g}." if isinstance(defaults.get(key), int | float) else ""
            )
            lines.append(f"{key} : {meaning(formula.__module__, key)}{default}".removesuffix(" : "))
        parts.append("\n".join(lines))
    notes = ["Notes", "-----", f"Source: {source}"]
    notes += [
        f"Measured {key}: {low:.3g} to {high:.3g} {unit}".rstrip()
        for key, (low, high, unit) in ranges.items()
    ]
    notes += [f"Scatter: {100 * scatter:.0f} %"] if scatter else []
    return "\n\n".join([*parts, "\n".join(notes)])
