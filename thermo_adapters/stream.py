"""A flow of matter at a temperature and a pressure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, located
from thermo_adapters.mixture import Mixture
from thermo_adapters.units_of_measure.quantities import to_si
from thermo_adapters.units_of_measure.written import Written

_NONE = 1e-45
"""Below this mole fraction a species stems from an absent component."""
_FIRST_DROP = 1e-9
"""A second liquid that is less than this share is the round-off of a saturated one."""


@dataclass(frozen=True, eq=False, repr=False)
class StreamData:
    """A `Stream`'s state and what follows from it, for the modules that a `System` is built from."""

    system: Mixture
    T: float
    P: float
    molar_flows: Array
    """mol/s, in the order of `system.names`."""
    vapor_fraction: float
    """Molar."""
    enthalpy_flow: float
    """W, from the ideal gas at 298.15 K, without heats of formation."""
    _phase_flows: Array
    _phase_compositions: Array
    """Liquid, then vapour. They keep their meaning when a phase, or the stream, has no flow."""
    _vapor_enthalpy_flow: float
    warnings: tuple[str, ...] = ()
    _written: tuple[Written, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.molar_flows, self._phase_flows, self._phase_compositions):
            array.flags.writeable = False

    def _fields(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), self._fields()

    def _identity(self) -> tuple[Any, ...]:
        return self.system, self.T, self.P, self.vapor_fraction, *self.molar_flows.tolist()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StreamData) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        flows = ", ".join(f"{name!r}: {flow:.6g}" for name, flow in self.flows.items())
        state = f"T={self.T:.6g}, P={self.P:.6g}, vapor_fraction={self.vapor_fraction:.4g}"
        return f"Stream({state}, flows={{{flows}}})"

    def _by_name(self, values: Array) -> dict[str, float]:
        return dict(zip(self.system.names, values.tolist(), strict=True))

    @property
    def flows(self) -> dict[str, float]:
        """mol/s of each component."""
        return self._by_name(self.molar_flows)

    @property
    def flow(self) -> float:
        """mol/s."""
        return float(self.molar_flows.sum())

    @property
    def mass_flow(self) -> float:
        """kg/s."""
        return float(self.molar_flows @ self.system.molar_masses)

    @cached_property
    def volume_flow(self) -> float:
        """m3/s at the stream's own temperature and pressure."""
        total, at = 0.0, (np.array(self.T), np.array(self.P))
        phases = (self.system.liquid_properties, self.system.vapor_properties)
        with np.errstate(under="ignore"):
            for properties, flows, fractions in zip(
                phases, self._phase_flows, self._phase_compositions, strict=True
            ):
                if flows.any():
                    total += float(flows @ self.system.molar_masses / properties(*at, fractions).density)
        return total

    @property
    def composition(self) -> Array:
        """Mole fractions as an array."""
        with np.errstate(under="ignore"):
            if flow := self.flow:
                return self.molar_flows / flow
            return np.asarray((1 - self.vapor_fraction, self.vapor_fraction) @ self._phase_compositions)

    @property
    def mole_fractions(self) -> dict[str, float]:
        """By component, over all phases."""
        return self._by_name(self.composition)

    @property
    def mass_fractions(self) -> dict[str, float]:
        """By component, over all phases."""
        with np.errstate(under="ignore"):
            masses = self.composition * self.system.molar_masses
            return self._by_name(masses / masses.sum())

    @cached_property
    def _aqueous_liquid(self) -> Array:
        """The liquid's mole fractions. Of two liquids, those of the one with more water."""
        x: Array = self._phase_compositions[0]
        water = self.system._water
        if water is None or not x[water]:
            return x
        if (two := self._two_liquids) is None:
            return x
        return np.asarray(two[1][two[1][:, water].argmax()])

    @cached_property
    def _two_liquids(self) -> tuple[Array, Array] | None:
        """The molar shares and the mole fractions of what the liquid settles into, if it splits."""
        x = self._phase_compositions[0]
        present = np.flatnonzero(x)
        miscibility = self.system.subset(present)._miscibility
        with np.errstate(all="ignore"):
            two = miscibility.split(self.T, self.P, x[present]) if miscibility.is_doubtful(self.T) else None
            return None if two is None else (two.shares, two.compositions @ np.eye(len(x))[present])

    def liquids(self) -> tuple[Self, ...]:
        """The liquids that it settles into at its own T and P, the lighter first: two, one, or none."""
        liquid, system = self.phases()[0], cast("Any", self.system)
        if not liquid.flow:
            return ()
        if (two := self._two_liquids) is None or two[0].min() < _FIRST_DROP:
            return (liquid,)
        with np.errstate(all="ignore"):
            amounts = two[0][:, None] * two[1]
            flows = liquid.molar_flows * (amounts / (amounts.sum(axis=0) + 1e-300))
        both = [system.phase_stream(each, self.T, self.P, "liquid") for each in flows]
        return tuple(sorted(both, key=lambda each: each.mass_flow / each.volume_flow))

    @property
    def pH(self) -> float | None:
        """Of the aqueous liquid. None without one, or if an acid or base in it is not modelled."""
        value = None if self.vapor_fraction == 1 else self.system.pH(np.array(self.T), self._aqueous_liquid)
        return None if value is None or np.isnan(value) else float(value)

    @property
    def species(self) -> dict[str, float]:
        """The true mole fractions in the aqueous liquid, ions included. For a vapour, those in the vapour."""
        T, found = np.array(self.T), None
        z = self._phase_compositions[1] if self.vapor_fraction == 1 else self._aqueous_liquid
        if self.vapor_fraction == 1:
            with np.errstate(under="ignore"):
                found = self.system.vapor.species(T, np.array(self.P), z)
        elif self.system._aqueous:
            found = self.system._aqueous.speciation.species(T, z)
        if found is None:
            return self._by_name(z)
        return {name: float(value) if value > _NONE else 0.0 for name, value in found.items()}

    @property
    def loading(self) -> dict[str, float]:
        """Moles of each acid gas in the liquid per mole of amine, or else of alkali, or else of ammonia."""
        loadings = {} if self.vapor_fraction == 1 else self.system.loadings(self._aqueous_liquid)
        return {name: float(value) for name, value in loadings.items() if np.isfinite(value)}

    def restated(self, system: Any) -> Self:
        """The same flows, T and P in a system of the same components, with that system's enthalpy.

        A liquid or a vapour stays one. A stream of both is flashed anew.

        Parameters
        ----------
        system
            Such as this stream's `system.unspeciated`.
        """
        if system == self.system:
            return self
        if system.cas_numbers != self.system.cas_numbers:
            raise InputError("must have this stream's components, in the same order.", "system")
        if 0 < self.vapor_fraction < 1:
            stream: Self = system.flash(self.molar_flows, T=self.T, P=self.P)
        else:
            stream = system.phase_stream(
                self.molar_flows, self.T, self.P, ("liquid", "vapor")[self.vapor_fraction == 1]
            )
            stream = replace(stream, _phase_compositions=self._phase_compositions)
        return replace(stream, warnings=self.warnings, _written=self._written)

    def phases(self) -> tuple[Self, Self]:
        """The liquid and the vapour, either of which may have no flow. Two liquids stay together."""

        def only(side: int, enthalpy_flow: float) -> Any:
            flows = self._phase_flows * np.eye(2)[side][:, None]
            return type(self)(
                *(self.system, self.T, self.P, flows[side], float(side), enthalpy_flow),
                *(flows, self._phase_compositions, side * enthalpy_flow),
            )

        return only(0, self.enthalpy_flow - self._vapor_enthalpy_flow), only(1, self._vapor_enthalpy_flow)

    def scaled(self, factor: float) -> Self:
        """The same state with `factor` times the flow.

        Parameters
        ----------
        factor
            A number, zero or more.
        """
        with located("factor"):
            factor = to_si(factor, "")
            if factor < 0:
                raise InputError(f"must not be negative, but is {factor:g}.")
        with np.errstate(under="ignore"):
            return replace(
                self,
                molar_flows=factor * self.molar_flows,
                enthalpy_flow=factor * self.enthalpy_flow,
                _phase_flows=factor * self._phase_flows,
                _vapor_enthalpy_flow=factor * self._vapor_enthalpy_flow,
            )

    def to_dict(self) -> dict[str, Any]:
        """The stream as `unitops run --json` prints it. A liquid with acids or bases has their state too."""
        data: dict[str, Any] = {
            "T": self.T,
            "P": self.P,
            "vapor_fraction": self.vapor_fraction,
            "enthalpy_flow": self.enthalpy_flow,
            "flows": self.flows,
        }
        if self.system._ionises and self.vapor_fraction < 1 and self.flow:
            data |= {"pH": self.pH, "species": self.species}
            data |= {"loading": loading} if (loading := self.loading) else {}
        return data


AnyStream = TypeVar("AnyStream", bound=StreamData)
