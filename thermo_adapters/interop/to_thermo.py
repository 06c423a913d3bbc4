"""Streams to and from thermo's. Flows, T, P and the phase split cross over; enthalpies do not."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import thermo

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.cautions import Caution
from thermo_adapters.components.guard import using_thermo
from thermo_adapters.components.lookup import Chemical
from thermo_adapters.errors import InputError, SolveError, located
from thermo_adapters.flash.batched import equilibrium_ratios
from thermo_adapters.inputs.definition import Definition
from thermo_adapters.mixture import Mixture
from thermo_adapters.phases.base import Phase
from thermo_adapters.phases.cubic import CubicPhase
from thermo_adapters.phases.gamma_phi import IdealVapor
from thermo_adapters.phases.real_vapor import RealAtPressure, real_share
from thermo_adapters.stream import AnyStream, StreamData
from thermo_adapters.units_of_measure.quantities import to_si


class SystemActivity(thermo.activity.GibbsExcess):  # type: ignore[misc]
    """Our liquid as one of thermo's activity models: gamma Psat / P equals our phi at `P`.

    Given a `vapor` that thermo has no model for, it equals our K, so that an ideal gas can stand in.
    """

    model_id = 0
    vectorized = False

    def __init__(
        self, liquid: Phase, vapor: Phase | None, vapor_pressures: list[Any], P: float, T: float, xs: Any
    ) -> None:
        self._vapor = vapor
        self._liquid, self._vapor_pressures, self._P = liquid, vapor_pressures, P
        self.T, self.xs, self.N = T, xs, len(xs)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return SystemActivity, (self._liquid, self._vapor, self._vapor_pressures, self._P, self.T, self.xs)

    def __repr__(self) -> str:
        return f"SystemActivity(T={self.T!r}, xs={self.xs!r})"

    def to_T_xs(self, T: float, xs: Any) -> SystemActivity:
        return SystemActivity(self._liquid, self._vapor, self._vapor_pressures, self._P, T, xs)

    def model_hash(self) -> int:
        return hash((id(self._liquid), self._P))

    def _ln_gamma(self, T: float) -> Array:
        x = np.array(self.xs, dtype=float)
        psat = np.array([function.T_dependent_property(T) for function in self._vapor_pressures])
        with np.errstate(all="ignore"):
            state = np.array(T), np.array(self._P), x / x.sum()
            if self._vapor is None:
                ln_phi = self._liquid.ln_phi(*state)
            else:
                ln_phi = np.log(equilibrium_ratios(self._liquid, self._vapor, *state) + 1e-300)
            return np.asarray(ln_phi + np.log(self._P / np.maximum(psat, 1e-200)))

    def _potentials(self, warmer: float = 0.0) -> Array:
        return GAS_CONSTANT * (self.T + warmer) * self._ln_gamma(self.T + warmer)

    def gammas(self) -> Any:
        return np.exp(self._ln_gamma(self.T)).tolist()

    def GE(self) -> float:
        return float(self._potentials() @ self.xs)

    def dGE_dxs(self) -> Any:
        return self._potentials().tolist()

    def d2GE_dTdxs(self) -> Any:
        return ((self._potentials(0.01) - self._potentials(-0.01)) / 0.02).tolist()

    def dGE_dT(self) -> float:
        return float(np.dot(self.d2GE_dTdxs(), self.xs))

    def d2GE_dT2(self) -> float:
        return float(
            (self._potentials(0.5) - 2 * self._potentials() + self._potentials(-0.5)) @ self.xs / 0.25
        )

    def d2GE_dxixjs(self) -> Any:
        slopes = self._liquid.derivatives(np.array(self.T), np.array(self._P), np.array(self.xs, dtype=float))
        return (GAS_CONSTANT * self.T * slopes.dlnphi_dn).tolist()


@lru_cache(maxsize=8)
@using_thermo()
def _full_packages(cas_numbers: tuple[str, ...]) -> Any:
    # Importing BioSTEAM sets this flag, and `from_IDs` then fails on a chemical that lacks any one property.
    base = thermo.TDependentProperty
    raises, base.RAISE_PROPERTY_CALCULATION_ERROR = base.RAISE_PROPERTY_CALCULATION_ERROR, False
    try:
        return thermo.ChemicalConstantsPackage.from_IDs(list(cas_numbers))
    except ValueError as error:
        raise InputError(f"thermo cannot hold this stream: {error}") from error
    finally:
        base.RAISE_PROPERTY_CALCULATION_ERROR = raises


def _nominal_vapor_pressure() -> Any:
    """For a component that has none. It cancels against the activity coefficient."""
    function = thermo.VaporPressure()
    function.add_correlation(name="nominal", model="Antoine", Tmin=1.0, Tmax=3000.0, A=9.0, B=1000.0, C=0.0)
    return function


@lru_cache(maxsize=8)
def _equivalent_flasher(system: Mixture, P: float) -> Any:
    if not isinstance(system._source, Definition):
        return system._source
    chemicals = [one.substance for one in system._components if isinstance(one.substance, Chemical)]
    if not any(chemical.given for chemical in chemicals):
        constants, correlations = _full_packages(system.cas_numbers)
    elif system.is_salt.any():
        raise InputError("thermo cannot hold a stream that has both salts and your own `constants`.")
    else:
        constants, correlations = system._fluids.constants, system._fluids.correlations
    n = len(system.names)
    shared = {
        "HeatCapacityGases": correlations.HeatCapacityGases,
        "Hfs": constants.Hfgs,
        "Gfs": constants.Gfgs,
    }
    shared |= {"T": 298.15, "P": P, "zs": [1 / n] * n}
    gas, liquid = thermo.IdealGas(**shared), None
    vapor = system._fluids.vapor
    if isinstance(vapor, RealAtPressure) and (share := real_share(np.array(P))) in (0, 1):
        vapor = vapor.real if share else vapor.ideal
    if isinstance(vapor, CubicPhase):
        rows = np.eye(n)[~system.is_salt]
        critical = system._critical
        parameters = {
            "Tcs": critical.T,
            "Pcs": critical.P,
            "omegas": critical.omega,
            "kijs": rows.T @ vapor.kij @ rows,
        }
        equation = (
            getattr(thermo, f"{system.vapor_model}MIX"),
            {key: a.tolist() for key, a in parameters.items()},
        )
        gas = thermo.CEOSGas(*equation, **shared)
        if isinstance(system.liquid, CubicPhase):
            liquid = thermo.CEOSLiquid(*equation, **shared)
    if liquid is None:
        pressures = [
            _nominal_vapor_pressure() if other or function.method is None else function
            for other, function in zip(
                system.is_gas | system.is_salt, correlations.VaporPressures, strict=True
            )
        ]
        unmatched = None if isinstance(vapor, CubicPhase | IdealVapor) else system.vapor
        activity = SystemActivity(system.liquid, unmatched, pressures, P, 298.15, shared["zs"])
        liquid = thermo.GibbsExcessLiquid(
            pressures, correlations.VolumeLiquids, GibbsExcessModel=activity, **shared
        )
    if n == 1:
        return thermo.FlashPureVLS(constants, correlations, gas, [liquid], [])
    return thermo.FlashVL(constants, correlations, gas, liquid)


@using_thermo()
def thermo_stream(stream: StreamData) -> Any:
    """The stream as an `EquilibriumStream`, whose flasher has the system's K-values."""
    system = stream.system
    flasher = _equivalent_flasher(system._whole, stream.P)
    spread = np.eye(len(system._whole.names))[system._indices]
    x, y = (np.maximum(stream._phase_compositions @ spread, 1e-100)).tolist()
    zs, share = (stream.composition @ spread).tolist(), stream.vapor_fraction

    def at(phase: Any, fractions: list[float]) -> Any:
        return phase.to(T=stream.T, P=stream.P, zs=np.array(fractions) if phase.vectorized else fractions)

    state = thermo.EquilibriumState(
        *(stream.T, stream.P, zs),
        gas=at(flasher.gas, y) if share > 0 else None,
        liquids=[at(flasher.liquids[0], x)] if share < 1 else [],
        solids=[],
        betas=[beta for beta in (share, 1 - share) if beta > 0],
        flash_specs={"T": stream.T, "P": stream.P, "zs": zs},
        constants=flasher.constants,
        correlations=flasher.correlations,
        flasher=flasher,
    )
    return thermo.EquilibriumStream(
        flasher, zs=zs, n=stream.flow, T=stream.T, P=stream.P, existing_flash=state
    )


