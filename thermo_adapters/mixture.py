"""The make-up of a system: its components and phases, its identity, and its subsets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.chemistry.equilibria import MOLECULES
from thermo_adapters.chemistry.network import Network
from thermo_adapters.chemistry.selection import ionises, is_described, network_of
from thermo_adapters.chemistry.solvents import amines_of
from thermo_adapters.components.lookup import WATER
from thermo_adapters.electrolytes.salts import Salt
from thermo_adapters.errors import InputError, located
from thermo_adapters.flash.flasher import Critical, Flasher
from thermo_adapters.flash.stability import Miscibility
from thermo_adapters.inputs.chemistry import Chemistry
from thermo_adapters.inputs.definition import Component, Definition, find_component
from thermo_adapters.phases.base import FilmChemistry, Phase, PhaseProperties
from thermo_adapters.phases.build import Fluids, assemble
from thermo_adapters.phases.gamma_phi import (
    PartOfPhase,
    VaporOverSalts,
    phase_subset,
)

if TYPE_CHECKING:
    from thermo_adapters.chemistry.aqueous import AqueousChemistry
    from thermo_adapters.transport.properties import Transport

_MOST_SUBSETS_KEPT = 64
_Kind = TypeVar("_Kind", bound="Mixture")


class Mixture:
    """The base of `System`, which adds what can be asked of it."""

    names: tuple[str, ...]
    """As the user gave them."""
    cas_numbers: tuple[str, ...]
    molar_masses: Array
    """kg/mol."""
    is_gas: NDArray[np.bool_]
    """Which components follow Henry's law."""
    is_salt: NDArray[np.bool_]
    model: str
    vapor_model: str
    liquid: Phase
    vapor: Phase

    _components: tuple[Component, ...]
    _fluids: Fluids
    _whole: Self
    _indices: list[int]
    _source: Any
    """The `Definition`, or thermo's flasher."""
    _key: Any
    _subsets: dict[tuple[int, ...], Self]
    _chemistry: AqueousChemistry | None
    """None unless the liquid is speciated."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a System cannot be changed. Make a new one.")

    def _set_components(
        self, components: Sequence[Component], is_gas: NDArray[np.bool_], fluids: Fluids
    ) -> None:
        arrays = {
            "molar_masses": np.array([one.substance.molar_mass for one in components]),
            "is_salt": np.array([isinstance(one.substance, Salt) for one in components]),
            "is_gas": is_gas,
        }
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(
            arrays,
            names=tuple(one.name for one in components),
            cas_numbers=tuple(one.substance.cas for one in components),
            model=fluids.model,
            vapor_model=fluids.vapor_model,
            _components=tuple(components),
            _fluids=fluids,
            _subsets={},
            _chemistry=None,
        )

    def _define(self, definition: Definition) -> None:
        key = tuple(_frozen(part) for part in definition)
        with np.errstate(all="ignore"):
            self._adopt(definition, definition.components, _assembled(_Keyed(key, definition)), key)

    def _adopt(self, source: Any, components: Sequence[Component], fluids: Fluids, key: Any) -> None:
        volatile = [k for k, one in enumerate(components) if not isinstance(one.substance, Salt)]
        is_gas = np.zeros(len(components), dtype=bool)
        is_gas[volatile] = fluids.is_gas
        self._set_components(components, is_gas, fluids)
        vars(self).update(_source=source, _key=key, _whole=self, _indices=list(range(len(components))))
        self._set_phases(fluids.liquid, fluids.vapor, self._network)

    def _set_phases(self, salt_free: Phase, vapor: Phase, network: Network | None) -> None:
        liquid = salt_free
        if self.is_salt.any():
            from thermo_adapters.electrolytes.brine import Brine

            liquid, vapor = Brine(liquid, self._transport.electrolytes), VaporOverSalts(vapor, self.is_salt)
        if network:
            from thermo_adapters.chemistry.aqueous import AqueousChemistry

            chemistry = vars(self)["_chemistry"] = AqueousChemistry(
                network, self._transport, salt_free, liquid
            )
            liquid = chemistry.liquid
        vars(self).update(liquid=liquid, vapor=vapor)

    @cached_property
    def _network(self) -> Network | None:
        """The species, if the liquid is speciated. A subset's is, as long as it has water and a reactant."""
        whole = self._whole
        if whole is self:
            return network_of(self._source) if isinstance(self._source, Definition) else None
        if whole._network is None or self._water is None:
            return None
        takes_part = whole.is_reactive | whole.is_salt
        return whole._network.subset(self._indices) if takes_part[self._indices].any() else None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Mixture) and self._key == other._key)

    @cached_property
    def _hash(self) -> int:
        return hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"System({list(self.names)!r}, model={self.model!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the definition, not the tables; each process builds those once."""
        if self._whole is not self:
            return Mixture.subset, (self._whole, self._indices)
        if isinstance(self._source, Definition):
            return _redefined, (type(self), self._source)
        return _readopted, (type(self), self._source, self.names)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def index(self, name: object) -> int:
        """The place of a component, by its name in any letter case or its CAS number.

        Parameters
        ----------
        name
            As it was given, or any other name of the same substance.
        """
        return self.names.index(name) if name in self.names else find_component(self._components, name)

    def subset(self, indices: Iterable[int] | NDArray[Any]) -> Self:
        """The system of some of the components, in this order, with the same parameters.

        Parameters
        ----------
        indices
            Their places, from 0, or a mask over all components.
        """
        chosen = np.asarray(indices if isinstance(indices, np.ndarray) else list(indices))
        if chosen.dtype == bool:
            chosen = np.flatnonzero(chosen)
        places = tuple(chosen.tolist())
        if places in self._subsets:
            return self._subsets[places]
        if not places or len(set(places)) < len(places) or not set(places) <= set(range(len(self.names))):
            raise InputError(f"must be different places from 0 to {len(self.names) - 1}.", "indices")
        if places == tuple(range(len(self.names))):
            part = self
        elif self._whole is not self:
            part = self._whole.subset([self._indices[k] for k in places])
        else:
            with np.errstate(all="ignore"):
                part = self._cut(list(places))
        if len(self._subsets) >= _MOST_SUBSETS_KEPT:
            self._subsets.clear()
        self._subsets[places] = part
        return part

    def _cut(self, indices: list[int]) -> Self:
        part = type(self).__new__(type(self))
        part._set_components([self._components[k] for k in indices], self.is_gas[indices], self._fluids)
        vars(part).update(_source=self._source, _key=(self._key, *indices), _whole=self, _indices=indices)
        place = np.cumsum(~self.is_salt) - 1
        volatile = [int(place[k]) for k in indices if not self.is_salt[k]]
        if part._water is None and (self.is_salt | self.is_reactive)[indices].any():
            count = len(self.names)
            vars(part).update(
                liquid=PartOfPhase(self.liquid, indices, count), vapor=PartOfPhase(self.vapor, indices, count)
            )
        else:
            count = len(self._fluids.is_gas)
            part._set_phases(
                phase_subset(self._fluids.liquid, volatile, count),
                phase_subset(self._fluids.vapor, volatile, count),
                part._network,
            )
        return part

    def ln_k_values(self, T: Array, P: Array, x: Array, y: Array) -> Array:
        """ln K, from the fugacity coefficients of both phases. The input is not checked.

        Parameters
        ----------
        T, P, x, y
            K, Pa, and the liquid's and the vapour's mole fractions, as arrays for one state or a batch.
        """
        return self.liquid.ln_phi(T, P, x) - self.vapor.ln_phi(T, P, y)

    def estimated_boiling(
        self, z: Array, P: float, vapor_fraction: float
    ) -> tuple[float, Array, Array] | None:
        """A first guess at T, x and y of a mixture that has partly boiled, or None if that takes a flash.

        Parameters
        ----------
        z, P, vapor_fraction
            The mole fractions, Pa, and the molar share of vapour. They are not checked.
        """
        if not (self.liquid.is_explicit and z.all()):
            return None
        state = self._flasher.estimate_at_vapor_fraction(z, P, vapor_fraction)
        return None if state is None else (state.T, state.compositions[0], state.compositions[1])

    def liquid_properties(self, T: Array, P: Array, x: Array) -> PhaseProperties:
        """Density and transport properties of the liquid. The input is not checked.

        Parameters
        ----------
        T, P, x
            K, Pa and mole fractions, as arrays for one state or a batch.
        """
        return self._chemistry.solvent(T, P, x) if self._chemistry else self._transport.liquid(T, P, x)

    def vapor_properties(self, T: Array, P: Array, y: Array) -> PhaseProperties:
        """Density and transport properties of the vapour. The input is not checked.

        Parameters
        ----------
        T, P, y
            K, Pa and mole fractions, as arrays for one state or a batch.
        """
        Z = self.vapor.compressibility(T, P, y)
        return self._transport.vapor(T, P, y, None if Z is None else Z * GAS_CONSTANT * T / P)

    @property
    def is_volatile(self) -> NDArray[np.bool_]:
        """Which components can be in a vapour."""
        return ~self.is_salt

    @property
    def is_speciated(self) -> bool:
        """Whether the liquid's fugacities and enthalpy include the reactions among its components."""
        return self._chemistry is not None

    @cached_property
    def is_reactive(self) -> NDArray[np.bool_]:
        """Which components those reactions change. Water does not count."""
        return self._network.is_reactive if self._network else np.zeros(len(self.names), dtype=bool)

    @cached_property
    def is_reacting_gas(self) -> NDArray[np.bool_]:
        """Which of them a solvent absorbs: all but the amines and the salts."""
        amines = list(amines_of(self._network)) if self._network else []
        return self.is_reactive & self.is_volatile & ~np.isin(np.arange(len(self.names)), amines)

    @cached_property
    def is_slow(self) -> NDArray[np.bool_]:
        """Which of them react at a finite rate: CO2. The others only exchange protons."""
        return np.asarray(self.is_reactive & [MOLECULES.get(cas) == "CO2" for cas in self.cas_numbers])

    @cached_property
    def unspeciated(self) -> Self:
        """The same system without reactions in the liquid, for a unit that has its own `reaction`."""
        if self._whole._chemistry is None:
            return self
        if self._whole is not self:
            return self._whole.unspeciated.subset(self._indices)
        chemistry = self._source.chemistry._replace(speciation=False)
        return _redefined(type(self), self._source._replace(chemistry=chemistry))

    def film_chemistry(
        self, T: Array, P: Array, x: Array, properties: PhaseProperties | None = None
    ) -> FilmChemistry:
        """Rate constants, physical solubilities and diffusivities in a speciated liquid. Unchecked.

        Parameters
        ----------
        T, P, x
            K, Pa and mole fractions, for one state or a batch.
        properties
            `liquid_properties` at these states, or measured ones. By default they are computed.
        """
        if self._chemistry is None:
            raise InputError("this system's liquid has no reactions.")
        with np.errstate(under="ignore"):
            return self._chemistry.film(T, P, x, properties or self.liquid_properties(T, P, x))

    def loadings(self, x: Array) -> dict[str, Array]:
        """Moles of each acid gas per mole of amine, or else of alkali, or else of ammonia.

        Parameters
        ----------
        x
            Mole fractions or flows, `(..., n)`. A state with none of the solvent gives nan.
        """
        if self._chemistry is None or not self._chemistry.bases.any():
            return {}
        solvent = x @ self._chemistry.bases
        with np.errstate(all="ignore"):
            solvent = np.where(solvent > 1e-30 * x.sum(axis=-1), solvent, np.nan)
            return {self.names[k]: x[..., k] / solvent for k in self._chemistry.gases}

    def pH(self, T: Array, x: Array) -> Array | None:
        """The liquid's pH, by the molal activity of H+. Unchecked.

        It is None without water, with `chemistry=False`, or if an acid or base among the components has no
        equilibrium. A state that is less than half water, by moles, gives nan.

        Parameters
        ----------
        T, x
            K and mole fractions, for one state or a batch.
        """
        if self._aqueous is None or not is_described(self._aqueous.network):
            return None
        return np.where(x[..., self._water] > 0.5, self._aqueous.speciation(T, x).pH, np.nan)

    def free_fractions(self, T: Array, x: Array, pH: float) -> Array:
        """The share of each component that is its neutral molecule, where a titrant holds the pH. Unchecked.

        Parameters
        ----------
        T, x
            K and mole fractions, for one state or a batch.
        pH
            The pH that is held.
        """
        if self._aqueous is None:
            return np.ones(x.shape)
        with np.errstate(under="ignore"):
            return self._aqueous.free_fractions(np.asarray(T), x, pH)

    @property
    def chemistry_warnings(self) -> list[str]:
        """What is unvalidated or assumed in the reactions of these components."""
        return self._chemistry.warnings if self._chemistry else []

    def chemistry_cautions(self, T: float | Array, x: Array) -> list[str]:
        """Loadings above capacity, fitted ranges left and likely solids, each as a clause.

        Parameters
        ----------
        T, x
            K and the liquid's mole fractions. For a batch, each clause is about the worst state.
        """
        return self._chemistry.cautions(np.asarray(T), x) if self._chemistry else []

    @cached_property
    def _ionises(self) -> bool:
        """Whether there is a known acid or base in water, even one too weak to speciate the liquid."""
        return self._given_chemistry.enabled and ionises(self._components, self._given_chemistry)

    @property
    def _given_chemistry(self) -> Chemistry:
        return self._source.chemistry if isinstance(self._source, Definition) else Chemistry(True)

    @cached_property
    def _aqueous(self) -> AqueousChemistry | None:
        """The chemistry that gives the pH and the species, whether or not the liquid is speciated."""
        if self._chemistry or self._water is None or not self._given_chemistry.enabled:
            return self._chemistry
        from thermo_adapters.chemistry.aqueous import AqueousChemistry

        network = Network(self._components, self._given_chemistry)
        return AqueousChemistry(network, self._transport, self.liquid, self.liquid)

    @cached_property
    def _water(self) -> int | None:
        return self.cas_numbers.index(WATER) if WATER in self.cas_numbers else None

    @cached_property
    def _transport(self) -> Transport:
        from thermo_adapters.transport.properties import Transport

        if self._whole is not self:
            return self._whole._transport.subset(self._indices)
        salts = [one.substance if isinstance(one.substance, Salt) else None for one in self._components]
        reacting = {cas for cas, reacts in zip(self.cas_numbers, self.is_reactive, strict=True) if reacts}
        with located("components"), np.errstate(all="ignore"):
            return Transport(self._fluids.constants, self._fluids.correlations, self.is_gas, salts, reacting)

    def _constant(self, key: str, fallback: float | Array) -> Array:
        """One of thermo's constants for each component, with `fallback` for salts and gaps."""
        constants = self._fluids.constants
        known = dict(zip(constants.CASs, getattr(constants, key), strict=True))
        values = np.array([known.get(cas) for cas in self.cas_numbers], dtype=float)
        return np.where(np.isnan(values), fallback, values)

    @cached_property
    def _critical(self) -> Critical:
        T, P = self._constant("Tcs", 1.5 * self._constant("Tbs", 500.0)), self._constant("Pcs", 3e6)
        return Critical(T, P, 0.31 * GAS_CONSTANT * T / P, self._constant("omegas", 0.3))

    def _freezing_point(self, x: Array) -> float:
        """A liquid is surely frozen, or near a eutectic, below the lowest melting point of its solvents."""
        solvents = ~(self.is_gas | self.is_salt) & (x > 0.01)
        if not solvents.any():
            return 0.0
        dissolved = float(x @ self.is_salt) + 1 - float(x[solvents].max())
        return float(self._constant("Tms", 0.0)[solvents].min() * (1 - 0.5 * min(dissolved, 0.4)))

    @property
    def _one_equation(self) -> bool:
        return not self._fluids.liquid.has_activity_model

    @cached_property
    def _miscibility(self) -> Miscibility:
        Tc = self._critical.T if self._one_equation else None
        return Miscibility(self.liquid, self.is_gas, self.is_salt, self._water, Tc)

    @cached_property
    def _flasher(self) -> Flasher:
        phases = self.liquid, self.vapor, self._miscibility
        return Flasher(*phases, self._critical, self.is_gas, self.is_salt, self._one_equation)


def _frozen(value: Any) -> Any:
    return (
        frozenset((key, _frozen(entry)) for key, entry in value.items()) if isinstance(value, dict) else value
    )


class _Keyed:
    """A definition as a cache key."""

    def __init__(self, key: Any, definition: Definition) -> None:
        self.key, self.definition = key, definition

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self.key == other.key


@lru_cache(maxsize=8)
def _assembled(keyed: _Keyed) -> Fluids:
    return assemble(keyed.definition)


def _redefined(kind: type[_Kind], definition: Definition) -> _Kind:
    system = kind.__new__(kind)
    system._define(definition)
    return system


def _readopted(kind: Any, flasher: Any, names: Sequence[str]) -> Any:
    return kind.from_thermo(flasher, names)
