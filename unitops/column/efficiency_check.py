"""A solved section's separation beside what plants achieve, for a warning where it is much better."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from unitops.column.model.rate_stage import Contact
from unitops.column.model.state import LIQUID, VAPOR
from unitops.correlations.base import Notes
from unitops.correlations.packed_transfer import distillation_weight, usual_random_hetp
from unitops.correlations.packings import Packing
from unitops.correlations.tray_geometry import TrayGeometry
from unitops.correlations.tray_transfer import oconnell_absorber_efficiency, oconnell_efficiency
from unitops.numerics.arrays import median

_FAR_ABOVE = 1.4
"""Times O'Connell's efficiency. FRI's own trays are at 1.2 to 1.55. Over 100 % is always far above."""
_LEAST_GAP = 0.1
_SHORT = 0.6  # of the usual HETP
_CARRIER_K = 4.0  # a vapour that is mostly this volatile on every tray is an absorber's or a stripper's gas


def check_efficiency(
    notes: Notes, system: System, geometry: TrayGeometry, contact: Contact, profiles: Mapping[str, Array]
) -> None:
    """Warn where trays unlike those that were validated come out far above O'Connell's plant data."""
    ours, usual = overall_efficiencies(system, contact, profiles)
    limit = max(min(_FAR_ABOVE * usual, 1.0), usual + _LEAST_GAP)
    if ours > limit and not _is_like_fri(geometry, contact, usual):
        notes.used(oconnell_efficiency)
        notes.caution(
            f"The overall tray efficiency, about {ours:.0%}, is far above O'Connell's {usual:.0%} for plants "
            "in such service, and no measurements here cover these trays. Check it against a like column, "
            "or allow spare trays.",
            1 - usual / ours,
        )


def overall_efficiencies(
    system: System, contact: Contact, profiles: Mapping[str, Array]
) -> tuple[float, float]:
    """Ideal stages per tray and O'Connell's figure, as medians over the trays. NaN if nothing separates."""
    x, y, rates = profiles["x"], profiles["y"], profiles["rates"]
    T, P = profiles["T_liquid"], profiles["P"]
    k_values = np.exp(system.ln_k_values(T, P, x, y))
    viscosity, trays = contact.loading.liquid_viscosity, np.arange(len(x))
    if np.where(system.is_gas | (k_values > _CARRIER_K), y, 0.0).sum(-1).min() > 0.5:
        # The solute is what crosses most, after the solvent and the carrier gas.
        moved = np.abs(rates.sum(0))
        moved[[x.mean(0).argmax(), y.mean(0).argmax()]] = 0.0
        key = np.full(len(x), moved.argmax())
        liquid, slope = contact.properties[LIQUID], k_values[trays, key] * (1 if moved.any() else np.nan)
        usual = oconnell_absorber_efficiency.formula(slope, viscosity, liquid.density / liquid.molar_mass)
    else:
        # The keys of a tray are the components that most leave and most enter its liquid.
        key, other = rates.argmin(-1), rates.argmax(-1)
        volatility = k_values[trays, key] / k_values[trays, other]
        usual = oconnell_efficiency.formula(np.maximum(volatility, 1 / volatility), viscosity)
        slope = volatility / (1 + (volatility - 1) / (1 + x[trays, other] / x[trays, key])) ** 2
    excess = slope * profiles["V"] / profiles["L"] - 1
    ours = np.log1p(profiles["murphree"][trays, key] * excess) / np.log1p(excess)
    known = np.isfinite(ours * usual)
    return (median(ours[known]), median(usual[known])) if known.any() else (np.nan, np.nan)


def _is_like_fri(geometry: TrayGeometry, contact: Contact, oconnell: float) -> bool:
    """Whether the trays and the mixture are near those of the runs that the default was fitted to."""
    loading = contact.loading
    return bool(
        geometry.kind == "sieve"
        and geometry.passes == 1
        and 0.009 <= geometry.hole_diameter <= 0.018
        and geometry.flow_path <= 1.0
        and 0.5 <= oconnell <= 0.7
        and median(loading.surface_tension) < 0.025
        and 0.8 < median(loading.vapor_density) < 8
    )


def check_hetp(notes: Notes, packing: Packing, contact: Contact, hetp: Array) -> None:
    """Warn where a bed that distils has a much shorter `hetp`, by segment and component, than is usual."""
    x, y = contact.fractions[:, LIQUID], contact.fractions[:, VAPOR]
    distils = distillation_weight(x, y, contact.totals[:, LIQUID] / contact.totals[:, VAPOR]) > 0.1
    known = hetp[distils[:, None] & (x > 0) & np.isfinite(hetp)]
    if packing.kind not in ("random", "sheet") or not known.size:
        return
    # The rule for sheets is Kister's too, but not checked against a source.
    usual = (
        usual_random_hetp.formula(packing.size)
        if packing.kind == "random"
        else 100 / packing.specific_area + 0.1
    )
    if (predicted := median(known)) < _SHORT * usual:
        notes.caution(
            f"{packing.name}: the HETP of {predicted:.2g} m is for perfect liquid distribution. The "
            f"designers' rule of thumb gives {usual:.2g} m. Check it with the vendor, and derate it with "
            "`factors`.",
            1 - predicted / usual,
        )
