"""Sieve and valve trays."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from functools import lru_cache, partial
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, SMALL
from thermo_adapters.errors import InputError, choose
from unitops.column.efficiency_check import check_efficiency
from unitops.column.model.flow_patterns import TrayStages
from unitops.column.model.rate_stage import Contact
from unitops.column.model.section import MOST_STAGES, RateSection, diameter_where
from unitops.column.results.types import TrayResult, TrayTransfer
from unitops.column.standalone import solve_alone, transfer_alone
from unitops.correlations.base import Notes
from unitops.correlations.contacting import Loading
from unitops.correlations.tray_flooding import (
    DEFAULT_FLOOD_CORRELATION,
    FLOOD_CORRELATIONS,
    downcomer_design_velocity,
    jet_flood_fraction,
)
from unitops.correlations.tray_geometry import TRAY_KINDS, TrayGeometry
from unitops.correlations.tray_hydraulics import (
    TrayHydraulics,
    disclose_tray_hydraulics,
    tray_hydraulics,
    tray_limits,
)
from unitops.correlations.tray_layout import HEAVY_WEIR_LOAD, LAYOUT, TrayDesign, downcomer_area_needed
from unitops.correlations.trays import DEFAULT_TRAY_MODEL, TRAY_MODELS, TrayModel
from unitops.description import Density, Fraction, Length, Measured, OwnFunction, one_of, whole_number
from unitops.field_types import Option, Takes
from unitops.result import Result

_GEOMETRY = [field.name for field in dataclasses.fields(TrayGeometry) if field.name != "diameter"]
_USUAL_PRESSURE_DROP = 700.0  # Pa
_HEAVY_ENTRAINMENT = 0.2
_MARGIN = 0.97  # keeps a tray that is sized to a limit clear of the warning for it


def _mixing(value: object) -> object:
    if isinstance(value, str):
        return choose("liquid mixing", value, ["peclet", "mixed", "plug"])
    return Measured("", at_least=1e-4, at_most=1e9).convert(value)


_given_values = attrgetter(*_GEOMETRY)


@lru_cache(maxsize=32, typed=True)
def _as_given(diameter: float, values: tuple[Any, ...]) -> TrayGeometry:
    """A solve asks for its tray several times, and each is checked and works out its areas."""
    return TrayGeometry(diameter, **dict(zip(_GEOMETRY, values, strict=True)))


def _same(geometry: TrayGeometry, diameter: float, loading: Loading) -> TrayGeometry:
    """For a given diameter, so that the tray's areas and lengths are worked out once."""
    return geometry