def stream_from_thermo(system: Mixture, flash: Callable[..., AnyStream], state: Any, flow: Any) -> AnyStream:
    """See `System.stream_from_thermo`."""
    constants = getattr(state, "constants", state)
    if not all(hasattr(state, key) for key in ("T", "P", "zs")) or not hasattr(constants, "CASs"):
        raise InputError("must be one of thermo's streams or flash results.", "state")
    z = np.zeros(len(system.names))
    for k, (cas, name, fraction) in enumerate(zip(constants.CASs, constants.names, state.zs, strict=True)):
        if fraction:
            with located("state"):
                z[system.index(cas or name or f"unknown-{k + 1}")] += fraction
    stream = flash(z / z.sum(), T=state.T, P=state.P)
    share = getattr(state, "VF", None)
    if share is not None and abs(stream.vapor_fraction - share) > 1e-6:
        # On a boiling point, T and P do not say how much has boiled.
        by_share = "VF" in (getattr(state, "flash_specs", None) or {}) or (
            0 < share < 1 and np.count_nonzero(z) == 1
        )
        try:
            saturated = flash(stream.molar_flows, P=state.P, vapor_fraction=share)
        except SolveError:
            saturated = None
        if saturated is not None and (by_share or abs(saturated.T - state.T) < 1e-4):
            stream = saturated
        elif abs(stream.vapor_fraction - share) > 0.01:
            text = Caution(
                f"the vapour fraction is {stream.vapor_fraction:.3g} here, but was {share:.3g} in thermo. "
                "Use the same model in both, or System.from_thermo.",
                abs(stream.vapor_fraction - share),
            )
            stream = replace(stream, warnings=(text,))
    if flow is None:
        own = getattr(state, "n", None)
        # On a flash result, `n` is a method that has nothing to do with flow.
        return stream.scaled(1.0 if own is None or callable(own) else own)
    with located("flow"):
        return stream.scaled(to_si(flow, "mol/s"))
