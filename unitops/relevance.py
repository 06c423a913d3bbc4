"""Which of a result's figures mean something to a reader. JSON, CSV and pandas keep them all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

_OF_TRANSFER = (
    *("ntu_overall", "ntu_overall_gas", "ntu_overall_liquid", "ntu_by_phase", "htu_by_phase"),
    *("htu_overall", "hetp", "murphree", "efficiency", "vapor_resistance_share", "removal"),
)
_OF_REACTION = (
    *("generation", "reaction_heat", "absorption_heat", "hatta"),
    *("accumulation", "enthalpy_accumulation"),
)
_CARRIER_FRACTION = 0.1
"""The least mole fraction of a carrier in its own outlet."""
_SOLVENT = 0.8
"""The least mole fraction of a liquid's solvent."""
_CARRIER_TRANSFER = 0.005
"""The most of a carrier that changes phase."""


def carriers(data: Mapping[str, Any]) -> set[str]:
    """The bulk components that stay in their phase while others transfer: an inert gas, or a solvent.

    `data` is a unit's JSON data. A carrier's transfer units are a ratio of two numbers near zero.
    """
    outlets, moved = _outlet_flows(data), _shares_moved(data)
    most = min(_CARRIER_TRANSFER, max(moved.values(), default=0.0) / 10)
    return {
        name
        for name, share in moved.items()
        if share < most
        and (_entry(data, "enhancement", name) or 0.0) <= 1
        and any(flows.get(name, 0.0) > _CARRIER_FRACTION * sum(flows.values()) for flows in outlets)
    }


def main_solute(data: Mapping[str, Any]) -> str | None:
    """The component that a unit is there to transfer, from its JSON data.

    That is the one whose transfer is the greatest, weighted by the share of it that changes phase. In a
    contactor it is not the bulk of a liquid, if there is any other.
    """
    moved, idle = _shares_moved(data), carriers(data)
    shares = removals(data) if "removal" in data else moved
    liquids = [
        each["flows"] for each in data["outlets"].values() if "removal" in data and not each["vapor_fraction"]
    ]
    solvents = {
        name for flows in liquids for name, flow in flows.items() if flow > _SOLVENT * sum(flows.values())
    }

    def weight(name: str) -> tuple[bool, float]:
        transfer = abs(data["rates"][name] or 0.0)
        return bool(transfer) and name not in solvents, transfer * min(shares.get(name, 0.0), 1.0) ** 2

    return max((name for name in moved if name not in idle), key=weight, default=None)


def removals(data: Mapping[str, Any]) -> dict[str, float]:
    """The share of each component that transfer takes out of the phase that loses it.

    That is a unit's `removal`, unless a circulating liquid brings more of a solute than the gas that it
    cleans. An alkali that only reacts has none.
    """
    gas = (data["outlets"].get("vapor") or data["outlets"].get("gas") or {}).get("flows", {})
    shares = {}
    for name, share in (data.get("removal") or {}).items():
        rate, made = data["rates"].get(name) or 0.0, _entry(data, "generation", name) or 0.0
        if (share or 0.0) > 0 and abs(rate) > _CARRIER_TRANSFER * abs(made):
            shares[name] = share
        elif rate > 0 and name in gas:
            shares[name] = rate / (rate + gas[name])
    return shares


def _shares_moved(data: Mapping[str, Any]) -> dict[str, float]:
    """Each component's transfer over its flow out of the unit."""
    outlets, rates = _outlet_flows(data), data.get("rates")
    if not isinstance(rates, Mapping) or not outlets or not set(rates) <= set(outlets[0]):
        return {}
    leaving = {name: sum(flows.get(name, 0.0) for flows in outlets) for name in rates}
    return {name: abs(rates[name] or 0.0) / flow for name, flow in leaving.items() if flow}


def _outlet_flows(data: Mapping[str, Any]) -> list[Mapping[str, float]]:
    return [outlet["flows"] for outlet in (data.get("outlets") or {}).values()]


def _entry(data: Mapping[str, Any], key: str, name: str) -> Any:
    return data[key].get(name) if isinstance(data.get(key), Mapping) else None


def meaningful(data: Mapping[str, Any]) -> dict[str, Any]:
    """A unit's JSON data without what would only mislead.

    That is a carrier's transfer units and efficiency, the removal of what the unit makes, the transfer
    units of a batch, and the terms of a reaction where there is none.
    """
    idle = carriers(data)

    def kept(key: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        return {
            name: kept(key, item)
            for name, item in value.items()
            if isinstance(item, Mapping) or not (name in idle or _is_senseless(key, item))
        }

    def without(figures: Any) -> Any:
        if not isinstance(figures, Mapping):
            return figures
        return {key: kept(key, value) if key in _OF_TRANSFER else value for key, value in figures.items()}

    shown = {key: value for key, value in without(data).items() if key not in _OF_REACTION or _any(value)}
    if "profiles" in shown:
        shown["profiles"] = without(shown["profiles"])
    if isinstance(shown.get("sections"), list):
        shown["sections"] = [without(section) for section in shown["sections"]]
    return shown | {"carriers": sorted(idle)}


def _is_senseless(key: str, value: Any) -> bool:
    if not isinstance(value, int | float):
        return value is None
    return value < 0 if key == "removal" else key == "htu_by_phase" and value == 0


def _any(value: Any) -> bool:
    return any(value.values()) if isinstance(value, Mapping) else bool(value)
