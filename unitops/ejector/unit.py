"""The liquid-jet ejector: a pump and a co-current absorber in one."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.errors import SolveError
from unitops.design.variables import Compound
from unitops.ejector import hydraulics, rating
from unitops.ejector.description import EjectorDescription
from unitops.ejector.result import EjectorResult, EjectorTransfer
from unitops.field_types import Option
from unitops.gas_liquid.streams import has_chemistry, restated, unspeciated


class JetEjector(EjectorDescription):
    """A liquid jet that draws in gas at the gas inlet's pressure, and carries it through `contact_volume`.

    Its inlets are `liquid` and `gas`.

    Parameters
    ----------
    nozzle_diameter, throat_diameter : m.
    contact_volume : all of the dispersion, from the throat to the separator, m3.
    throat_length : m. By default six diameters. It only sets the least `contact_volume`.
    diffuser_diameter : at its exit, m. By default that of five times the throat's area.
    back_pressure : of the outlets, Pa. By default the highest that the jet reaches.
    reaction : a `Reaction`, its keys or "CO2-hydroxide". By default only the mixture's own chemistry.
    nozzle_loss, throat_loss, diffuser_loss : loss coefficients (0.05, 0.15 and 0.1).
    loss_coefficient, gas_holdup : the sum in Arunagiri's Eq. 18, and the holdup, where they are measured.
    interfacial_area, kl : 1/m, and m/s of CO2 in water: measured, or a function of the dissipation in W and
        the holdup. By default Arunagiri's Eqs. 20 and 40.
    kl_prefactor : of Eq. 40 (3.38e-4).
    properties : measured `liquid_density` (kg/m3), `liquid_viscosity` (Pa s), `surface_tension` (N/m) and
        `liquid_diffusivities` (m2/s, by solute).
    factors : multipliers on "area", "kl", "holdup" and "rate_constant" (1).
    """

    @np.errstate(all="ignore")
    def transfer(self, **phases: Stream) -> EjectorTransfer:
        """Coefficients, transfer units and rates if the whole volume were at the state of these phases.

        Parameters
        ----------
        phases : the streams `liquid` and `gas`.
        """
        return rating.rate_transfer(self, self._as_rated(phases))

    @np.errstate(all="ignore")
    def solve(self, *, start: Option[EjectorResult | None] = None, **inlets: Stream) -> EjectorResult:
        """The outlets and the figures.

        Parameters
        ----------
        start : an earlier result, as a first guess. By default there is none.
        inlets : the streams `liquid` and `gas`.
        """
        system, path = self.check_inlets(inlets), start.path if isinstance(start, EjectorResult) else None
        return restated(rating.rate(self, self._as_rated(inlets), path), system)

    def sizing_variables(self) -> Mapping[str, Compound]:
        """Short names for `vary`, and `"bore"`: the nozzle diameter with the throat kept in proportion.

        None of them leaves the contact volume less than the throat and the diffuser hold.
        """

        def buildable(**changes: float | None) -> JetEjector:
            unit = self.replace(**changes)
            if unit.contact_volume < unit.own_volume:
                raise SolveError(f"the throat and diffuser alone hold {unit.own_volume:.4g} m3.")
            return unit

        def with_bore(nozzle: float) -> JetEjector:
            ratio = nozzle / self.nozzle_diameter
            return buildable(
                nozzle_diameter=nozzle,
                throat_diameter=self.throat_diameter * ratio,
                throat_length=self.throat_length and self.throat_length * ratio,
                diffuser_diameter=self.diffuser_diameter and self.diffuser_diameter * ratio,
            )

        volume = Compound("m^3", self.contact_volume, lambda value: buildable(contact_volume=value))
        return {
            "bore": Compound("m", self.nozzle_diameter, with_bore),
            "nozzle": Compound("m", self.nozzle_diameter, lambda value: self.replace(nozzle_diameter=value)),
            "throat_diameter": Compound(
                "m", self.throat_diameter, lambda value: buildable(throat_diameter=value)
            ),
            "contact_volume": volume,
            "volume": volume,
        }

    def sizing_limit(self, result: EjectorResult) -> str | None:
        """Why a result is no sensible design."""
        return hydraulics.sizing_limit(result.jet_velocity)

    def _as_rated(self, inlets: dict[str, Stream]) -> dict[str, Stream]:
        system = self.check_inlets(inlets)
        fed = inlets["liquid"].molar_flows + inlets["gas"].molar_flows
        return inlets if self.reaction is None and has_chemistry(system, fed) else unspeciated(inlets)