class DistillationTray(RateSection):
    """Like sieve or valve trays. Each is a rate-based stage, with a film on either side.

    Without a `diameter`, sizing also chooses whichever of `passes`, `downcomer_area_fraction` and
    `hole_area_fraction` are left out. With one, they have their defaults.

    Parameters
    ----------
    count : int, default 1
        The number of trays.
    kind : str, default "sieve"
        Or "valve".
    passes : int, default 1
        Liquid passes, from 1 to 4.
    spacing, weir_height : float, default 0.6 and 0.05
        m.
    weir_length, flow_path_length : float, optional
        m: of all passes together, and of one pass. Left out, they follow from the downcomers.
    hole_diameter, deck_thickness : float, default 0.0127 and 0.002
        m.
    hole_area_fraction : float, default 0.1
        Of the active area.
    downcomer_area_fraction : float, default 0.1
        The area that takes the liquid down from one tray, over the tower's.
    downcomer_clearance : float, optional
        m. Left out, it is 10 mm less than the weir height, and at least 25 mm.
    valve_thickness, valve_lift : float, default 0.0015 and 0.0127
        m.
    valve_density : float, default 7900
        kg/m3.
    correlation : str or function, default "Bennett-FRI"
        Or "Bennett", "AIChE", "Chan-Fair" or "Zuiderweg". A function takes (geometry, loading, hydraulics,
        vapor_diffusivity, liquid_diffusivity), and returns k_vapor and k_liquid in m/s and a tray's
        interfacial area in m2.
    flood_correlation : str, default "Kister-Haas-FRI"
        Or "Kister-Haas" or "Fair".
    liquid_mixing : str or float, default "peclet"
        "peclet" predicts it. Or "mixed", "plug", or a Peclet number.
    entrainment : bool, default True
        Whether entrained liquid lowers the efficiency.
    diameter : float, optional
        m. Left out, it is sized to `design_flood_fraction`.
    reactions : list of LiquidReaction, optional
        In the liquid's bulk, as in reactive distillation.
    catalyst : float, optional
        kg on each tray. Without it, rates are per m3 of liquid.
    holdup : float, optional
        The m3 of liquid that reacts on each tray. By default, the clear liquid on its active area.
    design_flood_fraction : float, default 0.8
        What the most loaded stage is sized to.
    flooding : str, default "refuse"
        "refuse" raises `Flooded` past flood, and "warn" solves with a warning.
    properties : dict, optional
        Measured values for every stage: liquid_density and vapor_density (kg/m3), liquid_viscosity and
        vapor_viscosity (Pa s), surface_tension (N/m), liquid_diffusivity and vapor_diffusivity (m2/s).
    factors : dict, optional
        Multipliers, 1 by default: k_vapor, k_liquid, area, pressure_drop, flood, rate_constant, and
        efficiency, which multiplies both films' transfer units.
    name : str, optional
        By which a column's feeds and draws can be placed above it.
    """

    count: Annotated[int, whole_number(1, MOST_STAGES)] = 1
    kind: Annotated[str, one_of("kind of tray", TRAY_KINDS)] = TrayGeometry.kind
    passes: Annotated[int, whole_number(1, 4)] = TrayGeometry.passes
    spacing: Length = TrayGeometry.spacing
    weir_height: Length = TrayGeometry.weir_height
    weir_length: Length | None = None
    hole_diameter: Length = TrayGeometry.hole_diameter
    hole_area_fraction: Fraction = TrayGeometry.hole_area_fraction
    downcomer_area_fraction: Fraction = TrayGeometry.downcomer_area_fraction
    deck_thickness: Length = TrayGeometry.deck_thickness
    downcomer_clearance: Length | None = None
    flow_path_length: Length | None = None
    valve_thickness: Length = TrayGeometry.valve_thickness
    valve_density: Density = TrayGeometry.valve_density
    valve_lift: Length = TrayGeometry.valve_lift
    correlation: Annotated[str | OwnFunction, one_of("correlation", TRAY_MODELS, own_function=True)] = (
        DEFAULT_TRAY_MODEL
    )
    flood_correlation: Annotated[str, one_of("flood correlation", FLOOD_CORRELATIONS)] = (
        DEFAULT_FLOOD_CORRELATION
    )
    liquid_mixing: Takes[
        Annotated[Literal["peclet", "mixed", "plug"] | float, BeforeValidator(_mixing)], str
    ] = "peclet"
    entrainment: bool = True

    @model_validator(mode="after")
    def _buildable(self) -> DistillationTray:
        if self.diameter is None:
            for key in ("weir_length", "flow_path_length"):
                if getattr(self, key) is not None:
                    raise InputError("needs a diameter. Leave both out to have the tray sized.", key)
        self.geometry(self.diameter or self.least_diameter())
        return self

    def solve(self, *, start: Option[Result | None] = None, **inlets: Stream) -> TrayResult:
        """The outlets for the `liquid` and `vapor` inlets. The vapour sets the bottom pressure.

        Parameters
        ----------
        start : Result, optional
            An earlier result to begin from.
        **inlets : Stream
            `liquid`, fed at the top, and `vapor`, fed at the bottom.
        """
        return solve_alone(self, TrayResult, inlets, start)

    def transfer(self, **phases: Stream) -> TrayTransfer:
        """Coefficients, transfer units and rates on one tray whose bulk `liquid` and `vapor` are these.

        Parameters
        ----------
        **phases : Stream
            `liquid` and `vapor`, each all of that phase.
        """
        return transfer_alone(self, TrayTransfer, phases)

    def geometry(self, diameter: float, loading: Loading | None = None) -> TrayGeometry:
        """One tray in a shell of this diameter. With a `loading`, as sizing would lay it out."""
        if loading is None or not self._free():
            return _as_given(diameter, _given_values(self))
        return self._design(self.design_flood_fraction, loading).tray(diameter)

    def _given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _GEOMETRY}

    def _unset(self) -> list[str]:
        return [key for key in LAYOUT if key not in self.model_fields_set]

    def _free(self) -> list[str]:
        """What sizing chooses. A tray with a diameter is rated as it stands."""
        return self._unset() if self.diameter is None else []

    def _design(self, fraction: float, loading: Loading) -> TrayDesign:
        return TrayDesign(self._given(), self._free(), fraction, loading)

    def _model(self) -> TrayModel | OwnFunction:
        return TRAY_MODELS[self.correlation] if isinstance(self.correlation, str) else self.correlation

    def dimensions(self, contact: Contact) -> dict[str, float]:
        geometry = self.geometry(contact.diameter, contact.loading)
        return {key: getattr(geometry, key) for key in ("diameter", *LAYOUT)}

    def with_dimensions(self, figures: Mapping[str, Any]) -> Self:
        if self.diameter is not None:
            return self
        chosen = {key: figures[key] for key in self._free() if key in figures}
        return self.replace(diameter=figures["diameter"], **chosen)

    def alternatives(self) -> dict[str, Self]:
        return {name: self.replace(correlation=name) for name in TRAY_MODELS}

    def first_count(self) -> int:
        return self.count

    def rough_pressure_drop(self) -> float:
        return _USUAL_PRESSURE_DROP * self.count

    def length_in_trays(self) -> float:
        return self.count

    def built_height(self) -> float:
        return self.count * self.spacing

    def least_diameter(self) -> float:
        return 2 * self.hole_diameter

    def stage_model(
        self, system: System, count: int, pressure_drop: float | None, reacting: bool
    ) -> TrayStages:
        built = None if self.diameter is None else self.geometry(self.diameter)
        model = self._model()
        return TrayStages(
            system=system,
            fixed_pressure_drop=pressure_drop,
            factors=self.factors,
            measured=self.measured(),
            shell=self.shell(),
            geometry=self.geometry if built is None else partial(_same, built),
            correlation=model,
            flood_correlation=self.flood_correlation,
            liquid_mixing=self.liquid_mixing,
            entrainment=self.entrainment
            and not (isinstance(model, TrayModel) and model.includes_entrainment),
        )

    def flood_fractions(self, diameter: float, loading: Loading) -> Mapping[str, Array]:
        return self._flood_fractions(self.geometry(diameter, loading), loading)

    def solved_flood_fractions(self, contact: Contact) -> Mapping[str, Array]:
        geometry = self.geometry(contact.diameter, contact.loading)
        return self._flood_fractions(geometry, contact.loading, contact.hydraulics)

    def _flood_fractions(
        self, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics | None = None
    ) -> dict[str, Array]:
        hydraulics = hydraulics or tray_hydraulics(geometry, loading, flood=self.flood_correlation)
        limits = tray_limits(geometry, loading, hydraulics)
        return {
            "the flooding velocity": hydraulics.flood_fraction / self.factor("flood"),
            "the height of the downcomer in froth": limits.downcomer_flood_fraction,
        }

    def diameter_for(self, fraction: float, loading: Loading) -> float:
        """The least diameter that keeps every tray within `fraction` of jet flood, and its downcomers clear.

        A tray that is being sized also keeps to the design velocity of its downcomers and the load of a weir.
        """
        design, jet_limit = self._design(fraction, loading), fraction * self.factor("flood")

        def jet(diameter: float) -> float:
            tray = design.tray(diameter, with_holes=False)
            return float(jet_flood_fraction(tray, loading, self.flood_correlation).max()) / jet_limit

        def worst(diameter: float) -> float:
            tray = design.tray(diameter)
            velocity, backup = self._flood_fractions(tray, loading).values()
            loads = [velocity.max() / fraction, backup.max() / design.most_backup]
            if self.diameter is None:
                loads.append(design.downcomer_area / (_MARGIN * tray.downcomer_area))
            if "passes" in self._free():
                loads.append(design.liquid_flow / (_MARGIN * HEAVY_WEIR_LOAD * tray.total_weir_length))
            return float(max(loads))

        # Jet flood alone is quick to find, and most often it decides.
        least = self.least_diameter()
        return diameter_where(worst, diameter_where(jet, design.rough_diameter, least), least)

    def flood_remedy(self, diameter: float, loading: Loading) -> str:
        tray = TrayDesign(self._given(), self._unset(), 0.9, loading).tray(diameter)
        changes = [
            f"{key} = {getattr(tray, key):.2g}" for key in LAYOUT if getattr(tray, key) != getattr(self, key)
        ]
        cured = max(values.max() for values in self._flood_fractions(tray, loading).values()) < _MARGIN
        fits = self.weir_length is None and self.flow_path_length is None
        return f" Or keep it, with {' and '.join(changes)}." if changes and cured and fits else ""

    def disclose(self, notes: Notes, model: Any, contact: Contact, first: int) -> dict[str, Array]:
        loading, hydraulics = contact.loading, contact.hydraulics
        geometry, chosen = model.geometry(contact.diameter, loading), self._model()
        if isinstance(chosen, TrayModel):
            chosen.disclose(notes, geometry, loading, hydraulics, flood=self.flood_correlation)
        else:
            disclose_tray_hydraulics(notes, geometry, hydraulics, flood=self.flood_correlation)
        notes.used(downcomer_design_velocity)
        self.warn_if_flooded(notes, contact, first)
        limits = tray_limits(geometry, loading, hydraulics)
        allowed = isinstance(chosen, TrayModel) and chosen.includes_weeping
        # The effect on one tray is the load's excess over its limit, times `steepness`.
        for values, limit, steepness, words in (
            (
                limits.weep_fraction,
                1.0,
                0.5 if allowed else 1.0,
                "Weeping on {trays}: the vapour would need {worst:.2g} times its hole velocity. "
                + (
                    "The efficiency is lower for it, and uncertain. "
                    if allowed
                    else "The efficiency does not allow for it. "
                )
                + (
                    "No one tray suits all the loads of this section: split it where they change."
                    if "hole_area_fraction" in self._free()
                    else "Use a smaller hole_area_fraction, or have the tray sized."
                ),
            ),
            (
                hydraulics.entrainment,
                _HEAVY_ENTRAINMENT,
                0.2,
                "Heavy entrainment on {trays}: {worst:.0%} of the liquid. Use a larger diameter or spacing.",
            ),
            (
                loading.liquid_flow / geometry.total_weir_length,
                HEAVY_WEIR_LOAD,
                0.5,
                "A heavy weir load on {trays}: {worst:.2g} m3/s per m. Use more passes.",
            ),
            (
                downcomer_area_needed(loading, self.spacing) / geometry.downcomer_area,
                1.0,
                2.0,
                "The downcomers may choke on {trays}: the liquid has {worst:.2g} times the design velocity. "
                "Use a larger downcomer_area_fraction.",
            ),
        ):
            if (over := np.flatnonzero(values > limit) + first).size:
                some = f"{over.size} of " if over.size <= over[-1] - over[0] else ""
                trays = f"tray {over[0]}" if over.size == 1 else f"{some}trays {over[0]} to {over[-1]}"
                excess = np.clip(steepness * (values / limit - 1), 0.0, 2 * LARGE)
                notes.caution(
                    words.format(trays=trays, worst=values.max()),
                    SMALL + excess.mean() / 2 + excess.max() / 2,
                )
        return {
            "flood_fraction": hydraulics.flood_fraction / self.factor("flood"),
            "froth_height": hydraulics.froth_height,
            "clear_liquid_height": hydraulics.clear_liquid_height,
            "entrainment": hydraulics.entrainment,
            "peclet": model.peclet(hydraulics),
            "weep_fraction": limits.weep_fraction,
            "downcomer_flood_fraction": limits.downcomer_flood_fraction,
        }

    def review(self, notes: Notes, model: Any, contact: Contact, profiles: Mapping[str, Array]) -> None:
        if isinstance(self._model(), TrayModel):
            geometry = model.geometry(contact.diameter, contact.loading)
            check_efficiency(notes, model.system, geometry, contact, profiles)
