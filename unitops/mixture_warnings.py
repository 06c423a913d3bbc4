"""The doubts about a mixture's data and models, each weighed by what one solved unit does with it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.cautions import under
from thermo_adapters.model_warnings.states import state_cautions


def mixture_warnings(
    inlets: Mapping[str, Stream], outlets: Mapping[str, Stream], profiles: object
) -> list[str]:
    """About the data, the liquids at the ports and along any `profiles`, and the states of the outlets."""
    systems = {id(stream.system): stream.system for stream in outlets.values()}
    about_data = [message for system in systems.values() for message in system.data_warnings]
    about_outlets = [
        text for port, stream in outlets.items() for text in under(f"Outlet {port}", state_cautions(stream))
    ]
    streams = [each for each in (*inlets.values(), *outlets.values()) if each is not None]
    return [*about_data, *_doubts(streams, profiles), *about_outlets]


def _doubts(streams: list[Stream], profiles: object) -> list[str]:
    liquids = [each.phases()[0] for each in streams if each.flow > 0 and each.vapor_fraction < 1]
    liquids = [each for each in liquids if each.system == liquids[0].system]
    if not liquids:
        return []
    system = liquids[0].system
    states = [np.array([[each.T, each.P, *each.composition] for each in liquids])]
    if isinstance(profiles, Mapping) and {"T_liquid", "P", "x"} <= profiles.keys():
        x = [profiles["x"][name] for name in system.names]
        states.append(np.array([profiles["T_liquid"], profiles["P"], *x]).T)
    visited = np.concatenate(states)
    with np.errstate(all="ignore"):
        return system.doubts(visited[:, 0], visited[:, 1], visited[:, 2:])
