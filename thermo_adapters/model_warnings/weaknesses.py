"""What is known to be wrong with a model for these components."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from thermo_adapters.cautions import INVALID, LARGE, Caution
from thermo_adapters.components.caloric import GRID, REFERENCE_TEMPERATURE
from thermo_adapters.components.lookup import WATER, Chemical
from thermo_adapters.electrolytes.salts import Salt
from thermo_adapters.inputs.definition import Definition
from thermo_adapters.model_warnings.provenance import Provenance
from thermo_adapters.phases.activity import ActivityModel
from thermo_adapters.phases.dimers import dimer_constants
from thermo_adapters.phases.henry_constants import IONISING, measured_in_water
from thermo_adapters.phases.published import Solvent

_CARBON_DIOXIDE = "124-38-9"
_DIMERISING = ("64-18-6", "64-19-7", "79-09-4", "107-92-6", "79-31-2", "79-10-7")
_ACID_GASES = (_CARBON_DIOXIDE, "7783-06-4", "7446-09-5")
# Ammonia, MEA, DEA, MDEA, triethanolamine, AMP and piperazine.
_BASES = ("7664-41-7", "141-43-5", "111-42-2", "105-59-9", "102-71-6", "124-68-5", "110-85-0")
# With hydrogen cyanide, phenol and benzoic acid.
_ACIDS = {*_ACID_GASES, *IONISING, *_DIMERISING, "74-90-8", "108-95-2", "65-85-0"}
_ALKALINE_IONS = {"OH-", "CO3-2", "PO4-3"}
_HYDROPHOBIC = 30.0
"""An activity coefficient in water. Below it, the models are not far out."""
_FAR_OUT = 4.0


def warn_of_chemistry(
    names: Sequence[str],
    chemicals: Sequence[Chemical],
    notes: Provenance,
    reactive: Collection[str] = (),
    *,
    has_dimers: bool = False,
) -> None:
    """Say which components associate or ionise, where the model leaves that out: not the `reactive`."""
    advice = "Use an activity model with chemistry on, and at pressure add vapor_model."
    for name, chemical in zip(names, chemicals, strict=True):
        if not has_dimers and dimer_constants(chemical):
            notes.warn(
                Caution(
                    f"{name} dimerises in the vapour, which this model leaves out: its volatility is "
                    f"unreliable, and with water a false azeotrope can appear. {advice}",
                    2 * LARGE,
                ),
                chemical.cas,
            )
        if chemical.cas in reactive:
            continue
        for base, other in zip(names, chemicals, strict=True) if chemical.cas in _ACID_GASES else ():
            if other.cas in _BASES:
                text = (
                    f"{name} reacts with {base}, but only its physical solubility is modelled, unless a "
                    "unit's `reaction` covers it."
                )
                notes.warn(Caution(f"{text} {advice}", INVALID, scope="reaction"), chemical.cas, other.cas)
        if chemical.cas in IONISING:
            text = (
                f"{name} ionises in water, which is not modelled. Unless a unit's `reaction` covers it, "
                "take its solubility as a lower bound."
            )
            notes.warn(Caution(text, INVALID, scope="reaction"), chemical.cas, WATER)


def warn_of_alkalis(definition: Definition, notes: Provenance, reactive: Collection[str]) -> None:
    """Say which acids an alkaline salt would neutralise. CO2 in hydroxide is left to the unit's reaction."""
    alkalis = [
        (name, salt)
        for name, salt in definition.components
        if isinstance(salt, Salt) and salt.ions[1][0].name in _ALKALINE_IONS
    ]
    has_hydroxide = any(salt.ions[1][0].name == "OH-" for _, salt in alkalis)
    for name, acid in definition.components:
        if acid.cas in _ACIDS.difference(reactive) and not (acid.cas == _CARBON_DIOXIDE and has_hydroxide):
            for alkali, salt in alkalis:
                text = (
                    f"{name} reacts with {alkali}. Unless a unit's `reaction` covers it, it only dissolves: "
                    "give one where they meet."
                )
                notes.warn(Caution(text, INVALID, scope="reaction"), acid.cas, salt.cas)


def warn_of_volatility_in_water(
    definition: Definition, activity: ActivityModel, solvents: Sequence[Solvent], notes: Provenance
) -> None:
    """Compare gamma Psat of each sparingly soluble liquid in water with its measured Henry constant."""
    is_water = np.array([solvent.cas == WATER for solvent in solvents])
    if not is_water.any():
        return
    T = REFERENCE_TEMPERATURE
    for solute, ln_gamma in zip(solvents, activity.ln_gamma(np.array(T), 1.0 * is_water), strict=True):
        is_given = any({solute.cas, WATER} == set(pair) for pair in definition.pairs)
        if ln_gamma < np.log(_HYDROPHOBIC) or is_given or not (measured := measured_in_water(solute.cas)):
            continue
        ratio = float(np.exp(ln_gamma + np.interp(T, GRID, solute.ln_psat - measured[0])))
        if max(ratio, 1 / ratio) > _FAR_OUT:
            notes.warn(
                Caution(
                    f"{solute.name} in water: the model makes it {max(ratio, 1 / ratio):.0f} times too "
                    f"{'soluble' if ratio < 1 else 'volatile'} at 298 K, by its Henry constant "
                    f"({measured[1]}). If that matters, give `pairs`, or for a trace list it under `gases`.",
                    min(abs(np.log(ratio)) / 2, INVALID),
                ),
                solute.cas,
                WATER,
            )
