"""A set of components with its thermodynamics: the one object that units and flowsheets ask."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, choose
from thermo_adapters.flash.batched import equilibrium_ratios
from thermo_adapters.inputs.arguments import Quantity, known_keywords
from thermo_adapters.inputs.definition import Definition, read_definition
from thermo_adapters.inputs.flashing import flashed, of_one_phase, shared_out
from thermo_adapters.inputs.states import read_states
from thermo_adapters.inputs.streams import (
    build_stream,
    read_molar_flows,
    read_pressure,
    read_temperature,
)
from thermo_adapters.mixture import Mixture
from thermo_adapters.model_warnings.alternatives import alternative_definitions
from thermo_adapters.model_warnings.disagreement import doubts_at
from thermo_adapters.model_warnings.provenance import PairEvidence
from thermo_adapters.stream import StreamData
from thermo_adapters.tables import Table, stream_table
from thermo_adapters.units_of_measure.messages import remembers_units
from thermo_adapters.units_of_measure.systems import shown_in

if TYPE_CHECKING:
    from thermo_adapters.electrolytes.solution import Electrolytes

_STREAM_KEYS = (
    *("T", "P", "vapor_fraction", "flow", "flows"),
    *("mole_fractions", "mass_fractions", "solvent", "concentrations", "loading"),
)


class Stream(StreamData):
    """Made by `System.stream`, `flash`, `phase_stream` and `mix`, and by units. SI throughout.

    Attributes
    ----------
    system : System
    T, P : float, K and Pa
    molar_flows : array, mol/s
        In the order of `system.names`. `flows` has them by name.
    vapor_fraction : float
        Molar.
    enthalpy_flow : float, W
        From the ideal gas at 298.15 K, without heats of formation.
    warnings : tuple of str
        What was doubtful about its description.
    """

    system: System

    def to_thermo(self) -> Any:
        """thermo's `EquilibriumStream` with the same flows, T, P and phases. Its enthalpy is thermo's own."""
        from thermo_adapters.interop.to_thermo import thermo_stream

        return thermo_stream(self)

    def table(self, *, units: str | None = None) -> Table:
        """A one-column stream table.

        Parameters
        ----------
        units : "metric", "SI" or "US", default "metric"
        """
        with shown_in(units):
            return stream_table({"stream": self})

    def to_pandas(self, *, units: str | None = None) -> Any:
        """The stream table as a DataFrame.

        Parameters
        ----------
        units : "metric", "SI" or "US", default "metric"
        """
        return self.table(units=units).to_pandas()

    def _repr_html_(self) -> str:
        return self.table().to_html()


class System(Mixture):
    """Components and a model of their equilibrium, enthalpy and transport properties. Immutable.

    Parameters
    ----------
    components
        Names, CAS numbers or formulas.
    model
        ideal, NRTL, Wilson, UNIQUAC, UNIFAC, Dortmund, UNIFAC-LLE, PR or SRK. By default it is chosen on the
        evidence, and `model_choice` says why.
    pairs
        Your own parameters: a table for each pair, with `components` and `a_ij`, `a_ji`, `b_ij`, `b_ji` (K),
        `alpha` or `k_ij`. By default none.
    antoine
        By component, `A`, `B` and `C` in ln(P/Pa) = A - B/(T/K + C). By default the databanks'.
    vapor_model
        ideal, PR or SRK, over an activity model. By default it is ideal if `model` is given, and else real
        at pressure.
    uniquac
        By component, `r` and `q`. By default those from Bondi's volumes and areas.
    henry
        By gas and then solvent, H in p = H x: Pa, or `A` and `B` (K) in ln(H/Pa) = A + B/T. By default it
        is measured in water, and estimated in other solvents.
    gases
        The components that follow Henry's law. By default the permanent gases.
    constants
        By component, values that define it or replace the databanks': `molar_mass` (kg/mol); `boiling_point`,
        `melting_point` and `critical_temperature` (K); `critical_pressure` (Pa); `critical_volume` (m3/mol);
        `acentric_factor`; `specific_gravity` or `api_gravity`; `formula`, `smiles` or UNIFAC `groups`. As one
        value or as `[[T, value], ...]`: `latent_heat` (J/mol), `liquid_heat_capacity` and
        `vapor_heat_capacity` (J/(mol K)), `liquid_density` (kg/m3), `liquid_viscosity` (Pa s),
        `liquid_conductivity` (W/(m K)) and `surface_tension` (N/m). As points only: `vapor_pressure` (Pa).
    chemistry
        False turns off speciation and the dimers of acids. A table gives your own equilibria. By default on.

    Attributes
    ----------
    names, cas_numbers : tuple of str
        The components as you named them, which is the order of every array; and their CAS numbers.
    molar_masses : array, kg/mol
    is_gas, is_salt : array of bool
        Which components follow Henry's law, and which are salts.
    model, vapor_model : str
        Those in use.

    >>> system = System(["ethanol", "water"], model="NRTL")
    >>> round(system.stream(flows={"water": 1.0}, P="1 atm", vapor_fraction=0).T, 2)
    373.12
    """

    @remembers_units
    def __init__(
        self,
        components: Iterable[str],
        model: str | None = None,
        pairs: Iterable[Mapping[str, Any]] | None = (),
        antoine: Mapping[str, Any] | None = None,
        *,
        vapor_model: str | None = None,
        uniquac: Mapping[str, Any] | None = None,
        henry: Mapping[str, Any] | None = None,
        gases: Iterable[str] | None = None,
        constants: Mapping[str, Any] | None = None,
        chemistry: bool | Mapping[str, Any] = True,
    ) -> None:
        self._define(
            read_definition(
                components, model, pairs, antoine, vapor_model, uniquac, henry, gases, constants, chemistry
            )
        )

    @classmethod
    def from_thermo(cls, flasher: Any, names: Sequence[str] | None = None) -> System:
        """A system with the K-values of a thermo flasher. `names` replaces the flasher's own.

        Parameters
        ----------
        flasher
            Such as `FlashVL`, with a gas and one model of the liquid.
        names
            A name for each component. By default the flasher's.
        """
        from thermo_adapters.interop.from_thermo import adopt

        system = cls.__new__(cls)
        with np.errstate(all="ignore"):
            system._adopt(*adopt(flasher, names))
        return system

    def to_dict(self) -> dict[str, Any]:
        """The model, what each name was taken to mean, and where each pair's parameters came from."""
        kinds = np.where(self.is_salt, "salt", np.where(self.is_gas, "gas", "condensable")).tolist()
        sources = self._fluids.notes.sources
        return {
            "model": self.model,
            "vapor_model": self.vapor_model,
            "choice": self.model_choice,
            "components": [
                {"name": one.name, "resolved_name": one.resolved_name, "cas": one.substance.cas, "kind": kind}
                for one, kind in zip(self._components, kinds, strict=True)
            ],
            "pairs": [
                {"components": [self.names[i], self.names[j]], "source": "; ".join(sources[pair])}
                for i, j in combinations(range(len(self.names)), 2)
                if (pair := frozenset((self.cas_numbers[i], self.cas_numbers[j]))) in sources
            ],
        }

    @property
    def model_choice(self) -> str:
        """Why these are the models of the two phases."""
        return self._fluids.notes.choice

    @property
    def data_warnings(self) -> list[str]:
        """Estimated parameters and known weaknesses of the model, which hold at any composition."""
        return [
            *self._fluids.notes.warnings_for(self.cas_numbers),
            *self._transport.warnings,
            *self.chemistry_warnings,
        ]

    @property
    def warnings(self) -> list[str]:
        """`data_warnings`, and each pair on which the sources differ enough to matter at some composition."""
        return [*self.data_warnings, *self._fluids.notes.disagreements_for(self.cas_numbers)]

    def doubts(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> list[str]:
        """The pairs on which the sources differ enough to matter in these liquids. The input is not checked.

        Parameters
        ----------
        T, P
            K and Pa, for one state or a batch.
        x
            Mole fractions, with the components on the last axis.
        """
        return doubts_at(self._fluids.notes.disagreements, self.cas_numbers, np.asarray(T), np.asarray(x))

    def pair(self, first: str, second: str) -> PairEvidence:
        """Where the parameters of a pair come from, and the doubts about its equilibrium.

        Parameters
        ----------
        first, second
            The names of two components.
        """
        places, notes = (self.index(first), self.index(second)), self._fluids.notes
        if places[0] == places[1]:
            raise InputError("must be another component than the first.", "second")
        both = [self.cas_numbers[k] for k in places]
        return PairEvidence(
            (self.names[places[0]], self.names[places[1]]),
            "; ".join(notes.sources.get(frozenset(both), ["none"])),
            [*notes.warnings_for(both), *notes.disagreements_for(both)],
        )

    def alternatives(self) -> dict[str, System]:
        """The same components under each other credible model, by its name.

        Your own parameters stay, and so does what was fitted to measurements.
        """
        if not isinstance(self._source, Definition):
            return {}
        found = {}
        for name, definition in alternative_definitions(self._source, self._fluids, self.cas_numbers).items():
            other = type(self).__new__(type(self))
            with suppress(InputError):
                other._define(definition)
                found[name] = other.subset(self._indices)
        return found

    @property
    def electrolytes(self) -> Electrolytes:
        """The properties of the salts in solution."""
        return self._transport.electrolytes

    def activity_coefficients(self, T: Any, x: ArrayLike | Mapping[str, float], P: Any = 101325.0) -> Array:
        """gamma. It is one for a salt, and for a gas at infinite dilution in any salt-free solvent.

        Under an equation of state it is the fugacity coefficient over that of the pure liquid at `P`.

        Parameters
        ----------
        T
            K, or a quantity with its unit, for one state or a batch.
        x
            The liquid's mole fractions: by name, or an array with the components on its last axis.
        P
            Pa. By default 1 atm.
        """
        T, P, x = read_states(self, T, P, x, "x")
        whole, inner = self._whole, self._fluids.liquid
        spread = np.eye(len(whole.names))[self._indices]
        volatile = (x @ spread)[..., ~whole.is_salt] + 1e-300
        with np.errstate(under="ignore"):
            volatile /= volatile.sum(axis=-1, keepdims=True)
            if (ln_gamma := inner.ln_gamma(T, P, volatile)) is None:
                pure = [
                    inner.ln_phi(T, P, np.broadcast_to(row, volatile.shape)) @ row
                    for row in np.eye(volatile.shape[-1])
                ]
                ln_gamma = inner.ln_phi(T, P, volatile) - np.stack(pure, axis=-1)
            if whole.is_salt.any():
                salted = whole.liquid.ln_phi(T, P, x @ spread)[..., ~whole.is_salt]
                ln_gamma = ln_gamma + salted - inner.ln_phi(T, P, volatile)
            return np.asarray(np.exp(ln_gamma @ spread[:, ~whole.is_salt].T))

    def k_values(self, T: Any, P: Any, x: ArrayLike | Mapping[str, float], y: Any = None) -> Array:
        """K = y/x. Without `y`, the vapour is the one in proportion to K x.

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units, for one state or a batch.
        x
            The liquid's mole fractions: by name, or an array with the components on its last axis.
        y
            The vapour's mole fractions, likewise. By default they are found.
        """
        T, P, x = read_states(self, T, P, x, "x")
        if y is not None:
            T, P, y = read_states(self, T, P, y, "y")
            x = np.broadcast_to(x, y.shape)
        with np.errstate(under="ignore"):
            if y is None:
                return equilibrium_ratios(self.liquid, self.vapor, T, P, x)
            return np.asarray(np.exp(self.ln_k_values(T, P, x, y)))

    def gamma_matrix(self, T: Any, P: Any, x: ArrayLike | Mapping[str, float]) -> Array:
        """The liquid's thermodynamic factor, `(..., n - 1, n - 1)`: delta_ij + x_i d(ln gamma_i)/d(x_j).

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units, for one state or a batch.
        x
            The liquid's mole fractions: by name, or an array with the components on its last axis.
        """
        T, P, x = read_states(self, T, P, x, "x")
        with np.errstate(under="ignore"):
            slopes = self.liquid.derivatives(T, P, x).dlnphi_dn[..., :-1, :]
            return np.asarray(
                np.eye(x.shape[-1] - 1) + x[..., :-1, None] * (slopes[..., :-1] - slopes[..., -1:])
            )

    def liquid_diffusivities(self, T: Any, P: Any, x: ArrayLike | Mapping[str, float]) -> Array:
        """The liquid's Maxwell-Stefan diffusivities, `(..., n, n)`, m2/s. The diagonal has no meaning.

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units, for one state or a batch.
        x
            The liquid's mole fractions: by name, or an array with the components on its last axis.
        """
        with np.errstate(under="ignore"):
            return self.liquid_properties(*read_states(self, T, P, x, "x")).diffusivities

    def vapor_diffusivities(self, T: Any, P: Any, y: ArrayLike | Mapping[str, float]) -> Array:
        """Maxwell-Stefan diffusivities, `(..., n, n)`, m2/s. The diagonal has no meaning.

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units, for one state or a batch.
        y
            The vapour's mole fractions: by name, or an array with the components on its last axis.
        """
        with np.errstate(under="ignore"):
            return self.vapor_properties(*read_states(self, T, P, y, "y")).diffusivities

    def liquid_splits(self, T: Any, P: Any, x: ArrayLike | Mapping[str, float]) -> NDArray[np.bool_]:
        """For each state of a batch, whether the liquid would split in two.

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units, for one state or a batch.
        x
            The liquid's mole fractions: by name, or an array with the components on its last axis.
        """
        with np.errstate(all="ignore"):
            return self._miscibility.splits(*read_states(self, T, P, x, "x"))

    def liquid_liquid_split(self, T: Any, P: Any, molar_flows: Any) -> tuple[Array, Array] | None:
        """The molar flows of the two liquids, or None if there is one.

        The first holds more of the water, or without water of the component that is most plentiful.

        Parameters
        ----------
        T, P
            K and Pa, or quantities with units.
        molar_flows
            mol/s of each component, by name or in order.
        """
        flows = read_molar_flows(self, molar_flows)
        present = np.flatnonzero(flows)
        T, P = read_temperature(T), read_pressure(P)
        if len(present) < 2:
            return None
        with np.errstate(all="ignore"):
            state = self.subset(present)._miscibility.split(T, P, flows[present] / flows.sum())
            if state is None:
                return None
            liquids = np.zeros((2, len(flows)))
            liquids[:, present] = shared_out(flows[present], state.shares, state.compositions)
        key = self._water if self._water is not None and flows[self._water] else flows.argmax()
        first, second = sorted(liquids, key=lambda liquid: -liquid[key] / liquid.sum())
        return first, second

    @known_keywords
    def stream(
        self,
        *,
        T: Quantity | None = None,
        P: Quantity | None = None,
        vapor_fraction: Any = None,
        flow: Any = None,
        flows: Any = None,
        mole_fractions: Any = None,
        mass_fractions: Any = None,
        solvent: Any = None,
        concentrations: Any = None,
        loading: Any = None,
    ) -> Stream:
        """A stream at equilibrium, from two of `T`, `P` and `vapor_fraction`.

        Give `flows` by component, or a total `flow` (molar, mass or actual volume) with `mole_fractions`,
        `mass_fractions`, or `solvent` and `concentrations`.

        Parameters
        ----------
        T, P, vapor_fraction
            K, Pa, and the molar share of vapour from 0 to 1. Give two.
        flow
            mol/s, or a mass or actual volume flow with its unit.
        flows
            mol/s of each component, or mass flows with their units.
        mole_fractions, mass_fractions
            By name or in order.
        solvent, concentrations
            A name, and mol/m3 of each solute, or an amount per volume or per mass of solvent with its unit.
        loading
            Moles of each acid gas per mole of amine, added to the rest.
        """
        values = (
            T,
            P,
            vapor_fraction,
            flow,
            flows,
            mole_fractions,
            mass_fractions,
            solvent,
            concentrations,
            loading,
        )
        with np.errstate(all="ignore"):
            given = {key: value for key, value in zip(_STREAM_KEYS, values, strict=True) if value is not None}
            return build_stream(self, self._flash, given)

    def phase_stream(self, molar_flows: Any, T: Any, P: Any, phase: str) -> Stream:
        """A stream that is all "liquid" or all "vapor", whether or not that is its equilibrium.

        Parameters
        ----------
        molar_flows
            mol/s of each component, by name or in order.
        T, P
            K and Pa.
        phase
            "liquid" or "vapor".
        """
        side = int(choose("phase", phase, ("liquid", "vapor"), "phase") == "vapor")
        flows, T, P = read_molar_flows(self, molar_flows), read_temperature(T), read_pressure(P)
        return of_one_phase(Stream, self, flows, T=T, P=P, side=side)

    def flash(
        self,
        molar_flows: Any,
        *,
        P: Any = None,
        T: Any = None,
        vapor_fraction: Any = None,
        enthalpy_flow: Any = None,
    ) -> Stream:
        """Equilibrium at `P` with `T`, `vapor_fraction` or `enthalpy_flow`; or `T` with `vapor_fraction`.

        Parameters
        ----------
        molar_flows
            mol/s of each component, by name or in order.
        P, T
            Pa and K.
        vapor_fraction
            The molar share of vapour, from 0 to 1.
        enthalpy_flow
            W, from the ideal gas at 298.15 K.
        """
        with np.errstate(all="ignore"):
            return self._flash(read_molar_flows(self, molar_flows), P, T, vapor_fraction, enthalpy_flow)[0]

    def _flash(
        self,
        flows: Array,
        P: Any = None,
        T: Any = None,
        vapor_fraction: Any = None,
        enthalpy_flow: Any = None,
        checked: bool = False,
    ) -> tuple[Stream, bool]:
        """The stream, and whether it holds two liquids."""
        given = {"P": P, "T": T, "vapor_fraction": vapor_fraction, "enthalpy_flow": enthalpy_flow}
        return flashed(Stream, self, flows, given, checked=checked)

    def mix(self, streams: Iterable[Stream], P: Any = None) -> Stream:
        """The adiabatic mixture at `P`, by default the lowest pressure of the streams that flow.

        Parameters
        ----------
        streams
            Streams of this system.
        P
            Pa.
        """
        listed = list(streams)
        if not listed:
            raise InputError("needs at least one stream.", "streams")
        for k, stream in enumerate(listed):
            if not isinstance(stream, Stream) or stream.system != self:
                raise InputError("must be a Stream of this System.", "streams", k)
        flowing = [stream for stream in listed if stream.flow]
        P = min(stream.P for stream in flowing or listed) if P is None else P
        flows = np.sum([stream.molar_flows for stream in listed], axis=0)
        if not flowing:
            return self.phase_stream(
                flows, listed[0].T, P, "vapor" if listed[0].vapor_fraction == 1 else "liquid"
            )
        return self.flash(flows, P=P, enthalpy_flow=sum(stream.enthalpy_flow for stream in flowing))

    def stream_from_thermo(self, state: Any, flow: Any = None) -> Stream:
        """A stream with the flows, T and P of one of thermo's, matched by CAS number, and flashed anew.

        A flash result has no flow of its own: give `flow`, or it is 1 mol/s.

        Parameters
        ----------
        state
            One of thermo's streams or flash results.
        flow
            mol/s. By default the stream's own.
        """
        from thermo_adapters.interop.to_thermo import stream_from_thermo

        return stream_from_thermo(self, self.flash, state, flow)
