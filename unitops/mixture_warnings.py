"""The doubts about a mixture's data and models, each weighed by what one solved unit does with it."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import Caution, as_caution, under
from thermo_adapters.components.lookup import WATER
from thermo_adapters.model_warnings.states import state_cautions

_BULK = 0.25
"""The mole fraction from which a component sets its neighbours' activity as if it were the solvent."""
_NOTICEABLE = 0.05
"""Of a liquid, or of a component's flow that changes phase."""
_KEY = 0.02
"""Of the flow of the main solute. A component with more is taken to be one that the unit is there for."""
_REACTING_TRACE = 1e-6
"""A mole fraction."""
_LEAST_STAKE = 0.05
"""A trace's own figures are still results."""


def mixture_warnings(
    inlets: Mapping[str, Stream],
    outlets: Mapping[str, Stream],
    profiles: object,
    *,
    given: Collection[str] = (),
    reacted: Collection[str] = (),
) -> list[str]:
    """About the data, the liquids at the ports and along any `profiles`, and the states of the outlets.

    `given` and `reacted` are `Notes.given_equilibria` and `Notes.reacted`.
    """
    systems = {id(stream.system): stream.system for stream in outlets.values()}
    found = [message for system in systems.values() for message in system.data_warnings]
    fed, left = ([s for s in ports.values() if s is not None and s.flow > 0] for ports in (inlets, outlets))
    if streams := [*fed, *left]:
        system = next((each for each in streams if each.vapor_fraction < 1), streams[0]).system
        fed, left = ([each for each in side if each.system == system] for side in (fed, left))
        with np.errstate(all="ignore"):
            liquids = _liquids(system, [*fed, *left], profiles)
            if len(liquids):
                found += system.doubts(liquids[:, 0], liquids[:, 1], liquids[:, 2:])
            if found:
                use = _Use(system, fed, left, np.nan_to_num(liquids[:, 2:]), given, reacted)
                found = [each.but(effect=each.effect * use.share(each)) for each in map(as_caution, found)]
    return found + [
        text for port, stream in outlets.items() for text in under(f"Outlet {port}", state_cautions(stream))
    ]


def _liquids(system: System, streams: list[Stream], profiles: object) -> Array:
    """T, P and the mole fractions of each liquid, as rows."""
    liquids = [each.phases()[0] for each in streams if each.vapor_fraction < 1]
    rows = np.array([[each.T, each.P, *each.composition] for each in liquids])
    if liquids and isinstance(profiles, Mapping) and {"T_liquid", "P", "x"} <= profiles.keys():
        x = [profiles["x"][name] for name in system.names]
        rows = np.concatenate([rows, np.array([profiles["T_liquid"], profiles["P"], *x]).T])
    return rows.reshape(-1, 2 + len(system.names))


class _Use:
    """What a unit does with each component. `x` has the mole fractions of its liquids, as rows."""

    def __init__(
        self,
        system: System,
        fed: list[Stream],
        left: list[Stream],
        x: Array,
        given: Collection[str],
        reacted: Collection[str],
    ) -> None:
        self.system, self.x, self.given, self.reacted = system, x, given, reacted
        self.richest = np.max([*x, *(each.composition for each in (*fed, *left))], axis=0)
        flows = np.maximum(_total(system, fed), _total(system, left))
        vapor_in, vapor_out = (_total(system, [s.phases()[1] for s in side]) for side in (fed, left))
        moved = np.abs(vapor_out - vapor_in) / np.maximum(flows, 1e-300)
        # The equilibrium of a solvent or a carrier gas matters only as far as it changes phase.
        carries = system.is_gas.copy()
        carries[[each.composition.argmax() for each in fed]] = True
        solutes = np.where(carries, 0.0, flows)
        key = np.maximum(np.sqrt(solutes / (_KEY * solutes.max() + 1e-300)), _LEAST_STAKE * (solutes > 0))
        self.stake = np.minimum(np.where(carries, moved / _NOTICEABLE, key), 1.0)

    def share(self, caution: Caution) -> float:
        """How much of the caution's effect reaches this result."""
        about = [k for k, cas in enumerate(self.system.cas_numbers) if cas in caution.components]
        if not about:
            return 1.0
        if caution.scope == "pure":
            return float(np.minimum(self.richest[about] / _BULK, 1.0).max())
        if caution.scope == "reaction":
            # A trace that reacts is the one whose fate is wrong, so very little of both counts in full.
            is_left_out = caution.components.isdisjoint(self.reacted)
            return is_left_out * min(float(self.richest[about].min()) / _REACTING_TRACE, 1.0)
        x = self.x[:, about]
        if caution.scope == "blend":
            is_water = np.array([self.system.cas_numbers[k] == WATER for k in about])
            return float(np.sqrt(4 * (x @ is_water) * (x @ ~is_water)).max(initial=0.0))
        matters = np.maximum(self.stake[about], np.minimum(x / _NOTICEABLE, 1.0))
        if not caution.components.isdisjoint(self.given):
            # The model is left only with what that solute does to the solvents' mutual solubility.
            matters = _LEAST_STAKE * matters
        if len(about) != 2:
            return float(matters.max(initial=0.0))
        # One of a pair acts on the other as far as it makes up the liquid.
        return float((matters * np.minimum(x[:, ::-1] / _BULK, 1.0)).max(initial=0.0))


def _total(system: System, streams: list[Stream]) -> Array:
    return sum((each.molar_flows for each in streams), np.zeros(len(system.names)))
