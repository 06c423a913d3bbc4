"""Beds of random or structured packing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE
from thermo_adapters.errors import InputError
from unitops.column.efficiency_check import check_hetp
from unitops.column.model.flow_patterns import PackedStages
from unitops.column.model.mesh import segment_shares
from unitops.column.model.rate_stage import Contact
from unitops.column.model.section import MOST_STAGES, RateSection
from unitops.column.results.types import PackedResult, PackedTransfer
from unitops.column.standalone import solve_alone, transfer_alone
from unitops.correlations.base import Notes
from unitops.correlations.contacting import Loading
from unitops.correlations.packed import DEFAULT_PACKING_MODEL, PACKING_MODELS
from unitops.correlations.packed_hydraulics import disclose_hydraulics, packed_hydraulics
from unitops.correlations.packed_transfer import usual_random_hetp
from unitops.correlations.packings import Packing, find_packing
from unitops.description import Measured, OwnFunction, one_of, whole_number
from unitops.field_types import Float, Keywords, Option, Takes
from unitops.reactions.reaction import Reaction, ReactionField, bind_reaction
from unitops.result import Result

_USUAL_PRESSURE_GRADIENT = 300.0  # Pa/m
_FIRST_SEGMENT = 0.4  # m
_HEIGHT_OF_A_TRAY = 0.5  # m


def _packing(value: Any) -> object:
    return find_packing(value) if isinstance(value, str) else value


class PackedSection(RateSection):
    """One bed of random or structured packing. It is solved as a stack of rate-based segments.

    Parameters
    ----------
    packing : str or Packing
        A name from `unitops list packings`, or your own.
    height : float
        m. It may be left out for `size` to find.
    segments : int, optional
        Left out, the mesh is refined until it no longer matters.
    correlation : str or function, default "Recommended"
        Or, as published, "Billet-Schultes", "Onda", "Wang-Rochelle" or "Rocha-Bravo-Fair". A function takes
        (packing, diameter, loading, hydraulics, vapor_diffusivity, liquid_diffusivity), and returns k_vapor
        and k_liquid in m/s and the interfacial area in m2/m3.
    reaction : str or Reaction, optional
        An irreversible reaction in the liquid, such as "CO2-hydroxide".
    reactions : list of LiquidReaction, optional
        In the liquid's bulk, as in reactive distillation.
    catalyst : float, optional
        kg per m3 of packing. Without it, rates are per m3 of liquid.
    holdup : float, optional
        The share of the bed's volume that is liquid and reacts. By default, the hydraulics' own.
    diameter : float, optional
        m. Left out, it is sized to `design_flood_fraction`.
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

    STAGE = "segment"

    packing: Takes[
        Annotated[Packing, BeforeValidator(_packing, json_schema_input_type=str | Packing)], Keywords | str
    ]
    height: Annotated[Float, Measured("m", above=0, at_most=1000)] | None = None
    segments: Annotated[int, whole_number(1, MOST_STAGES)] | None = None
    correlation: (
        Annotated[str | OwnFunction, one_of("correlation", PACKING_MODELS, own_function=True)] | None
    ) = None

    reaction: Takes[ReactionField | None, Keywords | str] = None
    catalyst: Annotated[Float, Measured("kg/m^3", at_least=0, at_most=1e4)] | None = None
    """Per m3 of packing."""
    holdup: Annotated[Float, Measured("", at_least=0, below=1)] | None = None
    """The share of the bed's volume that is liquid and reacts, in place of what the hydraulics give."""

    @model_validator(mode="after")
    def _correlation_applies(self) -> PackedSection:
        suited = [name for name, model in PACKING_MODELS.items() if model.applies_to(self.packing)]
        if isinstance(self.correlation, str) and self.correlation not in suited:
            raise InputError(
                f"{self.correlation} does not cover {self.packing.name}. Choices: {', '.join(suited)}.",
                "correlation",
            )
        return self

    def solve(self, *, start: Option[Result | None] = None, **inlets: Stream) -> PackedResult:
        """The outlets for the `liquid` and `vapor` inlets. The vapour sets the bottom pressure.

        Parameters
        ----------
        start : Result, optional
            An earlier result to begin from.
        **inlets : Stream
            `liquid`, fed at the top, and `vapor`, fed at the bottom.
        """
        return solve_alone(self, PackedResult, inlets, start)

    def transfer(self, **phases: Stream) -> PackedTransfer:
        """Coefficients, HTU matrices, and rates over `height`, at this bulk `liquid` and `vapor`.

        Parameters
        ----------
        **phases : Stream
            `liquid` and `vapor`, each all of that phase.
        """
        return transfer_alone(self, PackedTransfer, phases)

    def alternatives(self) -> dict[str, Self]:
        names = [name for name, model in PACKING_MODELS.items() if model.applies_to(self.packing)]
        return {name: self.replace(correlation=name) for name in names}

    def first_count(self) -> int:
        return self.segments or min(max(math.ceil(self._height / _FIRST_SEGMENT), 6), 100)

    @property
    def refines(self) -> bool:
        return self.segments is None

    def rough_pressure_drop(self) -> float:
        return _USUAL_PRESSURE_GRADIENT * self._height

    def length_in_trays(self) -> float:
        return self._height / _HEIGHT_OF_A_TRAY

    def built_height(self) -> float:
        return self._height

    def least_diameter(self) -> float:
        return 4 / self.packing.specific_area

    def stage_model(
        self, system: System, count: int, pressure_drop: float | None, reacting: bool
    ) -> PackedStages:
        return PackedStages(
            system=system,
            fixed_pressure_drop=pressure_drop,
            factors=self.factors,
            measured=self.measured(),
            shell=self.shell(),
            packing=self.packing,
            height=self._height * segment_shares(count),
            correlation=self.correlation or DEFAULT_PACKING_MODEL,
            irreversible=bind_reaction(self.reaction, system) if self.reaction and reacting else None,
        )

    def chemistry(self) -> Reaction | str | None:
        return self.reaction

    def flood_fractions(self, diameter: float, loading: Loading) -> Mapping[str, Array]:
        hydraulics = packed_hydraulics(self.packing, diameter, loading)
        return {"the flooding velocity": hydraulics.flood_fraction / self.factor("flood")}

    def solved_flood_fractions(self, contact: Contact) -> Mapping[str, Array]:
        return {"the flooding velocity": contact.hydraulics.flood_fraction / self.factor("flood")}

    def disclose(self, notes: Notes, model: Any, contact: Contact, first: int) -> dict[str, Array]:
        arguments = notes, self.packing, contact.diameter, contact.loading, contact.hydraulics
        disclose_hydraulics(*arguments)
        self.warn_if_flooded(notes, contact, 1)
        if isinstance(model.correlation, str):
            PACKING_MODELS[model.correlation].disclose(*arguments)
        if self.packing.kind == "random" and model.allowance(contact).any():
            notes.used(usual_random_hetp, "area")
        reacts = model.reaction is not None or model.system.is_slow.any()
        published = (
            self.packing.default_correlation
            if model.correlation == DEFAULT_PACKING_MODEL
            else model.correlation
        )
        if reacts and published == "Billet-Schultes":
            notes.caution(
                "With a reaction the rate follows the interfacial area itself, which Billet-Schultes puts "
                'well below measurements, although their k_L a is sound. Compare correlation = "Onda".',
                LARGE,
            )
        return {
            "flood_fraction": contact.hydraulics.flood_fraction / self.factor("flood"),
            "holdup": contact.hydraulics.holdup,
        }

    def review(self, notes: Notes, model: Any, contact: Contact, profiles: Mapping[str, Array]) -> None:
        if isinstance(model.correlation, str) and "hetp" in profiles:
            check_hetp(notes, self.packing, contact, profiles["hetp"])

    @property
    def _height(self) -> float:
        if self.height is None:
            raise InputError('is required, unless size(vary="height") is to find it.', "height")
        return self.height
